"""The nearest among places on links, by the index's search among junctions.

The nearest doors need not belong to the nearest places, since a place may lie far from its door.
So the search widens until no door that it has not seen could lead to a better answer.
"""

from collections.abc import Callable, Iterator

import numpy as np

from navspan.index import Index
from navspan.spanner.doors import Doors, Neighbours
from navspan.spanner.trips import Answers
from navspan.support.arrays import Indices, Weights, frozen, ranks_within, spans

_CANDIDATES = 500_000  # that are held at a time
_FIRST_DOORS = 32  # the most that a first search asks for, since a wider one costs a table

#: The source, the target and the length of some trips.
Candidates = tuple[Indices, Indices, Weights]


class LinkSearch:
    """Finds the `k` nearest targets `within` a length, by the trips to each source if `inward`.

    `measure` gives the lengths of trips between neighbours, which the index does not know.
    """

    def __init__(
        self,
        index: Index,
        neighbours: Neighbours,
        measure: Callable[[Doors, Doors], Weights],
        k: int,
        within: float,
        inward: bool,
    ) -> None:
        self._index, self._neighbours, self._measure = index, neighbours, measure
        self._k, self._within, self._inward = k, within, inward
        # The targets behind each junction, the nearest first. Only k of them can be answers.
        costs = neighbours.targets.passing_cost
        target, door = np.nonzero(np.isfinite(costs))
        row, cost = neighbours.targets.row[target, door], costs[target, door]
        row, self._target, self._cost = _least(row, target, cost, k)
        rows, self._start, self._size = np.unique(row, return_index=True, return_counts=True)
        self._rows = frozen(rows)

    def answers(self, sources: Doors) -> Iterator[Answers]:
        for some in self._blocks(np.arange(len(sources.row)), self._wider(0)):
            wanted = min(self._wider(0), _FIRST_DOORS)
            yield len(some), *self._settle(sources.take(some), wanted)

    def _wider(self, wanted: int) -> int:
        """Return how many junctions to ask for next. A target has up to two."""
        return max(2 * wanted, 2 * self._k + 2)

    def _blocks(self, sources: Indices, wanted: int) -> Iterator[Indices]:
        """Cut sources into blocks whose candidates fit, if each asks for so many junctions."""
        each = min(len(self._target), wanted * int(self._size.max(initial=0)))
        step = 1 + _CANDIDATES // (each + 1)
        return (sources[first : first + step] for first in range(0, len(sources), step))

    def _settle(self, sources: Doors, wanted: int) -> Candidates:
        """Return the sources' answers, starting with so many junctions from each door."""
        beyond, unseen = self._beyond_doors(sources, wanted)
        source, target, length = _joined([self._beside(sources), *beyond])
        counts = np.isfinite(length) & (length <= self._within)
        source, target, length = _least(source[counts], target[counts], length[counts], self._k)

        worst = np.full(len(unseen), self._within)  # that an answer may be
        is_last = ranks_within(np.bincount(source)) == self._k - 1
        worst[source[is_last]] = length[is_last]
        doubtful = np.isfinite(unseen) & (unseen <= worst)
        sure = ~doubtful[source]
        found = [(source[sure], target[sure], length[sure])]
        for some in self._blocks(np.flatnonzero(doubtful), self._wider(wanted)):
            among_some, target, length = self._settle(sources.take(some), self._wider(wanted))
            found.append((some[among_some], target, length))
        source, target, length = _joined(found)
        order = np.argsort(source, kind="stable")
        return source[order], target[order], length[order]

    def _beside(self, sources: Doors) -> Candidates:
        """Return the trips between the sources and their neighbours among the targets."""
        source, target = self._neighbours.of(sources)
        near, far = sources.take(source), self._neighbours.targets.take(target)
        lengths = self._measure(far, near) if self._inward else self._measure(near, far)
        return source, target, lengths

    def _beyond_doors(self, sources: Doors, wanted: int) -> tuple[list[Candidates], Weights]:
        """Return the trips by each door's nearest junctions, and a bound on all the others."""
        costs = sources.passing_cost
        owner, door = np.nonzero(np.isfinite(costs))
        unseen = np.full(len(costs), np.inf)
        if not len(owner) or not len(self._rows):
            return [], unseen
        rows, own_cost = frozen(sources.row[owner, door]), costs[owner, door]
        wanted = min(wanted, len(self._rows))
        backward = self._inward and self._index.metric.directed
        trips: list[Candidates] = []
        first = 0
        for found, lengths in self._index.nearest(rows, self._rows, wanted, self._within, backward):
            some = slice(first, first + len(found))
            first = some.stop
            if lengths.shape[1] == wanted < len(self._rows):
                np.minimum.at(unseen, owner[some], own_cost[some] + lengths[:, -1])
            reached = np.isfinite(lengths)
            size = self._size[found[reached]]
            near = some.start + reached.nonzero()[0].repeat(size)
            far = spans(self._start[found[reached]], size)
            between = lengths[reached].repeat(size)
            # The sum goes from the trip's start, so that it rounds as in a table.
            if self._inward:
                length = self._cost[far] + between + own_cost[near]
            else:
                length = own_cost[near] + between + self._cost[far]
            trips.append((owner[near], self._target[far], length))
        return trips, unseen


def _joined(some: list[Candidates]) -> Candidates:
    source, target, length = map(np.concatenate, zip(*some, strict=True))
    return source, target, length


def _least(group: Indices, target: Indices, length: Weights, k: int) -> Candidates:
    """Keep the k nearest distinct targets of each group, by group, length and target."""
    order = np.lexsort((target, length, group))
    pair = group[order].astype(np.int64) << 32 | target[order]
    order = order[np.sort(np.unique(pair, return_index=True)[1])]
    order = order[ranks_within(np.bincount(group[order])) < k]
    return group[order], target[order], length[order]
