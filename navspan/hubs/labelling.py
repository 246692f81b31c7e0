"""Exact hub labels of a graph, by pruned landmark labelling (Akiba, Iwata and Yoshida).

The hubs go in batches. The searches of a batch run side by side, pruned by the earlier batches, and
then each drops what an earlier hub of its own batch covers. So no result depends on the cores.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import numpy as np

from navspan.graphs.dijkstra import (
    Adjacency,
    Search,
    adjacency,
    new_search,
    relax,
    reset,
    sparse_matrix,
)
from navspan.graphs.lookup import lower_bound
from navspan.hubs.contraction import importance_order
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
from navspan.support.arrays import (
    Indices,
    Mask,
    Offsets,
    Rows,
    Weights,
    distinct_edges,
    frozen,
    owners,
)
from navspan.support.heap import heap_pop
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges, check_forecast, edges_that_fit, forecast
from navspan.support.progress import progress
from navspan.support.threads import cores

_SMALL = 40_000  # vertices, whose labels are built sooner than they are judged
_ONE_CORE = 3000  # vertices, up to which threads cost more than they save
_BATCH_SHARE = 1 / 16  # of the hubs so far
_AHEAD = 8  # vertices
_ADVICE = "the graph has no small separators, so use a smaller or sparser part of it"
_TIE = 1 + 1e-13  # walks of one length can differ by rounding


def shortest_path_labels(
    matrix: Any, max_edges: int, directed: bool, passable: Mask, order: Rows | None = None
) -> HubLists:
    """Return exact hub lists of the graph with this CSR matrix.

    A vertex that is not `passable` is a hub only of the paths that begin at it. `order` is that
    of an earlier graph's hubs, with all the other vertices after them.
    """
    if order is None and matrix.shape[0] > _SMALL:
        check_forecast(_forecast(matrix, max_edges, directed), max_edges, _ADVICE)
    return _all_labels(matrix, max_edges, directed, passable, order)


def _forecast(matrix: Any, max_edges: int, directed: bool) -> float:
    """Estimate the size of the labels, from balls round a vertex of the largest component."""
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    component = connected_components(matrix, directed=False)[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    if len(members) <= _SMALL:
        return 0
    ball = breadth_first_order(matrix, members[len(members) // 2], False, False)

    def sample(size: int) -> float:
        part = matrix[ball[:size]][:, ball[:size]]
        return len(_all_labels(part, max_edges, directed, np.ones(size, np.bool_)).hub)

    return forecast(sample, len(ball), edges_that_fit(max_edges), min(len(ball) // 8, 1 << 16))


class _Work(NamedTuple):
    """What is to be labelled. A *task* is one search: number `sides * hub + side`.

    A directed graph has two lists for each vertex, and two searches from each hub.
    """

    graphs: tuple[Adjacency, Adjacency]  # against the arcs, and along them
    sides: int
    order: Rows
    passable: Mask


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
    def __init__(self, work: _Work) -> None:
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


def _all_labels(
    matrix: Any, max_edges: int, directed: bool, passable: Mask, order: Rows | None = None
) -> HubLists:
    graph, count = adjacency(matrix), matrix.shape[0]
    sides = 2 if directed else 1
    against = adjacency(matrix.T.tocsr()) if directed else graph
    if order is None:
        order = importance_order(_undirected(graph, passable) if directed else graph)
    order = frozen(order[np.argsort(~passable[order], kind="stable")], np.int32)
    lists = _label(_Work((against, graph), sides, order, frozen(passable)), max_edges)
    start, hub, distance = flattened(lists)
    if directed:  # every second list is an arriving side, whose hub numbers are `count` higher
        hub += np.repeat(np.tile(np.array([0, count], np.int32), count), np.diff(start))
    return hub_lists(start[::sides], hub, distance, np.tile(order, sides), two_sided=directed)


def _label(work: _Work, max_edges: int) -> Arena:
    """Run all the tasks, batch by batch, and return the list of each vertex and side."""
    count, sides = len(work.order), work.sides
    workers = [_Worker(work) for _ in range(cores() if count > _ONE_CORE else 1)]
    lists, hubs = new_arena(sides * count), 0
    with ThreadPoolExecutor(len(workers)) as pool, progress("hub labels", count, "hubs") as bar:
        while hubs < count:
            stop = min(count, hubs + max(2, int(hubs * _BATCH_SHARE)))
            cuts = np.linspace(sides * hubs, sides * stop, len(workers) + 1).astype(int).tolist()
            run: Any = pool.map if len(workers) > 1 else map
            trees = list(run(_Worker.search, workers, repeat(lists), cuts, cuts[1:]))
            for found, (first, last) in zip(trees, pairwise(cuts), strict=True):
                done = first
                while done < last:
                    lists = with_room(lists)
                    done = _enter(
                        work, workers[0].scratch.via, lists, found, hubs, first, done, last
                    )
            check_edges(lists.head["size"].sum() - sides * stop, max_edges, _ADVICE)
            bar.update(stop - hubs)
            hubs = stop
    return lists


def _undirected(graph: Adjacency, passable: Mask) -> Adjacency:
    tail = owners(graph.start)
    kept = passable[tail] & passable[graph.target]
    u, v, weight = distinct_edges(tail[kept], graph.target[kept], graph.weight[kept])
    return adjacency(sparse_matrix(len(graph.start) - 1, u, v, weight))


@kernel
def _search_all(
    work: _Work,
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
        begin, end = arena_span(lists, _opposite_list(work, root, side))
        for i in range(begin, end):
            scratch.via[lists.key[i]] = lists.value[i]
        found.end[task - first + 1] = _pruned_dijkstra(
            work, scratch, lists, root, side, found, used
        )
        for i in range(begin, end):
            scratch.via[lists.key[i]] = np.inf
        reset(scratch.search)
    return stop


@helper
def _opposite_list(work: _Work, v: int, side: int) -> int:
    """Return the number of v's list for the other side, or of its only list."""
    return work.sides * (v + 1) - 1 - side


@helper
def _pruned_dijkstra(
    work: _Work,
    scratch: _LabelScratch,
    lists: Arena,
    root: int,
    side: int,
    found: _Found,
    used: int,
) -> int:
    """List the vertices for which no earlier hub gives the distance to the root."""
    graph, search = work.graphs[side], scratch.search
    size = relax(search, 0, root, 0.0)
    scratch.came_from[root] = -1
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        if size:
            _fetch(lists, work.sides * search.heap.item[0] + side)
        if v != root and _is_covered(lists, work.sides * v + side, scratch.via, distance * _TIE, 0):
            continue
        found.vertex[used], found.distance[used] = v, distance
        found.parent[used] = scratch.came_from[v]
        used += 1
        if not work.passable[v] and (v != root or side == 0):
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way < search.distance[other]:
                size = relax(search, size, other, way)
                scratch.came_from[other] = used - 1
                prefetch(lists.head, work.sides * other + side)
    return used


@helper
def _fetch(lists: Arena, owner: int) -> None:
    begin, end = arena_span(lists, owner)
    for i in range(begin, end, 8):
        prefetch(lists.key, i)
        prefetch(lists.value, i)


@kernel
def _enter(
    work: _Work,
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
    work: _Work,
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
    first, stop = arena_span(lists, _opposite_list(work, found.vertex[begin], side))
    first = lower_bound(lists.key, first, stop, batch)
    for i in range(first, stop):
        via[lists.key[i]] = lists.value[i]
    if first == stop:  # the root has no hub of this batch
        return
    for i in range(begin + 1, end):
        owner, bound = work.sides * found.vertex[i] + side, found.distance[i] * _TIE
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
