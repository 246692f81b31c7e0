"""TSPLIB: a few keywords, then a section of coordinates or of explicit distances."""

import re

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import matrix, points
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.degrees import check_range
from navspan.loaders.tables.ids import Naming, checked
from navspan.metrics import Matrix, Metric

Lines = list[tuple[int, str]]

_AXES = {
    "EUC_2D": 2,
    "CEIL_2D": 2,
    "ATT": 2,
    "EXACT_2D": 2,
    "FLOOR_2D": 2,
    "EUC_3D": 3,
    "GEO": 2,
    "GEOM": 2,
}
# A triangle by columns is the opposite one by rows. The number is its distance from the diagonal.
_TRIANGLES = {
    "UPPER_ROW": (np.triu, 1),
    "LOWER_COL": (np.triu, 1),
    "UPPER_DIAG_ROW": (np.triu, 0),
    "LOWER_DIAG_COL": (np.triu, 0),
    "LOWER_ROW": (np.tril, -1),
    "UPPER_COL": (np.tril, -1),
    "LOWER_DIAG_ROW": (np.tril, 0),
    "UPPER_DIAG_COL": (np.tril, 0),
}
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:\s*(.*)|(\w+_SECTION|EOF)", re.IGNORECASE)


def read(text: str, context: LoadContext) -> Metric:
    keywords, sections = _parts(text, context)
    for name in "DIMENSION", "EDGE_WEIGHT_TYPE":
        if name not in keywords:
            raise context.error(f"a TSPLIB file needs a line {name}")
    count = context.whole(keywords["DIMENSION"], "DIMENSION")
    kind = keywords["EDGE_WEIGHT_TYPE"]
    context.facts.append(f"TSPLIB {kind}")
    if kind == "EXPLICIT":
        layout = keywords.get("EDGE_WEIGHT_FORMAT", "")
        return _explicit(context, count, layout, sections.get("EDGE_WEIGHT_SECTION", []))
    if kind not in _AXES:
        raise context.error(
            f"the distance type {shown(kind)} is not among {', '.join(_AXES)} and EXPLICIT"
        )
    return _located(context, count, kind, sections.get("NODE_COORD_SECTION", []))


def _parts(text: str, context: LoadContext) -> tuple[dict[str, str], dict[str, Lines]]:
    """Split a file into the values of its keywords and the lines of its sections."""
    keywords: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    section: Lines = []  # lines above the first section are titles, and go nowhere
    for number, line in files.numbered_lines(text):
        found = _KEYWORD.fullmatch(line)
        name = (found[1] or found[3]).upper() if found else ""
        if not found:
            section.append((number, line))
        elif name.endswith("_SECTION"):
            section = sections.setdefault(name, [])
        elif name == "EOF":
            section = []
        else:
            keywords[name] = found[2].upper()
    return keywords, sections


def _located(context: LoadContext, count: int, kind: str, lines: Lines) -> Metric:
    """Read a section of coordinates as points or places."""
    context.check_points(count)
    context.check_promise(count, len(lines), "points")
    header = ["node", "x", "y", "z"][: 1 + _AXES[kind]]
    table = TextTable.of_rows(context, header, ((number, line.split()) for number, line in lines))
    geographic = kind.startswith("GEO")
    values = table.numbers(range(1, len(header)), small=geographic)
    if kind == "GEO":  # DDD.MM: degrees, then minutes
        values = np.trunc(values) + (values - np.trunc(values)) * 100 / 60
    if geographic:
        values = values[:, ::-1]
        check_range(table, values)
    return points.located(table, values, checked(table, Naming(0)), geographic)


def _explicit(context: LoadContext, count: int, layout: str, lines: Lines) -> Matrix:
    """Read a section of distances, which are a full matrix or one of its triangles."""
    matrix.check_size(context, count)
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise context.error(f"{shown(layout)} is not an EDGE_WEIGHT_FORMAT of TSPLIB")
    context.facts.append(layout)
    mark = matrix.decimal_mark(context, [(number, line.split()) for number, line in lines[:200]])
    rows = [matrix.distances(context, number, line.split(), mark) for number, line in lines]
    given = np.ones((count, count), np.bool_)
    if layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        given = triangle(given, offset)
    context.check_promise(int(given.sum()), sum(map(len, rows)), "distances")
    table = np.full((count, count), np.nan)
    table[given] = np.concatenate([[], *rows])
    return matrix.matrix(
        context, table, [str(i + 1) for i in range(count)], context.option("missing") or "none"
    )
