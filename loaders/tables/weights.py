"""Which column holds the lengths of a table's edges, and their values."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.evidence import CLEAR, CLOSE, HINTED, NAMED, PLAUSIBLE, POSSIBLE
from navspan.loaders.tables import established, names, numerals
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.durations import seconds
from navspan.metrics.weight_pairs import pair_of
from navspan.support.arrays import Mask, Weights

#: What tools write for a probe that got no answer.
LOST = (
    "",
    "*",
    "-",
    "timeout",
    "timed out",
    "lost",
    "unreachable",
    "na",
    "n/a",
    "nan",
    "null",
    "inf",
)

_WITH_UNIT = re.compile(r"(.*\d) ?([a-zµ]+)\.?", re.IGNORECASE)
_UNITS = (
    {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "ft": 0.3048, "mi": 1609.344, "miles": 1609.344},
    {"us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600},
)
_UNIT_WORDS = "|".join(
    ["hr?", "hour", "sec(ond)?", "minute", "mile", "met(er|re)", *_UNITS[0], *_UNITS[1]]
)
_RATE = re.compile(rf"(\bper|/) ?({_UNIT_WORDS})\b|\b(km|m|mi) [hs]\b")
_RESTRICTION = re.compile(r"\bmax(imum)? (weight|length)|(weight|length) max(imum)?\b")
_MOMENTS = ("start", "end", "departure", "arrival", "stamp", "date")
_TIMED = PLAUSIBLE  # a duration weighs the edges of a table, but not those of other formats


def weight_column(table: TextTable, ends: Sequence[int], *, guess: bool = False) -> int | None:
    """Find the column of the edges' weights, or return None.

    A column whose name does not say that it is a length is taken only as a `guess`.
    """
    scores = {column: _score(table, column) for column in table.others(*ends)[:200]}
    scores = {column: score for column, score in scores.items() if guess or score >= HINTED}
    if table.context.peek("one_way") == "keep":  # a way back is read along with its way there
        scores = {
            i: x for i, x in scores.items() if not x or not pair_of(table.header, i).named_back
        }
    second = {*map(names.key, table.listed(table.context.peek("also") or ""))} - {""}
    first = {i: score for i, score in scores.items() if names.key(table.header[i]) not in second}
    if any(first.values()):  # a second weight is the first too only if no other column can be
        scores = first
    common = established.common_weights(table, scores)
    return table.choose("weight", "the weights", scores, _TIMED if any(table.header) else 0, common)


def unused_numbers(table: TextTable, ends: Sequence[int]) -> list[int]:
    """Find the columns that might have been meant as weights."""
    spare = [i for i in table.others(*ends)[:200] if _holds_numbers(table, i)]
    return [
        i
        for i in spare
        if not (table.is_index(i) or names.score(table.header[i], [*names.ID, "key"]))
    ]


def _score(table: TextTable, column: int) -> float:
    """Score a column as the weights, by its name and by whether it holds numbers or durations."""
    name = table.header[column]
    words, key = set(names.words(name, brackets=True)), names.key(name)
    if _is_no_length(name) or table.is_index(column):
        return 0
    if key in ("weight", "length"):  # a bad value in these is an error
        return NAMED + CLOSE if key == "weight" else NAMED
    by_name = names.score(name, names.WEIGHT, NAMED - CLOSE)
    if not _holds_numbers(table, column):
        lasts = (by_name or words & {*names.DURATION}) and _holds_durations(table, column)
        if key in ("distance", "cost") or lasts:
            return by_name or _time_score(words)
        return 0
    if by_name:
        return by_name - CLEAR if words & {"max", "maximum"} else by_name
    if words.intersection(_UNITS[0]) and len(words) > 1:
        return HINTED + CLOSE
    if words & {*names.DURATION}:
        return _time_score(words)
    if key in names.PROBE:
        return POSSIBLE - CLOSE
    return _TIMED if key == "d" else POSSIBLE


def _time_score(words: set[str]) -> float:
    """Score the name of a time. A bare `time`, or a departure, may say when and not how long."""
    is_moment = words == {"time"} or not words.isdisjoint(_MOMENTS)
    return POSSIBLE if is_moment else _TIMED


def _is_no_length(name: str) -> bool:
    """Whether the name is that of a rate or a restriction, such as km/h or max weight."""
    words = names.words(name.replace("/", " per "), brackets=True)
    phrase = " ".join(words)
    return bool(
        {*words} & {*names.NO_WEIGHT} or _RATE.search(phrase) or _RESTRICTION.search(phrase)
    )


def _holds_numbers(table: TextTable, column: int) -> bool:
    cells = [cell for cell in table.column(column)[:200] if cell.lower() not in LOST]
    return numerals.mostly_numerals([number_and_unit(cell)[0] for cell in cells])


def _holds_durations(table: TextTable, column: int) -> bool:
    cells = [cell for cell in table.column(column)[:200] if cell]
    return 2 * sum(seconds(cell) is not None for cell in cells) > len(cells)


def number_and_unit(cell: str) -> tuple[str, str]:
    """Split a cell such as "5 km" in two. Without a known unit, the second part is empty."""
    found = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() or cell.endswith(".") else None
    known = found and any(found[2].lower() in units for units in _UNITS)
    return (found[1], found[2].lower()) if found and known else (cell, "")


def weights(table: TextTable, column: int, least: float = 0, unread: Mask | None = None) -> Weights:
    """Read a column of weights: plain numbers, durations, or numbers with units.

    The result is of no use in the rows that are to stay `unread`.
    """
    cells = table.column(column)
    if unread is not None and unread.any():
        filler = "0" if unread.all() else cells[unread.argmin()]
        cells = [
            filler if skip else cell for cell, skip in zip(cells, unread.tolist(), strict=True)
        ]
        table_of_cells = table.derived(table.header, [cells] * (column + 1))
    else:
        table_of_cells = table
    if not re.search(r"[a-df-zµ:]", "".join(cells), re.IGNORECASE):  # an e may be an exponent
        return table_of_cells.numbers([column], least=least)[:, 0]
    if _are_durations(set(cells)):
        return _durations(table, cells)
    return _in_one_unit(table, table.header[column] or str(column + 1), cells, least)


def _in_one_unit(table: TextTable, title: str, cells: list[str], least: float) -> Weights:
    """Parse numbers with units, and convert them all to the commonest unit."""
    numbers, units = zip(*map(number_and_unit, cells), strict=True)
    values = table.derived([title], [list(numbers)]).numbers([0], least=least)[:, 0]
    usual, _ = Counter(units).most_common(1)[0]
    scale = next((units for units in _UNITS if usual in units), {usual: 1})
    odd = (i for i, unit in enumerate(units) if unit not in scale)
    table.reject(odd, lambda i: f"{shown(cells[i])} is not in the unit of the other weights")
    if usual:
        table.context.facts.append(f"weights in {usual}")
    return values * [scale.get(unit, 0) / scale[usual] for unit in units]


def _are_durations(cells: set[str]) -> bool:
    """Whether the cells need reading as durations, such as 1:30, and not as numbers with a unit."""
    split = [number_and_unit(cell) for cell in cells if seconds(cell) is not None]
    units = {unit for _, unit in split}
    in_minutes = "m" in units and "h" in units  # and not in metres
    return in_minutes or not all(unit and numerals.is_numeral(x) for x, unit in split)


def _durations(table: TextTable, cells: list[str]) -> Weights:
    """Parse durations, rejecting the rows that hold none or leave their unit open."""
    known = {cell: seconds(cell) for cell in set(cells)}
    values = np.array([known[cell] for cell in cells], float)
    table.reject(np.flatnonzero(np.isnan(values)), lambda i: f"{shown(cells[i])} is no duration")
    two_parts = all(cell.count(":") == 1 for cell in known)
    if not all(":" in cell for cell in known):
        short = (i for i, x in enumerate(cells) if x.count(":") == 1)
        table.reject(short, lambda i: f"{shown(cells[i])} may be hours or minutes: add seconds")
    table.context.facts.append(f"weights in {'the unit after the colon' if two_parts else 's'}")
    return values
