"""A file, a data frame or a list that names some points of a metric, by ids or by coordinates."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from navspan.errors import InputError
from navspan.loaders import files, frames, named_points
from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import kinds, names
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.support.arrays import Mask, Rows, Weights, frozen


class Places(NamedTuple):
    labels: list[Id]  # what the user calls them
    rows: Rows
    offsets: Weights | None  # how far each is from its point, if they were snapped
    repeats: Mask | None = None  # those that only name an earlier place again

    def distinct(self) -> "Places":
        """Return each place once. Different places at one point all stay."""
        if self.repeats is None:
            return self
        kept = np.flatnonzero(~self.repeats)
        labels = [self.labels[i] for i in kept.tolist()]
        offsets = None if self.offsets is None else self.offsets[kept]
        return Places(labels, frozen(self.rows[kept]), offsets)


def read(file: SideFile, metric: Metric, connected: bool) -> Places:
    """Read the places of a file. Coordinates count before ids, if the metric has any."""
    context = file.context
    if not file.is_table:
        return _snapped(context, file.format.read(file.content, context), metric, connected)
    sheet = file.sheet()
    lists_ids = sheet.width == 1 and not any("," in x[0] or "(" in x[0] for _, x in sheet.head)
    if _is_by_coordinates(sheet.head[0][1], metric) and not lists_ids:
        return _snapped(context, kinds.from_sheet(sheet), metric, connected)
    return _by_ids(_named_in(file, metric), metric)


def read_ids(file: SideFile, metric: Metric) -> list[Id]:
    """Read the ids of a file. Coordinates count only if it has no column of ids."""
    try:
        rows = _named_in(file, metric).rows
    except InputError:
        if metric.coordinates is None or (file.is_table and not _has_coordinates(file)):
            raise
        rows = read(file, metric, connected=False).rows
    return [metric.ids[row] for row in rows.tolist()]


def _named_in(file: SideFile, metric: Metric) -> named_points.NamedPoints:
    """Look up the ids of a file. A line that is an id as a whole is not cut into cells."""
    lines = files.numbered_lines(file.content) if isinstance(file.content, str) else ()
    rows = [(number, [line]) for number, line in lines]
    body = rows[1:] or rows  # the first line may be a header
    if not rows or any(named_points.row_of(line, metric) < 0 for _, (line,) in body):
        rows = list(file.sheet().rows())
    with file.doubting_encoding():
        found = named_points.read(file.context, rows, metric, headed=False)
    file.context.warn(stacklevel=6)
    return found


def _has_coordinates(file: SideFile) -> bool:
    return _names_coordinates(file.sheet().head[0][1])


def places_of(given: Any, metric: Metric) -> Places:
    """Find the places of a Python value: ids and coordinates, or a frame read as its file is."""
    if not frames.is_frame(given):
        return _listed(given, metric)
    context = LoadContext("a data frame", Options(), "row", can_skip=False, is_side=True)
    frame = frames.in_degrees(given) if metric.geographic else frames.as_frame(given)
    if _is_by_coordinates(frames.header_of(frame), metric):
        return _snapped(context, frames.read(frame, context), metric, connected=True)
    sheet = frames.sheet_of(frame, context)
    found = named_points.read(context, list(sheet.rows()), metric, sheet.headed)
    context.warn(stacklevel=5)
    return _by_ids(found, metric)


def _listed(given: Any, metric: Metric) -> Places:
    """Locate ids and coordinates. A repeated id is one place, but coordinates are one each."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    listed = list(given) if is_many else [given]
    rows = metric._located(listed)
    by_id = np.flatnonzero([not metric._are_coordinates(place) for place in listed])
    repeats = np.zeros(len(rows), np.bool_)
    repeats[by_id] = named_points.repeated(rows[by_id].tolist())
    return Places([metric.ids[row] for row in rows.tolist()], rows, None, repeats)


def _by_ids(found: named_points.NamedPoints, metric: Metric) -> Places:
    rows = metric._query_pairs(found.rows, found.rows)[0]
    return Places([metric.ids[row] for row in rows.tolist()], rows, None, found.repeats)


def _snapped(context: LoadContext, places: Metric, metric: Metric, connected: bool) -> Places:
    """Snap the points of `places` to their nearest points in `metric`."""
    if places.coordinates is None or places.kind not in ("points", "places"):
        raise context.error(f"expected ids or coordinates, not a {places.kind}")
    context.repairs[:] = [note for note in context.repairs if "in a plane" not in note]
    context.doubt_encoding(places.ids)
    context.warn(stacklevel=5)
    degrees = places.geographic or metric.geographic  # x and y beside a map in degrees are degrees
    with context.naming_errors():
        found = metric._nearest_rows(places.coordinates, degrees, connected, places.ids)
    return Places(list(places.ids), *found)


def _is_by_coordinates(header: list[str], metric: Metric) -> bool:
    """Whether a table gives coordinates, and has no column of nodes for a metric without any."""
    if metric.coordinates is None and named_points.names_nodes(header, metric):
        return False
    return _names_coordinates(header)


def _names_coordinates(header: list[str]) -> bool:
    one_column = names.mentioning(header, [*names.POSITION, "wkt", "geometry"])
    return names.has_degrees(header) or names.has_axes(header) or bool(one_column)
