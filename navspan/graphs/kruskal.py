"""Minimum spanning forests of edge lists. Unlike scipy's, this keeps edges of weight zero."""

import numpy as np

from navspan.support.arrays import Array, Edges, frozen
from navspan.support.jit import helper, kernel


@helper
def find(leader: Array, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@helper
def unite(leader: Array, a: int, b: int) -> bool:
    """Join two sets, and say whether they were apart."""
    a, b = find(leader, a), find(leader, b)
    leader[max(a, b)] = min(a, b)
    return a != b


def kruskal(count: int, u: Array, v: Array, weight: Array) -> Edges:
    order = np.argsort(weight, kind="stable")
    taken = np.zeros(len(order), np.bool_)
    leader = np.arange(count, dtype=np.int32)
    _take(leader, frozen(u[order], np.int32), frozen(v[order], np.int32), taken)
    kept = order[taken]
    return u[kept], v[kept], weight[kept]


@kernel
def _take(leader: Array, u: Array, v: Array, taken: Array) -> None:
    for i in range(len(u)):
        taken[i] = unite(leader, u[i], v[i])
