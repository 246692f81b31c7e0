"""Queries on a rooted cover: merge two lists of trees, take the least sum of depths, and walk."""

import numpy as np

from navspan.graphs.labels import NONE_BARRED, Labels, best_common
from navspan.support.arrays import Indices, Mask, Offsets, Rows, Weights
from navspan.support.jit import kernel
from navspan.trees.forest import Forest
from navspan.trees.navigator import walk_up


@kernel
def rooted_paths(
    lists: Labels, forest: Forest, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    """`rows` and `legs` come padded; `legs` has no columns if they are not wanted."""
    hops = np.empty((rows.shape[1], 2), np.int64)
    for i in range(len(u)):
        through_root, a, b = best_common(lists, NONE_BARRED, u[i], v[i])
        if u[i] != v[i] and through_root == np.inf:
            length[i] = np.inf
            continue
        rows[i, 0], length[i] = u[i], 0.0
        for j in range(0 if u[i] == v[i] else walk_up(forest.parent, a, b, hops, 0)):
            weight = forest.weight[hops[j, 1] >> 1]
            rows[i, j + 1], length[i] = forest.point[hops[j, 0]], length[i] + weight
            if legs.shape[1]:
                legs[i, j] = weight


@kernel
def star_paths(
    stars: Labels, barred: Mask, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    """The same for stars, where the merge has already read all that the path needs."""
    for i in range(len(u)):
        length[i], a, b = best_common(stars, barred, u[i], v[i])
        if u[i] == v[i]:
            rows[i, 0], length[i] = u[i], 0.0
        elif length[i] < np.inf:
            hub, depth = stars.centre[stars.hub[a]], stars.distance
            direct = hub == u[i] or hub == v[i]
            rows[i, 0], rows[i, 1], rows[i, 2] = u[i], hub, -1
            rows[i, 2 - direct] = v[i]
            if legs.shape[1]:
                legs[i, 0], legs[i, 1] = (length[i], 0.0) if direct else (depth[a], depth[b])


@kernel
def star_hub(
    start: Offsets, hub: Indices, distance: Weights, centre: Rows, turn: int, u: int, v: int
) -> tuple[int, float]:
    """One query with plain arguments, since passing a tuple costs more than the merge."""
    length, a, _ = best_common(Labels(start, hub, distance, centre, turn), NONE_BARRED, u, v)
    return (centre[hub[a]] if length < np.inf else -1), length
