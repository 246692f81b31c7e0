"""The first step of the rule of direction: what each row of edges says of its own direction.

Files, frames, NetworkX, SciPy and Neo4j all go through the rule. Its second step is in
`listing.py`, and docs/formats.md has both as a table.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from navspan.metrics.attributes import DURATION, TAGS, WEIGHT, Attributes, with_tags
from navspan.metrics.ids import plain_id
from navspan.metrics.repairs import Doubt
from navspan.metrics.weight_pairs import MARKS, WeightPair, costs_in_use, general_costs
from navspan.support.arrays import Indices, Mask, Rows


class RowWay(IntEnum):
    """What a row says of its direction."""

    UNSAID = 0  # no column tells
    BLANK = 1  # a column tells for other rows
    UNKNOWN = 2  # it has a word that we do not know
    FORWARD = 3
    BACKWARD = 4
    CLOSED = 5
    TWO_WAY = 6  # the street is two-way, though the way back may have a row of its own
    BOTH = 7  # this row itself stands for both ways


SILENT = RowWay.UNSAID, RowWay.BLANK, RowWay.UNKNOWN
_TWO_WAYS = RowWay.TWO_WAY, RowWay.BOTH

_ONE_WAY = ("directed", "isdirected", "oneway", "isoneway", "onewaystreet", "einbahnstrasse")
_TWO_WAY = ("twoway", "istwoway", "bidirectional", "isbidirectional", "undirected", "bothways")
#: These may as well hold a point of the compass or a kind of road, so their values decide.
_VAGUE = ("direction", "dir", "dirtravel", "traveldirection", "trafdir", "trafficdirection", "type")
#: These describe the row, and not the street that it is a direction of.
_OF_THE_ROW = ("directed", "isdirected", "undirected", "type")
#: What OpenStreetMap takes to be one-way where nothing else is said.
_IMPLIED = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}

_TRUE, _FALSE = ("yes", "y", "true", "1", "ja"), ("no", "n", "false", "0", "nein")
_BOTH_WORDS = ("both", "bothways", "bidirectional", "twoway", "undirected", "alternating")
_WORDS = {
    RowWay.TWO_WAY: ("b", *_BOTH_WORDS, "reversible"),
    RowWay.FORWARD: ("ft", "fromto", "forward", "oneway", "directed", "with"),
    RowWay.BACKWARD: ("tf", "tofrom", "-1", "reverse", "reversed", "backward", "against"),
    RowWay.BLANK: ("", "nan", "na", "null", "none", "unknown"),
}
_MEANING = {word: way for way, spellings in _WORDS.items() for word in spellings}
_OSM2PGROUTING = {"2": RowWay.TWO_WAY, "3": RowWay.TWO_WAY}  # its NO and REVERSIBLE


def name_pattern() -> str:
    """Return a regular expression for the names of all attributes that the rule may read."""
    whole = ["[_ -]?".join(name) for name in (*_ONE_WAY, *_TWO_WAY, *_VAGUE, *_IMPLIED)]
    weights = [f".*{word}.*" for word in (*WEIGHT, *DURATION) if len(word) > 1]
    marks = {mark for pair in MARKS for mark in pair if mark}
    marked = [f"{mark}.*|.*{mark}([_ -].*)?" for mark in sorted(marks)]
    return "|".join([*whole, *TAGS, *weights, *marked, "from", "to"])


class Flag(NamedTuple):
    """A column that tells the directions, and the way that it gives each row."""

    name: str
    cells: Sequence[str]
    way: Indices


class Directions:
    """What the rows of a table say of their directions.

    Args:
        attributes: the table.
        first: the columns of the weight by which routes are chosen, if there are any.
        seconds: those of the second weights.
        chosen: the columns of directions, if the user has named them. None finds them by name.
    """

    def __init__(
        self,
        attributes: Attributes,
        first: WeightPair | None,
        seconds: Sequence[WeightPair] = (),
        chosen: Sequence[int] | None = None,
    ) -> None:
        self._tagged = with_tags(attributes, ["oneway", *_IMPLIED])
        self._attributes, self._chosen = attributes, chosen
        self.costs = costs_in_use(attributes.header, first, seconds)
        # Costs that only stand by do not say that a row gives the way back its weight.
        self._way_if_open = RowWay.BOTH if self.costs else RowWay.TWO_WAY
        general = general_costs(attributes.header, first)
        if general is not None and all(pair.columns != general.columns for pair in self.costs):
            self.costs.append(general)
        if chosen is None:
            self.flags = self._flags_by_name()
        else:
            self.flags = [_flag(attributes.header[i], attributes.column(i)) for i in chosen]

    def _flags_by_name(self) -> list[Flag]:
        """Find the columns that tell the ways. A later one overrules an earlier one."""
        header, column, _ = self._tagged
        names = [_plain_name(name) for name in header]
        found = [
            i
            for i, name in enumerate(names)
            if name in _VAGUE and _tells(name, set(column(i)), has_pairs=bool(self.costs))
        ]
        for wanted in (*_TWO_WAY, *_ONE_WAY):
            found += [i for i, name in enumerate(names) if name == wanted]
        return [_flag(header[i], column(i)) for i in found]

    @cached_property
    def way(self) -> Indices:
        """The `RowWay` of each row. Its costs overrule its flags, and those overrule its kind."""
        way = np.full(self._attributes.rows, RowWay.BLANK if self.flags else RowWay.UNSAID, np.int8)
        if self._chosen != []:
            way[self._implied()] = RowWay.FORWARD
        for flag in self.flags:
            way = np.where(flag.way == RowWay.BLANK, way, flag.way)
        return self._by_costs(way) if self.costs else way

    def _implied(self) -> Mask:
        """Mark the rows whose kind of road is one-way, such as roundabouts."""
        header, column, rows = self._tagged
        one_way = np.zeros(rows, np.bool_)
        for i, name in enumerate(header):
            if values := _IMPLIED.get(_plain_name(name)):
                one_way |= np.array([cell.casefold() in values for cell in column(i)], np.bool_)
        return one_way

    def _by_costs(self, flagged: Indices) -> Indices:
        """Correct the `flagged` ways by the pairs of costs.

        A negative or infinite cost closes its direction. So does a blank one beside a filled one,
        unless a flag calls the row two-way. A row that has both costs, and no flag, is two-way.
        """
        two_way = np.isin(flagged, _TWO_WAYS)
        no_there, no_back, priced = np.zeros((3, len(flagged)), np.bool_)
        for pair in self.costs:
            there, back = (self._attributes.column(i) for i in pair.columns)
            blank_there, blank_back = _where(_is_blank, there), _where(_is_blank, back)
            no_there |= _where(_is_barrier, there) | (blank_there & ~blank_back & ~two_way)
            no_back |= _where(_is_barrier, back) | (blank_back & ~blank_there & ~two_way)
            priced |= ~(blank_there & blank_back)
        is_open = priced & np.isin(flagged, [*SILENT, RowWay.TWO_WAY])
        cases = [no_there & no_back, no_back, no_there, is_open]
        ways = [RowWay.CLOSED, RowWay.FORWARD, RowWay.BACKWARD, self._way_if_open]
        return np.select(cases, ways, flagged)

    def unread(self) -> list[Flag]:
        """Return the columns that sound like directions, but were not taken for them."""
        header, column, _ = self._tagged
        taken = {flag.name for flag in self.flags}
        sounding = {*_VAGUE, *_ONE_WAY, *_TWO_WAY} - {"type"}
        found = [i for i, name in enumerate(header) if _plain_name(name) in sounding]
        return [
            _flag(header[i], column(i)) for i in found if header[i] not in taken and any(column(i))
        ]

    def notes(self) -> list[str]:
        """Say which values were taken in one of two possible senses."""
        notes: list[str] = []
        for name, cells, _ in self.flags:
            values = {_plain(cell) for cell in set(cells)}
            if any(cells) and set(cells) <= {"T", "F", ""} and not _is_boolean(name):
                note = f"took F in {name!r} for forward and T for backward"
                notes.append(Doubt(f"{note}: for true and false, write those", direction=name))
            if "2" in values and not self.costs and len(self.flags) == 1:
                note = f"took 2 in {name!r} for two-way, as osm2pgrouting writes it"
                notes.append(f"{note}: for backward, write -1")
            if values & {"reversible", "3"}:
                notes.append(f"took the reversible streets in {name!r} to be open both ways")
        return notes


def _where(holds: Callable[[str], bool], cells: Sequence[str]) -> Mask:
    return np.fromiter(map(holds, cells), np.bool_, len(cells))


def _is_blank(cell: str) -> bool:
    return cell.lower() in ("", "nan", "na", "null")


def _is_barrier(cell: str) -> bool:
    """Whether a cost is negative or infinite."""
    is_negative = cell.startswith(("-", "\u2212")) and bool(cell.strip("-\u22120.,"))
    return is_negative or cell.lower() in ("inf", "infinity")


def _plain_name(name: str) -> str:
    """Drop case, punctuation and the type that Neo4j's CSV adds. oneway:bicycle stays apart."""
    return re.sub(r":(boolean|string|int|long)$|[\W_]", "", name.rpartition(".")[2].casefold())


