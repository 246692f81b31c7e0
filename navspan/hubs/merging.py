"""The best common hub of a pair, by a merge of their lists, and the paths of stars.

Where the lists have no distances, those follow from the points' coordinates in `space`.
"""

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.graphs.lookup import search_sorted
from navspan.hubs.lists import NONE_BARRED, HubLists, Side, best_common, span
from navspan.support.arrays import Coordinates, Indices, Mask, Offsets, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel

_AHEAD = 4  # pairs


@kernel
def choose_by_merge(
    lists: HubLists, space: Space, barred: Mask, u: Rows, v: Rows, hub: Indices, length: Weights
) -> None:
    """Write each pair's best hub, unless `hub` is empty, and the length of the way through it."""
    for i in range(len(u)):
        if i + 2 * _AHEAD < len(u):
            _fetch(lists, lists.leaving, u[i + _AHEAD], u[i + 2 * _AHEAD])
            _fetch(lists, lists.arriving, v[i + _AHEAD], v[i + 2 * _AHEAD])
        best, length[i] = _best_hub(lists, space, barred, u[i], v[i])
        if len(hub):
            hub[i] = best
        if u[i] == v[i]:
            length[i] = 0.0


@helper
def _fetch(lists: HubLists, side: Side, soon: int, later: int) -> None:
    """Bring into the cache the list of the point `soon`, and where that of `later` starts."""
    prefetch(side.begin, later)
    for entry in range(side.begin[soon], side.end[soon], 16):
        prefetch(lists.hub, entry)


@helper
def _best_hub(lists: HubLists, space: Space, barred: Mask, u: int, v: int) -> tuple[int, float]:
    """Return the best common hub that is not barred, or -1, and the length of the way by it."""
    if len(space.vectors):
        return _best_by_coordinates(lists, space, barred, u, v)
    least, entry = best_common(lists, barred, u, v)
    if least == np.inf:
        return -1, least
    return lists.hub[entry] - lists.leaving.first_hub, least


@helper
def _best_by_coordinates(
    lists: HubLists, space: Space, barred: Mask, u: int, v: int
) -> tuple[int, float]:
    i, i_end = span(lists.leaving, u)
    j, j_end = span(lists.leaving, v)
    best, least = -1, np.inf
    while i < i_end and j < j_end:
        a, b = lists.hub[i], lists.hub[j]
        if a == b and not (len(barred) and barred[a]):
            total = distance(space, u, lists.centre[a]) + distance(space, v, lists.centre[a])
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
    """Return the row of one pair's best hub, or -1, and the length of the way through it.

    The lists come as plain arrays, since passing a tuple costs more than the merge. Each point's
    arriving side starts at its `middle`, and has the hub numbers from `arriving` on.
    """
    leaving = Side(start, middle if arriving else start[1:], 0)
    no_degrees = start[:0]
    lists = HubLists(
        start, hub, depth, centre, leaving, Side(middle, start[1:], arriving), no_degrees
    )
    best, length = _best_hub(lists, Space(vectors[:0], vectors, sphere), NONE_BARRED, u, v)
    return (centre[best] if best >= 0 else -1), length


@kernel
def star_rows(centre: Rows, u: Rows, v: Rows, hub: Indices, rows: Rows) -> None:
    """Write the path of each pair through its hub into `rows`, which comes padded."""
    for i in range(len(u)):
        if u[i] == v[i]:
            rows[i, 0] = u[i]
        elif hub[i] >= 0:
            relay = centre[hub[i]]
            rows[i, 0] = u[i]
            if relay == u[i] or relay == v[i]:
                rows[i, 1] = v[i]
            else:
                rows[i, 1], rows[i, 2] = relay, v[i]


@kernel
def star_legs(
    lists: HubLists, space: Space, hub: Indices, rows: Rows, length: Weights, legs: Weights
) -> None:
    """Write the weight of each hop of these paths."""
    for i in range(len(rows)):
        if rows[i, 2] >= 0:
            legs[i, 0] = _depth(lists, lists.leaving, space, rows[i, 0], hub[i])
            legs[i, 1] = _depth(lists, lists.arriving, space, rows[i, 2], hub[i])
        elif rows[i, 1] >= 0:
            legs[i, 0] = length[i]


@helper
def _depth(lists: HubLists, side: Side, space: Space, point: int, hub: int) -> float:
    """Return the distance between a point and one of its hubs."""
    begin, end = span(side, point)
    entry = search_sorted(lists.hub, begin, end, side.first_hub + hub)
    return entry_distance(lists, space, point, entry)


@helper
def entry_distance(lists: HubLists, space: Space, point: int, entry: int) -> float:
    if len(space.vectors):
        return distance(space, point, lists.centre[lists.hub[entry]])
    return lists.distance[entry]
