"""The one rule of direction: which ways a row of edges may be taken, and at what weights.

Files, frames, NetworkX, SciPy and Neo4j all go through it, in two steps. `Directions` reads what
each row says of itself. `Listing` adds what the kind of source says, and gives the arcs.
docs/formats.md has the rule as a table.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from navspan.metrics.attributes import DURATION, TAGS, WEIGHT, Attributes, with_tags
from navspan.metrics.ids import plain_id
from navspan.metrics.repairs import Doubt, counted, one_way_arcs
from navspan.metrics.weight_pairs import MARKS, WeightPair, costs_in_use, general_costs
from navspan.support.arrays import Edges, Floats, Indices, Mask, Rows, Weights


class Way(IntEnum):
    """What a row says of its direction."""

    UNSAID = 0  # no column tells
    BLANK = 1  # a column tells for other rows
    UNKNOWN = 2  # it has a word that we do not know
    FORWARD = 3
    BACKWARD = 4
    CLOSED = 5
    TWO_WAY = 6  # the street is two-way, though the way back may have a row of its own
    BOTH = 7  # this row itself stands for both ways


SILENT = Way.UNSAID, Way.BLANK, Way.UNKNOWN
_TWO_WAYS = Way.TWO_WAY, Way.BOTH


class Source(Enum):
    """What a kind of source says of a row that says nothing."""

    DIRECTED = auto()  # it is an arc
    TABLE = auto()  # it is an arc, but a blank among directions is a two-way street
    LINES = auto()  # it is a two-way street
    UNDIRECTED = auto()  # it stands for both ways, and so does every two-way row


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
    Way.TWO_WAY: ("b", *_BOTH_WORDS, "reversible"),
    Way.FORWARD: ("ft", "fromto", "forward", "oneway", "directed", "with"),
    Way.BACKWARD: ("tf", "tofrom", "-1", "reverse", "reversed", "backward", "against"),
    Way.BLANK: ("", "nan", "na", "null", "none", "unknown"),
}
_MEANING = {word: way for way, spellings in _WORDS.items() for word in spellings}
_OSM2PGROUTING = {"2": Way.TWO_WAY, "3": Way.TWO_WAY}  # its NO and REVERSIBLE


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
        self._way_if_open = Way.BOTH if self.costs else Way.TWO_WAY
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
        """The `Way` of each row. Its costs overrule its flags, and those overrule its kind."""
        way = np.full(self._attributes.rows, Way.BLANK if self.flags else Way.UNSAID, np.int8)
        if self._chosen != []:
            way[self._implied()] = Way.FORWARD
        for flag in self.flags:
            way = np.where(flag.way == Way.BLANK, way, flag.way)
        return self._by_costs(way) if self.costs else way

    def _implied(self) -> Mask:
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
        is_open = priced & np.isin(flagged, [*SILENT, Way.TWO_WAY])
        cases = [no_there & no_back, no_back, no_there, is_open]
        ways = [Way.CLOSED, Way.FORWARD, Way.BACKWARD, self._way_if_open]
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
    return re.sub(r"(?<=\w)[-_ ]|[<>]", "", plain_id(cell.strip()).casefold())


def _is_boolean(name: str) -> bool:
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
        way[way == Way.TWO_WAY] = Way.BOTH
    return Flag(name, cells, way)


def _vocabulary(name: str, spellings: set[str]) -> dict[str, Way]:
    """Return what each word means in a column of this name that holds these words."""
    yes, no = Way.FORWARD, Way.TWO_WAY
    if _plain_name(name) in _TWO_WAY:
        yes, no = no, yes
    meaning = _MEANING | dict.fromkeys(_TRUE, yes) | dict.fromkeys(_FALSE, no)
    if spellings <= {"t", "f", ""} or _is_boolean(name):  # as PostgreSQL writes them
        meaning |= {"t": yes, "f": no}
    else:  # from and to, as in shapefiles
        meaning |= {"f": Way.FORWARD, "t": Way.BACKWARD}
    values = set(map(_plain, spellings))
    if values & {"ft", "tf"} and "y" not in values:
        meaning["n"] = Way.CLOSED  # as in ArcGIS
    if _plain_name(name) == "oneway":
        meaning |= _OSM2PGROUTING
    return meaning


def _way_of(cell: str, meaning: Mapping[str, Way]) -> Way:
    """Read one cell. A list is that of an arc made of several, which any one-way part rules."""
    if not cell.startswith("["):
        return meaning.get(_plain(cell), Way.UNKNOWN)
    parts = re.findall(r"[-\w]+", cell)
    ways = {meaning.get(_plain(part), Way.UNKNOWN) for part in parts}
    ruling = ways - {Way.TWO_WAY, Way.BLANK}
    if not ruling:
        return Way.TWO_WAY if Way.TWO_WAY in ways else Way.BLANK
    return ruling.pop() if len(ruling) == 1 else Way.UNKNOWN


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


def needed_cells(way: Indices) -> tuple[Mask, Mask]:
    """Return the rows whose weight of the way there may be used, and the same for the way back."""
    there = ~np.isin(way, [Way.BACKWARD, Way.CLOSED])
    back = ~np.isin(way, [Way.FORWARD, Way.CLOSED])
    return there, back


class Weight(NamedTuple):
    """The values of one weight for each row. `back` is None if they hold both ways."""

    there: Floats
    back: Floats | None = None
    named_back: bool = False  # whether the user gave the name of `back`

    def undirected(self, way: Indices) -> "Weight":
        """Take for both ways the column that the user named, or the other where that is closed."""
        if self.back is None:
            return self
        there_is_open, back_is_open = needed_cells(way)
        takes_back = back_is_open if self.named_back else ~there_is_open
        return Weight(np.where(takes_back, self.back, self.there))

    def of(self, rows: Indices, backward: Mask) -> Floats:
        """Return the value for each of these rows, in its direction."""
        if self.back is None:
            return self.there[rows]
        return np.where(backward, self.back[rows], self.there[rows])


class Arcs(NamedTuple):
    """Arcs from u to v, each with the `row` of the listing that it came from."""

    u: Rows
    v: Rows
    length: Weights
    row: Indices
    also: Mapping[str, Floats]

    @property
    def edges(self) -> Edges:
        return self.u, self.v, self.length

    def only(self, kept: Mask) -> "Arcs":
        also = {name: values[kept] for name, values in self.also.items()}
        return Arcs(self.u[kept], self.v[kept], self.length[kept], self.row[kept], also)


@dataclass(frozen=True)
class Listing:
    """The rows of a source, each with its ends, its `Way` and its weights.

    `rows` is "arcs" if each direction of a two-way street has a row of its own, and "edges" if one
    row stands for both. If it is None, what most two-way rows do holds for all of them, unless
    the source `listed_arcs_before`, at an earlier reading.
    """

    source: Source
    u: Rows
    v: Rows
    way: Indices
    length: Weight
    also: Mapping[str, Weight] = field(default_factory=dict)
    rows: str | None = None
    listed_arcs_before: bool = False

    @cached_property
    def _settled(self) -> Indices:
        """The ways, where the source has spoken for the rows that say nothing."""
        unsaid, blank = Way.TWO_WAY, Way.TWO_WAY
        if self.rows != "edges" and self.source in (Source.DIRECTED, Source.TABLE):
            unsaid = Way.FORWARD
        if self.rows != "edges" and self.source is Source.DIRECTED:
            blank = Way.FORWARD
        return np.select(
            [self.way == Way.UNSAID, np.isin(self.way, SILENT)], [unsaid, blank], self.way
        )

    @cached_property
    def _twins(self) -> tuple[int, int]:
        """How many two-way rows have a two-way row the other way round, and how many have none."""
        two_way = (self._settled == Way.TWO_WAY) & (self.u != self.v)
        alone = np.count_nonzero(one_way_arcs(self.u[two_way], self.v[two_way]))
        return int(np.count_nonzero(two_way) - alone), int(alone)

    @cached_property
    def lists_arcs(self) -> bool:
        """Whether a two-way row is only its own direction of the street."""
        if self.rows is not None:
            return self.rows == "arcs"
        if self.source is Source.UNDIRECTED:
            return False
        if self.listed_arcs_before:
            return True
        twinned, alone = self._twins
        return twinned > alone or (twinned == alone > 0 and self.source is Source.DIRECTED)

    def arcs(self) -> Arcs:
        """Return the arcs of the directed graph."""
        way = self._settled
        there = np.isin(way, [Way.FORWARD, Way.TWO_WAY, Way.BOTH])
        back = np.isin(way, [Way.BACKWARD, Way.BOTH])
        if not self.lists_arcs:
            back |= way == Way.TWO_WAY
        return self._taken(there, back)

    def edges(self) -> Arcs:
        """Return the edges of the undirected graph, which may be parallel."""
        if self.length.back is not None:
            return self.arcs()
        kept = np.ones(len(self.u), np.bool_)
        if any(weight.back is not None for weight in self.also.values()):
            kept = self.way != Way.CLOSED  # such a row has no second weight to give
        rows = np.flatnonzero(kept)
        also = {name: x.undirected(self.way).there[rows] for name, x in self.also.items()}
        return Arcs(self.u[rows], self.v[rows], self.length.there[rows], rows, also)

    def _taken(self, there: Mask, back: Mask) -> Arcs:
        row = np.concatenate([np.flatnonzero(there), np.flatnonzero(back)])
        backward = np.arange(len(row)) >= np.count_nonzero(there)
        u = np.where(backward, self.v[row], self.u[row])
        v = np.where(backward, self.u[row], self.v[row])
        also = {name: weight.of(row, backward) for name, weight in self.also.items()}
        return Arcs(u, v, self.length.of(row, backward), row, also)

    def notes(self, as_arcs: str, as_edges: str, flags: str) -> list[str]:
        """Say where the directed graph rests on a guess, and which option gives the other reading.

        `flags` names the columns of directions.
        """
        if self.rows is not None or self.source is Source.UNDIRECTED:
            return []
        notes: list[str] = []
        twinned, alone = self._twins
        if self.lists_arcs and alone:
            note = (
                f"took the missing way back of {counted(alone, 'two-way link')} to be closed, "
                f"since each direction is listed by itself ({as_edges} opens it)"
            )
            notes.append(Doubt(note, rows="arcs"))
        elif not self.lists_arcs and 0 < alone <= 3 * twinned:
            notes.append(
                f"added the way back of {counted(alone, 'two-way link')}, though {twinned:,} "
                f"others are listed in both directions ({as_arcs} adds none)"
            )
        if self.source is Source.DIRECTED and (self.way == Way.BLANK).any():
            lone = one_way_arcs(self.u, self.v) & (self.way == Way.BLANK)
            if lone.any():
                links = counted(np.count_nonzero(lone), "link")
                notes.append(f"took {links} without {flags} for one-way ({as_edges} for two-way)")
        return notes
