"""The split tree: halve the longest side of the bounding box until the points coincide."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import euclidean
from navspan.support.arrays import (
    Coordinates,
    Counters,
    Counts,
    Indices,
    Offsets,
    Records,
    Rows,
    counters,
)
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps

_CELL = np.dtype(
    [
        ("radius", np.float64),
        ("first", np.int32),  # the cell holds the positions first to end - 1
        ("end", np.int32),
        ("right", np.int32),  # -1 at a leaf; the left child is the next cell
        ("middle", np.int32),  # the position nearest the centre, the first among equals
        ("core", np.int32),  # the position that is reached by always taking the larger child
        ("chain", np.int32),  # the splits in a row, on that way, that shed under a quarter
    ],
    align=True,
)
_POSITIONS_A_CALL = 1 << 24


class SplitTree(NamedTuple):
    """Cells in preorder. A *position* is an index into `points`, which is sorted by cell."""

    points: Coordinates
    row: Rows  # of each position
    cell: Records
    centre: Coordinates


def split_tree(vectors: Coordinates, border: Offsets | None = None) -> SplitTree:
    """Build the split tree of the points.

    With a `border`, build a forest: one tree for each block of points between those offsets.
    """
    count, dimension = vectors.shape
    border = np.array([0, count]) if border is None else border
    cells, centres = np.zeros(2 * count, _CELL), np.empty((2 * count, dimension))
    tree = SplitTree(vectors.copy(), np.arange(count, dtype=np.int32), cells, centres)
    roots = len(border) - 1
    counts = counters(waiting=roots, cells=0)
    stack = np.empty((count + 1, 3), np.int64)
    stack[:roots, 0] = border[:-1][::-1]  # reversed, so that the first block is on top
    stack[:roots, 1] = border[1:][::-1]
    stack[:roots, 2] = -1
    while counts.waiting:
        _grow(tree, stack, counts)
    tree = tree._replace(cell=cells[: counts.cells], centre=centres[: counts.cells])
    in_steps("split tree", len(tree.cell), "cells", lambda *span: _enclose_all(tree, *span))
    return tree


def pruned(tree: SplitTree, inner: Indices) -> tuple[SplitTree, Indices]:
    """Return the tree of only the root and the children of `inner`, and their old numbers.

    A cell that has lost its children is still no leaf, though its `right` means nothing.
    """
    inner = inner[tree.cell["right"][inner] >= 0]
    kept = np.sort(np.concatenate([[0], inner + 1, tree.cell["right"][inner]]))
    cell = tree.cell[kept]
    cell["right"] = np.where(cell["right"] < 0, -1, kept.searchsorted(cell["right"]))
    return tree._replace(cell=cell, centre=tree.centre[kept]), kept


def twin_counts(tree: SplitTree) -> Counts:
    """Return how many points coincide at the first position of each leaf, and 0 elsewhere."""
    leaf = tree.cell[tree.cell["right"] < 0]
    twins = np.zeros(len(tree.points), np.int32)
    twins[leaf["first"]] = leaf["end"] - leaf["first"]
    return twins


@kernel
def _grow(tree: SplitTree, stack: Indices, counts: Counters) -> None:
    """Split the cells that wait on the stack, until the budget of one call is spent.

    Each row of the stack is a range of positions, and the cell whose right child it is.
    """
    budget = _POSITIONS_A_CALL
    while counts.waiting and budget > 0:
        size, index = counts.waiting - 1, counts.cells
        cell = tree.cell[index]
        cell.first, cell.end, cell.right = stack[size, 0], stack[size, 1], -1
        if stack[size, 2] >= 0:
            tree.cell[stack[size, 2]].right = index
        axis, plane = _measure(tree, index)
        if axis >= 0:
            border = _partition(tree, cell.first, cell.end, axis, plane)
            stack[size, 0], stack[size, 1], stack[size, 2] = border, cell.end, index
            stack[size + 1, 0], stack[size + 1, 1], stack[size + 1, 2] = cell.first, border, -1
            size += 2
        counts.waiting, counts.cells = size, index + 1
        budget -= (cell.end - cell.first) * tree.points.shape[1]


@kernel
def _enclose_all(tree: SplitTree, first: int, stop: int) -> None:
    """Enclose a range of cells, counted from the last, so children come before parents."""
    for index in range(len(tree.cell) - 1 - first, len(tree.cell) - 1 - stop, -1):
        _enclose(tree, index)


@helper
def _measure(tree: SplitTree, index: int) -> tuple[int, float]:
    """Set the cell's centre. Return the axis and plane to split at, or -1 for a leaf."""
    cell = tree.cell[index]
    longest, best, plane = 0.0, -1, 0.0
    for axis in range(tree.points.shape[1]):
        low = high = tree.points[cell.first, axis]
        for i in range(cell.first + 1, cell.end):
            low, high = min(low, tree.points[i, axis]), max(high, tree.points[i, axis])
        half = low + (high - low) / 2
        tree.centre[index, axis] = half
        if high - low > longest:
            longest, best = high - low, axis
            # Between adjacent floats the midpoint can round up, and then it splits nothing.
            plane = half if half < high else low
    return best, plane


@helper
def _partition(tree: SplitTree, first: int, end: int, axis: int, plane: float) -> int:
    """Move the points at or below the plane to the front, and return where the rest begin."""
    points, row = tree.points, tree.row
    border = first
    for i in range(first, end):
        if points[i, axis] <= plane:
            row[i], row[border] = row[border], row[i]
            for other in range(points.shape[1]):
                points[i, other], points[border, other] = points[border, other], points[i, other]
            border += 1
    return border


@helper
def _enclose(tree: SplitTree, index: int) -> None:
    """Set the cell's `radius`, `middle`, `core` and `chain`."""
    cell = tree.cell[index]
    nearest = np.inf
    for i in range(cell.first, cell.end):
        distance = euclidean(tree.points, i, tree.centre, index)
        cell.radius = max(cell.radius, distance)
        if distance < nearest:
            nearest, cell.middle = distance, i
    cell.core = cell.first
    if cell.right >= 0:
        left, right = tree.cell[index + 1], tree.cell[cell.right]
        larger = left if left.end - left.first >= right.end - right.first else right
        lopsided = 4 * (larger.end - larger.first) > 3 * (cell.end - cell.first)
        cell.core = larger.core
        cell.chain = larger.chain + 1 if lopsided else 0
