"""The user's own cover: `Tree`s over the metric's ids, carried onto its points.

A Steiner vertex whose id is a point stands at that point. Any other stands at a point below it, as
in Section 4.1 of the paper: the nearest by the tree's own weights. Those weights have no other use,
since every edge of the forest weighs the true distance between its points.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.errors import InputError, NavspanWarning, UnknownName
from navspan.graphs.rooted import depths, preorder, restricted
from navspan.metrics import Metric, Tree
from navspan.support.arrays import Indices, Mask, Rows, Weights
from navspan.support.limits import check_edges, check_table
from navspan.trees.decompose import prune
from navspan.trees.forest import sorted_forest

GIVEN = "given"  # the name of this cover in a spanner's terms


class _PlacedTree(NamedTuple):
    """A tree or forest whose vertices all stand at points. Parents come before their children."""

    parent: Indices
    point: Rows
    required: Mask


def checked_trees(cover: object) -> tuple[Tree, ...]:
    """Return the trees of the argument `cover`, which is one `Tree` or an iterable of them."""
    if isinstance(cover, Tree):
        return (cover,)
    if not isinstance(cover, Iterable):
        raise InputError(f"cover must be a name, a Tree or several, not {type(cover).__name__}")
    trees = tuple(cover)
    if not trees:
        raise InputError("the cover has no trees")
    for number, tree in enumerate(trees):
        if not isinstance(tree, Tree):
            raise InputError(
                f"cover[{number}] must be a Tree, not {type(tree).__name__}; "
                "Tree.from_graph makes one of a graph without cycles"
            )
    return trees


def given_cover(metric: Metric, options: BuildOptions) -> Cover:
    """Return the user's trees as one forest. Its stretch is infinite, which is to say unknown."""
    if not options.given:
        raise InputError(
            "a cover of your own needs its trees for each build: pass them in Python, as "
            "navspan.build(metric, cover=[tree, ...]), or name another cover"
        )
    points = len(metric._required_rows())
    check_table(points, options.max_points, "measuring the stretch of your trees", "")
    component = metric._components()
    pieces: list[_PlacedTree] = []
    size = 0  # the vertices of the forest so far
    for number, tree in enumerate(options.given):
        row = _rows_of_vertices(metric, tree, f"cover[{number}]")
        required = _is_required(metric, tree, row)
        if not required.any():
            raise InputError(f"cover[{number}] has no required point of the metric")
        for piece in _by_component(tree, row, required, component):
            pieces.append(
                piece._replace(parent=np.where(piece.parent < 0, -1, piece.parent + size))
            )
            size += len(piece.parent)
        check_edges(size, options.work_edges, "give fewer trees")
    parent, point, required = map(np.concatenate, zip(*pieces, strict=True))
    forest, _ = sorted_forest(len(metric), parent, point, required, metric.distances)
    return Cover(forest, math.inf)


def _rows_of_vertices(metric: Metric, tree: Tree, name: str) -> Rows:
    """Return the row of each vertex's point, or -1 if its id is no point of the metric."""
    row = np.full(len(tree), -1, np.int32)
    vertex_at: dict[int, int] = {}
    for vertex, label in enumerate(tree.ids):
        with suppress(UnknownName):
            point = row[vertex] = metric.row(label)
            first = vertex_at.setdefault(point, vertex)
            if first != vertex:
                raise InputError(
                    f"{name} has the point {metric.ids[point]!r} twice: "
                    f"as {tree.ids[first]!r} and as {label!r}"
                )
    _check_unknown_ids(metric, tree, row, name)
    return row


def _check_unknown_ids(metric: Metric, tree: Tree, row: Rows, name: str) -> None:
    """Refuse an id that should be a point and is none, and warn of one that may be mistyped."""
    unknown = row < 0
    if tree.required is not None:
        if (unknown & tree.required).any():
            label = tree.ids[int((unknown & tree.required).argmax())]
            raise UnknownName(
                f"{name} requires {label!r}, but no point has that id; "
                f"ids look like {metric.ids[0]!r}"
            )
        return
    if not unknown.any():
        return
    missing = np.setdiff1d(metric._required_rows(), row)
    if not len(missing):  # so no unknown id can have been meant for a point
        return
    doubt = (
        f"and the tree lacks the point {metric.ids[missing[0]]!r}; "
        "if it is a Steiner vertex, leave it out of the tree's `required`"
    )
    is_leaf = ~np.isin(np.arange(len(tree)), tree.parent)
    if (unknown & is_leaf).any():
        leaf = tree.ids[int((unknown & is_leaf).argmax())]
        raise UnknownName(f"the leaf {leaf!r} of {name} is no point, {doubt}")
    inner = tree.ids[int(unknown.argmax())]
    message = f"{inner!r} of {name} is taken for a Steiner vertex, as it is no point, {doubt}"
    warnings.warn(message, NavspanWarning, stacklevel=8)


def _is_required(metric: Metric, tree: Tree, row: Rows) -> Mask:
    """Mark the vertices that are points, and that neither the tree nor the metric calls Steiner."""
    required = np.isin(row, metric._required_rows())
    return required if tree.required is None else required & tree.required


def _by_component(
    tree: Tree, row: Rows, required: Mask, component: Indices
) -> Iterator[_PlacedTree]:
    """Yield the tree as each component of the metric sees it, so that no edge is infinite.

    A component keeps its own points, and the vertices at which the ways to them branch.
    """
    order = preorder(tree.parent)
    parent = restricted(tree.parent, order)
    depth = depths(tree.parent, tree.weight, order)[order]
    row, required = row[order], required[order]
    lies_in = np.where(row < 0, -1, component[row])
    for label in np.unique(lies_in[required]):
        is_own = lies_in == label
        kept, above = prune(parent, is_own)
        kept_parent = restricted(above, kept)
        nearest = kept[_nearest_below(kept_parent, is_own[kept], depth[kept])]
        yield _PlacedTree(kept_parent, row[nearest], (required & is_own)[kept])


def _nearest_below(parent: Indices, is_point: Mask, depth: Weights) -> Indices:
    """Return for each vertex the least deep point in its subtree, and of equals the first.

    The vertices are in preorder, so a point is its own nearest. Every leaf must be a point.
    """
    nearest = np.full(len(parent), -1, np.int32)
    points = np.flatnonzero(is_point)
    for point in points[np.argsort(depth[points], kind="stable")].tolist():
        vertex = point
        while vertex >= 0 and nearest[vertex] < 0:
            nearest[vertex] = point
            vertex = parent[vertex]
    return nearest
