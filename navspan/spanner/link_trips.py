"""The trips between places that lie on links.

A trip leaves by a door of its source and arrives by a door of its target, so it is the least of
four look-ups. Two places are *neighbours* if they lie on one street, or have a zone as a door in
common. Only they can have a trip that passes no junction.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from navspan.errors import InputError
from navspan.index.base import NOBODY
from navspan.metrics import Graph
from navspan.metrics.ids import Id
from navspan.metrics.own_links import LinkPart
from navspan.metrics.placing import ON_LINKS
from navspan.metrics.streets import NONE
from navspan.spanner.doors import Doors, Neighbours, doors_of
from navspan.spanner.link_search import LinkSearch
from navspan.spanner.path import Path
from navspan.spanner.trips import Answers, Trips
from navspan.support.arrays import DistanceTable, Floats, Indices, Mask, Rows, Weights, frozen

if TYPE_CHECKING:
    from navspan.loaders.on_links import LinkPlaces
    from navspan.spanner.spanner import Spanner

_ROUNDING = 1e-12
NO_AVOIDING = f"a trip with {ON_LINKS} cannot avoid points: leave out one of the two"


class _Choice(NamedTuple):
    """The way that each of some trips takes."""

    length: Weights
    exit: Indices  # the source's door
    entry: Indices  # the target's door
    direct: Mask  # whether it stays on its street instead
    link: Indices  # the link that it then takes


class LinkTrips(Trips):
    """Of equally long ways, a trip takes the direct one, and else that by the first doors."""

    sources: "LinkPlaces"
    targets: "LinkPlaces"

    def __init__(self, spanner: "Spanner", sources: "LinkPlaces", targets: "LinkPlaces") -> None:
        super().__init__(spanner, sources, targets)
        assert isinstance(spanner.metric, Graph)
        self._graph = spanner.metric
        self._streets = self._graph._link_placer.streets

    def _doors(self, places: "LinkPlaces", leaving: bool) -> Doors:
        return doors_of(places.spots, self._streets, self._graph._passable, leaving)

    @cached_property
    def _outward(self) -> tuple[Doors, Doors]:
        """The doors of the sources and of the targets, for trips from the former."""
        return self._doors(self.sources, True), self._doors(self.targets, False)

    @cached_property
    def _inward(self) -> tuple[Doors, Doors]:
        """The doors of the targets and of the sources, for trips from the former."""
        return self._doors(self.targets, True), self._doors(self.sources, False)

    def _second_weights(self, along: str) -> Floats:
        self.spanner._along(along)  # which refuses an unknown name
        return self._streets.links.also[:, list(self._graph.also).index(along)]

    # Pairs

    def pairs(self, along: str | None) -> Weights:
        self._graph._query_pairs(self.sources.rows, self.targets.rows)
        return self._measure(*self._outward, along)

    def _choose(self, a: Doors, b: Doors) -> _Choice:
        """Find the shortest way from each place of `a` to its place of `b`."""
        between = self._index.distances(*_door_pairs(a, b)).reshape(-1, 2, 2)  # by exit and entry
        has_junction = (a.spots["street"] == NONE) | (b.spots["street"] == NONE)
        ends_at_door = (a.row[:, :, None] == b.row[:, None, :]) & has_junction[:, None, None]
        between[(a.barred[:, :, None] | b.barred[:, None, :]) & ~ends_at_door] = np.inf
        to_entry = a.cost[:, :, None] + between
        whole = to_entry.min(axis=1) + b.cost
        around, entry = whole.min(axis=1), whole.argmin(axis=1)
        exit = _picked(to_entry.argmin(axis=1), entry)
        free = np.flatnonzero((a.is_free | b.is_free) & np.isfinite(around))
        if len(free):
            ways = to_entry[free] + b.cost[free, None, :]
            exit[free], entry[free] = self._straightest(a.take(free), b.take(free), ways)

        gap = b.spots["share"] - a.spots["share"]
        # A place reaches its own spot by whichever link the street has.
        link = _picked(a.link, (gap > 0) | ((gap == 0) & (a.link[:, 0] == NONE)))
        can_stay = (a.spots["street"] == b.spots["street"]) & (link != NONE)
        piece = np.where(can_stay, np.abs(gap) * self._streets.links.weight[link], np.inf)
        return _Choice(np.minimum(piece, around), exit, entry, can_stay & (piece <= around), link)

    def _straightest(self, a: Doors, b: Doors, ways: Weights) -> tuple[Indices, Indices]:
        """Return the doors of a shortest way that does not turn back over its own two streets.

        On a street that costs nothing, such a turn does not show in the lengths of the `ways`.
        """
        start, rows = self._index.walks(self._index.path_rows(*_door_pairs(a, b)))
        long = np.flatnonzero(np.diff(start) > 1)
        turns = np.zeros(ways.size, np.bool_)
        for doors, step in (a, start[long]), (b, start[long + 1] - 2):
            street = self._streets.of_link[self._graph._links_between(rows[step], rows[step + 1])]
            turns[long] |= (street == doors.spots["street"][long // 4]) & (street != NONE)
        ways = ways.reshape(-1, 4)
        longer = ways > ways.min(axis=1, keepdims=True) * (1 + _ROUNDING)
        return np.divmod(np.lexsort((turns.reshape(-1, 4), longer))[:, 0], 2)

    def _measure(self, a: Doors, b: Doors, along: str | None = None) -> Weights:
        """Return the length, or the second weight, from each place of `a` to its place of `b`."""
        way = self._choose(a, b)
        if along is None:
            return way.length
        values = self._second_weights(along)
        between = self.spanner._along(along).pairs(*_junctions(a, b, way))
        sums = _picked(a.sums(values), way.exit) + between + _picked(b.sums(values), way.entry)
        piece = np.abs(b.spots["share"] - a.spots["share"]) * values[way.link]
        return np.where(np.isinf(way.length), np.inf, np.where(way.direct, piece, sums))

    # Routes

    def paths(self, avoid: Iterable[Id], expand: bool) -> list[Path | None]:
        if len(self._graph._rows_of(avoid)):
            raise InputError(NO_AVOIDING)
        self._graph._query_pairs(self.sources.rows, self.targets.rows)
        a, b = self._outward
        way = self._choose(a, b)
        found: list[Path | None] = [None] * len(way.length)
        begins, ends = a.spots["share"].tolist(), b.spots["share"].tolist()
        for i in np.flatnonzero(way.direct).tolist():
            piece = self._part(way.link[i], begins[i], ends[i])
            found[i] = Path([], float(way.length[i]), [], parts=(piece, None))

        around = np.flatnonzero(np.isfinite(way.length) & ~way.direct)
        u, v = (frozen(rows[around]) for rows in _junctions(a, b, way))
        middles = self.spanner._walks(u, v, NOBODY) if expand else self._paths(u, v, NOBODY)
        for i, middle in zip(around.tolist(), middles, strict=True):
            assert middle is not None
            exit, entry = way.exit[i], way.entry[i]
            middle.length = float(a.cost[i, exit] + middle.length + b.cost[i, entry])
            middle.parts = (
                self._part(a.link[i, exit], begins[i], exit),
                self._part(b.link[i, entry], entry, ends[i]),
            )
            found[i] = middle
        return found

    def _part(self, link: int, begin: float, end: float) -> LinkPart | None:
        return None if link == NONE else self._streets.part(int(link), float(begin), float(end))

    # Tables

    def table_blocks(self, along: str | None) -> Iterator[DistanceTable]:
        if along is not None:
            self._second_weights(along)  # so that an error comes before the first block is read
        return self._blocks(along)

    def _blocks(self, along: str | None) -> Iterator[DistanceTable]:
        """Yield blocks of the table, each from one of the table between the places' doors."""
        a, b = self._outward
        # A source's two doors are in the same block, since blocks have an even number of rows.
        exits, entries = frozen(a.row.ravel()), frozen(b.row.T.ravel())
        exit_cost, entry_cost = a.passing_cost, b.passing_cost.T.ravel()
        if along is not None:
            values = self._second_weights(along)
            exit_sums, entry_sums = a.sums(values), b.sums(values).T.ravel()
            sums_between = self.spanner._along(along).table(exits, entries)
        neighbours = Neighbours(b, len(self._streets.ends), self._graph._passable)
        first = 0
        for lengths in self._index.table(exits, entries):
            some = slice(first, first + len(lengths) // 2)
            first = some.stop
            lengths += exit_cost[some].reshape(-1, 1)
            to_entry = np.minimum(lengths[::2], lengths[1::2])
            to_entry += entry_cost
            by_first, by_second = np.hsplit(to_entry, 2)
            block = np.minimum(by_first, by_second)
            if along is not None:
                sums = next(sums_between) + exit_sums[some].reshape(-1, 1)
                sums = np.where(lengths[::2] <= lengths[1::2], sums[::2], sums[1::2]) + entry_sums
                sums = np.where(by_first <= by_second, *np.hsplit(sums, 2))
                block = np.where(np.isinf(block), np.inf, sums)
            sources = a.take(some)
            cells = [neighbours.of(sources)]  # that the doors' table does not settle
            if along is not None:
                i, j = np.nonzero(sources.is_free[:, None] | b.is_free)
                cells.append((i, j))
            for source, target in cells:
                block[source, target] = self._measure(sources.take(source), b.take(target), along)
            yield block

    # The nearest

    @property
    def target_names(self) -> Sequence[Any]:
        return self.targets.labels

    def _search(self, k: int, within: float, inward: bool) -> Iterator[Answers]:
        sources, targets = self._inward[::-1] if inward else self._outward
        neighbours = Neighbours(targets, len(self._streets.ends), self._graph._passable)
        search = LinkSearch(self._index, neighbours, self._measure, k, within, inward)
        return search.answers(sources)

    def _sums(self, source: Indices, target: Indices, inward: bool, along: str) -> Weights:
        a, b = self._inward if inward else self._outward
        begin, end = (target, source) if inward else (source, target)
        return self._measure(a.take(begin), b.take(end), along)


def expanded(spanner: "Spanner", path: Path, avoid: Iterable[Id] | None) -> Path:
    """Return a path that has parts of links, with its hops turned into a walk."""
    graph = spanner.metric
    if len(graph._rows_of(avoid)):
        raise InputError(NO_AVOIDING)
    if not path.ids:
        return path
    assert isinstance(graph, Graph)
    walk = spanner.expand(replace(path, parts=()))
    weight = graph._own_links.weight
    parts = [abs(part.end - part.begin) * weight[part.link] for part in path.parts if part]
    length = float(walk.length + sum(parts))
    return replace(walk, length=length, parts=path.parts)


def _picked(pairs: Any, which: Indices | Mask) -> Any:
    """Return the first or the second of each pair."""
    return np.where(which, pairs[:, 1], pairs[:, 0])


def _door_pairs(a: Doors, b: Doors) -> tuple[Rows, Rows]:
    """Return the four pairs of an exit and an entry of each trip."""
    return frozen(a.row.repeat(2)), frozen(np.tile(b.row, 2).ravel())


def _junctions(a: Doors, b: Doors, way: _Choice) -> tuple[Rows, Rows]:
    """Return the first and the last junction of each trip."""
    return frozen(_picked(a.row, way.exit)), frozen(_picked(b.row, way.entry))
