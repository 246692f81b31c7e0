"""The ids and the coordinates in a table of points, places or vertices."""

import re
from collections.abc import Sequence

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.numerals import is_numeral, mostly_numerals
from navspan.metrics import GeoPoints, Metric, Points
from navspan.support.arrays import (
    Coordinates,
    Floats,
)

_TRIED = 50  # how many columns are tried as ids
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt")
# Not in square brackets, which usually hold GeoJSON's order: longitude first.
_POSITION = re.compile(r"\(?\s*([^\s,\[]+)\s*,\s*([^\s,)]+)\s*\)?")


def located(
    table: Table, coordinates: Coordinates, ids: list[str] | None, geographic: bool
) -> Metric:
    """The metric of the good rows. Geographic coordinates are (longitude, latitude)."""
    if ids and ids[-1].casefold() in _TOTALS and _is_sum(coordinates[table.good]):
        table.reject([len(ids) - 1], lambda _: "this row is the total of the others")
    table.close()
    kept, ids = coordinates[table.good], None if ids is None else table.kept(ids)
    with table.context.naming_errors():
        return GeoPoints(kept[:, 1], kept[:, 0], ids) if geographic else Points(kept, ids)


def _is_sum(rows: Coordinates) -> bool:
    return len(rows) > 2 and np.allclose(rows[-1], rows[:-1].sum(axis=0), rtol=0.01, atol=0)


def read_places(table: Table) -> Metric:
    columns = degree_columns(table)
    coordinates = degrees(table, *columns)
    return located(table, coordinates, find_ids(table, columns), geographic=True)


def read_points(table: Table) -> Metric:
    columns = axis_columns(table) or _numeric_columns(table)
    table.context.facts.append(f"coordinates from {table.titles(columns)}")
    coordinates, ids = table.numbers(columns), find_ids(table, columns)
    unsaid = not (any(table.header) or table.context.peek("kind") or table.context.peek("columns"))
    if unsaid and ids and not is_numeral(ids[0]) and _look_like_degrees(coordinates[table.good]):
        table.context.repairs.append(
            f"took {table.titles(columns)} for x and y in a plane; for degrees give --lat and --lon"
        )
    return located(table, coordinates, ids, geographic=False)


def _look_like_degrees(coordinates: Coordinates) -> bool:
    if coordinates.shape[1] != 2 or not (coordinates % 1).any():
        return False
    widest = np.abs(coordinates).max(axis=0)
    return bool(widest.min() <= 90 and 1 < widest.max() <= 180)


def names_degrees(table: Table) -> bool:
    """Whether the options or the header say that the table has latitudes and longitudes."""
    context = table.context
    if context.peek("lat") or context.peek("lon") or context.peek("kind") == "places":
        return True
    if context.peek("columns") or context.peek("kind") == "points":
        return False
    half = names.named(table.header, ["lat", "latitude", "lon", "longitude"])
    return names.has_degrees(table.header) or bool(half or _position_columns(table))


def _position_columns(table: Table) -> list[int]:
    found = names.mentioning(table.header, names.POSITION)
    return [i for i in found if any(map(_POSITION.fullmatch, table.column(i)[:20]))]


def degree_columns(table: Table) -> tuple[int, int]:
    """The columns of longitude and latitude, which are the same if one holds both."""
    header, both = table.header, _position_columns(table)
    lat = names.mentioning(header, names.LATITUDE) or both or names.named(header, ["y"])
    lon = names.mentioning(header, names.LONGITUDE) or both or names.named(header, ["x"])
    north, east = table.chosen("lat", lat), table.chosen("lon", lon)
    table.context.facts.append(
        f"latitude then longitude from {table.title(north)}"
        if north == east
        else f"latitude from {table.title(north)}, longitude from {table.title(east)}"
    )
    return east, north


def degrees(table: Table, lon: int, lat: int, *, optional: bool = False) -> Coordinates:
    if lon == lat:
        table, lon, lat = _halves(table, lat), 1, 0
    values = table.numbers([lon, lat], optional=optional, small=True)
    check_range(table, values)
    return values


