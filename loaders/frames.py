"""Data frames of pandas, GeoPandas and Polars. They are known by their methods, not imported."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from navspan.geometry.crs import is_in_degrees
from navspan.loaders.context import LoadContext
from navspan.loaders.evidence import MENTIONED
from navspan.loaders.formats import geojson
from navspan.loaders.options import Options
from navspan.loaders.tables import edges, kinds, matrix, names, points, records
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.dialect import Sheet
from navspan.loaders.tables.ids import Naming, find_ids
from navspan.loaders.tables.labels import name_column
from navspan.loaders.tables.shapes import Shapes, name_the_junctions
from navspan.loaders.tables.vertices import Vertices, key_column, listed
from navspan.metrics import GeoPoints, Metric
from navspan.metrics.entries import labelled
from navspan.metrics.positions import inner_points, is_shape
from navspan.support.arrays import as_floats


def is_frame(value: Any) -> bool:
    return any(hasattr(type(value), method) for method in ("itertuples", "iter_rows", "to_crs"))


def as_frame(value: Any) -> Any:
    """Return a frame as it is, and a GeoSeries as a frame of one column."""
    if hasattr(value, "columns"):
        return value
    if not hasattr(value, "to_frame"):  # the values of a GeoSeries
        from geopandas import GeoSeries

        value = GeoSeries(value)
    return value.to_frame("geometry").set_geometry("geometry")


def has_geometry(frame: Any) -> bool:
    return bool(getattr(frame, "active_geometry_name", None))


def header_of(frame: Any) -> list[str]:
    """Return the names of the index and of the columns, with the geometry under that word."""
    index = [name for name in frame.index.names if name] if hasattr(frame, "index") else []
    header = [str(name) for name in (*index, *frame.columns)]
    return [*header, "geometry"] if has_geometry(frame) else header


def read(frame: Any, context: LoadContext) -> Metric:
    """Read a frame as its CSV or its GeoJSON would be read."""
    context.unit = "row"
    frame = as_frame(frame)
    context.frame = frame
    if context.peek("distance"):
        return _items(frame, context)
    if context.peek("kind") in (None, "matrix") and _is_labelled_square(frame):
        with context.naming_errors():
            values, ids = labelled(frame, None)
        return matrix.matrix(context, values, list(map(str, ids or ())))
    if not has_geometry(frame):
        return kinds.from_sheet(sheet_of(frame, context))
    context.crs = frame.crs
    if (graph := _graph_by_ends(frame, context)) is not None:
        return graph
    return _from_geometry(_with_index(frame), context)


def _items(frame: Any, context: LoadContext) -> Metric:
    """Read the texts or vectors of a frame. One column may hold a whole vector in each cell."""
    holders = [name for name in frame.columns if any(map(np.ndim, islice(frame[name], 1)))]
    if given := context.peek("columns"):
        holders = [name for name in holders if str(name) == given]
    if not holders or context.wants_texts:
        return kinds.from_sheet(sheet_of(frame, context))
    if len(holders) > 1:
        raise context.error(f"say with --columns which vectors to use, of {holders}")
    context.option("columns")
    context.facts.append(f"vectors from {holders[0]!r}")
    with context.naming_errors():
        vectors = as_floats(list(frame[holders[0]]), "the vectors")
    sheet = sheet_of(frame, context)
    if sheet.headed:
        sheet.take_header()
    table = sheet.table()
    naming = find_ids(table, table.called(str(holders[0])))
    return points.located(table, vectors, naming, geographic=False)


def sheet_of(frame: Any, context: LoadContext) -> Sheet:
    """Return the cells of a frame, without its geometry or an index that only numbers the rows."""
    if hasattr(type(frame), "iter_rows"):
        unnamed = frame.columns == [f"column_{i}" for i in range(frame.width)]
        return records.sheet(context, None if unnamed else frame.columns, frame.iter_rows())
    has_plain_index = not any(frame.index.names)
    frame = _flat(frame)
    header = ["" if name == "index" and has_plain_index else str(name) for name in frame.columns]
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    unnamed = list(frame.columns) == list(range(len(header)))
    return records.sheet(context, None if unnamed else header, rows)


def _flat(frame: Any) -> Any:
    """Return a frame of pandas with the columns that its sheet has."""
    if has_geometry(frame):
        frame = frame.drop(columns=frame.active_geometry_name)
    return _with_index(frame)


def row_names(frame: Any, used: Sequence[int] = ()) -> list[Any]:
    """Return the column that names the rows, with its own types, or else the index.

    The `used` columns of the frame's sheet do not count.
    """
    column = _name_column(frame, used)
    return index_of(frame) if column is None else _values(frame, column)


def _values(frame: Any, column: int) -> list[Any]:
    """Return a column of the frame's sheet, with its own types."""
    return (_flat(frame).iloc[:, column] if hasattr(frame, "index") else frame[:, column]).to_list()


