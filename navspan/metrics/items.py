"""Any items, under a distance that is computed when it is needed."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.geometry.space import Space
from navspan.graphs.closure import one_link_more
from navspan.metrics import named
from navspan.metrics.base import Metric
from navspan.metrics.ids import checked_ids
from navspan.metrics.named import TableFunction
from navspan.metrics.points import Points
from navspan.support.arrays import (
    TEXT,
    Array,
    Coordinates,
    DistanceTable,
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    as_floats,
    frozen,
)
from navspan.support.progress import progress

FUNCTION = "function"  # the stored name of any distance that has none
_ROWS, _CELLS = 64, 1 << 16  # the most in one call of the distance
_PROBED = 32  # items, on which a distance is tried before any long work
#: Rounding may move a value by this share of a typical one. Many functions take the root of a
#: rounded square, so two values are compared by their squares.
_ROUNDING = 1e-4
_LEAST_TYPICAL = 1e-6  # smaller values may all be the rounding of zero
_NOISE_MARGIN = 16  # times the greatest rounding that the probe has seen


class Items(Metric):
    """Texts, vectors or any other items, under a distance that is computed and never tabled.

    A distance that is not known to keep the triangle inequality is `measured`: each edge weighs
    its own distance, and each pair's stretch is against its own. A function is always taken so.
    Stores and pickles keep a named distance with its items, but never a function or its items;
    see `Spanner.with_items`.

    Args:
        items: texts, rows of numbers, or whatever the function takes.
        distance: the name of one of SciPy's distances on vectors, such as "cosine", or of an edit
            distance on texts, such as "levenshtein". Or a function `f(some, others)` that returns
            a table with a row for each of `some`. It gets arrays if `items` is one, else lists.
        ids: a distinct id for each item. The default is the row numbers.

    Raises:
        InputError: if the items do not suit the name. Also, here or whenever it is found, if the
            function fails, or gives a wrong shape or a value that is NaN, infinite, negative or
            not the same both ways.

    Cost: a copy of the items. A build computes every pair's distance, a block at a time.

    >>> Items(["cat", "cart", "dog"], "levenshtein").distances(0, [1, 2])
    array([1., 3.])
    """

    kind = "items"
    _grain = 1 << 62  # a user's function need not be safe in threads

    _distance: str  # its name, or FUNCTION
    _item_texts: Array | None = None
    _item_vectors: Coordinates | None = None

    def __init__(
        self, items: Iterable[Any], distance: str | TableFunction, ids: Iterable[Any] | None = None
    ) -> None:
        listed = _listed(items)
        self.ids = checked_ids(ids, listed.shape[0] if hasattr(listed, "shape") else len(listed))
        if callable(distance):
            self._distance = FUNCTION
            self._function, self._items = distance, listed
        elif not isinstance(distance, str):
            given = type(distance).__name__
            raise InputError(f"the distance must be a name or a function, not {given}")
        else:
            self._distance = named.known_name(distance)
            if self._distance in named.ON_TEXTS:
                self._item_texts = _texts(listed, self._distance)
            else:
                self._item_vectors = _vectors(listed, self._distance)
        self.measured = self._distance not in named.METRICS
        self._distances_from(self._probed, self._probed)

    @property
    def distance(self) -> str:
        """The name of the distance, or "function".

        >>> Items([[1, 0], [0, 1]], "cosine").distance
        'cosine'
        """
        return self._distance

    # Calling the distance

    @cached_property
    def _function(self) -> TableFunction:
        if self._item_texts is not None:
            return named.text_function(self._distance)
        if self._item_vectors is not None:
            return named.vector_function(self._distance, self._item_vectors)
        raise InputError(
            "this needs the distance function, which is never stored: give it again in Python, "
            "by spanner.with_items(navspan.Items(items, distance, ids))"
        )

    @cached_property
    def _items(self) -> Any:
        return self._item_vectors if self._item_texts is None else self._item_texts.tolist()

    @cached_property
    def _objects(self) -> Array:
        """A list of items as an array, from which many can be taken at once."""
        return np.fromiter(self._items, object, len(self))

    def _take(self, rows: Rows) -> Any:
        return self._objects[rows].tolist() if isinstance(self._items, list) else self._items[rows]

    def _call(self, some: Rows, others: Rows) -> DistanceTable:
        """Return the function's own table, of which only the shape is checked."""
        function = self._function
        try:
            answer = function(self._take(some), self._take(others))
        except Exception as error:
            raise self._misuse(f"raised {type(error).__name__}: {error}") from error
        try:
            table = as_floats(answer, "its result")
        except InputError as error:
            raise self._misuse(f"gave no table: {error}") from None
        if table.shape != (len(some), len(others)):
            gave = "None" if answer is None else f"the shape {table.shape}"
            wanted = f"a table of the shape ({len(some)}, {len(others)})"
            raise self._misuse(f"gave {gave}, and not {wanted}")
        return table

    def _misuse(self, fault: str) -> InputError:
        """Return the error for a failed call. It tells how to wrap a function of two items."""
        message = f"the distance {self._distance} {' '.join(fault.split())}"
        with suppress(Exception):
            if isinstance(self._function(self._items[0], self._items[len(self) - 1]), Real):
                message += (
                    "; it seems to take two single items, so wrap it: "
                    "lambda some, others: [[f(a, b) for b in others] for a in some]"
                )
        return InputError(message)

    # Telling rounding from a fault

    @cached_property
    def _probed(self) -> Rows:
        return np.linspace(0, len(self) - 1, min(len(self), _PROBED)).astype(np.int32)

    @cached_property
    def _typical(self) -> float:
        """A middling distance. The probe is not square, so that a table on its side shows."""
        table = np.abs(self._call(self._probed, np.append(self._probed, 0)))
        values = table[(table > 0) & (table < np.inf)]
        median = float(np.median(values)) if len(values) else 0
        # A function has a unit of its own, so its small values count, unless they are mere noise.
        if self._distance == FUNCTION and median > self._noise and not table.diagonal().any():
            return median
        return max(median, _LEAST_TYPICAL)

    @cached_property
    def _noise(self) -> float:  # type: ignore[override]
        """Measure how the function's rounding depends on the block, as a matrix product's does."""
        if self._distance != FUNCTION:
            return 0.0
        rows = self._probed
        whole = self._call(rows, rows)
        by_row = np.vstack([self._call(row, rows) for row in rows[:, None]])
        return _NOISE_MARGIN * float(np.nan_to_num(np.abs(whole - by_row)).max())

    @cached_property
    def _label(self) -> Indices:
        """A number for each item, which equal vectors share."""
        items = self._items
        if isinstance(items, np.ndarray) and items.dtype.kind in "biuf":
            return np.unique(items, axis=0, return_inverse=True)[1].ravel()
        return np.arange(len(self))

    def _one_way(self, some: Rows, others: Rows) -> DistanceTable:
        """Return the checked distances from some to others, with 0 between equal items."""
        typical = self._typical
        table = self._call(some, others)
        equal = self._label[some, None] == self._label[others]
        if self._distance == FUNCTION:
            apart = equal & (table > max(_ROUNDING**0.5 * typical, _LEAST_TYPICAL))
            self._refuse(apart, some, others, table, "and not 0: a similarity is no distance")
        table[equal] = 0
        if not (table.min() >= 0 and table.max() <= 1e290):
            self._refuse(np.isnan(table), some, others, table, "which is not a number")
            self._refuse(table > 1e290, some, others, table, "but it must be at most 1e290")
            self._refuse(table < -_ROUNDING * typical, some, others, table, "which is negative")
            np.maximum(table, 0, out=table)
        return table

    def _block(self, some: Rows, others: Rows) -> DistanceTable:
        """Return checked distances. Where rounding may part the two ways, they take their mean."""
        there = self._one_way(some, others)
        if self._distance != FUNCTION and self._distance not in named.UNEVEN:
            return there
        back = self._one_way(others, some).T
        if np.array_equal(there, back):
            return there
        unit = np.maximum(np.maximum(there, back), self._typical)
        one_sided = np.abs((there / unit) ** 2 - (back / unit) ** 2) > _ROUNDING
        if one_sided.any():
            fault = f"but the way back is {back[one_sided][0]:g}: it must be the same both ways"
            self._refuse(one_sided, some, others, there, fault)
        return (there + back) / 2

    def _refuse(self, bad: Mask, some: Rows, others: Rows, table: DistanceTable, why: str) -> None:
        """Raise InputError for the first cell that `bad` marks, if there is one."""
        if bad.any():
            i, j = np.argwhere(bad)[0]
            a, b = self.ids[some[i]], self.ids[others[j]]
            raise InputError(f"the distance from {a!r} to {b!r} is {table[i, j]:g}, {why}")

    # What every metric offers

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        table = np.empty((len(sources), len(targets)))
        for top in range(0, len(sources), _ROWS):
            some = sources[top : top + _ROWS]
            width = _CELLS // len(some)
            for left in range(0, len(targets), width):
                others = targets[left : left + width]
                table[top : top + _ROWS, left : left + width] = self._block(some, others)
        return table

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        """Measure each pair from its busier end, so that few calls serve them all."""
        pairs_at = np.bincount(np.append(u, v))
        is_turned = pairs_at[v] > pairs_at[u]
        source, target = np.where(is_turned, v, u), np.where(is_turned, u, v)
        order = np.argsort(source, kind="stable")
        for pairs in np.split(order, np.flatnonzero(np.diff(source[order])) + 1):
            out[pairs] = self._distances_from(source[pairs[:1]], target[pairs])[0]

    def _spanning_edges(self) -> Edges:
        """Run Prim's algorithm, which needs one row of distances at a time."""
        count = len(self)
        outside = np.arange(1, count, dtype=np.int32)
        parent, gap = np.zeros(count, np.int32), np.full(count, np.inf)
        newest = np.zeros(1, np.int32)
        with progress("spanning tree", count - 1, "points") as bar:
            while len(outside):
                length = self._distances_from(newest, outside)[0]
                nearer = length < gap[outside]
                parent[outside[nearer]], gap[outside[nearer]] = newest, length[nearer]
                place = gap[outside].argmin()
                newest, outside = outside[[place]], np.delete(outside, place)
                bar.update()
        return np.arange(1, count, dtype=np.int32), parent[1:], gap[1:]

    @property
    def _space(self) -> Space:
        """A new table of all distances, for the covers that need one."""
        rows = np.arange(len(self), dtype=np.int32)
        return Space(frozen(self._distances_from(rows, rows)))

    def _has_items_of(self, other: "Items", rows: Rows) -> bool:
        """Whether `other` has the same named distance, and these items at its `rows`."""
        if self._distance != other._distance or self._distance == FUNCTION:
            return False
        return np.array_equal(self._items, other._take(rows))

    def _need_triangles(self, what: str) -> None:
        """Raise InputError unless every triangle keeps the inequality, as `what` needs."""
        if not self.measured:
            return
        table = self._space.table
        broken = one_link_more(table, table) * (1 + 1e-12) + self._noise < table
        if broken.any():
            a, b = np.argwhere(broken)[0]
            by = (table[a] + table[b]).argmin()
            raise InputError(
                f"{what} needs the triangle inequality, and from {self.ids[a]!r} to "
                f"{self.ids[b]!r} it is shorter by way of {self.ids[by]!r}: "
                "use the hub cover or the greedy one"
            )


