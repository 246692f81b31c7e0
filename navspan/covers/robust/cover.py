"""The robust tree cover of Section 4.2: any leaf under a vertex may stand for that vertex.

Pairs of net clusters are taken from short to long. Each goes to the first *colour*, the paper's
set of a pairing cover, in which a new root over the subtrees that hold its points is still robust.
The paper secures that by spacing; here it is certified from bounds, which needs far fewer colours.

The *climb* of a vertex bounds the way up to it from a leaf, whichever leaves stand for the
vertices. So it also bounds the distance between any two leaves under it.
"""

from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.robust.clusters import Clusters, net_clusters
from navspan.covers.robust.dumbbells import dumbbells
from navspan.metrics import Items, Matrix
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import Counters, Indices, Rows, Weights, counters, frozen
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_memory
from navspan.support.progress import in_steps
from navspan.trees.forest import sorted_forest

_VERTEX_BYTES = 190  # at the peak of the navigator's preprocessing
_ADVICE = "raise --stretch, or use the hub cover"


class _Forests(NamedTuple):
    top: Indices  # per point and colour: a vertex above the point, or -1
    parent: Indices  # per vertex, as are the next two
    point: Rows  # -1 at an inner vertex
    climb: Weights
    counts: Counters  # of the `vertices` and `colours` so far


class _ClusterPairs(NamedTuple):
    clusters: Indices
    spare: Weights  # as `dumbbells` defines it
    width: Weights  # no two of its points are farther apart


def robust_cover(metric: CoordinateMetric | Matrix | Items, options: BuildOptions) -> Cover:
    """Build the robust cover. With faults, each inner vertex gets f + 1 deputies.

    A *deputy* is a leaf under the vertex that may stand for it.
    """
    count, space = len(metric), metric._space
    tree = net_clusters(space)
    ends, spare = dumbbells(space, tree, options.stretch, options.work_edges)
    width = metric.distances(*tree.cluster["centre"][ends].T) + tree.cluster["radius"][ends].sum(1)
    width = np.maximum(width, 2 * tree.cluster["radius"][ends].max(1))
    order = np.argsort(width, kind="stable")
    parent, point = _merge_all(tree, _ClusterPairs(ends[order], spare[order], width[order]))

    # Points of coarse nets stand for many vertices, so the trees share their edges.
    order = np.argsort(-tree.scale, kind="stable").astype(np.int32)
    deputies = np.full((len(parent), min(options.faults + 1, count)), count, np.int32)
    is_leaf = point >= 0
    deputies[is_leaf, 0] = np.argsort(order)[point[is_leaf]]
    _choose_deputies(parent, deputies)
    deputies = np.append(order, -1).astype(np.int32)[deputies]
    forest, number = sorted_forest(count, parent, deputies[:, 0], is_leaf, metric.distances)
    cover = Cover(forest, options.stretch)
    if not options.faults:
        return cover
    inner = np.flatnonzero(~is_leaf)
    return cover._replace(deputies=frozen(deputies[inner[np.argsort(number[inner])]], np.int32))


def _merge_all(tree: Clusters, pairs: _ClusterPairs) -> tuple[Indices, Rows]:
    """Place all the pairs, and return each vertex's parent and point, children first."""
    room = (tree.cluster["end"] - tree.cluster["first"])[pairs.clusters].sum() + len(pairs.spare)
    check_memory(_VERTEX_BYTES * room, _ADVICE)
    vertices = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    top = np.empty((len(tree.point), 0), np.int32)
    forests = _Forests(top, *vertices, counters(vertices=0, colours=0))

    def step(first: int, stop: int) -> int:
        nonlocal forests
        colours = forests.counts.colours
        if colours == forests.top.shape[1]:
            check_memory(1.5 * forests.top.nbytes, _ADVICE)
            more = (0, 0), (0, 64 + colours // 2)
            forests = forests._replace(top=np.pad(forests.top, more, constant_values=-1))
        return _place_all(tree, pairs, forests, first, stop)

    in_steps("robust cover", len(pairs.spare), "pairs", step, most=4096)
    return forests.parent[: forests.counts.vertices], forests.point[: forests.counts.vertices]


@kernel
def _place_all(
    tree: Clusters, pairs: _ClusterPairs, forests: _Forests, first: int, stop: int
) -> int:
    """Give each pair a root in the first colour that fits, and return where that stopped.

    It stops early when there is no room for another colour.
    """
    for i in range(first, stop):
        if forests.counts.colours == forests.top.shape[1]:
            return i
        a, b = tree.cluster[pairs.clusters[i, 0]], tree.cluster[pairs.clusters[i, 1]]
        xs, ys = tree.point[a.first : a.end], tree.point[b.first : b.end]
        colour = _first_fit(forests, xs, ys, pairs.spare[i])
        forests.counts.colours = max(forests.counts.colours, colour + 1)
        _add_root(forests, colour, xs, ys, pairs.width[i])
    return stop


@helper
def _first_fit(forests: _Forests, xs: Rows, ys: Rows, spare: float) -> int:
    """Return the first colour in which joining xs and ys costs at most `spare`, or a new one.

    Each end climbs its subtree and strays from itself by as much; the relay strays twice.
    """
    for colour in range(forests.counts.colours):
        if 4 * _root_climb(forests, colour, ys[0]) <= spare:
            one = _worst_climb(forests, colour, xs, spare / 4)
            other = one if one == np.inf else _worst_climb(forests, colour, ys, spare / 4)
            if 2 * (one + other + max(one, other)) <= spare:
                return colour
    return forests.counts.colours


@helper
def _worst_climb(forests: _Forests, colour: int, points: Rows, enough: float) -> float:
    """Return the highest climb of the roots above the points, or infinity if over `enough`.

    Neighbours share subtrees, so long strides come soonest upon one that is too high.
    """
    worst, stride = 0.0, 1 + len(points) // 16
    for offset in range(stride):
        for i in range(offset, len(points), stride):
            worst = max(worst, _root_climb(forests, colour, points[i]))
            if worst > enough:
                return np.inf
    return worst


@helper
def _root_climb(forests: _Forests, colour: int, point: int) -> float:
    root = _root(forests, colour, point)
    return forests.climb[root] if root >= 0 else 0.0


@helper
def _root(forests: _Forests, colour: int, point: int) -> int:
    """Return the root above a point in this colour, or -1 if the point is not in it yet."""
    top = forests.top[point, colour]
    while top >= 0 and forests.parent[top] >= 0:
        top = forests.parent[top]
    return top


@helper
def _add_root(forests: _Forests, colour: int, xs: Rows, ys: Rows, width: float) -> None:
    """Put a new root over the subtrees that hold xs and ys in this colour."""
    for points in xs, ys:
        for point in points:
            if forests.top[point, colour] < 0:
                forests.top[point, colour] = _new_vertex(forests, point)
    root, below = _new_vertex(forests, -1), 0.0
    for points in xs, ys:
        for point in points:
            child = _root(forests, colour, point)
            if child != root:
                forests.parent[child] = root
                below = max(below, forests.climb[child])
            forests.top[point, colour] = root
    forests.climb[root] = width + 3 * below


@helper
def _new_vertex(forests: _Forests, point: int) -> int:
    vertex = forests.counts.vertices
    forests.parent[vertex], forests.point[vertex], forests.climb[vertex] = -1, point, 0.0
    forests.counts.vertices += 1
    return vertex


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
