"""Online tree products over a semigroup (Section 5.6.1)."""

from collections.abc import Callable, Mapping, Sequence, Set, Sized
from enum import Enum
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NoPath, expect
from navspan.graphs.rooted import roots
from navspan.metrics import Tree
from navspan.metrics.ids import Id
from navspan.spanner.builder import MOST_HOPS, whole_number
from navspan.support.arrays import (
    Array,
    Floats,
    Indices,
    Mask,
    Rows,
    Weights,
    as_floats,
    frozen,
)
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices
from navspan.trees.navigator import Navigator, find_path, room_for_hops
from navspan.trees.preprocess import Derive, Preprocessed, preprocess
from navspan.trees.terms import Program

_COMPILED = ("sum", "min", "max")
_IDENTITIES = (0.0, np.inf, -np.inf)


class _Identity(Enum):
    """Marks that no identity was given. Unlike a bare object, it is itself after pickling."""

    NONE = "none"


def preprocessed(tree: Tree, hops: int, derive: Derive | None = None) -> Preprocessed:
    """Build the navigator of a tree, for paths of at most `hops` between its required vertices."""
    required = np.ones(len(tree), np.bool_) if tree.required is None else tree.required
    return preprocess(tree.parent, required, whole_number("hops", hops, 2, MOST_HOPS), derive)


class Factoring:
    """Splits each path of a tree into at most k terms, whose products can be computed ahead.

    A *term* is a tree edge, or two earlier terms joined by one of the `steps`. Term t has the
    *name* 2t, and 2t + 1 when it is walked backwards. See `navspan.trees.terms`.
    """

    def __init__(self, tree: Tree, hops: int, prepared: Preprocessed | None = None) -> None:
        """Find the terms. If the tree is already `prepared`, they are its slots, with no steps."""
        expect(tree, Tree)
        self.tree = tree
        self.hops = whole_number("hops", hops, 2, MOST_HOPS)
        program = Program(len(tree))
        self._navigator, _, term, slots = prepared or preprocessed(tree, hops, program.derive)
        self._term = 2 * np.arange(slots[-1]) if prepared else term
        self._root = roots(tree.parent)
        self.steps = program.steps()

    def factors(self, u: ArrayLike, v: ArrayLike) -> tuple[Indices, Mask]:
        """Return each pair's names of terms, padded with -1, and whether it is connected."""
        first, second = self.tree._query_pairs(u, v)
        joined = self._root[first] == self._root[second]
        second = frozen(np.where(joined, second, first))
        names = np.full((len(first), self.hops), -1, np.int32)

        def factor(part: slice) -> None:
            hops = room_for_hops(self.hops + 1)
            _factor(self._navigator, self._term, first[part], second[part], hops, names[part])

        in_slices(len(first), factor)
        return names, joined


