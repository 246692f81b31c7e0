"""The spanner's edges, each directed as its tree uses it: toward the root or the cut vertex.

Every navigated path first follows arcs and then goes against them, and a point has few arcs out
however many come in. Routing tables and the Cypher query rest on that. In a directed graph, an arc
simply leads the way that its edge does.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import find_arc
from navspan.index.navigation import Navigation
from navspan.support.arrays import (
    Counts,
    Indices,
    Mask,
    Rows,
    Weights,
    distinct_edges,
    frozen,
    pair_keys,
    starts,
)
from navspan.support.jit import kernel
from navspan.support.ragged import Ragged
from navspan.support.threads import in_slices
from navspan.trees.forest import Forest


def list_arcs(index: Navigation, weigh: Callable[[Rows, Rows], Weights]) -> Adjacency:
    """List each point's arcs, sorted by target, without loops or repeats."""
    forest = index.cover.forest
    points = len(forest.start) - 1
    if index.cover.directed:
        return _directed_arcs(forest)
    if index.cover.deputies.size:
        tail, head = _bicliques(index)
        weight = weigh(tail, head)
    else:
        tail, head = (forest.point[end] for end in index.shortcuts)
        weight = index.shortcut_weight
    steiner = np.arange(forest.start[-1], len(forest.parent))
    steiner = steiner[~index.deep[forest.tree[steiner]]]
    if len(steiner):  # inner vertices of rooted trees
        tail = np.append(tail, forest.point[steiner])
        head = np.append(head, forest.point[forest.parent[steiner]])
        weight = np.append(weight, forest.weight[steiner])
    start = starts(np.diff(forest.start) + np.bincount(tail, minlength=points))
    arcs = Adjacency(start, np.empty(start[-1], np.int32), np.empty(start[-1]))
    in_slices(points, lambda part: _tree_edges(forest, index.deep, part.start, part.stop, arcs))
    _append_arcs(
        frozen(tail), frozen(head), frozen(weight), start[:-1] + np.diff(forest.start), arcs
    )
    in_slices(points, lambda part: _sort_lists(arcs, part.start, part.stop), grain=2048)
    size = _drop_repeats(arcs)
    return Adjacency(frozen(start), frozen(arcs.target[:size]), frozen(arcs.weight[:size]))


def _directed_arcs(forest: Forest) -> Adjacency:
    """List the arcs of directed trees. Those of the second half lead from their roots."""
    down = 2 * forest.tree >= len(forest.root)
    above = np.where(forest.parent < 0, forest.point, forest.point[forest.parent])
    tail, head = np.where(down, above, forest.point), np.where(down, forest.point, above)
    tail, head, weight = distinct_edges(tail, head, forest.weight, directed=True)
    start = starts(np.bincount(tail, minlength=len(forest.start) - 1))
    return Adjacency(frozen(start), frozen(head), frozen(weight), directed=True)


def directed_arc_columns(forest: Forest) -> dict[str, Any]:
    """Return each point's distinct parents in directed trees as `ups`, with their `weights`.

    Those from the place `up_turn` on are parents in the trees by which a path arrives.
    """
    child = np.flatnonzero(forest.parent >= 0)
    side = 2 * forest.tree[child] // len(forest.root)  # 0 for leaving, and 1 for arriving
    owner = 2 * forest.point[child] + side  # each side of each point has a list
    up = forest.point[forest.parent[child]]
    _, once = np.unique(pair_keys(owner, up, directed=True), return_index=True)
    start = starts(np.bincount(owner[once], minlength=2 * (len(forest.start) - 1)))
    return {
        "ups": Ragged(start[::2], up[once]),
        "weights": Ragged(start[::2], forest.weight[child[once]]),
        "up_turn": start[1::2] - start[:-1:2],
    }


