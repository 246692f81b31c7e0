"""CSV, TSV and whitespace tables: whether they hold points, places, edges or a matrix."""

from dataclasses import replace

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.evidence import CLEAR, Reading, decide
from navspan.loaders.tables import edges, matrix, names, points
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.dialect import Sheet, settle_header, split
from navspan.metrics import Metric

NUMBERS = 4  # the score of points in a table that says nothing
_KIND_OF_SUFFIX = {".edges": "edges", ".edgelist": "edges", ".xy": "points", ".xyz": "points"}
_KIND_OF_OPTION = {
    **dict.fromkeys(("source", "target", "weight", "nodes"), "edges"),
    **dict.fromkeys(("lat", "lon"), "places"),
    "columns": "points",
}


def read(text: str, context: LoadContext) -> Metric:
    return from_sheet(split(text, context))


def from_sheet(sheet: Sheet) -> Metric:
    """A matrix is decided on first, since it alone has labels where others have a header."""
    context, kind = sheet.context, stated_kind(sheet.context)
    if kind in (None, "matrix") and (found := _matrix_layout(sheet, kind is not None)):
        return matrix.read(*found)
    settle_header(sheet)
    if not sheet.head:
        raise context.error("there are no points: the table has no rows of data")
    table = sheet.table()
    kind = kind or decide(context, "the table's kind", _kind_readings(table))
    if kind == "places":
        return points.read_places(table)
    return points.read_points(table) if kind == "points" else edges.read_edges(table)


def stated_kind(context: LoadContext) -> str | None:
    implied = (kind for name, kind in _KIND_OF_OPTION.items() if context.peek(name) is not None)
    return context.option("kind") or next(implied, None)


def _matrix_layout(sheet: Sheet, stated: bool) -> tuple[Sheet, matrix.Layout] | None:
    if len(sheet.titles) == 1 and [len(cells) for _, cells in sheet.head[:2]] == [2, 3]:
        sheet = replace(sheet, head=[*sheet.titles, *sheet.head])  # a triangle's first label
    readings: list[Reading[matrix.Layout | None]] = [
        Reading(*each) for each in matrix.layouts(sheet)
    ]
    if stated:
        readings.append(Reading(matrix.Layout(int(sheet.has_names), 0), 0.5, "", ""))
        readings = (
            [max(readings, key=lambda x: x.score)]
            if max(x.score for x in readings) < NUMBERS
            else readings
        )
    else:
        named = sheet.context.peek("header") != "no" and _has_known_names(sheet.head[0][1])
        readings.append(Reading(None, 15 if named else NUMBERS, "points", "--kind points"))
    layout = decide(sheet.context, "the table's kind", readings, line=sheet.head[0][0])
    return None if layout is None else (sheet, layout)


def _has_known_names(cells: list[str]) -> bool:
    weighed = len(cells) < 10 and names.mentioning(cells[1:], names.WEIGHT)
    return names.is_header(cells) or bool(weighed)


def _kind_readings(table: Table) -> list[Reading[str]]:
    context, header = table.context, table.header
    places = points.places_score(table)
    scores = {
        "edges": max((each.score for each in edges.end_readings(table)), default=0),
        "places": places,
        "points": NUMBERS if places == 10 or not names.has_axes(header) else 10,
    }
    if scores["edges"] > 4 and places == 7:  # such as from_lat, beside the ends
        scores["edges"] = 10
    if (
        scores["edges"] == NUMBERS
        and not all(map(str.isdigit, table.column(0)[:1]))
        and table.profile(0).whole
    ):
        scores["edges"] -= 1  # whole numbers that are written as floats
    if kind := _KIND_OF_SUFFIX.get(files.suffix(context)):
        scores[kind] = max(scores[kind], NUMBERS + CLEAR)
    readings = [Reading(kind, score, kind, f"--kind {kind}") for kind, score in scores.items()]
    if len(header) == 1 and matrix.from_condensed(table.peek_numbers([0])[:, 0]) is not None:
        readings.append(Reading("matrix", NUMBERS - 1, "a condensed matrix", "--kind matrix"))
    return readings
