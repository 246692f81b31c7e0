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
from navspan.hubs.buckets import buckets_of, fill_along, fill_table, find_nearest
from navspan.hubs.chooser import Choose, Chooser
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
_MEASURING_BYTES = 80  # of free memory for each entry, if all distances are to be kept for tables


class StarIndex(Index):
    """Stars of points or places keep no distances, since those follow from the coordinates."""

    _grain = 1 << 15
    most_hops, height = 2, 1

    def __init__(
        self,
        metric: Metric,
        lists: HubLists,
        stretch: float,
        hops: int,
        navigation: Navigation | None = None,
    ) -> None:
        super().__init__(metric, navigation, hops)
        self._given, self._stretch, self._space = lists, stretch, Space()
        if isinstance(metric, CoordinateMetric):
            self._space, lists = metric._space, lists._replace(distance=frozen(np.empty(0)))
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
        cover = Cover(forest, self._stretch, rooted=True, directed=self.metric.directed)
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
        """A command's one query does not start numba."""
        sides, space = self.lists, self._space
        borders = frozen(self.lists.start), sides.arriving.begin, sides.arriving.first_hub
        known: Any = *borders, sides.hub, sides.distance, sides.centre, space.vectors, space.sphere
        merge: Any = interpreted(star_hub)
        if self._asked_one:
            merge = compiled(star_hub, *known, u, v)
            self._merge_one = partial(merge, *known)
        self._asked_one = True
        with np.errstate(all="ignore"):
            hub, length = merge(*known, u, v)
        return int(hub), float(length)

    def _solver(self, pairs: int, dead: Rows) -> Solve:
        return partial(self._paths, self.chooser.for_batch(pairs, dead))

    def _paths(
        self, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        choose(u, v, hub := np.empty(len(u), np.int32), length)
        star_rows(self.lists.centre, u, v, hub, rows)
        if legs.shape[1]:
            star_legs(self.lists, self._space, hub, rows, length, legs)

    def distances(self, u: Rows, v: Rows) -> Weights:
        choose, no_hubs = self.chooser.for_batch(len(u), NOBODY), np.empty(0, np.int32)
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
        sides = self._measured.backward() if backward else self._measured
        buckets, grain = buckets_of(sides, targets), 1 + 50_000 // (len(targets) + 1)

        def block(some: Rows) -> DistanceTable:
            table = np.empty((len(some), len(targets)))
            in_slices(
                len(some), lambda i: fill_table(sides, buckets, some[i], targets, table[i]), grain
            )
            return table

        return block

    def nearest(
        self, sources: Rows, targets: Rows, k: int, within: float, backward: bool
    ) -> Iterator[Nearest]:
        if self._measured is None or k > _FEW:
            yield from super().nearest(sources, targets, k, within, backward)
            return
        sides = self._measured.backward() if backward else self._measured
        place = np.full(len(self.metric), -1, np.int32)
        place[targets] = np.arange(len(targets))
        found = np.full((len(sources), k), -1, np.int32)
        lengths = np.full(found.shape, np.inf)
        known, own = (sides, buckets_of(sides, targets, nearest_first=True)), place[sources]
        in_slices(
            len(own),
            lambda i: find_nearest(*known, sources[i], own[i], within, found[i], lengths[i]),
            1024,
        )
        yield found, lengths

    def arcs_from(self, rows: Rows) -> Adjacency:
        if self.metric.directed or len(self.relay_class):
            return self.arcs
        lists, sizes = self.lists, np.zeros(len(self.metric), np.int64)
        sizes[rows] = lists.start[rows + 1] - lists.start[rows]
        tail = np.repeat(rows, sizes[rows])
        entries = spans(lists.start[rows], sizes[rows])
        if (np.diff(lists.centre) < 0).any():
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
        own = slice(*self.arcs.start[row : row + 2])
        hubs = zip(self.arcs.target[own].tolist(), self.arcs.weight[own].tolist(), strict=True)
        return (Climb([hub], weight) for hub, weight in hubs)

    @property
    def hubs(self) -> Rows:
        return self.lists.centre

    @property
    def star_sides(self) -> HubLists | None:
        if len(self.relay_class):
            return None
        return self.lists._replace(distance=with_distances(self._given, self.metric).distance)

    @property
    def _exact_sides(self) -> HubLists:
        return self.lists

    def table_along(
        self, sources: Rows, targets: Rows, sums: Weights | None
    ) -> Iterator[DistanceTable]:
        if sums is None or not self.routes:
            yield from super().table_along(sources, targets, sums)
            return
        sides = self.lists
        buckets, theirs = (
            buckets_of(sides, targets),
            buckets_of(sides._replace(distance=sums), targets),
        )
        known = sides, sums, self.routes.loops_from, buckets, theirs.distance
        for table in super().table_along(sources, targets, sums):
            some, sources = sources[: len(table)], sources[len(table) :]

            def fill(i: slice, some: Rows = some, table: DistanceTable = table) -> None:
                fill_along(*known, some[i], targets, np.empty(len(targets)), table[i])

            in_slices(len(some), fill, 1 + 50_000 // (len(targets) + 1))
            yield table

    def arrays(self, compact: bool) -> dict[str, Array]:
        if compact and not len(self.relay_class):
            return values_of(self, STARS, "_index.")
        return super().arrays(compact)
