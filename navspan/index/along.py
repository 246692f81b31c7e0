"""A second weight along the routes, such as the kilometres of the fastest ones."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from navspan.errors import InputError
from navspan.graphs.lookup import walk_weights
from navspan.hubs.routes import Routes
from navspan.metrics import Graph
from navspan.support.arrays import DistanceTable, Offsets, Rows, Weights, frozen, starts

if TYPE_CHECKING:
    from navspan.index.base import Index

_TRACED = 2000  # routes at a time


class Along:
    """The sums of one second weight over the walks which `Spanner.expand` gives.

    With `routes`, most sums are read from the hub lists, which leave NaN for the others.
    Only those others are added up along their walks.
    """

    def __init__(self, index: "Index", routes: Routes | None, name: str) -> None:
        graph = index.metric
        if not isinstance(graph, Graph):
            raise _no_second_weight(name, "none", "only a graph has one")
        if name not in graph.also:
            known = ", ".join(map(repr, graph.also)) or "none"
            raise _no_second_weight(name, known, "load a graph with --also")
        weights = graph._second_weights(name)
        self._index = index
        self._routes = routes
        self._arcs = graph._both_ways[0]._replace(weight=frozen(weights[0]))
        self._entry_sums = routes.entry_sums(weights) if routes else None

    def pairs(self, u: Rows, v: Rows) -> Weights:
        """Return the sum along the route from each u to its v."""
        return self.of_paths(self._index.path_rows(u, v))

    def of_paths(self, stops: Rows) -> Weights:
        """Return the sum along the route of each padded path of the index."""
        if self._routes and self._entry_sums is not None:
            sums = self._routes.sums_along(stops, self._entry_sums)
        else:
            sums = np.full(len(stops), np.nan)
        unknown = np.flatnonzero(np.isnan(sums))
        for first in range(0, len(unknown), _TRACED):
            some = unknown[first : first + _TRACED]
            sums[some] = self.of_walks(*self._index.walks(stops[some]))
        return sums

    def table(self, sources: Rows, targets: Rows) -> Iterator[DistanceTable]:
        """Yield the sums from each source to each target, for some sources at a time."""
        first = 0
        for block in self._index.table_along(sources, targets, self._entry_sums):
            unknown = np.isnan(block)
            if unknown.any():
                row, column = np.nonzero(unknown)
                block[unknown] = self.pairs(frozen(sources[first + row]), frozen(targets[column]))
            first += len(block)
            yield block

    def of_walk(self, rows: list[int]) -> float:
        return float(self.of_padded_walks(np.array([rows]))[0])

    def of_padded_walks(self, rows: Rows) -> Weights:
        return self.of_walks(starts((rows >= 0).sum(axis=1)), rows[rows >= 0])

    def of_walks(self, start: Offsets, rows: Rows) -> Weights:
        return walk_weights(self._arcs, start, rows)


def _no_second_weight(name: str, known: str, cure: str) -> InputError:
    return InputError(f"there is no second weight {name!r}; it has {known}: {cure}")
