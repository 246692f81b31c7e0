"""Weighted undirected graphs, such as road networks."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, LimitError, NavspanWarning
from navspan.graphs.hubs import Labels, Sides, label_distances, sides_of
from navspan.graphs.labels import shortest_path_labels
from navspan.metrics.ids import checked_ids
from navspan.metrics.linked import LinkedMetric
from navspan.metrics.networkx import followed_arcs, node_places, weighted_edges
from navspan.metrics.repairs import both_ways_notes, dropped_notes
from navspan.support.arrays import (
    Edges,
    Indices,
    Rows,
    Weights,
    as_floats,
    as_integers,
    as_rows,
    check_weights,
    distinct_edges,
    frozen,
)
from navspan.support.limits import default_max_edges

_MOST_IMPLIED_VERTICES = 50_000_000


class Graph(LinkedMetric):
    """The shortest-path metric of a weighted graph, which may be disconnected.

    Of parallel edges the lightest counts, loops are ignored, and zero is a weight like any other.

    Args:
        u, v, weight: the rows at the two ends of each edge, and its length.
        ids: a distinct id for each vertex. The default is the rows up to the largest one named.
        coordinates: a row for each vertex, for maps. They play no part in distances.
        geographic: whether those are (longitude, latitude).
        directed: whether an edge leads only from u to v, as a one-way street does.

    Raises:
        InputError: for a row out of range, or a weight that is negative or not finite.

    Cost: sorting the edges. The first distance builds hub labels, and then each merges two of them.

    >>> Graph([0, 1], [1, 2], [0, 1], ids="abc").distances([0], [2])
    array([1.])
    """

    kind = "graph"
    _labels: Labels | None = None

    def __init__(
        self,
        u: ArrayLike,
        v: ArrayLike,
        weight: ArrayLike,
        ids: Iterable[Any] | None = None,
        *,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        directed: bool = False,
    ) -> None:
        tails, heads, lengths = (
            as_integers(u, "u"),
            as_integers(v, "v"),
            as_floats(weight, "weight"),
        )
        if len(tails) != len(heads):
            raise InputError(f"u has {len(tails)} rows but v has {len(heads)}")
        check_weights(lengths, len(tails))
        names = None if ids is None else list(ids)
        count = _implied_count(tails, heads) if names is None else len(names)
        self.ids = checked_ids(names, count)
        self.directed, ends = (
            bool(directed),
            (as_rows(tails, count, "u"), as_rows(heads, count, "v")),
        )
        edges = distinct_edges(*ends, lengths, self.directed)
        self._u, self._v, self._weight = map(frozen, edges)
        self._locate(coordinates, geographic)

    @classmethod
    def from_scipy(
        cls, matrix: Any, ids: Iterable[Any] | None = None, *, directed: bool = False
    ) -> Self:
        """Every stored entry of a square sparse array is an edge, stored zeros included."""
        from scipy.sparse import issparse

        if not issparse(matrix) or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError("expected a square scipy sparse array; for a dense one use Matrix")
        entries = matrix.tocoo()
        names = range(matrix.shape[0]) if ids is None else checked_ids(ids, matrix.shape[0])
        return cls(entries.row, entries.col, entries.data, names, directed=directed)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str = "weight", directed: bool = False) -> Self:
        """Any NetworkX graph, with its nodes as ids and their coordinates.

        If no edge has `weight`, each counts 1. The edges of a directed graph count both ways
        unless `directed` is set, which also follows attributes such as `oneway`. One warning lists
        whatever was repaired.
        """
        if not hasattr(graph, "is_multigraph"):
            raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
        repairs: list[str] = []
        u, v, lengths = weighted_edges(graph, weight, repairs)
        coordinates, geographic = node_places(graph)
        arcs, stated = followed_arcs(graph, (u, v, lengths), strict=directed)
        directed = directed and (graph.is_directed() or stated)
        edges = arcs if directed else (u, v, lengths)
        metric = cls(
            *edges, graph, coordinates=coordinates, geographic=geographic, directed=directed
        )
        if (graph.is_directed() or stated) and not directed:
            repairs += both_ways_notes(arcs, len(metric), "directed=True")
        if repairs := repairs + dropped_notes(u, v, lengths, directed):
            warnings.warn("; ".join(repairs), NavspanWarning, stacklevel=2)
        return metric

    def edges(self) -> Edges:
        return self._u, self._v, self._weight

    def hub_labels(self, max_edges: int | None = None) -> Labels:
        """The exact distance oracle, built on first use."""
        if self._labels is None:
            limit = default_max_edges(len(self)) if max_edges is None else max_edges
            self._labels = shortest_path_labels(self.sparse, limit, self.directed, self.passable)
        return self._labels

    def root_distances(self, root: Indices) -> Weights:
        """One search costs less than the labels, which a reopened graph does not have yet."""
        others = root != np.arange(len(self))  # a lone root may still reach the others' trees
        if not others.any():
            return np.zeros(len(self))
        return np.where(others, self._searched(np.unique(root[others]), min_only=True), 0)

    @cached_property
    def _sides(self) -> Sides:
        return sides_of(self.hub_labels())

    def _prepare(self) -> None:
        self._sides  # noqa: B018

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        label_distances(self._sides, u, v, out)


def _implied_count(u: Rows, v: Rows) -> int:
    count = max(int(u.max()), int(v.max()), 0) + 1 if len(u) else 0
    if count > max(_MOST_IMPLIED_VERTICES, 2 * len(u)):
        raise LimitError(f"an edge names row {count - 1:,}: number the rows from 0, and give ids")
    return count
