"""Each point's trees in a rooted cover, and the quickest way to choose one for a pair."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from navspan.covers.base import Cover
from navspan.covers.stars import with_distances
from navspan.geometry.space import Space
from navspan.graphs.labels import NONE_BARRED, Labels
from navspan.metrics import Metric
from navspan.metrics.points import CoordinateMetric
from navspan.spanner.colours import choose_by_colour, colour_table
from navspan.spanner.rooted_query import (
    choose_by_merge,
    rooted_paths,
    star_hub,
    star_legs,
    star_rows,
)
from navspan.support.arrays import Indices, Rows, Weights, frozen
from navspan.support.jit import compiled, interpreted
from navspan.trees.forest import Forest
from navspan.trees.navigator import room_for_hops

#: choose(u, v, hub, length) writes each pair's best hub, unless `hub` is empty, and its length.
Choose = Callable[[Rows, Rows, Indices, Weights], None]

_TABLE_BYTES = 400e6
_FEW_PAIRS = 200_000  # are merged sooner than the table's kernels are loaded


def lists_of(cover: Cover) -> Labels:
    forest = cover.forest
    turn = len(forest.root) // 2 * cover.directed
    return Labels(forest.start, forest.tree, forest.depth, forest.point[forest.root], turn)


def walk_chosen_trees(
    forest: Forest, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
) -> None:
    choose(u, v, tree := np.empty(len(u), np.int32), length)
    rooted_paths(forest, u, v, tree, room_for_hops(rows.shape[1]), rows, legs, length)


class HubLists:
    """Stars of points or places keep no distances, since those follow from the coordinates."""

    def __init__(self, labels: Labels, metric: Metric, are_stars: bool) -> None:
        self._metric, self._space, self._asked = metric, Space(), 0
        start, hub, distance, centre = map(frozen, labels[:4])
        self._given = labels = Labels(start, hub, distance, centre, labels.turn)
        if are_stars and isinstance(metric, CoordinateMetric):
            self._space = metric.space
            labels = labels._replace(distance=frozen(np.empty(0)))
        self.start, self.hub, self.distance, self.centre, self.turn = self.compact = labels
        self._plain = *labels, self._space.vectors, self._space.sphere

    def labels(self) -> Labels:
        """The lists with their distances, which may have to be measured."""
        return with_distances(self._given, self._metric)

    def one(self, u: int, v: int) -> tuple[int, float]:
        """The best hub's row or -1, and the length. A command's one query does not start numba."""
        self._asked += 1
        if self._asked > 1:
            return self._compiled_star_hub(*self._plain, u, v)
        with np.errstate(all="ignore"):
            hub, length = interpreted(star_hub)(*self._plain, u, v)
        return int(hub), float(length)

    def chooser(self, pairs: int, dead: Rows | None = None) -> Choose:
        """The colour table is built once the pairs so far would have paid for it."""
        if dead is not None and len(dead):
            barred = frozen(np.isin(self.centre, dead))
            return partial(choose_by_merge, self.compact, self._space, barred)
        self._asked += pairs
        if self._asked > max(_FEW_PAIRS, len(self.hub) // 8) and self._by_colour:
            return self._by_colour
        return partial(choose_by_merge, self.compact, self._space, NONE_BARRED)

    def star_paths(
        self, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        choose(u, v, hub := np.empty(len(u), np.int32), length)
        star_rows(self.centre, u, v, hub, rows)
        if legs.shape[1]:
            star_legs(self.compact, self._space, hub, rows, length, legs)

    @cached_property
    def _by_colour(self) -> Choose | None:
        fits = 0 < 10 * len(self.hub) < _TABLE_BYTES
        table = colour_table(self.labels(), _TABLE_BYTES) if fits else None
        return partial(choose_by_colour, table) if table else None

    @cached_property
    def _compiled_star_hub(self) -> Callable[..., tuple[int, float]]:
        return compiled(star_hub, *self._plain, 0, 0)
