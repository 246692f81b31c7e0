"""Which column holds the lengths of a table's edges, and their values."""

import re
from collections import Counter
from collections.abc import Sequence

from navspan.loaders.context import shown
from navspan.loaders.tables import names, numerals
from navspan.loaders.tables.columns import Table
from navspan.support.arrays import Weights

_WITH_UNIT = re.compile(r"(.*\d) ?([a-zµ]+)\.?", re.IGNORECASE)
_UNITS = (
    {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "ft": 0.3048, "mi": 1609.344, "miles": 1609.344},
    {"us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600},
)
_SURE = 5


def weight_column(table: Table, ends: Sequence[int], *, guess: bool = False) -> int | None:
    """A column whose name does not say that it is a length is taken only as a `guess`."""
    scores = {column: _score(table, column) for column in table.others(*ends)[:200]}
    scores = {column: score for column, score in scores.items() if guess or score >= _SURE}
    return table.choose("weight", "the weights", scores, _SURE * any(table.header))


def unused_numbers(table: Table, ends: Sequence[int]) -> list[int]:
    """The columns that might have been meant as weights."""
    spare = [i for i in table.others(*ends)[:200] if _holds_numbers(table, i)]
    return [
        i
        for i in spare
        if not (table.is_index(i) or names.score(table.header[i], [*names.ID, "key"]))
    ]


def _score(table: Table, column: int) -> float:
    name = table.header[column]
    words = set(names.words(name, brackets=True))
    if words.intersection(names.NO_WEIGHT) or table.is_index(column):
        return 0
    if names.key(name) in ("weight", "length"):  # a bad value in these is an error
        return 10 + (names.key(name) == "weight")
    if not _holds_numbers(table, column):
        return 9 * (names.key(name) in ("distance", "cost"))
    unit = 6 * bool(words.intersection(_UNITS[0]) and len(words) > 1)
    return max(names.score(name, names.WEIGHT, 9, 7), unit, 2)


def _holds_numbers(table: Table, column: int) -> bool:
    return numerals.mostly_numerals([_split(cell)[0] for cell in table.column(column)[:200]])


def _split(cell: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() or cell.endswith(".") else None
    known = found and any(found[2].lower() in units for units in _UNITS)
    return (found[1], found[2].lower()) if found and known else (cell, "")


def weights(table: Table, column: int, least: float = 0) -> Weights:
    """Cells may carry a unit. Where they differ in it, all are converted to the commonest."""
    cells = table.column(column)
    if not re.search(r"[a-df-zµ]", "".join(cells), re.IGNORECASE):
        return table.numbers([column], least=least)[:, 0]
    numbers, units = zip(*map(_split, cells), strict=True)
    plain = table.derived([table.header[column] or str(column + 1)], [list(numbers)])
    values, usual = plain.numbers([0], least=least)[:, 0], Counter(units).most_common(1)[0][0]
    scale = next((units for units in _UNITS if usual in units), {usual: 1})
    odd = (i for i, unit in enumerate(units) if unit not in scale)
    table.reject(odd, lambda i: f"{shown(cells[i])} is not in the unit of the other weights")
    if usual:
        table.context.facts.append(f"weights in {usual}")
    return values * [scale.get(unit, 0) / scale[usual] for unit in units]
