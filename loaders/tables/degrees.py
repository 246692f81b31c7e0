"""Latitudes and longitudes: which columns hold them, and the ways in which they are written."""

import re

import numpy as np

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
    """Find the columns that hold both degrees, with a comma between them."""
    named = [
        i
        for i, name in enumerate(table.header[:200])
        if names.score(name, names.POSITION) or names.has_degrees([re.sub(r"\W", " ", name)])
    ]
    return [i for i in named if any(map(_is_pair, table.column(i)[:20]))]


def _is_pair(cell: str) -> bool:
    """Whether a cell holds two angles, and not one number with a decimal comma."""
    found = _PAIR.fullmatch(cell)
    if not found or re.fullmatch(r"-?\d+,\d+", cell):
        return False
    return all(_ANGLE.fullmatch(half) or is_numeral(half) for half in found.groups())


def wkt_columns(table: TextTable) -> list[int]:
    """Find the columns that hold points as well-known text (WKT), such as POINT (1 2)."""
    return [i for i in table.others()[:200] if any(map(_WKT.fullmatch, table.column(i)[:20]))]


def wkt_halves(table: TextTable, column: int) -> tuple[TextTable, str | None]:
    """Split WKT points into a table of x and y, and return the SRID that some cell states."""
    cells = table.column(column)
    found = [_WKT.fullmatch(cell) for cell in cells]
    halves = [
        [x[part] if x else cell for x, cell in zip(found, cells, strict=True)] for part in (2, 3)
    ]
    srid = next((x[1] for x in found if x and x[1]), None)
    return table.derived([table.header[column]] * 2, halves), srid


def degree_columns(table: TextTable) -> tuple[int, int]:
    """Find the columns of longitude and latitude, which are the same if one holds both."""
    both = pair_columns(table) or wkt_columns(table)

    def choose(option: str, role: str, words: tuple[str, ...], axis: str) -> int:
        scores: dict[int, float] = {}
        for i, name in enumerate(table.header):
            if _holds_hemispheres(table, i, option):
                continue
            by_name = max(names.score(name, words), names.score(name, [axis], POSSIBLE, 0))
            scores[i] = PLAUSIBLE if i in both else by_name
        column = table.choose(option, role, scores)
        return table.only([], option) if column is None else column

    north = choose("lat", "the latitudes", names.LATITUDE, "y")
    east = choose("lon", "the longitudes", names.LONGITUDE, "x")
    if north == east:
        fact = f"latitude and longitude from {table.title(north)}"
    else:
        fact = f"latitude from {table.title(north)}, longitude from {table.title(east)}"
    table.context.facts.append(fact)
    return east, north


def degrees(table: TextTable, lon: int, lat: int, *, optional: bool = False) -> Coordinates:
    """Read the columns of degrees as rows of (longitude, latitude)."""
    if lon != lat:
        east, north = table.column(lon), table.column(lat)
    else:
        if lon in wkt_columns(table):
            halves, table.context.crs = wkt_halves(table, lon)
        else:
            halves = _pair_halves(table, lon)
        east, north = halves.column(0), halves.column(1)
    titles = [table.header[i] or str(i + 1) for i in (lon, lat)]
    plain = table.derived(titles, [_decimal(east, "EWO"), _decimal(north, "NS")])
    values = plain.numbers([0, 1], optional=optional, small=True)
    values[:, 0] = _signed(table, "lon", lon, values[:, 0])
    values[:, 1] = _signed(table, "lat", lat, values[:, 1])
    check_range(table, values)
    return values


def _pair_halves(table: TextTable, column: int) -> TextTable:
    """Split a column of both degrees into a table of longitudes and latitudes."""
    firsts, seconds = [], []
    for cell in table.column(column):
        found = _PAIR.fullmatch(cell)
        firsts.append(found[1] if found else cell)
        seconds.append(found[2] if found else "")
    order = table.context.option("axis_order") or _axis_order(table, column, firsts)
    table.context.facts.append(f"in the order {order}")
    return table.derived(["", ""], [firsts, seconds] if order == "lon-lat" else [seconds, firsts])


