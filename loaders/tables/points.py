"""Points and places from a table."""

import numpy as np

from navspan.geometry.crs import is_in_degrees
from navspan.loaders.evidence import (
    CERTAIN,
    CLEAR,
    CLOSE,
    HINTED,
    MENTIONED,
    NAMED,
    PLAUSIBLE,
    POSSIBLE,
    Reading,
    decide,
)
from navspan.loaders.options import as_flags
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.degrees import (
    degree_columns,
    degrees,
    look_like_degrees,
    pair_columns,
    wkt_columns,
    wkt_halves,
)
from navspan.loaders.tables.ids import Naming, find_ids
from navspan.metrics import GeoPoints, Metric, Points
from navspan.metrics.ids import usable_aliases
from navspan.support.arrays import Coordinates

_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt")


def located(table: TextTable, coordinates: Coordinates, naming: Naming, geographic: bool) -> Metric:
    """Make the metric of the good rows. Geographic coordinates are (longitude, latitude)."""
    last = [] if naming.ids is None else table.column(naming.ids)[-1:]
    if last and last[0].casefold() in _TOTALS and _is_sum(coordinates[table.good]):
        table.reject([len(table) - 1], lambda _: "this row is the total of the others")
    table.close()
    kept = coordinates[table.good]
    ids, aliases = naming.cells(table)
    with table.context.naming_errors():
        metric = GeoPoints(kept[:, 1], kept[:, 0], ids) if geographic else Points(kept, ids)
    metric.aliases = usable_aliases(metric.ids, aliases)
    return metric


def _is_sum(rows: Coordinates) -> bool:
    """Whether the last row is the sum of the others, to within 1%."""
    return len(rows) > 2 and np.allclose(rows[-1], rows[:-1].sum(axis=0), rtol=0.01, atol=0)


def read_places(table: TextTable) -> Metric:
    columns = degree_columns(table)
    coordinates = degrees(table, *columns)
    return located(table, coordinates, find_ids(table, columns), geographic=True)


def read_points(table: TextTable, *, planar: bool = False) -> Metric:
    """Read a table of points.

    Unless they are known to be `planar`, coordinates that could be degrees get a warning.
    """
    context = table.context
    columns = axis_columns(table)
    if not columns and (wkt := wkt_columns(table)):
        columns = [wkt[0]]
        halves, context.crs = wkt_halves(table, wkt[0])
        coordinates = halves.numbers([0, 1])
    else:
        columns = columns or _numeric_columns(table)
        coordinates = table.numbers(columns)
        context.guess(columns=",".join(map(table.spelling, columns)))
    context.facts.append(f"coordinates from {table.titles(columns)}")
    said = planar or any(map(context.peek, ("kind", "columns", "distance")))
    if not said and len(columns) == 2 and look_like_degrees(coordinates[table.good]):
        context.doubt(
            f"took {table.titles(columns)} for x and y in a plane (--kind points); "
            f"for degrees give {_as_degrees(table, columns, coordinates)}",
            kind="points",
        )
    return located(table, coordinates, find_ids(table, columns), geographic=False)


def _as_degrees(table: TextTable, columns: list[int], coordinates: Coordinates) -> str:
    """Return the flags that would read two columns as degrees.

    x is the longitude, but columns without names come latitude first if they can.
    """
    lat_first = not names.has_axes(table.header) and np.nanmax(np.abs(coordinates[:, 0])) <= 90
    lat, lon = columns if lat_first else columns[::-1]
    options = as_flags({"lat": table.spelling(lat), "lon": table.spelling(lon)})
    return options if names.has_axes(table.header) else f"{options}, or the other way round"


def places_score(table: TextTable) -> float:
    """Score how strongly the options, the header or the cells say that the table has degrees."""
    context, header = table.context, table.header
    if context.peek("lat") or context.peek("lon") or context.peek("kind") == "places":
        return CERTAIN
    if context.peek("columns") or context.peek("kind") == "points":
        return 0
    if names.named(header, ["lat", "latitude", "lon", "longitude"]):
        return NAMED
    if pair_columns(table) or names.has_degrees(header):
        return MENTIONED
    if wkt := wkt_columns(table):
        halves, stated = wkt_halves(table, wkt[0])
        if stated is not None:
            return NAMED + CLEAR if is_in_degrees(stated) else 0
        if (np.abs(np.nan_to_num(halves.peek_numbers([0, 1]))) <= [180, 90]).all():
            return HINTED
    return 0


def axis_columns(table: TextTable) -> list[int]:
    """Return the columns that --columns lists, or else x, y and z, or none."""
    if given := table.context.option("columns"):
        return [table.find(name, "columns") for name in table.listed(given)]
    if not names.has_axes(table.header):
        return []
    return [table.only(columns, "columns") for columns in names.axes(table.header) if columns]


def _numeric_columns(table: TextTable) -> list[int]:
    """Find the coordinates where no name tells: all numbers but those that name the rows."""
    context, header = table.context, table.header
    taken = names.named(header, [*names.ID, *names.LABEL, *names.CODE])
    if any(header):
        taken += table.called(context.peek("alias") or "")[:1]
        taken += [i for i in table.others()[:3] if table.is_index(i)]
    given = context.peek("id")
    if given is not None and not table.declined("id"):
        taken.append(table.find(given, "id"))
    found = [i for i in table.others(*taken) if table.profile(i).numeric]
    if given is None and len(found) > 1:
        found = _without_keys(table, found)
    if not found or sum(not table.profile(i).numeric for i in table.others(*taken)) > 1:
        raise context.error(
            f"cannot tell which of {table.titles(table.others())} to use: "
            "give --columns, --lat and --lon, or --source and --target"
        )
    if any(map(str.isalpha, "".join(header[i] for i in found))) and not context.peek("kind"):
        note = f"took {table.titles(found)} for coordinates (--columns, --lat)"
        context.doubt(note, columns=",".join(map(table.spelling, found)))
    return found


def _without_keys(table: TextTable, columns: list[int]) -> list[int]:
    """Drop a first column that counts the rows, and warn of another that may be the ids.

    Distinct whole numbers may be ids, if they stand beside fractions or count the rows.
    """
    fractions = not all(table.profile(i).whole for i in columns)
    for column in columns[:3] + columns[3:][-1:]:  # the first three and the last
        profile = table.profile(column)
        if (
            profile.whole
            and len(table) > 1
            and (fractions or profile.counts)
            and table.is_unique(column)
        ):
            first = column == 0 and len(table.header) > 2
            if profile.counts and first:
                note = f"{table.title(0)} counts the rows, and is no coordinate (--id, --columns)"
                table.context.doubt(note, id=table.spelling(0))
                return _without_keys(table, columns[1:]) if len(columns) > 3 else columns[1:]
            ids = table.reading(column, PLAUSIBLE - CLOSE if len(columns) > 2 else POSSIBLE, "id")
            axis = Reading(0, PLAUSIBLE, "a coordinate", {"id": "none"})
            decide(
                table.context,
                f"the role of {table.title(column)}",
                [axis, ids._replace(title="the ids")],
            )
            break
    return columns
