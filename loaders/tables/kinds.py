"""CSV, TSV and whitespace tables: whether they hold points, places, edges or a matrix."""

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges, matrix, names, points
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.dialect import Sheet, settle_header, split
from navspan.metrics import Graph, Metric

_KIND_OF_SUFFIX = {".edges": "edges", ".edgelist": "edges", ".xy": "points", ".xyz": "points"}
_KIND_OF_OPTION = {
    "source": "edges",
    "target": "edges",
    "weight": "edges",
    "nodes": "edges",
    "lat": "places",
    "lon": "places",
    "columns": "points",
}


def read(text: str, context: LoadContext) -> Metric:
    sheet = split(text, context)
    may_be_matrix = stated_kind(context) in (None, "matrix") and context.option("header") != "no"
    if may_be_matrix and matrix.is_labelled(sheet):
        sheet.take_header()
        return matrix.read(sheet, labelled=True)
    settle_header(sheet)
    return from_sheet(sheet)


def from_sheet(sheet: Sheet) -> Metric:
    """The metric in a sheet whose header is settled."""
    if not sheet.head:
        raise sheet.context.error("there are no points: the table has no rows of data")
    kind = stated_kind(sheet.context)
    if kind is None and not names.is_header(sheet.names) and matrix.looks_square(sheet):
        kind = "matrix"
    if kind == "matrix":
        return matrix.read(sheet, labelled=False)
    table = sheet.table()
    kind = kind or _named_kind(table) or _apparent_kind(table)
    if kind == "places":
        return points.read_places(table)
    return points.read_points(table) if kind == "points" else _read_edges(table)


def stated_kind(context: LoadContext) -> str | None:
    implied = (kind for name, kind in _KIND_OF_OPTION.items() if context.peek(name) is not None)
    return context.option("kind") or next(implied, None)


def _named_kind(table: Table) -> str | None:
    if names.ends(table.header):
        if names.has_axes(table.header) or names.named(table.header, names.LATITUDE):
            raise table.context.error("the header names both edges and coordinates: give --kind")
        return "edges"
    if points.names_degrees(table):
        return "places"
    return "points" if names.has_axes(table.header) else None


def _apparent_kind(table: Table) -> str:
    """Going by the cells: an edge begins with two ids, and a point with at most one."""
    width = len(table.header)
    if kind := _KIND_OF_SUFFIX.get(files.suffix(table.context)):
        return kind
    if width == 3 and names.mentioning(table.header, names.WEIGHT) == [2]:
        return "edges"
    if width < 2 or len(names.named(table.header[:2], [*names.ID, *names.LABEL])) == 1:
        return "points"
    if width <= 3 and not table.is_numeric(0) and not table.is_numeric(1):
        return "edges"
    whole = all(cell.isdigit() for i in (0, 1) for cell in table.kept(table.column(i))[:1000])
    mixed = not set(table.column(0)).isdisjoint(table.column(1)) and not table.is_numeric(0)
    if width <= 4 and (whole or mixed):
        raise table.context.error(
            f"{table.titles([0, 1])} may hold coordinates or the ends of edges: "
            "give --kind points or --kind edges"
        )
    return "points"


def _read_edges(table: Table) -> Graph:
    context = table.context
    first, second = names.ends(table.header) or (0, 1)
    evident = names.ends(table.header) or len(table.header) in (2, 3)
    ends = [
        table.chosen("source", [first] if evident else []),
        table.chosen("target", [second] if evident else []),
    ]
    if ends[0] == ends[1]:
        raise context.error(f"--source and --target are both {table.title(ends[0])}")
    context.facts.append(f"edges from {table.title(ends[0])} to {table.title(ends[1])}")
    weight = edges.weight_column(table, ends)
    if weight is None and not table.declined("weight"):
        weight = _unnamed_weight(table, ends)
    return edges.graph(table, ends, weight, edges.node_file(context), directed=False)


def _unnamed_weight(table: Table, ends: list[int]) -> int | None:
    taken = [*ends, *names.named(table.header, names.ID)]
    spare = [i for i in range(len(table.header)) if i not in taken]
    if not any(table.header):
        return table.only(spare, "weight") if spare else None
    numeric = [i for i in spare if table.is_numeric(i)]
    if not numeric:
        return None
    weight = table.only(numeric, "weight")
    table.context.repairs.append(f"took {table.title(weight)} for the weights (--weight)")
    return weight
