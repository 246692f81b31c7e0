"""Queries on a rooted cover: merge two lists of trees, take the least sum of depths, and walk."""

import numpy as np

from navspan.graphs.labels import best_common
from navspan.support.arrays import (
    Indices,
    Offsets,
    Rows,
    Weights,
)
from navspan.support.jit import helper, kernel
from navspan.trees.forest import Forest
from navspan.trees.navigator import walk_up


@helper
def _route(forest: Forest, u: int, v: int, hops: Indices) -> int:
    """Fill `hops` as `walk_up` does, and return how many they are, or -1."""
    if u == v:
        return 0
    length, a, b = best_common(forest.start, forest.tree, forest.depth, u, v)
    return walk_up(forest.parent, a, b, hops, 0) if length < np.inf else -1


@kernel
def rooted_paths(
    forest: Forest, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    """`rows` and `legs` come padded; `legs` has no columns if they are not wanted."""
    hops = np.empty((rows.shape[1], 2), np.int64)
    for i in range(len(u)):
        count = _route(forest, u[i], v[i], hops)
        total = 0.0
        for j in range(count):
            weight = forest.weight[hops[j, 1] >> 1]
            rows[i, j + 1], total = forest.point[hops[j, 0]], total + weight
            if legs.shape[1]:
                legs[i, j] = weight
        rows[i, 0], length[i] = (u[i], total) if count >= 0 else (-1, np.inf)


@kernel
def star_paths(
    forest: Forest, centre: Rows, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    """The same for stars, where the merge has already read all that the path needs."""
    start, tree, depth = forest.start, forest.tree, forest.depth
    for i in range(len(u)):
        length[i], a, b = best_common(start, tree, depth, u[i], v[i])
        if u[i] == v[i]:
            rows[i, 0], length[i] = u[i], 0.0
        elif length[i] < np.inf:
            hub = centre[tree[a]]
            direct = hub == u[i] or hub == v[i]
            rows[i, 0], rows[i, 1], rows[i, 2] = u[i], hub, -1
            rows[i, 2 - direct] = v[i]
            if legs.shape[1]:
                legs[i, 0], legs[i, 1] = (length[i], 0.0) if direct else (depth[a], depth[b])


@kernel
def star_distances(
    start: Offsets, tree: Indices, depth: Weights, u: Rows, v: Rows, out: Weights
) -> None:
    for i in range(len(u)):
        out[i] = 0.0 if u[i] == v[i] else best_common(start, tree, depth, u[i], v[i])[0]


@kernel
def star_hub(
    start: Offsets, tree: Indices, depth: Weights, centre: Rows, u: int, v: int
) -> tuple[int, float]:
    """One query with few arguments, since passing each costs about as much as the merge."""
    length, a, _ = best_common(start, tree, depth, u, v)
    return (centre[tree[a]] if length < np.inf else -1), length
