"""CSV, TSV and whitespace tables: whether they hold points, places, edges or a matrix."""

from dataclasses import replace
from typing import Any

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.evidence import (
    CERTAIN,
    CLEAR,
    CLOSE,
    MENTIONED,
    NAMED,
    PLAUSIBLE,
    Reading,
    decide,
)
from navspan.loaders.tables import edges, established, matrix, names, points, probes, texts
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.dialect import Sheet, has_header_names, settle_header, split
from navspan.loaders.tables.numerals import is_numeral
from navspan.metrics import Metric

_KNOWN_NAMES = (NAMED + CERTAIN) / 2  # outweighs any numbers, but not a matrix's own labels
_KIND_OF_SUFFIX = {".edges": "edges", ".edgelist": "edges", ".xy": "points", ".xyz": "points"}
_KIND_OF_OPTION = {
    **dict.fromkeys(("source", "target", "weight", "nodes"), "edges"),
    **dict.fromkeys(("lat", "lon"), "places"),
    **dict.fromkeys(("columns", "distance"), "points"),
}


def read(text: str, context: LoadContext) -> Metric:
    if context.wants_texts:
        return texts.read(text, context)
    return from_sheet(split(text, context))


def from_sheet(sheet: Sheet) -> Metric:
    """Decide what a sheet holds, and read it.

    A matrix is decided on first, since it alone has labels where others have a header.
    """
    context = sheet.context
    if context.wants_texts:
        return texts.from_sheet(sheet)
    kind = stated_kind(context)
    listed = any(map(context.peek, ("source", "target", "weight")))
    if kind in (None, "matrix") and not listed:
        found = _matrix_layout(sheet, stated=kind is not None)
        if found:
            return matrix.read(*found)
    settle_header(sheet)
    if not sheet.head:
        raise context.error("there are no points: the table has no rows of data")
    table = sheet.table()
    kind = kind or decide(context, "the table's kind", _kind_readings(table))
    context.guess(kind=kind)
    if kind == "edges" and probes.wants_matrix(context):
        context.guess(kind="matrix")
    if kind == "places":
        return points.read_places(table)
    return points.read_points(table) if kind == "points" else edges.read_edges(table)


def stated_kind(context: LoadContext) -> str | None:
    """Return the kind that --kind states, or that another option implies."""
    implied = (kind for name, kind in _KIND_OF_OPTION.items() if context.peek(name) is not None)
    return context.option("kind") or next(implied, None)


def _matrix_layout(sheet: Sheet, stated: bool) -> tuple[Sheet, matrix.LabelLayout] | None:
    """Find where the labels of a matrix are, or return None if the sheet holds no matrix.

    The sheet is returned too, since a row that looked like a title may belong to it. If the kind is
    `stated`, weak evidence is enough.
    """
    if len(sheet.titles) == 1 and [len(cells) for _, cells in sheet.head[:2]] == [2, 3]:
        sheet = replace(sheet, head=[*sheet.titles, *sheet.head])  # a triangle's first label
    readings: list[Reading[Any]] = list(matrix.layouts(sheet))
    if not stated:
        named = sheet.context.peek("header") != "no" and _has_known_names(sheet.head[0][1])
        readings.append(
            Reading(None, _KNOWN_NAMES if named else PLAUSIBLE, "points", {"kind": "points"})
        )
    elif all(reading.score < PLAUSIBLE for reading in readings):
        if _lists_pairs(sheet):
            return None
        best = max(readings, key=lambda reading: reading.score, default=None)
        return sheet, best.value if best and best.score else matrix.LabelLayout(
            int(sheet.has_names), 0
        )
    layout = decide(sheet.context, "the table's kind", readings, line=sheet.head[0][0])
    return None if layout is None else (sheet, layout)


def _lists_pairs(sheet: Sheet) -> bool:
    """Whether it is a matrix in the long form: a row for each measurement."""
    first, last = sheet.head[0][1], sheet.head[-1][1]
    unlabelled = len(last) == 3 and not any(map(is_numeral, last[:2])) and is_numeral(last[2])
    return any(names.ends(first)) or unlabelled


def _has_known_names(cells: list[str]) -> bool:
    """Whether a first row has the names of ends, of coordinates or of a weight."""
    weighed = len(cells) < 10 and names.mentioning(cells[1:], names.WEIGHT)
    return has_header_names(cells) or bool(weighed)


def _kind_readings(table: TextTable) -> list[Reading[str]]:
    """Score the table as edges, as places, as points, and as a condensed matrix."""
    header = table.header
    places = points.places_score(table)
    ends = max(edges.end_readings(table), key=lambda x: (x.established, x.score), default=None)
    scores = {
        "edges": ends.score if ends else 0,
        "places": places,
        "points": NAMED if names.has_axes(header) and places != NAMED else PLAUSIBLE,
    }
    named = established.named_kind(table, ends, places)
    if named == "edges" and places == MENTIONED:  # such as from_lat, beside the ends
        scores["edges"] = NAMED
    if scores["edges"] == PLAUSIBLE and _has_whole_floats(table) and not named:
        scores["edges"] -= CLOSE
    if kind := _KIND_OF_SUFFIX.get(files.suffix(table.context)):
        scores[kind] = max(scores[kind], PLAUSIBLE + CLEAR)
    readings = [
        Reading(kind, score, kind, {"kind": kind}, established=kind == named)
        for kind, score in scores.items()
    ]
    if len(header) == 1 and matrix.from_condensed(table.peek_numbers([0])[:, 0]) is not None:
        readings.append(
            Reading("matrix", PLAUSIBLE - CLOSE, "a condensed matrix", {"kind": "matrix"})
        )
    return readings


def _has_whole_floats(table: TextTable) -> bool:
    """Whether the first column has whole numbers that are written like 3.0."""
    return table.profile(0).whole and not table.column(0)[0].isdigit()