def _listed(items: Any) -> Any:
    """Return the items as a list, or as an array of any library if they are one."""
    if hasattr(items, "to_numpy"):  # a data frame, or a column of one
        items = items.to_numpy()
    if hasattr(items, "tocsr"):  # only this form of sparse array gives rows quickly
        return items.tocsr(copy=True)
    if len(getattr(items, "shape", ())):
        return items.copy() if isinstance(items, np.ndarray) else items
    if isinstance(items, str | bytes | Mapping | np.ndarray) or not isinstance(items, Iterable):
        raise InputError(f"the items must be a list or an array, not {type(items).__name__}")
    return list(items)


def _texts(items: Any, name: str) -> Array:
    for row, item in enumerate(items):
        if not isinstance(item, str):
            raise InputError(f"{name} compares texts, and item {row} is a {type(item).__name__}")
    try:
        return frozen(list(map(str, items)), TEXT)
    except UnicodeEncodeError:
        raise InputError("an item holds a lone surrogate, so it is not text") from None


def _refuse_rounding(items: Any) -> None:
    """Refuse integers, such as hashes of 64 bits, that would become equal as floats."""
    is_whole = isinstance(items, np.ndarray) and items.dtype.kind in "iu" and items.size
    if is_whole and max(int(items.max()), -int(items.min())) > 2**53:
        raise InputError(
            "integers above 2**53 are rounded by a named distance: spread them over several "
            "columns, as numpy.unpackbits does, or give a function"
        )


def _vectors(items: Any, name: str) -> Coordinates:
    _refuse_rounding(items)
    if hasattr(items, "toarray"):
        items = items.toarray()
    if isinstance(items[0], str):
        raise InputError(
            f"{name} compares vectors; for texts there are {', '.join(named.ON_TEXTS)}"
        )
    is_column_of_vectors = getattr(items, "dtype", None) == np.dtype(object)
    return Points(items.tolist() if is_column_of_vectors else items).coordinates
