"""An order of a graph's vertices by importance, found as a contraction hierarchy finds it.

Hub lists are exact in any order. This one only makes them short, so its searches may give up early.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.hubs.sampling import busiest_vertices
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_bound,
    arena_clear,
    arena_fits,
    arena_span,
    gathered,
    new_arena,
    with_room,
)
from navspan.support.arrays import (
    Counters,
    Counts,
    Floats,
    Indices,
    Rows,
    counters,
    frozen,
    places,
    starts,
)
from navspan.support.heap import Heap, heap_pop, heap_push, new_heap
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps

_WITNESS_ARCS = 400  # scanned by one search for a way round a vertex
_CORE_DEGREE = 32  # a vertex with more neighbours waits, and is ranked by degree if it stays so
_LEVEL_COST = 0.25
_WAITING, _STAYING = 1e6, 1e9  # added to the cost of a crowded vertex, once and then again
_CORE_SHARE, _SAMPLED_SHARE = 1 / 16, 1 / 128  # of the vertices
# Vertices of a graph, below which the contraction alone is good enough. The last two samples of a
# forecast must both be above it, or the gain of the sampling would hide their trend.
_LEAST_SAMPLED = 4000


class _Contraction(NamedTuple):
    queue: Heap
    mass: Floats  # how many vertices each stands for: itself, and those contracted into it
    level: Counts  # the longest chain of contracted vertices under each vertex
    turn: Indices  # when each vertex was contracted, or -1
    counts: Counters  # of the vertices `queued` and `contracted`
    shortcuts: Floats  # rows of (a, b, length), for the vertex in hand


def importance_order(graph: Adjacency) -> Rows:
    """Return the vertices, the most important first."""
    count = len(graph.start) - 1
    lists = new_arena(count)._replace(key=graph.target.copy(), value=graph.weight.copy())
    lists.head["start"], lists.pool.used = graph.start[:-1], len(graph.target)
    lists.head["size"] = lists.head["room"] = np.diff(graph.start)
    # Sorted keys are a heap. The shuffle breaks ties, or a long path would go from end to end.
    queue = new_heap(count)
    queue.key[:count] = np.linspace(-2, -1, count)
    queue.item[:count] = np.random.default_rng(0).permutation(count)
    state = _Contraction(
        queue,
        np.ones(count),
        np.zeros(count, np.int32),
        np.full(count, -1, np.int32),
        counters(queued=count, contracted=0),
        np.empty((_CORE_DEGREE**2, 3)),
    )
    search = new_search(graph, _WITNESS_ARCS)

    def contract(goal: int) -> None:
        def step(first: int, stop: int) -> int:
            nonlocal lists
            lists = with_room(lists)
            is_done = _contract_some(lists, state, search, stop - first, goal)
            return goal if is_done else state.counts.contracted

        in_steps("contraction", goal, "vertices", step, most=4096)

    top: Rows = np.empty(0, np.int32)
    if count >= _LEAST_SAMPLED:
        contract(count - int(_CORE_SHARE * count))
        top = _busiest(lists, state, int(_SAMPLED_SHARE * count))
    contract(count)
    importance = np.where(state.turn < 0, count + lists.head["size"], state.turn)
    importance[top] = 3 * count - np.arange(len(top))
    return frozen(np.argsort(-importance, kind="stable"), np.int32)


def _busiest(lists: Arena, state: _Contraction, wanted: int) -> Rows:
    """Return the busiest of the vertices not yet contracted, by sampled paths.

    The contraction alone orders those at the top poorly.
    """
    core = places(state.turn < 0)
    start, target, weight = gathered(lists, core)
    inside = state.turn[target] < 0  # a huge list keeps its contracted neighbours
    start = starts(inside.astype(int))[start]
    target = frozen(core.searchsorted(target[inside]), np.int32)
    graph = Adjacency(frozen(start), target, frozen(weight[inside]))
    return core[busiest_vertices(graph, state.mass[core], min(wanted, len(core) // 2))]


@kernel
def _contract_some(
    lists: Arena, state: _Contraction, search: Search, tries: int, goal: int
) -> bool:
    """Contract the cheapest vertices, and return whether that is finished.

    It stops early after so many `tries`, or when the arena needs room.
    """
    queue, counts = state.queue, state.counts
    while counts.contracted < goal and counts.queued and queue.key[0] < _STAYING:
        v = queue.item[0]
        begin, end = arena_span(lists, v)
        need = 0
        for i in range(begin, end):
            need += arena_bound(lists, lists.key[i], _CORE_DEGREE)
        tries -= 1
        if tries < 0 or not arena_fits(lists, need if end - begin <= _CORE_DEGREE else 0):
            return False
        was, _, counts.queued = heap_pop(queue, counts.queued)
        found = 0
        if end - begin <= _CORE_DEGREE:
            found = _find_shortcuts(lists, v, search, state.shortcuts)
            cost = found / max(end - begin, 1) + _LEVEL_COST * state.level[v]
        else:
            cost = _WAITING + (end - begin)
            if was >= _WAITING:
                cost += _STAYING
        if cost >= _WAITING or (counts.queued and cost > max(was, queue.key[0])):
            counts.queued = heap_push(queue, counts.queued, cost, v)
        else:
            _contract(lists, v, state, found)
    return True


@helper
def _find_shortcuts(lists: Arena, v: int, search: Search, shortcuts: Floats) -> int:
    """List the pairs of v's neighbours that have no way round v as short as through it."""
    begin, end = arena_span(lists, v)
    found = 0
    for i in range(begin, end - 1):
        farthest = 0.0
        for j in range(i + 1, end):
            farthest = max(farthest, lists.value[j])
        _witness_search(lists, lists.key[i], v, lists.value[i] + farthest, search)
        for j in range(i + 1, end):
            length = lists.value[i] + lists.value[j]
            if search.distance[lists.key[j]] > length:
                shortcuts[found, 0], shortcuts[found, 1] = lists.key[i], lists.key[j]
                shortcuts[found, 2] = length
                found += 1
        reset(search)
    return found


