"""Online verification of a minimum spanning tree (Section 5.6.2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.maxima import SlotMaxima
from navspan.applications.product import Factoring, TreeProduct, preprocessed
from navspan.applications.repair import MstRepair  # noqa: F401 (pickles of 0.1 seek it here)
from navspan.errors import InputError, NoPath, expect
from navspan.metrics import Tree
from navspan.metrics.ids import Id
from navspan.support.arrays import (
    Array,
    Mask,
    Rows,
    as_floats,
)


class MstVerifier:
    """Says whether an edge could lighten a tree.

    Args:
        tree: the tree.
        hops: of the spanner on which the heaviest edge of a path is found.
        weights: anything ordered, for each row, in place of the tree's own weights.
        method: "sort", or "komlos" for the form of Theorem 5.7.

    Raises:
        InputError: if the weights do not fit the tree.
        NoPath: from `heaviest`, for vertices in different trees.

    Cost: one sort of the weights, and then one comparison for each query. With "komlos", a few
    comparisons for each vertex, and then hops - 1 for a query, or hops if that is odd.

    >>> verifier = MstVerifier(Tree([-1, 0, 1], [0, 5, 2], ids="abc"))
    >>> verifier.heaviest("a", "c")[:2], verifier.improves("a", "c", 4)
    (('b', 'a'), True)
    """

    _maxima: SlotMaxima | None = None

    def __init__(
        self,
        tree: Tree,
        hops: int = 2,
        *,
        weights: Sequence[Any] | None = None,
        method: str = "sort",
    ) -> None:
        if method not in ("sort", "komlos"):
            raise InputError(f"method must be sort or komlos, not {method!r}")
        expect(tree, Tree)
        self._tree, child = tree, tree.edges()[0]
        self._weights: Any = tree.weight if weights is None else weights
        if len(self._weights) != len(tree):
            raise InputError(f"there are {len(tree)} vertices but {len(self._weights)} weights")
        if method == "komlos":
            prepared = preprocessed(tree, hops)
            self._slots = Factoring(tree, hops, prepared)
            self._maxima = SlotMaxima(tree, prepared, self._weights)
            return
        if weights is None:
            self._order = child[np.argsort(tree.weight[child], kind="stable")]
        else:
            self._order = np.array(sorted(child.tolist(), key=weights.__getitem__), np.int32)
        rank = np.zeros(len(tree))
        rank[self._order] = np.arange(len(child))
        self._top_rank = TreeProduct(tree, rank, "max", hops, identity=-1)

    def heaviest(self, a: Id, b: Id) -> tuple[Id, Id, Any] | None:
        """The ends and weight of the heaviest edge between two ids; None if they are one."""
        ids = self._tree.ids
        (child,), (joined,) = self._heaviest_rows(self._tree.row(a), self._tree.row(b))
        if not joined:
            raise NoPath(f"no path joins {a!r} and {b!r}")
        if child < 0:
            return None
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
        (child, joined), given = self._heaviest_rows(u, v), _exact(weight, "weight")
        if given.shape != child.shape or (given != given).any():
            raise InputError(f"expected {len(child)} weights, none of them NaN")
        return ~joined | (given < np.append(_exact(self._weights, "weights"), -np.inf)[child])

    def _heaviest_rows(self, u: ArrayLike, v: ArrayLike) -> tuple[Rows, Mask]:
        """Per pair: the lower end of its heaviest edge or -1, and whether it is connected."""
        if self._maxima is None:
            rank = self._top_rank.batch(u, v)
            child = np.full(len(rank), -1)
            child[rank >= 0] = self._order[rank[rank >= 0].astype(np.int64)]
            return child, ~np.isnan(rank)
        names, joined = self._slots.factors(u, v)
        ways = ([name >> 1 for name in row if name >= 0] for row in names.tolist())
        return np.array([self._maxima.heaviest(way) if way else -1 for way in ways], int), joined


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
