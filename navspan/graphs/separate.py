"""Ways between two points that have no link, within some hops, in a dense table of links.

Ways are *separate* if they share no inner point. Under a bound on hops or length, finding several
is NP-hard, so the search is by branch and bound, and has a limit.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from navspan.graphs.hops import new_steps, search
from navspan.support.arena import Arena, arena_of
from navspan.support.arrays import DistanceTable, Mask, Rows, Weights, frozen, starts

MOST_BRANCHES = 5000  # of one search, after which it keeps the best that it has found

Points = frozenset[int]


class Way(NamedTuple):
    length: float
    rows: tuple[int, ...]

    @property
    def inner(self) -> tuple[int, ...]:
        return self.rows[1:-1]


#: Returns one pair's shortest way that passes none of the given points, if it has any.
Shortest = Callable[[Points], Way | None]


class WayFinder:
    """Finds ways of at most `hops` links, whose inner points are marked in `relay`.

    `links` is symmetric, and infinite where there is no link.
    """

    def __init__(self, links: DistanceTable, relay: Mask, hops: int) -> None:
        self._links, self._relay, self._hops = links, relay, hops
        self._steps = new_steps(len(links), hops)

    def lengths_from(self, u: int, relay: Mask) -> Weights:
        """Return the length of the shortest way from u to each point, by these relays."""
        self._steps.best[:] = np.inf
        search(self._steps, self._arena, frozen(relay), u, self._hops)
        return self._steps.best.copy()

    def shortest(self, u: int, v: int, dead: Iterable[int] = ()) -> Way | None:
        """Return the shortest way that passes none of the dead, or None if there is none."""
        relay = self._relay.copy()
        relay[list(dead)] = False
        length = float(self.lengths_from(u, relay)[v])
        if length == np.inf:
            return None
        rows, step = [], self._steps.last[v]
        while step >= 0:
            rows.append(int(self._steps.point[step]))
            step = self._steps.parent[step]
        return Way(length, tuple(reversed(rows)))

    def separate(self, u: int, v: int, count: int, enough: float) -> list[Way]:
        """Return `count` separate ways, or as many as there are, the shortest first.

        The longest of them is at most `enough`, or else as short as it can be.
        """
        by_one_relay = self._by_one_relay(u, v, count)
        if self._hops == 2:
            return by_one_relay
        shortest = cache(partial(self.shortest, u, v))
        found = min(_one_by_one(shortest, count), by_one_relay, key=_rank)
        if not found or (len(found) == count and found[-1].length <= enough):
            return found
        neighbours = (np.isfinite(self._links[[u, v]]) & self._relay).sum(axis=1) - self._relay[
            [u, v]
        ]
        for wanted in range(min(count, int(neighbours.min())), len(found), -1):
            if more := _least_longest(shortest, wanted, np.inf):
                return more
        return _least_longest(shortest, len(found), found[-1].length) or found

    def with_spares(self, ways: list[Way], faults: int, bound: float) -> list[Way]:
        """Add to a pair's ways, so that under any `faults` deaths it has one if any is left.

        That one is within the `bound`, or else the shortest that is left.
        """
        u, v = ways[0].rows[0], ways[0].rows[-1]
        ways = list(ways)
        dead_sets: list[Points] = [frozenset()]
        seen = set(dead_sets)
        for dead in dead_sets:  # which grows: only a death on the way in use calls for another
            fitting = (way for way in ways if way.length <= bound and dead.isdisjoint(way.inner))
            way = next(fitting, None) or self.shortest(u, v, dead)
            if way is None:
                continue
            if way not in ways:
                ways.append(way)
            if len(dead) < faults and len(dead_sets) < MOST_BRANCHES:
                larger = [dead | {point} for point in way.inner if dead | {point} not in seen]
                dead_sets += larger
                seen.update(larger)
        return ways

    def _by_one_relay(self, u: int, v: int, count: int) -> list[Way]:
        """Return the shortest ways over two links, which are all separate."""
        length = np.where(self._relay, self._links[u] + self._links[v], np.inf)
        best = np.argsort(length, kind="stable")[:count].tolist()
        return [Way(float(length[x]), (u, x, v)) for x in best if length[x] < np.inf]

    @cached_property
    def _arena(self) -> Arena:
        count, is_link = len(self._links), np.isfinite(self._links)
        start, head = starts(is_link.sum(axis=1)), np.nonzero(is_link)[1].astype(np.int32)
        return arena_of(count, np.arange(count), start, head, self._links[is_link])


def short_of_relays(
    links: DistanceTable, distances: DistanceTable, stretch: float, relay: Mask, count: int
) -> tuple[Rows, Rows]:
    """Return the connected pairs u < v with no link, and fewer than `count` good relays.

    A relay is *good* if the two links by way of it keep the pair within the stretch.
    """
    pairs = [np.empty((2, 0), np.int32)]
    for u in np.flatnonzero(np.isinf(links).any(axis=1)).tolist():
        v = np.flatnonzero(np.isinf(links[u]) & np.isfinite(distances[u]))
        v = v[v > u]
        is_good = links[v] + np.where(relay, links[u], np.inf) <= stretch * distances[u, v, None]
        v = v[np.count_nonzero(is_good, axis=1) < count]
        pairs.append(np.array([np.full(len(v), u), v], np.int32))
    first, second = np.concatenate(pairs, axis=1)
    return first, second


def _rank(ways: list[Way]) -> tuple[int, float]:
    """Order sets of ways: more ways come first, and then a shorter longest one."""
    return -len(ways), ways[-1].length if ways else np.inf


def _one_by_one(shortest: Shortest, count: int) -> list[Way]:
    """Take the shortest way that is separate from those before, at most `count` times."""
    ways: list[Way] = []
    used: Points = frozenset()
    while len(ways) < count and (way := shortest(used)):
        ways.append(way)
        used = used.union(way.inner)
    return ways


def _least_longest(shortest: Shortest, count: int, limit: float) -> list[Way]:
    """Return the `count` separate ways whose longest is shortest, if that is below the `limit`.

    In a *branch*, each way owns some points, and is the shortest that passes none of the others'.
    So its longest way is a lower bound. Where two ways share a point, each in turn gets to own it.
    """
    heap: list[tuple[float, float, int, list[Way], list[Points]]] = []
    seen: set[frozenset[Points]] = set()  # the ways are interchangeable, so order does not count

    def enter(owned: list[Points]) -> None:
        if frozenset(owned) in seen:
            return
        seen.add(frozenset(owned))
        taken = frozenset().union(*owned)
        ways = [way for own in owned if (way := shortest(taken - own))]
        lengths = [way.length for way in ways]
        if len(ways) == count and max(lengths) < limit:
            heapq.heappush(heap, (max(lengths), sum(lengths), len(seen), ways, owned))

    enter([frozenset()] * count)
    while heap and len(seen) < MOST_BRANCHES:
        *_, ways, owned = heapq.heappop(heap)
        [(point, users)] = Counter(x for way in ways for x in way.inner).most_common(1)
        if users == 1:
            return sorted(ways)
        for i in range(count):
            enter([*owned[:i], owned[i] | {point}, *owned[i + 1 :]])
    return []
