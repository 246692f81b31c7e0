"""Theorem 5.7: the heaviest edge of a path, without sorting all the edges."""

from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from navspan.graphs.rooted import roots
from navspan.metrics import Tree
from navspan.support.arrays import owners
from navspan.trees.komlos import path_maxima
from navspan.trees.preprocess import Preprocessed


class SlotMaxima:
    """Finds the heaviest tree edge of a path of k slots, and saves a comparison at even k.

    A *slot* is an edge of the tree's spanner, and so stands for a path of the tree. A tree edge is
    named by its lower vertex.

    At even k, such a path has two slots in a row that lie in one recursion tree for k = 2, whose
    maxima are sorted, or that go the same way in a base case, whose joint maximum is known.
    """

    def __init__(self, tree: Tree, prepared: Preprocessed, weights: Any) -> None:
        self._weights = weights
        nav = prepared.navigator
        tail, head = prepared.shortcuts
        self._edge = path_maxima(tree.parent, tail, head, self._lighter)
        call = nav.entry["call"][owners(prepared.first_slot)]
        top = roots(nav.recursion.node["parent"])[call]
        # A slot's group is the root of its recursion tree if that is one for k = 2, or else -1.
        self._group = np.where(nav.call["hops"][call] == 2, top, -1).tolist()
        self._rank = self._ranked()
        self._joint = self._joined(prepared)

    def heaviest(self, slots: list[int]) -> int:
        """Return the heaviest tree edge under these slots of a path."""
        edges = [self._edge[slot] for slot in slots]
        for i, (a, b) in enumerate(pairwise(slots)):
            known = self._known(a, b)
            if known is not None:
                edges[i : i + 2] = [known]
                break
        return reduce(self._heavier, edges)

    def _known(self, a: int, b: int) -> int | None:
        """Return the heaviest edge under two slots in a row, if that takes no comparison."""
        group = self._group[a]
        if group >= 0 and group == self._group[b]:
            return max(self._edge[a], self._edge[b], key=lambda edge: self._rank[group, edge])
        return self._joint.get((min(a, b), max(a, b)))

    def _ranked(self) -> dict[tuple[int, int], int]:
        """Sort the maxima of each group, and return their ranks by group and edge."""
        groups: dict[int, set[int]] = {}
        for group, edge in zip(self._group, self._edge, strict=True):
            if group >= 0:
                groups.setdefault(group, set()).add(edge)
        return {
            (group, edge): rank
            for group, edges in groups.items()
            for rank, edge in enumerate(sorted(sorted(edges), key=self._weights.__getitem__))
        }

    def _joined(self, prepared: Preprocessed) -> dict[tuple[int, int], int]:
        """Return the heaviest edge under each two slots that lead up in a row in a base case."""
        above = prepared.navigator.base_parent
        lower = np.flatnonzero((above >= 0) & (above[above] >= 0))
        # An entry's last slot is its edge in the base case.
        a, b = (prepared.first_slot[each + 1] - 1 for each in (lower, above[lower]))
        pairs = zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True)
        return {(a, b): self._heavier(self._edge[a], self._edge[b]) for a, b in pairs}

    def _heavier(self, e: int, f: int) -> int:
        return f if self._lighter(e, f) else e

    def _lighter(self, e: int, f: int) -> bool:
        """Whether edge e is lighter than f, by one comparison. A tie goes to the earlier edge."""
        weights = self._weights
        if e == f:
            return False
        if e < f:
            return not weights[f] < weights[e]
        return bool(weights[e] < weights[f])
