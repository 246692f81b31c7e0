"""Tables of pairs of ids, to be looked up in a metric."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CLOSE, MENTIONED, NAMED, Reading, decide
from navspan.loaders.named_points import HEADER_WORDS, own_row_of, row_of
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import established, names, trips
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.dialect import Sheet
from navspan.loaders.tables.numerals import is_numeral
from navspan.loaders.tables.weights import weight_column, weights
from navspan.metrics import Metric
from navspan.metrics.linked import LinkedMetric
from navspan.support.arrays import (
    Edges,
    Rows,
    Weights,
)

_TRIP_WORDS = (
    *("id", "no", "nr", "num", "number", "row", "idx", "trip", "pair", "query", "request", "route"),
    *("order", "job", "od", "ride", "journey", "shipment"),
)


def read(file: SideFile, metric: Metric, weighted: bool | str) -> tuple[Rows, Rows, Weights | None]:
    context = file.context
    if file.format.has_edges:
        graph = context.finish(file.format.read(file.content, context))
        u, v, lengths = _graph_edges(context, graph, metric)
        return u, v, lengths if weighted is True else None
    with file.doubting_encoding():
        found = _table_pairs(file.sheet(strip=False), metric, weighted)
    context.warn(stacklevel=4)
    return found


def _table_pairs(
    sheet: Sheet, metric: Metric, weighted: bool | str
) -> tuple[Rows, Rows, Weights | None]:
    context, placed = sheet.context, trips.end_columns(sheet.head[0][1])
    if placed or _starts_with_header(sheet, metric):
        sheet.take_header()
    else:  # what looked like a title is half a pair if it names a point
        sheet.head[:0] = [
            row for row in sheet.titles if any(row_of(c, metric) >= 0 for c in row[1])
        ]
    if sheet.width < 2:
        raise context.error("each row must hold two ids")
    table = sheet.table()
    if placed and not _has_named_ids(table, metric, placed):
        return *trips.read(table, placed, metric), None
    ends = decide(context, "the pairs", _end_readings(table, metric)) or (0, 1)
    known = _Known(metric)
    u, v = (_rows(table, column, known) for column in ends)
    weight = _weight_column(table, ends, weighted) if weighted else None
    return u, v, None if weight is None else weights(table, weight)


def _has_named_ids(table: TextTable, metric: Metric, placed: list[trips.Axes]) -> bool:
    """Beside the coordinates of trips may stand the ids of their ends."""
    columns = {*_id_columns(table, metric)}.difference(*placed)
    return any({*ends} <= columns for ends, _ in names.ends(table.header))


def _end_readings(table: TextTable, metric: Metric) -> Iterator[Reading[tuple[int, int]]]:
    """By name, or else two successive columns of known ids, of which a trip's number is none."""
    header, columns = table.header, _id_columns(table, metric)
    plain = established.plain_ends(header)
    named = dict(names.ends(header)) | ({plain: NAMED} if plain else {})
    scores = {
        ends: x + NAMED for ends, x in named.items() if {*ends} <= {*columns} and x >= MENTIONED
    }
    if plain:
        scores[plain] = NAMED + NAMED
    if not scores and not any(x >= MENTIONED for x in named.values()):
        scores = _by_place(table, columns, metric)
    for ends, score in (scores or named).items():
        title = " and ".join(map(table.title, ends))
        remedy = f"a header that names {title} source and target"
        yield Reading(ends, score, title, {}, ends == plain, remedy)


def _id_columns(table: TextTable, metric: Metric) -> list[int]:
    """Those that mostly hold ids. Aliases count where ids alone make no pair."""
    samples = {i: table.column(i)[:200] for i in table.others()[:20]}
    for find in own_row_of, row_of:
        known = {i: sum(find(x, metric) >= 0 for x in cells) for i, cells in samples.items()}
        if len(columns := [i for i in samples if 2 * known[i] >= len(samples[i])]) > 1:
            break
    return columns


def _by_place(table: TextTable, columns: list[int], metric: Metric) -> dict[tuple[int, int], float]:
    """The first two. The next two are a rival if the first may only number the rows."""
    header, pairs = table.header, list(pairwise(columns))
    if len(pairs) < 2 or names.key(header[columns[2]]) in (*names.AMOUNT, *names.WEIGHT):
        return dict.fromkeys(pairs[:1], MENTIONED)
    first, words = columns[0], {*names.words(header[columns[0]])}
    if table.profile(first).counts and any(
        row_of(x, metric) < 0 for x in table.profile(first).values
    ):
        return {pairs[1]: MENTIONED}
    if any(header) and (table.is_index(first) or (words and words <= {*_TRIP_WORDS})):
        return {pairs[1]: MENTIONED, pairs[0]: MENTIONED - CLOSE if words == {"id"} else 0}
    doubtful = any(header) or table.is_unique(first)  # or else the third column is a weight
    return {pairs[0]: MENTIONED, pairs[1]: MENTIONED - CLOSE if doubtful else 0}


def _graph_edges(context: LoadContext, graph: Metric, metric: Metric) -> Edges:
    if not isinstance(graph, LinkedMetric):
        raise context.error("it holds no edges")
    u, v, weight = graph.edges()
    ends, row = np.union1d(u, v), np.zeros(len(graph), np.int32)
    with context.naming_errors():
        row[ends] = metric.rows(graph.ids[end] for end in ends.tolist())
    return row[u], row[v], weight


def _starts_with_header(sheet: Sheet, metric: Metric) -> bool:
    """A row that names a point, or holds a number, is a pair even if one of its ids is wrong."""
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


class _Known(dict[str, int]):
    """The row of each cell, which is looked up once."""

    def __init__(self, metric: Metric) -> None:
        self._metric = metric

    def __missing__(self, cell: str) -> int:
        return self.setdefault(cell, row_of(cell, self._metric))


def _rows(table: TextTable, column: int, known: _Known) -> Rows:
    cells = table.texts(column)
    rows = np.fromiter(map(known.__getitem__, cells), np.int32, len(cells))
    table.reject(np.flatnonzero(rows < 0), lambda i: f"no point has the id {shown(cells[i])}")
    return rows


def _weight_column(table: TextTable, ends: tuple[int, int], name: bool | str) -> int | None:
    if any(table.header):
        if isinstance(name, str):
            return next(iter(names.named(table.header, [name])), None)
        return weight_column(table, ends)
    after = ends[1] + 1
    return after if after < len(table.header) and table.profile(after).numeric else None
