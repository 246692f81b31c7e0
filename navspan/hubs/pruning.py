"""Pruned landmark labelling (Akiba, Iwata and Yoshida): a search from each hub in turn.

A search from h stops at v if an earlier hub gives their distance. In *relaxed* labels the first few
hubs are *exact*, and a later search also stops if one of those gives a way within the stretch.

The error does not compound. Take a pair, and the first hub h on its shortest paths. If both ends
have h, the pair is exact. Otherwise the search from h stopped at some x on the way to one end, so
an exact hub joins h and x within the stretch, and the rest of the way adds true lengths only. The
exact hubs' lists answer a pair as well as the best way through any of them. Each entry still has
its true distance, and every vertex on the way to a hub has that hub too.

The hubs go in batches. The searches of a batch run side by side, pruned by the earlier batches, and
then each drops what an earlier hub of its own batch covers. So no result depends on the cores.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, dequeue, enqueue, new_search, reset
from navspan.graphs.lookup import lower_bound
from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_need,
    arena_span,
    flattened,
    new_arena,
    with_room,
)
from navspan.support.arrays import Indices, Mask, Offsets, Rows, Weights
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.progress import progress
from navspan.support.threads import cores

ONE_CORE = 3000  # vertices, up to which threads cost more than they save
_BATCH_SHARE = 1 / 16  # of the hubs so far
_AHEAD = 8  # vertices
TIE = 1 + 1e-13  # walks of one length can differ by rounding


class Work(NamedTuple):
    """What is to be labelled. A *task* is one search: number `sides * hub + side`.

    A directed graph has two lists for each vertex, and two searches from each hub. A vertex that is
    not `passable` is a hub only of the paths that begin at it, and comes last in the `order`.
    """

    graphs: tuple[Adjacency, Adjacency]  # against the arcs, and along them
    sides: int
    order: Rows
    passable: Mask
    breadth_first: bool  # whether all arcs weigh the same
    exact_hubs: int = 0
    stretch: float = 1.0


class _LabelScratch(NamedTuple):
    search: Search
    via: Weights  # per hub: the root's distance by it, during a search
    came_from: Indices  # per queued vertex: the place of its parent among those found


class _Found(NamedTuple):
    """The trees of some searches, end to end."""

    vertex: Rows
    distance: Weights
    parent: Indices
    end: Offsets  # of each search, after a first 0


class _Worker:
    def __init__(self, work: Work) -> None:
        self._work, count = work, len(work.order)
        self.scratch = _LabelScratch(
            new_search(work.graphs[0]), np.full(count, np.inf), np.empty(count, np.int32)
        )
        self._room: Any = (
            np.empty(2 * count, np.int32),
            np.empty(2 * count),
            np.empty(2 * count, np.int32),
        )

    def search(self, lists: Arena, first: int, stop: int) -> _Found:
        """Run the tasks from `first` to `stop` - 1, with more room whenever that runs out."""
        end, done = np.zeros(stop - first + 1, np.int64), first
        while True:
            found = _Found._make([*self._room, end])
            done = _search_all(self._work, self.scratch, lists, found, first, done, stop)
            if done == stop:
                return found
            self._room = tuple(np.resize(column, 2 * len(column)) for column in self._room)


def labelled(work: Work, max_edges: int, advice: str) -> HubLists:
    """Return the lists of all hubs. Past `max_edges`, it raises LimitError with the advice."""
    count, sides = len(work.order), work.sides
    labels = GrowingLabels(work)
    with progress("hub labels", count, "hubs") as bar:
        for added in labels.grow(count):
            check_edges(labels.lists.head["size"].sum() - sides * labels.hubs, max_edges, advice)
            bar.update(added)
    start, hub, distance = flattened(labels.lists)
    if sides == 2:  # every second list is an arriving side, whose hub numbers are `count` higher
        hub += np.repeat(np.tile(np.array([0, count], np.int32), count), np.diff(start))
    return hub_lists(start[::sides], hub, distance, np.tile(work.order, sides), sides == 2)


class GrowingLabels:
    """The `lists` of each vertex and side, which hold the first so many `hubs`."""

    def __init__(self, work: Work) -> None:
        count = len(work.order)
        self._work = work
        self._workers = [_Worker(work) for _ in range(cores() if count > ONE_CORE else 1)]
        self.lists = new_arena(work.sides * count)
        self.hubs = 0

    def grow(self, goal: int) -> Iterator[int]:
        """Label the hubs up to the number `goal`, and yield the size of each finished batch."""
        workers, sides = self._workers, self._work.sides
        with ThreadPoolExecutor(len(workers)) as pool:
            run: Any = pool.map if len(workers) > 1 else map
            while self.hubs < goal:
                batch = min(goal - self.hubs, max(2, int(self.hubs * _BATCH_SHARE)))
                tasks = sides * self.hubs, sides * (self.hubs + batch)
                cuts = np.linspace(*tasks, len(workers) + 1).astype(int).tolist()
                trees = list(run(_Worker.search, workers, repeat(self.lists), cuts, cuts[1:]))
                for found, (first, stop) in zip(trees, pairwise(cuts), strict=True):
                    self._append(found, first, stop)
                self._close(self._work.order[self.hubs : self.hubs + batch])
                self.hubs += batch
                yield batch

    def _close(self, hubs: Rows) -> None:
        """Keep later searches from finished hubs, at which they would only be pruned."""
        for worker in self._workers:
            worker.scratch.search.distance[hubs[self._work.passable[hubs]]] = -np.inf

    def _append(self, found: _Found, first: int, stop: int) -> None:
        via, done = self._workers[0].scratch.via, first
        while done < stop:
            self.lists = with_room(self.lists)
            done = _enter(self._work, via, self.lists, found, self.hubs, first, done, stop)


@kernel
def _search_all(
    work: Work,
    scratch: _LabelScratch,
    lists: Arena,
    found: _Found,
    first: int,
    done: int,
    stop: int,
) -> int:
    """Run the tasks from `done` on. Return the first for which `found` may have no room."""
    for task in range(done, stop):
        used = found.end[task - first]
        if used + len(work.order) > len(found.vertex):
            return task
        root, side = work.order[task // work.sides], task % work.sides
        begin, end = arena_span(lists, opposite_list(work, root, side))
        for i in range(begin, end):
            scratch.via[lists.key[i]] = lists.value[i]
        found.end[task - first + 1] = _pruned_search(work, scratch, lists, task, found, used)
        for i in range(begin, end):
            scratch.via[lists.key[i]] = np.inf
        reset(scratch.search)
    return stop


@helper
def opposite_list(work: Work, v: int, side: int) -> int:
    """Return the number of v's list for the other side, or of its only list."""
    return work.sides * (v + 1) - 1 - side


