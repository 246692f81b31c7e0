"""Results that are made of spanner edges, and that a store can keep beside their spanner."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from navspan.errors import InputError
from navspan.graphs.kruskal import kruskal
from navspan.graphs.lookup import edge_weights
from navspan.graphs.rooted import rooted_at
from navspan.index.base import NOBODY
from navspan.index.walks import searched
from navspan.metrics import Metric, Tree
from navspan.metrics.ids import Id
from navspan.spanner import Path, Spanner
from navspan.spanner.walks import padded
from navspan.support.arrays import (
    Edges,
    Indices,
    Rows,
    Weights,
    as_rows,
    distinct_edges,
    frozen,
    owners,
    places,
    ranks_within,
    starts,
)


@dataclass(frozen=True, eq=False, repr=False)
class Subgraph:
    """Edges of a spanner, as an application returns them or `from_paths` collects them.

    Args:
        metric: the points.
        kind: path, paths, spt, mst, slt, sparsified or set.
        parameters: what it was computed with, such as its root.
        stretch: as measured from the root, or over the given edges of a sparsified graph.

    Raises:
        InputError: from `from_paths` for a hop that is no edge, and from `as_tree` for a cycle.

    Cost: `lightness` computes the metric's MST once. The rest is linear in the edges.

    >>> spanner = build(Points([0, 1, 3, 6], ids="abcd"), stretch=1)
    >>> Subgraph.from_paths(spanner, spanner.path("a", "d")).weight
    6.0
    """

    metric: Metric
    kind: str
    parameters: dict[str, Any]
    _edges: Edges
    #: As measured: from the root for spt and slt, and over the given edges for sparsified.
    stretch: float | None = None
    #: For paths, whose edges are in order: the number of edges of each, and its first row or -1.
    _paths: Indices = field(default_factory=lambda: np.empty((0, 2), np.int32))

    def __repr__(self) -> str:
        return f"<Subgraph {self.kind}: {len(self._edges[0]):,} edges of weight {self.weight:g}>"

    @classmethod
    def from_paths(cls, spanner: Spanner, paths: Any) -> Self:
        """Collect paths as a subgraph, in their order.

        Args:
            spanner: the spanner that gave them.
            paths: one `Path`, a list of them, or what `Spanner.paths` returns.

        Returns:
            A subgraph of the kind "path" for one Path, and otherwise "paths".

        Raises:
            InputError: if a hop is no edge of the spanner, or for an expanded path of its input.

        >>> spanner = build(Points([0, 1, 3], ids="abc"), stretch=1)
        >>> Subgraph.from_paths(spanner, spanner.paths([0, 1], [2, 2])).weight
        5.0
        """
        rows = _padded_rows(spanner, paths)
        listed = paths if isinstance(paths, list | tuple) else [paths]
        on_links = any(getattr(path, "expanded", False) for path in listed)
        edges, index = _path_edges(rows, lambda u, v: weights_on(spanner, u, v, on_links))
        parameters: dict[str, Any]
        if isinstance(paths, Path):
            kind = "path"
            parameters = {"source": paths.ids[0], "target": paths.ids[-1]}
        else:
            kind = "paths"
            parameters = {"pairs": len(rows)}
        if on_links:
            parameters["expanded"] = True
        return cls(spanner.metric, kind, parameters, edges, None, index)._routed_by(spanner)

    @property
    def expanded(self) -> bool:
        """Whether its edges are the input's own links, and not the spanner's.

        >>> minimum_spanning_tree(build(Graph([0], [1], [7]))).expand().expanded
        True
        """
        return bool(self.parameters.get("expanded"))

    def edges(self) -> Edges:
        """List the edges.

        Returns:
            Three arrays: the rows u and v, and the weight. In an spt or slt, u is the parent of v.

        >>> u, v, weight = shortest_path_tree(build(Points([0, 7])), 1).edges()
        >>> u.tolist(), v.tolist(), weight.tolist()
        ([1], [0], [7.0])
        """
        return self._edges

    @property
    def weight(self) -> float:
        """The sum of the weights of its edges.

        >>> minimum_spanning_tree(build(Points([0, 7]))).weight
        7.0
        """
        return float(self._edges[2].sum())

    @property
    def lightness(self) -> float:
        """Its weight divided by that of the metric's minimum spanning forest.

        >>> minimum_spanning_tree(build(Points([0, 7]))).lightness
        1.0
        """
        least = float(self.metric._spanning_forest[2].sum())
        return self.weight / least if least else 1.0

    def info(self) -> dict[str, Any]:
        """Return what the subgraph is, and its size.

        Returns:
            A dict of `kind`, `parameters`, `edges`, `weight` and `stretch`.

        >>> minimum_spanning_tree(build(Points([0, 7]))).info()
        {'kind': 'mst', 'parameters': {}, 'edges': 1, 'weight': 7.0, 'stretch': None}
        """
        return {
            "kind": self.kind,
            "parameters": self.parameters,
            "edges": len(self._edges[0]),
            "weight": self.weight,
            "stretch": self.stretch,
        }

    def paths(self) -> list[Path | None]:
        """Return the paths that the subgraph was made from.

        Returns:
            A `Path` for each pair in order, or None if it had no path. A tree gives an empty list.

        >>> spanner = build(Points([0, 1, 3], ids="abc"), stretch=1)
        >>> found = Subgraph.from_paths(spanner, spanner.paths([0, 1], [2, 2]))
        >>> [path.length for path in found.paths()]
        [3.0, 2.0]
        """
        _, v, weight = (column.tolist() for column in self._edges)
        found: list[Path | None] = []
        end = 0
        for hops, first in self._paths.tolist():
            begin, end = end, end + hops
            if first < 0:
                found.append(None)
                continue
            rows = [first, *v[begin:end]]
            ids = [self.metric.ids[row] for row in rows]
            stops = (ids[0], ids[-1]) if self.expanded else ()
            found.append(Path(ids, sum(weight[begin:end], 0.0), rows, stops=stops))
        return found

    @property
    def members(self) -> list[Id]:
        """The ids of a saved set, in their order. For paths, these are their first points.

        >>> spanner = build(Points([0, 7], ids="ab"))
        >>> Subgraph.from_paths(spanner, spanner.path("b", "b")).members
        ['b']
        """
        return [self.metric.ids[row] for row in self._paths[:, 1].tolist() if row >= 0]

    @property
    def path_index(self) -> Indices:
        """For each path: the number of its edges, and its first row or -1 if there was no path.

        >>> spanner = build(Points([0, 7]))
        >>> Subgraph.from_paths(spanner, spanner.paths([0, 1], [1, 0])).path_index.tolist()
        [[1, 0], [1, 1]]
        """
        return self._paths

    def steps(self) -> dict[str, Indices]:
        """Say where each edge is among the paths.

        Returns:
            Two arrays by name, both counted from 0: the `path` that each edge is on, and which
            `step` of it the edge is. The dict is empty if the subgraph is not made of paths.

        >>> spanner = build(Points([0, 7]))
        >>> steps = Subgraph.from_paths(spanner, spanner.paths([0, 1], [1, 0])).steps()
        >>> steps["path"].tolist(), steps["step"].tolist()
        ([0, 1], [0, 0])
        """
        hops = self._paths[:, 0]
        return {"path": owners(starts(hops)), "step": ranks_within(hops)} if len(hops) else {}

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_index"}

    def _routed_by(self, spanner: Spanner) -> Self:
        """Let `expand` take its routes from the index, in place of searches."""
        vars(self)["_index"] = spanner._index
        return self

    def expand(self) -> "Subgraph":
        """Replace each edge by its walk over the input's own links.

        Returns:
            A new subgraph of the same kind. A tree stays a tree, and gets no deeper or heavier.

        >>> spanner = build(Graph([0, 1], [1, 2], [1, 2], ids="abc"))
        >>> Subgraph.from_paths(spanner, spanner.path("a", "c")).expand().paths()[0].ids
        ['a', 'b', 'c']
        """
        metric = self.metric
        parameters = {**self.parameters, "expanded": True}
        index = vars(self).get("_index")
        if len(self._paths):
            stops = padded(metric, self.paths())
            start, rows = index.walks(stops) if index else searched(metric, stops, NOBODY)
            sizes = np.diff(start)
            walks = np.full((len(stops), max(1, sizes.max())), -1, np.int32)
            walks[np.arange(walks.shape[1]) < sizes[:, None]] = rows
            edges, path_index = _path_edges(walks, metric._link_weights)
            return Subgraph(metric, self.kind, parameters, edges, None, path_index)
        tails, heads, _ = self._edges
        a, b = index.walked_links(tails, heads) if index else metric._walked_links(tails, heads)
        u, v, weight = distinct_edges(a, b, metric._link_weights(a, b), metric.directed)
        if self.kind == "mst":
            u, v, weight = kruskal(len(metric), u, v, weight)
        if self.kind in ("spt", "slt"):  # u is the parent, so the roots are those that are never v
            tops = np.setdiff1d(tails, heads)
            parent, above = rooted_at((u, v, weight), len(metric), tops, metric.directed)
            v = places(parent >= 0)
            u, weight = parent[v], above[v]
        return Subgraph(metric, self.kind, parameters, (u, v, weight), self.stretch)

    def as_tree(self, root: Id | None = None) -> Tree:
        """Turn the edges into a tree metric over the same points.

        Args:
            root: the id from which it hangs. The default is the subgraph's own root, if it has one.

        Returns:
            The `Tree`.

        Raises:
            InputError: if the edges have a cycle.

        >>> minimum_spanning_tree(build(Points([0, 7], ids="ab"))).as_tree("b").parent.tolist()
        [1, -1]
        """
        root = self.parameters.get("root") if root is None else root
        return Tree._on_points_of(self.metric, self._edges, root)


def weights_on(spanner: Spanner, u: Rows, v: Rows, on_links: bool) -> Weights:
    """Return the weights of these edges of the spanner, or with `on_links` of its input."""
    if on_links:
        weight = spanner.metric._link_weights(u, v)
    else:
        weight = edge_weights(spanner._index.arcs, u, v)
    missing = np.flatnonzero(np.isnan(weight) | (u == v))
    if len(missing):
        a, b = spanner.ids[u[missing[0]]], spanner.ids[v[missing[0]]]
        what = "a link of this spanner's input" if on_links else "an edge of this spanner"
        raise InputError(f"{a!r} to {b!r} is not {what}")
    return weight


def _path_edges(rows: Rows, weigh: Callable[[Rows, Rows], Weights]) -> tuple[Edges, Indices]:
    """Return the edges of these padded paths in order, and their `Subgraph.path_index`."""
    hop = rows[:, 1:] >= 0
    u, v = rows[:, :-1][hop], rows[:, 1:][hop]
    index = np.column_stack([hop.sum(axis=1), rows[:, 0]]).astype(np.int32)
    return (frozen(u), frozen(v), frozen(weigh(u, v))), index


def _padded_rows(spanner: Spanner, paths: Any) -> Rows:
    """Turn anything that `from_paths` takes into a table of rows, padded with -1."""
    if isinstance(paths, tuple) and len(paths) == 2 and isinstance(paths[0], np.ndarray):
        paths = paths[0]
    if isinstance(paths, np.ndarray) and paths.ndim == 2 and paths.shape[1]:
        as_rows(paths[paths != -1], len(spanner), "paths")
        return paths.astype(np.int32)
    paths = [paths] if isinstance(paths, Path) else paths
    if not isinstance(paths, list | tuple) or not all(isinstance(x, Path | None) for x in paths):
        raise InputError("expected a Path, a list of them, or the result of Spanner.paths")
    return padded(spanner.metric, paths)


def worst_ratio(length: Weights, true: Weights) -> float:
    """Return the greatest stretch among the pairs that are apart, and at least 1."""
    return float((length[true > 0] / true[true > 0]).max(initial=1))
