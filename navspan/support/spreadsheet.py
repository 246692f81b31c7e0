"""The one writer of CSV, in which text stays text: no cell breaks a row or runs as a formula."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_QUOTED = re.compile(r'[,"\r\n]')
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Text that already looks guarded is guarded again, so that `unguarded` can undo this.
    """
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """Return the text that `guarded` turned into this cell."""
    return text[1:] if guarded(text[1:]) == text else text


def cell(value: Any) -> str:
    """Return a value as a CSV cell, guarded and quoted where that is needed.

    Python's own writer leaves a carriage return bare unless lines end in one.
    """
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text


def float_cells(values: Any) -> list[str]:
    """Return the `repr` of each number in a flat array, several times as fast as `repr`."""
    import numpy as np
    import orjson

    values = np.ascontiguousarray(values, np.float64)
    cells = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY).decode()[1:-1].split(",")
    size = np.abs(values)
    for i in np.flatnonzero(~((size >= 1e-4) & (size < 1e16))).tolist():  # JSON spells these anew
        cells[i] = repr(values[i].item())
    return cells[: len(values)]


def write_csv(file: TextIO, columns: Sequence[Any], rows: Iterable[Iterable[Any]]) -> None:
    write_cells(file, columns, (map(cell, row) for row in rows))


def write_cells(file: TextIO, columns: Sequence[Any], rows: Iterable[Iterable[str]]) -> None:
    """Write a header and rows whose cells have already been made by `cell`."""
    end = _line_end(file)
    file.write(",".join(map(cell, columns)) + end)
    file.writelines(",".join(row) + end for row in rows)


def write_columns(file: TextIO, columns: Sequence[Any], blocks: Iterable[list[list[str]]]) -> None:
    """Write a header and blocks of rows, each block given as its columns of cells.

    This is several times as fast as `write_cells`.
    """
    write_cells(file, columns, ())
    for block in blocks:
        lines = list(map(",".join, zip(*block, strict=True)))
        lines.append("")  # so that the last line ends too
        file.write(_line_end(file).join(lines))


def _line_end(file: TextIO) -> str:
    return "\n" if file is sys.stdout else "\r\n"
