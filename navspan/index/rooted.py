"""Shallow trees: a path climbs from both its ends, in the tree where the depths add up to least."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from navspan.covers.base import Shape
from navspan.covers.stars import lists_of
from navspan.geometry.space import Space
from navspan.graphs.dijkstra import NO_ARCS
from navspan.hubs.chooser import Choose, Chooser
from navspan.hubs.lists import HubLists
from navspan.index.base import NOBODY, Climb, Index, Solve
from navspan.index.kernels.climbing import (
    Scratch,
    Trees,
    climb_chosen,
    climb_live,
    climb_one,
    new_scratch,
)
from navspan.index.navigation import Navigation
from navspan.metrics import Metric
from navspan.support.arrays import Rows, Weights
from navspan.support.jit import compiled


class RootedIndex(Index):
    def __init__(self, metric: Metric, navigation: Navigation, hops: int) -> None:
        super().__init__(metric, navigation, hops)
        self._sides = lists_of(navigation.cover)
        self.chooser = Chooser(self._sides, Space())

    @cached_property
    def _trees(self) -> Trees:
        bridges = self.arcs if self.shape == Shape.BRIDGED else NO_ARCS
        return Trees(self.cover.forest, self._sides, bridges, self.shape == Shape.SIDED)

    def one(self, u: int, v: int, dead: Rows = NOBODY) -> tuple[list[int], float]:
        if u == v or len(dead):
            return super().one(u, v, dead)
        hops, length = self._climb_one(scratch := new_scratch(self.hops + 1), u, v)
        return scratch.rows[: hops + 1].tolist(), length

    @cached_property
    def _climb_one(self) -> Callable[[Scratch, int, int], tuple[int, float]]:
        return partial(
            compiled(climb_one, self._trees, new_scratch(self.hops + 1), 0, 0), self._trees
        )

    def _solver(self, pairs: int, dead: Rows) -> Solve:
        if len(dead):
            return partial(self._live_paths, dead)
        return partial(self._paths, self.chooser.for_batch(pairs, dead))

    def _paths(
        self, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        choose(u, v, hub := np.empty(len(u), np.int32), length)
        swapped = np.zeros(len(u), np.bool_)
        if self._trees.either_way:
            choose(v, u, other_hub := np.empty_like(hub), other := np.empty_like(length))
            swapped = (other < length) | ((other == length) & (u > v))
            hub, length[:] = np.where(swapped, other_hub, hub), np.minimum(length, other)
        scratch, ends = new_scratch(rows.shape[1]), np.empty((len(u), 2), np.int64)
        climb_chosen(self._trees, scratch, u, v, hub, swapped, ends, rows, legs, length)

    def _live_paths(
        self, dead: Rows, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        climb_live(self._trees, new_scratch(rows.shape[1]), dead, u, v, rows, legs, length)

    @property
    def most_hops(self) -> int:
        """Two sides differ in height by one, and a bridge passes the root."""
        if self.shape == Shape.SIDED:
            return min(2 * self.height, self.hops | 1)
        return max(2, 2 * self.height - (self.shape == Shape.BRIDGED))

    def climbs(self, row: int) -> Iterator[Climb]:
        forest = self.cover.forest
        for first in range(forest.start[row], forest.start[row + 1]):
            rows, vertex = [], forest.parent[first]
            while vertex >= 0:
                rows.append(int(forest.point[vertex]))
                vertex = forest.parent[vertex]
            if rows:
                yield Climb(rows, float(forest.depth[first]))

    @property
    def _exact_sides(self) -> HubLists | None:
        return self._sides if self.cover.stretch == 1 else None
