"""Sparsification: carry any graph onto the spanner, edge by edge (Theorem 5.3)."""

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.subgraph import Subgraph, worst_ratio
from navspan.errors import InputError, expect
from navspan.spanner import Spanner
from navspan.support.arrays import (
    Edges,
    Rows,
    Weights,
    distinct_edges,
)


def sparsify(spanner: Spanner, u: ArrayLike, v: ArrayLike) -> Subgraph:
    """Replace each edge (u[i], v[i]) of any graph on the points by its path (Theorem 5.3).

    The stretch and the weight grow by at most the spanner's stretch, and the result has no more
    edges than the spanner.
    """
    expect(spanner, Spanner)
    first, second = spanner.metric.query_pairs(u, v)
    first, second, true = distinct_edges(first, second, spanner.metric.distances(first, second))
    if np.isinf(true).any():
        a, b = (spanner.ids[rows[true.argmax()]] for rows in (first, second))
        raise InputError(f"{a!r} and {b!r} are not connected, so no edge can join them")
    edges, length = union_of_paths(spanner, first, second)
    given = {"given_edges": len(true), "given_weight": float(true.sum())}
    return Subgraph(spanner.metric, "sparsified", given, edges, worst_ratio(length, true))


def union_of_paths(spanner: Spanner, u: Rows, v: Rows) -> tuple[Edges, Weights]:
    rows, legs, length = spanner.navigate(u, v)
    hop = rows[:, 1:] >= 0
    return distinct_edges(rows[:, :-1][hop], rows[:, 1:][hop], legs[hop]), length