def _name_column(frame: Any, used: Sequence[int] = ()) -> int | None:
    """Find the column of the frame's sheet that names the rows. Coordinates name none."""
    sheet = sheet_of(frame, LoadContext("", Options()))
    (_, header), *rows = sheet.rows()
    if not (sheet.headed and header and rows):
        return None
    is_pandas = hasattr(frame, "index")
    indexed = len(_with_index(frame).columns) - len(frame.columns) if is_pandas else 0
    first_row = _flat(frame.head(1)).iloc[0] if is_pandas else frame.row(0)
    placing = [
        i
        for i, (name, value) in enumerate(zip(header, first_row, strict=True))
        if names_coordinates([name]) or is_shape(value) or isinstance(value, list | np.ndarray)
    ]
    return name_column(header, rows, [*used, *placing], indexed)


def index_of(frame: Any) -> list[Any]:
    """Return the values of the index. A frame of Polars has only row numbers."""
    return frame.index.to_list() if hasattr(frame, "index") else list(range(len(frame)))


def names_coordinates(header: list[str]) -> bool:
    """Whether these names of columns say that they hold coordinates."""
    one_column = names.mentioning(header, [*names.POSITION, "wkt", "geometry"])
    return names.has_degrees(header) or names.has_axes(header) or bool(one_column)


def vertices(frame: Any, context: LoadContext, origin: str) -> Vertices:
    """Read a frame of nodes, whose integer ids stay integers.

    Its geometry counts before its columns, and is converted to the crs of the edges.
    """
    own = context.companion(origin)
    own.unit = "row"
    frame = as_frame(frame)
    if hasattr(frame, "index") and _with_index(frame) is frame:
        frame = _indexed_by_ids(frame)
    sheet = sheet_of(frame, own)
    if not sheet.headed:
        raise own.error("its columns need names, such as id, x and y")
    sheet.take_header()
    table = sheet.table()
    key = key_column(table)
    if has_geometry(frame):
        context.crs = context.crs or frame.crs
        with own.naming_errors():
            at = inner_points(
                list(frame.geometry), table.column(key), frame.crs or context.crs, context.crs
            )
        found = listed(table, key, Naming(key), origin, coordinates=at)
        found = found._replace(geographic=is_in_degrees(context.crs))
    else:
        globe = names.has_axes(table.header) and is_in_degrees(context.crs)
        found = listed(table, key, Naming(key), origin, globe=globe)
    values = _values(frame, key)
    ids = [values[line - 1] for line in table.kept(table.lines)]
    return found._replace(ids=ids) if all(type(x) is int for x in ids) else found


def _indexed_by_ids(nodes: Any) -> Any:
    """Prepare nodes whose index has no name, so that their sheet has a column of ids.

    The ids are in a column that is called so, or else in the first column if that names the rows,
    or else in the index.
    """
    header = header_of(nodes)
    if names.named(header, names.ID) or (column := _name_column(nodes)) == 0:
        return nodes
    if column is not None and names.score(str(name := _flat(nodes).columns[column]), names.ID):
        return nodes.set_index(name)
    return nodes.rename_axis("id")


