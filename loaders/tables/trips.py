"""Pairs of places that a table gives by the coordinates of both ends."""

from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.degrees import degrees
from navspan.metrics import Metric, positions
from navspan.support.arrays import Coordinates

Axes = tuple[int, int]  # the columns of longitude and latitude, or of x and y


def end_columns(header: list[str]) -> list[Axes]:
    """Find the coordinates of the start and of the end, such as from_lat and to_lat, or none."""
    for axes in (names.LONGITUDE, names.LATITUDE), names.AXES[:2]:
        found = {
            (names.end_of(name), axis): i
            for i, name in reversed(list(enumerate(header)))
            for axis, words in enumerate(axes)
            if names.score(name, words)
        }
        if all((end, axis) in found for end in (0, 1) for axis in (0, 1)):
            return [(found[end, 0], found[end, 1]) for end in (0, 1)]
    return []


def read(table: TextTable, ends: list[Axes], metric: Metric) -> tuple[Coordinates, Coordinates]:
    """Return where each trip starts and where it ends, in the metric's own coordinates."""
    geographic = metric.geographic or bool(names.score(table.header[ends[0][1]], names.LATITUDE))
    places = [degrees(table, *axes) if geographic else table.numbers(axes) for axes in ends]
    with table.context.naming_errors():
        start, end = (positions.of_coordinates(metric, at, None, geographic) for at in places)
    return start, end
