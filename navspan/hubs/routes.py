"""Real routes from a graph's hub labels.

Every vertex on the way to a hub has that hub too. So each entry of a list has a *link* to the
same hub's entry at the next vertex, and a route is one chain of entries from each end. The chains
are the hubs' shortest-path trees, so a second weight along them is one more number for each entry.

In relaxed labels the two chains can meet before their hub. The route then turns where they meet, so
it is shorter than its path.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import find_arc, search_sorted
from navspan.hubs.lists import NONE_BARRED, HubLists, Side, best_common, span
from navspan.support.arrays import (
    Counts,
    Indices,
    Mask,
    Offsets,
    Records,
    Rows,
    Weights,
    frozen,
    starts,
)
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices

_LINK = np.dtype([("entry", np.int32), ("point", np.int32)])
_AT_HUB, _UNKNOWN = -1, -2
_ROUNDING = 1e-12  # the depths of deeper trees are sums in another order
_TRACED = 1 << 18  # vertices at a time
_ABREAST = 8  # walks whose chains are fetched together


class EntryChains(NamedTuple):
    lists: HubLists
    link: Records  # per entry: the next entry, and its point
    number: Indices  # per point: its number as a hub, or -1


class _SideArcs(NamedTuple):
    """One side of the lists, with the arcs along which its chains go."""

    side: Side
    arcs: Adjacency


class Routes:
    """The routes of a graph. `arcs` has its arcs forward, and then backward."""

    def __init__(
        self, lists: HubLists, arcs: tuple[Adjacency, Adjacency], passable: Mask, relaxed: bool
    ) -> None:
        self._count = len(passable)
        self.relaxed = relaxed
        self.chains = EntryChains(lists, np.empty(len(lists.hub), _LINK), lists.hub_numbers())
        self._ways = [_SideArcs(lists.leaving, arcs[0])]
        if lists.two_sided:
            self._ways.append(_SideArcs(lists.arriving, arcs[1]))
        #: Whether every entry has its link. If not, these routes must not be used.
        self.is_whole = all(self._link(way, frozen(passable)) for way in self._ways)

    def _link(self, way: _SideArcs, passable: Mask) -> bool:
        """Link the entries of one side, and return whether all of them have a link.

        The first pass takes arcs that lead nearer to the hub. Later ones take arcs of weight
        zero, to entries that are linked already.
        """
        is_open = np.empty(self._count, np.bool_)
        points = np.arange(self._count, dtype=np.int32)
        link_all = partial(_link_all, self.chains, way, passable)
        in_slices(self._count, lambda i: link_all(points[i], True, is_open[i]), grain=4096)
        points = points[is_open]
        while len(points):
            is_open = is_open[: len(points)]
            if not link_all(points, False, is_open):
                return False
            points = points[is_open]
        return True

    def has_shortest(self, stops: Rows) -> bool:
        """Return whether the lists give a shortest walk for each hop between these stops."""
        u, v = frozen(stops[:-1], np.int32), frozen(stops[1:], np.int32)
        return _has_shortest(self.chains, self.relaxed, u, v)

    def walks(self, stops: Rows) -> tuple[Offsets, Rows]:
        """Return for each row of padded stops the vertices of a shortest walk by them, with no
        loop.
        """
        sizes = np.zeros(len(stops), np.int64)
        parts: dict[int, list[Rows]] = {}  # by the first walk of each thread's slice

        def work(part: slice) -> None:
            room = _TRACED + self._count * 2 * stops.shape[1]
            rows, last = np.empty(room, np.int32), np.empty(self._count, np.int32)
            heads = np.empty((2, _ABREAST, stops.shape[1], 2), np.int64)
            parts[part.start] = []
            first = part.start
            while first < part.stop:
                own = slice(first, part.stop)
                done = _trace(self.chains, frozen(stops[own]), heads, last, rows, sizes[own])
                parts[part.start].append(rows[: sizes[first : first + done].sum()].copy())
                first += done

        in_slices(len(stops), work, 256)
        traced = (rows for first in sorted(parts) for rows in parts[first])
        return starts(sizes), np.concatenate([np.empty(0, np.int32), *traced])

    def links_of(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        """Return the ends of the links on the walks from each u to its v.

        A chain that many walks share is followed once.
        """
        taken = np.zeros((2, len(self.chains.link)), np.bool_)
        _mark(self.chains, frozen(u, np.int32), frozen(v, np.int32), taken)
        entries = [np.flatnonzero(each) for each in taken]
        owner = [self.chains.lists.leaving.begin.searchsorted(x, "right") - 1 for x in entries]
        ahead = [self.chains.link["point"][x] for x in entries]
        return np.append(owner[0], ahead[1]), np.append(ahead[0], owner[1])

    def entry_sums(self, weights: tuple[Weights, Weights]) -> Weights:
        """Add up a second weight, given in the order of the arcs, along the chain of each entry."""
        sums = np.full(len(self.chains.link), np.nan)
        for way, weight in zip(self._ways, weights, strict=False):
            _add_up(self.chains, way, frozen(weight), np.empty((2, self._count), np.int64), sums)
        return frozen(sums)

    def longest_chain(self) -> int:
        """Return the most links between any point and one of its hubs."""
        ones = np.ones(len(self._ways[0].arcs.target))
        return int(self.entry_sums((ones, ones)).max(initial=0))

    def sums_along(self, stops: Rows, sums: Weights) -> Weights:
        """Add up the entries' `sums` along the walk by each row of stops.

        The result is NaN where the chains may make a loop, which `walks` leaves out.
        """
        out = np.empty(len(stops))
        sum_along = partial(_sum_along, self.chains, sums, self.loops_from)
        in_slices(len(out), lambda i: sum_along(frozen(stops[i]), out[i]))
        return out

    @cached_property
    def loops_from(self) -> Weights:
        """Per vertex: the least length of a walk that can turn there and come back on itself.

        Such a loop takes a link in and a link out that are lost in the rounding of that length,
        unless the labels are relaxed.
        """
        least = np.zeros(self._count)
        if self.relaxed:
            return frozen(least)
        for way in self._ways:
            lightest = np.full(self._count, np.inf)
            np.minimum.at(lightest, way.arcs.target, way.arcs.weight)
            least = np.maximum(least, lightest)
        with np.errstate(over="ignore"):
            return frozen(least / (4 * _ROUNDING))

    @property
    def may_loop(self) -> Mask:
        """The vertices at which a walk as short as two chains can come back on itself."""
        return self.loops_from <= 2 * self.chains.lists.distance.max(initial=0)


@kernel
def _link_all(
    chains: EntryChains, way: _SideArcs, passable: Mask, points: Rows, is_first: bool, is_open: Mask
) -> int:
    """Mark the points that still have an entry without a link. Return how many links it made."""
    lists, link, made = chains.lists, chains.link, 0
    for i in range(len(points)):
        begin, end = span(way.side, points[i])
        if is_first:
            for entry in range(begin, end):
                at_hub = lists.centre[lists.hub[entry]] == points[i]
                link[entry].entry = _AT_HUB if at_hub else _UNKNOWN
        for arc in range(way.arcs.start[points[i]], way.arcs.start[points[i] + 1]):
            made += _link_by(chains, way, passable, begin, end, arc, is_first)
        is_open[i] = False
        for entry in range(begin, end):
            is_open[i] |= link[entry].entry == _UNKNOWN
    return made


@helper
def _link_by(
    chains: EntryChains,
    way: _SideArcs,
    passable: Mask,
    own: int,
    end: int,
    arc: int,
    is_first: bool,
) -> int:
    """Link and count the entries from `own` to `end` whose way starts with this arc."""
    lists, link, made = chains.lists, chains.link, 0
    neighbour, weight = way.arcs.target[arc], way.arcs.weight[arc]
    theirs, their_end = span(way.side, neighbour)
    while own < end and theirs < their_end:
        a, b = lists.hub[own], lists.hub[theirs]
        if a == b and link[own].entry == _UNKNOWN:
            here, there = lists.distance[own], lists.distance[theirs]
            leads_on = (
                there < here * (1 - 4 * _ROUNDING) if is_first else link[theirs].entry != _UNKNOWN
            )
            is_way = there + weight <= here * (1 + _ROUNDING)
            if leads_on and is_way and (passable[neighbour] or lists.centre[a] == neighbour):
                link[own].entry, link[own].point = theirs, neighbour
                made += 1
        own, theirs = own + (a <= b), theirs + (b <= a)  # profiled: the steps must not branch
    return made


@helper
def _entries(chains: EntryChains, a: int, b: int) -> tuple[int, int]:
    """Return the entries of a and b whose chains make a shortest walk, which must exist.

    If one of the two is the hub, it has no chain, and its entry is -1.
    """
    lists = chains.lists
    up = _entry_of(lists, lists.leaving, a, chains.number[b])
    down = -1 if up >= 0 else _entry_of(lists, lists.arriving, b, chains.number[a])
    if up < 0 and down < 0:
        up = best_common(lists, NONE_BARRED, a, b)[1]
        down = _entry_of(lists, lists.arriving, b, lists.hub[up])
    return up, down


@kernel
def _has_shortest(chains: EntryChains, relaxed: bool, u: Rows, v: Rows) -> bool:
    """Return whether each pair is an entry, or has a common hub in exact lists."""
    lists = chains.lists
    for i in range(len(u)):
        up = _entry_of(lists, lists.leaving, u[i], chains.number[v[i]])
        down = _entry_of(lists, lists.arriving, v[i], chains.number[u[i]])
        if up >= 0 or down >= 0:
            continue
        if relaxed or best_common(lists, NONE_BARRED, u[i], v[i])[0] == np.inf:
            return False
    return True


@helper
def _entry_of(lists: HubLists, side: Side, point: int, hub: int) -> int:
    if hub < 0:
        return -1
    return search_sorted(lists.hub, side.begin[point], side.end[point], side.first_hub + hub)


@kernel
def _trace(
    chains: EntryChains, stops: Rows, heads: Indices, last: Indices, rows: Rows, sizes: Counts
) -> int:
    """Write walks end to end into `rows`, and return how many it had room for.

    `heads` and `last` are scratch room.
    """
    used = 0
    for i in range(len(stops)):
        if used > _TRACED:
            return i
        if i % _ABREAST == 0:
            _find_heads(chains, stops[i : i + _ABREAST], heads)
            _fetch(chains.link, heads[1].reshape(-1))
        if stops[i, 0] >= 0:
            rows[used] = stops[i, 0]
            end = used + 1
            for hop in range(1, stops.shape[1]):
                if stops[i, hop] >= 0:
                    up, down = heads[0, i % _ABREAST, hop]
                    end = _trace_hop(chains.link, up, down, stops[i, hop], rows, end)
            sizes[i] = _drop_loops(rows[used:end], last)
            used += sizes[i]
    return len(stops)


@helper
def _find_heads(chains: EntryChains, stops: Rows, heads: Indices) -> None:
    """Write the first entries of each hop's two chains twice, since `_fetch` uses one copy up."""
    heads.fill(-1)
    for i in range(len(stops)):
        for hop in range(1, stops.shape[1]):
            if stops[i, hop] >= 0:
                both = _entries(chains, stops[i, hop - 1], stops[i, hop])
                for side in range(2):
                    heads[0, i, hop, side] = heads[1, i, hop, side] = both[side]


