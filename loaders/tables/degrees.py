"""Latitudes and longitudes: which columns hold them, and the ways in which they are written."""

import re

import numpy as np

from navspan.geometry.crs import is_in_degrees
from navspan.loaders.evidence import HINTED, NAMED, PLAUSIBLE, POSSIBLE, Reading, decide
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.numerals import is_numeral
from navspan.support.arrays import Coordinates, Floats

_PAIR = re.compile(r"[(\[]?\s*([^,\[(]*\d[^,]*?)\s*,\s*([^,]*\d[^,)\]]*?)\s*[)\]]?")
_WKT = re.compile(
    r"(?:(SRID=\d+);)?(?:MULTI)?POINT ?[ZM]* ?\(+ ?([^\s(]+) +([^\s,)]+)[^,)]*\)+", re.I
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?) *([-+\u2212]?){_PART} *[°º˚d:]? *"
    rf"(?:(?<![\d.,]){_PART} *['′’m:]? *(?:(?<![\d.,]){_PART} *(?:[\"″”]|'')?)?)? *([NSEWO]?)"
)
_HEMISPHERE = (
    "hemisphere",
    "hemi",
    "hem",
    "ns",
    "ew",
    "we",
    "northsouth",
    "eastwest",
    "nors",
    "eorw",
)
_SIDES = {"lat": ({"n", "north"}, {"s", "south"}), "lon": ({"e", "o", "east"}, {"w", "west"})}


def pair_columns(table: TextTable) -> list[int]:
    """Those that hold both degrees, with a comma between them."""
    named = [
        i
        for i, name in enumerate(table.header[:200])
        if names.score(name, names.POSITION) or names.has_degrees([re.sub(r"\W", " ", name)])
    ]
    return [i for i in named if any(map(_is_pair, table.column(i)[:20]))]


def _is_pair(cell: str) -> bool:
    """Unlike a number with a decimal comma."""
    found = _PAIR.fullmatch(cell)
    halves = found.groups() if found and not re.fullmatch(r"-?\d+,\d+", cell) else ("",)
    return all(_ANGLE.fullmatch(half) or is_numeral(half) for half in halves)


def wkt_columns(table: TextTable) -> list[int]:
    return [i for i in table.others()[:200] if any(map(_WKT.fullmatch, table.column(i)[:20]))]


def wkt_halves(table: TextTable, column: int) -> tuple[TextTable, bool | None]:
    """The x and y of WKT points, and whether they are degrees if an SRID tells."""
    found = [_WKT.fullmatch(cell) for cell in table.column(column)]
    cells = table.column(column)
    halves = [
        [x[part] if x else cell for x, cell in zip(found, cells, strict=True)] for part in (2, 3)
    ]
    srid = next((x[1] for x in found if x and x[1]), None)
    return table.derived([table.header[column]] * 2, halves), is_in_degrees(srid) if srid else None


def degree_columns(table: TextTable) -> tuple[int, int]:
    """The columns of longitude and latitude, which are the same if one holds both."""
    both, chosen = pair_columns(table) or wkt_columns(table), []
    for option, words, axis in ("lat", names.LATITUDE, "y"), ("lon", names.LONGITUDE, "x"):
        scores = {
            i: PLAUSIBLE
            if i in both
            else max(names.score(name, words), names.score(name, [axis], POSSIBLE, 0))
            for i, name in enumerate(table.header)
            if not _sides(table, i, option)
        }
        column = table.choose(option, f"the {words[1]}s", scores)
        chosen.append(table.only([], option) if column is None else column)
    north, east = chosen
    table.context.facts.append(
        f"latitude and longitude from {table.title(north)}"
        if north == east
        else f"latitude from {table.title(north)}, longitude from {table.title(east)}"
    )
    return east, north


def degrees(table: TextTable, lon: int, lat: int, *, optional: bool = False) -> Coordinates:
    """Rows of (longitude, latitude)."""
    if lon == lat:
        halves = (
            wkt_halves(table, lon)[0] if lon in wkt_columns(table) else _pair_halves(table, lon)
        )
        cells = [halves.column(0), halves.column(1)]
    else:
        cells = [table.column(lon), table.column(lat)]
    titles = [table.header[i] or str(i + 1) for i in (lon, lat)]
    plain = table.derived(
        titles, [_decimal(column, axis) for column, axis in zip(cells, ("EWO", "NS"), strict=True)]
    )
    values = plain.numbers([0, 1], optional=optional, small=True)
    for axis, (option, column) in enumerate([("lon", lon), ("lat", lat)]):
        values[:, axis] = _signed(table, option, column, values[:, axis])
    check_range(table, values)
    return values


