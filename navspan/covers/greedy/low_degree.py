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
    Task,
    Unservable,
    bound_of,
    check_links,
)
from navspan.covers.greedy.pairs import Pairs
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


def low_degree(task: Task, pairs: Pairs, seeds: tuple[Rows, Rows], room: int, most: int) -> Design:
    """The `seeds` are linked first, while both ends have fewer links than `room`."""
    growth = _Growth(task, most)
    growth.enter(*seeds, room)
    # Coincident points tie in any order. Without a relay to meet at, each two would get a link.
    for relay in task.relay:
        u, v = pairs.with_twin_relays(relay)
        in_steps("pairs in need", len(u), "pairs", partial(growth.serve, u, v))
    need = pairs.new_needs(1)
    for u, v in pairs.in_need(need, partial(growth.settle, pairs, need)):
        in_steps("pairs in need", len(u), "pairs", partial(growth.serve, u, v))
    return [growth.links] * len(task.relay)


class _Growth:
    def __init__(self, task: Task, most_edges: int) -> None:
        self._task, self._count, self._most_edges = task, task.relay.shape[1], most_edges
        self._searches = _Searches(*(new_steps(self._count, task.hops) for _ in range(2)))
        self.links = new_arena(self._count)

    def enter(self, u: Rows, v: Rows, room: int) -> None:
        done, (u, v) = 0, (frozen(end, np.int32) for end in (u, v))
        while done < len(u):
            self.links = with_room(self.links)
            done += _enter(self._task, self.links, u[done:], v[done:], room)

    def settle(self, pairs: Pairs, need: Counts, band: int) -> None:
        task, reach = self._task, self._task.stretch * ROUNDING * pairs.farthest(band)

        def work(rows: slice) -> None:
            scratch = new_steps(self._count, task.hops), np.empty(self._count, np.int32)
            known = task, self.links, pairs.band, band, reach
            _settle(*known, *scratch, need, rows.start, rows.stop)

        in_slices(self._count, work, 200)

    def serve(self, u: Rows, v: Rows, first: int, stop: int) -> int:
        self.links = with_room(self.links)
        done, stuck = _serve(self._task, self.links, self._searches, u[first:stop], v[first:stop])
        if stuck >= 0:
            self._add_way(int(u[first + done]), int(v[first + done]), self._task.relay[stuck])
        degree = self.links.head["size"]
        if degree.max() > self._task.cap:
            raise Overloaded
        check_links(degree, self._most_edges, self._task.relay)
        return first + done

    def _add_way(self, u: int, v: int, relay: Mask) -> None:
        """No one link serves the pair. If it has no entry, take a way over the fewest that are."""
        table = self._task.links.table
        if not len(table) or table[u, v] < np.inf:
            raise Overloaded
        length, before = np.where(relay, table[u], np.inf), list[Rows]()
        for _ in range(self._task.hops - 1):
            if (ways := length + table[v]).min() <= bound_of(self._task, u, v):
                way = [v, int(ways.argmin())]
                way += [u] if not before else _traced(before, way[-1], u)
                self.enter(np.array(way[:-1]), np.array(way[1:]), self._count)
                return
            sums = length + table
            before.append(sums.argmin(axis=1))
            length = np.where(relay, sums.min(axis=1), np.inf)
        raise Unservable(u, v)


def _traced(before: list[Rows], point: int, source: int) -> list[int]:
    way = [point]
    for earlier in reversed(before):
        way.append(int(earlier[way[-1]]))
    return [*way[1:], source]


@kernel
def _enter(task: Task, links: Arena, u: Rows, v: Rows, room: int) -> int:
    for i in range(len(u)):
        if not arena_fits(links, arena_need(links, u[i]) + arena_need(links, v[i])):
            return i
        is_free = u[i] != v[i] and max(_degree(links, u[i]), _degree(links, v[i])) < room
        if is_free and distance(task.links, u[i], v[i]) < np.inf and not _has(links, u[i], v[i]):
            _link(task, links, u[i], v[i])
    return len(u)


