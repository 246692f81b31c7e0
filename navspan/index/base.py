"""What every index answers. Rows are already checked, and ids are not known here."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from navspan.covers.base import Cover
from navspan.format import ARRAYS, values_of
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.rooted import depths
from navspan.hubs.lists import HubLists
from navspan.hubs.routes import Routes
from navspan.index.arcs import degrees, list_arcs
from navspan.index.navigation import Navigation
from navspan.metrics import Graph, Metric
from navspan.support.arrays import (
    Array,
    Counts,
    DistanceTable,
    Indices,
    Rows,
    Weights,
    frozen,
)
from navspan.support.progress import progress
from navspan.support.threads import in_slices

NOBODY = frozen([], np.int32)
_BLOCK_CELLS = 500_000

#: solve(u, v, rows, legs, length) fills in paths. `legs` has no columns if they are not wanted.
Solve = Callable[[Rows, Rows, Rows, Weights, Weights], None]
#: For some sources: the places of their nearest targets, and the lengths, which may be infinite.
Nearest = tuple[Indices, DistanceTable]


class Climb(NamedTuple):
    """A way up from a point. Every path is a climb from each end to one top."""

    rows: list[int]  # after the point itself, up to the top
    length: float


class Index(ABC):
    #: Whether even the way through a tree's root is within the stretch.
    rooted = True
    _grain = 8192  # pairs, which take about a millisecond

    def __init__(self, metric: Metric, navigation: Navigation | None, hops: int) -> None:
        self.metric, self.hops = metric, hops
        self.relay_class, self.shape = NOBODY, 0
        if navigation is not None:
            self.navigation, cover = navigation, navigation.cover
            self.relay_class, self.shape = cover.relay_class, cover.shape

    def with_metric(self, metric: Metric) -> Self:
        """Return a copy that shares this index's arrays, for a metric with the same distances."""
        twin = copy.copy(self)
        twin.metric = metric
        return twin

    @property
    def cover(self) -> Cover:
        return self.navigation.cover

    @property
    def sizes(self) -> tuple[int, int]:
        """The numbers of trees, and of their vertices."""
        return len(self.cover.forest.root), len(self.cover.forest.tree)

    @property
    def query_cost(self) -> float:
        """Against a merge of two lists."""
        return 1

    @property
    def listing_size(self) -> float:
        """About how many edges `arcs` will make of deputies, beyond those that it holds."""
        return 0

    @abstractmethod
    def _solver(self, pairs: int, dead: Rows) -> Solve: ...

    def paths(
        self, u: Rows, v: Rows, dead: Rows, hops: int, legs: bool
    ) -> tuple[Rows, Weights, Weights]:
        """Rows with room for so many hops, the weight of each if `legs` is set, and lengths."""
        solve, rows = self._solver(len(u), dead), np.empty((len(u), hops + 1), np.int32)
        weights, length = np.zeros((len(u), hops if legs else 0)), np.empty(len(u))

        def work(i: slice) -> None:
            rows[i] = -1  # here, since the first touch of new memory is slow enough to share out
            solve(u[i], v[i], rows[i], weights[i], length[i])

        in_slices(len(u), work, self._grain)
        return rows, weights, length

    def one(self, u: int, v: int, dead: Rows = NOBODY) -> tuple[list[int], float]:
        """The rows of one path, which are none if there is no path, and its length."""
        ends = self.metric._query_pairs(u, v)
        rows, _, length = self.paths(*ends, dead, self.hops, legs=False)
        return [row for row in rows[0].tolist() if row >= 0], float(length[0])

    def distances(self, u: Rows, v: Rows) -> Weights:
        return self.paths(u, v, NOBODY, self.hops, legs=False)[2]

    def table(
        self, sources: Rows, targets: Rows, backward: bool = False
    ) -> Iterator[DistanceTable]:
        """Its rows, some at a time. `backward` measures from each target to each source."""
        block, step = self._tabler(targets, backward), 1 + _BLOCK_CELLS // (len(targets) + 1)
        with progress("table", len(sources), "sources") as bar:
            for first in range(0, len(sources), step):
                yield block(sources[first : first + step])
                bar.update(step)

    def _tabler(self, targets: Rows, backward: bool) -> Callable[[Rows], DistanceTable]:
        def block(some: Rows) -> DistanceTable:
            u, v = frozen(np.repeat(some, len(targets))), frozen(np.tile(targets, len(some)))
            found = self.distances(v, u) if backward else self.distances(u, v)
            return found.reshape(len(some), len(targets))

        return block

    def nearest(
        self, sources: Rows, targets: Rows, k: int, within: float, backward: bool
    ) -> Iterator[Nearest]:
        """The targets are distinct."""
        for table in self.table(sources, targets, backward):
            table[table > within] = np.inf
            width = min(k, np.isfinite(table).sum(axis=1).max())
            order = np.argsort(table, axis=1, kind="stable")[:, :width]
            yield order, np.take_along_axis(table, order, axis=1)

    @cached_property
    def arcs(self) -> Adjacency:
        return list_arcs(self.navigation, self.metric.distances)

    def arcs_from(self, rows: Rows) -> Adjacency:
        """At least the arcs that paths between these rows take."""
        return self.arcs

    def degrees(self) -> Counts:
        return degrees(self.arcs)

    @cached_property
    def height(self) -> int:
        """The most levels of a tree that is walked by its own edges."""
        forest, shallow = self.cover.forest, ~self.navigation.deep
        levels = depths(forest.parent, np.ones(len(forest.parent)))
        return int(levels[shallow[forest.tree]].max(initial=1))

    @property
    @abstractmethod
    def most_hops(self) -> int:
        """The most that a query can give, whatever has been promised."""

    @property
    def climb(self) -> int:
        """The most arcs that a path follows from either end."""
        return self.height

    @abstractmethod
    def climbs(self, row: int) -> Iterator[Climb]:
        """Those from this point, which include the halves of all its paths."""

    @property
    def hubs(self) -> Rows:
        """The roots of its trees, in their order."""
        return self.cover.forest.point[self.cover.forest.root]

    @property
    def _exact_sides(self) -> HubLists | None:
        """Hub lists with true distances, if it has any."""
        return None

    @property
    def star_sides(self) -> HubLists | None:
        """The hub lists with their distances, if nothing else is needed to make this index."""
        return None

    @cached_property
    def routes(self) -> Routes | None:
        """Of a graph whose hub lists are exact."""
        graph = self.metric
        if not isinstance(graph, Graph) or (sides := self._exact_sides) is None:
            return None
        routes = Routes(sides, graph._both_ways, graph._passable)
        return routes if routes.is_whole else None

    def table_along(
        self, sources: Rows, targets: Rows, sums: Weights | None
    ) -> Iterator[DistanceTable]:
        """Like `table` for the `sums` of each entry, with NaN where those do not tell."""
        for first in range(0, len(sources), step := 1 + _BLOCK_CELLS // (len(targets) + 1)):
            yield np.full((len(sources[first : first + step]), len(targets)), np.nan)

    def arrays(self, compact: bool) -> dict[str, Array]:
        """What a store keeps, by the names of `navspan.format`."""
        found = values_of(self, ARRAYS, "_index.")
        if self.cover.forest.stars:
            del found["index.cover.forest.depth"]
        return found