def _pair_halves(table: TextTable, column: int) -> TextTable:
    """Longitude and latitude from a column that has both, in whichever order it has them."""
    cells, context = table.column(column), table.context
    pairs = [found.groups() if (found := _PAIR.fullmatch(cell)) else (cell, "") for cell in cells]
    halves, order = [list(half) for half in zip(*pairs, strict=True)], context.option("axis_order")
    if order is None:
        title = "".join(names.words(table.header[column], brackets=True))
        lon_first = [
            (NAMED, re.search(r"(lon|lng).*lat|xy", title)),
            (HINTED, any(cell.startswith("[") for cell in cells[:20])),  # as GeoJSON has them
            (NAMED, any(re.search(r"[EW]", cell) for cell in halves[0][:20])),
        ]
        lat_first = [(HINTED, True), (NAMED, re.search(r"lat.*(lon|lng)", title))]
        readings = (
            Reading(
                order, sum(score for score, holds in signs if holds), words, {"axis_order": order}
            )
            for order, words, signs in (
                ("lat-lon", "latitude first", lat_first),
                ("lon-lat", "longitude first", lon_first),
            )
        )
        order = decide(context, f"the order in {table.title(column)}", readings)
    context.facts.append(f"in the order {order}")
    return table.derived(["", ""], halves if order == "lon-lat" else halves[::-1])


def _decimal(cells: list[str], letters: str) -> list[str]:
    """Angles with degree signs, minutes or a hemisphere as plain numerals."""
    joined = "".join(cells)
    if not re.search(r"[°º˚'′:NSWO]|\d *[Ed](?![-+]?\d)|E *\d+\.", joined):
        return cells
    mark = "," if "," in joined and "." not in joined else "."

    def plain(cell: str) -> str:
        found = _ANGLE.fullmatch(cell)
        if not found or (side := found[1] + found[6]) not in letters:
            return cell
        whole, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.groups()[2:5])
        if max(minutes, seconds) >= 60:
            return cell
        sign = -1 if side in ("S", "W") or found[2] in ("-", "\u2212") else 1
        return repr(sign * (whole + minutes / 60 + seconds / 3600)).replace(".", mark)

    return list(map(plain, cells))


def _sides(table: TextTable, column: int, option: str) -> bool:
    """Whether the column holds nothing but the hemispheres of this axis."""
    values = {cell.casefold() for cell in table.profile(column).values} - {""}
    return bool(values) and values <= set().union(*_SIDES[option])


def _signed(table: TextTable, option: str, column: int, values: Floats) -> Floats:
    """With the hemisphere that another column gives, or this one's name."""
    context, negative = table.context, _SIDES[option][1]
    if context.option("signed") or (values < 0).any():
        return values
    # One that holds N alone may be a flag, but then it changes nothing.
    labels = names.named(table.header, [*names.ID, *names.LABEL])
    beside = [i for i in table.others(column, *labels)[:200] if _sides(table, i, option)]
    beside = [i for i in beside if negative & {cell.casefold() for cell in table.column(i)}]
    role = f"the hemispheres of {table.title(column)}"
    if sides := [i for i in beside if _names_hemispheres(table, i, option)]:
        side = min(sides, key=lambda i: abs(i - column - 0.4))
        context.repairs.append(f"took {table.title(side)} for {role} (--signed)")
        southern = [cell.casefold() in negative for cell in table.column(side)]
        return np.where(southern, -values, values)
    if beside:
        note = f"did not take {table.title(beside[0])} for {role}: if it is, name it 'hemisphere'"
        context.doubt(f"{note}, and otherwise give --signed", signed=True)
    elif _is_named_negative(table.header[column], negative):
        context.repairs.append(f"took its name for {role} (--signed)")
        return -values
    return values


def _names_hemispheres(table: TextTable, column: int, option: str) -> bool:
    """By its name, or since the other axis has such a column too. A region may be N or S."""
    name, other = table.header[column], "lon" if option == "lat" else "lat"
    words = (*_HEMISPHERE, *(names.LATITUDE if option == "lat" else names.LONGITUDE))
    paired = any(_sides(table, i, other) for i in table.others(column) if abs(i - column) == 2)
    return not name or paired or bool(names.score(name, words))


def _is_named_negative(name: str, negative: set[str]) -> bool:
    """A lone letter needs brackets or a degree sign, since lat_s may be a source's latitude."""
    marked = re.search(r"[(\[°]|deg", name, re.IGNORECASE)
    found = negative.intersection(names.words(name, brackets=True)[1:])
    return any(marked or word != "s" for word in found)


def check_range(table: TextTable, values: Coordinates) -> None:
    east, north = values.T
    table.reject(
        np.flatnonzero(np.abs(north) > 90),
        lambda i: (
            f"the latitude {north[i]} is outside -90 to 90 "
            "(latitude and longitude may be swapped: see --lat, --lon and --axis-order)"
        ),
    )
    table.reject(
        np.flatnonzero(np.abs(east) > 360),
        lambda i: f"the longitude {east[i]} is outside -360 to 360",
    )


def look_like_degrees(coordinates: Coordinates) -> bool:
    """In either order. Places are written to two decimals or more."""
    known = coordinates[~np.isnan(coordinates).any(axis=1)]
    if known.shape[1] != 2 or np.allclose(known, known.round(1), rtol=1e-12, atol=0):
        return False
    widest = np.abs(known).max(axis=0)
    return bool(widest.min() <= 90 and 1 < widest.max() <= 180)
