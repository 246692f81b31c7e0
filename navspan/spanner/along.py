"""A second weight along the routes, such as the kilometres of the fastest ones."""

from collections.abc import Iterator

import numpy as np

from navspan.errors import InputError
from navspan.graphs.lookup import walk_weights
from navspan.index import Index
from navspan.index.base import NOBODY
from navspan.metrics import Graph
from navspan.spanner.walks import traced
from navspan.support.arrays import DistanceTable, Offsets, Rows, Weights, frozen, starts

_TRACED = 2000  # routes at a time


class Along:
    """Each sum is that over the walk which `Spanner.expand` gives."""

    def __init__(self, index: Index, name: str) -> None:
        graph = index.metric
        if not isinstance(graph, Graph) or name not in graph.also:
            known = ", ".join(map(repr, getattr(graph, "also", ()))) or "none"
            cure = (
                "load a graph with --also" if isinstance(graph, Graph) else "only a graph has one"
            )
            raise InputError(f"there is no second weight {name!r}; it has {known}: {cure}")
        weights, routes = graph._second_weights(name), index.routes
        self._index, self._arcs = index, graph._both_ways[0]._replace(weight=frozen(weights[0]))
        self._sums = routes.entry_sums(weights) if routes else None

    def pairs(self, u: Rows, v: Rows) -> Weights:
        return self.of_paths(self._index.paths(u, v, NOBODY, self._index.hops, legs=False)[0])

    def of_paths(self, stops: Rows) -> Weights:
        routes, out = self._index.routes, np.full(len(stops), np.nan)
        if routes and self._sums is not None:
            out = routes.sums_along(stops, self._sums)
        unsure = np.flatnonzero(np.isnan(out))
        for first in range(0, len(unsure), _TRACED):
            some = unsure[first : first + _TRACED]
            out[some] = self.of_walks(*traced(self._index, stops[some], NOBODY))
        return out

    def of_walk(self, rows: list[int]) -> float:
        return float(self.of_padded_walks(np.array([rows]))[0])

    def of_padded_walks(self, rows: Rows) -> Weights:
        return self.of_walks(starts((rows >= 0).sum(axis=1)), rows[rows >= 0])

    def of_walks(self, start: Offsets, rows: Rows) -> Weights:
        return walk_weights(self._arcs, start, rows)

    def table(self, sources: Rows, targets: Rows) -> Iterator[DistanceTable]:
        first = 0
        for block in self._index.table_along(sources, targets, self._sums):
            if (unsure := np.isnan(block)).any():
                row, column = np.nonzero(unsure)
                block[unsure] = self.pairs(frozen(sources[first + row]), frozen(targets[column]))
            first += len(block)
            yield block