def check_range(table: Table, values: Floats) -> None:
    east, north = values.T
    table.reject(
        np.flatnonzero(np.abs(north) > 90),
        lambda i: (
            f"the latitude {north[i]} is outside -90 to 90 "
            "(latitude and longitude may be swapped: see --lat and --lon)"
        ),
    )
    table.reject(
        np.flatnonzero(np.abs(east) > 360),
        lambda i: f"the longitude {east[i]} is outside -360 to 360",
    )


def _halves(table: Table, column: int) -> Table:
    """A column of "latitude, longitude" as two, in a table that shares its rejections."""
    cells = table.column(column)
    pairs = [found.groups() if (found := _POSITION.fullmatch(c)) else (c, "") for c in cells]
    header = [table.header[column]] * 2
    halves = Table(table.context, header, table.lines, lambda i: [pair[i] for pair in pairs])
    halves.good = table.good
    return halves


def axis_columns(table: Table) -> list[int]:
    """The columns that --columns lists, or x, y and z, or none."""
    if given := table.context.option("columns"):
        return [table.find(name.strip(), "columns") for name in given.split(",")]
    if not names.has_axes(table.header):
        return []
    return [table.only(columns, "columns") for columns in names.axes(table.header) if columns]


def _numeric_columns(table: Table) -> list[int]:
    """In a table whose names say nothing, every column of numbers but that of the ids."""
    context, everything = table.context, range(len(table.header))
    taken = names.named(table.header, [*names.ID, *names.LABEL])
    if context.peek("id") is not None:
        taken += [] if table.declined("id") else [table.chosen("id", [])]
    elif not taken and _counts_rows(table):
        taken = [0]
        context.repairs.append(
            f"{table.title(0)} counts the rows, and was taken for ids (--id, --columns)"
        )
    found = [i for i in everything if i not in taken and table.is_numeric(i)]
    if not found or len(everything) - len(found) > max(1, len(taken)):
        raise context.error(
            f"cannot tell which of {table.titles(everything)} to use: "
            "give --columns, --lat and --lon, or --source and --target"
        )
    if any(map(str.isalpha, "".join(table.header[i] for i in found))) and not context.peek("kind"):
        context.repairs.append(f"took {table.titles(found)} for coordinates (--columns, --lat)")
    return found


def _counts_rows(table: Table) -> bool:
    first = table.column(0)[:1000]
    runs = ([str(start + i) for i in range(len(first))] for start in (0, 1))
    return len(table.header) > 2 and len(first) > 1 and first in runs


def find_ids(table: Table, used: Sequence[int]) -> list[str] | None:
    """The ids, from a column that is not among the `used`. None stands for the row numbers."""
    context, header = table.context, table.header
    spare = sorted(set(range(len(header))).difference(used))
    evident = [i for i in names.named(header, names.ID) if i in spare]
    labels = [i for i in names.named(header, names.LABEL) if i in spare]
    if table.declined("id"):
        spare = []
    elif context.option("id") is not None or evident or 0 in labels:
        return unique_ids(table, table.chosen("id", evident[:1] or [0]))
    for column in dict.fromkeys(i for i in [0, *labels, *spare[:_TRIED]] if i in spare):
        likely = column in (0, *labels) or not table.is_numeric(column)
        if likely and _identifies(table.kept(table.column(column))):
            return unique_ids(table, column)
    if 0 in spare or not all(map(table.is_numeric, spare[:_TRIED])):
        context.repairs.append("no column is a unique id, so the rows are numbered from 0 (--id)")
    context.facts.append("ids are row numbers")
    return None


def _identifies(cells: list[str]) -> bool:
    measured = any(is_numeral(cell) and not cell.isdigit() for cell in cells[:200])
    return (
        not (measured and mostly_numerals(cells)) and all(cells) and len(set(cells)) == len(cells)
    )


def unique_ids(table: Table, column: int) -> list[str]:
    cells = table.texts(column)
    kept = table.kept(cells)
    if len(set(kept)) < len(kept):
        seen: dict[str, int] = {}
        for row in np.flatnonzero(table.good).tolist():
            if (first := seen.setdefault(cells[row], row)) != row:
                raise table.context.error(
                    f"the id {shown(cells[row])} in {table.title(column)} is also at "
                    f"{table.context.unit} {table.lines[first]}: ids must be unique (see --id)",
                    table.lines[row],
                )
    table.context.facts.append(f"ids from {table.title(column)}")
    return cells
