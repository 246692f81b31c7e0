"""The state of Dijkstra's algorithm, for kernels that run many short searches."""

from typing import Any, NamedTuple

import numpy as np

from navspan.support.arrays import (
    Counters,
    Indices,
    Offsets,
    Rows,
    Weights,
    counters,
    frozen,
)
from navspan.support.heap import Heap, heap_pop, heap_push, new_heap
from navspan.support.jit import helper

_HEAP_COST = 5  # the time of Dijkstra's algorithm over that of a breadth-first search


class Adjacency(NamedTuple):
    start: Offsets
    target: Rows
    weight: Weights
    directed: bool = False  # if not, an edge that is in one list leads both ways


NO_ARCS = Adjacency(frozen([], np.int64), frozen([], np.int32), frozen([], np.float64))


class Search(NamedTuple):
    distance: Weights  # infinite between searches
    touched: Indices  # the vertices that have a distance
    counts: Counters  # how many are `touched`
    heap: Heap


def sparse_matrix(count: int, u: Rows, v: Rows, weight: Weights, directed: bool = False) -> Any:
    """Return the CSR array of distinct edges, symmetric unless `directed`. Zeros are stored."""
    from scipy.sparse import csr_array

    if not directed:
        u, v, weight = np.concatenate([u, v]), np.concatenate([v, u]), np.tile(weight, 2)
    return csr_array((weight, (u.astype(np.int32), v.astype(np.int32))), shape=(count, count))


def adjacency(matrix: Any, directed: bool = False) -> Adjacency:
    """Return the arrays of a scipy CSR array as adjacency lists."""
    return Adjacency(
        frozen(matrix.indptr, np.int64),
        frozen(matrix.indices, np.int32),
        frozen(matrix.data),
        directed,
    )


def new_search(graph: Adjacency, spare: int = 0) -> Search:
    """Make a search with room for one relaxation of each arc, and `spare` more."""
    count = len(graph.start) - 1
    heap = new_heap(len(graph.target) + spare + 1)
    return Search(np.full(count, np.inf), np.zeros(count, np.int32), counters(touched=0), heap)


@helper
def relax(search: Search, size: int, v: int, distance: float) -> int:
    """Queue v if this is the shortest way to it so far. Return the heap's size."""
    if distance >= search.distance[v]:
        return size
    if search.distance[v] == np.inf:
        search.touched[search.counts.touched] = v
        search.counts.touched += 1
    search.distance[v] = distance
    return heap_push(search.heap, size, distance, v)


@helper
def enqueue(search: Search, size: int, v: int, distance: float, breadth_first: bool) -> int:
    """Queue v, to which this is the shortest way so far. Return the queue's size.

    Where all arcs weigh the same, a search can go `breadth_first`, without the heap: its queue is
    then the last `size` vertices that were touched.
    """
    if not breadth_first:
        return relax(search, size, v, distance)
    search.touched[search.counts.touched] = v
    search.counts.touched += 1
    search.distance[v] = distance
    return size + 1


@helper
def dequeue(search: Search, size: int, breadth_first: bool) -> tuple[float, int, int]:
    """Remove the nearest vertex, and return its distance, itself and the queue's size."""
    if not breadth_first:
        return heap_pop(search.heap, size)
    v = search.touched[search.counts.touched - size]
    return search.distance[v], v, size - 1


def has_one_weight(graph: Adjacency) -> bool:
    """Return whether all arcs weigh the same."""
    return bool((graph.weight == graph.weight[:1]).all())


def searches_within(graph: Adjacency, arcs: float) -> int:
    """Return how many whole searches take about as long as scanning so many arcs."""
    steps = len(graph.target) + len(graph.start)
    return int(arcs / steps / (1 if has_one_weight(graph) else _HEAP_COST))


@helper
def reset(search: Search) -> None:
    for i in range(search.counts.touched):
        search.distance[search.touched[i]] = np.inf
    search.counts.touched = 0
