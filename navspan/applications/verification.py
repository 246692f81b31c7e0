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
        self._tree = tree
        child = tree.edges()[0]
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
        """Find the heaviest edge on the tree's path between two vertices.

        Args:
            a, b: their ids.

        Returns:
            The edge's child, parent and weight, or None if `a` and `b` are the same vertex.

        Raises:
            NoPath: if they are in different trees.

        >>> verifier = MstVerifier(Tree([-1, 0, 1], [0, 5, 2], ids="abc"))
        >>> child, parent, weight = verifier.heaviest("a", "c")
        >>> child, parent, float(weight)
        ('b', 'a', 5.0)
        """
        ids = self._tree.ids
        (child,), (joined,) = self._heaviest_rows(self._tree.row(a), self._tree.row(b))
        if not joined:
            raise NoPath(f"no path joins {a!r} and {b!r}")
        if child < 0:
            return None
        return ids[child], ids[self._tree.parent[child]], self._weights[child]

    def improves(self, a: Id, b: Id, weight: Any) -> bool:
        """Say whether a new edge would belong in the minimum spanning forest.

        Args:
            a, b: the ids at its ends.
            weight: its weight.

        Returns:
            True if it is lighter than an edge on the tree's path, or joins two of the trees.

        >>> verifier = MstVerifier(Tree([-1, 0, 1], [0, 5, 2], ids="abc"))
        >>> verifier.improves("a", "c", 4), verifier.improves("a", "c", 5)
        (True, False)
        """
        try:
            heaviest = self.heaviest(a, b)
        except NoPath:
            return True
        return heaviest is not None and bool(_plain(weight) < _plain(heaviest[2]))

    def batch(self, u: ArrayLike, v: ArrayLike, weight: ArrayLike) -> Mask:
        """Say for each of many new edges whether it `improves` the tree.

        Args:
            u, v: the rows at the two ends of each edge.
            weight: a number for each edge.

        Returns:
            An array of booleans.

        >>> verifier = MstVerifier(Tree([-1, 0, 1], [0, 5, 2], ids="abc"))
        >>> verifier.batch([0, 0], [2, 2], [4, 5]).tolist()
        [True, False]
        """
        child, joined = self._heaviest_rows(u, v)
        given = _exact(weight, "weight")
        is_nan = given != given  # np.isnan does not take Python's numbers
        if given.shape != child.shape or is_nan.any():
            raise InputError(f"expected {len(child)} weights, none of them NaN")
        # A path without edges has the child -1, which picks the -inf at the end.
        heaviest = np.append(_exact(self._weights, "weights"), -np.inf)[child]
        return ~joined | (given < heaviest)

    def _heaviest_rows(self, u: ArrayLike, v: ArrayLike) -> tuple[Rows, Mask]:
        """Return the lower end of each pair's heaviest edge or -1, and whether it is connected."""
        if self._maxima is None:
            rank = self._top_rank.batch(u, v)
            child = np.full(len(rank), -1)
            child[rank >= 0] = self._order[rank[rank >= 0].astype(np.int64)]
            return child, ~np.isnan(rank)
        names, joined = self._slots.factors(u, v)
        ways = ([name >> 1 for name in row if name >= 0] for row in names.tolist())
        return np.array([self._maxima.heaviest(way) if way else -1 for way in ways], int), joined


def _exact(values: Any, what: str) -> Array:
    """Return floats if they lose nothing, and otherwise Python's numbers, which compare exactly."""
    floats = as_floats(values, what)
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.itemsize <= 8:
        return floats
    whole = np.frompyfunc(_plain, 1, 1)(np.array(values, object, ndmin=1))
    return floats if (whole == floats.astype(object)).all() else whole


def _plain(value: Any) -> Any:
    """Turn a numpy number into Python's, since numpy rounds an integer to compare it to a float."""
    return value.item() if isinstance(value, np.generic) else value
