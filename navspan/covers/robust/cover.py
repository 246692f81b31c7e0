"""The robust tree cover of Section 4.2: any leaf under a vertex may stand for that vertex.

Pairs of net clusters are taken from short to long. Each goes to the first *colour*, the paper's
set of a pairing cover, in which a new root over the subtrees that hold its points is still robust.
The paper secures that by spacing; here it is checked, which needs far fewer colours.
"""

from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.nets import farthest_first
from navspan.covers.robust.dumbbells import Clusters, dumbbells, net_clusters
from navspan.geometry.space import Space
from navspan.metrics import Metric
from navspan.support.arrays import (
    Counters,
    DistanceTable,
    Indices,
    Rows,
    Weights,
    counters,
    frozen,
)
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_table
from navspan.support.progress import in_steps
from navspan.trees.forest import sorted_forest

_PAIR_SHARE = 0.97  # of the slack goes to a pair itself, and the rest lets subtrees hang under it
_ATTEMPTS = 8  # full checks for one pair, before it takes a colour that its points are new to


class _Forests(NamedTuple):
    top: Indices  # per point and colour: the root above the point so far, or -1
    climb: Weights  # per point and colour: the most that its way to that root can weigh
    parent: Indices  # per vertex, as are the next two
    point: Rows  # -1 at an inner vertex
    leaves: Indices  # a ring through each tree's leaves; an inner vertex points into its ring
    counts: Counters  # of the `vertices` and `colours` so far


def robust_cover(metric: Metric, options: BuildOptions) -> Cover:
    count = len(metric)
    check_table(count, options.max_points, "the robust cover", "use the hub cover")
    table = frozen(metric.distances_from(np.arange(count), np.arange(count)))
    order = farthest_first(Space(table))
    clusters = net_clusters(table, order[0])
    stretch = 1 + _PAIR_SHARE * (options.stretch - 1)
    pairs = dumbbells(table, clusters, stretch, options.work_edges)
    twins = np.flatnonzero((clusters.left < 0) & (clusters.end - clusters.first > 1))
    pairs = np.concatenate([np.column_stack([twins, twins]), pairs])
    ends = clusters.point[clusters.first[pairs]]
    pairs = pairs[np.argsort(table[ends[:, 0], ends[:, 1]], kind="stable")]
    parent, point = _merge_all(table, clusters, pairs, options.stretch)

    # Early points of the greedy order stand for many vertices, so the trees share their edges.
    deputies = np.full((len(parent), min(options.faults + 1, count)), count, np.int32)
    is_leaf = point >= 0
    deputies[is_leaf, 0] = np.argsort(order)[point[is_leaf]]
    _choose_deputies(parent, deputies)
    deputies = np.append(order, -1)[deputies]
    forest, number = sorted_forest(count, parent, deputies[:, 0], is_leaf, metric.distances)
    cover = Cover(forest, options.stretch)
    if not options.faults:
        return cover
    inner = np.flatnonzero(~is_leaf)
    return cover._replace(deputies=frozen(deputies[inner[np.argsort(number[inner])]], np.int32))