@helper
def _pruned_search(
    work: Work,
    scratch: _LabelScratch,
    lists: Arena,
    task: int,
    found: _Found,
    used: int,
) -> int:
    """List the vertices that earlier hubs do not join to the root well enough."""
    hub, side = task // work.sides, task % work.sides
    root, graph, search = work.order[hub], work.graphs[side], scratch.search
    stretch = work.stretch if hub >= work.exact_hubs else 1.0
    size = enqueue(search, 0, root, 0.0, work.breadth_first)
    scratch.came_from[root] = -1
    while size:
        distance, v, size = dequeue(search, size, work.breadth_first)
        if distance > search.distance[v]:
            continue
        if size > _AHEAD and work.breadth_first:
            soon = search.touched[search.counts.touched - size + _AHEAD]
            _fetch_start(lists, work.sides * soon + side)
        elif size and not work.breadth_first:
            _fetch(lists, work.sides * search.heap.item[0] + side)
        owner = work.sides * v + side
        if v != root and _is_served(work, lists, owner, scratch.via, distance, stretch):
            continue
        found.vertex[used], found.distance[used] = v, distance
        found.parent[used] = scratch.came_from[v]
        used += 1
        if not work.passable[v] and (v != root or side == 0):
            continue
        for arc in range(np.uint64(graph.start[v]), np.uint64(graph.start[v + 1])):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way < search.distance[np.uint32(other)]:
                size = enqueue(search, size, other, way, work.breadth_first)
                scratch.came_from[other] = used - 1
                prefetch(lists.head, work.sides * other + side)
    return used


