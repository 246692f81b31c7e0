"""Tables of pairs of ids, to be looked up in a metric."""

from collections.abc import Iterator

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CLOSE, MENTIONED, NAMED, Reading, decide
from navspan.loaders.named_points import HEADER_WORDS, own_row_of, row_of
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import established, names, trips
from navspan.loaders.tables.columns import Ends, TextTable
from navspan.loaders.tables.dialect import Sheet
from navspan.loaders.tables.numerals import is_numeral
from navspan.loaders.tables.weights import weight_column, weights
from navspan.metrics import Metric
from navspan.metrics.linked import LinkedMetric
from navspan.support.arrays import (
    Array,
    Edges,
    Rows,
    Weights,
)

#: The starts, the ends and any weights. A side has rows, or else a table of coordinates.
_Pairs = tuple[Array, Array, Weights | None]

_TRIP_WORDS = (
    "id", "no", "nr", "num", "number", "row", "idx", "trip", "pair", "query", "request", "route",
    "order", "job", "od", "ride", "journey", "shipment",
)  # fmt: skip


def read(file: SideFile, metric: Metric, weighted: bool | str) -> tuple[Rows, Rows, Weights | None]:
    """Read the pairs of a table, or the edges of a file of a graph, as rows."""
    *sides, lengths = read_ends(file, metric, weighted)
    with file.context.naming_errors():
        u, v = (x if x.ndim == 1 else metric._nearest_rows(x, metric.geographic)[0] for x in sides)
    return u, v, lengths


def read_ends(file: SideFile, metric: Metric, weighted: bool | str) -> _Pairs:
    """Read the same, but leave the ends that are given by coordinates as those."""
    context = file.context
    if file.format.has_edges:
        graph = context.finish(file.format.read(file.content, context))
        u, v, lengths = _graph_edges(context, graph, metric)
        return u, v, lengths if weighted is True else None
    with file.doubting_encoding():
        found = _table_pairs(file.sheet(strip=False), metric, weighted)
    context.warn(stacklevel=5)
    return found


def _table_pairs(sheet: Sheet, metric: Metric, weighted: bool | str) -> _Pairs:
    """Read the pairs of a table, by their ids or else by the coordinates of both ends."""
    context = sheet.context
    placed = trips.end_columns(sheet.head[0][1])
    if placed or sheet.headed or _starts_with_header(sheet, metric):
        sheet.take_header()
    else:  # what looked like a title is half a pair if it names a point
        halves = [row for row in sheet.titles if any(row_of(x, metric) >= 0 for x in row[1])]
        sheet.head = halves + sheet.head
    if sheet.width < 2:
        raise context.error("each row must hold two ids")
    table = sheet.table()
    if placed and not _has_named_ids(table, metric, placed):
        return *trips.read(table, placed, metric), None
    ends = decide(context, "the pairs", _end_readings(table, metric)) or (0, 1)
    known = _RowOfCell(metric)
    u, v = (_rows(table, column, known) for column in ends)
    weight = _weight_column(table, ends, weighted) if weighted else None
    return u, v, None if weight is None else weights(table, weight)


def _has_named_ids(table: TextTable, metric: Metric, placed: list[trips.Axes]) -> bool:
    """Whether the ends also have named columns of ids, beside those of their coordinates."""
    columns = {*_id_columns(table, metric)}.difference(*placed)
    return any({*ends} <= columns for ends, _ in names.ends(table.header))


def _end_readings(table: TextTable, metric: Metric) -> Iterator[Reading[Ends]]:
    """Score pairs of columns as the two ends: by their names, or else by their position."""
    columns = _id_columns(table, metric)
    plain = established.plain_ends(table.header)
    named = dict(names.ends(table.header))
    if plain:
        named[plain] = NAMED
    clearly_named = {ends: score for ends, score in named.items() if score >= MENTIONED}
    scores = {
        ends: score + NAMED
        for ends, score in clearly_named.items()
        if ends == plain or set(ends) <= set(columns)
    }
    if not clearly_named:
        scores = _by_position(table, columns, metric)
    for ends, score in (scores or named).items():
        title = " and ".join(map(table.title, ends))
        remedy = f"a header that names {title} source and target"
        yield Reading(ends, score, title, {}, established=ends == plain, remedy=remedy)


