"""Exact hub labels of a graph, by pruned landmark labelling (Akiba, Iwata and Yoshida)."""

from typing import Any, NamedTuple

import numpy as np

from navspan.graphs.contraction import importance_order
from navspan.graphs.dijkstra import Adjacency, Search, adjacency, new_search, relax, reset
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
    Offsets,
    Rows,
    Weights,
    as_int64,
    frozen,
)
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges, check_forecast, edges_that_fit, forecast
from navspan.support.progress import in_steps

_SMALL = 40_000  # vertices, whose labels are built sooner than they are judged
_ADVICE = "the graph has no small separators, so use a smaller or sparser part of it"
_TIE = 1 + 1e-13  # walks of one length can differ by rounding


class Labels(NamedTuple):
    """Each point's hubs, by rising number, with its distance to each."""

    start: Offsets
    hub: Indices
    distance: Weights
    centre: Rows  # the row of each hub number


@helper
def best_common(
    start: Offsets, hub: Indices, distance: Weights, u: int, v: int
) -> tuple[float, int, int]:
    """The least sum of distances to a hub of both u and v, and that hub's place in each list."""
    # Unsigned indices spare the test for negative ones, and the steps do not branch.
    i, i_end = np.uint64(start[u]), np.uint64(start[u + 1])
    j, j_end = np.uint64(start[v]), np.uint64(start[v + 1])
    best, best_i, best_j = np.inf, i, j
    while i < i_end and j < j_end:
        a, b = hub[i], hub[j]
        total = distance[i] + distance[j]
        if (a == b) & (total < best):
            best, best_i, best_j = total, i, j
        i += np.uint64(a <= b)
        j += np.uint64(b <= a)
    return best, as_int64(best_i), as_int64(best_j)


@kernel
def label_distances(labels: Labels, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = best_common(labels.start, labels.hub, labels.distance, u[i], v[i])[0]


def shortest_path_labels(matrix: Any, max_edges: int) -> Labels:
    count = matrix.shape[0]
    if count > _SMALL:
        check_forecast(_forecast(matrix, max_edges), max_edges, _ADVICE)
    return _all_labels(matrix, max_edges)


def _forecast(matrix: Any, max_edges: int) -> float:
    """The size of the labels, from balls round a vertex of the largest component."""
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    component = connected_components(matrix, directed=False)[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    if len(members) <= _SMALL:
        return 0
    ball = breadth_first_order(matrix, members[len(members) // 2], False, False)

    def sample(size: int) -> float:
        return len(_all_labels(matrix[ball[:size]][:, ball[:size]], max_edges).hub)

    return forecast(sample, len(ball), edges_that_fit(max_edges), min(len(ball) // 8, 1 << 16))


def _all_labels(matrix: Any, max_edges: int) -> Labels:
    graph, count = adjacency(matrix), matrix.shape[0]
    order, lists, search = importance_order(graph), new_arena(count), new_search(graph)
    via, reached = np.full(count, np.inf), np.empty(count, np.int32)

    def step(first: int, stop: int) -> int:
        nonlocal lists
        lists = with_room(lists)
        done = _label(graph, order, first, stop, lists, search, via, reached)
        check_edges(lists.head["size"].sum() - done, max_edges, _ADVICE)
        return done

    in_steps("hub labels", count, "vertices", step)
    return Labels(*map(frozen, (*flattened(lists), order)))


@kernel
def _label(
    graph: Adjacency,
    order: Rows,
    first: int,
    stop: int,
    lists: Arena,
    search: Search,
    via: Weights,
    reached: Rows,
) -> int:
    for hub in range(first, stop):
        begin, end = arena_span(lists, order[hub])
        for i in range(begin, end):
            via[lists.key[i]] = lists.value[i]
        found = reached[: _pruned_dijkstra(graph, order[hub], lists, search, via, reached)]
        for i in range(begin, end):
            via[lists.key[i]] = np.inf
        need = 0
        for v in found:
            need += arena_need(lists, v)
        fits = arena_fits(lists, need)
        for v in found[: len(found) * fits]:
            arena_append(lists, v, hub, search.distance[v])
        reset(search)
        if not fits:
            return hub
    return stop


@helper
def _pruned_dijkstra(
    graph: Adjacency, root: int, lists: Arena, search: Search, via: Weights, reached: Rows
) -> int:
    """List and count the vertices to which no earlier hub gives the distance from the root."""
    size, count = relax(search, 0, root, 0.0), 0
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        if v != root and _is_covered(lists, v, via, distance * _TIE):
            continue
        reached[count], count = v, count + 1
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
