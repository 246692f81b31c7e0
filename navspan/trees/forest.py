"""A tree cover as one forest in flat arrays: what every cover makes and the navigator takes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navspan.graphs.rooted import depths, roots
from navspan.support.arrays import (
    Indices,
    Mask,
    Offsets,
    Rows,
    Weights,
    frozen,
    starts,
)


class Forest(NamedTuple):
    """The vertices of all the trees of a cover, each of which stands at a point.

    The required vertices come first, sorted by point and then by tree, so the trees of a point are
    one contiguous list. The Steiner vertices follow them.
    """

    start: Offsets  # per point: its required vertices are start[p] to start[p + 1] - 1
    tree: Indices
    parent: Indices  # -1 at a root
    point: Rows
    weight: Weights  # the true distance to the parent's point
    depth: Weights  # the weight of the way up to the root
    root: Indices  # per tree
    stars: bool = False  # every vertex is a root or hangs from one, so its depth is its weight


def finished_forest(
    start: Offsets,
    tree: Indices,
    parent: Indices,
    point: Rows,
    weight: Weights,
    level: Indices | None = None,
) -> Forest:
    """Return the forest of vertices that are already in order, with its roots and depths.

    The vertices' levels, if they are given, spare a search.
    """
    tops = np.flatnonzero(parent < 0)
    root = np.empty(len(tops), np.int32)
    root[tree[tops]] = tops
    weight = frozen(weight)
    stars = np.count_nonzero(root[tree] == parent) + len(root) == len(parent)
    order = None if level is None else np.argsort(level, kind="stable").astype(np.int32)
    depth = weight if stars else frozen(depths(parent, weight, order))
    tree, parent, point = (frozen(array, np.int32) for array in (tree, parent, point))
    return Forest(frozen(start), tree, parent, point, weight, depth, frozen(root), bool(stars))


def sorted_forest(
    points: int,
    parent: Indices,
    point: Rows,
    required: Mask,
    weigh: Callable[[Rows, Rows], Weights],
) -> tuple[Forest, Indices]:
    """Return the forest of vertices given in any order, and the new number of each.

    Trees are numbered in the order of their roots.
    """
    tree = (np.cumsum(parent < 0) - 1)[roots(parent)]
    order = np.lexsort((tree, np.where(required, point, points)))
    number = np.full(len(order) + 1, -1, np.int32)  # the spare last cell answers for -1
    number[order] = np.arange(len(order))
    start = starts(np.bincount(point[required], minlength=points))
    parent, point = number[parent[order]], point[order]
    weight = weigh(point, np.where(parent < 0, point, point[parent]))
    return finished_forest(start, tree[order], parent, point, weight), number[:-1]


def is_required(forest: Forest) -> Mask:
    return np.arange(len(forest.parent)) < forest.start[-1]


def deep_trees(forest: Forest, hops: int) -> Mask:
    """Return a mask of the trees that need the navigator.

    Any other tree is a base case as a whole: it has no Steiner vertex and at most hops/2 levels, so
    its own edges are its spanner, and a query walks up to the LCA.
    """
    deep = np.zeros(len(forest.root), np.bool_)
    deep[forest.tree[forest.start[-1] :]] = True
    if not forest.stars:
        above = forest.parent
        for _ in range(hops // 2):
            above = np.where(above < 0, above, forest.parent[above])
        deep[forest.tree[above >= 0]] = True
    return deep
