"""A table of WireGuard hosts: each node's name, addresses, endpoint and public key.

Every cell is parsed into a value, and only that value is ever written out again.
"""

import re
from base64 import b64decode, b64encode
from collections.abc import Hashable, Iterable
from ipaddress import IPv4Address, IPv6Address, ip_interface
from typing import NamedTuple

from navspan.loaders.context import shown
from navspan.loaders.named_points import row_of
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.metrics import Metric
from navspan.support.spreadsheet import unguarded

_DEFAULT_PORT = 51820
_KEY_BYTES = 32
_ENDPOINT = re.compile(
    r"(?:\[(?P<ip6>[0-9a-f:.]+)\]|(?P<name>\w[\w.-]*))(?::(?P<port>\d{1,5}))?", re.I | re.A
)
#: The names that each column may have, without case or separators.
_COLUMNS = {
    "name": ("name", "id", "node", "host", "hostname"),
    "address": ("address", "addresses", "ip", "ipaddress", "tunnelip"),
    "endpoint": ("endpoint",),
    "public_key": ("publickey", "pubkey"),
}


class Endpoint(NamedTuple):
    host: str  # a name, an IPv4 address, or an IPv6 address in brackets
    port: int


class Host(NamedTuple):
    addresses: tuple[IPv4Address | IPv6Address, ...]  # inside the mesh
    endpoint: Endpoint | None  # where other nodes reach it, unless it is behind NAT
    public_key: str


def read_hosts(file: SideFile, metric: Metric) -> dict[str, Host]:
    """Return the hosts by the text of their ids. Rows that name no point are passed over."""
    sheet = file.sheet()
    sheet.take_header()
    table = sheet.table()
    if names.mentioning(table.header, ["private", "privatekey", "privkey", "secret"]):
        raise file.context.error("it has a column of private keys, which must stay on their nodes")
    columns = [_column(table, name) for name in _COLUMNS]
    hosts: dict[str, Host] = {}
    lines: dict[Hashable, int] = {}  # on which each value was seen that must not come again
    for line, name, *cells in zip(table.lines, *columns, strict=True):
        row = row_of(name, metric)
        if row < 0:
            continue
        try:
            host = Host(_addresses(cells[0]), _endpoint(cells[1]), _public_key(cells[2]))
        except ValueError as error:
            raise file.context.error(str(error), line) from None
        for what, value in _unique_values(row, host):
            if lines.setdefault((what, value), line) != line:
                raise file.context.error(f"line {lines[what, value]} has the same {what}", line)
        hosts[str(metric.ids[row])] = host
    file.context.warn(stacklevel=3)
    return hosts


def _column(table: TextTable, name: str) -> list[str]:
    found = names.named(table.header, _COLUMNS[name])
    if not found:
        raise table.context.error(
            f"there is no column {name!r}: the first row must name {', '.join(_COLUMNS)}"
        )
    return table.column(found[0])


def _unique_values(row: int, host: Host) -> Iterable[tuple[str, Hashable]]:
    """Yield what no two hosts may share, each with the word for it."""
    yield "name", row
    yield "public key", host.public_key
    for address in host.addresses:
        yield "address", address
    if host.endpoint is not None:
        yield "endpoint", host.endpoint


def _addresses(cell: str) -> tuple[IPv4Address | IPv6Address, ...]:
    words = re.split(r"[\s,;]+", cell.strip())
    return tuple(dict.fromkeys(map(_address, words)))


def _address(word: str) -> IPv4Address | IPv6Address:
    """Parse a node's address. The length of its network, as in 10.0.0.1/24, is not needed."""
    try:
        interface = ip_interface(word)
    except ValueError:
        interface = None
    if interface is None or "%" in word:  # an IPv6 zone may hold any text
        raise ValueError(f"the address {shown(word)} is no IP address")
    address, network = interface.ip, interface.network
    if address.is_unspecified or (network.num_addresses > 2 and address == network[0]):
        raise ValueError(f"the address {shown(word)} is that of a network, and not of one node")
    return address


def _endpoint(cell: str) -> Endpoint | None:
    if not cell:
        return None
    found = _ENDPOINT.fullmatch(cell)
    port = int(found["port"] or _DEFAULT_PORT) if found else 0
    if not found or not 0 < port < 2**16:
        raise ValueError(f"the endpoint {shown(cell)} is not HOST:PORT, or [IPv6]:PORT")
    return Endpoint(found["name"] or f"[{IPv6Address(found['ip6'])}]", port)


def _public_key(cell: str) -> str:
    """Check a key. The error does not show it, since it could be a private one."""
    try:
        key = b64decode(unguarded(cell), validate=True)
    except ValueError:
        key = b""
    if len(key) != _KEY_BYTES:
        raise ValueError("the public key is not the 44 characters that `wg pubkey` prints")
    return b64encode(key).decode()