@helper
def _fetch(link: Records, entries: Indices) -> None:
    """Bring chains into the cache. Each step waits for memory, so they take their steps in turn."""
    count = len(entries)
    while count:
        going = 0
        for i in range(count):
            if entries[i] >= 0:
                entries[going] = link[entries[i]].entry
                prefetch(link, entries[going])
                going += 1
        count = going


@helper
def _trace_hop(link: Records, up: int, down: int, b: int, rows: Rows, end: int) -> int:
    """Append the vertices after the hop's start, up to its end b."""
    end = _follow(link, up, rows, end)
    if down < 0:
        return end
    rows[end] = b
    stop = _follow(link, down, rows, end + 1) - 1  # the hub is there already
    for i in range((stop - end) // 2):
        rows[end + i], rows[stop - 1 - i] = rows[stop - 1 - i], rows[end + i]
    return stop


@helper
def _follow(link: Records, entry: int, rows: Rows, end: int) -> int:
    """Append the vertices of an entry's chain at rows[end], and return the new end."""
    while entry >= 0 and link[entry].entry >= 0:
        rows[end] = link[entry].point
        end += 1
        entry = link[entry].entry
    return end


@helper
def _drop_loops(rows: Rows, last: Indices) -> int:
    """Cut the loops out of a walk in place, and return its new size.

    It leaves each point by the link that it last left it by.
    """
    for i in range(len(rows)):
        last[rows[i]] = i
    kept, step = 0, 0
    while step < len(rows):
        row = rows[step]
        rows[kept] = row
        kept += 1
        step = last[row] + 1
    return kept


@kernel
def _mark(chains: EntryChains, u: Rows, v: Rows, taken: Mask) -> None:
    """Mark the entries on the two chains of each pair."""
    for i in range(len(u)):
        both = _entries(chains, u[i], v[i])
        for side in range(2):
            entry = both[side]
            while entry >= 0 and chains.link[entry].entry >= 0 and not taken[side, entry]:
                taken[side, entry] = True
                entry = chains.link[entry].entry


@kernel
def _add_up(
    chains: EntryChains, way: _SideArcs, weight: Weights, stack: Indices, sums: Weights
) -> None:
    """Fill in the sums of one side. Each chain is followed to a known sum, and then back."""
    link = chains.link
    for start in range(len(way.side.begin)):
        for first in range(way.side.begin[start], way.side.end[start]):
            entry, point, depth = first, start, 0
            while np.isnan(sums[entry]) and link[entry].entry >= 0:
                stack[0, depth] = entry
                stack[1, depth] = find_arc(way.arcs, point, link[entry].point)
                depth += 1
                entry, point = link[entry].entry, link[entry].point
            if np.isnan(sums[entry]):
                sums[entry] = 0.0
            for i in range(depth - 1, -1, -1):
                sums[stack[0, i]] = sums[entry] + weight[stack[1, i]]
                entry = stack[0, i]


@kernel
def _sum_along(
    chains: EntryChains, sums: Weights, loops_from: Weights, stops: Rows, out: Weights
) -> None:
    lists = chains.lists
    for i in range(len(stops)):
        total = 0.0 if stops[i, 0] >= 0 else np.inf
        length, unsure_from = 0.0, np.inf
        for hop in range(1, stops.shape[1]):
            if stops[i, hop] < 0:
                break
            up, down = _entries(chains, stops[i, hop - 1], stops[i, hop])
            for entry in up, down:
                if entry >= 0:
                    total += sums[entry]
                    length += lists.distance[entry]
            if up >= 0 and down >= 0:
                unsure_from = min(unsure_from, loops_from[lists.centre[lists.hub[up]]])
            if hop > 1:
                unsure_from = min(unsure_from, loops_from[stops[i, hop - 1]])
        out[i] = total if length < unsure_from else np.nan
