"""Finding an edge in adjacency lists that are sorted by target."""

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.support.arrays import Indices, Offsets, Rows, Weights, as_pairs, frozen
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices


@helper
def lower_bound(keys: Indices, begin: int, end: int, key: int) -> int:
    """Return the first place in keys[begin:end] that holds the key or a greater one."""
    while begin < end:
        middle = (begin + end) >> 1
        if keys[middle] < key:
            begin = middle + 1
        else:
            end = middle
    return begin


@helper
def search_sorted(keys: Indices, begin: int, end: int, key: int) -> int:
    """Return the place of the key in keys[begin:end], or -1."""
    place = lower_bound(keys, begin, end, key)
    return place if place < end and keys[place] == key else -1


@helper
def find_arc(arcs: Adjacency, tail: int, head: int) -> int:
    return search_sorted(arcs.target, arcs.start[tail], arcs.start[tail + 1], head)


@helper
def edge_weight(arcs: Adjacency, a: int, b: int) -> float:
    """Return the weight of the edge from a to b, or NaN if there is none."""
    arc = find_arc(arcs, a, b)
    if arc < 0 and not arcs.directed:
        arc = find_arc(arcs, b, a)
    return arcs.weight[arc] if arc >= 0 else np.nan


def edge_weights(arcs: Adjacency, u: Rows, v: Rows) -> Weights:
    """Return the weight of each edge (u[i], v[i]): 0 for a loop, and NaN if there is none."""
    first, second = as_pairs(u, v, len(arcs.start) - 1)
    out = np.empty(len(first))
    in_slices(len(out), lambda part: _look_up(arcs, first[part], second[part], out[part]))
    return out


@kernel
def _look_up(arcs: Adjacency, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = 0.0 if u[i] == v[i] else edge_weight(arcs, u[i], v[i])


def arcs_at(arcs: Adjacency, tail: int) -> list[tuple[int, float]]:
    """List the target and the weight of each arc from a vertex."""
    own = slice(arcs.start[tail], arcs.start[tail + 1])
    return list(zip(arcs.target[own].tolist(), arcs.weight[own].tolist(), strict=True))


def walk_weights(arcs: Adjacency, start: Offsets, rows: Rows) -> Weights:
    """Add up the edges of each walk in `rows`. An empty walk weighs infinity."""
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
