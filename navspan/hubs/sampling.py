"""The most important vertices of a graph, by the shortest paths of a sample that pass them.

Shortest-path trees are grown from random roots, without the paths that pass a vertex already
chosen. The vertex with most descendants in all of them is next, and its subtrees are cut off.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency, Search, new_search, relax, reset
from navspan.support.arrays import Counts, Floats, Indices, Mask, Offsets, Rows, as_int64, starts
from navspan.support.heap import heap_pop
from navspan.support.jit import helper, kernel
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_SLOTS = 24  # of all the trees of one sample, for each vertex
_PARTS = 8  # of a sample, each grown on its own, so that no result depends on the cores
_GROWTH = 2  # of the number of chosen vertices, after which there is a new sample


class _SampledTrees(NamedTuple):
    """A *slot* is a vertex of one tree. The slots of a subtree are consecutive."""

    vertex: Rows
    parent: Indices  # -1 at a root
    slots: Counts  # in its subtree
    mass: Floats  # of its subtree, without what has been cut off


class _SampleScratch(NamedTuple):
    search: Search
    parent: Rows
    covered: Mask  # whether the way to it passes a chosen vertex
    settled: Rows
    slots: Counts
    mass: Floats
    cursor: Indices  # the next free slot of its subtree


def busiest_vertices(graph: Adjacency, mass: Floats, wanted: int) -> Rows:
    """Return at most `wanted` vertices, the busiest first. Each vertex stands for `mass` others."""
    count, rng = len(mass), np.random.default_rng(0)
    chosen = np.zeros(count, np.bool_)
    order = np.empty(wanted, np.int32)
    done = 0
    with progress("order of hubs", wanted, "hubs") as bar:
        while done < wanted:
            weight = np.where(chosen, 0, mass)
            roots = rng.choice(count, (_PARTS, count), p=weight / weight.sum()).astype(np.int32)
            trees = _sample(graph, mass, chosen, roots)
            stop = min(wanted, max(done + 4, done * _GROWTH))
            found = _choose(trees, *_slots_by_vertex(trees, count), chosen, order[done:stop])
            if not found:
                break
            done += found
            bar.update(found)
    return order[:done]


def _sample(graph: Adjacency, mass: Floats, chosen: Mask, roots: Rows) -> _SampledTrees:
    """Grow shortest-path trees from each row of `roots`, as many as there is room for."""
    count = len(mass)
    grown: dict[int, _SampledTrees] = {}
    room = (_SLOTS // _PARTS + 1) * count

    def grow(parts: slice) -> None:
        parent, settled, slots, cursor = np.empty((4, count), np.int32)
        scratch = _SampleScratch(
            new_search(graph), parent, chosen.copy(), settled, slots, mass.copy(), cursor
        )
        for part in range(parts.start, parts.stop):
            vertex, above, sizes = np.empty((3, room), np.int32)
            trees = _SampledTrees(vertex, above, sizes, np.empty(room))
            used = _grow(graph, mass, chosen, roots[part], scratch, trees)
            grown[part] = _SampledTrees._make(column[:used] for column in trees)

    in_slices(_PARTS, grow, 1)
    parts = [grown[part] for part in range(_PARTS)]
    for part, first in zip(parts, starts(np.array([len(x.vertex) for x in parts])), strict=False):
        part.parent[part.parent >= 0] += first
    return _SampledTrees._make(map(np.concatenate, zip(*parts, strict=True)))


def _slots_by_vertex(trees: _SampledTrees, count: int) -> tuple[Offsets, Indices, Floats]:
    """Return where each vertex's slots start, those slots, and its score.

    The score is the mass of its subtrees, to which the root of a tree adds nothing.
    """
    start = starts(np.bincount(trees.vertex, minlength=count))
    slot = np.empty(len(trees.vertex), np.int32)
    _distribute(trees.vertex, start[:-1].copy(), slot)
    score = np.bincount(trees.vertex, np.where(trees.parent < 0, 0, trees.mass), count)
    return start, slot, score.astype(float)


@kernel
def _distribute(vertex: Rows, cursor: Offsets, slot: Indices) -> None:
    for i in range(len(vertex)):
        slot[cursor[vertex[i]]] = i
        cursor[vertex[i]] += 1


@kernel
def _grow(
    graph: Adjacency,
    mass: Floats,
    chosen: Mask,
    roots: Rows,
    scratch: _SampleScratch,
    trees: _SampledTrees,
) -> int:
    """Grow trees from these roots while there is room, and return the number of slots used."""
    used = 0
    for root in roots:
        if used + len(mass) > len(trees.vertex):
            break
        size = _search(graph, chosen, root, scratch)
        _lay_out(scratch, scratch.settled[:size], mass, trees, used)
        used += size
    return used


@helper
def _search(graph: Adjacency, chosen: Mask, root: int, scratch: _SampleScratch) -> int:
    """Dijkstra, until every queued vertex is covered. List and count those that are not."""
    search, covered = scratch.search, scratch.covered
    queued = relax(search, 0, root, 0.0)
    count = 0
    uncovered = 1  # of those that are queued
    scratch.parent[root], covered[root] = -1, False
    while uncovered:
        distance, v, queued = heap_pop(search.heap, queued)
        if distance > search.distance[v]:
            continue
        if not covered[v]:
            scratch.settled[count] = v
            count += 1
            uncovered -= 1
        for arc in range(np.uint64(graph.start[v]), np.uint64(graph.start[v + 1])):
            other, way = np.uint32(graph.target[arc]), distance + graph.weight[arc]
            if way < search.distance[other]:
                if search.distance[other] < np.inf and not covered[other]:
                    uncovered -= 1
                covered[other], scratch.parent[other] = covered[v] or chosen[other], v
                if not covered[other]:
                    uncovered += 1
                queued = relax(search, queued, as_int64(other), way)
    reset(search)
    return count


@helper
def _lay_out(
    scratch: _SampleScratch, settled: Rows, mass: Floats, trees: _SampledTrees, first: int
) -> None:
    """Write the tree of the `settled` vertices in preorder, from the slot `first` on."""
    parent, slots, cursor = scratch.parent, scratch.slots, scratch.cursor
    for v in settled:
        slots[v], scratch.mass[v] = 1, mass[v]
    for i in range(len(settled) - 1, 0, -1):
        v = settled[i]
        slots[parent[v]] += slots[v]
        scratch.mass[parent[v]] += scratch.mass[v]
    for v in settled:
        slot, above = first, -1
        if parent[v] >= 0:
            slot, above = cursor[parent[v]], slots[parent[v]]
            cursor[parent[v]] += slots[v]
        trees.vertex[slot], trees.parent[slot] = v, above
        trees.slots[slot], trees.mass[slot] = slots[v], scratch.mass[v]
        cursor[v], slots[v] = slot + 1, slot  # from here on, `slots` has its own slot


@kernel
def _choose(
    trees: _SampledTrees, start: Offsets, slot: Indices, score: Floats, chosen: Mask, out: Rows
) -> int:
    """Fill `out` with the vertices of highest score, one by one. Return how many had any."""
    for i in range(len(out)):
        best = 0
        for v in range(len(score)):
            if score[v] > score[best]:
                best = v
        if score[best] < 0.5:
            return i
        for own in slot[start[best] : start[best + 1]]:
            if trees.mass[own] > 0:
                _cut(trees, own, score)
        out[i] = best
        chosen[best] = True
        score[best] = 0.0
    return len(out)


@helper
def _cut(trees: _SampledTrees, top: int, score: Floats) -> None:
    """Cut off the subtree of a slot, and take its mass from all the scores that had it."""
    lost, above = trees.mass[top], trees.parent[top]
    while above >= 0:
        trees.mass[above] -= lost
        if trees.parent[above] >= 0:
            score[trees.vertex[above]] -= lost
        above = trees.parent[above]
    for slot in range(top, top + trees.slots[top]):
        if trees.parent[slot] >= 0:
            score[trees.vertex[slot]] -= trees.mass[slot]
        trees.mass[slot] = 0
