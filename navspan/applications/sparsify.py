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
    """Replace each edge of any graph on the points by its path in the spanner (Theorem 5.3).

    The stretch and the weight grow by at most the spanner's stretch, and the result has no more
    edges than the spanner.

    Args:
        spanner: whose edges to use.
        u, v: the rows at the two ends of each edge.

    Returns:
        A `Subgraph` of the kind "sparsified", with each edge of those paths once.

    Raises:
        InputError: for a row out of range, or an edge between two components.

    Cost: one query for each edge.

    >>> spanner = build(Points([0, 1, 3, 6], ids="abcd"), stretch=1)
    >>> sparsify(spanner, [0], [3]).weight
    6.0
    """
    expect(spanner, Spanner)
    spanner.metric._need_symmetry("sparsification")
    first, second = spanner.metric._query_pairs(u, v)
    first, second, true = distinct_edges(first, second, spanner.metric.distances(first, second))
    if np.isinf(true).any():
        a, b = (spanner.ids[rows[true.argmax()]] for rows in (first, second))
        raise InputError(f"{a!r} and {b!r} are not connected, so no edge can join them")
    edges, length = union_of_paths(spanner, first, second)
    given = {"given_edges": len(true), "given_weight": float(true.sum())}
    return Subgraph(spanner.metric, "sparsified", given, edges, worst_ratio(length, true))


def union_of_paths(spanner: Spanner, u: Rows, v: Rows) -> tuple[Edges, Weights]:
    """Return the distinct edges on these pairs' paths, and the length of each path."""
    rows, legs, length = spanner._navigate(u, v)
    hop = rows[:, 1:] >= 0
    return distinct_edges(rows[:, :-1][hop], rows[:, 1:][hop], legs[hop]), length
