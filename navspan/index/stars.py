"""A cover of stars, which needs only its hub lists. The forest is made if something asks for it."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from navspan.covers.base import Cover
from navspan.covers.stars import lists_of, star_forest, with_distances
from navspan.format import STARS, values_of
from navspan.geometry.space import Space
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import arcs_at
from navspan.hubs.buckets import buckets_of, fill_along, fill_table, find_nearest
from navspan.hubs.chooser import Choose, Chooser
from navspan.hubs.columns import PointColumns, star_columns
from navspan.hubs.lists import HubLists
from navspan.hubs.merging import star_hub, star_legs, star_rows
from navspan.hubs.stars import star_degrees
from navspan.index.base import NOBODY, Climb, Index, Nearest, Solve
from navspan.index.navigation import Navigation, navigation_of
from navspan.metrics import Metric
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import (
    Array,
    Counts,
    DistanceTable,
    Rows,
    Weights,
    frozen,
    spans,
    starts,
)
from navspan.support.jit import compiled, interpreted
from navspan.support.limits import FOREST_EDGES, check_edges, free_memory
from navspan.support.threads import in_slices

_FEW = 32  # targets for each source, up to which they are kept in order as they are found
_THREAD_CELLS = 50_000  # of a table, which are worth a thread
_MEASURING_BYTES = 80  # of free memory for each entry, if all distances are to be kept for tables


class StarIndex(Index):
    """Stars of points or places keep no distances, since those follow from the coordinates."""

    _grain = 1 << 15
    most_hops = 2
    height = 1

    def __init__(
        self,
        metric: Metric,
        lists: HubLists,
        stretch: float,
        hops: int,
        navigation: Navigation | None = None,
        relaxed: bool = False,
    ) -> None:
        super().__init__(metric, navigation, hops)
        self.relaxed |= relaxed
        self._given = lists  # with their distances, if they came with any
        self._stretch = stretch
        self._space = Space()
        if isinstance(metric, CoordinateMetric):
            self._space = metric._space
            lists = lists._replace(distance=frozen(np.empty(0)))
        self.lists = lists
        self.chooser = Chooser(self.lists, self._space)
        self._merge_one: Callable[[int, int], tuple[int, float]] | None = None
        self._asked_one = False

    @classmethod
    def of_forest(cls, metric: Metric, navigation: Navigation, hops: int) -> Self:
        return cls(metric, lists_of(navigation.cover), navigation.cover.stretch, hops, navigation)

    @cached_property
    def navigation(self) -> Navigation:  # type: ignore[override]
        check_edges(len(self.lists.hub), FOREST_EDGES, "use fewer points")
        forest = star_forest(with_distances(self._given, self.metric))
        cover = Cover(
            forest, self._stretch, rooted=True, directed=self.metric.directed, relaxed=self.relaxed
        )
        return navigation_of(cover, self.hops, self.metric.distances)

    @property
    def sizes(self) -> tuple[int, int]:
        return len(self.lists.centre), len(self.lists.hub)

    def one(self, u: int, v: int, dead: Rows = NOBODY) -> tuple[list[int], float]:
        if u == v or len(dead):
            return super().one(u, v, dead)
        hub, length = (self._merge_one or self._merge_early)(u, v)
        if hub < 0:
            return [], length
        return [u, v] if hub == u or hub == v else [u, hub, v], length  # noqa: SIM109 (it is timed)

    def _merge_early(self, u: int, v: int) -> tuple[int, float]:
        """Answer the first query in plain Python, and compile `_merge_one` at the second.

        So a command that asks for one path does not start numba.
        """
        lists, space = self.lists, self._space
        arrays: Any = (
            lists.start,
            lists.arriving.begin,
            lists.arriving.first_hub,
            lists.hub,
            lists.distance,
            lists.centre,
            space.vectors,
            space.sphere,
        )
        merge: Any = interpreted(star_hub)
        if self._asked_one:
            merge = compiled(star_hub, *arrays, u, v)
            self._merge_one = partial(merge, *arrays)
        self._asked_one = True
        with np.errstate(all="ignore"):
            hub, length = merge(*arrays, u, v)
        return int(hub), float(length)

    def _solver(self, pairs: int, dead: Rows) -> Solve:
        return partial(self._paths, self.chooser.for_batch(pairs, dead))

    def _paths(
        self, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        hub = np.empty(len(u), np.int32)
        choose(u, v, hub, length)
        star_rows(self.lists.centre, u, v, hub, rows)
        if legs.shape[1]:
            star_legs(self.lists, self._space, hub, rows, length, legs)

    def distances(self, u: Rows, v: Rows) -> Weights:
        choose = self.chooser.for_batch(len(u), NOBODY)
        no_hubs = np.empty(0, np.int32)
        out = np.empty(len(u))
        in_slices(len(u), lambda i: choose(u[i], v[i], no_hubs, out[i]), self._grain)
        return out

    @cached_property
    def _measured(self) -> HubLists | None:
        """The lists with their distances, if the machine has room for those."""
        missing = len(self._given.hub) - len(self._given.distance)
        if missing and _MEASURING_BYTES * missing > free_memory():
            return None
        return self.lists._replace(
            distance=frozen(with_distances(self._given, self.metric).distance)
        )

    def _tabler(self, targets: Rows, backward: bool) -> Callable[[Rows], DistanceTable]:
        if self._measured is None:
            return super()._tabler(targets, backward)
        lists = self._measured.backward() if backward else self._measured
        buckets = buckets_of(lists, targets)
        grain = _table_grain(targets)

        def block(some: Rows) -> DistanceTable:
            table = np.empty((len(some), len(targets)))
            in_slices(
                len(some), lambda i: fill_table(lists, buckets, some[i], targets, table[i]), grain
            )
            return table

        return block

    def nearest(
        self, sources: Rows, targets: Rows, k: int, within: float, backward: bool
    ) -> Iterator[Nearest]:
        if self._measured is None or k > _FEW:
            yield from super().nearest(sources, targets, k, within, backward)
            return
        lists = self._measured.backward() if backward else self._measured
        place = np.full(len(self.metric), -1, np.int32)
        place[targets] = np.arange(len(targets))
        found = np.full((len(sources), k), -1, np.int32)
        lengths = np.full(found.shape, np.inf)
        buckets = buckets_of(lists, targets, nearest_first=True)
        own = place[sources]

        def search(i: slice) -> None:
            find_nearest(lists, buckets, sources[i], own[i], within, found[i], lengths[i])

        in_slices(len(sources), search, grain=1024)
        yield found, lengths

    def arcs_from(self, rows: Rows) -> Adjacency:
        if self.metric.directed or len(self.relay_class):
            return self.arcs
        lists = self.lists
        sizes = np.zeros(len(self.metric), np.int64)
        sizes[rows] = lists.start[rows + 1] - lists.start[rows]
        tail = np.repeat(rows, sizes[rows])
        entries = spans(lists.start[rows], sizes[rows])
        if (np.diff(lists.centre) < 0).any():  # arcs go by row, and lists by hub number
            entries = entries[np.lexsort((lists.centre[lists.hub[entries]], tail))]
        head = lists.centre[lists.hub[entries]]
        if len(lists.distance):
            weight = lists.distance[entries]
        else:
            weight = self.metric.distances(tail, head)
        return Adjacency(frozen(starts(sizes)), frozen(head), frozen(weight))

    def degrees(self) -> Counts:
        if len(self.relay_class):  # a point that may not relay is the centre of several stars
            return super().degrees()
        return self.lists.degree if len(self.lists.degree) else star_degrees(self.lists)

    def climbs(self, row: int) -> Iterator[Climb]:
        return (([hub], weight) for hub, weight in arcs_at(self.arcs, row))

    @property
    def hubs(self) -> Rows:
        return self.lists.centre

    @property
    def _true_lists(self) -> HubLists:
        return self.lists

    def table_along(
        self, sources: Rows, targets: Rows, sums: Weights | None
    ) -> Iterator[DistanceTable]:
        blocks = super().table_along(sources, targets, sums)
        if sums is None or not self._routes:
            yield from blocks
            return
        buckets = buckets_of(self.lists, targets)
        their_sums = buckets_of(self.lists._replace(distance=sums), targets).distance
        fill_rows = partial(
            fill_along, self.lists, sums, self._routes.loops_from, buckets, their_sums
        )

        def fill(some: Rows, table: DistanceTable, part: slice) -> None:
            fill_rows(some[part], targets, np.empty(len(targets)), table[part])

        first = 0
        for table in blocks:
            some = sources[first : first + len(table)]
            in_slices(len(some), partial(fill, some, table), _table_grain(targets))
            first += len(table)
            yield table

    def edge_columns(self) -> PointColumns:
        if len(self.relay_class):  # the lists alone would not make this index again
            return super().edge_columns()
        return star_columns(with_distances(self._given, self.metric))

    def arrays(self, compact: bool) -> dict[str, Array]:
        if compact and not len(self.relay_class):
            return values_of(self, STARS, "_index.")
        return super().arrays(compact)


def _table_grain(targets: Rows) -> int:
    """Return how many rows of a table with these columns are worth a thread."""
    return 1 + _THREAD_CELLS // (len(targets) + 1)
