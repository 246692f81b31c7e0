"""True distances of pairs by searches alone, for a graph that has no exact hub labels."""

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.graphs.walks import shared_distances
from navspan.support.arrays import Mask, Rows, Weights, frozen
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices

_BUSY = 32  # pairs with a common end, from which on they share one search


def pair_distances(
    graphs: tuple[Adjacency, Adjacency], passable: Mask, u: Rows, v: Rows
) -> Weights:
    """Return the distance from each u to its v. `graphs` has the arcs forward, then backward."""
    count, passable = len(passable), frozen(passable)
    busy = np.bincount(u, minlength=count)[u] >= _BUSY
    busy |= np.bincount(v, minlength=count)[v] >= _BUSY
    out = np.empty(len(u))
    out[busy] = shared_distances(*graphs, u[busy], v[busy], passable)
    first, last = frozen(u[~busy], np.int32), frozen(v[~busy], np.int32)
    found = np.empty(len(first))

    def search(i: slice) -> None:
        searches = new_search(graphs[0]), new_search(graphs[1])
        _fill(graphs, passable, searches, first[i], last[i], found[i])

    in_slices(len(first), search, grain=256, label="distances")
    out[~busy] = found
    return out


@kernel
def _fill(
    graphs: tuple[Adjacency, Adjacency],
    passable: Mask,
    searches: tuple[Search, Search],
    u: Rows,
    v: Rows,
    out: Weights,
) -> None:
    for i in range(len(out)):
        out[i] = 0.0 if u[i] == v[i] else _from_both_ends(graphs, passable, searches, u[i], v[i])
        reset(searches[0])
        reset(searches[1])


@helper
def _from_both_ends(
    graphs: tuple[Adjacency, Adjacency],
    passable: Mask,
    searches: tuple[Search, Search],
    first: int,
    last: int,
) -> float:
    """Bidirectional Dijkstra. The side with the shorter queue takes the next step."""
    ahead = relax(searches[0], 0, first, 0.0)
    behind = relax(searches[1], 0, last, 0.0)
    best = np.inf
    while ahead and behind and searches[0].heap.key[0] + searches[1].heap.key[0] < best:
        if ahead <= behind:
            ahead, best = _step(graphs[0], passable, searches[0], searches[1], last, ahead, best)
        else:
            behind, best = _step(graphs[1], passable, searches[1], searches[0], first, behind, best)
    return best


@helper
def _step(
    graph: Adjacency, passable: Mask, own: Search, other: Search, goal: int, size: int, best: float
) -> tuple[int, float]:
    """Settle one vertex, and return the queue's size and the shortest way to the goal so far."""
    distance, v, size = heap_pop(own.heap, size)
    if distance > own.distance[v]:
        return size, best
    for arc in range(graph.start[v], graph.start[v + 1]):
        head, way = graph.target[arc], distance + graph.weight[arc]
        if passable[head] or head == goal:
            best = min(best, way + other.distance[head])
        if passable[head] and way < best:
            size = relax(own, size, head, way)
    return size, best
