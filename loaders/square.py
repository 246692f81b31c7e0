"""Distance matrices: telling them from points, and reading them from a sheet."""

from collections.abc import Sequence

import numpy as np

from navspan.loaders import numerals
from navspan.loaders.reading import Reading, counted, shown
from navspan.loaders.sheet import HEAD, Sheet
from navspan.metrics import Matrix
from navspan.support.arrays import Array
from navspan.support.limits import check_table

_MISSING = ("", "-", "na", "n/a", "nan", "null", "inf", "infinity")


class _Quiet(Matrix):
    """Keeps its list of repairs, which a Matrix turns into a warning of its own."""

    def _closed(self, rule: str, repairs: list[str]) -> Array:
        table = super()._closed(rule, repairs)
        self.repairs = repairs.copy()
        repairs.clear()
        return table


def matrix(reading: Reading, distances: Array, ids: Sequence[str] | None) -> Matrix:
    with reading.naming_errors():
        quiet = _Quiet(
            distances,
            ids,
            asymmetric=reading.option("asymmetric") or "mean",
            triangle=reading.option("triangle") or "repair",
            max_points=reading.option("max_points"),
        )
    reading.repairs += quiet.repairs
    return Matrix._restore(quiet.ids, quiet._arrays(), geographic=False)


def check_size(reading: Reading, count: int) -> None:
    with reading.naming_errors():
        check_table(count, reading.option("max_points"), "a matrix", "give points or a graph")


def distances(reading: Reading, line: int, cells: Sequence[str], mark: str) -> Array:
    """One line of a matrix, with NaN or infinity for a missing link."""
    values = numerals.parse(cells, mark, reading)
    for i in np.flatnonzero(~((values >= 0) & (values <= numerals.LARGEST))).tolist():
        if cells[i].lower() not in _MISSING:
            raise reading.error(f"the distance {numerals.fault(cells[i], values[i])}", line)
    return values


def holds_distances(reading: Reading, top: Array, count: int) -> bool:
    """Whether a table of `count` rows that begins with `top` is a matrix, and not points."""
    width = top.shape[1]
    if count > width or count < 2:
        return False
    hollow = 2 * np.count_nonzero(np.nan_to_num(top.diagonal())) < len(top)
    if width > 3 and hollow:
        return True
    if count < width or (width <= 3 and not hollow):
        return False
    if hollow and np.allclose(top, top.T, rtol=0.5, atol=0):
        return True
    if hollow and np.isnan(top).any():
        return True
    raise reading.error(
        f"{count:,} rows of {count:,} numbers may be points or distances: say which with --kind"
    )


def is_labelled(sheet: Sheet) -> bool:
    """Whether the first row lists the labels with which the other rows begin."""
    first, *body = (cells for _, cells in sheet.head)
    starts = {cells[0] for cells in body}
    if len(body) < 2 or len(starts) < len(body) or len(body) > len(first):
        return False
    cornerless = len(body[0]) == len(first) + 1
    if cornerless:
        return starts <= set(first)
    return not numerals.is_numeral(first[0]) and starts <= set(first[1:])


def looks_square(sheet: Sheet) -> bool:
    side = int(_has_row_labels(sheet))
    width = sheet.width
    if len(sheet.head) > width - side or any(len(cells) < width for _, cells in sheet.head):
        return False
    rows = [cells[side:width] for _, cells in sheet.head]
    if not all(map(numerals.mostly_numerals, rows)):
        return False
    digits = [[cell.replace(",", ".") for cell in row] for row in rows]
    top = np.array([numerals.parse(row, ".", sheet.reading) for row in digits])
    if len(rows) < HEAD - 1:
        return bool(rows) and holds_distances(sheet.reading, top, len(rows))
    return 2 * np.count_nonzero(np.nan_to_num(top.diagonal())) < len(rows)


def _has_row_labels(sheet: Sheet) -> bool:
    starts = [cells[0] for _, cells in sheet.head if cells[0].lower() not in _MISSING]
    return bool(starts) and not numerals.mostly_numerals(starts)


def read(sheet: Sheet, labelled: bool) -> Matrix:
    """Converts row by row, since a hundred million cells of text would not fit in memory."""
    reading = sheet.reading
    side = int(labelled or _has_row_labels(sheet) or sheet.names[:1] == [""])
    above = _column_labels(sheet, side)
    count = len(above) or sheet.width - side
    check_size(reading, count)
    sample = [cell for _, cells in sheet.head for cell in cells[side:]]
    mark = numerals.decimal_mark(sample, reading, sheet.doubted)
    labels, rows = {}, []
    for line, cells in sheet.rows():
        if len(cells) < side + count or any(cells[side + count :]):
            found = counted(len(cells) - side, "distance")
            raise reading.error(f"the row has {found}, not {count:,}", line)
        if side and (cells[0] in labels or not cells[0]):
            raise reading.error(f"the label {shown(cells[0])} is empty or repeated", line)
        labels[cells[0]] = line
        rows.append(distances(reading, line, cells[side : side + count], mark))
    if len(rows) != count:
        raise reading.error(
            f"a matrix of {counted(count, 'column')} cannot have {counted(len(rows), 'row')}: "
            "the file may be cut short, or need another --kind or --header"
        )
    if side and above:
        rows = [rows[i] for i in _row_order(reading, labels, above)]
    reading.facts.append("ids from the labels" if side or above else "ids are row numbers")
    return matrix(reading, np.array(rows), above or (list(labels) if side else None))


def _column_labels(sheet: Sheet, side: int) -> list[str]:
    labels = list(sheet.names)
    while labels and not labels[-1]:
        labels.pop()
    cornerless = bool(labels) and any(cells[0] == labels[0] for _, cells in sheet.head)
    return labels if cornerless else labels[side:]


def _row_order(reading: Reading, lines: dict[str, int], above: list[str]) -> list[int]:
    known = set(above)
    for label, line in lines.items():
        if label not in known:
            raise reading.error(f"no column has this row's label {shown(label)}", line)
    position = {label: i for i, label in enumerate(lines)}
    return [position[label] for label in above]
