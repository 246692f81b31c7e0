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
from navspan.metrics import Metric, Tree
from navspan.metrics.ids import Id
from navspan.spanner import Path, Spanner
from navspan.spanner.walks import padded, searched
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
        kind: path, paths, spt, mst, slt or sparsified.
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
        """One Path, a list of them, or what `Spanner.paths` returns. The order is kept."""
        rows = _padded_rows(spanner, paths)
        listed = paths if isinstance(paths, list | tuple) else [paths]
        on_links = any(getattr(path, "expanded", False) for path in listed)
        found = _along(rows, lambda u, v: weights_on(spanner, u, v, on_links))
        mark = {"expanded": True} if on_links else {}
        if isinstance(paths, Path):
            ends = {"source": paths.ids[0], "target": paths.ids[-1]}
            return cls(spanner.metric, "path", ends | mark, *found)._routed_by(spanner)
        return cls(spanner.metric, "paths", {"pairs": len(rows), **mark}, *found)._routed_by(
            spanner
        )

    @property
    def expanded(self) -> bool:
        """Whether its edges are the input's own links, and not the spanner's."""
        return bool(self.parameters.get("expanded"))

    def edges(self) -> Edges:
        """Rows u and v, and the weight. In an spt or slt, u is the parent of v."""
        return self._edges

    @property
    def weight(self) -> float:
        return float(self._edges[2].sum())

    @property
    def lightness(self) -> float:
        """The weight over that of the metric's minimum spanning forest."""
        least = float(self.metric._spanning_forest[2].sum())
        return self.weight / least if least else 1.0

    def info(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "parameters": self.parameters,
            "edges": len(self._edges[0]),
            "weight": self.weight,
            "stretch": self.stretch,
        }

    def paths(self) -> list[Path | None]:
        """The saved paths in order, with None for a pair that had no path."""
        _, v, weight = (column.tolist() for column in self._edges)
        found: list[Path | None] = []
        end = 0
        for hops, first in self._paths.tolist():
            begin, end = end, end + hops
            rows = [first, *v[begin:end]]
            ids, length = [self.metric.ids[row] for row in rows], sum(weight[begin:end], 0.0)
            path = Path(ids, length, rows, stops=(ids[0], ids[-1]) * self.expanded)
            found.append(path if first >= 0 else None)
        return found

    @property
    def path_index(self) -> Indices:
        """For each saved path: the number of its edges, and its first row or -1."""
        return self._paths

    def steps(self) -> dict[str, Indices]:
        """For paths: which one each edge is on, and which step of it, both from 0."""
        hops = self._paths[:, 0]
        return {"path": owners(starts(hops)), "step": ranks_within(hops)} if len(hops) else {}

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_index"}

    def _routed_by(self, spanner: Spanner) -> Self:
        """Let `expand` take its routes from the index, in place of searches."""
        vars(self)["_index"] = spanner._index
        return self

    def expand(self) -> "Subgraph":
        """The same on the input's own links. A tree stays a tree, and gets no deeper or heavier."""
        metric, parameters = self.metric, {**self.parameters, "expanded": True}
        routes = vars(self)["_index"].routes if "_index" in vars(self) else None
        if len(self._paths):
            stops = padded(metric, self.paths())
            start, rows = routes.walks(stops) if routes else searched(metric, stops, NOBODY)
            ways = np.full((len(stops), max(1, np.diff(start).max())), -1, np.int32)
            ways[np.arange(ways.shape[1]) < np.diff(start)[:, None]] = rows
            return Subgraph(metric, self.kind, parameters, *_along(ways, metric._link_weights))
        a, b = (routes.links_of if routes else metric._walked_links)(*self._edges[:2])
        u, v, weight = distinct_edges(a, b, metric._link_weights(a, b), metric.directed)
        if self.kind == "mst":
            u, v, weight = kruskal(len(metric), u, v, weight)
        if self.kind in ("spt", "slt"):  # u is the parent, so the roots are those that are never v
            tops = np.setdiff1d(self._edges[0], self._edges[1])
            parent, above = rooted_at((u, v, weight), len(metric), tops, metric.directed)
            v = places(parent >= 0)
            u, weight = parent[v], above[v]
        return Subgraph(metric, self.kind, parameters, (u, v, weight), self.stretch)

    def as_tree(self, root: Id | None = None) -> Tree:
        """The edges as a tree metric over the same points, if they have no cycle."""
        root = self.parameters.get("root") if root is None else root
        return Tree._on_points_of(self.metric, self._edges, root)


def weights_on(spanner: Spanner, u: Rows, v: Rows, on_links: bool) -> Weights:
    """The weights of these edges, which must be the spanner's or else its input's."""
    weight = (
        spanner.metric._link_weights(u, v) if on_links else edge_weights(spanner._index.arcs, u, v)
    )
    if len(missing := np.flatnonzero(np.isnan(weight) | (u == v))):
        a, b = spanner.ids[u[missing[0]]], spanner.ids[v[missing[0]]]
        what = "a link of this spanner's input" if on_links else "an edge of this spanner"
        raise InputError(f"{a!r} to {b!r} is not {what}")
    return weight


def _along(rows: Rows, weigh: Callable[[Rows, Rows], Weights]) -> tuple[Edges, None, Indices]:
    """The last three fields of a subgraph of these padded paths."""
    hop = rows[:, 1:] >= 0
    u, v = rows[:, :-1][hop], rows[:, 1:][hop]
    index = np.column_stack([hop.sum(axis=1), rows[:, 0]]).astype(np.int32)
    return (frozen(u), frozen(v), frozen(weigh(u, v))), None, index


def _padded_rows(spanner: Spanner, paths: Any) -> Rows:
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
    return float((length[true > 0] / true[true > 0]).max(initial=1))
