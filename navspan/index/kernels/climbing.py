"""Paths in shallow trees: up from each end, to the common point that gives the shortest way."""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weight, search_sorted
from navspan.hubs.lists import NONE_BARRED, HubLists, Side, best_common, span
from navspan.support.arrays import Indices, Mask, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel

_AHEAD = 4  # pairs


class ShallowTrees(NamedTuple):
    """What a climb reads. It is no more than that, since a single query pays for each array."""

    parent: Indices  # these three are the forest's
    point: Rows
    weight: Weights
    lists: HubLists  # whose entries are the forest's required vertices
    bridges: Adjacency  # empty, unless a path between two lowest vertices passes the root by
    either_way: bool  # whether a path may also leave by the arriving side, and arrive by the other


class ClimbScratch(NamedTuple):
    up: Indices  # the vertices from the first end to its root
    down: Indices  # and from the last end
    rows: Rows
    legs: Weights


def new_scratch(width: int) -> ClimbScratch:
    up, down = np.empty(width + 2, np.int64), np.empty(width + 2, np.int64)
    return ClimbScratch(up, down, np.empty(2 * width, np.int32), np.empty(2 * width))


@kernel
def climb_chosen(
    trees: ShallowTrees,
    scratch: ClimbScratch,
    u: Rows,
    v: Rows,
    hub: Indices,
    swapped: Mask,
    ends: Indices,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    """Write each pair's path in the trees of its chosen `hub`.

    `rows` and `legs` come padded. `ends` is room for the two vertices of each pair.
    """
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
        if i + 2 * _AHEAD < len(u):
            for end in range(2):
                _fetch_climb(trees, ends[i + _AHEAD, end], ends[i + 2 * _AHEAD, end])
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
def _fetch_climb(trees: ShallowTrees, soon: int, later: int) -> None:
    for vertex in later, np.int64(trees.parent[max(soon, 0)]):
        prefetch(trees.parent, vertex)
        prefetch(trees.point, vertex)
        prefetch(trees.weight, vertex)


@kernel
def climb_one(trees: ShallowTrees, scratch: ClimbScratch, u: int, v: int) -> tuple[int, float]:
    """Return the hops and the length of the path that a batch would give, and leave it in
    `scratch`.
    """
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
    trees: ShallowTrees,
    scratch: ClimbScratch,
    dead: Rows,
    u: Rows,
    v: Rows,
    rows: Rows,
    legs: Weights,
    length: Weights,
) -> None:
    """Write each pair's shortest path, in any common tree, past none of the sorted rows `dead`."""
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
                a, b = a + (x <= y), b + (y <= x)  # the steps of a merge, without a branch
            first, last = last, first


@helper
def _vertex(lists: HubLists, side: Side, point: int, hub: int) -> int:
    """Return the point's vertex in the hub's tree on this side, or -1."""
    return search_sorted(lists.hub, side.begin[point], side.end[point], side.first_hub + hub)


@helper
def _is_live(rows: Rows, hops: int, dead: Rows) -> bool:
    for i in range(1, hops):  # noqa: SIM110 (numba has no `all`)
        if search_sorted(dead, 0, len(dead), rows[i]) >= 0:
            return False
    return True


@helper
def _join(trees: ShallowTrees, scratch: ClimbScratch, a: int, b: int) -> tuple[int, float]:
    """Write the path between two vertices under one root. Return its hops and its length.

    This is `join_climbs`, with the weight of each hop.
    """
    up, down, rows, legs = scratch
    rise, fall = _meeting(trees, scratch, _line(trees, a, up), _line(trees, b, down))
    hops = rise + fall
    for i in range(rise):
        rows[i], legs[i] = trees.point[up[i]], trees.weight[up[i]]
    rows[rise] = trees.point[up[rise]]
    for j in range(fall):
        rows[hops - j], legs[hops - j - 1] = trees.point[down[j]], trees.weight[down[j]]
    if hops == 4 and len(trees.bridges.target):  # a bridge takes the place of the root
        legs[1], legs[2] = edge_weight(trees.bridges, rows[1], rows[3]), legs[3]
        rows[2], rows[3] = rows[3], rows[4]
        hops = 3
    total = 0.0
    for i in range(hops):
        total += legs[i]
    return hops, total


@helper
def _line(trees: ShallowTrees, vertex: int, line: Indices) -> int:
    """Write the vertices from this one up to its root, and return their number."""
    count = 0
    while vertex >= 0:
        line[count] = vertex
        count += 1
        vertex = trees.parent[vertex]
    return count


@helper
def _meeting(trees: ShallowTrees, scratch: ClimbScratch, ups: int, downs: int) -> tuple[int, int]:
    """Return how many hops each end climbs, up to the first point that both lines have."""
    for i in range(ups - 1):
        for j in range(downs):
            if trees.point[scratch.up[i]] == trees.point[scratch.down[j]]:
                return i, j
    return ups - 1, downs - 1


@helper
def _copy_out(scratch: ClimbScratch, hops: int, rows: Rows, legs: Weights) -> None:
    for j in range(len(rows)):
        rows[j] = scratch.rows[j] if j <= hops else -1
    for j in range(len(legs)):
        legs[j] = scratch.legs[j] if j < hops else 0.0
