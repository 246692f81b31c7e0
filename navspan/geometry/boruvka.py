"""The exact Euclidean minimum spanning tree, by Boruvka's rounds over a split tree."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import euclidean
from navspan.geometry.split_tree import SplitTree
from navspan.graphs.kruskal import find, unite
from navspan.support.arrays import (
    Indices,
    Rows,
    Weights,
)
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps, progress


class _Components(NamedTuple):
    """The components so far, and the shortest edge out of each in the current round."""

    leader: Indices  # union-find over positions
    part: Indices  # per cell: the component of all its points, or -1 if they are in several
    length: Weights  # per component: the shortest edge out of it so far ...
    ends: Indices  # ... and its two positions
    floor: Weights  # per position: no other component is nearer than this
    stack: Indices


def euclidean_spanning_tree(tree: SplitTree) -> tuple[Rows, Rows]:
    """Return the rows at the two ends of each edge of the minimum spanning tree."""
    count, cells = len(tree.points), len(tree.cell)
    state = _Components(
        np.arange(count, dtype=np.int32),
        np.empty(cells, np.int32),
        np.empty(count),
        np.empty((count, 2), np.int32),
        np.zeros(count),
        np.empty(cells + 1, np.int32),
    )
    edges = np.empty((count - 1, 2), np.int32)
    found = _join_twins(tree, state, edges)
    with progress("spanning tree", len(edges), "edges") as bar:
        while found < len(edges):
            _label_cells(tree, state)
            in_steps("nearest", cells, "cells", lambda *span: _search_all(tree, state, *span))
            found = _join_nearest(state, edges, found)
            bar.update(found - bar.n)
    return tree.row[edges[:, 0]], tree.row[edges[:, 1]]


@kernel
def _join_twins(tree: SplitTree, state: _Components, edges: Indices) -> int:
    """Join the coincident points of each leaf, and return the number of edges written."""
    found = 0
    for cell in tree.cell:
        if cell.right < 0:
            for twin in range(cell.first + 1, cell.end):
                state.leader[twin] = cell.first
                edges[found, 0], edges[found, 1] = cell.first, twin
                found += 1
    return found


@kernel
def _search_all(tree: SplitTree, state: _Components, first: int, stop: int) -> None:
    """Search from each leaf among the cells `first` to `stop - 1`."""
    for index in range(first, stop):
        if tree.cell[index].right < 0:
            _search(tree, state, tree.cell[index].first, state.part[index])


@kernel
def _join_nearest(state: _Components, edges: Indices, found: int) -> int:
    """Add each component's shortest edge out, and return the new number of edges.

    The chosen edges can close a cycle only if all on it are equal, and then any may go.
    """
    for part in range(len(state.length)):
        a, b = state.ends[part, 0], state.ends[part, 1]
        if state.length[part] < np.inf and unite(state.leader, a, b):
            edges[found, 0], edges[found, 1] = a, b
            found += 1
    return found


@kernel
def _label_cells(tree: SplitTree, state: _Components) -> None:
    """Begin a round: forget the shortest edges, and find the component of each cell."""
    for part in range(len(state.length)):
        state.length[part] = np.inf
    for index in range(len(tree.cell) - 1, -1, -1):
        cell = tree.cell[index]
        if cell.right < 0:
            state.part[index] = find(state.leader, cell.first)
        else:
            left = state.part[index + 1]
            state.part[index] = left if left == state.part[cell.right] else -1


@helper
def _search(tree: SplitTree, state: _Components, point: int, part: int) -> None:
    """Update the shortest edge out of component `part` with the edges from this point."""
    if state.floor[point] >= state.length[part]:
        return
    state.stack[0], size = 0, 1
    while size:
        size -= 1
        index = state.stack[size]
        if state.part[index] == part:
            continue
        cell = tree.cell[index]
        distance = euclidean(tree.points, point, tree.centre, index)
        # The factor keeps rounding from hiding a near point inside a far larger cell.
        if distance - cell.radius * (1 + 1e-12) >= state.length[part]:
            continue
        if cell.right < 0:
            state.length[part] = distance
            state.ends[part, 0], state.ends[part, 1] = point, cell.first
        elif point < tree.cell[cell.right].first:  # the side nearer in tree order goes first
            state.stack[size], state.stack[size + 1] = cell.right, index + 1
            size += 2
        else:
            state.stack[size], state.stack[size + 1] = index + 1, cell.right
            size += 2
    state.floor[point] = state.length[part]
