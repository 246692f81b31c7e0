"""Distance matrices, such as measured latencies."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NavspanWarning
from navspan.geometry.space import Space
from navspan.metrics.ids import checked_ids
from navspan.metrics.linked import LinkedMetric
from navspan.support.arrays import (
    DistanceTable,
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    as_floats,
    frozen,
)
from navspan.support.jit import kernel
from navspan.support.limits import check_table
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PIVOTS = 16  # rows that stay in the cache while every other row passes by


class Matrix(LinkedMetric):
    """A square table of distances. One that is not quite a metric is repaired, with one warning.

    Args:
        distances: the table. NaN and infinity are missing links, and the diagonal becomes 0.
        ids: a distinct id for each row. The default is the row numbers.
        asymmetric: what two entries that differ give: their "mean", "min" or "max", or an "error".
        triangle: where the triangle inequality fails, "repair" takes the shortest walk over the
            links for the distance, and "error" refuses the table.
        max_points: raises the limit of 10,000 points.

    Raises:
        InputError: if the table is not square or has a negative entry.
        LimitError: if it has too many points.

    Cost: O(n³) time for the repair and O(n²) memory. A distance is one look-up.

    >>> Matrix([[0, 2], [2, 0]], ids="ab").distances([0], [1])
    array([2.])
    """

    kind = "matrix"

    def __init__(
        self,
        distances: ArrayLike,
        ids: Iterable[Any] | None = None,
        *,
        asymmetric: str = "mean",
        triangle: str = "repair",
        max_points: int | None = None,
        _repairs: list[str] | None = None,  # a loader collects them for its own one warning
    ) -> None:
        if asymmetric not in ("mean", "min", "max", "error"):
            raise InputError(f"asymmetric must be mean, min, max or error, not {asymmetric!r}")
        if triangle not in ("repair", "error"):
            raise InputError(f"triangle must be repair or error, not {triangle!r}")
        table = as_floats(distances, "distances")
        if table.size and (table.ndim != 2 or table.shape[0] != table.shape[1]):
            raise InputError(f"a distance matrix must be square, not of shape {table.shape}")
        self.ids = checked_ids(ids, len(table) if table.size else 0)
        check_table(len(table), max_points, "a matrix", "give points or a graph instead")
        self._refuse(table < 0, "is negative")
        self._refuse(np.isfinite(table) & (table > 1e290), "is over 1e290")
        repairs = [] if _repairs is None else _repairs
        self.links = frozen(self._symmetric(table, asymmetric, repairs))
        self.table = frozen(self._closed(triangle, repairs))
        if repairs and _repairs is None:
            warnings.warn(f"not a metric: {'; '.join(repairs)}", NavspanWarning, stacklevel=2)

    def _refuse(self, bad: Mask, fault: str) -> None:
        if bad.any():
            a, b = divmod(int(bad.argmax()), len(self))
            raise InputError(f"the distance from {self.ids[a]!r} to {self.ids[b]!r} {fault}")

    def _symmetric(self, table: DistanceTable, rule: str, repairs: list[str]) -> DistanceTable:
        table[np.isinf(table)] = np.nan
        if count := np.count_nonzero(table.diagonal() > 0):
            repairs.append(f"{count:,} diagonal entries were set to 0")
        np.fill_diagonal(table, 0)
        low, high = np.fmin(table, table.T), np.fmax(table, table.T)
        differing = low * (1 + 1e-12) < high
        if rule == "error":
            self._refuse(differing, "differs from the way back; see --asymmetric")
        if count := np.count_nonzero(differing) // 2:
            repairs.append(f"{count:,} asymmetric pairs took their {rule} (--asymmetric)")
        links = {"min": low, "max": high}[rule] if rule in ("min", "max") else (low + high) / 2
        links[np.isnan(links)] = np.inf
        return links

    def _closed(self, rule: str, repairs: list[str]) -> DistanceTable:
        table = _shortest_walks(self.links)
        shorter = table * (1 + 1e-12) < self.links  # beyond rounding
        missing = np.isinf(self.links)
        if rule == "error":
            self._refuse(shorter & ~missing, "breaks the triangle inequality; see --triangle")
        if count := np.count_nonzero(shorter & ~missing) // 2:
            repairs.append(
                f"{count:,} pairs that break the triangle inequality took their shortest path "
                "(--triangle)"
            )
        if count := np.count_nonzero(missing) // 2:
            repairs.append(f"{count:,} empty pairs are missing links")
        return np.where(shorter, table, self.links) if shorter.any() else self.links

    @property
    def space(self) -> Space:
        return Space(self.table)

    def edges(self) -> Edges:
        u, v = np.nonzero(np.triu(np.isfinite(self.links), 1))
        return u.astype(np.int32), v.astype(np.int32), self.links[u, v]

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        out[:] = self.table[u, v]

    def distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        return self.table[np.ix_(sources, targets)]

    def components(self) -> Indices:
        return np.isfinite(self.table).argmax(axis=1)

    @cached_property
    def hides_points(self) -> bool:
        return not np.array_equal(self.links, self.table)

    def walk(self, a: int, b: int, dead: Rows) -> list[int]:
        direct = self.links[a, b] == self.table[a, b] < np.inf
        return [a, b] if direct else super().walk(a, b, dead)

    def link_weights(self, u: Rows, v: Rows) -> Weights:
        return np.where(self.links[u, v] < np.inf, self.links[u, v], np.nan)


def _shortest_walks(links: DistanceTable) -> DistanceTable:
    """Floyd-Warshall in blocks of pivots on all cores, several times faster than scipy's."""
    table, count = links.copy(), len(links)
    with progress("shortest paths", count, "points") as bar:
        for first in range(0, count, _PIVOTS):
            _relax_block(table, first, min(first + _PIVOTS, count))
            bar.update(_PIVOTS)
    return np.minimum(table, table.T)


def _relax_block(table: DistanceTable, first: int, end: int) -> None:
    for pivot in range(first, end):
        _relax(table[first:end], table[pivot : pivot + 1].copy(), pivot)
    pivots = table[first:end].copy()
    in_slices(len(table), lambda rows: _relax(table[rows], pivots, first), grain=512)


@kernel
def _relax(rows: DistanceTable, pivots: DistanceTable, first: int) -> None:
    for i in range(len(rows)):
        for k in range(len(pivots)):
            way = rows[i, first + k]
            for j in range(rows.shape[1]):
                through = way + pivots[k, j]
                rows[i, j] = through if through < rows[i, j] else rows[i, j]
