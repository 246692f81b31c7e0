"""From a table as people have it to the entries that it means, with NaN for a missing link."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.metrics.repairs import Doubt
from navspan.support.arrays import DistanceTable, as_floats

_TESTED_ZEROS = 200
_TESTED_ENTRIES = 100_000
_NEARLY_EQUAL = 0.75  # the least ratio of two distances that count as equal


def labelled(table: Any, ids: Iterable[Any] | None) -> tuple[DistanceTable, Iterable[Any] | None]:
    """Return a table's values and ids.

    A data frame's labels are the default ids, and put its columns into the order of its rows.
    """
    values = as_floats(table, "distances")
    is_frame = hasattr(table, "columns") and hasattr(table, "index")
    if not is_frame or values.shape != values.T.shape:
        return values, ids
    side, top = list(table.index), list(table.columns)
    numbers = list(range(len(side)))  # the labels of a frame that was given none
    column = {str(label): i for i, label in enumerate(top)}
    same_labels = set(map(str, side)) == set(column)
    if same_labels and len(column) == len(top):
        values = values[:, [column[str(label)] for label in side]]
    elif numbers not in (side, top):
        _check_alignment(side, column, named=ids is not None)
    labels = top if side == numbers and not same_labels else side
    if ids is None and len(set(map(str, labels))) == len(labels):
        return values, labels
    return values, ids


def _check_alignment(side: list[Any], column: dict[str, int], *, named: bool) -> None:
    """Refuse rows and columns that share only some of their labels.

    If they share none, they are matched by position. So they are if the user has `named` the
    points, and each shared label has the same position on both sides.
    """
    shared = {i: column[str(label)] for i, label in enumerate(side) if str(label) in column}
    odd = set(map(str, side)) ^ set(column)
    if shared and odd and not (named and all(i == j for i, j in shared.items())):
        raise InputError(f"the rows and the columns must have the same labels, unlike {min(odd)!r}")


def read_zeros(table: DistanceTable, missing: float | str | None, repairs: list[str]) -> None:
    """Blank the value that means no link, and zeros that only fill one half of the table."""
    if missing == "none":
        return
    if missing is not None:
        try:
            table[table == float(missing)] = np.nan
        except (TypeError, ValueError):
            raise InputError(f"missing must be a number or 'none', not {missing!r}") from None
        return
    diagonal = table.diagonal().copy()
    np.fill_diagonal(table, np.nan)
    halved = _blank_zero_half(table)
    note = _doubted_zeros(table)
    if note:
        # missing="none" would bring back the blanked half too, so it would not fix this reading.
        repairs.append(note if halved else Doubt(note, missing="none"))
    np.fill_diagonal(table, diagonal)


def _blank_zero_half(table: DistanceTable) -> bool:
    """Blank a triangle that is all zeros where the other is not, and return whether one was."""
    if len(table) <= 2:
        return False
    lower = np.tri(len(table), k=-1, dtype=np.bool_)
    for view in table, table.T:
        if (view[lower] == 0).all() and (view.T[lower] > 0).any():
            view[lower] = np.nan
            return True
    return False


def _doubted_zeros(table: DistanceTable) -> str:
    """Return a note if a zero may mean no link, or else "".

    Two points that are really at distance zero are equally far from all others.
    """
    zero = table == 0
    sample = np.flatnonzero(zero)[:: 1 + zero.sum() // _TESTED_ZEROS]
    a, b = np.divmod(sample, len(table) or 1)
    from_a, from_b = np.fmax(table[a], table.T[a]), np.fmax(table[b], table.T[b])
    unequal = np.fmin(from_a, from_b) < _NEARLY_EQUAL * np.fmax(from_a, from_b)
    if not unequal[np.isfinite(from_a + from_b)].any():
        return ""
    return (
        f"{np.count_nonzero(zero):,} entries off the diagonal are zero, and were taken for "
        "distances (--missing 0 if that means no link, or --missing none if it does not)"
    )


def rounding_error(table: DistanceTable) -> float:
    """Return the most that rounding can have moved an entry, going by the entries' decimals."""
    sample = table[np.isfinite(table)][:: 1 + table.size // _TESTED_ENTRIES]
    for decimals in range(12):
        if np.allclose(sample, sample.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals / 2
    return 0.0