def _merge_all(
    table: DistanceTable, clusters: Clusters, pairs: Indices, stretch: float
) -> tuple[Indices, Rows]:
    """The parent and point of each vertex. Children come before their parents."""
    room, count = (clusters.end - clusters.first)[pairs].sum() + len(pairs), len(table)
    forests = _Forests(
        np.full((count, 0), -1, np.int32),
        np.zeros((count, 0)),
        np.full(room, -1, np.int32),
        np.full(room, -1, np.int32),
        np.empty(room, np.int32),
        counters(vertices=0, colours=0),
    )

    def step(first: int, stop: int) -> int:
        nonlocal forests
        if forests.counts.colours == forests.top.shape[1]:
            more = (0, 0), (0, 64 + forests.counts.colours // 2)
            top = np.pad(forests.top, more, constant_values=-1)
            forests = forests._replace(top=top, climb=np.pad(forests.climb, more))
        return first + _place_all(table, clusters, pairs[first:stop], stretch, forests)

    in_steps("robust cover", len(pairs), "pairs", step, most=4096)
    return forests.parent[: forests.counts.vertices], forests.point[: forests.counts.vertices]


class _Merge(NamedTuple):
    """The would-be tree for one pair in one colour."""

    members: Rows  # the points of its leaves, subtree by subtree
    border: Indices  # where each subtree starts among them
    subtree: Indices  # per point: which one it lies in, or -1


@kernel
def _place_all(
    table: DistanceTable, clusters: Clusters, pairs: Indices, stretch: float, forests: _Forests
) -> int:
    count = len(table)
    merge = _Merge(np.empty(count, np.int32), np.zeros(count + 1, np.int32), np.full(count, -1))
    for i in range(len(pairs)):
        if forests.counts.colours == forests.top.shape[1]:
            return i
        a, b = pairs[i, 0], pairs[i, 1]
        xs = clusters.point[clusters.first[a] : clusters.end[a]]
        ys = clusters.point[clusters.first[b] : clusters.end[b]]
        colour = _first_fit(table, xs, ys, stretch, forests, merge)
        forests.counts.colours = max(forests.counts.colours, colour + 1)
        _add_root(table, forests, merge, colour, _gather(forests, merge, colour, xs, ys))
    return len(pairs)


@helper
def _first_fit(
    table: DistanceTable, xs: Rows, ys: Rows, stretch: float, forests: _Forests, merge: _Merge
) -> int:
    slack, attempts = (stretch - 1) * table[xs[0], ys[0]], 0
    for colour in range(forests.counts.colours):
        climb = max(
            _worst_climb(forests, colour, xs, slack), _worst_climb(forests, colour, ys, slack)
        )
        if climb < 0:
            return colour
        if 3 * climb <= slack and attempts < _ATTEMPTS:
            attempts += 1
            subtrees = _gather(forests, merge, colour, xs, ys)
            if _is_robust(table, xs, ys, stretch, forests.climb[:, colour], merge, subtrees):
                return colour
    return forests.counts.colours


@helper
def _worst_climb(forests: _Forests, colour: int, points: Rows, enough: float) -> float:
    """-1 if the colour has none of the points yet."""
    worst = -1.0
    for p in points:
        if forests.top[p, colour] >= 0:
            worst = max(worst, forests.climb[p, colour])
            if 3 * worst > enough:
                break
    return worst


@helper
def _gather(forests: _Forests, merge: _Merge, colour: int, xs: Rows, ys: Rows) -> int:
    """Fill `merge` with the subtrees that hold the points, and return how many they are."""
    for i in range(merge.border[-1]):  # the last cell remembers the previous size
        merge.subtree[merge.members[i]] = -1
    size, subtrees = 0, 0
    for i in range(len(xs) + len(ys)):
        p = xs[i] if i < len(xs) else ys[i - len(xs)]
        if merge.subtree[p] >= 0:
            continue
        merge.border[subtrees] = size
        top = forests.top[p, colour]
        leaf = first = forests.leaves[top] if top >= 0 else -1
        while True:
            member = forests.point[leaf] if top >= 0 else p
            merge.members[size], merge.subtree[member] = member, subtrees
            size += 1
            leaf = forests.leaves[leaf] if top >= 0 else first
            if leaf == first:
                break
        subtrees += 1
    merge.border[subtrees] = merge.border[-1] = size
    return subtrees


@helper
def _is_robust(
    table: DistanceTable,
    xs: Rows,
    ys: Rows,
    stretch: float,
    climb: Weights,
    merge: _Merge,
    subtrees: int,
) -> bool:
    """Definition 4.1 for the pairs of xs and ys, whatever leaves stand for the vertices."""
    for i in range(merge.border[subtrees]):
        z = merge.members[i]
        for x in xs:
            way = climb[x] + _farthest(table, merge, merge.subtree[x], z)
            for y in ys:
                rest = climb[y] + _farthest(table, merge, merge.subtree[y], z)
                if way + rest > stretch * table[x, y] or merge.subtree[x] == merge.subtree[y]:
                    return False
    return True


@helper
def _farthest(table: DistanceTable, merge: _Merge, subtree: int, z: int) -> float:
    farthest = 0.0
    for i in range(merge.border[subtree], merge.border[subtree + 1]):
        farthest = max(farthest, table[z, merge.members[i]])
    return farthest


@helper
def _add_root(
    table: DistanceTable, forests: _Forests, merge: _Merge, colour: int, subtrees: int
) -> None:
    size, ring = merge.border[subtrees], -1
    for subtree in range(subtrees):
        p = merge.members[merge.border[subtree]]
        if forests.top[p, colour] < 0:
            forests.top[p, colour] = leaf = forests.counts.vertices
            forests.point[leaf], forests.leaves[leaf] = p, leaf
            forests.counts.vertices += 1
    root = forests.counts.vertices
    forests.counts.vertices += 1
    for subtree in range(subtrees):
        child = forests.top[merge.members[merge.border[subtree]], colour]
        forests.parent[child], leaf = root, forests.leaves[child]
        if ring >= 0:  # swapping two successors joins two rings
            forests.leaves[ring], forests.leaves[leaf] = forests.leaves[leaf], forests.leaves[ring]
        ring = leaf
        step = 0.0
        for i in range(size):
            step = max(step, _farthest(table, merge, subtree, merge.members[i]))
        for i in range(merge.border[subtree], merge.border[subtree + 1]):
            forests.top[merge.members[i], colour] = root
            forests.climb[merge.members[i], colour] += step
    forests.leaves[root] = ring


@kernel
def _choose_deputies(parent: Indices, deputies: Rows) -> None:
    """Give each vertex the least ranks among its leaves, in rising order."""
    for child in range(len(parent)):
        if parent[child] >= 0:
            chosen = deputies[parent[child]]
            for rank in deputies[child]:
                for i in range(len(chosen)):
                    if rank < chosen[i]:
                        rank, chosen[i] = chosen[i], rank
