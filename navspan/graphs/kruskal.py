"""Minimum spanning forests of edge lists. Unlike scipy's, this keeps edges of weight zero."""

import numpy as np

from navspan.support.arrays import (
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    frozen,
)
from navspan.support.jit import helper, kernel


@helper
def find(leader: Indices, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@helper
def unite(leader: Indices, a: int, b: int) -> bool:
    """Join two sets, and say whether they were apart."""
    a, b = find(leader, a), find(leader, b)
    leader[max(a, b)] = min(a, b)
    return a != b


def kruskal(count: int, u: Rows, v: Rows, weight: Weights) -> Edges:
    order = np.argsort(weight, kind="stable")
    taken = np.zeros(len(order), np.bool_)
    leader = np.arange(count, dtype=np.int32)
    _take(leader, frozen(u[order], np.int32), frozen(v[order], np.int32), taken)
    kept = order[taken]
    return u[kept], v[kept], weight[kept]


@kernel
def _take(leader: Indices, u: Rows, v: Rows, taken: Mask) -> None:
    for i in range(len(u)):
        taken[i] = unite(leader, u[i], v[i])
