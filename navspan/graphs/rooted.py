"""Passes over a forest given as a parent array, with -1 at each root."""

import numpy as np

from navspan.graphs.dijkstra import sparse_matrix
from navspan.support.arrays import (
    Edges,
    Indices,
    Rows,
    Weights,
    frozen,
)
from navspan.support.jit import kernel


def preorder(parent: Indices) -> Indices:
    """Return the vertices in depth-first order. Those on or under a cycle are missing from it."""
    order = np.empty(len(parent), np.int32)
    child, sibling = np.full((2, len(parent)), -1, np.int32)
    return order[: _preorder(frozen(parent, np.int32), child, sibling, order)]


@kernel
def _preorder(parent: Indices, child: Indices, sibling: Indices, order: Indices) -> int:
    for v in range(len(parent) - 1, -1, -1):
        if parent[v] >= 0:
            sibling[v], child[parent[v]] = child[parent[v]], v
    count = 0
    for root in range(len(parent)):
        v = root if parent[root] < 0 else -1
        while v >= 0:
            order[count] = v
            count += 1
            if child[v] >= 0:
                v = child[v]
                continue
            while v != root and sibling[v] < 0:
                v = parent[v]
            v = sibling[v]
    return count


def depths(parent: Indices, weight: Weights, order: Indices | None = None) -> Weights:
    """Add up the weights from each vertex to its root. `order` has parents before children."""
    total = np.zeros(len(parent))
    order = preorder(parent) if order is None else order
    _sum_down(frozen(parent, np.int32), frozen(weight, np.float64), frozen(order, np.int32), total)
    return total


@kernel
def _sum_down(parent: Indices, weight: Weights, order: Indices, total: Weights) -> None:
    for v in order:
        if parent[v] >= 0:
            total[v] = total[parent[v]] + weight[v]


def roots(parent: Indices) -> Indices:
    """Find the root of each vertex's tree, by pointer doubling."""
    root = np.where(parent < 0, np.arange(len(parent), dtype=parent.dtype), parent)
    while not np.array_equal(above := root[root], root):
        root = above
    return root


def restricted(parent: Indices, kept: Indices) -> Indices:
    """Return the parent array of the vertices `kept`, in that order. A lost parent makes a root."""
    place = np.full(len(parent) + 1, -1, np.int32)  # the spare last cell answers for -1
    place[kept] = np.arange(len(kept), dtype=np.int32)
    return place[parent[kept]]


def rooted_at(
    edges: Edges, count: int, tops: Rows, directed: bool = False
) -> tuple[Indices, Weights]:
    """Return the forest of shortest ways from the tops, as parents and weights.

    A vertex that no top reaches is a root.
    """
    from scipy.sparse.csgraph import dijkstra

    u, v, length = edges
    parent = np.full(count, -1, np.int32)
    if len(tops):
        links = sparse_matrix(count, *edges, directed)
        parent = np.maximum(dijkstra(links, True, tops, True, min_only=True)[1], -1)
    weight = np.zeros(count)
    down = parent[v] == u
    weight[v[down]] = length[down]
    if not directed:
        up = parent[u] == v
        weight[u[up]] = length[up]
    return parent, weight