def _with_index(frame: Any) -> Any:
    """Make columns of the index, unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        return frame.reset_index(allow_duplicates=True)
    return frame


def _is_labelled_square(frame: Any) -> bool:
    """Whether the rows and the columns have the same labels, other than their mere numbers."""
    if not hasattr(frame, "index") or len(frame.index) != len(frame.columns):
        return False
    side, top = list(map(str, frame.index)), list(map(str, frame.columns))
    numbered = side == top == list(map(str, range(len(side))))
    return sorted(side) == sorted(top) and len(side) > 1 and not numbered


def _graph_by_ends(frame: Any, context: LoadContext) -> Metric | None:
    """Read a frame with geometry as a table of edges, if two of its columns really name ends."""
    is_told = bool(context.peek("source") or context.peek("target"))
    if not len(frame) or not (is_told or any(names.ends(header_of(frame)))):
        return None
    sheet = sheet_of(frame, context)
    sheet.take_header()
    table = sheet.table()
    shapes = _shapes(frame, context)
    if is_told:
        return edges.read_edges(table, shapes)
    readings = [x for x in edges.end_readings(table) if _are_ends(table, x.value, x.score, shapes)]
    if not readings:
        return None
    context.guess(kind="edges")
    return edges.read_edges(table, shapes, readings)


def _are_ends(table: TextTable, ends: edges.Ends, score: float, shapes: Shapes | None) -> bool:
    """Whether two columns of a frame with geometry are the ends of edges."""
    if shapes is not None and (agree := name_the_junctions(table, ends, shapes)) is not None:
        return agree
    kind = table.context.peek("kind")
    if kind in ("points", "places"):
        return False
    is_named = score >= MENTIONED
    recur = table.share_ids(ends)
    if shapes is not None or kind is not None:  # the rows are edges in any case
        return is_named or recur
    # Rows with a point may be shops with opening hours, so names alone are not enough.
    is_weighed = bool(names.mentioning(table.header, [*names.WEIGHT, *names.DURATION]))
    return is_named and (is_weighed or recur)


def _shapes(frame: Any, context: LoadContext) -> Shapes | None:
    """Measure the lines of a frame. The result is None if it has none."""
    import shapely

    is_line = frame.geometry.geom_type.isin(["LineString", "MultiLineString"]).to_numpy()
    lines = np.where(is_line, frame.geometry.to_numpy(), None)
    parts, row_of_part = shapely.get_parts(lines, return_index=True)
    at, part = shapely.get_coordinates(parts, return_index=True)
    if not len(at):
        return None
    row = row_of_part[part]
    geographic = frame.crs is not None and frame.crs.is_geographic
    steps = np.flatnonzero(part[1:] == part[:-1])
    if geographic:
        with context.naming_errors():
            spans = GeoPoints(at[:, 1], at[:, 0]).distances(steps, steps + 1)
    else:
        spans = np.hypot(*(at[steps + 1] - at[steps]).T)
    drawn, start, size = np.unique(row, return_index=True, return_counts=True)
    first, last = np.full((2, len(frame), 2), np.nan)
    first[drawn], last[drawn] = at[start], at[start + size - 1]
    length = np.full(len(frame), np.nan)
    length[drawn] = np.bincount(row[steps], spans, len(frame))[drawn]
    return Shapes(first, last, length, geographic, list(lines))


def _from_geometry(frame: Any, context: LoadContext) -> Metric:
    """Read a frame with geometry through its GeoJSON."""
    text = frame.to_json(drop_id=True, default=str)
    features = geojson.features_of(geojson.parsed(text, context), context)
    kind, crs = context.peek("kind"), frame.crs
    geographic = kind == "places" or (kind != "points" and crs is not None and crs.is_geographic)
    if not geographic and kind is None and (crs is None or "Pseudo-Mercator" in crs.name):
        doubt = "has no crs" if crs is None else f"is in {crs.name}, which distorts lengths"
        note = f"the frame {doubt}; took x and y in a plane (see its set_crs and to_crs)"
        context.doubt(note, kind="points")
    return geojson.from_features(features, geographic, context)
