"""A cover with its shortcuts: the forest's whole form, as the stores and the pictures see it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navspan.covers.base import Cover, Shape
from navspan.covers.bridges import bridges
from navspan.support.arrays import Mask, Rows, Weights, frozen
from navspan.trees.forest import deep_trees, is_required
from navspan.trees.navigator import Navigator, Shortcuts
from navspan.trees.preprocess import preprocess


class Navigation(NamedTuple):
    cover: Cover
    deep: Mask  # per tree: whether it is in the navigator, or is a base case as a whole
    navigator: Navigator
    shortcuts: Shortcuts
    shortcut_weight: Weights  # the true distance between the points of each shortcut


def navigation_of(cover: Cover, hops: int, weigh: Callable[[Rows, Rows], Weights]) -> Navigation:
    """A rooted cover is made shallow enough for its hops, so the navigator has no work there."""
    forest = cover.forest
    deep = np.zeros(len(forest.root), np.bool_) if cover.rooted else deep_trees(forest, hops)
    if deep.any():
        required = is_required(forest) & deep[forest.tree]
        navigator, shortcuts, *_ = preprocess(forest.parent, required, hops)
    else:
        navigator, shortcuts, *_ = preprocess(np.empty(0, np.int32), np.empty(0, np.bool_), hops)
    if cover.shape == Shape.BRIDGED:
        shortcuts = bridges(forest)
    weight = weigh(forest.point[shortcuts.tail], forest.point[shortcuts.head])
    return Navigation(cover, frozen(deep), navigator, shortcuts, frozen(weight))
