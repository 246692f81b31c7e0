"""The paper's three hops, on trees of two levels: the inner vertices are joined in pairs."""

import numpy as np

from navspan.support.arrays import frozen, pair_keys, ranks_within, spans
from navspan.trees.forest import Forest
from navspan.trees.navigator import Shortcuts


def bridges(forest: Forest) -> Shortcuts:
    """Return a shortcut for each pair of points that are inner vertices of one tree.

    Each pair comes once, and leads toward the point whose own tree is the larger.
    """
    has_child = np.zeros(len(forest.parent) + 1, np.bool_)
    has_child[forest.parent] = True
    inner = np.flatnonzero(has_child[:-1] & (forest.parent >= 0))
    size = np.zeros(len(forest.start) - 1, np.int64)
    size[forest.point[forest.root]] = np.bincount(forest.tree, minlength=len(forest.root))
    inner = inner[np.lexsort((-size[forest.point[inner]], forest.tree[inner]))]
    earlier = ranks_within(np.bincount(forest.tree[inner]))
    tail = np.repeat(inner, earlier)
    head = inner[spans(np.arange(len(inner)) - earlier, earlier)]
    _, once = np.unique(pair_keys(forest.point[tail], forest.point[head]), return_index=True)
    return Shortcuts(frozen(tail[once], np.int32), frozen(head[once], np.int32))
