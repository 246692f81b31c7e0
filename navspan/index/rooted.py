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
    ClimbScratch,
    ShallowTrees,
    climb_chosen,
    climb_live,
    climb_one,
    new_scratch,
)
from navspan.index.navigation import Navigation, weigher
from navspan.index.retracing import way_to_root
from navspan.index.stars import StarIndex
from navspan.metrics import Metric
from navspan.support.arrays import Rows, Weights, frozen, owners
from navspan.support.jit import compiled


class RootedIndex(Index):
    def __init__(self, metric: Metric, navigation: Navigation, hops: int) -> None:
        super().__init__(metric, navigation, hops)
        self._lists = lists_of(navigation.cover)
        self.chooser = Chooser(self._lists, Space())

    @cached_property
    def _trees(self) -> ShallowTrees:
        bridges = self.arcs if self.shape == Shape.BRIDGED else NO_ARCS
        forest, either_way = self.cover.forest, self.shape == Shape.SIDED
        return ShallowTrees(
            forest.parent, forest.point, forest.weight, self._lists, bridges, either_way
        )

    def one(self, u: int, v: int, dead: Rows = NOBODY) -> tuple[list[int], float]:
        if u == v or len(dead):
            return super().one(u, v, dead)
        scratch = new_scratch(self.hops + 1)
        hops, length = self._climb_one(scratch, u, v)
        return scratch.rows[: hops + 1].tolist(), length

    @cached_property
    def _climb_one(self) -> Callable[[ClimbScratch, int, int], tuple[int, float]]:
        climb = compiled(climb_one, self._trees, new_scratch(self.hops + 1), 0, 0)
        return partial(climb, self._trees)

    def _solver(self, pairs: int, dead: Rows) -> Solve:
        if len(dead):
            return partial(self._live_paths, dead)
        return partial(self._paths, self.chooser.for_batch(pairs, dead))

    def _paths(
        self, choose: Choose, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        hub = np.empty(len(u), np.int32)
        choose(u, v, hub, length)
        swapped = np.zeros(len(u), np.bool_)  # where u takes the arriving side, and v the leaving
        if self._trees.either_way:
            other_hub, other = np.empty_like(hub), np.empty_like(length)
            choose(v, u, other_hub, other)
            swapped = (other < length) | ((other == length) & (u > v))
            hub = np.where(swapped, other_hub, hub)
            np.minimum(length, other, out=length)
        scratch = new_scratch(rows.shape[1])
        ends = np.empty((len(u), 2), np.int64)
        climb_chosen(self._trees, scratch, u, v, hub, swapped, ends, rows, legs, length)

    def _live_paths(
        self, dead: Rows, u: Rows, v: Rows, rows: Rows, legs: Weights, length: Weights
    ) -> None:
        climb_live(self._trees, new_scratch(rows.shape[1]), dead, u, v, rows, legs, length)

    @property
    def most_hops(self) -> int:
        if self.shape == Shape.SIDED:  # its two sides differ in height by one
            odd_hops = self.hops if self.hops % 2 else self.hops + 1
            return min(2 * self.height, odd_hops)
        if self.shape == Shape.BRIDGED:  # a bridge takes the place of the two hops by the root
            return max(2, 2 * self.height - 1)
        return max(2, 2 * self.height)

    def climbs(self, row: int) -> Iterator[Climb]:
        forest = self.cover.forest
        for vertex in range(forest.start[row], forest.start[row + 1]):
            above = way_to_root(forest.parent, vertex)[1:]
            if above:
                yield [int(forest.point[each]) for each in above], float(forest.depth[vertex])

    @property
    def _true_lists(self) -> HubLists | None:
        return self._lists if self.cover.stretch == 1 else None

    def without_directed_trees(self) -> Index:
        if not self.metric.directed or self.shape == Shape.PLAIN:
            return self
        lists = self._lists
        if self.cover.stretch != 1:  # a depth in a tree may then exceed the true distance
            point, hub = owners(lists.start), lists.centre[lists.hub]
            arrives = lists.hub >= lists.arriving.first_hub
            tail, head = np.where(arrives, hub, point), np.where(arrives, point, hub)
            true = weigher(self.metric, self.relaxed)(tail, head)
            lists = lists._replace(distance=frozen(true))
        return StarIndex(self.metric, lists, self.cover.stretch, self.hops, relaxed=self.relaxed)