def _id_columns(table: TextTable, metric: Metric) -> list[int]:
    """Find the columns that mostly hold ids. Aliases count where ids alone make no pair."""
    samples = {i: table.column(i)[:200] for i in table.others()[:20]}
    for find in own_row_of, row_of:
        known = {i: sum(find(x, metric) >= 0 for x in cells) for i, cells in samples.items()}
        columns = [i for i in samples if 2 * known[i] >= len(samples[i])]
        if len(columns) > 1:
            break
    return columns


def _by_position(table: TextTable, columns: list[int], metric: Metric) -> dict[Ends, float]:
    """Score the first two columns of ids, and the next two if the first may number the rows."""
    header = table.header
    if len(columns) < 2:
        return {}
    leading = columns[0], columns[1]
    if len(columns) == 2 or names.key(header[columns[2]]) in (*names.AMOUNT, *names.WEIGHT):
        return {leading: MENTIONED}
    following = columns[1], columns[2]
    first = columns[0]
    profile = table.profile(first)
    if profile.counts and any(row_of(cell, metric) < 0 for cell in profile.values):
        return {following: MENTIONED}
    words = set(names.words(header[first]))
    names_a_trip = bool(words) and words <= set(_TRIP_WORDS)
    if any(header) and (table.is_index(first) or names_a_trip):
        return {following: MENTIONED, leading: MENTIONED - CLOSE if words == {"id"} else 0}
    doubtful = any(header) or table.is_unique(first)  # or else the third column is a weight
    return {leading: MENTIONED, following: MENTIONED - CLOSE if doubtful else 0}


def _graph_edges(context: LoadContext, graph: Metric, metric: Metric) -> Edges:
    """Return the edges of `graph`, with their ends as rows of `metric`."""
    if not isinstance(graph, LinkedMetric):
        raise context.error("it holds no edges")
    u, v, weight = graph.edges()
    ends = np.union1d(u, v)
    row = np.zeros(len(graph), np.int32)
    with context.naming_errors():
        row[ends] = metric.rows(graph.ids[end] for end in ends.tolist())
    return row[u], row[v], weight


def _starts_with_header(sheet: Sheet, metric: Metric) -> bool:
    """Whether the first row names the columns.

    A row that names a point, or holds a number, is a pair even if one of its ids is wrong.
    """
    line, cells = sheet.head[0]
    known = [row_of(cell, metric) >= 0 for cell in cells[:2]]
    if cells == ["", "0", "1"]:  # a data frame without names
        return True
    if any(map(is_numeral, cells)):
        return False
    if any(names.ends(cells)):
        return not all(known) or names.key(cells[0]) == "source"
    if any(known):
        return False
    over_numbers = any(any(map(is_numeral, row)) for _, row in sheet.head[1:2])
    if over_numbers or names.mentioning(cells, HEADER_WORDS):
        return True
    raise sheet.context.error(
        f"no point has the id {shown(cells[0])}; if this row is a header, "
        "name the columns source and target",
        line,
    )


class _RowOfCell(dict[str, int]):
    """The row of each cell, which is looked up once."""

    def __init__(self, metric: Metric) -> None:
        self._metric = metric

    def __missing__(self, cell: str) -> int:
        return self.setdefault(cell, row_of(cell, self._metric))


def _rows(table: TextTable, column: int, known: _RowOfCell) -> Rows:
    cells = table.texts(column)
    rows = np.fromiter(map(known.__getitem__, cells), np.int32, len(cells))
    table.reject(np.flatnonzero(rows < 0), lambda i: f"no point has the id {shown(cells[i])}")
    return rows


def _weight_column(table: TextTable, ends: tuple[int, int], name: bool | str) -> int | None:
    """Find the column of weights: by the header, or else just after the ends."""
    if any(table.header):
        if isinstance(name, str):
            return next(iter(names.named(table.header, [name])), None)
        return weight_column(table, ends)
    after = ends[1] + 1
    return after if after < len(table.header) and table.profile(after).numeric else None
