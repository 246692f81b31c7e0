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
        factoring, self._tree = Factoring(tree, hops), tree
        first, second = tree._query_pairs(u, v)
        cost = as_floats(weight, "weight")
        check_weights(cost, len(first))
        order = np.argsort(cost, kind="stable")
        order = order[~_own_edges(tree, first[order], second[order], cost[order])]
        self._spare = first[order], second[order], cost[order]
        self._best = np.full(len(tree) + len(factoring.steps), len(order))
        _claim(factoring.factors(*self._spare[:2])[0], factoring.steps, self._best)

    def replacement(self, a: Id, b: Id) -> tuple[Id, Id, float] | None:
        """The lightest other edge across the tree edge a to b; None if that is a bridge."""
        best, (u, v, cost) = self._best[self._child(a, b)], self._spare
        if best == len(cost):
            return None
        return self._tree.ids[u[best]], self._tree.ids[v[best]], float(cost[best])

    def raised(self, a: Id, b: Id, weight: float) -> Tree:
        """The minimum spanning forest once the tree edge a to b costs `weight`."""
        tree, child = self._tree, self._child(a, b)
        if not weight >= tree.weight[child]:
            raise InputError(f"the cost must rise from {tree.weight[child]}, not go to {weight}")
        u, v, cost = tree.edges()  # these are copies
        edge, other = np.searchsorted(u, child), self.replacement(a, b)
        if other and other[2] < weight:
            u[edge], v[edge], weight = tree.row(other[0]), tree.row(other[1]), other[2]
        cost[edge] = weight
        return Tree._on_points_of(tree, (u, v, cost), tree.ids[int(tree.parent.argmin())])

    def _child(self, a: Id, b: Id) -> int:
        x, y = self._tree.row(a), self._tree.row(b)
        if self._tree.parent[x] != y and self._tree.parent[y] != x:
            raise InputError(f"{a!r} to {b!r} is not an edge of the tree")
        return x if self._tree.parent[x] == y else y


def _own_edges(tree: Tree, u: Rows, v: Rows, cost: Weights) -> Mask:
    """A mask of the edges that are the tree's own, so that only a parallel one can replace it."""
    child = np.where(tree.parent[u] == v, u, v)
    same = np.flatnonzero((tree.parent[child] == u + v - child) & (cost == tree.weight[child]))
    own = np.zeros(len(u), np.bool_)
    own[same[np.unique(child[same], return_index=True)[1]]] = True
    return own


@kernel
def _claim(names: Indices, steps: Indices, best: Indices) -> None:
    for edge in range(len(names)):
        for name in names[edge]:
            if name >= 0:
                best[name >> 1] = min(best[name >> 1], edge)
    edges = len(best) - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        for name in steps[step]:
            best[name >> 1] = min(best[name >> 1], best[edges + step])
