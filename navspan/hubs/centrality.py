"""A quick order of hubs for graphs without small separators, such as social ones.

A contraction is slow on those, and gains nothing. Here a vertex ranks by its degree, and by its
descendants in a few shortest-path trees from random roots.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import (
    Adjacency,
    Search,
    dequeue,
    enqueue,
    has_one_weight,
    new_search,
    reset,
    searches_within,
)
from navspan.support.arrays import Counts, Rows, frozen
from navspan.support.jit import kernel

_LEAST_VERTICES = 4000  # below which a contraction is quick on any graph
_LEAST_DEGREE = 3  # on average; a sparser graph is nearly a forest, which contracts well
_LEAST_REACHED = 256  # by a tree that is to tell anything about the graph
_SCANNED_ARCS = 3e7  # by all the trees
_FEWEST_TREES, _MOST_TREES = 6, 24
_LEAF_SCORE = 0.3  # so that the degree ranks the vertices that no sampled path passes


class _SearchTree(NamedTuple):
    search: Search
    settled: Rows  # the vertices that it reaches, nearest first
    parent: Rows
    descendants: Counts


def is_small_world(graph: Adjacency) -> bool:
    """Return whether shortest paths among n vertices have at most log2(n) links on average."""
    count = len(graph.start) - 1
    if count < _LEAST_VERTICES or len(graph.target) < _LEAST_DEGREE * count:
        return False
    tree, breadth_first = _new_tree(graph), has_one_weight(graph)
    trees = []
    for root in np.random.default_rng(0).integers(count, size=3).tolist():
        reached = tree.settled[: _grow(graph, breadth_first, root, tree)]
        trees.append((len(reached), tree.descendants[reached].mean()))  # which is the mean depth
    size, depth = max(trees)
    return size >= _LEAST_REACHED and bool(depth <= np.log2(size))


def central_order(graph: Adjacency) -> Rows:
    """Return the vertices, the most central first."""
    count = len(graph.start) - 1
    tree, breadth_first = _new_tree(graph), has_one_weight(graph)
    trees = np.clip(searches_within(graph, _SCANNED_ARCS), _FEWEST_TREES, _MOST_TREES)
    score = np.full(count, _LEAF_SCORE)
    for root in np.random.default_rng(0).integers(count, size=trees).tolist():
        below_root = tree.settled[1 : _grow(graph, breadth_first, root, tree)]
        # The square root keeps the few vertices next to a root from outweighing all other trees.
        score[below_root] += np.sqrt(tree.descendants[below_root]) / trees
    return frozen(np.argsort(-score * np.diff(graph.start), kind="stable"), np.int32)


def _new_tree(graph: Adjacency) -> _SearchTree:
    settled, parent, descendants = np.empty((3, len(graph.start) - 1), np.int32)
    return _SearchTree(new_search(graph), settled, parent, descendants)


@kernel
def _grow(graph: Adjacency, breadth_first: bool, root: int, tree: _SearchTree) -> int:
    """Grow the shortest-path tree of a root, and return the number of its vertices."""
    search, count = tree.search, 0
    size = enqueue(search, 0, root, 0.0, breadth_first)
    while size:
        distance, v, size = dequeue(search, size, breadth_first)
        if distance > search.distance[v]:
            continue
        tree.settled[count], tree.descendants[v] = v, 0
        count += 1
        for arc in range(np.uint64(graph.start[v]), np.uint64(graph.start[v + 1])):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way < search.distance[np.uint32(other)]:
                size = enqueue(search, size, other, way, breadth_first)
                tree.parent[other] = v
    for i in range(count - 1, 0, -1):
        v = tree.settled[i]
        tree.descendants[tree.parent[v]] += tree.descendants[v] + 1
    reset(search)
    return count
