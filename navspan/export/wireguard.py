"""A node's forwarding table as a configuration for wg-quick.

Each next hop is a peer, and its AllowedIPs are the addresses of the destinations behind it.
WireGuard also takes them for the only sources that this peer may send, which suits a plan whose
paths are the same both ways.
"""

import json
from collections.abc import Iterable, Mapping

from navspan.errors import InputError
from navspan.loaders.hosts import Host

#: For each node, its next hop to each destination. All are the texts of ids.
Tables = Mapping[str, Mapping[str, str]]

_KEEPALIVE_SECONDS = 25  # often enough to keep a NAT open
_NAMED = 5  # nodes in one error
_RELAYING = {
    4: "PostUp = sysctl -q net.ipv4.conf.%i.forwarding=1",
    # Linux has only one switch for all of IPv6. It can cost a host its default route, so the
    # operator has to set it.
    6: "PreUp = grep -qx 1 /proc/sys/net/ipv6/conf/all/forwarding",
}


def configurations(tables: Tables, hosts: Mapping[str, Host]) -> dict[str, str]:
    """Return the text of each node's configuration."""
    _check_hosts(tables, hosts)
    relays = {hop for table in tables.values() for goal, hop in table.items() if hop != goal}
    texts = {}
    for node, table in tables.items():
        behind: dict[str, list[str]] = {}
        for goal in sorted(table):
            behind.setdefault(table[goal], []).append(goal)
        lines = _interface(node, hosts[node], is_relay=node in relays)
        for peer in sorted(behind):
            lines += ["", *_peer(node, peer, behind[peer], hosts)]
        texts[node] = "\n".join(lines) + "\n"
    return texts


def _check_hosts(tables: Tables, hosts: Mapping[str, Host]) -> None:
    """Refuse hosts with which some pair would get no answer."""
    if lacking := [node for node in tables if node not in hosts]:
        more = f" and {len(lacking) - _NAMED:,} more" if len(lacking) > _NAMED else ""
        raise InputError(f"the hosts lack {', '.join(map(repr, lacking[:_NAMED]))}{more}")
    for node, table in tables.items():
        for peer in dict.fromkeys(table.values()):
            if hosts[node].endpoint is None and hosts[peer].endpoint is None:
                raise InputError(
                    f"{node!r} and {peer!r} have a link, but neither has an endpoint: give one, "
                    "or leave that pair's cell empty and build with --triangle keep"
                )
            if _versions(hosts[node]) != _versions(hosts[peer]):
                raise InputError(
                    f"{node!r} and {peer!r} must both have IPv4 addresses, or IPv6, or both"
                )


def _versions(host: Host) -> list[int]:
    return sorted({address.version for address in host.addresses})


def _interface(node: str, host: Host, is_relay: bool) -> list[str]:
    lines = [_comment(node), "[Interface]", f"Address = {_networks([host])}"]
    if host.endpoint is not None:
        lines.append(f"ListenPort = {host.endpoint.port}")
    lines.append("PostUp = wg set %i private-key /etc/wireguard/%i.key")
    if is_relay:
        lines += [_RELAYING[version] for version in _versions(host)]
    return lines


def _peer(node: str, peer: str, goals: list[str], hosts: Mapping[str, Host]) -> list[str]:
    _, endpoint, public_key = hosts[peer]
    lines = [_comment(peer), "[Peer]", f"PublicKey = {public_key}"]
    if endpoint is not None:
        lines.append(f"Endpoint = {endpoint.host}:{endpoint.port}")
    if hosts[node].endpoint is None:
        lines.append(f"PersistentKeepalive = {_KEEPALIVE_SECONDS}")
    return [*lines, f"AllowedIPs = {_networks(hosts[goal] for goal in goals)}"]


def _networks(hosts: Iterable[Host]) -> str:
    """List each address of these hosts as a network of one."""
    return ", ".join(f"{x}/{x.max_prefixlen}" for host in hosts for x in host.addresses)


def _comment(node: str) -> str:
    """Name a node. As JSON, any id is printable ASCII on one line."""
    return f"# {json.dumps(node)}"
