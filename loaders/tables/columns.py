"""Columns of text in which every row knows its line, so that every fault can name it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, compress
from typing import Self

import numpy as np

from navspan.loaders.context import LoadContext, counted, shown
from navspan.loaders.tables import names, numerals
from navspan.support.arrays import (
    Floats,
)

Row = tuple[int, list[str]]  # a line number and its cells


class Table:
    """Rows that are rejected keep their place, and `good` marks the others."""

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
        self._skipping = context.can_skip and context.option("skip_bad_rows")

    def __len__(self) -> int:
        return len(self.lines)

    @classmethod
    def of_rows(cls, context: LoadContext, header: Sequence[str], rows: Iterable[Row]) -> Self:
        """Each row must be as wide as the header, but for empty cells at its end."""
        width, lines, ragged = len(header), list[int](), {}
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
        """The `first` columns, then one for each other attribute that some row has."""
        header = list(dict.fromkeys(chain(first, *(row for _, row in rows))))
        lines = [line for line, _ in rows]
        return cls(context, header, lines, lambda i: [row.get(header[i], "") for _, row in rows])

    def title(self, column: int) -> str:
        return shown(self.header[column]) if self.header[column] else f"column {column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        listed = ", ".join(map(self.title, columns[:8]))
        return listed if len(columns) <= 8 else f"{listed} and {len(columns) - 8:,} more"

    def find(self, name: str, option: str) -> int:
        """The column that an option names: exactly, by its number, or loosely."""
        everything = range(len(self.header))
        found = (
            [i for i in everything if self.header[i] == name]
            or [i for i in everything if str(i + 1) == name]
            or [i for i in everything if names.key(self.header[i]) == names.key(name) != ""]
        )
        if not found:
            raise self.context.error(
                f"--{option} {name!r} is not among the columns {self.titles(everything)}"
            )
        return self.only(found, option)

    def only(self, found: Sequence[int], option: str) -> int:
        if not found:
            listed = self.titles(range(len(self.header)))
            raise self.context.error(f"say with --{option} which column to use, of {listed}")
        if len(found) > 1:
            raise self.context.error(f"say with --{option} which to use: {self.titles(found)}")
        return found[0]

    def chosen(self, option: str, found: Sequence[int]) -> int:
        """The column that the option names, or else the only one that was found."""
        name = self.context.option(option)
        return self.only(found, option) if name is None else self.find(name, option)

    def declined(self, option: str) -> bool:
        return self.context.option(option) == "none" and "none" not in self.header

    def is_numeric(self, column: int) -> bool:
        return numerals.mostly_numerals(self.column(column))

    def reject(self, rows: Iterable[int], fault: Callable[[int], str]) -> None:
        for row in rows:
            if not self._skipping:
                advice = "; mend it, or use --skip-bad-rows" if self.context.can_skip else ""
                raise self.context.error(fault(row) + advice, self.lines[row])
            self.good[row] = False

    def texts(self, column: int) -> list[str]:
        """A column in which no cell may be empty."""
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
        """Finite values. An `optional` one may be NaN, and a `small` one has no thousands."""
        count = len(self)
        cells = list(chain.from_iterable(map(self.column, columns)))
        mark = numerals.decimal_mark(cells, self.lines, self.context, "" if small else self.doubted)
        values = numerals.parse(cells, mark, self.context)
        bad: dict[int, int] = {}
        for i in np.flatnonzero(~((values >= least) & (values <= numerals.LARGEST))).tolist():
            if not (optional and cells[i].lower() in ("", "nan", "na")):
                bad.setdefault(i % count, i)

        def fault(row: int) -> str:
            why = numerals.fault(cells[bad[row]], values[bad[row]])
            return f"in {self.title(columns[bad[row] // count])}, the value {why}"

        self.reject(sorted(bad), fault)
        return values.reshape(len(columns), count).T

    def kept(self, cells: Iterable[str]) -> list[str]:
        return list(compress(cells, self.good.tolist()))

    def close(self) -> None:
        """Count the rows that were left out."""
        bad = np.flatnonzero(~self.good)
        if len(bad) == len(self) > 0:
            raise self.context.error("every row is bad; without --skip-bad-rows the first is named")
        if len(bad):
            self.context.repairs.append(
                f"skipped {counted(len(bad), 'bad row')}, the first at {self.context.unit} "
                f"{self.lines[bad[0]]} (--skip-bad-rows)"
            )
