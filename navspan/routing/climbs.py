"""Routing at any number of hops: the source joins one of its climbs to one of the destination's.

It needs only the standard library. The header is the rest of the path, so a relay only looks up
its port to the next node. If that is dead, it finds a new path, and notes the dead node.
"""

from collections.abc import Container, Iterator

from navspan.index.joining import join_climbs
from navspan.routing.wire import Climb, Record

_STAYING = Climb([], 0.0)  # for an end that is itself the top


def candidate_paths(table: Record, label: Record) -> Iterator[tuple[float, list[int]]]:
    """Yield each path within the hops, as a bound on its length and its nodes but the first."""
    ours_by_top = {table.node: [_STAYING]}
    for climb in table.climbs:
        ours_by_top.setdefault(climb.rows[-1], []).append(climb)
    for down in _STAYING, *label.climbs:
        falling = [label.node, *down.rows]
        for up in ours_by_top.get(falling[-1], ()):
            rows = join_climbs([table.node, *up.rows], falling, table.bridged)
            if len(rows) <= table.hops + 1:
                yield up.length + down.length, rows[1:]


def best_path(
    table: Record, label: Record, dead_ports: Container[int], dead_nodes: Container[int]
) -> list[int]:
    """Return the nodes after the source of the best live path. There are none if no path lives."""
    if label.node in table.ports and table.ports[label.node] not in dead_ports:
        return [label.node]
    live = [
        (length, len(rows), rows)
        for length, rows in candidate_paths(table, label)
        if table.ports[rows[0]] not in dead_ports and not any(row in dead_nodes for row in rows)
    ]
    return min(live)[2] if live else []


def header_of(rows: list[int], dead: list[int], bits: int) -> int:
    """Pack the rest of a path, a zero, and the dead nodes that the packet has met.

    Each field has so many `bits`, the first is the lowest, and a node is its row plus one.
    """
    fields = [*(row + 1 for row in rows), 0, *(row + 1 for row in dead)]
    return sum(field << (i * bits) for i, field in enumerate(fields))


def read_header(header: int, bits: int) -> tuple[list[int], list[int]]:
    """Return the path and the dead nodes that `header_of` has packed."""
    mask = (1 << bits) - 1
    fields = [(header >> i) & mask for i in range(0, header.bit_length() + bits, bits)]
    end = fields.index(0)
    return [x - 1 for x in fields[:end]], [x - 1 for x in fields[end:] if x]