def _axis_order(table: TextTable, column: int, firsts: list[str]) -> str | None:
    """Decide whether a column of both degrees is "lat-lon" or "lon-lat"."""
    title = "".join(names.words(table.header[column], brackets=True))
    lat_first = HINTED  # the usual order
    if re.search(r"lat.*(lon|lng)", title):
        lat_first += NAMED
    lon_first = 0
    if re.search(r"(lon|lng).*lat|xy", title):
        lon_first += NAMED
    if any(cell.startswith("[") for cell in table.column(column)[:20]):  # as GeoJSON has them
        lon_first += HINTED
    if any(re.search(r"[EW]", cell) for cell in firsts[:20]):
        lon_first += NAMED
    readings = [
        Reading("lat-lon", lat_first, "latitude first", {"axis_order": "lat-lon"}),
        Reading("lon-lat", lon_first, "longitude first", {"axis_order": "lon-lat"}),
    ]
    return decide(table.context, f"the order in {table.title(column)}", readings)


def _decimal(cells: list[str], letters: str) -> list[str]:
    """Rewrite angles with degree signs, minutes or a hemisphere's letter as plain numerals."""
    joined = "".join(cells)
    if not re.search(r"[°º˚'′:NSWO]|\d *[Ed](?![-+]?\d)|E *\d+\.", joined):
        return cells
    mark = "," if "," in joined and "." not in joined else "."

    def plain(cell: str) -> str:
        found = _ANGLE.fullmatch(cell)
        if not found:
            return cell
        side = found[1] + found[6]  # the letter may stand before the angle or after it
        if side not in letters:
            return cell
        whole, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.groups()[2:5])
        if max(minutes, seconds) >= 60:
            return cell
        sign = -1 if side in ("S", "W") or found[2] in ("-", "\u2212") else 1
        return repr(sign * (whole + minutes / 60 + seconds / 3600)).replace(".", mark)

    return list(map(plain, cells))


def _holds_hemispheres(table: TextTable, column: int, option: str) -> bool:
    """Whether the column holds nothing but the hemispheres of this axis."""
    values = {cell.casefold() for cell in table.profile(column).values} - {""}
    return bool(values) and values <= set().union(*_SIDES[option])


def _signed(table: TextTable, option: str, column: int, values: Floats) -> Floats:
    """Negate the degrees that another column, or this one's name, puts south or west."""
    context = table.context
    _, negative = _SIDES[option]
    if context.option("signed") or (values < 0).any():
        return values
    # One that holds N alone may be a flag, but then it changes nothing.
    labels = names.named(table.header, [*names.ID, *names.LABEL])
    beside = [
        i for i in table.others(column, *labels)[:200] if _holds_hemispheres(table, i, option)
    ]
    beside = [i for i in beside if negative & {cell.casefold() for cell in table.column(i)}]
    role = f"the hemispheres of {table.title(column)}"
    if sides := [i for i in beside if _names_hemispheres(table, i, option)]:
        side = min(sides, key=lambda i: abs(i - column - 0.4))  # the nearest; on a tie, the right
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
    """Whether a column of letters such as N and S is meant as hemispheres, and not as regions.

    It is if its name says so, or if the other axis has such a column too.
    """
    name, other = table.header[column], "lon" if option == "lat" else "lat"
    words = (*_HEMISPHERE, *(names.LATITUDE if option == "lat" else names.LONGITUDE))
    paired = any(
        _holds_hemispheres(table, i, other) for i in table.others(column) if abs(i - column) == 2
    )
    return not name or paired or bool(names.score(name, words))


def _is_named_negative(name: str, negative: set[str]) -> bool:
    """Whether the name of a column says that its degrees are south or west.

    A lone s needs brackets or a degree sign, since lat_s may be a source's latitude.
    """
    marked = re.search(r"[(\[°]|deg", name, re.IGNORECASE)
    found = negative.intersection(names.words(name, brackets=True)[1:])
    return any(marked or word != "s" for word in found)


def check_range(table: TextTable, values: Coordinates) -> None:
    """Reject the rows whose latitude or longitude is out of range."""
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
    """Whether two columns could be degrees, in either order, with two decimals or more."""
    known = coordinates[~np.isnan(coordinates).any(axis=1)]
    if known.shape[1] != 2 or np.allclose(known, known.round(1), rtol=1e-12, atol=0):
        return False
    widest = np.abs(known).max(axis=0)
    return bool(widest.min() <= 90 and 1 < widest.max() <= 180)