@kernel
def _settle(
    task: Task,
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
                open_pairs[count], need[u, v], count = v, 0, count + 1
        for each in range(len(task.relay) if count else 0):
            relay = task.relay[each]
            spread(steps, links, relay, u, task.hops - 1, reach)
            for v in open_pairs[:count]:
                if not _is_reached(steps, links, relay, u, v, bound_of(task, u, v)):
                    need[u, v] = 1
            forget(steps, task.hops - 1)


@helper
def _is_reached(steps: Steps, links: Arena, relay: Mask, source: int, v: int, bound: float) -> bool:
    """By one link more than the steps have."""
    begin, end = arena_span(links, v)
    for i in range(end - 1, begin - 1, -1):  # the long links came last, and are the likeliest
        other = np.uint32(links.key[i])
        if steps.best[other] + links.value[i] <= bound and (relay[other] or other == source):
            return True
    return False


@kernel
def _serve(task: Task, links: Arena, searches: _Searches, u: Rows, v: Rows) -> tuple[int, int]:
    """Return how many pairs are served, and the class that cannot serve the next one, or -1."""
    for i in range(len(u)):
        for each in range(len(task.relay)):
            relay = task.relay[each]
            if not _has_path(task, links, relay, searches, u[i], v[i]):
                a, b = _new_link(task, links, relay, searches, u[i], v[i])
                if a < 0:
                    return i, each
                if not arena_fits(links, arena_need(links, a) + arena_need(links, b)):
                    return i, -1
                _link(task, links, a, b)
    return len(u), -1


@helper
def _has_path(task: Task, links: Arena, relay: Mask, searches: _Searches, u: int, v: int) -> bool:
    """The two searches meet in the middle, over one link between them."""
    (near, far), bound = searches, bound_of(task, u, v)
    out, back = task.hops // 2, (task.hops - 1) // 2
    spread(near, links, relay, u, out, bound)
    spread(far, links, relay, v, back, bound)
    found = False
    for step in range(far.end[back] - 1, -1, -1):
        point = far.point[step]
        if (step == 0 or relay[point]) and _is_reached(
            near, links, relay, u, point, bound - far.length[step]
        ):
            found = True
            break
    forget(near, out)
    forget(far, back)
    return found


@helper
def _new_link(
    task: Task, links: Arena, relay: Mask, searches: _Searches, u: int, v: int
) -> tuple[int, int]:
    """The pair itself if it can be linked. Otherwise the idlest two points that serve it, or -1."""
    if _load(task, links, u, v) < np.inf and distance(task.links, u, v) < np.inf:
        return u, v
    (near, far), bound, hops = searches, bound_of(task, u, v), min(_DETOUR_HOPS, task.hops - 1)
    spread(near, links, relay, u, hops, bound)
    spread(far, links, relay, v, hops, bound)
    a, b, least, level = -1, -1, np.inf, 0
    for i in range(near.end[hops]):
        if i == near.end[level]:
            level += 1
        x = near.point[i]
        for j in range(far.end[min(hops, task.hops - 1 - level)] if i == 0 or relay[x] else 0):
            y = far.point[j]
            if x != y and (j == 0 or relay[y]) and _load(task, links, x, y) < least:
                length = near.length[i] + distance(task.links, x, y) + far.length[j]
                if length <= bound and not _has(links, x, y):
                    a, b, least = x, y, _load(task, links, x, y)
    forget(near, hops)
    forget(far, hops)
    return a, b


@helper
def _load(task: Task, links: Arena, a: int, b: int) -> float:
    """Infinite if either is full."""
    first, second = _degree(links, a), _degree(links, b)
    return first * first + second * second if max(first, second) < task.cap else np.inf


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
def _link(task: Task, links: Arena, a: int, b: int) -> None:
    weight = distance(task.links, a, b)
    arena_append(links, a, b, weight)
    arena_append(links, b, a, weight)
