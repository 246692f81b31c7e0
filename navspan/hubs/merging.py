"""The best common hub of a pair, by a merge of their lists, and the paths of stars.

Where the lists have no distances, those follow from the points' coordinates in `space`.
"""

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.graphs.lookup import search_sorted
from navspan.hubs.lists import NONE_BARRED, Side, Sides, best_common, span
from navspan.support.arrays import Coordinates, Indices, Mask, Offsets, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel

_AHEAD = 4  # pairs


@kernel
def choose_by_merge(
    sides: Sides, space: Space, barred: Mask, u: Rows, v: Rows, hub: Indices, length: Weights
) -> None:
    """The best hub of each pair, unless `hub` is empty, and the length of the way through it."""
    for i in range(len(u)):
        if i + 2 * _AHEAD < len(u):
            _fetch(sides, sides.leaving, u[i + _AHEAD], u[i + 2 * _AHEAD])
            _fetch(sides, sides.arriving, v[i + _AHEAD], v[i + 2 * _AHEAD])
        best, length[i] = _best_hub(sides, space, barred, u[i], v[i])
        if len(hub):
            hub[i] = best
        if u[i] == v[i]:
            length[i] = 0.0


@helper
def _fetch(sides: Sides, side: Side, soon: int, later: int) -> None:
    prefetch(side.begin, later)
    for entry in range(side.begin[soon], side.end[soon], 16):
        prefetch(sides.hub, entry)


@helper
def _best_hub(sides: Sides, space: Space, barred: Mask, u: int, v: int) -> tuple[int, float]:
    if len(space.vectors):
        return _best_by_coordinates(sides, space, barred, u, v)
    least, entry = best_common(sides, barred, u, v)
    if least == np.inf:
        return -1, least
    return sides.hub[entry] - sides.leaving.first_hub, least


@helper
def _best_by_coordinates(
    sides: Sides, space: Space, barred: Mask, u: int, v: int
) -> tuple[int, float]:
    (i, i_end), (j, j_end) = span(sides.leaving, u), span(sides.leaving, v)
    best, least = -1, np.inf
    while i < i_end and j < j_end:
        a, b = sides.hub[i], sides.hub[j]
        if a == b and not (len(barred) and barred[a]):
            total = distance(space, u, sides.centre[a]) + distance(space, v, sides.centre[a])
            if total < least:
                best, least = a, total
        i, j = i + int(a <= b), j + int(b <= a)  # profiled: the steps must not branch
    return best, least


@kernel
def star_hub(
    start: Offsets,
    middle: Offsets,
    arriving: int,
    hub: Indices,
    depth: Weights,
    centre: Rows,
    vectors: Coordinates,
    sphere: bool,
    u: int,
    v: int,
) -> tuple[int, float]:
    """The best hub's row or -1. The arguments are plain: a tuple costs more than the merge."""
    leaving = Side(start, middle if arriving else start[1:], 0)
    sides = Sides(leaving, Side(middle, start[1:], arriving), hub, depth, centre)
    best, length = _best_hub(sides, Space(vectors[:0], vectors, sphere), NONE_BARRED, u, v)
    return (centre[best] if best >= 0 else -1), length


@kernel
def star_rows(centre: Rows, u: Rows, v: Rows, hub: Indices, rows: Rows) -> None:
    """`rows` comes padded."""
    for i in range(len(u)):
        if u[i] == v[i]:
            rows[i, 0] = u[i]
        elif hub[i] >= 0:
            relay = centre[hub[i]]
            rows[i, 0], rows[i, 1] = u[i], relay
            rows[i, 1 if relay == u[i] or relay == v[i] else 2] = v[i]


@kernel
def star_legs(
    sides: Sides, space: Space, hub: Indices, rows: Rows, length: Weights, legs: Weights
) -> None:
    for i in range(len(rows)):
        if rows[i, 2] >= 0:
            legs[i, 0] = _depth(sides, sides.leaving, space, rows[i, 0], hub[i])
            legs[i, 1] = _depth(sides, sides.arriving, space, rows[i, 2], hub[i])
        elif rows[i, 1] >= 0:
            legs[i, 0] = length[i]


@helper
def _depth(sides: Sides, side: Side, space: Space, point: int, hub: int) -> float:
    begin, end = span(side, point)
    return entry_distance(
        sides, space, point, search_sorted(sides.hub, begin, end, side.first_hub + hub)
    )


@helper
def entry_distance(sides: Sides, space: Space, point: int, entry: int) -> float:
    if len(space.vectors):
        return distance(space, point, sides.centre[sides.hub[entry]])
    return sides.distance[entry]
