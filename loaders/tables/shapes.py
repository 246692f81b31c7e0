"""The lines of a frame of edges, beside columns that may name their ends."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from navspan.loaders.tables.columns import TextTable
from navspan.metrics.ids import plain_id
from navspan.support.arrays import Coordinates, Rows, Weights


class Shapes(NamedTuple):
    """For each row of a table, where its line starts and ends, and its length; or else NaN."""

    first: Coordinates
    last: Coordinates
    length: Weights
    geographic: bool
    lines: list[Any]  # the Shapely objects themselves, or None


def name_the_junctions(table: TextTable, ends: tuple[int, int], shapes: Shapes) -> bool | None:
    """Whether these columns name the ends of the lines, as house numbers and dates do not.

    They do if lines that meet share an id, and lines that share an id meet, in most cases. The
    result is None if no two lines meet.
    """
    columns = zip(table.column(ends[0]), table.column(ends[1]), strict=True)
    ids = [frozenset(map(plain_id, pair)) for pair in columns]
    ends_at = zip(shapes.first.tolist(), shapes.last.tolist(), strict=True)
    positions = [frozenset(map(tuple, pair)) for pair in ends_at]
    by_position = _share_that_agrees(positions, ids)
    if by_position is None:
        return None
    return by_position >= 0.5 and (_share_that_agrees(ids, positions) or 0) >= 0.5


def _share_that_agrees(ends: list[frozenset[Any]], others: list[frozenset[Any]]) -> float | None:
    """Return the share of the junctions whose lines have as many `others` as `ends` in common.

    Lines have one end in common as a rule, and two if they are parallel.
    """
    lines_at: dict[Any, list[int]] = defaultdict(list)
    for line, own in enumerate(ends):
        for end in own:
            lines_at[end].append(line)

    def in_common(sets: list[frozenset[Any]], lines: list[int]) -> int:
        return len(frozenset.intersection(*(sets[line] for line in lines)))

    shared = [lines for lines in lines_at.values() if len(lines) > 1]
    agreeing = [in_common(ends, lines) == in_common(others, lines) for lines in shared]
    return sum(agreeing) / len(agreeing) if agreeing else None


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
