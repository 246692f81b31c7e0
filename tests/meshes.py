"""WireGuard meshes for tests: a table of hosts, and a reader of the files that navspan writes."""

import csv
from base64 import b64encode
from hashlib import sha256
from ipaddress import ip_interface
from pathlib import Path


def key_of(name):
    return b64encode(sha256(str(name).encode()).digest()).decode()


def address_of(row):
    return f"10.77.{row // 200}.{row % 200 + 1}"


def write_rows(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def write_hosts(ids):
    rows = [(x, address_of(i), f"node{i}.example:51820", key_of(x)) for i, x in enumerate(ids)]
    write_rows("hosts.csv", [("name", "address", "endpoint", "public_key"), *rows])


def sections(path):
    """Each section of a configuration, as its title and its pairs of key and value."""
    found = []
    for line in path.read_text().splitlines():
        line = line.partition("#")[0].strip()
        if line.startswith("["):
            found.append((line, []))
        elif line:
            key, _, value = line.partition("=")
            found[-1][1].append((key.strip(), value.strip()))
    return found


class Mesh:
    """The nodes of a folder, which pass packets as WireGuard does. A node is known by its id."""

    def __init__(self, folder, ids):
        by_key = {key_of(x): x for x in ids}
        self.address = {x: ip_interface(address_of(i)).ip for i, x in enumerate(ids)}
        by_address = {address: x for x, address in self.address.items()}
        self.peer, self.forwards = {}, {}
        for path in Path(folder).glob("*.conf"):
            (_, interface), *peers = sections(path)
            node = by_address[ip_interface(dict(interface)["Address"]).ip]
            self.forwards[node] = any("forwarding=1" in value for _, value in interface)
            self.peer[node] = {}  # for each address, the peer that is allowed it
            for _, pairs in peers:
                for allowed in dict(pairs)["AllowedIPs"].split(","):
                    assert ip_interface(allowed.strip()).network.num_addresses == 1
                    address = ip_interface(allowed.strip()).ip
                    assert address not in self.peer[node]
                    self.peer[node][address] = by_key[dict(pairs)["PublicKey"]]

    def walk(self, source, target):
        """The nodes that a packet passes. It fails where WireGuard would drop it."""
        way = [source]
        while way[-1] != target:
            here = way[-1]
            assert here == source or self.forwards[here]
            there = self.peer[here][self.address[target]]
            assert self.peer[there][self.address[source]] == here  # the check of the source
            assert there not in way
            way.append(there)
        return way

    def degree(self, node):
        return len(set(self.peer[node].values()))
