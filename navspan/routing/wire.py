"""The byte format of tables and labels, as docs/routing.md specifies it."""

import struct
import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from navspan.errors import InputError

VERSION = 1
TABLE, LABEL = b"T", b"L"
HUBS, TREES, CLIMBS = 0, 1, 2

_MAGIC = b"NSR"
_HEAD = struct.Struct("<3sBcBIBB")
_DOUBLE = struct.Struct("<d")
_NAMES = {TABLE: "table", LABEL: "label"}


class Layout(NamedTuple):
    """What all tables and labels of one scheme share."""

    scheme: int  # HUBS, TREES or CLIMBS
    network: int  # a hash of the links and their ports
    key_bits: int
    port_bits: int


class Hub(NamedTuple):
    """In a table the port leads to the hub. In a label it is the hub's port to the label's node."""

    row: int
    port: int
    distance: float


class Chain(NamedTuple):
    """A node's ancestors in one recursion tree, from the root down. None is the node itself."""

    tree: int
    turns: list[int]  # which child each ancestor after the first is, counted from 1, largest first
    ports: list[int | None]


class Climb(NamedTuple):
    rows: list[int]  # after the node itself, up to a top
    length: float


class Record(NamedTuple):
    layout: Layout
    node: int
    hubs: list[Hub]
    chains: list[Chain]
    climbs: Sequence[Climb] = ()
    ports: Mapping[int, int] = {}  # in a table with climbs: the port to each neighbour
    hops: int = 2
    bridged: bool = False  # whether a path of four hops leaves out its middle node


def encode(kind: bytes, layout: Layout, node: int, count: int, entries: "Bits") -> bytes:
    """Return the bytes of a table or label. `entries` holds `count` hubs, chains or climbs."""
    bits = Bits()
    bits.put(node, layout.key_bits)
    bits.put_gamma(count + 1)
    bits.put(entries.value, entries.size)
    body = _HEAD.pack(_MAGIC, VERSION, kind, *layout) + bits.to_bytes()
    return body + zlib.crc32(body).to_bytes(4, "little")


def chain_bits(layout: Layout, chains: list[Chain]) -> "Bits":
    bits = Bits()
    for chain in chains:
        bits.put(chain.tree, layout.key_bits)
        bits.put_gamma(len(chain.ports))
        for turn in chain.turns:
            bits.put_gamma(turn)
        for port in chain.ports:
            bits.put(0 if port is None else port + 1, layout.port_bits)
    return bits


def climb_bits(
    layout: Layout, climbs: list[Climb], ports: Mapping[int, int], hops: int, bridged: bool
) -> "Bits":
    bits = Bits()
    for climb in climbs:
        bits.put_gamma(len(climb.rows))
        for row in climb.rows:
            bits.put(row, layout.key_bits)
        bits.put(int.from_bytes(_DOUBLE.pack(climb.length), "little"), 64)
    bits.put_gamma(hops)
    bits.put(bridged, 1)
    bits.put_gamma(len(ports) + 1)
    for row, port in ports.items():
        bits.put(row | (port + 1) << layout.key_bits, layout.key_bits + layout.port_bits)
    return bits


def _with_climbs(record: Record, bits: "Bits") -> Record:
    key_bits, climbs = record.layout.key_bits, []
    for _ in range(bits.take_gamma() - 1):
        rows = [bits.take(key_bits) for _ in range(bits.take_gamma())]
        climbs.append(Climb(rows, *_DOUBLE.unpack(bits.take_bytes(8))))
    hops, bridged, links = bits.take_gamma(), bool(bits.take(1)), bits.take_gamma() - 1
    ports = {bits.take(key_bits): bits.take(record.layout.port_bits) - 1 for _ in range(links)}
    return record._replace(climbs=climbs, ports=ports, hops=hops, bridged=bridged)


def decode(kind: bytes, data: bytes) -> Record:
    layout, bits = _opened(kind, data)
    record = Record(layout, bits.take(layout.key_bits), [], [])
    if layout.scheme == CLIMBS:
        return _with_climbs(record, bits)
    for _ in range(bits.take_gamma() - 1):
        key = bits.take(layout.key_bits)
        if layout.scheme == HUBS:
            port, (distance,) = bits.take(layout.port_bits), _DOUBLE.unpack(bits.take_bytes(8))
            record.hubs.append(Hub(key, port - 1, distance))
        else:
            depth = bits.take_gamma()
            turns = [bits.take_gamma() for _ in range(depth - 1)]
            ports = [bits.take(layout.port_bits) for _ in range(depth)]
            record.chains.append(Chain(key, turns, [port - 1 if port else None for port in ports]))
    return record


def _opened(kind: bytes, data: bytes) -> tuple[Layout, "Bits"]:
    """Check the head and the checksum of a table or label, and return its layout and its bits."""
    what = f"routing {_NAMES[kind]}"
    if not isinstance(data, bytes | bytearray) or not _MAGIC.startswith(data[:3]):
        raise InputError(f"this is not a navspan {what}")
    if len(data) > 3 and data[3] != VERSION:
        raise InputError(f"the {what} has version {data[3]}, and this navspan reads {VERSION}")
    if len(data) < _HEAD.size + 4 or zlib.crc32(data[:-4]) != int.from_bytes(data[-4:], "little"):
        raise InputError(f"the {what} is truncated or damaged: its checksum does not match")
    _, _, found, *fields = _HEAD.unpack_from(data)
    layout = Layout(*fields)
    if found != kind:
        raise InputError(f"expected a {what}, but this is a {_NAMES.get(found, 'foreign record')}")
    if layout.scheme not in (HUBS, TREES, CLIMBS) or not layout.key_bits or not layout.port_bits:
        raise InputError(f"the {what} is of an unknown scheme")
    payload = data[_HEAD.size : -4]
    return layout, Bits(int.from_bytes(payload, "little"), 8 * len(payload))


class Bits:
    """A queue of bits, the first in the lowest place."""

    def __init__(self, value: int = 0, size: int = 0) -> None:
        self.value, self.size = value, size

    def put(self, number: int, width: int) -> None:
        self.value |= number << self.size
        self.size += width

    def put_gamma(self, number: int) -> None:
        """Elias's code for a number from 1: w zeros, a one, and its w lower bits."""
        width = number.bit_length() - 1
        self.put(1 << width, width + 1)
        self.put(number - (1 << width), width)

    def take(self, width: int) -> int:
        if width > self.size:
            raise InputError("a routing record ends in the middle of a field")
        number = self.value & ((1 << width) - 1)
        self.value >>= width
        self.size -= width
        return number

    def take_gamma(self) -> int:
        width = (self.value & -self.value).bit_length() - 1 if self.value else self.size
        self.take(width + 1)
        return (1 << width) + self.take(width)

    def take_bytes(self, count: int) -> bytes:
        return self.take(8 * count).to_bytes(count, "little")

    def to_bytes(self) -> bytes:
        return self.value.to_bytes((self.size + 7) // 8, "little")
