"""From a table as people have it to the entries that it means, with NaN for a missing link."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.metrics.repairs import Doubt
from navspan.support.arrays import DistanceTable, as_floats

_TESTED_ZEROS = 200
_TESTED_ENTRIES = 100_000


def labelled(table: Any, ids: Iterable[Any] | None) -> tuple[DistanceTable, Iterable[Any] | None]:
    """The labels of a data frame are its ids, and put its columns into the order of its rows."""
    values = as_floats(table, "distances")
    if (
        not (hasattr(table, "columns") and hasattr(table, "index"))
        or values.shape != values.T.shape
    ):
        return values, ids
    side, top = list(table.index), list(table.columns)
    column = {str(label): i for i, label in enumerate(top)}
    if set(map(str, side)) == set(column) and len(column) == len(top):
        values = values[:, [column[str(label)] for label in side]]
    elif list(range(len(side))) not in (side, top):
        _check_alignment(side, column, named=ids is not None)
    labels = top if side == list(range(len(side))) and set(map(str, side)) != set(column) else side
    distinct = len(set(map(str, labels))) == len(labels)
    return values, labels if ids is None and distinct else ids


def _check_alignment(side: list[Any], column: dict[str, int], *, named: bool) -> None:
    """Labels of two sorts go by position. One that is on both sides says more."""
    shared = {i: column[str(label)] for i, label in enumerate(side) if str(label) in column}
    odd = set(map(str, side)) ^ set(column)
    if shared and odd and not (named and all(i == j for i, j in shared.items())):
        raise InputError(f"the rows and the columns must have the same labels, unlike {min(odd)!r}")


def read_zeros(table: DistanceTable, missing: float | str | None, repairs: list[str]) -> None:
    """Blank the value that means no link, and zeros that only fill one half of the table."""
    diagonal = table.diagonal().copy()
    if missing not in (None, "none"):
        try:
            table[table == float(missing)] = np.nan
        except (TypeError, ValueError):
            raise InputError(f"missing must be a number or 'none', not {missing!r}") from None
        return
    np.fill_diagonal(table, np.nan)
    halved = False
    for half in (table, table.T) if missing is None and len(table) > 2 else ():
        lower = np.tri(len(table), k=-1, dtype=np.bool_)
        if (half[lower] == 0).all() and (half.T[lower] > 0).any():
            half[lower], halved = np.nan, True
    if missing is None and (note := _doubted_zeros(table)):
        repairs.append(note if halved else Doubt(note, missing="none"))  # which fills that half
    np.fill_diagonal(table, diagonal)


def _doubted_zeros(table: DistanceTable) -> str:
    """Points at distance zero are equally far from all others. If not, zero may mean no link."""
    zero = table == 0
    a, b = np.divmod(np.flatnonzero(zero)[:: 1 + zero.sum() // _TESTED_ZEROS], len(table) or 1)
    ours, theirs = np.fmax(table[a], table.T[a]), np.fmax(table[b], table.T[b])
    if not (np.fmin(ours, theirs) < 0.75 * np.fmax(ours, theirs))[np.isfinite(ours + theirs)].any():
        return ""
    return (
        f"{np.count_nonzero(zero):,} entries off the diagonal are zero, and were taken for "
        "distances (--missing 0 if that means no link, or --missing none if it does not)"
    )


def rounding_error(table: DistanceTable) -> float:
    """The most that rounding can have moved an entry, going by the decimals that they have."""
    sample = table[np.isfinite(table)][:: 1 + table.size // _TESTED_ENTRIES]
    for decimals in range(12):
        if np.allclose(sample, sample.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals / 2
    return 0.0
