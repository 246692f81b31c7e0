"""Tables of pairs of ids, to be looked up in a metric."""

import numpy as np

from navspan.errors import UnknownName
from navspan.loaders import files, names, network
from navspan.loaders.formulas import unguarded
from navspan.loaders.numerals import is_numeral
from navspan.loaders.reading import Reading, shown
from navspan.loaders.sheet import Sheet, split
from navspan.loaders.table import Table
from navspan.metrics import Metric
from navspan.support.arrays import Array


def read(reading: Reading, metric: Metric, weighted: bool) -> tuple[Array, Array, Array | None]:
    sheet = split(files.read_text(reading), reading, strip=False)
    if _starts_with_header(sheet, metric):
        sheet.take_header()
    if sheet.width < 2:
        raise reading.error("each row must hold two ids", sheet.head[0][0] if sheet.head else None)
    table = sheet.table()
    ends = names.ends(table.header) or (0, 1)
    u, v = (_rows(table, column, metric) for column in ends)
    weight = _weight_column(table, ends) if weighted else None
    return u, v, None if weight is None else table.numbers([weight], least=0)[:, 0]


def _row(cell: str, metric: Metric) -> int:
    """The row of the id in this cell, or -1."""
    try:
        return metric.row(cell)
    except UnknownName:
        simpler = unguarded(cell) if cell.startswith("'") else cell
        simpler = cell.strip() if simpler == cell else simpler
        return -1 if simpler == cell else _row(simpler, metric)


def _starts_with_header(sheet: Sheet, metric: Metric) -> bool:
    """A row that names a point, or holds a number, is a pair even if one of its ids is wrong."""
    first = [cell.strip() for cell in sheet.head[0][1]]
    known = [_row(cell, metric) >= 0 for cell in sheet.head[0][1][:2]]
    if any(map(is_numeral, first)):
        return False
    if names.ends(first):
        return not all(known) or names.key(first[0]) == "source"
    if any(known):
        return False
    if not names.mentioning(first, (*names.ID, *names.LABEL, *names.WEIGHT, "a", "from", "source")):
        raise sheet.reading.error(
            f"no point has the id {shown(first[0])}; if this row is a header, "
            "name the columns source and target",
            sheet.head[0][0],
        )
    return True


def _rows(table: Table, column: int, metric: Metric) -> Array:
    cells = table.texts(column)
    row = {cell: _row(cell, metric) for cell in set(cells)}
    rows = np.fromiter(map(row.__getitem__, cells), np.int32, len(cells))
    table.reject(np.flatnonzero(rows < 0), lambda i: f"no point has the id {shown(cells[i])}")
    return rows


def _weight_column(table: Table, ends: tuple[int, int]) -> int | None:
    if any(table.header):
        return network.weight_column(table, ends)
    return 2 if len(table.header) > 2 and table.is_numeric(2) else None
