"""Shortest walks for many pairs, with one search for all the pairs that share an end.

Among equally short walks, a pair gets the same one in any batch. An arc is *tight* if it lies on
a shortest walk from the pair's first point. The walk is found from its last point, by taking
the first tight arc into each vertex. A shared search from the last point only narrows down where
the search from the first has to go.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.support.arrays import Indices, Mask, Offsets, Rows, Weights, as_int64, frozen
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.progress import progress

_ROUNDING = 1 + 1e-9  # the two directions add up a walk's weights in different orders


class _LiveGraph(NamedTuple):
    forward: Adjacency
    backward: Adjacency
    live: Mask  # whether a walk may pass the vertex; it may begin or end at any


class _WalkScratch(NamedTuple):
    shared: Search  # from the shared end
    own: Search  # from one pair's first point, where the shared end is the last
    parent: Rows  # in the tree of the shared search
    marked: Mask  # all false between kernels
    way: Rows  # the walk in hand, from its last point back
    next_arc: Offsets  # for each vertex of that walk


class _Group(NamedTuple):
    """The connected pairs that share one end."""

    pairs: Indices
    root: int  # the shared end
    ends: Rows  # the other end of each
    forward: bool  # whether the shared end is the first


def shortest_walks(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, dead: Rows, passable: Mask
) -> list[Rows]:
    """Return the rows of a shortest walk from each u to its v, past none of the dead.

    A pair with no walk has no rows.
    """
    walks = [u[:0]] * len(u)
    live = passable.copy()
    live[dead] = False
    network, scratch = _LiveGraph(forward, backward, frozen(live)), _new_scratch(forward)
    rows = np.empty(2 * len(live), np.int32)
    for group in _searches(network, scratch, u, v):
        done = 0
        while done < len(group.pairs):
            ends = group.ends[done:]
            start = np.zeros(len(ends) + 1, np.int64)
            count = _trace(network, scratch, group.root, ends, group.forward, start, rows)
            traced = rows[: start[count]].copy()
            for i, pair in enumerate(group.pairs[done : done + count].tolist()):
                walks[pair] = traced[start[i] : start[i + 1]]
            done += count
    return walks


def walked_links(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, passable: Mask
) -> tuple[Rows, Rows]:
    """Return the links of a shortest walk for each pair. Walks with a shared end make a tree."""
    network, scratch = _LiveGraph(forward, backward, frozen(passable)), _new_scratch(forward)
    links = [np.empty((2, 0), np.int32)]
    for group in _searches(network, scratch, u, v):
        child = scratch.way[: _trace_tree(scratch.parent, group.ends, scratch.marked, scratch.way)]
        parent = scratch.parent[child]
        links.append(np.array([parent, child] if group.forward else [child, parent]))
    tail, head = np.concatenate(links, axis=1)
    return tail, head


def shared_distances(
    forward: Adjacency, backward: Adjacency, u: Rows, v: Rows, passable: Mask
) -> Weights:
    """Return the length of a shortest walk from each u to its v, or infinity if there is none."""
    network, scratch = _LiveGraph(forward, backward, frozen(passable)), _new_scratch(forward)
    lengths = np.full(len(u), np.inf)
    for group in _searches(network, scratch, u, v):
        lengths[group.pairs] = scratch.shared.distance[group.ends]
    return lengths


def _new_scratch(graph: Adjacency) -> _WalkScratch:
    count = len(graph.start) - 1
    parent, way = np.empty((2, count), np.int32)
    marked, next_arc = np.zeros(count, np.bool_), np.empty(count, np.int64)
    return _WalkScratch(new_search(graph), new_search(graph), parent, marked, way, next_arc)


def _searches(network: _LiveGraph, scratch: _WalkScratch, u: Rows, v: Rows) -> Iterator[_Group]:
    """Group the pairs by their more frequent end. Yield each group while `scratch` holds its
    search.
    """
    count = len(network.live)
    from_u = np.bincount(u, minlength=count)[u] >= np.bincount(v, minlength=count)[v]
    shared, other = np.where(from_u, u, v), np.where(from_u, v, u).astype(np.int32)
    order = np.lexsort((shared, from_u))
    borders = np.flatnonzero(np.diff(shared[order] + count * from_u[order])) + 1
    with progress("walks", len(u), "hops") as bar:
        for pairs in np.split(order, borders) if len(u) else ():
            root, along, ends = int(shared[pairs[0]]), bool(from_u[pairs[0]]), other[pairs]
            graph = network.forward if along else network.backward
            _search(graph, network.live, scratch, root, ends)
            reached = scratch.shared.distance[ends] < np.inf
            yield _Group(pairs[reached], root, ends[reached], along)
            bar.update(len(pairs))


@kernel
def _search(graph: Adjacency, live: Mask, scratch: _WalkScratch, root: int, ends: Rows) -> None:
    """Dijkstra, until all the ends are settled, and every vertex that ties with the farthest."""
    search, wanted = scratch.shared, scratch.marked
    left = 0  # of the ends, not yet settled
    reach = 0.0
    for end in ends:
        if not wanted[end]:
            wanted[end] = True
            left += 1
    reset(search)
    size = relax(search, 0, root, 0.0)
    scratch.parent[root] = -1
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v]:
            continue
        if wanted[v]:
            wanted[v] = False
            left -= 1
            reach = distance * _ROUNDING
        if not left and distance > reach:
            break
        if v != root and not live[v]:
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way < search.distance[other]:
                size = relax(search, size, other, way)
                scratch.parent[other] = v
    for end in ends:
        wanted[end] = False


@kernel
def _trace(
    network: _LiveGraph,
    scratch: _WalkScratch,
    root: int,
    ends: Rows,
    forward: bool,
    start: Offsets,
    rows: Rows,
) -> int:
    """Write the walks of a group end to end. Return how many there was room for."""
    for i in range(len(ends)):
        if start[i] + len(network.live) > len(rows):
            return i
        end = as_int64(ends[i])
        first, last = (root, end) if forward else (end, root)
        if not forward:
            _search_toward_root(network, scratch, first)
        distance = scratch.shared.distance if forward else scratch.own.distance
        size = _walk_back(network, scratch, distance, first, last)
        for step in range(size):
            rows[start[i] + step] = scratch.way[size - 1 - step]
        start[i + 1] = start[i] + size
    return len(ends)


@helper
def _search_toward_root(network: _LiveGraph, scratch: _WalkScratch, first: int) -> None:
    """Dijkstra, over only the vertices of the shortest walks to the root of the shared search."""
    graph, search, to_go = network.forward, scratch.own, scratch.shared.distance
    reset(search)
    size, bound = relax(search, 0, first, 0.0), to_go[first] * _ROUNDING
    while size:
        distance, v, size = heap_pop(search.heap, size)
        if distance > search.distance[v] or (v != first and not network.live[v]):
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way + to_go[other] <= bound:
                size = relax(search, size, other, way)


@helper
def _walk_back(
    network: _LiveGraph, scratch: _WalkScratch, distance: Weights, first: int, last: int
) -> int:
    """Fill `scratch.way` and return its size. `distance` is from the first point.

    The search is depth-first, since tight arcs of weight zero can lead into a cycle. It has the
    vertices that it gave up at the far end of `way`, so that their marks can be cleared.
    """
    graph, way, next_arc, seen = network.backward, scratch.way, scratch.next_arc, scratch.marked
    way[0], next_arc[0], seen[last] = last, graph.start[last], True
    top, given_up = 0, len(way)
    while way[top] != first:
        v, arc = way[top], next_arc[top]
        if arc == graph.start[v + 1]:
            top, given_up = top - 1, given_up - 1
            way[given_up] = v
            continue
        before = graph.target[arc]
        next_arc[top] = arc + 1
        is_tight = distance[before] + graph.weight[arc] == distance[v]
        if is_tight and not seen[before] and (network.live[before] or before == first):
            top += 1
            way[top], next_arc[top], seen[before] = before, graph.start[before], True
    for i in range(top + 1):
        seen[way[i]] = False
    for i in range(given_up, len(way)):
        seen[way[i]] = False
    return top + 1


@kernel
def _trace_tree(parent: Rows, ends: Rows, seen: Mask, below: Rows) -> int:
    """List and count the vertices under the root that lie on the way to any end."""
    count = 0
    for v in ends:
        while parent[v] >= 0 and not seen[v]:
            seen[v] = True
            below[count] = v
            count += 1
            v = parent[v]
    for v in below[:count]:
        seen[v] = False
    return count
