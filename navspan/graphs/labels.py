"""Exact hub labels of a graph, by pruned landmark labelling (Akiba, Iwata and Yoshida)."""

from typing import Any, NamedTuple

import numpy as np

from navspan.graphs.contraction import importance_order
from navspan.graphs.dijkstra import (
    Adjacency,
    Search,
    adjacency,
    new_search,
    relax,
    reset,
    sparse_matrix,
)
from navspan.graphs.hubs import Labels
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
    Mask,
    Rows,
    Weights,
    distinct_edges,
    frozen,
    owners,
)
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges, check_forecast, edges_that_fit, forecast
from navspan.support.progress import in_steps

_SMALL = 40_000  # vertices, whose labels are built sooner than they are judged
_ADVICE = "the graph has no small separators, so use a smaller or sparser part of it"
_TIE = 1 + 1e-13  # walks of one length can differ by rounding


def shortest_path_labels(matrix: Any, max_edges: int, directed: bool, passable: Mask) -> Labels:
    """A vertex that is not `passable` is a hub only of the paths that begin at it."""
    count = matrix.shape[0]
    if count > _SMALL:
        check_forecast(_forecast(matrix, max_edges, directed), max_edges, _ADVICE)
    return _all_labels(matrix, max_edges, directed, passable)


def _forecast(matrix: Any, max_edges: int, directed: bool) -> float:
    """The size of the labels, from balls round a vertex of the largest component."""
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
    """A directed graph has two lists for each vertex, and two searches from each hub."""

    graphs: tuple[Adjacency, Adjacency]  # against the arcs, and along them
    sides: int
    order: Rows
    passable: Mask
    search: Search
    via: Weights  # per hub: the root's distance by it, during a search
    reached: Rows


def _all_labels(matrix: Any, max_edges: int, directed: bool, passable: Mask) -> Labels:
    graph, count, sides = adjacency(matrix), matrix.shape[0], 1 + directed
    graphs = adjacency(matrix.T.tocsr()) if directed else graph, graph
    order = importance_order(_undirected(graph, passable) if directed else graph)
    order = order[np.argsort(~passable[order], kind="stable")]
    scratch = new_search(graph), np.full(count, np.inf), np.empty(count, np.int32)
    work, lists = _Work(graphs, sides, order, frozen(passable), *scratch), new_arena(sides * count)

    def step(first: int, stop: int) -> int:
        nonlocal lists
        lists = with_room(lists)
        done = _label(work, lists, first, stop)
        check_edges(lists.head["size"].sum() - done, max_edges, _ADVICE)
        return done

    in_steps("hub labels", sides * count, "searches", step)
    start, hub, distance = flattened(lists)
    if directed:
        hub += np.repeat(np.tile(np.array([0, count], np.int32), count), np.diff(start))
    lists_by_point = frozen(start[::sides]), frozen(hub), frozen(distance)
    return Labels(*lists_by_point, frozen(np.tile(order, sides)), count * directed)


def _undirected(graph: Adjacency, passable: Mask) -> Adjacency:
    tail = owners(graph.start)
    kept = passable[tail] & passable[graph.target]
    u, v, weight = distinct_edges(tail[kept], graph.target[kept], graph.weight[kept])
    return adjacency(sparse_matrix(len(graph.start) - 1, u, v, weight))


@kernel
def _label(work: _Work, lists: Arena, first: int, stop: int) -> int:
    for task in range(first, stop):
        hub, side = task // work.sides, task % work.sides
        begin, end = arena_span(lists, work.sides * (work.order[hub] + 1) - 1 - side)
        for i in range(begin, end):
            work.via[lists.key[i]] = lists.value[i]
        found = work.reached[: _pruned_dijkstra(work, lists, work.order[hub], side)]
        for i in range(begin, end):
            work.via[lists.key[i]] = np.inf
        need = 0
        for v in found:
            need += arena_need(lists, work.sides * v + side)
        fits = arena_fits(lists, need)
        for v in found[: len(found) * fits]:
            arena_append(lists, work.sides * v + side, hub, work.search.distance[v])
        reset(work.search)
        if not fits:
            return task
    return stop


@helper
def _pruned_dijkstra(work: _Work, lists: Arena, root: int, side: int) -> int:
    """List and count the vertices for which no earlier hub gives the distance to the root."""
    graph, search = work.graphs[side], work.search
    size, count = relax(search, 0, root, 0.0), 0
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        if v != root and _is_covered(lists, work.sides * v + side, work.via, distance * _TIE):
            continue
        work.reached[count], count = v, count + 1
        if not work.passable[v] and (v != root or side == 0):
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            size = relax(search, size, graph.target[arc], distance + graph.weight[arc])
    return count


@helper
def _is_covered(lists: Arena, v: int, via: Weights, bound: float) -> bool:
    begin, end = arena_span(lists, v)
    for i in range(end - 1, begin - 1, -1):  # late hubs are near, so they settle it soonest
        if via[np.uint32(lists.key[i])] + lists.value[i] <= bound:
            return True
    return False
