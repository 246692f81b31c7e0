"""Routing at any number of hops: the source joins one of its climbs to one of the destination's.

It needs only the standard library. The header is the rest of the path, so a relay only looks up
its port to the next node. If that is dead, it finds a new path, and notes the dead node.
"""

from collections.abc import Container, Iterator

from navspan.routing.wire import Climb, Record


def candidate_paths(table: Record, label: Record) -> Iterator[tuple[float, list[int]]]:
    """A bound on the length of each, and its nodes after the source."""
    ours: dict[int, list[Climb]] = {table.node: [Climb([], 0.0)]}
    for climb in table.climbs:
        ours.setdefault(climb.rows[-1], []).append(climb)
    for down in Climb([], 0.0), *label.climbs:
        falling = [label.node, *down.rows]
        for up in ours.get(falling[-1], ()):
            rows = _joined([table.node, *up.rows], falling)
            if len(rows) == 5 and table.bridged:
                del rows[2]
            if len(rows) <= table.hops + 1:
                yield up.length + down.length, rows[1:]


def _joined(rising: list[int], falling: list[int]) -> list[int]:
    """At the first node that both have."""
    i = next(i for i, row in enumerate(rising) if row in falling)
    return rising[:i] + falling[falling.index(rising[i]) :: -1]


def best_path(
    table: Record, label: Record, dead_ports: Container[int], dead_nodes: Container[int]
) -> list[int] | None:
    if label.node in table.ports and table.ports[label.node] not in dead_ports:
        return [label.node]
    live = (
        (length, len(rows), rows)
        for length, rows in candidate_paths(table, label)
        if table.ports[rows[0]] not in dead_ports and not any(row in dead_nodes for row in rows)
    )
    return min(live, default=(0, 0, None))[2]


def header_of(rows: list[int], dead: list[int], bits: int) -> int:
    """From the lowest bits: the rest of the path, a zero, and the dead nodes that it has met."""
    fields = [*(row + 1 for row in rows), 0, *(row + 1 for row in dead)]
    return sum(field << (i * bits) for i, field in enumerate(fields))


def read_header(header: int, bits: int) -> tuple[list[int], list[int]]:
    fields = [header >> i & ((1 << bits) - 1) for i in range(0, header.bit_length() + bits, bits)]
    end = fields.index(0)
    return [x - 1 for x in fields[:end]], [x - 1 for x in fields[end:] if x]