def _plain(cell: str) -> str:
    """Return a cell without its case, separators or angle brackets. A leading minus stays."""
    return re.sub(r"(?<=\w)[-_ ]|[<>]", "", plain_id(cell.strip()).casefold())


def _is_boolean(name: str) -> bool:
    """Whether a column of this name holds true and false, so that T and F mean those."""
    return _plain_name(name) in (*_TWO_WAY, "directed", "isdirected", "isoneway")


def _tells(name: str, cells: set[str], has_pairs: bool) -> bool:
    """Whether the values of a column with a vague name show that it holds directions."""
    values = set(map(_plain, cells))
    if name == "type" and not values <= _MEANING.keys():
        return False
    if values & {*_BOTH_WORDS, "ft", "tf", "fromto", "tofrom", "oneway", "directed"}:
        return True
    # AequilibraE and TransCAD write 1, 0 and -1. Alone, 0 and 1 may be a bus line's two ways.
    is_signed = values <= {"-1", "0", "1", ""}
    return is_signed and name != "type" and (has_pairs or values >= {"-1", "0"})


def _flag(name: str, cells: Sequence[str]) -> Flag:
    """Read a column that is known to tell the directions."""
    spellings = set(cells)
    meaning = _vocabulary(name, spellings)
    way_of = {cell: _way_of(cell, meaning) for cell in spellings}
    way = np.fromiter(map(way_of.__getitem__, cells), np.int8, len(cells))
    if _plain_name(name) in _OF_THE_ROW:
        way[way == RowWay.TWO_WAY] = RowWay.BOTH
    return Flag(name, cells, way)


