"""Finding an edge in adjacency lists that are sorted by target."""

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.support.arrays import Indices, Offsets, Rows, Weights, as_pairs, frozen
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices


@helper
def lower_bound(keys: Indices, begin: int, end: int, key: int) -> int:
    """The first place in keys[begin:end] that holds the key or a greater one."""
    while begin < end:
        middle = (begin + end) >> 1
        if keys[middle] < key:
            begin = middle + 1
        else:
            end = middle
    return begin


@helper
def search_sorted(keys: Indices, begin: int, end: int, key: int) -> int:
    """The place of the key in keys[begin:end], or -1."""
    place = lower_bound(keys, begin, end, key)
    return place if place < end and keys[place] == key else -1


@helper
def find_arc(arcs: Adjacency, tail: int, head: int) -> int:
    return search_sorted(arcs.target, arcs.start[tail], arcs.start[tail + 1], head)


@helper
def edge_weight(arcs: Adjacency, a: int, b: int) -> float:
    """NaN if there is no such edge."""
    arc = find_arc(arcs, a, b)
    arc = arc if arc >= 0 or arcs.directed else find_arc(arcs, b, a)
    return arcs.weight[arc] if arc >= 0 else np.nan


def edge_weights(arcs: Adjacency, u: Rows, v: Rows) -> Weights:
    """The weight of each edge (u[i], v[i]): 0 for a loop, and NaN if there is no such edge."""
    first, second = as_pairs(u, v, len(arcs.start) - 1)
    out = np.empty(len(first))
    in_slices(len(out), lambda part: _look_up(arcs, first[part], second[part], out[part]))
    return out


@kernel
def _look_up(arcs: Adjacency, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = 0.0 if u[i] == v[i] else edge_weight(arcs, u[i], v[i])


def walk_weights(arcs: Adjacency, start: Offsets, rows: Rows) -> Weights:
    """The sum over the edges of each walk in `rows`, or infinity for an empty one."""
    out = np.empty(len(start) - 1)
    _add_walks(arcs, frozen(start, np.int64), frozen(rows, np.int32), out)
    return out


@kernel
def _add_walks(arcs: Adjacency, start: Offsets, rows: Rows, out: Weights) -> None:
    for walk in range(len(out)):
        total = 0.0 if start[walk] < start[walk + 1] else np.inf
        for i in range(start[walk] + 1, start[walk + 1]):
            total += edge_weight(arcs, rows[i - 1], rows[i])
        out[walk] = total
