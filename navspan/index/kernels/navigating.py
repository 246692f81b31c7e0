"""Queries on any cover (Section 3.2), also round dead points (Section 4.4).

A Ramsey query goes straight to a home tree. Any other navigates each tree that the two points
share, and keeps the shortest path.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weight, search_sorted
from navspan.index.kernels.lookahead import BLOCK, look_ahead
from navspan.index.navigation import Navigation
from navspan.support.arrays import (
    Indices,
    Rows,
    Weights,
)
from navspan.support.jit import helper, kernel
from navspan.trees.navigator import find_path, room_for_hops, walk_up


class Faults(NamedTuple):
    dead: Rows  # sorted rows
    arcs: Adjacency  # weighs the hops between deputies


class _Candidate(NamedTuple):
    hops: Indices  # as `find_path` writes them
    rows: Rows
    legs: Weights


def general_paths(
    index: Navigation, faults: Faults, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    """Write each pair's path into `rows` and `legs`, which come padded, and its `length`.

    `legs` has no columns if they are not wanted.
    """
    width = rows.shape[1]
    candidate = _Candidate(room_for_hops(width), np.empty(width, np.int32), np.empty(width))
    _answer_all(index, faults, candidate, u, v, rows, legs, length)


@kernel
def _answer_all(
    index: Navigation,
    faults: Faults,
    candidate: _Candidate,
    u: Rows,
    v: Rows,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    start, tree = index.cover.forest.start, index.cover.forest.tree
    for i in range(len(u)):
        if i % BLOCK == 0:
            look_ahead(index, u[i : i + BLOCK], v[i : i + BLOCK], rows.shape[1] - 1)
        length[i] = np.inf
        if u[i] == v[i]:
            rows[i, 0], length[i] = u[i], 0.0
            continue
        a, a_end = start[u[i]], start[u[i] + 1]
        b, b_end = start[v[i]], start[v[i] + 1]
        if len(index.cover.home) and not len(faults.dead):
            home = index.cover.home[min(u[i], v[i])]
            a, b = search_sorted(tree, a, a_end, home), search_sorted(tree, b, b_end, home)
            if a < 0 or b < 0:  # they are in different components
                continue
            a_end, b_end = a + 1, b + 1
        candidate.rows[0] = u[i]
        for x in range(a, a_end):  # a point can stand at several vertices of one tree
            while b < b_end and tree[b] < tree[x]:
                b += 1
            y = b
            while y < b_end and tree[y] == tree[x]:
                count, total = _navigate(index, faults, candidate, x, y, v[i])
                if total < length[i]:
                    length[i] = total
                    _copy_out(candidate, count, rows[i], legs[i])
                y += 1


@helper
def _copy_out(candidate: _Candidate, count: int, rows: Rows, legs: Weights) -> None:
    for j in range(len(rows)):
        rows[j] = candidate.rows[j] if j <= count else -1
    for j in range(len(legs)):
        legs[j] = candidate.legs[j] if j < count else 0.0


@helper
def _navigate(
    index: Navigation, faults: Faults, candidate: _Candidate, a: int, b: int, goal: int
) -> tuple[int, float]:
    """Carry the path between two vertices onto points. Return its hops and its length."""
    forest = index.cover.forest
    if index.deep[forest.tree[a]]:
        steps, weight = find_path(index.navigator, a, b, candidate.hops), index.shortcut_weight
    else:
        steps, weight = walk_up(forest.parent, a, b, candidate.hops, 0), forest.weight
    count = 0
    for step in range(steps):
        vertex = candidate.hops[step, 0]
        point = goal if step == steps - 1 else _live_deputy(index, faults.dead, vertex)
        if point < 0:
            return 0, np.inf
        seen = 0
        while seen <= count and candidate.rows[seen] != point:
            seen += 1
        if seen > count:  # otherwise the path has come back to a point, and the loop is dropped
            candidate.rows[seen] = point
            edge = candidate.hops[step, 1] >> 1  # the lowest bit is its direction
            candidate.legs[count] = weight[edge]
            if len(faults.arcs.target):
                candidate.legs[count] = edge_weight(faults.arcs, candidate.rows[count], point)
        count = seen
    total = 0.0
    for leg in range(count):
        total += candidate.legs[leg]
    return count, total


@helper
def _live_deputy(index: Navigation, dead: Rows, vertex: int) -> int:
    """Return a point that stands for the vertex and is not dead, or -1."""
    forest, deputies = index.cover.forest, index.cover.deputies
    point = forest.point[vertex]
    if search_sorted(dead, 0, len(dead), point) < 0:
        return point
    if vertex >= forest.start[-1]:
        for i in range(1, deputies.shape[1]):
            point = deputies[vertex - forest.start[-1], i]
            if search_sorted(dead, 0, len(dead), point) < 0:
                return point
    return -1
