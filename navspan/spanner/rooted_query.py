"""Queries on a rooted cover: choose the common hub with the least sum of depths, and walk.

Where the lists have no distances, those follow from the points' coordinates in `space`.
"""

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.graphs.labels import NONE_BARRED, Labels, best_common
from navspan.graphs.lookup import search_sorted
from navspan.support.arrays import Coordinates, Indices, Mask, Offsets, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel
from navspan.trees.forest import Forest
from navspan.trees.navigator import walk_up

_AHEAD = 4  # pairs


@kernel
def choose_by_merge(
    lists: Labels, space: Space, barred: Mask, u: Rows, v: Rows, hub: Indices, length: Weights
) -> None:
    """The best hub of each pair, unless `hub` is empty, and the length of the way through it."""
    for i in range(len(u)):
        if i + 2 * _AHEAD < len(u):
            for ends in u, v:
                prefetch(lists.start, ends[i + 2 * _AHEAD])
                for at in range(
                    lists.start[ends[i + _AHEAD]], lists.start[ends[i + _AHEAD] + 1], 16
                ):
                    prefetch(lists.hub, at)
        best, length[i] = _best_hub(lists, space, barred, u[i], v[i])
        if len(hub):
            hub[i] = best
        if u[i] == v[i]:
            length[i] = 0.0


@helper
def _best_hub(lists: Labels, space: Space, barred: Mask, u: int, v: int) -> tuple[int, float]:
    if not len(space.vectors):
        least, place = best_common(lists, barred, u, v)
        return (lists.hub[place] if least < np.inf else -1), least
    best, least, i, j = -1, np.inf, lists.start[u], lists.start[v]
    while i < lists.start[u + 1] and j < lists.start[v + 1]:
        a, b = lists.hub[i], lists.hub[j]
        if a == b and not (len(barred) and barred[a]):
            total = distance(space, u, lists.centre[a]) + distance(space, v, lists.centre[a])
            if total < least:
                best, least = a, total
        i, j = i + int(a <= b), j + int(b <= a)
    return best, least


@kernel
def star_hub(
    start: Offsets,
    hub: Indices,
    depth: Weights,
    centre: Rows,
    turn: int,
    vectors: Coordinates,
    sphere: bool,
    u: int,
    v: int,
) -> tuple[int, float]:
    """One query with plain arguments, since passing a tuple costs more than the merge."""
    lists, space = Labels(start, hub, depth, centre, turn), Space(vectors[:0], vectors, sphere)
    best, length = _best_hub(lists, space, NONE_BARRED, u, v)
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
            rows[i, 2 - (relay == u[i] or relay == v[i])] = v[i]


@kernel
def star_legs(
    stars: Labels, space: Space, hub: Indices, rows: Rows, length: Weights, legs: Weights
) -> None:
    for i in range(len(rows)):
        if rows[i, 2] >= 0:
            legs[i, 0] = _depth(stars, space, rows[i, 0], hub[i])
            legs[i, 1] = _depth(stars, space, rows[i, 2], hub[i] + stars.turn)
        elif rows[i, 1] >= 0:
            legs[i, 0] = length[i]


@helper
def _depth(stars: Labels, space: Space, point: int, hub: int) -> float:
    if len(space.vectors):
        return distance(space, point, stars.centre[hub])
    return stars.distance[search_sorted(stars.hub, stars.start[point], stars.start[point + 1], hub)]


@kernel
def rooted_paths(
    forest: Forest,
    u: Rows,
    v: Rows,
    tree: Indices,
    hops: Indices,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    """`rows` and `legs` come padded; `legs` has no columns if they are not wanted."""
    start = forest.start
    for i in range(len(u)):
        if length[i] == np.inf:
            continue
        rows[i, 0], length[i] = u[i], 0.0
        a = search_sorted(forest.tree, start[u[i]], start[u[i] + 1], tree[i])
        b = search_sorted(forest.tree, start[v[i]], start[v[i] + 1], tree[i])
        for j in range(0 if u[i] == v[i] else walk_up(forest.parent, a, b, hops, 0)):
            weight = forest.weight[hops[j, 1] >> 1]
            rows[i, j + 1], length[i] = forest.point[hops[j, 0]], length[i] + weight
            if legs.shape[1]:
                legs[i, j] = weight
