"""The design of low degree: link a pair, unless it has a path within its hops and its bound.

Pairs go from near to far. At the start of each band, one search from each point settles most of
its pairs, on all cores. Only the others are then taken one by one.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from navspan.covers.greedy.design import (
    ROUNDING,
    Design,
    Overloaded,
    Problem,
    Unservable,
    bound_of,
    check_links,
)
from navspan.covers.greedy.pairs import BandedPairs
from navspan.geometry.space import distance
from navspan.graphs.hops import Steps, forget, new_steps, spread
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_need,
    arena_span,
    new_arena,
    with_room,
)
from navspan.support.arrays import Counts, Mask, Rows, frozen
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps
from navspan.support.threads import in_slices

_DETOUR_HOPS = 2  # from an end of a pair to a link that serves it in place of a direct one


class _Searches(NamedTuple):
    near: Steps  # from the pair's first point
    far: Steps


def low_degree(
    problem: Problem,
    pairs: BandedPairs,
    fixed: tuple[Rows, Rows],
    seeds: tuple[Rows, Rows],
    room: int,
    most: int,
) -> Design:
    """Return a design of at most `most` links, which all the classes of relays share.

    The `fixed` links come first. The `seeds` follow, while both ends have fewer links than `room`.
    """
    growth = _LowDegreeGrowth(problem, most)
    growth.enter(*fixed, problem.relay.shape[1])
    if growth.links.head["size"].max() > problem.cap:
        raise Overloaded
    growth.enter(*seeds, room)
    # Coincident points tie in any order. Without a relay to meet at, each two would get a link.
    for relay in problem.relay:
        u, v = pairs.with_twin_relays(relay)
        in_steps("pairs in need", len(u), "pairs", partial(growth.serve, u, v))
    need = pairs.new_needs(1)
    for u, v in pairs.in_need(need, partial(growth.settle, pairs, need)):
        in_steps("pairs in need", len(u), "pairs", partial(growth.serve, u, v))
    return [growth.links] * len(problem.relay)


class _LowDegreeGrowth:
    def __init__(self, problem: Problem, most_edges: int) -> None:
        self._problem, self._most_edges = problem, most_edges
        self._count = problem.relay.shape[1]
        self._searches = _Searches(*(new_steps(self._count, problem.hops) for _ in range(2)))
        self.links = new_arena(self._count)

    def enter(self, u: Rows, v: Rows, room: int) -> None:
        """Link each u[i] to v[i], if both have fewer links than `room`."""
        u, v = frozen(u, np.int32), frozen(v, np.int32)
        done = 0
        while done < len(u):
            self.links = with_room(self.links)
            done += _enter(self._problem, self.links, u[done:], v[done:], room)

    def settle(self, pairs: BandedPairs, need: Counts, band: int) -> None:
        """Clear the need of the pairs in the band that are served already."""
        problem = self._problem
        reach = problem.stretch * ROUNDING * pairs.farthest(band)

        def work(rows: slice) -> None:
            steps = new_steps(self._count, problem.hops)
            open_pairs = np.empty(self._count, np.int32)
            first, stop = rows.start, rows.stop
            _settle(
                problem, self.links, pairs.band, band, reach, steps, open_pairs, need, first, stop
            )

        in_slices(self._count, work, 200)

    def serve(self, u: Rows, v: Rows, first: int, stop: int) -> int:
        """Serve the pairs from `first` on, and return where that stopped."""
        self.links = with_room(self.links)
        done, stuck = _serve(
            self._problem, self.links, self._searches, u[first:stop], v[first:stop]
        )
        if stuck >= 0:
            self._add_way(int(u[first + done]), int(v[first + done]), self._problem.relay[stuck])
        degree = self.links.head["size"]
        if degree.max() > self._problem.cap:
            raise Overloaded
        check_links(degree, self._most_edges, self._problem.relay)
        return first + done

    def _add_way(self, u: int, v: int, relay: Mask) -> None:
        """Serve a pair that no single new link serves, by a chain of links.

        This is for a pair without a measured link. Bellman and Ford's rounds find the chain with
        the fewest links that keeps within the bound.
        """
        table = self._problem.links.table
        if not len(table) or table[u, v] < np.inf:
            raise Overloaded
        length = np.where(relay, table[u], np.inf)
        before: list[Rows] = []
        for _ in range(self._problem.hops - 1):
            ways = length + table[v]
            if ways.min() <= bound_of(self._problem, u, v):
                last_relay = int(ways.argmin())
                way = [v, last_relay, *_traced(before, last_relay, u)]
                self.enter(np.array(way[:-1]), np.array(way[1:]), self._count)
                return
            sums = length + table
            before.append(sums.argmin(axis=1))
            length = np.where(relay, sums.min(axis=1), np.inf)
        raise Unservable


def _traced(before: list[Rows], point: int, source: int) -> list[int]:
    """Return the points after `point` on the way back to `source`, by each round's predecessors."""
    way = [point]
    for earlier in reversed(before):
        way.append(int(earlier[way[-1]]))
    return [*way[1:], source]


