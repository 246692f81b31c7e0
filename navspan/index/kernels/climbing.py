"""Paths in shallow trees: up from each end, to the common point that gives the shortest way."""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weight, search_sorted
from navspan.hubs.lists import NONE_BARRED, HubLists, Side, best_common, span
from navspan.support.arrays import Indices, Mask, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel
from navspan.trees.forest import Forest

_AHEAD = 4  # pairs


class Trees(NamedTuple):
    forest: Forest
    lists: HubLists  # whose entries are the forest's required vertices
    bridges: Adjacency  # empty, unless a path between two lowest vertices passes the root by
    either_way: bool  # whether a path may also leave by the arriving side, and arrive by the other


class Scratch(NamedTuple):
    up: Indices  # the vertices from the first end to its root
    down: Indices  # and from the last end
    rows: Rows
    legs: Weights


def new_scratch(width: int) -> Scratch:
    up, down = np.empty(width + 2, np.int64), np.empty(width + 2, np.int64)
    return Scratch(up, down, np.empty(2 * width, np.int32), np.empty(2 * width))


@kernel
def climb_chosen(
    trees: Trees,
    scratch: Scratch,
    u: Rows,
    v: Rows,
    hub: Indices,
    swapped: Mask,
    ends: Indices,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    """`rows` and `legs` come padded. `ends` is room for the two vertices of each pair."""
    lists = trees.lists
    for i in range(len(u)):
        if i + _AHEAD < len(u):
            _fetch_list(lists, lists.leaving, u[i + _AHEAD])
            _fetch_list(lists, lists.arriving, v[i + _AHEAD])
        first, last = lists.leaving, lists.arriving
        if swapped[i]:
            first, last = last, first
        ends[i, 0] = _vertex(lists, first, u[i], hub[i])
        ends[i, 1] = _vertex(lists, last, v[i], hub[i])
    for i in range(len(u)):
        for end in range(2 if i + 2 * _AHEAD < len(u) else 0):
            _fetch_climb(trees.forest, ends[i + _AHEAD, end], ends[i + 2 * _AHEAD, end])
        if u[i] == v[i]:
            rows[i, 0], length[i] = u[i], 0.0
        elif length[i] < np.inf:
            hops, length[i] = _join(trees, scratch, ends[i, 0], ends[i, 1])
            _copy_out(scratch, hops, rows[i], legs[i])


@helper
def _fetch_list(lists: HubLists, side: Side, point: int) -> None:
    for entry in range(side.begin[point], side.end[point], 16):
        prefetch(lists.hub, entry)


@helper
def _fetch_climb(forest: Forest, soon: int, later: int) -> None:
    for vertex in later, np.int64(forest.parent[max(soon, 0)]):
        prefetch(forest.parent, vertex)
        prefetch(forest.point, vertex)
        prefetch(forest.weight, vertex)


@kernel
def climb_one(trees: Trees, scratch: Scratch, u: int, v: int) -> tuple[int, float]:
    """The hops and the length of the path that a batch would give. It is left in `scratch`."""
    lists = trees.lists
    least, entry = best_common(lists, NONE_BARRED, u, v)
    first, last = lists.leaving, lists.arriving
    if trees.either_way:
        other, other_entry = best_common(lists, NONE_BARRED, v, u)
        if other < least or (other == least and u > v):
            first, last, least, entry = last, first, other, other_entry
    if least == np.inf:
        return -1, least
    hub = lists.hub[entry] - lists.leaving.first_hub
    return _join(trees, scratch, _vertex(lists, first, u, hub), _vertex(lists, last, v, hub))


@kernel
def climb_live(
    trees: Trees,
    scratch: Scratch,
    dead: Rows,
    u: Rows,
    v: Rows,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    """The shortest path, in any common tree, that passes none of the sorted rows `dead`."""
    lists = trees.lists
    for i in range(len(u)):
        length[i] = np.inf
        if u[i] == v[i]:
            rows[i, 0], length[i] = u[i], 0.0
            continue
        first, last = lists.leaving, lists.arriving
        for _ in range(2 if trees.either_way else 1):
            (a, a_end), (b, b_end) = span(first, u[i]), span(last, v[i])
            while a < a_end and b < b_end:
                x, y = lists.hub[a] - first.first_hub, lists.hub[b] - last.first_hub
                if x == y:
                    hops, total = _join(trees, scratch, a, b)
                    if total < length[i] and _is_live(scratch.rows, hops, dead):
                        length[i] = total
                        _copy_out(scratch, hops, rows[i], legs[i])
                a, b = a + (x <= y), b + (y <= x)
            first, last = last, first


@helper
def _vertex(lists: HubLists, side: Side, point: int, hub: int) -> int:
    return search_sorted(lists.hub, side.begin[point], side.end[point], side.first_hub + hub)


@helper
def _is_live(rows: Rows, hops: int, dead: Rows) -> bool:
    for i in range(1, hops):  # noqa: SIM110 (numba has no `all`)
        if search_sorted(dead, 0, len(dead), rows[i]) >= 0:
            return False
    return True


@helper
def _join(trees: Trees, scratch: Scratch, a: int, b: int) -> tuple[int, float]:
    """Write the path between two vertices under one root. Return its hops and its length."""
    forest, (up, down, rows, legs) = trees.forest, scratch
    rise, fall = _meeting(forest, scratch, _line(forest, a, up), _line(forest, b, down))
    hops = rise + fall
    for i in range(rise):
        rows[i], legs[i] = forest.point[up[i]], forest.weight[up[i]]
    rows[rise] = forest.point[up[rise]]
    for j in range(fall):
        rows[hops - j], legs[hops - j - 1] = forest.point[down[j]], forest.weight[down[j]]
    if hops == 4 and len(trees.bridges.target):
        legs[1], legs[2] = edge_weight(trees.bridges, rows[1], rows[3]), legs[3]
        rows[2], rows[3], hops = rows[3], rows[4], 3
    total = 0.0
    for i in range(hops):
        total += legs[i]
    return hops, total


@helper
def _line(forest: Forest, vertex: int, line: Indices) -> int:
    count = 0
    while vertex >= 0:
        line[count], vertex, count = vertex, forest.parent[vertex], count + 1
    return count


@helper
def _meeting(forest: Forest, scratch: Scratch, ups: int, downs: int) -> tuple[int, int]:
    """How far each end climbs. The first point of one line that is on the other cuts off a loop."""
    for i in range(ups - 1):
        for j in range(downs):
            if forest.point[scratch.up[i]] == forest.point[scratch.down[j]]:
                return i, j
    return ups - 1, downs - 1


@helper
def _copy_out(scratch: Scratch, hops: int, rows: Rows, legs: Weights) -> None:
    for j in range(len(rows)):
        rows[j] = scratch.rows[j] if j <= hops else -1
    for j in range(len(legs)):
        legs[j] = scratch.legs[j] if j < hops else 0.0
