"""The minimum spanning tree after the cost of one of its edges rises (Section 5.6.2)."""

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.product import Factoring
from navspan.errors import InputError
from navspan.metrics import Tree
from navspan.metrics.ids import Id
from navspan.support.arrays import (
    Indices,
    Mask,
    Rows,
    Weights,
    as_floats,
    check_weights,
)
from navspan.support.jit import kernel


class MstRepair:
    """The MST of a graph after the cost of any one tree edge rises.

    Each edge claims the terms of its path, and the claims are handed down to the tree's edges.

    Args:
        tree: a minimum spanning forest of the graph.
        u, v, weight: the rows at the two ends of each of the graph's edges, and its cost.
        hops: of the tree's spanner.

    Raises:
        InputError: for a bad row or weight, a pair that is no tree edge, or a cost that falls.

    Cost: sorting the graph's edges, and time linear in the spanner. `replacement` takes O(1).

    >>> repair = MstRepair(Tree([-1, 0, 1], [0, 1, 1], ids="abc"), [0], [2], [3])
    >>> repair.replacement("a", "b")
    ('a', 'c', 3.0)
    """

    def __init__(
        self, tree: Tree, u: ArrayLike, v: ArrayLike, weight: ArrayLike, hops: int = 2
    ) -> None:
        factoring = Factoring(tree, hops)
        self._tree = tree
        first, second = tree._query_pairs(u, v)
        cost = as_floats(weight, "weight")
        check_weights(cost, len(first))
        order = np.argsort(cost, kind="stable")
        order = order[~_own_edges(tree, first[order], second[order], cost[order])]
        # The edges outside the tree, lightest first.
        self._spare = first[order], second[order], cost[order]
        self._best = np.full(len(tree) + len(factoring.steps), len(order))
        names, _ = factoring.factors(first[order], second[order])
        _claim(names, factoring.steps, self._best)

    def replacement(self, a: Id, b: Id) -> tuple[Id, Id, float] | None:
        """Find the lightest other edge that joins the two sides of a tree edge.

        Args:
            a, b: the ids at the ends of the tree edge.

        Returns:
            That edge as two ids and its cost, or None if the tree edge is a bridge.

        >>> repair = MstRepair(Tree([-1, 0, 1], [0, 1, 1], ids="abc"), [0], [2], [3])
        >>> repair.replacement("b", "c")
        ('a', 'c', 3.0)
        """
        best = self._best[self._child(a, b)]
        u, v, cost = self._spare
        if best == len(cost):
            return None
        return self._tree.ids[u[best]], self._tree.ids[v[best]], float(cost[best])

    def raised(self, a: Id, b: Id, weight: float) -> Tree:
        """Return the minimum spanning forest after the cost of one tree edge has risen.

        Args:
            a, b: the ids at the ends of the tree edge.
            weight: its new cost, which is at least the old one.

        Returns:
            A new `Tree`. This object goes on answering for the old one.

        >>> repair = MstRepair(Tree([-1, 0, 1], [0, 1, 1], ids="abc"), [0], [2], [3])
        >>> repair.raised("a", "b", 9).weight.tolist()
        [0.0, 1.0, 3.0]
        """
        tree = self._tree
        child = self._child(a, b)
        if not weight >= tree.weight[child]:
            raise InputError(f"the cost must rise from {tree.weight[child]}, not go to {weight}")
        u, v, cost = tree.edges()  # these are copies
        edge = np.searchsorted(u, child)
        cost[edge] = weight
        other = self.replacement(a, b)
        if other is not None and other[2] < weight:
            u[edge], v[edge] = tree.row(other[0]), tree.row(other[1])
            cost[edge] = other[2]
        first_root = tree.ids[int(tree.parent.argmin())]
        return Tree._on_points_of(tree, (u, v, cost), first_root)

    def _child(self, a: Id, b: Id) -> int:
        """Return the row of the lower end of a tree edge."""
        x, y = self._tree.row(a), self._tree.row(b)
        if self._tree.parent[x] != y and self._tree.parent[y] != x:
            raise InputError(f"{a!r} to {b!r} is not an edge of the tree")
        return x if self._tree.parent[x] == y else y


def _own_edges(tree: Tree, u: Rows, v: Rows, cost: Weights) -> Mask:
    """Mark the edges that are the tree's own. Of equal parallel ones, only the first is marked."""
    child = np.where(tree.parent[u] == v, u, v)
    other_end = np.where(child == u, v, u)
    same = np.flatnonzero((tree.parent[child] == other_end) & (cost == tree.weight[child]))
    own = np.zeros(len(u), np.bool_)
    own[same[np.unique(child[same], return_index=True)[1]]] = True
    return own


@kernel
def _claim(names: Indices, steps: Indices, best: Indices) -> None:
    """Find for each term the first edge whose path in the tree includes it.

    names[edge] are the terms of that path. Each step then hands its claim down to its two parts.
    """
    for edge in range(len(names)):
        for name in names[edge]:
            if name >= 0:
                best[name >> 1] = min(best[name >> 1], edge)
    edges = len(best) - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        for name in steps[step]:
            best[name >> 1] = min(best[name >> 1], best[edges + step])
