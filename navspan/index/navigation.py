"""A cover with its shortcuts: the forest's whole form, as the stores and the pictures see it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navspan.covers.base import Cover, Shape
from navspan.covers.bridges import bridges
from navspan.metrics import Graph, Metric
from navspan.support.arrays import Mask, Rows, Weights, frozen
from navspan.trees.forest import deep_trees, is_required
from navspan.trees.navigator import Navigator, Shortcuts
from navspan.trees.preprocess import preprocess


class Navigation(NamedTuple):
    cover: Cover
    deep: Mask  # per tree: whether it is in the navigator, or is walked by its own edges
    navigator: Navigator
    shortcuts: Shortcuts
    shortcut_weight: Weights  # the true distance between the points of each shortcut


def weigher(metric: Metric, relaxed: bool) -> Callable[[Rows, Rows], Weights]:
    """Return what weighs new edges. Beside relaxed labels, exact ones would cost too much."""
    if relaxed and isinstance(metric, Graph):
        return metric._searched_distances
    return metric.distances


def navigation_of(cover: Cover, hops: int, weigh: Callable[[Rows, Rows], Weights]) -> Navigation:
    """Add to a cover the shortcuts that keep its paths within the hops.

    A rooted cover is made shallow enough for its hops, so the navigator has no work there.
    """
    forest = cover.forest
    deep = np.zeros(len(forest.root), np.bool_) if cover.rooted else deep_trees(forest, hops)
    if deep.any():
        parent, required = forest.parent, is_required(forest) & deep[forest.tree]
    else:
        parent, required = np.empty(0, np.int32), np.empty(0, np.bool_)
    navigator, shortcuts, *_ = preprocess(parent, required, hops)
    if cover.shape == Shape.BRIDGED:
        shortcuts = bridges(forest)
    weight = weigh(forest.point[shortcuts.tail], forest.point[shortcuts.head])
    return Navigation(cover, frozen(deep), navigator, shortcuts, frozen(weight))


def cuts_above(navigation: Navigation, vertex: int) -> tuple[Rows, int]:
    """Return the points of the cut vertices that a vertex can need at 2 hops, from the top down.

    With them comes the call that the last of them cuts, or -1 if the tree is a star.
    """
    forest, nav = navigation.cover.forest, navigation.navigator
    tree = forest.tree[vertex]
    if not navigation.deep[tree]:  # a star is cut at its centre
        return forest.point[[forest.root[tree]]], -1
    entry = nav.entry[vertex]
    call = nav.call[entry["call"]]
    cuts = navigation.shortcuts.head[entry["row"] : entry["row"] + call["columns"]]
    if call["base"] and len(cuts):
        return forest.point[cuts], int(nav.recursion.node["parent"][entry["call"]])
    return forest.point[np.append(cuts, vertex)], int(entry["call"])