@helper
def _witness_search(lists: Arena, source: int, skipped: int, reach: float, search: Search) -> None:
    """Search from a source without the vertex `skipped`, up to a length and a budget of arcs."""
    size, budget = relax(search, 0, source, 0.0), _WITNESS_ARCS
    while size and budget > 0:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        begin, end = arena_span(lists, v)
        for i in range(begin, min(end, begin + budget)):
            if lists.key[i] != skipped and distance + lists.value[i] <= reach:
                size = relax(search, size, lists.key[i], distance + lists.value[i])
        budget -= end - begin


@helper
def _contract(lists: Arena, v: int, state: _Contraction, found: int) -> None:
    """Take v out of the graph, and add the shortcuts that were `found` for it."""
    begin, end = arena_span(lists, v)
    for i in range(begin, end):
        neighbour = lists.key[i]
        state.mass[neighbour] += state.mass[v] / (end - begin)
        state.level[neighbour] = max(state.level[neighbour], state.level[v] + 1)
        place, last = _place(lists, neighbour, v), arena_span(lists, neighbour)[1] - 1
        if place >= 0:
            lists.key[place], lists.value[place] = lists.key[last], lists.value[last]
            lists.head[neighbour].size -= 1
    for i in range(found):
        for side in range(2):
            a, b = np.int32(state.shortcuts[i, side]), np.int32(state.shortcuts[i, 1 - side])
            _link(lists, a, b, state.shortcuts[i, 2])  # type: ignore[arg-type]
    arena_clear(lists, v)
    state.turn[v] = state.counts.contracted
    state.counts.contracted += 1


@helper
def _link(lists: Arena, a: int, b: int, length: float) -> None:
    place = _place(lists, a, b)
    if place >= 0:
        lists.value[place] = min(lists.value[place], length)
    elif lists.head[a].size <= _WITNESS_ARCS:
        arena_append(lists, a, b, length)


@helper
def _place(lists: Arena, owner: int, key: int) -> int:
    """Return the key's place in the list, or -1. A huge list is not scanned: its vertex is core."""
    begin, end = arena_span(lists, owner)
    if end - begin <= _WITNESS_ARCS:
        for i in range(begin, end):
            if lists.key[i] == key:
                return i
    return -1
