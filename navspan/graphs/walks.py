"""Shortest walks for many pairs, with one search for all the pairs that share an end."""

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.support.arrays import Counts, Mask, Rows, frozen, starts
from navspan.support.heap import heap_pop
from navspan.support.jit import kernel
from navspan.support.progress import progress


def shortest_walks(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, dead: Rows, passable: Mask
) -> list[Rows]:
    """The rows from each u to its v, past none of the dead. They are none if there is no walk."""
    count, walks = len(forward.start) - 1, [u[:0]] * len(u)
    from_u = np.bincount(u, minlength=count)[u] >= np.bincount(v, minlength=count)[v]
    shared, other = np.where(from_u, u, v), frozen(np.where(from_u, v, u), np.int32)
    order = np.lexsort((shared, from_u))
    borders = np.flatnonzero(np.diff(shared[order] + count * from_u[order])) + 1
    search, parent = new_search(forward), np.empty(count, np.int32)
    wanted, live = np.zeros(count, np.bool_), passable.copy()
    live[dead] = False
    with progress("walks", len(u), "hops") as bar:
        for group in np.split(order, borders) if len(u) else ():
            root, along, ends = int(shared[group[0]]), from_u[group[0]], other[group]
            sizes = np.zeros(len(ends), np.int64)
            _search(forward if along else backward, search, root, ends, wanted, live, parent, sizes)
            start, rows = starts(sizes), np.empty(sizes.sum(), np.int32)
            _trace(parent, ends, sizes, rows)
            for i, pair in enumerate(group.tolist()):
                walks[pair] = rows[start[i] : start[i + 1]][:: -1 if along else 1]
            bar.update(len(group))
    return walks


@kernel
def _search(
    graph: Adjacency,
    search: Search,
    root: int,
    ends: Rows,
    wanted: Mask,
    live: Mask,
    parent: Rows,
    sizes: Counts,
) -> None:
    """Dijkstra until all the ends are settled. Count the vertices on the way to each."""
    left = 0
    for end in ends:
        left, wanted[end] = left + (not wanted[end]), True
    size, parent[root] = relax(search, 0, root, 0.0), -1
    while size and left:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        left, wanted[v] = left - wanted[v], False
        if v != root and not live[v]:  # a walk may end here, but not pass
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if (live[other] or wanted[other]) and way < search.distance[other]:
                size, parent[other] = relax(search, size, other, way), v
    for i in range(len(ends)):
        v, wanted[ends[i]] = ends[i] if search.distance[ends[i]] < np.inf else -1, False
        while v >= 0:
            v, sizes[i] = parent[v], sizes[i] + 1
    reset(search)


@kernel
def _trace(parent: Rows, ends: Rows, sizes: Counts, rows: Rows) -> None:
    used = 0
    for i in range(len(ends)):
        v = ends[i]
        for _ in range(sizes[i]):
            rows[used], v, used = v, parent[v], used + 1
