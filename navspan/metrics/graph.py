"""Weighted graphs, such as road networks."""

import copy
import json
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, LimitError, NavspanWarning
from navspan.geometry.crs import crs_of
from navspan.graphs.dijkstra import sparse_matrix
from navspan.graphs.pairs import pair_distances
from navspan.hubs.labelling import GraphLabels, Labeller
from navspan.hubs.lists import HubLists, label_distances
from navspan.metrics.ids import checked_ids
from navspan.metrics.keeping import KeptLinks, RowDetails, kept_links, restored_links
from navspan.metrics.linked import LinkedMetric
from navspan.metrics.listing import Arcs
from navspan.metrics.networkx import NetworkxEdges, node_places
from navspan.metrics.own_links import OwnLinks, straight_links
from navspan.metrics.placing import LinkPlacer
from navspan.metrics.repairs import both_ways_notes
from navspan.support.arrays import (
    Array,
    Edges,
    Floats,
    Indices,
    Rows,
    Weights,
    as_floats,
    as_integers,
    as_rows,
    check_weights,
    distinct_edges,
    frozen,
    pair_keys,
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
        also: further weights of the edges by name, which can be added up along a route.

    Raises:
        InputError: for a row out of range, or a weight that is negative or not finite.

    Cost: sorting the edges. The first distance builds hub labels, and then each merges two of them.
    Where those would be too large, each distance takes a search.

    >>> Graph([0, 1], [1, 2], [0, 1], ids="abc").distances([0], [2])
    array([1.])
    """

    kind = "graph"
    _labels: HubLists | None = None  # exact ones
    _labels_refused = False
    _last_labeller: Labeller | None = None
    _ordered_labeller: Labeller | None = None  # of a copy that an update has made
    #: A column for each of `also`, with a row for each edge; and their names as JSON.
    _also: Floats | None = None
    _also_names = ""
    #: The fields of `KeptLinks`, where the input's own links are more than the edges.
    _own_ends: Rows | None = None
    _own_weights: Floats
    _own_start: Indices | None = None
    _own_bends: Floats | None = None
    _own_names: Array | None = None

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
        also: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        tails, heads = as_integers(u, "u"), as_integers(v, "v")
        lengths = as_floats(weight, "weight")
        if len(tails) != len(heads):
            raise InputError(f"u has {len(tails)} rows but v has {len(heads)}")
        check_weights(lengths, len(tails))
        names = None if ids is None else list(ids)
        count = _implied_count(tails, heads) if names is None else len(names)
        self.ids = checked_ids(names, count)
        self.directed = bool(directed)
        tails, heads = as_rows(tails, count, "u"), as_rows(heads, count, "v")
        edges = distinct_edges(tails, heads, lengths, self.directed)
        self._u, self._v, self._weight = map(frozen, edges)
        self._set_coordinates(coordinates, geographic)
        if also is not None and not isinstance(also, Mapping):
            raise InputError(f"also must map names to weights, and is a {type(also).__name__}")
        if also:
            self._also_names = json.dumps(list(map(str, also)))
            columns = _columns(also, len(tails))
            self._also = frozen(columns[_lightest(tails, heads, lengths, columns, directed)])

    @property
    def also(self) -> dict[str, Floats]:
        """Each second weight by its name, in the order of `edges`.

        >>> Graph([0], [1], [7], also={"toll": [2]}).also
        {'toll': array([2.])}
        """
        names = json.loads(self._also_names or "[]")
        columns = np.reshape(() if self._also is None else self._also, (len(self._u), len(names)))
        return dict(zip(names, columns.T, strict=True))

    def _edges_as_links(self) -> OwnLinks:
        also = np.empty((len(self._u), 0)) if self._also is None else self._also
        return straight_links(*self.edges(), also.reshape(len(self._u), len(self.also)))

    def _keep_links(self, arcs: Arcs, details: RowDetails) -> list[str]:
        """Keep the arcs that a new graph was made of as its own links, and return any notes."""
        edges = self._edges_as_links()
        kept, notes = kept_links(edges, self.directed, self.coordinates, arcs, details)
        if kept is not None:
            self._own_ends, self._own_weights = kept.ends, kept.weights
            self._own_start, self._own_bends, self._own_names = kept.start, kept.bends, kept.names
        return notes

    @cached_property
    def _own_links(self) -> OwnLinks:
        """The links as the input lists them, or else the edges, drawn straight."""
        if self._own_ends is None:
            return self._edges_as_links()
        kept = KeptLinks(
            self._own_ends, self._own_weights, self._own_start, self._own_bends, self._own_names
        )
        return restored_links(self._edges_as_links(), kept)

    def _links_between(self, u: Rows, v: Rows) -> Indices:
        """Return the index in `_own_links` of the link that each edge from u to v stands for.

        In an undirected graph that link may run from v to u. The result is -1 where no edge is.
        """
        keys, link = self._link_of_arc
        wanted = pair_keys(np.asarray(u, np.int64), np.asarray(v, np.int64), True)
        found = keys.searchsorted(wanted)
        return np.where(keys[found] == wanted, link[found], -1)

    @cached_property
    def _link_of_arc(self) -> tuple[Indices, Indices]:
        """The sorted keys of the edges in each direction, and their links.

        Of links that are alike, one that runs in that direction counts. The last key is beyond all.
        """
        links = self._own_links
        u, v, link = links.u, links.v, np.arange(len(links.u))
        if not self.directed:
            u, v, link = np.concatenate([u, v]), np.concatenate([v, u]), np.tile(link, 2)
        best = _lightest(u, v, links.weight[link], links.also[link], True)
        keys = pair_keys(u[best], v[best], True)
        return np.append(keys, np.iinfo(np.int64).max), np.append(link[best], -1)

    @cached_property
    def _link_placer(self) -> LinkPlacer:
        return LinkPlacer(self)

    def _second_weights(self, name: str) -> tuple[Weights, Weights]:
        """Return a second weight twice: in the order of each adjacency of `_both_ways`."""
        matrix = sparse_matrix(len(self), self._u, self._v, self.also[name], self.directed)
        return matrix.sorted_indices().data, matrix.T.tocsr().sorted_indices().data

    @classmethod
    def from_scipy(
        cls, matrix: Any, ids: Iterable[Any] | None = None, *, directed: bool = False
    ) -> Self:
        """Make a graph from a sparse adjacency matrix.

        Args:
            matrix: a square sparse array. Every stored entry is an edge, stored zeros included.
            ids: a distinct id for each row. The default is the row numbers.
            directed: whether an entry leads only from its row to its column. If not, a warning says
                what counting both ways changes in an array that is not symmetric.

        Returns:
            The graph.

        Raises:
            InputError: if the array is dense or not square, or has a negative entry.

        >>> from scipy.sparse import csr_array
        >>> Graph.from_scipy(csr_array([[0, 7], [7, 0]])).distances([0], [1])
        array([7.])
        """
        from scipy.sparse import issparse

        if not issparse(matrix) or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError("expected a square scipy sparse array; for a dense one use Matrix")
        entries = matrix.tocoo()
        names = range(matrix.shape[0]) if ids is None else checked_ids(ids, matrix.shape[0])
        metric = cls(entries.row, entries.col, entries.data, names, directed=directed)
        arcs = entries.row, entries.col, as_floats(entries.data, "weight")
        notes = [] if directed else both_ways_notes(arcs, len(metric), "directed=True")
        if notes:
            warnings.warn("; ".join(notes), NavspanWarning, stacklevel=2)
        return metric

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        weight: str = "weight",
        directed: bool = False,
        *,
        also: Sequence[str] = (),
        rows: str | None = None,
    ) -> Self:
        """Make a graph from any NetworkX graph. One warning lists whatever was repaired.

        Args:
            graph: its nodes become the ids, and bring their coordinates.
            weight: the attribute that holds an edge's length. If no edge has the default one, each
                counts 1.
            directed: whether to follow the directions of the edges, and attributes such as
                `oneway`. If not, every edge counts both ways.
            also: the attributes that hold second weights.
            rows: "arcs" if each direction of a two-way street has an edge of its own, or "edges" if
                one edge stands for both. The default is to judge by the edges.

        Returns:
            The graph.

        Raises:
            InputError: if an edge lacks a weight that is asked for, or has one that is no length.

        >>> import networkx
        >>> Graph.from_networkx(networkx.path_graph("abc")).distances([0], [2])
        array([2.])
        """
        if not hasattr(graph, "is_multigraph"):
            raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
        if rows not in (None, "arcs", "edges"):
            raise InputError(f"rows must be 'arcs' or 'edges', not {rows!r}")
        reader = NetworkxEdges(graph, weight, [also] if isinstance(also, str) else list(also))
        arcs, directed = reader.read(directed, rows)
        coordinates, geographic = node_places(graph)
        metric = cls(
            *arcs.edges,
            graph,
            coordinates=coordinates,
            geographic=geographic,
            directed=directed,
            also=arcs.also,
        )
        reader.notes += metric._keep_links(arcs, reader.details())
        metric.crs = crs_of(graph.graph.get("crs"), coordinates, geographic)
        if reader.notes:
            warnings.warn("; ".join(reader.notes), NavspanWarning, stacklevel=2)
        return metric

    def edges(self) -> Edges:
        return self._u, self._v, self._weight

    def _labeller(self, max_edges: int) -> Labeller:
        """Return what makes its hub labels. Builds under the same limit share its work."""
        if self._ordered_labeller is not None:
            return self._ordered_labeller
        if self._last_labeller is None or self._last_labeller.max_edges != max_edges:
            self._last_labeller = Labeller(self._sparse, self.directed, self._passable, max_edges)
        return self._last_labeller

    def _hub_labels(self, stretch: float, max_edges: int, goal: float = math.inf) -> GraphLabels:
        """Return labels within the stretch, as `Labeller.labels` does. Exact ones are kept."""
        labels = self._labeller(max_edges).labels(stretch, goal)
        if labels.stretch == 1:
            self._labels = labels.lists
        return labels

    def _with_hub_order(self, order: Rows, max_edges: int) -> Self:
        """Return a copy whose hub lists take the hubs in this order. This graph is left alone."""
        twin = copy.copy(self)
        labeller = Labeller(self._sparse, self.directed, self._passable, max_edges, order)
        twin._ordered_labeller = labeller  # noqa: SLF001
        return twin

    def _root_distances(self, root: Indices) -> Weights:
        """Search from the roots. That costs less than building hub lists for a reopened graph."""
        others = root != np.arange(len(self))  # a lone root may still reach the others' trees
        if not others.any():
            return np.zeros(len(self))
        return np.where(others, self._searched(np.unique(root[others]), min_only=True), 0)

    def _prepare(self) -> None:
        if self._labels is None and not self._labels_refused:
            try:
                self._hub_labels(1.0, default_max_edges(len(self)))
            except LimitError:
                self._labels_refused = True

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        if self._labels is None:
            out[:] = self._searched_distances(u, v)
        else:
            label_distances(self._labels, u, v, out)

    def _searched_distances(self, u: Rows, v: Rows) -> Weights:
        """Return true distances by searches, whether or not it has exact labels."""
        if not self.directed:  # so that a pair has the same sum both ways
            u, v = np.minimum(u, v), np.maximum(u, v)
        return pair_distances(self._both_ways, self._passable, u, v)


def _columns(also: Mapping[str, ArrayLike], count: int) -> Floats:
    """Check the second weights, and return them as a table with a row for each edge."""
    columns = [as_floats(values, f"also[{name!r}]") for name, values in also.items()]
    for name, column in zip(also, columns, strict=True):
        if column.shape != (count,) or not (np.abs(column) < 1e290).all():
            raise InputError(f"also[{name!r}] must have a finite number for each of {count} edges")
    return np.column_stack(columns)


def _lightest(u: Rows, v: Rows, weight: Weights, values: Floats, directed: bool) -> Indices:
    """Return the indices of the edges that `distinct_edges` keeps, in its order.

    Of parallel edges that are equally light, the first with the least `values` counts.
    """
    key = pair_keys(u, v, directed)
    order = np.lexsort((*values.T[::-1], weight, key))
    order = order[(u != v)[order]]  # without the loops
    is_first_of_pair = np.diff(key[order], prepend=-1) != 0
    return order[is_first_of_pair]


def _implied_count(u: Rows, v: Rows) -> int:
    """Return the number of vertices of a graph without ids: its largest row, plus one."""
    count = max(int(u.max()), int(v.max()), 0) + 1 if len(u) else 0
    if count > max(_MOST_IMPLIED_VERTICES, 2 * len(u)):
        raise LimitError(f"an edge names row {count - 1:,}: number the rows from 0, and give ids")
    return count
