"""Online verification and repair of a minimum spanning tree (Section 5.6.2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.product import Factoring, TreeProduct
from navspan.errors import InputError, NoPath, expect
from navspan.metrics import Tree
from navspan.metrics.ids import Id
from navspan.support.arrays import Array, as_floats, check_weights
from navspan.support.jit import kernel


class MstVerifier:
    """Says whether an edge could lighten a tree, with one comparison of weights a query.

    The tree's edges are sorted once, so that the heaviest on a path is a product of ranks. The
    paper does that for k = 2 only. `weights` may be anything ordered, in place of the tree's own.
    """

    def __init__(self, tree: Tree, hops: int = 2, *, weights: Sequence[Any] | None = None) -> None:
        expect(tree, Tree)
        self._tree, child = tree, tree.edges()[0]
        self._weights: Any = tree.weight if weights is None else weights
        if len(self._weights) != len(tree):
            raise InputError(f"there are {len(tree)} vertices but {len(self._weights)} weights")
        if weights is None:
            self._order = child[np.argsort(tree.weight[child], kind="stable")]
        else:
            self._order = np.array(sorted(child.tolist(), key=weights.__getitem__), np.int32)
        rank = np.zeros(len(tree))
        rank[self._order] = np.arange(len(child))
        self._top_rank = TreeProduct(tree, rank, "max", hops, identity=-1)

    def heaviest(self, a: Id, b: Id) -> tuple[Id, Id, Any] | None:
        """The ends and weight of the heaviest edge between two ids; None if they are one."""
        rank = int(self._top_rank(a, b))
        if rank < 0:
            return None
        child, ids = self._order[rank], self._tree.ids
        return ids[child], ids[self._tree.parent[child]], self._weights[child]

    def improves(self, a: Id, b: Id, weight: Any) -> bool:
        """Whether the edge is lighter than one on the tree's path, or joins two of its trees."""
        try:
            heaviest = self.heaviest(a, b)
        except NoPath:
            return True
        return heaviest is not None and bool(weight < heaviest[2])

    def batch(self, u: ArrayLike, v: ArrayLike, weight: ArrayLike) -> Array:
        """`improves` for each edge between rows u[i] and v[i], on numeric weights."""
        rank, given = self._top_rank.batch(u, v), as_floats(weight, "weight")
        if given.shape != rank.shape or np.isnan(given).any():
            raise InputError(f"expected {len(rank)} weights, none of them NaN")
        ranked = np.append(as_floats(self._weights, "weights")[self._order], -np.inf)
        return np.isnan(rank) | (given < ranked[np.nan_to_num(rank, nan=-1).astype(np.int64)])


class MstRepair:
    """The MST of a graph after the cost of any one tree edge rises.

    `tree` is a minimum spanning forest of the edges (u[i], v[i], weight[i]), which are rows. Each
    edge claims the k terms of its path, and the claims are handed down to the tree's edges, so
    every replacement is known in time linear in the spanner and the graph.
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
        u, v, cost = (column.copy() for column in tree.edges())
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


def _own_edges(tree: Tree, u: Array, v: Array, cost: Array) -> Array:
    """A mask of the edges that are the tree's own, so that only a parallel one can replace it."""
    child = np.where(tree.parent[u] == v, u, v)
    same = np.flatnonzero((tree.parent[child] == u + v - child) & (cost == tree.weight[child]))
    own = np.zeros(len(u), np.bool_)
    own[same[np.unique(child[same], return_index=True)[1]]] = True
    return own


@kernel
def _claim(names: Array, steps: Array, best: Array) -> None:
    for edge in range(len(names)):
        for name in names[edge]:
            if name >= 0:
                best[name >> 1] = min(best[name >> 1], edge)
    edges = len(best) - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        for name in steps[step]:
            best[name >> 1] = min(best[name >> 1], best[edges + step])
