"""The split tree: halve the longest side of the bounding box until the points coincide."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import euclidean
from navspan.support.arrays import (
    Coordinates,
    Indices,
    Records,
    Rows,
)
from navspan.support.jit import helper, kernel

_CELL = np.dtype(
    [
        ("radius", np.float64),
        ("first", np.int32),  # the cell holds the positions first to end - 1
        ("end", np.int32),
        ("right", np.int32),  # -1 at a leaf; the left child is the next cell
        ("middle", np.int32),  # the position nearest the centre, the first among equals
    ],
    align=True,
)


class SplitTree(NamedTuple):
    """Cells in preorder. A *position* is an index into `points`, which is sorted by cell."""

    points: Coordinates
    row: Rows  # of each position
    cell: Records
    centre: Coordinates


def split_tree(vectors: Coordinates) -> SplitTree:
    count, dimension = vectors.shape
    cells, centres = np.zeros(2 * count, _CELL), np.empty((2 * count, dimension))
    tree = SplitTree(vectors.copy(), np.arange(count, dtype=np.int32), cells, centres)
    used = _grow(tree, np.empty((count + 1, 3), np.int64))
    return tree._replace(cell=cells[:used], centre=centres[:used])


@kernel
def _grow(tree: SplitTree, stack: Indices) -> int:
    """Each row of the stack is a range of positions, and the cell whose right child it is."""
    stack[0, 0], stack[0, 1], stack[0, 2] = 0, len(tree.points), -1
    size, used = 1, 0
    while size:
        size -= 1
        cell = tree.cell[used]
        cell.first, cell.end, cell.right = stack[size, 0], stack[size, 1], -1
        if stack[size, 2] >= 0:
            tree.cell[stack[size, 2]].right = used
        axis, plane = _measure(tree, used)
        if axis >= 0:
            border = _partition(tree, cell.first, cell.end, axis, plane)
            stack[size, 0], stack[size, 1], stack[size, 2] = border, cell.end, used
            stack[size + 1, 0], stack[size + 1, 1], stack[size + 1, 2] = cell.first, border, -1
            size += 2
        used += 1
    for index in range(used):  # only now are the positions final
        _enclose(tree, index)
    return used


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
            # Between adjacent floats the midpoint can round up, and then it splits nothing.
            longest, best, plane = high - low, axis, half if half < high else low
    return best, plane


@helper
def _partition(tree: SplitTree, first: int, end: int, axis: int, plane: float) -> int:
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
    cell = tree.cell[index]
    nearest = np.inf
    for i in range(cell.first, cell.end):
        distance = euclidean(tree.points, i, tree.centre, index)
        cell.radius = max(cell.radius, distance)
        if distance < nearest:
            nearest, cell.middle = distance, i