class TreeProduct:
    """The product of the values on the path between two vertices (Theorem 5.6).

    Args:
        tree: the tree.
        values: for each row, the value on the edge to its parent.
        op: any associative function of two values, commutative or not; or "sum", "min" or "max",
            which run compiled on floats.
        hops: a product takes at most hops - 1 operations.
        identity: the product from a vertex to itself. The compiled ones have 0, inf and -inf.

    Raises:
        InputError: if the values do not fit the tree, or an empty product has no identity.
        NoPath: from a call, for vertices in different trees.

    Cost: about two operations for each edge of the tree's spanner, and O(hops) for a query.

    >>> words = TreeProduct(Tree([-1, 0, 1, 0], [0, 1, 1, 1]), "-abc", lambda x, y: x + y)
    >>> words(2, 3), words(3, 2)
    ('bac', 'cab')
    """

    def __init__(
        self,
        tree: Tree,
        values: Sequence[Any] | Array,
        op: Callable[[Any, Any], Any] | str,
        hops: int = 2,
        *,
        identity: Any = _Identity.NONE,
    ) -> None:
        if not callable(op) and op not in _COMPILED:
            raise InputError(f"op must be a function, or sum, min or max, not {op!r}")
        self._factoring = Factoring(tree, hops)
        self._op = op
        self._identity = identity
        if isinstance(values, Mapping | Set) or not isinstance(values, Sized):
            raise InputError(
                f"values must be a list in the order of the rows, not {type(values).__name__}"
            )
        if len(values) != len(tree):
            raise InputError(f"there are {len(tree)} vertices but {len(values)} values")
        steps = self._factoring.steps
        if isinstance(op, str):
            self._code = _COMPILED.index(op)
            self._identity = _IDENTITIES[self._code] if identity is _Identity.NONE else identity
            self._floats = np.concatenate([as_floats(values, "values"), np.empty(len(steps))])
            if np.isnan(self._floats[: len(tree)][tree.parent >= 0]).any():
                raise InputError("the values must be numbers, but one is NaN")
            _run(steps, self._code, self._floats)
        else:
            # By name: each term's product, and then its product the other way round.
            named = [value for value in values for _ in range(2)]
            for first, second in steps.tolist():
                named.append(op(named[first], named[second]))
                named.append(op(named[second ^ 1], named[first ^ 1]))
            self._named = named

    def __setstate__(self, state: dict[str, Any]) -> None:
        bare = type(state["_identity"]) is object  # how 0.1 pickled the lack of one
        vars(self).update(state, _identity=_Identity.NONE if bare else state["_identity"])

    def __call__(self, a: Id, b: Id) -> Any:
        """Return the product of the values on the path between two vertices.

        Args:
            a, b: the ids at which the path starts and ends.

        Returns:
            The product, taken in order from `a` to `b`.

        Raises:
            NoPath: if they are in different trees.

        >>> TreeProduct(Tree([-1, 0, 0], [0, 1, 1], ids="abc"), [0, 2, 3], "sum")("b", "c")
        5.0
        """
        tree = self._factoring.tree
        names, joined = self._factoring.factors(tree.row(a), tree.row(b))
        if not joined[0]:
            raise NoPath(f"no path joins {a!r} and {b!r}")
        products = self._multiply(names, joined)
        return products.item() if isinstance(products, np.ndarray) else products[0]

    def batch(self, u: ArrayLike, v: ArrayLike) -> Any:
        """Return the products on the paths between many pairs.

        Args:
            u, v: the rows at which each path starts and ends.

        Returns:
            For a compiled op an array, with NaN for a pair that is not connected. Otherwise a list,
            with None there.

        >>> TreeProduct(Tree([-1, 0, 0], [0, 1, 1]), [0, 2, 3], "max").batch([0, 1], [1, 2])
        array([2., 3.])
        """
        return self._multiply(*self._factoring.factors(u, v))

    def _multiply(self, names: Indices, joined: Mask) -> Any:
        if not isinstance(self._op, str):
            return [self._fold(row) if ok else None for row, ok in zip(names, joined, strict=True)]
        out = np.where(joined, float(self._identity), np.nan)
        in_slices(len(out), lambda i: _fold_all(names[i], self._floats, self._code, out[i]))
        return out

    def _fold(self, names: Indices) -> Any:
        if names[0] >= 0:
            assert callable(self._op)
            return reduce(self._op, (self._named[name] for name in names if name >= 0))
        if self._identity is _Identity.NONE:
            raise InputError("the product from a vertex to itself is empty: give an identity")
        return self._identity


@kernel
def _factor(
    navigator: Navigator, term: Indices, u: Rows, v: Rows, hops: Indices, names: Indices
) -> None:
    """Write the names of the terms on each pair's path. `hops` is room for one path."""
    for i in range(len(u)):
        for j in range(find_path(navigator, u[i], v[i], hops)):
            slot, is_reversed = hops[j, 1] >> 1, hops[j, 1] & 1
            names[i, j] = term[slot] ^ is_reversed


@helper
def _apply(code: int, x: float, y: float) -> float:
    """Apply the operation that has the place `code` in _COMPILED."""
    if code == 0:
        return x + y
    if code == 1:
        return min(x, y)
    return max(x, y)


@kernel
def _run(steps: Indices, code: int, value: Floats) -> None:
    """Compute the value of each step's term. The values of the tree's edges come before those."""
    edges = len(value) - len(steps)
    for i in range(len(steps)):
        value[edges + i] = _apply(code, value[steps[i, 0] >> 1], value[steps[i, 1] >> 1])


@kernel
def _fold_all(names: Indices, value: Floats, code: int, out: Weights) -> None:
    """Write the product of each row of terms. A row without any keeps what `out` has."""
    for i in range(len(names)):
        for j in range(names.shape[1]):
            if names[i, j] >= 0:
                factor = value[names[i, j] >> 1]
                out[i] = _apply(code, out[i], factor) if j else factor
