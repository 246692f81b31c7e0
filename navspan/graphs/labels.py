"""Exact hub labels of a graph, by pruned landmark labelling (Akiba, Iwata and Yoshida)."""

from typing import Any, NamedTuple

import numpy as np

from navspan.graphs.contraction import importance_order
from navspan.graphs.dijkstra import Adjacency, Search, adjacency, new_search, relax, reset
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_span,
    compacted,
    flattened,
    is_full,
    new_arena,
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
from navspan.support.limits import check_edges
from navspan.support.progress import progress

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
    graph, count = adjacency(matrix), matrix.shape[0]
    order = importance_order(graph)
    lists, search, via = new_arena(count), new_search(graph), np.full(count, np.inf)
    done = 0
    with progress("hub labels", count, "vertices") as bar:
        while done < count:
            if is_full(lists):
                lists = compacted(lists)
            stop = min(count, done + done // 4 + 16)  # the first searches are the long ones
            done = _label(graph, order, done, stop, lists, search, via)
            advice = "the graph has no small separators, so use a smaller or sparser one"
            check_edges(lists.head["size"].sum() - done, max_edges, advice)
            bar.update(done - bar.n)
    return Labels(*map(frozen, (*flattened(lists), order)))


@kernel
def _label(
    graph: Adjacency,
    order: Indices,
    first: int,
    stop: int,
    lists: Arena,
    search: Search,
    via: Weights,
) -> int:
    for hub in range(first, stop):
        if not arena_fits(lists, 2 * lists.pool.used + 8 * len(order)):
            return hub
        begin, end = arena_span(lists, order[hub])
        for i in range(begin, end):
            via[lists.key[i]] = lists.value[i]
        _pruned_dijkstra(graph, hub, order[hub], lists, search, via)
        for i in range(begin, end):
            via[lists.key[i]] = np.inf
    return stop


@helper
def _pruned_dijkstra(
    graph: Adjacency, hub: int, root: int, lists: Arena, search: Search, via: Weights
) -> None:
    """Dijkstra from the root, stopped wherever an earlier hub already gives the distance."""
    size = relax(search, 0, root, 0.0)
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        if v != root and _is_covered(lists, v, via, distance * _TIE):
            continue
        arena_append(lists, v, hub, distance)
        for arc in range(graph.start[v], graph.start[v + 1]):
            size = relax(search, size, graph.target[arc], distance + graph.weight[arc])
    reset(search)


@helper
def _is_covered(lists: Arena, v: int, via: Weights, bound: float) -> bool:
    begin, end = arena_span(lists, v)
    for i in range(end - 1, begin - 1, -1):  # late hubs are near, so they settle it soonest
        if via[np.uint32(lists.key[i])] + lists.value[i] <= bound:
            return True
    return False
