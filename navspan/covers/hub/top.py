"""The order in which cells are visited, and the top of the tree, which is visited before any task.

Cells go by falling *band*, which is a rounded radius. Inside a band, tree order keeps neighbours in
the cache.
"""

from typing import NamedTuple

import numpy as np

from navspan.geometry.split_tree import SplitTree, pruned, twin_counts
from navspan.support.arrays import Counts, Floats, Indices, Records
from navspan.support.jit import kernel

_BANDS = 4  # to a doubling of the radius
TOP_SHARE = 128  # one cell in so many is in the top


class Top(NamedTuple):
    """The first cells in order, and their unvisited children, which are the *frontier*."""

    tree: SplitTree  # with all the points
    band: Floats
    twins: Counts
    visited: int


def top_of(tree: SplitTree, most_points: int) -> Top:
    """Find a top whose frontier cells have at most so many distinct points. A small tree is all
    top.
    """
    band, twins = bands(tree), twin_counts(tree)
    if len(tree.points) <= most_points:
        return Top(tree, band, twins, len(band))
    order, cell = visiting_order(band), tree.cell
    large = (cell["end"] - cell["first"] > most_points) & (cell["right"] >= 0)
    visited = max(len(order) // TOP_SHARE, np.flatnonzero(large[order]).max(initial=0) + 1)
    tree, kept = pruned(tree, order[:visited])
    return Top(tree, band[kept], twins, int(visited))


def bands(tree: SplitTree, roots: Indices | None = None, root_band: Floats | None = None) -> Floats:
    """Return each cell's band, which is never above its parent's. The `roots` keep `root_band`."""
    with np.errstate(divide="ignore"):
        band = np.floor(_BANDS * np.log2(tree.cell["radius"]))
    if roots is not None:
        band[roots] = root_band
    _cap_by_parent(tree.cell, band)
    return band


def visiting_order(band: Floats) -> Indices:
    return np.argsort(-band, kind="stable").astype(np.int32)


@kernel
def _cap_by_parent(cell: Records, band: Floats) -> None:
    for index in range(len(cell)):
        right = cell[index].right
        if right >= 0:
            band[index + 1] = min(band[index + 1], band[index])
            band[right] = min(band[right], band[index])