@helper
def _is_served(
    work: Work, lists: Arena, owner: int, via: Weights, distance: float, stretch: float
) -> bool:
    """Return whether an exact hub gives a way within the stretch, or any hub the distance."""
    begin, end = arena_span(lists, owner)
    if not work.breadth_first and stretch == 1:
        return _is_covered(lists, owner, via, distance * TIE, 0)
    # Among the many ties of a graph without weights, early hubs settle it soonest.
    i = begin
    while i < end and lists.key[i] < work.exact_hubs:
        if via[np.uint32(lists.key[i])] + lists.value[i] <= distance * stretch * TIE:
            return True
        i += 1
    for j in range(np.uint64(i), np.uint64(end)):
        if via[np.uint32(lists.key[j])] + lists.value[j] <= distance * TIE:
            return True
    return False


@helper
def _fetch_start(lists: Arena, owner: int) -> None:
    begin = arena_span(lists, owner)[0]
    prefetch(lists.key, begin)
    prefetch(lists.value, begin)


@helper
def _fetch(lists: Arena, owner: int) -> None:
    begin, end = arena_span(lists, owner)
    for i in range(begin, end, 8):
        prefetch(lists.key, i)
        prefetch(lists.value, i)


@kernel
def _enter(
    work: Work,
    via: Weights,
    lists: Arena,
    found: _Found,
    batch: int,
    first: int,
    done: int,
    stop: int,
) -> int:
    """Append what the tasks from `done` on have found. Return the first that the lists lack room
    for.

    `batch` is the first hub of their batch, and `first` is the first task in `found`.
    """
    for task in range(done, stop):
        hub, side = task // work.sides, task % work.sides
        begin, end = found.end[task - first], found.end[task - first + 1]
        need = 0
        for v in found.vertex[begin:end]:
            need += arena_need(lists, work.sides * v + side)
        if not arena_fits(lists, need):
            return task
        _drop_covered(work, via, lists, found, batch, task, begin, end)
        for i in range(begin, end):
            if i + _AHEAD < end:
                after = arena_span(lists, work.sides * found.vertex[i + _AHEAD] + side)[1]
                prefetch(lists.key, after)
                prefetch(lists.value, after)
            if found.distance[i] < np.inf:
                arena_append(lists, work.sides * found.vertex[i] + side, hub, found.distance[i])
    return stop


@helper
def _drop_covered(
    work: Work,
    via: Weights,
    lists: Arena,
    found: _Found,
    batch: int,
    task: int,
    begin: int,
    end: int,
) -> None:
    """Make a distance infinite if a hub of this batch gives it, or if its parent's is."""
    side = task % work.sides
    first, stop = arena_span(lists, opposite_list(work, found.vertex[begin], side))
    first = lower_bound(lists.key, first, stop, batch)
    for i in range(first, stop):
        via[lists.key[i]] = lists.value[i]
    if first == stop:  # the root has no hub of this batch
        return
    for i in range(begin + 1, end):
        owner, bound = work.sides * found.vertex[i] + side, found.distance[i] * TIE
        parent_is_dropped = found.distance[found.parent[i]] == np.inf
        if parent_is_dropped or _is_covered(lists, owner, via, bound, batch):
            found.distance[i] = np.inf
    for i in range(first, stop):
        via[lists.key[i]] = np.inf


@helper
def _is_covered(lists: Arena, v: int, via: Weights, bound: float, first_hub: int) -> bool:
    """Return whether a hub of the list v, from `first_hub` on, gives a way within the bound."""
    begin, end = arena_span(lists, v)
    for i in range(end - 1, begin - 1, -1):  # late hubs are near, so they settle it soonest
        if first_hub and lists.key[i] < first_hub:
            break
        if via[np.uint32(lists.key[i])] + lists.value[i] <= bound:
            return True
    return False
