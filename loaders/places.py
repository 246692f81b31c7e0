"""A file, a data frame or a list that names some points of a metric, by ids or by coordinates."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from navspan.errors import InputError
from navspan.loaders import files, frames, named_points
from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.sides import SideFile
from navspan.loaders.tables import kinds
from navspan.metrics import Metric, positions
from navspan.metrics.ids import Id
from navspan.support.arrays import Coordinates, Mask, Rows, Weights, frozen


class _PlaceFields(NamedTuple):
    labels: list[Any]  # what the user calls them
    rows: Rows  # -1 for a place that was not snapped
    offsets: Weights | None  # how far each is from its point, if they were snapped


class Places(_PlaceFields):
    """Some places. Programs unpack it into its three fields, so the rest are only attributes."""

    repeats: Mask | None  # those that only name an earlier place again
    at: Coordinates  # in the metric's own coordinates, and NaN for a place that was given by id

    def __new__(
        cls,
        labels: list[Any],
        rows: Rows,
        offsets: Weights | None,
        repeats: Mask | None = None,
        at: Coordinates | None = None,
    ) -> Self:
        places = super().__new__(cls, labels, rows, offsets)
        places.repeats = repeats
        places.at = np.full((len(rows), 2), np.nan) if at is None else at
        return places

    def distinct(self) -> "Places":
        """Return each place once. Different places at one point all stay."""
        if self.repeats is None:
            return self
        kept = np.flatnonzero(~self.repeats)
        labels = [self.labels[i] for i in kept.tolist()]
        offsets = None if self.offsets is None else self.offsets[kept]
        return Places(labels, frozen(self.rows[kept]), offsets, at=self.at[kept])


def read(file: SideFile, metric: Metric, connected: bool, snap: bool = True) -> Places:
    """Read the places of a file. Coordinates count before ids, if the metric has any.

    Without `snap`, a place that has coordinates keeps the row -1.
    """
    places = _of_file(file, metric)
    return _snapped(file.context, places, metric, connected) if snap else places


def places_of(given: Any, metric: Metric, snap: bool = True) -> Places:
    """Find the places of a Python value: a list of places, or a frame read as its file is."""
    if not frames.is_frame(given):
        return _listed(given, metric, snap)
    context = LoadContext("a data frame", Options(), "row", can_skip=False, is_side=True)
    places = _of_frame(frames.as_frame(given), context, metric)
    return _snapped(context, places, metric, connected=True) if snap else places


def read_ids(file: SideFile, metric: Metric) -> list[Id]:
    """Read the ids of a file. Coordinates count only if it has no column of ids."""
    try:
        rows = _named_in(file, metric).rows
    except InputError:
        if metric.coordinates is None or not _may_have_coordinates(file):
            raise
        rows = read(file, metric, connected=False).rows
    return [metric.ids[row] for row in rows.tolist()]


def _of_file(file: SideFile, metric: Metric) -> Places:
    context = file.context
    if file.is_frame:
        if not _is_by_coordinates(frames.header_of(file.content), metric):
            return _by_ids(_named_in(file, metric), metric)
        places = _of_frame(file.content, context, metric)
        if not places.labels:
            raise context.error("there are no points")
        places.labels[:] = [x if isinstance(x, int) else str(x) for x in places.labels]
        return places
    if not file.is_table:
        return _of_points(context, file.format.read(file.content, context), metric)
    sheet = file.sheet()
    lists_ids = sheet.width == 1 and not any("," in x[0] or "(" in x[0] for _, x in sheet.head)
    if _is_by_coordinates(sheet.head[0][1], metric) and not lists_ids:
        return _of_points(context, kinds.from_sheet(sheet), metric)
    return _by_ids(_named_in(file, metric), metric)


def _named_in(file: SideFile, metric: Metric) -> named_points.NamedPoints:
    """Look up the ids of a file. A line that is an id as a whole is not cut into cells."""
    lines = files.numbered_lines(file.content) if isinstance(file.content, str) else ()
    rows = [(number, [line]) for number, line in lines]
    body = rows[1:] or rows  # the first line may be a header
    headed = False
    if not rows or any(named_points.row_of(line, metric) < 0 for _, (line,) in body):
        sheet = file.sheet()
        rows, headed = list(sheet.rows()), sheet.headed
    if not rows[0][1]:
        raise file.context.error("it has no column of ids")
    with file.doubting_encoding():
        found = named_points.read(file.context, rows, metric, headed)
    file.context.warn(stacklevel=7)
    return found


def _may_have_coordinates(file: SideFile) -> bool:
    if file.is_frame:
        return frames.names_coordinates(frames.header_of(file.content))
    return not file.is_table or frames.names_coordinates(file.sheet().head[0][1])


def _of_frame(frame: Any, context: LoadContext, metric: Metric) -> Places:
    """Find a frame's places, which are called by its column of names or else by its index."""
    if not len(frame):  # as a filter may leave it
        return _listed([], metric, snap=False)
    if not _is_by_coordinates(frames.header_of(frame), metric):
        return _of_frame_of_ids(frame, context, metric)
    labels = frames.row_names(frame)
    if not frames.has_geometry(frame):
        return _unsnapped(labels, _of_points(context, frames.read(frame, context), metric).at)
    with context.naming_errors():
        at = positions.of_shapes(metric, list(frame.geometry), frame.crs, labels)
    return _unsnapped(labels, at)