def _bicliques(index: Navigation) -> tuple[Rows, Rows]:
    """Return the edges that join every deputy of each shortcut's two ends (Section 4.1)."""
    forest, deputies = index.cover.forest, index.cover.deputies
    standing = np.full((len(forest.point), deputies.shape[1]), -1, np.int32)
    standing[:, 0], standing[forest.start[-1] :] = forest.point, deputies
    tails, heads = standing[index.shortcuts.tail], standing[index.shortcuts.head]
    slot, a = np.nonzero(tails >= 0)
    tail, head = np.broadcast_arrays(tails[slot, a][:, None], heads[slot])
    return tail[head >= 0], head[head >= 0]


@kernel
def _tree_edges(forest: Forest, deep: Mask, first: int, stop: int, arcs: Adjacency) -> None:
    """Write an arc for each required vertex: to its parent, or a loop if it is a root or deep."""
    for point in range(first, stop):
        for v in range(forest.start[point], forest.start[point + 1]):
            arc, parent = arcs.start[point] + v - forest.start[point], forest.parent[v]
            arcs.target[arc] = point if parent < 0 or deep[forest.tree[v]] else forest.point[parent]
            arcs.weight[arc] = forest.weight[v]


@kernel
def _append_arcs(
    tail: Indices, head: Indices, weight: Weights, cursor: Indices, arcs: Adjacency
) -> None:
    for i in range(len(tail)):
        arcs.target[cursor[tail[i]]], arcs.weight[cursor[tail[i]]] = head[i], weight[i]
        cursor[tail[i]] += 1


@kernel
def _sort_lists(arcs: Adjacency, first: int, stop: int) -> None:
    """Shellsort the lists in place: they are short, and numba's sorts are slow to compile."""
    for point in range(first, stop):
        begin, end = arcs.start[point], arcs.start[point + 1]
        gap = end - begin
        while gap > 1:
            gap = gap // 3 + 1 if gap > 12 else 1
            for i in range(begin + gap, end):
                target, weight, j = arcs.target[i], arcs.weight[i], i
                while j >= begin + gap and arcs.target[j - gap] > target:
                    arcs.target[j], arcs.weight[j] = arcs.target[j - gap], arcs.weight[j - gap]
                    j -= gap
                arcs.target[j], arcs.weight[j] = target, weight


@kernel
def _drop_repeats(arcs: Adjacency) -> int:
    """Close up the sorted lists without their loops and repeats, and return the number of arcs."""
    size, begin = 0, 0
    for point in range(len(arcs.start) - 1):
        last = -1
        for i in range(begin, arcs.start[point + 1]):
            if arcs.target[i] != last and arcs.target[i] != point:
                last = arcs.target[i]
                arcs.target[size], arcs.weight[size] = last, arcs.weight[i]
                size += 1
        begin = arcs.start[point + 1]
        arcs.start[point + 1] = size
    return size


def reverse_duplicates(arcs: Adjacency) -> Mask:
    """Mark the arcs that only go back along another, which starts at the lower row."""
    mask = np.zeros(len(arcs.target), np.bool_)
    if arcs.directed:
        return mask
    points = len(arcs.start) - 1
    in_slices(
        points, lambda part: _mark_reverse_duplicates(arcs, part.start, part.stop, mask), grain=2048
    )
    return mask


@kernel
def _mark_reverse_duplicates(arcs: Adjacency, first: int, stop: int, mask: Mask) -> None:
    for point in range(first, stop):
        for i in range(arcs.start[point], arcs.start[point + 1]):
            mask[i] = arcs.target[i] < point and find_arc(arcs, arcs.target[i], point) >= 0


def degrees(arcs: Adjacency) -> Counts:
    """The number of edges at each point."""
    degree = np.zeros(len(arcs.start) - 1, np.int64)
    _count_ends(arcs, reverse_duplicates(arcs), degree)
    return degree


@kernel
def _count_ends(arcs: Adjacency, repeated: Mask, degree: Counts) -> None:
    for point in range(len(degree)):
        for i in range(arcs.start[point], arcs.start[point + 1]):
            if not repeated[i]:
                degree[point] += 1
                degree[arcs.target[i]] += 1
