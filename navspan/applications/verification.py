"""Online verification of a minimum spanning tree (Section 5.6.2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.product import TreeProduct
from navspan.applications.repair import MstRepair  # noqa: F401 (pickles of 0.1 seek it here)
from navspan.errors import InputError, NoPath, expect
from navspan.metrics import Tree
from navspan.metrics.ids import Id
from navspan.support.arrays import (
    Array,
    Mask,
    as_floats,
)


class MstVerifier:
    """Says whether an edge could lighten a tree.

    Args:
        tree: the tree.
        hops: of the spanner on which the heaviest edge of a path is found.
        weights: anything ordered, for each row, in place of the tree's own weights.

    Raises:
        InputError: if the weights do not fit the tree.
        NoPath: from `heaviest`, for vertices in different trees.

    Cost: one sort of the weights, and then one comparison for each query.

    >>> verifier = MstVerifier(Tree([-1, 0, 1], [0, 5, 2], ids="abc"))
    >>> verifier.heaviest("a", "c")[:2], verifier.improves("a", "c", 4)
    (('b', 'a'), True)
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
        return heaviest is not None and bool(_plain(weight) < _plain(heaviest[2]))

    def batch(self, u: ArrayLike, v: ArrayLike, weight: ArrayLike) -> Mask:
        """`improves` for each edge between rows u[i] and v[i], on numeric weights."""
        rank, given = self._top_rank.batch(u, v), _exact(weight, "weight")
        if given.shape != rank.shape or (given != given).any():
            raise InputError(f"expected {len(rank)} weights, none of them NaN")
        ranked = np.append(_exact(self._weights, "weights")[self._order], -np.inf)
        return np.isnan(rank) | (given < ranked[np.nan_to_num(rank, nan=-1).astype(np.int64)])


def _exact(values: Any, what: str) -> Array:
    """Floats where they lose nothing, and otherwise Python's numbers, which compare exactly."""
    floats = as_floats(values, what)
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.itemsize <= 8:
        return floats
    whole = np.frompyfunc(_plain, 1, 1)(np.array(values, object, ndmin=1))
    return floats if (whole == floats.astype(object)).all() else whole


def _plain(value: Any) -> Any:
    """numpy would round an integer to compare it with a float."""
    return value.item() if isinstance(value, np.generic) else value