def _of_frame_of_ids(frame: Any, context: LoadContext, metric: Metric) -> Places:
    """Find the places of a frame that lists points, or says at which node each of its rows is."""
    sheet = frames.sheet_of(frame, context)
    found = named_points.read(context, list(sheet.rows()), metric, sheet.headed)
    context.warn(stacklevel=6)
    places = _by_ids(found, metric)
    if found.is_of_nodes:
        places.labels[:] = frames.row_names(frame, [found.column])
    return places


def _listed(given: Any, metric: Metric, snap: bool) -> Places:
    """Locate ids and coordinates. A repeated id is one place, but coordinates are one each.

    Ids are their own labels. Coordinates are called by their place in the list, or by its index.
    """
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    rows, at = metric._positions(given)
    by_id = np.flatnonzero(rows >= 0)
    metric._query_pairs(rows[by_id], rows[by_id])  # which refuses a Steiner vertex
    repeats = np.zeros(len(rows), np.bool_)
    repeats[by_id] = named_points.repeated(rows[by_id].tolist())
    labels = frames.index_of(given) if is_many and hasattr(given, "iloc") else [*range(len(rows))]
    for place, row in zip(by_id.tolist(), rows[by_id].tolist(), strict=True):
        labels[place] = metric.ids[row]
    return Places(labels, metric._snapped(rows, at) if snap else rows, None, repeats, at)


def _by_ids(found: named_points.NamedPoints, metric: Metric) -> Places:
    rows = metric._query_pairs(found.rows, found.rows)[0]
    return Places([metric.ids[row] for row in rows.tolist()], rows, None, found.repeats)


def _of_points(context: LoadContext, points: Metric, metric: Metric) -> Places:
    """Take the points that a reader has found for places in `metric`."""
    if points.coordinates is None or points.kind not in ("points", "places"):
        raise context.error(f"expected ids or coordinates, not a {points.kind}")
    context.repairs[:] = [note for note in context.repairs if "in a plane" not in note]
    context.doubt_encoding(points.ids)
    context.warn(stacklevel=6)
    with context.naming_errors():
        at = positions.of_coordinates(metric, points.coordinates, context.crs, points.geographic)
    return _unsnapped(list(points.ids), at)


def _unsnapped(labels: list[Any], at: Coordinates) -> Places:
    return Places(labels, np.full(len(labels), -1, np.int32), None, at=at)


def _snapped(context: LoadContext, places: Places, metric: Metric, connected: bool) -> Places:
    """Snap the places of a file or a frame to their nearest points, unless they are ids."""
    if (places.rows >= 0).all():
        return places
    with context.naming_errors():
        found = metric._nearest_rows(places.at, metric.geographic, connected, places.labels)
    return Places(places.labels, *found, at=places.at)


def _is_by_coordinates(header: list[str], metric: Metric) -> bool:
    """Whether a table gives coordinates, and has no column of nodes for a metric without any."""
    if metric.coordinates is None and named_points.names_nodes(header, metric):
        return False
    return frames.names_coordinates(header)
