"""What every index answers. Rows are already checked, and ids are not known here."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from navspan.covers.base import Cover, Shape
from navspan.format import ARRAYS, values_of
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.rooted import depths
from navspan.hubs.columns import PointColumns, route_columns
from navspan.hubs.lists import HubLists
from navspan.hubs.routes import Routes
from navspan.index.along import Along
from navspan.index.arcs import degrees, directed_arc_columns, list_arcs
from navspan.index.navigation import Navigation
from navspan.index.retracing import Trace, meetings, whole_tree_step
from navspan.index.walks import Walks, searched, walk_lengths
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
from navspan.support.ragged import Ragged
from navspan.support.threads import in_slices

NOBODY = frozen([], np.int32)
_BLOCK_CELLS = 500_000

#: solve(u, v, rows, legs, length) fills in paths. `legs` has no columns if they are not wanted.
Solve = Callable[[Rows, Rows, Rows, Weights, Weights], None]
#: For some sources: the places of their nearest targets, and the lengths, which may be infinite.
Nearest = tuple[Indices, DistanceTable]
#: A way up from a point: the rows after the point itself, and its length. Every path is made of a
#: climb from each end to one top.
Climb = tuple[list[int], float]


class Index(ABC):
    #: Whether even the way through a tree's root is within the stretch. Only `format` reads it.
    rooted = True
    _grain = 8192  # pairs, which take about a millisecond

    def __init__(self, metric: Metric, navigation: Navigation | None, hops: int) -> None:
        self.metric, self.hops = metric, hops
        self.relay_class = NOBODY
        self.shape = Shape.PLAIN
        self.relaxed = False  # as in `Cover`
        if navigation is not None:
            self.navigation = navigation
            self.relay_class = navigation.cover.relay_class
            self.shape = navigation.cover.shape
            self.relaxed = navigation.cover.relaxed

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
        """The time of a query, in merges of two hub lists."""
        return 1

    @property
    def listing_size(self) -> float:
        """About how many edges `arcs` will make of deputies, beyond those that it holds."""
        return 0

    @abstractmethod
    def _solver(self, pairs: int, dead: Rows) -> Solve:
        """Return the function that answers a batch of so many pairs, round the dead."""

    def paths(
        self, u: Rows, v: Rows, dead: Rows, hops: int, legs: bool
    ) -> tuple[Rows, Weights, Weights]:
        """Return each pair's padded rows, the weight of each hop if `legs` is set, and its length.

        The rows have room for so many `hops`, and none of them is one of the `dead`.
        """
        solve = self._solver(len(u), dead)
        rows = np.empty((len(u), hops + 1), np.int32)
        weights = np.zeros((len(u), hops if legs else 0))
        length = np.empty(len(u))

        def work(i: slice) -> None:
            rows[i] = -1  # here, since the first touch of new memory is slow enough to share out
            solve(u[i], v[i], rows[i], weights[i], length[i])

        in_slices(len(u), work, self._grain)
        return rows, weights, length

    def one(self, u: int, v: int, dead: Rows = NOBODY) -> tuple[list[int], float]:
        """Return the rows of one path, which are none if there is no path, and its length."""
        ends = self.metric._query_pairs(u, v)
        rows, _, length = self.paths(*ends, dead, self.hops, legs=False)
        return [row for row in rows[0].tolist() if row >= 0], float(length[0])

    def path_rows(self, u: Rows, v: Rows) -> Rows:
        return self.paths(u, v, NOBODY, self.hops, legs=False)[0]

    def distances(self, u: Rows, v: Rows) -> Weights:
        return self.paths(u, v, NOBODY, self.hops, legs=False)[2]

    def table(
        self, sources: Rows, targets: Rows, backward: bool = False
    ) -> Iterator[DistanceTable]:
        """Yield the table of path lengths in blocks of rows, with a row for each source.

        `backward` measures from each target to each source.
        """
        block = self._tabler(targets, backward)
        step = _block_rows(targets)
        with progress("table", len(sources), "sources") as bar:
            for first in range(0, len(sources), step):
                yield block(sources[first : first + step])
                bar.update(step)

    def _tabler(self, targets: Rows, backward: bool) -> Callable[[Rows], DistanceTable]:
        """Return a function that makes the rows of the table for some sources."""

        def block(some: Rows) -> DistanceTable:
            u, v = frozen(np.repeat(some, len(targets))), frozen(np.tile(targets, len(some)))
            found = self.distances(v, u) if backward else self.distances(u, v)
            return found.reshape(len(some), len(targets))

        return block

    def nearest(
        self, sources: Rows, targets: Rows, k: int, within: float, backward: bool
    ) -> Iterator[Nearest]:
        """Yield, for some sources at a time, their k nearest among the distinct targets."""
        for table in self.table(sources, targets, backward):
            table[table > within] = np.inf
            width = min(k, np.isfinite(table).sum(axis=1).max())
            order = np.argsort(table, axis=1, kind="stable")[:, :width]
            yield order, np.take_along_axis(table, order, axis=1)

    @cached_property
    def arcs(self) -> Adjacency:
        return list_arcs(self.navigation, self.metric.distances)

    def arcs_from(self, rows: Rows) -> Adjacency:
        """Return at least the arcs that paths between these rows take."""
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
        """The most hops that a query can give, whatever has been promised."""

    @property
    def has_one_relay_at_most(self) -> bool:
        """Whether no path has more than 2 hops."""
        return self.most_hops <= 2

    @property
    def climbs_avoid_faults(self) -> bool:
        """Whether `climbs` includes the halves of the paths round dead points too."""
        return True

    @property
    def skips_tops(self) -> bool:
        """Whether a path leaves out the top between two climbs of 2 hops: see `join_climbs`."""
        return self.shape == Shape.BRIDGED

    @property
    def climb(self) -> int:
        """The most arcs that a path follows from either end."""
        return self.height

    @abstractmethod
    def climbs(self, row: int) -> Iterator[Climb]:
        """Yield the climbs from a point, which include the halves of all its paths."""

    @property
    def hubs(self) -> Rows:
        """The roots of its trees, in their order."""
        return self.cover.forest.point[self.cover.forest.root]

    def vertices_to_reach(self, row: int) -> Indices:
        """Return the point's vertices in those trees that a path to it can need."""
        forest, home = self.cover.forest, self.cover.home
        vertices = np.arange(forest.start[row], forest.start[row + 1])
        return vertices[forest.tree[vertices] == home[row]] if len(home) else vertices

    # Explaining

    def retrace(self, u: int, v: int) -> Trace:
        """Tell how the path between two different, connected points is found."""
        forest, pairs = self.cover.forest, meetings(self.cover, u, v)
        first, _ = min(pairs, key=lambda pair: forest.depth[pair[0]] + forest.depth[pair[1]])
        rows, length = self.one(u, v)
        steps = [whole_tree_step(self.hops, rows)]
        best_by = "the shortest way through its root"
        return Trace(int(forest.tree[first]), rows, length, steps, len(pairs), best_by)

    def calls_of(self, tree: int) -> Indices:
        """Return the calls of a tree's recursion, in rising order, so its top call is the first.

        There are none if the tree is not in the navigator.
        """
        if not self.navigation.deep[tree]:
            return NOBODY
        vertices = np.flatnonzero(self.cover.forest.tree == tree)
        calls = self.navigation.navigator.entry["call"][vertices]
        return np.unique(calls[calls >= 0])

    # Walks over the input's own links

    @property
    def _true_lists(self) -> HubLists | None:
        """Hub lists with true distances, if it has any."""
        return None

    @cached_property
    def _routes(self) -> Routes | None:
        """The routes of a graph whose lists have true distances. Without them, it must search."""
        graph, lists = self.metric, self._true_lists
        if not isinstance(graph, Graph) or lists is None:
            return None
        routes = Routes(lists, graph._both_ways, graph._passable, self.relaxed)
        return routes if routes.is_whole else None

    def walks(self, stops: Rows, dead: Rows = NOBODY) -> Walks:
        """Return the walk of each padded path of this index, past none of the dead."""
        if self._routes and not len(dead):
            return self._routes.walks(stops)
        return searched(self.metric, stops, dead)

    def expand(self, stops: Rows, lengths: Weights, dead: Rows) -> tuple[Walks, Weights]:
        """Return the walks of paths of this index, and what becomes of those paths' `lengths`."""
        walks = self.walks(stops, dead)
        if self._routes and not self.relaxed and not len(dead):  # it is as long as its walk
            return walks, lengths
        return walks, walk_lengths(*walks, self.metric._link_weights)

    def expand_any(self, stops: Rows, dead: Rows) -> tuple[Walks, Weights]:
        """Return the walk of one path from anywhere, as a single row of stops, and its length.

        There is no walk if some hop joins two points that are not connected.
        """
        if self._routes and not self._routes.has_shortest(stops[0]):
            walks = searched(self.metric, stops, dead)
        else:
            walks = self.walks(stops, dead)
        return walks, walk_lengths(*walks, self.metric._link_weights)

    def walked_links(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        """Return the two ends of each link on the walks from each u to its v."""
        if self._routes:
            return self._routes.links_of(u, v)
        return self.metric._walked_links(u, v)

    def along(self, name: str) -> Along:
        """Return what adds up this second weight of the graph along the routes."""
        return Along(self, self._routes, name)

    def table_along(
        self, sources: Rows, targets: Rows, sums: Weights | None
    ) -> Iterator[DistanceTable]:
        """Yield a table of a second weight from its `sums` for each entry of the hub lists.

        It comes in blocks of rows, and has NaN where those sums do not tell.
        """
        step = _block_rows(targets)
        for first in range(0, len(sources), step):
            yield np.full((min(step, len(sources) - first), len(targets)), np.nan)

    # Storing

    def without_directed_trees(self) -> "Index":
        """Return an index with stars in place of any deeper directed trees, or else this one."""
        return self

    def route_columns(self) -> PointColumns:
        """Return the columns by which Cypher follows routes. There may be none."""
        return route_columns(self._routes) if self._routes else PointColumns({}, {})

    def edge_columns(self) -> PointColumns:
        """Return columns that hold every edge, in the lists of the end that climbs by it."""
        if self.metric.directed:
            return PointColumns(directed_arc_columns(self.cover.forest), {})
        start, target, weight, _ = self.arcs
        return PointColumns({"ups": Ragged(start, target), "weights": Ragged(start, weight)}, {})

    def arrays(self, compact: bool) -> dict[str, Array]:
        """Return what a store keeps, by the names of `navspan.format`.

        `compact` asks for the hub lists alone, where all the rest follows from them.
        """
        found = values_of(self, ARRAYS, "_index.")
        if self.cover.forest.stars:
            del found["index.cover.forest.depth"]
        return found


def _block_rows(targets: Rows) -> int:
    """Return how many rows of a table with these columns are made at a time: an even number."""
    return 2 + _BLOCK_CELLS // (len(targets) + 1) // 2 * 2