def _vocabulary(name: str, spellings: set[str]) -> dict[str, RowWay]:
    """Return what each word means in a column of this name that holds these words."""
    yes, no = RowWay.FORWARD, RowWay.TWO_WAY
    if _plain_name(name) in _TWO_WAY:
        yes, no = no, yes
    meaning = _MEANING | dict.fromkeys(_TRUE, yes) | dict.fromkeys(_FALSE, no)
    if spellings <= {"t", "f", ""} or _is_boolean(name):  # as PostgreSQL writes them
        meaning |= {"t": yes, "f": no}
    else:  # from and to, as in shapefiles
        meaning |= {"f": RowWay.FORWARD, "t": RowWay.BACKWARD}
    values = set(map(_plain, spellings))
    if values & {"ft", "tf"} and "y" not in values:
        meaning["n"] = RowWay.CLOSED  # as in ArcGIS
    if _plain_name(name) == "oneway":
        meaning |= _OSM2PGROUTING
    return meaning


def _way_of(cell: str, meaning: Mapping[str, RowWay]) -> RowWay:
    """Read one cell. In a list, as of an arc made of several, any one-way part decides."""
    if not cell.startswith("["):
        return meaning.get(_plain(cell), RowWay.UNKNOWN)
    parts = re.findall(r"[-\w]+", cell)
    ways = {meaning.get(_plain(part), RowWay.UNKNOWN) for part in parts}
    ruling = ways - {RowWay.TWO_WAY, RowWay.BLANK}
    if not ruling:
        return RowWay.TWO_WAY if RowWay.TWO_WAY in ways else RowWay.BLANK
    return ruling.pop() if len(ruling) == 1 else RowWay.UNKNOWN


def swapped(u: Rows, v: Rows, turned: Mask | None) -> tuple[Rows, Rows]:
    """Return the ends of the rows, swapped for those that are `turned`."""
    if turned is None:
        return u, v
    return np.where(turned, v, u), np.where(turned, u, v)


def turned_rows(attributes: Attributes, tails: Sequence[str], heads: Sequence[str]) -> Mask | None:
    """Find the rows whose street runs from their head to their tail, by `from` and `to`.

    An undirected graph forgets which end came first, so OSMnx notes that in these attributes.
    The result is None if they do not hold the rows' own ends.
    """
    header, column, _ = attributes
    if "from" not in header or "to" not in header:
        return None
    columns = tails, heads, column(header.index("from")), column(header.index("to"))
    tail, head, start, end = (np.array([*map(plain_id, cells)], object) for cells in columns)
    turned = (start == head) & (end == tail)
    fits = turned | ((start == tail) & (end == head)) | (start == "")
    return turned if fits.all() and (start != "").any() else None
