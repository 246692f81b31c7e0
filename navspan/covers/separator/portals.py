"""Portals: the few vertices of a shortest path through which another vertex reaches all of it.

For a vertex v and a path vertex x that v can reach without touching the path elsewhere, v gets a
portal p with d(v, p) + d(p, x) <= stretch * d(v, x).
"""

from typing import Any

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, adjacency, new_search, relax, reset
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_span,
    flattened,
    new_arena,
    with_room,
)
from navspan.support.arrays import (
    Mask,
    Offsets,
    Rows,
    Weights,
)
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps


def portals(matrix: Any, on_path: Mask, place: Weights, stretch: float) -> tuple[Offsets, Rows]:
    """Return each vertex's portals, as offsets and path vertices.

    `place` is each path vertex's distance along its path.
    """
    from scipy.sparse.csgraph import dijkstra

    spine = np.flatnonzero(on_path)
    distance, _, nearest = dijkstra(matrix, indices=spine, min_only=True, return_predecessors=True)
    lists = new_arena(len(on_path))._replace(key=nearest.astype(np.int32), value=distance)
    lists.head["start"] = np.arange(len(on_path))
    lists.pool.used = len(on_path)
    lists.head["size"] = lists.head["room"] = ~on_path  # the nearest portal comes first
    graph = adjacency(matrix)
    search = new_search(graph)
    spine = np.random.default_rng(0).permutation(spine)

    def step(first: int, stop: int) -> int:
        nonlocal lists
        lists = with_room(lists)
        return first + _add_portals(
            graph, spine[first:stop], on_path, place, stretch, lists, search
        )

    in_steps("portals", len(spine), "vertices", step)
    return flattened(lists)[:2]


@kernel
def _add_portals(
    graph: Adjacency,
    spine: Rows,
    on_path: Mask,
    place: Weights,
    stretch: float,
    lists: Arena,
    search: Search,
) -> int:
    """Search from each path vertex, and make it a portal of the vertices that need it.

    Return how many path vertices were done before the lists ran out of room.
    """
    for i in range(len(spine)):
        if not arena_fits(lists, 3 * lists.pool.used // 2 + 8 * len(place)):
            return i
        x = spine[i]
        size = relax(search, 0, x, 0.0)
        while size:
            distance, v, size = heap_pop(search.heap, size)
            if distance > search.distance[v]:
                continue
            known = _by_portals(lists, v, place, x)
            # Strictly shorter by another portal: then the same holds for all that lies behind v,
            # and whatever serves that portal for them serves x.
            if known < distance * (1 - 1e-12):
                continue
            if v != x and known > stretch * distance:
                arena_append(lists, v, x, distance)
            for arc in range(graph.start[v], graph.start[v + 1]):
                if not on_path[graph.target[arc]]:
                    size = relax(search, size, graph.target[arc], distance + graph.weight[arc])
        reset(search)
    return len(spine)


@helper
def _by_portals(lists: Arena, v: int, place: Weights, x: int) -> float:
    """Return an upper bound on the way from v to x by v's portals so far."""
    best = np.inf
    begin, end = arena_span(lists, v)
    for i in range(begin, end):
        portal = lists.key[i]
        lost = 0.0 if portal == x else 1e-13 * max(place[portal], place[x])  # to rounding
        best = min(best, lists.value[i] + abs(place[portal] - place[x]) + lost)
    return best
