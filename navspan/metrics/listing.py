"""The second step of the rule of direction: from rows and their ways to arcs with weights.

`direction.py` reads what each row says of itself. This adds what the kind of source says.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from navspan.metrics.direction import SILENT, RowWay
from navspan.metrics.repairs import Doubt, counted, one_way_arcs
from navspan.support.arrays import Edges, Floats, Indices, Mask, Rows, Weights


class Source(Enum):
    """What a kind of source says of a row that says nothing."""

    DIRECTED = auto()  # it is an arc
    TABLE = auto()  # it is an arc, but a blank among directions is a two-way street
    LINES = auto()  # it is a two-way street
    UNDIRECTED = auto()  # it stands for both ways, and so does every two-way row


def needed_cells(way: Indices) -> tuple[Mask, Mask]:
    """Return the rows whose weight of the way there may be used, and the same for the way back."""
    there = ~np.isin(way, [RowWay.BACKWARD, RowWay.CLOSED])
    back = ~np.isin(way, [RowWay.FORWARD, RowWay.CLOSED])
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
    """Arcs from u to v, each with the `row` of the listing that it came from.

    Those that are `backward` are the way back of their row.
    """

    u: Rows
    v: Rows
    length: Weights
    row: Indices
    also: Mapping[str, Floats]
    backward: Mask

    @property
    def edges(self) -> Edges:
        return self.u, self.v, self.length

    def only(self, kept: Mask) -> "Arcs":
        also = {name: values[kept] for name, values in self.also.items()}
        u, v, length = self.u[kept], self.v[kept], self.length[kept]
        return Arcs(u, v, length, self.row[kept], also, self.backward[kept])


@dataclass(frozen=True)
class Listing:
    """The rows of a source, each with its ends, its `RowWay` and its weights.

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
        """The way of each row, with the source's default for those that say nothing."""
        unsaid, blank = RowWay.TWO_WAY, RowWay.TWO_WAY
        if self.rows != "edges" and self.source in (Source.DIRECTED, Source.TABLE):
            unsaid = RowWay.FORWARD
        if self.rows != "edges" and self.source is Source.DIRECTED:
            blank = RowWay.FORWARD
        return np.select(
            [self.way == RowWay.UNSAID, np.isin(self.way, SILENT)], [unsaid, blank], self.way
        )

    @cached_property
    def _twins(self) -> tuple[int, int]:
        """How many two-way rows have a two-way row the other way round, and how many have none."""
        two_way = (self._settled == RowWay.TWO_WAY) & (self.u != self.v)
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
        there = np.isin(way, [RowWay.FORWARD, RowWay.TWO_WAY, RowWay.BOTH])
        back = np.isin(way, [RowWay.BACKWARD, RowWay.BOTH])
        if not self.lists_arcs:
            back |= way == RowWay.TWO_WAY
        return self._taken(there, back)

    def edges(self) -> Arcs:
        """Return the edges of the undirected graph, which may be parallel."""
        if self.length.back is not None:
            return self.arcs()
        kept = np.ones(len(self.u), np.bool_)
        if any(weight.back is not None for weight in self.also.values()):
            kept = self.way != RowWay.CLOSED  # such a row has no second weight to give
        rows = np.flatnonzero(kept)
        also = {name: x.undirected(self.way).there[rows] for name, x in self.also.items()}
        backward = np.zeros(len(rows), np.bool_)
        return Arcs(self.u[rows], self.v[rows], self.length.there[rows], rows, also, backward)

    def _taken(self, there: Mask, back: Mask) -> Arcs:
        """Return as arcs the rows that `there` marks, and then, reversed, those of `back`."""
        row = np.concatenate([np.flatnonzero(there), np.flatnonzero(back)])
        backward = np.arange(len(row)) >= np.count_nonzero(there)
        u = np.where(backward, self.v[row], self.u[row])
        v = np.where(backward, self.u[row], self.v[row])
        also = {name: weight.of(row, backward) for name, weight in self.also.items()}
        return Arcs(u, v, self.length.of(row, backward), row, also, backward)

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
        if self.source is Source.DIRECTED and (self.way == RowWay.BLANK).any():
            lone = one_way_arcs(self.u, self.v) & (self.way == RowWay.BLANK)
            if lone.any():
                links = counted(np.count_nonzero(lone), "link")
                notes.append(f"took {links} without {flags} for one-way ({as_edges} for two-way)")
        return notes
