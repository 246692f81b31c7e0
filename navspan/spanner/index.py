"""A cover joined to its navigator: all that queries read."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navspan.covers.base import Cover
from navspan.graphs.rooted import depths
from navspan.support.arrays import (
    Mask,
    Rows,
    Weights,
    frozen,
)
from navspan.trees.forest import deep_trees, is_required
from navspan.trees.navigator import Navigator, Shortcuts
from navspan.trees.preprocess import preprocess


class Index(NamedTuple):
    cover: Cover
    deep: Mask  # per tree: whether it is in the navigator, or is a base case as a whole
    navigator: Navigator
    shortcuts: Shortcuts
    shortcut_weight: Weights  # the true distance between the points of each shortcut


def index_cover(cover: Cover, hops: int, weigh: Callable[[Rows, Rows], Weights]) -> Index:
    forest = cover.forest
    deep = deep_trees(forest, hops)
    if deep.any():
        required = is_required(forest) & deep[forest.tree]
        navigator, shortcuts, *_ = preprocess(forest.parent, required, hops)
    else:
        navigator, shortcuts, *_ = preprocess(np.empty(0, np.int32), np.empty(0, np.bool_), hops)
    weight = weigh(forest.point[shortcuts.tail], forest.point[shortcuts.head])
    return Index(cover, frozen(deep), navigator, shortcuts, frozen(weight))


def most_hops(index: Index) -> int:
    """The most that a query can give, whatever has been promised."""
    forest = index.cover.forest
    if forest.stars and not index.deep.any():
        return 2
    levels = depths(forest.parent, np.ones(len(forest.parent)))[~index.deep[forest.tree]]
    return int(max(2, 2 * levels.max(initial=0), index.navigator.call["hops"].max(initial=0)))
