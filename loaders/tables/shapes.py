"""The lines of a frame of edges, beside columns that may name their ends."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from navspan.loaders.tables.columns import Table
from navspan.metrics.ids import plain_id
from navspan.support.arrays import Coordinates, Rows, Weights


class Shapes(NamedTuple):
    """For each row of a table, where its line starts and ends, and its length; or else NaN."""

    first: Coordinates
    last: Coordinates
    length: Weights
    geographic: bool


def name_the_junctions(table: Table, ends: tuple[int, int], shapes: Shapes) -> bool | None:
    """Whether lines that meet have an id in common in these columns, as house numbers do not.

    The result is None if no two lines meet.
    """
    meeting: dict[tuple[float, ...], list[set[str]]] = defaultdict(list)
    ids = zip(table.column(ends[0]), table.column(ends[1]), strict=True)
    for pair, first, last in zip(ids, shapes.first.tolist(), shapes.last.tolist(), strict=True):
        for position in {tuple(first), tuple(last)}:
            meeting[position].append(set(map(plain_id, pair)))
    junctions = [lines for lines in meeting.values() if len(lines) > 1]
    if not junctions:
        return None
    shared = [set.intersection(*lines) for lines in junctions]
    # The same two values on all lines, as the years of valid_from and valid_to, tell none apart.
    distinct = {frozenset(common) for common in shared if common}
    return 2 * len(distinct) >= len(junctions)


def vertex_positions(shapes: Shapes, u: Rows, v: Rows, rows: Rows, count: int) -> Coordinates:
    """Return the position of each vertex, from the `rows` whose lines join u and v.

    A line may be drawn from either end, so it is turned to agree with the lines that it meets.
    """
    columns = u.tolist(), v.tolist(), shapes.first[rows].tolist(), shapes.last[rows].tolist()
    lines = [(a, b, tuple(start), tuple(end)) for a, b, start, end in zip(*columns, strict=True)]
    lines = [line for line in lines if np.isfinite(line[2]).all()]
    votes = Counter((x, at) for a, b, *places in lines for x in (a, b) for at in places)
    positions = np.full((count, 2), np.nan)
    for a, b, start, end in lines:
        if votes[a, end] + votes[b, start] > votes[a, start] + votes[b, end]:
            start, end = end, start
        positions[a], positions[b] = start, end
    return positions
