"""A dozen nodes run the written files with wg-quick and wireguard-go, and ping each other.

Each node has a network namespace, and one more holds the bridge between them. None has a way out.
"""

import os
import shutil
import signal
import subprocess
import uuid
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from commands import output
from meshes import address_of, write_rows
from scipy.spatial.distance import cdist

import navspan

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")]
TOOLS = "ip", "ping", "sysctl", "wg", "wg-quick", "wireguard-go"
IDS = [f"n{i}" for i in range(12)]
FIRST_TTL = 64


class Lab:
    """The namespaces. A node's interface has the name of its namespace."""

    def __init__(self, folder):
        self.folder, self.prefix, self.made = folder, f"nv{uuid.uuid4().hex[:6]}", []

    def make(self, node):
        output("ip", "netns", "add", self.prefix + node)
        self.made.append(self.prefix + node)

    def shell(self, node, script):
        """Run a script on a node. `ip netns exec` also gives it mounts of its own."""
        return output("ip", "netns", "exec", self.prefix + node, "sh", "-ec", script)

    def wire(self):
        self.shell("lan", "ip link add lan type bridge; ip link set lan up")
        for row, node in enumerate(IDS):
            self.make(node)
            cable = f"ip link add {node} type veth peer name eth0 netns {self.prefix}{node}"
            self.shell("lan", f"{cable}; ip link set {node} master lan up")
            self.shell(node, f"ip address add 192.0.2.{row + 1}/24 dev eth0; ip link set eth0 up")

    def new_key(self, node):
        """Make a node's private key, and return the public one."""
        key = self.folder / f"{self.prefix}{node}.key"
        return self.shell(node, f"umask 77; wg genkey | tee '{key}' | wg pubkey").strip()

    def deploy(self, node, file):
        """Start a node from its file, with the lab's folder as its /etc/wireguard."""
        self.stop(node)
        name = self.prefix + node
        shutil.copy(file, self.folder / f"{name}.conf")
        mount = f"mount --bind '{self.folder}' /etc/wireguard"
        log = self.folder / f"{name}.log"  # a pipe would be held open by wireguard-go
        self.shell(node, f"{mount}; wg-quick up {name} >'{log}' 2>&1 || ! cat '{log}'")

    def stop(self, node):
        name = self.prefix + node
        self.shell(node, f"if ip link show {name} >/dev/null 2>&1; then ip link delete {name}; fi")

    def hops(self, source, target):
        """The number of hops of the answer to a ping."""
        address = address_of(IDS.index(target))
        answer = self.shell(source, f"ping -n -c 1 -i 0.5 -w 20 {address}")
        return 1 + FIRST_TTL - int(answer.partition("ttl=")[2].split()[0])

    def clear(self):
        for name in self.made:
            for pid in output("ip", "netns", "pids", name).split():
                os.kill(int(pid), signal.SIGTERM)
            output("ip", "netns", "delete", name)


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "etc").mkdir(0o700)
    lab = Lab(tmp_path / "etc")
    try:
        assert all(map(shutil.which, TOOLS)), f"it needs {', '.join(TOOLS)}"
        lab.make("lan")
        lab.shell("lan", "ip tuntap add probe mode tun")
    except (AssertionError, subprocess.SubprocessError) as error:
        lab.clear()
        if os.environ.get("NAVSPAN_TEST_NAMESPACES"):
            raise
        pytest.skip(f"cannot run WireGuard in network namespaces: {error}")
    try:
        lab.wire()
        yield lab
    finally:
        lab.clear()


def test_every_pair_answers_also_after_the_busiest_node_dies(cli, lab):
    at = np.random.default_rng(1).uniform(0, 100, (len(IDS), 2))
    metric = navspan.Matrix(cdist(at, at), IDS, triangle="keep")
    navspan.open_store(".navspan").build("mesh", metric, stretch=1.5, hops=3)
    hosts = [(x, address_of(i), f"192.0.2.{i + 1}", lab.new_key(x)) for i, x in enumerate(IDS)]
    write_rows("hosts.csv", [("name", "address", "endpoint", "public_key"), *hosts])
    command = "tables", "mesh", "--out", "out", "--wireguard", "hosts.csv", "--replace"

    for node in cli.json(*command)["deploy"]:
        lab.deploy(node, f"out/{node}.conf")
    assert {lab.hops(a, b) for a, b in permutations(IDS, 2)} == {1, 2, 3}

    dead = max(IDS, key=lambda node: Path(f"out/{node}.conf").read_text().count("[Peer]"))
    lab.stop(dead)
    for node in cli.json(*command, "--avoid", dead)["deploy"]:
        lab.deploy(node, f"out/{node}.conf")
    live = [node for node in IDS if node != dead]
    assert max(lab.hops(a, b) for a, b in permutations(live, 2)) <= 3
