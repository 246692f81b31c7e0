"""Shortest walks for many pairs, with one search for all the pairs that share an end."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.support.arrays import Counts, Indices, Mask, Rows, starts
from navspan.support.heap import heap_pop
from navspan.support.jit import kernel
from navspan.support.progress import progress


class _Group(NamedTuple):
    """The pairs that share one end, and the tree of the search from there."""

    pairs: Indices
    ends: Rows  # the other end of each
    reached: Mask
    parent: Rows
    forward: bool  # whether the shared end is the first


def shortest_walks(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, dead: Rows, passable: Mask
) -> list[Rows]:
    """The rows from each u to its v, past none of the dead. They are none if there is no walk."""
    walks, live = [u[:0]] * len(u), passable.copy()
    live[dead] = False
    for group in _searches(forward, backward, u, v, live):
        ends, sizes = group.ends[group.reached], np.zeros(np.count_nonzero(group.reached), np.int64)
        _trace(group.parent, ends, sizes, np.empty(0, np.int32))
        start, rows = starts(sizes), np.empty(sizes.sum(), np.int32)
        _trace(group.parent, ends, sizes, rows)
        for i, pair in enumerate(group.pairs[group.reached].tolist()):
            walks[pair] = rows[start[i] : start[i + 1]][:: -1 if group.forward else 1]
    return walks


def walked_links(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, passable: Mask
) -> tuple[Rows, Rows]:
    """The links that those walks take. Walks with a shared end list a shared link only once."""
    links, seen = [np.empty((2, 0), np.int32)], np.zeros(len(passable), np.bool_)
    below = np.empty(len(passable), np.int32)
    for group in _searches(forward, backward, u, v, passable.copy()):
        child = below[: _trace_tree(group.parent, group.ends[group.reached], seen, below)]
        links.append(np.array([group.parent[child], child])[:: 1 if group.forward else -1])
    tail, head = np.concatenate(links, axis=1)
    return tail, head


def _searches(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, live: Mask
) -> Iterator[_Group]:
    count = len(live)
    from_u = np.bincount(u, minlength=count)[u] >= np.bincount(v, minlength=count)[v]
    shared, other = np.where(from_u, u, v), np.where(from_u, v, u).astype(np.int32)
    order = np.lexsort((shared, from_u))
    borders = np.flatnonzero(np.diff(shared[order] + count * from_u[order])) + 1
    search, parent, wanted = new_search(forward), np.empty(count, np.int32), np.zeros_like(live)
    with progress("walks", len(u), "hops") as bar:
        for pairs in np.split(order, borders) if len(u) else ():
            root, along, ends = int(shared[pairs[0]]), bool(from_u[pairs[0]]), other[pairs]
            graph, reached = forward if along else backward, np.empty(len(ends), np.bool_)
            _search(graph, search, root, ends, wanted, live, parent, reached)
            yield _Group(pairs, ends, reached, parent, along)
            bar.update(len(pairs))


@kernel
def _search(
    graph: Adjacency,
    search: Search,
    root: int,
    ends: Rows,
    wanted: Mask,
    live: Mask,
    parent: Rows,
    reached: Mask,
) -> None:
    """Dijkstra until all the ends are settled."""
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
        reached[i], wanted[ends[i]] = search.distance[ends[i]] < np.inf, False
    reset(search)


@kernel
def _trace(parent: Rows, ends: Rows, sizes: Counts, rows: Rows) -> None:
    """With no room in `rows`, this only counts."""
    used = 0
    for i in range(len(ends)):
        v, first = ends[i], used
        while v >= 0:
            if len(rows):
                rows[used] = v
            v, used = parent[v], used + 1
        sizes[i] = used - first


@kernel
def _trace_tree(parent: Rows, ends: Rows, seen: Mask, below: Rows) -> int:
    """List and count the vertices under the root that lie on the way to any end."""
    count = 0
    for v in ends:
        while parent[v] >= 0 and not seen[v]:
            seen[v], below[count] = True, v
            v, count = parent[v], count + 1
    for v in below[:count]:
        seen[v] = False
    return count