@kernel
def _enter(problem: Problem, links: Arena, u: Rows, v: Rows, room: int) -> int:
    for i in range(len(u)):
        if not arena_fits(links, arena_need(links, u[i]) + arena_need(links, v[i])):
            return i
        is_free = u[i] != v[i] and max(_degree(links, u[i]), _degree(links, v[i])) < room
        if is_free and distance(problem.links, u[i], v[i]) < np.inf and not _has(links, u[i], v[i]):
            _link(problem, links, u[i], v[i])
    return len(u)


@kernel
def _settle(
    problem: Problem,
    links: Arena,
    bands: Counts,
    band: int,
    reach: float,
    steps: Steps,
    open_pairs: Rows,
    need: Counts,
    first: int,
    stop: int,
) -> None:
    """Clear the need of each pair in the band that every class serves already."""
    for u in range(first, stop):
        count = 0
        for v in range(u):
            if bands[u, v] == band:
                need[u, v] = 0
                open_pairs[count] = v
                count += 1
        if count == 0:
            continue
        for each in range(len(problem.relay)):
            relay = problem.relay[each]
            spread(steps, links, relay, u, problem.hops - 1, reach)
            for v in open_pairs[:count]:
                if not is_reached(steps, links, relay, u, v, bound_of(problem, u, v)):
                    need[u, v] = 1
            forget(steps, problem.hops - 1)


@helper
def is_reached(steps: Steps, links: Arena, relay: Mask, source: int, v: int, bound: float) -> bool:
    """Return whether the steps, and one link more, reach v within the bound."""
    begin, end = arena_span(links, v)
    for i in range(end - 1, begin - 1, -1):  # the long links came last, and are the likeliest
        other = np.uint32(links.key[i])
        if steps.best[other] + links.value[i] <= bound and (relay[other] or other == source):
            return True
    return False


@kernel
def _serve(
    problem: Problem, links: Arena, searches: _Searches, u: Rows, v: Rows
) -> tuple[int, int]:
    """Add a link for each pair and class that lacks a path, until that fails or the lists are full.

    Return how many pairs are served, and the class that cannot serve the next one, or -1.
    """
    for i in range(len(u)):
        for each in range(len(problem.relay)):
            relay = problem.relay[each]
            if not _has_path(problem, links, relay, searches, u[i], v[i]):
                a, b = _new_link(problem, links, relay, searches, u[i], v[i])
                if a < 0:
                    return i, each
                if not arena_fits(links, arena_need(links, a) + arena_need(links, b)):
                    return i, -1
                _link(problem, links, a, b)
    return len(u), -1


@helper
def _has_path(
    problem: Problem, links: Arena, relay: Mask, searches: _Searches, u: int, v: int
) -> bool:
    """Return whether the pair has a path within its hops and its bound.

    The two searches meet in the middle, over one link between them.
    """
    near, far = searches
    bound = bound_of(problem, u, v)
    out, back = problem.hops // 2, (problem.hops - 1) // 2
    spread(near, links, relay, u, out, bound)
    spread(far, links, relay, v, back, bound)
    found = False
    for step in range(far.end[back] - 1, -1, -1):
        point = far.point[step]
        if (step == 0 or relay[point]) and is_reached(
            near, links, relay, u, point, bound - far.length[step]
        ):
            found = True
            break
    forget(near, out)
    forget(far, back)
    return found


@helper
def _new_link(
    problem: Problem, links: Arena, relay: Mask, searches: _Searches, u: int, v: int
) -> tuple[int, int]:
    """Return the ends of a new link that serves the pair, or -1 twice.

    That is the pair itself if it can be linked, and otherwise the two points of least load.
    """
    if _load(problem, links, u, v) < np.inf and distance(problem.links, u, v) < np.inf:
        return u, v
    near, far = searches
    bound = bound_of(problem, u, v)
    hops = min(_DETOUR_HOPS, problem.hops - 1)
    spread(near, links, relay, u, hops, bound)
    spread(far, links, relay, v, hops, bound)
    a, b, least = -1, -1, np.inf
    level = 0  # the hops from u to x
    for i in range(near.end[hops]):
        if i == near.end[level]:
            level += 1
        x = near.point[i]
        if i > 0 and not relay[x]:
            continue
        for j in range(far.end[min(hops, problem.hops - 1 - level)]):
            y = far.point[j]
            if x != y and (j == 0 or relay[y]) and _load(problem, links, x, y) < least:
                length = near.length[i] + distance(problem.links, x, y) + far.length[j]
                if length <= bound and not _has(links, x, y):
                    a, b, least = x, y, _load(problem, links, x, y)
    forget(near, hops)
    forget(far, hops)
    return a, b


@helper
def _load(problem: Problem, links: Arena, a: int, b: int) -> float:
    """Return the sum of the squares of two degrees, or infinity if either is at the cap."""
    first, second = _degree(links, a), _degree(links, b)
    return first * first + second * second if max(first, second) < problem.cap else np.inf


@helper
def _degree(links: Arena, point: int) -> int:
    return links.head[point].size


@helper
def _has(links: Arena, a: int, b: int) -> bool:
    begin, end = arena_span(links, a)
    for i in range(begin, end):  # noqa: SIM110 (numba has no `any`)
        if links.key[i] == b:
            return True
    return False


@helper
def _link(problem: Problem, links: Arena, a: int, b: int) -> None:
    weight = distance(problem.links, a, b)
    arena_append(links, a, b, weight)
    arena_append(links, b, a, weight)
