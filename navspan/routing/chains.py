"""A vertex's ancestors in the recursion tree for k = 2, which are all the relays it can need."""

import numpy as np

from navspan.index.navigation import Navigation, cuts_above
from navspan.support.arrays import (
    Counts,
    Indices,
    Rows,
    ranks_within,
)


class Chains:
    def __init__(self, index: Navigation) -> None:
        self._index = index
        self._above = index.navigator.recursion.node["parent"]
        self._turn = _sibling_ranks(self._above, index.navigator.recursion.node["level"])

    def of(self, vertex: int) -> tuple[Rows, list[int]]:
        """Return the points of the cut vertices from the root down, and the turns between them.

        A *turn* says which child of the call above a call is.
        """
        cuts, call = cuts_above(self._index, vertex)
        turns = []
        while call >= 0 and self._above[call] >= 0:
            turns.append(int(self._turn[call]))
            call = self._above[call]
        return cuts, turns[::-1]


def _sibling_ranks(parent: Indices, level: Counts) -> Counts:
    """Number the children of each node from 1, by falling size of their subtrees.

    Child r has at most 1/r of its parent, so addresses stay short.
    """
    size = np.ones(len(parent), np.int64)
    for depth in range(level.max(initial=0), 0, -1):
        calls = np.flatnonzero(level == depth)
        np.add.at(size, parent[calls], size[calls])
    rank = np.empty(len(parent), np.int64)
    rank[np.lexsort((-size, parent))] = ranks_within(np.bincount(parent + 1)) + 1
    return rank
