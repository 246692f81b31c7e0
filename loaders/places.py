"""A file or a data frame that names some points of a metric, by ids or by coordinates."""

from typing import Any, NamedTuple

from navspan.errors import InputError
from navspan.loaders import frames
from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.pairs import read_column
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import kinds, names
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.support.arrays import Rows, Weights


class Places(NamedTuple):
    labels: list[Id]  # what the file calls them
    rows: Rows
    offsets: Weights | None  # how far each is from its point, if they were snapped


def read(file: SideFile, metric: Metric, connected: bool) -> Places:
    context = file.context
    if not file.is_table:
        return _snapped(context, file.format.read(file.content, context), metric, connected)
    sheet = file.sheet()
    lists_ids = sheet.width == 1 and not any("," in x[0] or "(" in x[0] for _, x in sheet.head)
    if _names_coordinates(sheet.head[0][1]) and not lists_ids:
        return _snapped(context, kinds.from_sheet(sheet), metric, connected)
    ids = read_column(file, metric)
    return Places(ids, metric.located(ids), None)


def read_ids(file: SideFile, metric: Metric) -> list[Id]:
    """Coordinates count only in a file that has no column of ids."""
    try:
        return read_column(file, metric)
    except InputError:
        if metric.coordinates is None or file.is_table and not _has_coordinates(file):
            raise
    return [metric.ids[row] for row in read(file, metric, connected=False).rows.tolist()]


def _has_coordinates(file: SideFile) -> bool:
    return _names_coordinates(file.sheet().head[0][1])


def rows_of(places: Any, metric: Metric) -> Rows:
    """What `Metric.located` gives, and a data frame is read as its file would be."""
    if not frames.is_frame(places):
        return metric.located(places)
    context = LoadContext("a data frame", Options(), can_skip=False, is_side=True)
    frame = frames.in_degrees(places) if metric.geographic else frames.as_frame(places)
    header = list(map(str, frame.columns))
    if getattr(frame, "active_geometry_name", None) or _names_coordinates(header):
        return _snapped(context, frames.read(frame, context), metric, connected=True).rows
    ids = names.mentioning(header, [*names.ID, *names.LABEL]) if len(header) > 1 else [0]
    if not ids:
        raise context.error("it needs columns of coordinates, such as lat and lon, or one of ids")
    return metric.located(list(frame[frame.columns[ids[0]]]))


def _snapped(context: LoadContext, places: Metric, metric: Metric, connected: bool) -> Places:
    if places.coordinates is None or places.kind not in ("points", "places"):
        raise context.error(f"expected ids or coordinates, not a {places.kind}")
    context.repairs[:] = [note for note in context.repairs if "in a plane" not in note]
    context.doubt_encoding(places.ids)
    context.warn(stacklevel=5)
    degrees = places.geographic or metric.geographic  # x and y beside a map in degrees are degrees
    with context.naming_errors():
        found = metric.nearest_rows(places.coordinates, degrees, connected, places.ids)
    return Places(list(places.ids), *found)


def _names_coordinates(header: list[str]) -> bool:
    one_column = names.mentioning(header, [*names.POSITION, "wkt", "geometry"])
    return names.has_degrees(header) or names.has_axes(header) or bool(one_column)
