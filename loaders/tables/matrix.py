"""Distance matrices: telling them from points, and reading them from a sheet."""

from collections.abc import Callable, Sequence

import numpy as np

from navspan.loaders.context import LoadContext, counted, shown
from navspan.loaders.tables import numerals
from navspan.loaders.tables.columns import Row
from navspan.loaders.tables.dialect import HEAD, Sheet
from navspan.metrics import Matrix
from navspan.support.arrays import (
    DistanceTable,
    Weights,
)
from navspan.support.limits import check_table

_MISSING = ("", "-", "na", "n/a", "nan", "null", "inf", "infinity")


def matrix(context: LoadContext, distances: DistanceTable, ids: Sequence[str] | None) -> Matrix:
    with context.naming_errors():
        return Matrix(
            distances,
            ids,
            asymmetric=context.option("asymmetric") or "mean",
            triangle=context.option("triangle") or "repair",
            max_points=context.option("max_points"),
            _repairs=context.repairs,
        )


def check_size(context: LoadContext, count: int) -> None:
    with context.naming_errors():
        check_table(count, context.option("max_points"), "a matrix", "give points or a graph")


def decimal_mark(context: LoadContext, rows: Sequence[Row], doubted: str = ",") -> str:
    sample = [cell for _, cells in rows for cell in cells]
    lines = [line for line, cells in rows for _ in cells]
    return numerals.decimal_mark(sample, lines, context, doubted)


def distances(context: LoadContext, line: int, cells: Sequence[str], mark: str) -> Weights:
    """One line of a matrix, with NaN or infinity for a missing link."""
    values = numerals.parse(cells, mark, context)
    for i in np.flatnonzero(~((values >= 0) & (values <= numerals.LARGEST))).tolist():
        if cells[i].lower() not in _MISSING:
            raise context.error(f"the distance {numerals.fault(cells[i], values[i])}", line)
    return values


def _is_hollow(top: DistanceTable) -> bool:
    """Measured tables have a few entries on the diagonal, but most are zero or missing."""
    return bool(2 * np.count_nonzero(np.nan_to_num(top.diagonal())) < len(top))


def holds_distances(context: LoadContext, table: DistanceTable) -> bool:
    """Whether this is a matrix, though perhaps one that was cut short, and not points."""
    count, width = table.shape
    if not 2 <= count <= width:
        return False
    hollow = _is_hollow(table)
    if width > 3 and hollow:
        return True
    if count < width or (width <= 3 and not hollow):
        return False
    if hollow and np.allclose(table, table.T, rtol=0.5, atol=0, equal_nan=True):
        return True
    raise context.error(
        f"{count:,} rows of {count:,} numbers may be points or distances: say which with --kind"
    )


def is_labelled(sheet: Sheet) -> bool:
    """Whether the first row lists most of the labels with which the other rows begin."""
    first, *body = (cells for _, cells in sheet.head)
    if not 2 <= len(body) <= len(first):
        return False
    cornerless = len(body[0]) == len(first) + 1
    above = [label.casefold() for label in first[0 if cornerless else 1 :] if label]
    if 2 * len(set(above).intersection(cells[0].casefold() for cells in body)) <= len(body):
        return False
    if not numerals.mostly_numerals(above):
        return True
    # The first row of any symmetric matrix repeats its first column: numbers need more proof.
    if len(set(above)) < max(len(above), len(body)):
        return False
    if not cornerless and first[0].lower() in _MISSING and body[0][1:2] == first[:1]:
        if sheet.context.option("header") == "yes":
            return True
        fault = "the first row may hold labels or distances: give --header yes or --header no"
        raise sheet.context.error(fault, sheet.head[0][0])
    return cornerless or not numerals.is_numeral(first[0])


def looks_square(sheet: Sheet) -> bool:
    side = int(_has_row_labels(sheet))
    count = _count(sheet, side)
    if len(sheet.head) > count:
        return False
    rows = [(cells[side:] + [""] * count)[:count] for _, cells in sheet.head]
    digits = [[cell.replace(",", ".") for cell in row] for row in rows]
    top = np.array([numerals.parse(row, ".", sheet.context) for row in digits])
    if not numerals.mostly_numerals([cell for row in rows for cell in row]):
        return False
    whole = len(rows) < HEAD - 1
    return holds_distances(sheet.context, top) if whole else _is_hollow(top)


def _count(sheet: Sheet, side: int) -> int:
    """The number of columns of distances. An empty last column counts if it has a row."""
    widest = max(len(cells) for _, cells in sheet.head) - side
    return max(sheet.width - side, min(widest, len(sheet.head)))


def _has_row_labels(sheet: Sheet) -> bool:
    starts = [cells[0] for _, cells in sheet.head if cells[0].lower() not in _MISSING]
    return sheet.names[:1] == [""] or (bool(starts) and not numerals.mostly_numerals(starts))


def read(sheet: Sheet, labelled: bool) -> Matrix:
    """Converts row by row, since a hundred million cells of text would not fit in memory."""
    context = sheet.context
    side = int(labelled or _has_row_labels(sheet))
    above = _column_labels(sheet, side)
    count = len(above) or _count(sheet, side)
    check_size(context, count)
    mark = decimal_mark(context, [(n, cells[side:]) for n, cells in sheet.head], sheet.doubted)
    labels, rows = {}, []
    for line, cells in sheet.rows():
        if len(cells) < side + count or any(cells[side + count :]):
            found = counted(len(cells) - side, "distance")
            raise context.error(f"the row has {found}, not {count:,}", line)
        if side and (cells[0] in labels or not cells[0]):
            raise context.error(f"the label {shown(cells[0])} is empty or repeated", line)
        labels[cells[0]] = line
        rows.append(distances(context, line, cells[side : side + count], mark))
    if len(rows) != count:
        raise context.error(
            f"a matrix of {counted(count, 'column')} cannot have {counted(len(rows), 'row')}: "
            "the file may be cut short, or need another --kind or --header"
        )
    table = np.array(rows)
    if side and above:
        table = table[:, _column_order(context, labels, above)]
    context.facts.append("ids from the labels" if side or above else "ids are row numbers")
    return matrix(context, table, list(labels) if side else above or None)


def _column_labels(sheet: Sheet, side: int) -> list[str]:
    """The header without its corner cell, which R does not write."""
    labels = list(sheet.names)
    cornerless = len(labels) + 1 == len(sheet.head[0][1]) and any(labels[:1])
    while labels and not labels[-1]:
        labels.pop()
    return labels if cornerless else labels[side:]


def _column_order(context: LoadContext, lines: dict[str, int], above: list[str]) -> list[int]:
    """For each row's label, its column. The header may differ in order and in letter case."""
    fold: Callable[[str], str] = str if set(lines) == set(above) else str.casefold
    column = {fold(label): i for i, label in enumerate(above)}
    order = []
    for label, line in lines.items():
        if fold(label) not in column:
            raise context.error(f"no column has this row's label {shown(label)}", line)
        order.append(column.pop(fold(label)))
    return order
