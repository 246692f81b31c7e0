"""Which ways an edge may be taken, from the attributes in which files say so."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum

import numpy as np

from navspan.metrics.ids import plain_id
from navspan.support.arrays import Indices, Mask, Rows, pair_keys


class Way(IntEnum):
    UNSAID = 0
    BOTH = 1
    FORWARD = 2
    BACKWARD = 3
    CLOSED = 4
    UNKNOWN = 5


ONE_WAY = ("directed", "isdirected", "oneway", "isoneway", "onewaystreet", "einbahnstrasse")
TWO_WAY = ("twoway", "istwoway", "bidirectional", "isbidirectional", "undirected", "bothways")
#: These may as well hold a point of the compass or a kind of road, so their values decide.
VAGUE = ("direction", "dir", "dirtravel", "traveldirection", "trafdir", "trafficdirection", "type")
#: What OpenStreetMap takes to be one-way where nothing else is said.
IMPLIED = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}

_TRUE, _FALSE = ("yes", "y", "true", "1", "ja"), ("no", "n", "false", "0", "nein")
_WORDS = {
    Way.BOTH: ("b", "both", "bothways", "bidirectional", "twoway", "undirected", "alternating"),
    Way.FORWARD: ("ft", "fromto", "forward", "oneway", "directed", "with"),
    Way.BACKWARD: ("tf", "tofrom", "-1", "reverse", "reversed", "backward", "against"),
    Way.UNSAID: ("", "nan", "na", "null", "none"),
}
_MEANING = {word: way for way, words in _WORDS.items() for word in words}
_MERGED = re.compile(r"\[((True|False)(, )?)+\]")  # OSMnx's, on an arc that it made of several


def plain_name(name: str) -> str:
    """Without a type, as Neo4j's CSV has it. oneway:bicycle stays another name."""
    return re.sub(r":(boolean|string|int|long)$|[\W_]", "", name.rpartition(".")[2].casefold())


def _plain(cell: str) -> str:
    return re.sub(r"(?<=\w)[-_ ]|[<>]", "", plain_id(cell.strip()).casefold())


def is_boolean(name: str) -> bool:
    return plain_name(name) in (*TWO_WAY, "directed", "isdirected", "isoneway")


def ways_in(name: str, cells: Sequence[str]) -> Indices:
    """The way of each edge, by a column that is known to tell it."""
    spelt = set(cells)
    words = {_plain(cell) for cell in spelt}
    yes, no = (Way.BOTH, Way.FORWARD) if plain_name(name) in TWO_WAY else (Way.FORWARD, Way.BOTH)
    meaning = _MEANING | dict.fromkeys(_TRUE, yes) | dict.fromkeys(_FALSE, no)
    if spelt <= {"t", "f", ""} or is_boolean(name):  # as PostgreSQL writes them
        meaning |= {"t": yes, "f": no}
    else:  # from and to, as in shapefiles
        meaning |= {"f": Way.FORWARD, "t": Way.BACKWARD}
    if words & {"ft", "tf"} and not words & {"y"}:
        meaning["n"] = Way.CLOSED  # as in ArcGIS
    way = {
        x: Way.FORWARD if _MERGED.fullmatch(x) else meaning.get(_plain(x), Way.UNKNOWN)
        for x in spelt
    }
    return np.fromiter(map(way.__getitem__, cells), np.int8, len(cells))


def telling_columns(header: Sequence[str], column: Callable[[int], Sequence[str]]) -> Iterator[int]:
    """The columns that tell the ways, of which a later one overrules an earlier."""
    keys = [plain_name(name) for name in header]
    yield from (i for i, key in enumerate(keys) if key in VAGUE and _tells(key, set(column(i))))
    yield from (i for name in (*TWO_WAY, *ONE_WAY) for i, key in enumerate(keys) if key == name)


def _tells(key: str, cells: set[str]) -> bool:
    words = set(map(_plain, cells))
    if key == "type" and not words <= _MEANING.keys():
        return False
    evident = {*_WORDS[Way.BOTH][1:], "ft", "tf", "fromto", "tofrom", "oneway", "directed"}
    return bool(words & evident) or (
        "-1" in words and words <= {"-1", "0", "1", ""} and "0" in words
    )


def implied_ways(
    header: Sequence[str], column: Callable[[int], Sequence[str]], count: int
) -> Indices:
    way = np.full(count, Way.UNSAID, np.int8)
    for i, name in enumerate(header):
        if values := IMPLIED.get(plain_name(name)):
            way[np.array([cell.casefold() in values for cell in column(i)], np.bool_)] = Way.FORWARD
    return way


def overruled(way: Indices, later: Indices) -> Indices:
    return np.where(later == Way.UNSAID, way, later)


def open_ways(u: Rows, v: Rows, way: Indices, *, lists_arcs: bool) -> tuple[Mask, Mask]:
    """Whether each edge leads from u to v, and from v to u.

    A file that `lists_arcs` may give each two-way street once for each direction, as OSMnx does.
    Each then keeps to its own weight.
    """
    both = way == Way.BOTH
    twinned = np.isin(pair_keys(v[both], u[both], True), pair_keys(u[both], v[both], True))
    back = way == Way.BACKWARD
    back[both] = ~twinned if lists_arcs else True
    return both | (way == Way.FORWARD), back
