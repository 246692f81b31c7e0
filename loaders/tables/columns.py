"""Columns of text in which every row knows its line, so that every fault can name it."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple, Self

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import Reading, decide
from navspan.loaders.options import flag
from navspan.loaders.tables import names, numerals
from navspan.metrics.attributes import Attributes
from navspan.metrics.ids import plain_id
from navspan.metrics.repairs import counted
from navspan.support.arrays import (
    Floats,
)

Row = tuple[int, list[str]]  # a line number and its cells
Ends = tuple[int, int]  # the columns of an edge's two ends
_PROFILED = 1000  # rows


class Profile(NamedTuple):
    """What the values of a column say of it, from its first rows."""

    numeric: bool
    whole: bool  # also where they are written as 3.0
    counts: bool  # 0, 1, 2, ... or 1, 2, 3, ...
    values: frozenset[str]


def profile_of(cells: Sequence[str]) -> Profile:
    numeric = numerals.mostly_numerals(cells)
    plain = list(map(plain_id, cells)) if numeric else list(cells)
    whole = numeric and all(cell.removeprefix("-").isdigit() for cell in plain)
    runs = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return Profile(numeric, whole, len(cells) > 1 and plain in runs, frozenset(plain))


def listed_names(text: str, known: Container[str]) -> list[str]:
    """Split a list of names at its commas, but for those inside a name that is `known`."""
    parts = text.split(",")
    found = []
    while parts:
        runs = (",".join(parts[:size]).strip() for size in range(len(parts), 1, -1))
        name = next((run for run in runs if run in known), parts[0].strip())
        found.append(name)
        del parts[: name.count(",") + 1]
    return [name for name in found if name]


class TextTable:
    """Columns of text cells under a header, with the line of each row.

    A bad row is an error, unless --skip-bad-rows is given. Then it keeps its place, and `good`
    marks the others.
    """

    doubted = ","  # the marks that may group thousands in this table

    def __init__(
        self,
        context: LoadContext,
        header: Sequence[str],
        lines: Sequence[int],
        column: Callable[[int], list[str]],
    ) -> None:
        self.context, self.header, self.lines, self.column = context, header, lines, column
        self.good = np.ones(len(lines), np.bool_)
        self._profiles: dict[int, Profile] = {}
        self._skipping = context.can_skip and context.option("skip_bad_rows")

    def __len__(self) -> int:
        return len(self.lines)

    @classmethod
    def of_rows(cls, context: LoadContext, header: Sequence[str], rows: Iterable[Row]) -> Self:
        """Make a table of rows, rejecting any that is not as wide as the header.

        Empty cells beyond the header's width do not count.
        """
        width = len(header)
        lines: list[int] = []
        ragged: dict[int, int] = {}  # the width of each row that has a wrong one
        cells: list[str] = []  # one flat list spares the garbage collector a million short ones
        for line, row in rows:
            if len(row) != width:
                if len(row) < width or any(row[width:]):
                    ragged[len(lines)] = len(row)
                row = (row + [""] * width)[:width]
            lines.append(line)
            cells += row
        table = cls(context, header, lines, lambda i: cells[i::width])
        table.reject(ragged, lambda i: f"the row has {counted(ragged[i], 'cell')}, not {width}")
        return table

    @classmethod
    def of_mappings(
        cls,
        context: LoadContext,
        first: Sequence[str],
        rows: Sequence[tuple[int, Mapping[str, str]]],
    ) -> Self:
        """Make a table of the `first` columns, and one for each other key that some row has."""
        header = list(dict.fromkeys(chain(first, *(row for _, row in rows))))
        lines = [line for line, _ in rows]
        return cls(context, header, lines, lambda i: [row.get(header[i], "") for _, row in rows])

    @property
    def attributes(self) -> Attributes:
        return Attributes(self.header, self.column, len(self))

    def title(self, column: int) -> str:
        """Name a column for a message."""
        return shown(self.header[column]) if self.header[column] else f"column {column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        listed = ", ".join(map(self.title, columns[:8]))
        return listed if len(columns) <= 8 else f"{listed} and {len(columns) - 8:,} more"

    def called(self, name: str) -> list[int]:
        """Find the columns that a user means by a name: exactly, by number, or loosely."""
        everything = range(len(self.header))
        return (
            [i for i in everything if self.header[i] == name]
            or [i for i in everything if str(i + 1) == name]
            or [i for i in everything if names.key(self.header[i]) == names.key(name) != ""]
        )

    def listed(self, text: str) -> list[str]:
        """Split a list of names at its commas, but for those inside the name of a column."""
        return listed_names(text, self.header)

    def find(self, name: str, option: str) -> int:
        """Return the one column that an option's value names, or raise an error."""
        if not (found := self.called(name)):
            raise self.context.error(
                f"{flag(option)} {name!r} is not among the columns {self.titles(self.others())}"
            )
        return self.only(found, option)

    def only(self, found: Sequence[int], option: str) -> int:
        """Return the only column in `found`, or ask the user to choose with the option."""
        if len(found) != 1:
            listed = self.titles(found or range(len(self.header)))
            raise self.context.error(f"say with {flag(option)} which column to use, of {listed}")
        return found[0]

    def spelling(self, column: int | None) -> str:
        """Return the value by which an option names this column."""
        if column is None:
            return "none"
        name = self.header[column]
        plain = name.isprintable() and "," not in name and name == name.strip()
        return name if name and plain and self.header.count(name) == 1 else str(column + 1)

    def reading(
        self, column: int, score: float, option: str, established: bool = False
    ) -> Reading[int]:
        """Make the reading that takes this column for an option."""
        return Reading(
            column, score, self.title(column), {option: self.spelling(column)}, established
        )

    def is_settled(self, option: str) -> bool:
        """Whether the user, or the load that this one repeats, has chosen the option's column."""
        context = self.context
        given, before = context.option(option), context.earlier.get(option)
        if given is None:
            return before in self.header and bool(before)
        if given == before and not (self.called(given) or self.declined(option)):
            context.doubt(f"there is no column {shown(given)}, which was the {flag(option)} before")
            context.forget(option)
            return False
        return True

    def settled(self, option: str) -> int | None:
        """Return the column of an option that `is_settled`, or None if it is "none"."""
        name = self.context.peek(option)
        if name is None:
            name = self.context.earlier[option]
            self.context.guess(**{option: name})
        return None if self.declined(option) else self.find(name, option)

    def choose(
        self,
        option: str,
        role: str,
        scores: Mapping[int, float],
        sure: float = 0,
        established: Container[int] = (),
    ) -> int | None:
        """Return the column that the option names, or else the one that the scores decide on."""
        if self.is_settled(option):
            return self.settled(option)
        readings = (self.reading(i, score, option, i in established) for i, score in scores.items())
        return decide(self.context, role, readings, sure)

    def profile(self, column: int) -> Profile:
        if column not in self._profiles:
            cells = compress(self.column(column), self.good[:_PROFILED].tolist())
            self._profiles[column] = profile_of(list(cells))
        return self._profiles[column]

    def is_index(self, column: int) -> bool:
        """Whether it only numbers the rows, as a data frame's does even once they are shuffled."""
        name, profile = self.header[column], self.profile(column)
        if not any(self.header):
            return column == 0 and profile.counts
        return profile.whole and names.key(name) in names.INDEX and (column == 0 or bool(name))

    def is_unique(self, column: int) -> bool:
        """Whether the good rows all have different values in this column, and none is empty."""
        cells = self.kept(self.column(column))
        return all(cells) and len(set(cells)) == len(cells)

    def may_name_rows(self, column: int) -> bool:
        """Whether the column holds text, or numbers that are written in digits alone."""
        profile = self.profile(column)
        if not profile.numeric:
            return True
        return all(cell.isdigit() for cell in profile.values if numerals.is_numeral(cell))

    def may_hold_ends(self, column: int) -> bool:
        """Whether the column holds text or whole numbers, as the ends of edges do."""
        return self.profile(column).whole or not self.profile(column).numeric

    def share_ids(self, ends: Ends) -> bool:
        """Whether some value stands in both columns."""
        return not self.profile(ends[0]).values.isdisjoint(self.profile(ends[1]).values)

    def others(self, *taken: int) -> list[int]:
        """Return all columns but the `taken`."""
        return sorted(set(range(len(self.header))).difference(taken))

    def declined(self, option: str) -> bool:
        """Whether the option is "none", and no column has that name."""
        return self.context.option(option) == "none" and "none" not in self.header

    def reject(self, rows: Iterable[int], fault: Callable[[int], str]) -> None:
        """Raise the `fault` of the first of these rows, or with --skip-bad-rows mark them all."""
        for row in rows:
            if not self._skipping:
                advice = "; mend it, or use --skip-bad-rows" if self.context.can_skip else ""
                raise self.context.error(fault(row) + advice, self.lines[row])
            self.good[row] = False

    def forbid_skipping(self) -> None:
        """Make bad rows errors from now on, since the rows are already in use."""
        self.context.can_skip = self._skipping = False

    def texts(self, column: int) -> list[str]:
        """Return the cells of a column, rejecting the rows where it is empty."""
        cells = self.column(column)
        if not all(cells):
            empty = (i for i, cell in enumerate(cells) if not cell)
            self.reject(empty, lambda _: f"{self.title(column)} is empty")
        return cells

    def numbers(
        self,
        columns: Sequence[int],
        *,
        least: float = -numerals.LARGEST,
        optional: bool = False,
        small: bool = False,
    ) -> Floats:
        """Parse columns of numbers, rejecting the rows with one that is not finite or too low.

        An `optional` value may be missing, and is then NaN. A `small` one is known to be under a
        thousand, so that 1,234 has a decimal comma.
        """
        count = len(self)
        cells = list(chain.from_iterable(map(self.column, columns)))
        mark = numerals.decimal_mark(cells, self.lines, self.context, "" if small else self.doubted)
        if mark == ",":
            self.context.guess(decimal=mark)
        values = numerals.parse(cells, mark, self.context)
        bad: dict[int, int] = {}  # for each bad row, its first bad cell
        for i in np.flatnonzero(~((values >= least) & (values <= numerals.LARGEST))).tolist():
            if not (optional and cells[i].lower() in ("", "nan", "na")):
                bad.setdefault(i % count, i)

        def fault(row: int) -> str:
            why = numerals.fault(cells[bad[row]], values[bad[row]])
            return f"in {self.title(columns[bad[row] // count])}, the value {why}"

        self.reject(sorted(bad), fault)
        return values.reshape(len(columns), count).T

    def peek_numbers(self, columns: Sequence[int]) -> Floats:
        """Parse columns as evidence: a bad value is NaN, and its row is not rejected."""
        return np.array([numerals.parse(self.column(i), ".", self.context) for i in columns]).T

    def derived(self, header: Sequence[str], columns: Sequence[list[str]]) -> Self:
        """Make a table of other cells for the same rows, which shares this one's rejections."""
        table = type(self)(self.context, header, self.lines, columns.__getitem__)
        table.good, table.doubted = self.good, self.doubted
        return table

    def kept(self, cells: Iterable[Any]) -> list[Any]:
        """Return the cells of the good rows."""
        return list(compress(cells, self.good.tolist()))

    def close(self) -> None:
        """Tell the user how many rows were left out, and refuse a table that has no good one."""
        bad = np.flatnonzero(~self.good)
        if len(bad) == len(self) > 0:
            raise self.context.error("every row is bad; without --skip-bad-rows the first is named")
        if len(bad):
            self.context.repairs.append(
                f"skipped {counted(len(bad), 'bad row')}, the first at "
                f"{self.context.position(self.lines[bad[0]])} (--skip-bad-rows)"
            )
