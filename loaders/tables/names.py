"""What the names of columns and attributes mean."""

import re
import unicodedata
from collections.abc import Sequence

ID = ("id", "nodeid", "node", "vertex", "osmid", "identifier", "pointid")
LABEL = ("name", "label", "code", "key", "iata")
LATITUDE = ("lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "decimallatitude")
LONGITUDE = (
    *("lon", "lng", "long", "longitude", "longitud", "longitudine", "decimallongitude"),
    *("laenge", "lange", "laengengrad", "langengrad"),
)
#: One column that holds "latitude, longitude".
POSITION = ("latlon", "latlng", "latlong", "coordinates", "coordonnees", "koordinaten", "geopoint")
WEIGHT = ("weight", "length", "distance", "dist", "cost", "w", "km", "latency")
AXES = (("x", "easting"), ("y", "northing"), ("z",))
ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("origin", "destination"),
    ("source", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("startnode", "endnode"),
)


def _words(name: str) -> list[str]:
    """Without case, accents, a unit in brackets, or a variable such as the `n.` of `n.lat`."""
    bare = re.sub(r"^\w+\.(?=[^\W\d])|[(\[].*", "", name.strip())
    letters = unicodedata.normalize("NFKD", bare.casefold())
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters))


def key(name: str) -> str:
    return "".join(_words(name))


def named(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The columns with one of these names, in the order of `wanted`."""
    keys = [key(name) for name in names]
    return [i for word in wanted for i, found in enumerate(keys) if found == word]


def mentioning(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The columns with one of these names or, if there are none, with such a word: stop_lat."""
    return named(names, wanted) or [
        i for i, name in enumerate(names) if not set(_words(name)).isdisjoint(wanted)
    ]


def ends(names: Sequence[str]) -> tuple[int, int] | None:
    keys = [key(name) for name in names]
    for first, second in ENDS:
        if keys.count(first) == keys.count(second) == 1:
            return keys.index(first), keys.index(second)
    return None


def has_degrees(names: Sequence[str]) -> bool:
    return bool(mentioning(names, LATITUDE) and mentioning(names, LONGITUDE))


def axes(names: Sequence[str]) -> list[list[int]]:
    """For each axis, the columns under the first of its names that is there."""
    return [next(filter(None, (named(names, [word]) for word in words)), []) for words in AXES]


def has_axes(names: Sequence[str]) -> bool:
    return all(axes(names)[:2])


def is_header(cells: Sequence[str]) -> bool:
    """Whether these cells name both ends of an edge, or both coordinates of a point."""
    apart = len({*mentioning(cells, LATITUDE), *mentioning(cells, LONGITUDE)}) > 1
    return bool(ends(cells)) or has_axes(cells) or (has_degrees(cells) and apart)
