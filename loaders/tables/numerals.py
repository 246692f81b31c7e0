"""Numbers as people write them: with a decimal point or comma, and grouped thousands."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.support.arrays import (
    Floats,
)

LARGEST = 1e290  # what the metrics accept

_NUMERAL = re.compile(
    r"[-+\u2212]?(?:[.,]?\d(?:[\d.,]|[ '\u2019\xa0\u202f](?=\d{3}))*(?:e[-+]?\d+)?"
    r"|nan|inf|infinity)",
    re.IGNORECASE,
)
_EITHER_WAY = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u2019\xa0\u202f]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def is_numeral(cell: str) -> bool:
    return _NUMERAL.fullmatch(cell.strip()) is not None


def mostly_numerals(cells: Sequence[str]) -> bool:
    """Whether this is a column of numbers. A few corrupt cells do not make it one of text."""
    filled = [cell for cell in cells[:200] if cell]
    return bool(filled) and 2 * sum(map(is_numeral, filled)) >= len(filled)


def decimal_mark(
    cells: Sequence[str], lines: Sequence[int], context: LoadContext, doubted: str
) -> str:
    """Find the decimal mark of these cells, which run through the `lines` once for each column.

    1,234 and 1.234 prove nothing. If there is no better evidence and their mark is `doubted`,
    the user has to say.
    """
    if given := context.option("decimal"):
        return given
    if "." not in doubted and "," not in "".join(cells):
        return "."
    votes = {".": 0, ",": 0}
    unsure = ""  # the first cell that can be read either way
    for cell in cells:
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if _EITHER_WAY.fullmatch(cell):
            unsure = unsure or cell
        elif cell.count(mark) == 1 and is_numeral(cell):
            votes[mark] += 1
            if votes[mark] == 100:
                break
    if any(votes.values()) or not unsure:
        return max(votes, key=votes.__getitem__)
    mark = unsure[-4]  # three digits follow it
    if mark in doubted:
        raise context.error(
            f"{shown(unsure)} may hold decimals or thousands: give the decimal mark with --decimal",
            lines[cells.index(unsure) % len(lines)],
        )
    return mark


def parse(cells: Sequence[str], mark: str, context: LoadContext) -> Floats:
    """Return the value of each cell, and NaN where it has none."""
    joined = "".join(cells)
    if "_" not in joined and (mark == "." or "." not in joined):
        plain = cells if mark == "." else (cell.replace(",", ".") for cell in cells)
        with suppress(ValueError):
            return np.fromiter(map(float, plain), np.float64, len(cells))
    sure = context.option("decimal") is not None
    return np.array([_value(cell, mark, sure) for cell in cells], np.float64)


def _value(cell: str, mark: str, sure: bool) -> float:
    """Parse one cell. Unless the mark is `sure`, a lone 1,234 is not taken for thousands."""
    cell = cell.replace("\u2212", "-")
    if _GROUPED[mark].fullmatch(cell) and (sure or not _EITHER_WAY.fullmatch(cell)):
        cell = re.sub(rf"[^-\d{mark}]", "", cell)
    if "_" in cell or (mark == "," and "." in cell) or (mark == "." and "," in cell):
        return np.nan
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def fault(cell: str, value: float) -> str:
    """Say why a cell that was refused is not a length or a coordinate."""
    if not cell:
        return "is empty"
    if np.isnan(value):
        marked = is_numeral(cell) and ("," in cell or "." in cell)
        return f"{shown(cell)} is not a number" + (" (see --decimal)" if marked else "")
    return f"{shown(cell)} is {'negative' if -LARGEST <= value < 0 else 'too large'}"
