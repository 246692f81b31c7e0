"""A NetworkX graph as arrays, with the same care as a GraphML file gets."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.geometry.crs import is_in_degrees
from navspan.metrics.attributes import Attributes, as_text, key
from navspan.metrics.direction import Directions, RowWay, swapped, turned_rows
from navspan.metrics.keeping import LINK_ID, RowDetails
from navspan.metrics.listing import Arcs, Listing, Source, Weight, needed_cells
from navspan.metrics.repairs import both_ways_notes, counted, dropped_notes
from navspan.metrics.weight_pairs import WeightPair, first_pair, pair_of
from navspan.support.arrays import Coordinates, Floats, Indices, Mask, as_floats

_DEGREE_AXES = (("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"))


class NetworkxEdges:
    """Reads the edges of a NetworkX graph, and keeps in `notes` what the user has to hear."""

    def __init__(self, graph: Any, weight: str, also: Sequence[str]) -> None:
        self._graph, self._weight, self._also = graph, weight, also
        self._edges = list(graph.edges(data=True))
        found = (name for _, _, data in self._edges for name in data)
        self._names = list(dict.fromkeys([weight, *also, *found]))
        header = [str(name) for name in self._names]
        self._attributes = Attributes(header, self._cells, len(self._edges))
        self.notes: list[str] = []

    def _cells(self, column: int) -> list[str]:
        return [as_text(data.get(self._names[column])) for _, _, data in self._edges]

    def read(self, directed: bool, rows: str | None) -> tuple[Arcs, bool]:
        """Return the arcs or edges, and whether they are directed.

        They are if `directed` asks for it, and the graph knows which end of each edge comes first.
        """
        tails, heads = ([str(edge[end]) for edge in self._edges] for end in (0, 1))
        turned = None if self._graph.is_directed() else turned_rows(self._attributes, tails, heads)
        is_oriented = self._graph.is_directed() or turned is not None
        follows = directed and is_oriented
        first, seconds = self._pairs(is_oriented, follows)
        directions = Directions(self._attributes, first, seconds)
        way = directions.way if is_oriented else np.full(len(tails), RowWay.UNSAID)
        is_stated = self._graph.is_directed() or (way != RowWay.UNSAID).any()
        listing = self._listing(turned, way, first, seconds, rows)
        follows = follows and is_stated
        if follows:
            self._check(directions, listing)
        elif is_stated:
            self.notes += both_ways_notes(listing.arcs().edges, len(self._graph), "directed=True")
        elif directed and np.isin(directions.way, [RowWay.FORWARD, RowWay.BACKWARD]).any():
            self.notes.append(
                "let the one-way edges count both ways, since an undirected graph forgets which "
                "end comes first: give a DiGraph, or the attributes 'from' and 'to'"
            )
        arcs = listing.arcs() if follows else listing.edges()
        self.notes += dropped_notes(arcs.edges, arcs.row, follows)
        return arcs, bool(follows)

    def details(self) -> RowDetails:
        """Return the shape and the name of each edge."""
        has_shapes = "geometry" in self._names
        shapes = [data.get("geometry") for _, _, data in self._edges] if has_shapes else None
        return RowDetails(shapes, self._link_names())

    def _link_names(self) -> list[Any] | None:
        """Return (u, v, key) for the edges of a multigraph, and otherwise an attribute of ids."""
        if self._graph.is_multigraph():
            return list(self._graph.edges(keys=True))
        header = self._attributes.header
        for column in (i for word in LINK_ID for i, x in enumerate(header) if key(x) == word):
            cells = self._cells(column)
            if all(cells) and len(set(cells)) == len(cells):
                return [data[self._names[column]] for _, _, data in self._edges]
        return None

    def _pairs(self, is_oriented: bool, follows: bool) -> tuple[WeightPair, list[WeightPair]]:
        """Return the attributes of the first weight, and those of each second one."""
        header = self._attributes.header
        columns = [self._names.index(name) for name in self._also]
        if not is_oriented:
            return WeightPair(0), [WeightPair(column) for column in columns]
        first, notes = first_pair(self._attributes, 0, None if follows else "directed=True")
        self.notes += notes
        return first, [pair_of(header, column) for column in columns]

    def _listing(
        self,
        turned: Mask | None,
        way: Indices,
        first: WeightPair,
        seconds: list[WeightPair],
        rows: str | None,
    ) -> Listing:
        """Return the edges with their ends as rows, swapped for those that are `turned`."""
        row = {node: i for i, node in enumerate(self._graph)}
        ends = [np.array([row[edge[end]] for edge in self._edges], np.int64) for end in (0, 1)]
        u, v = swapped(ends[0], ends[1], turned)
        source = Source.DIRECTED if self._graph.is_directed() else Source.UNDIRECTED
        length = Weight(np.ones(len(u))) if self._is_unweighted() else self._values(first, way)
        pairs = zip(self._also, seconds, strict=True)
        also = {name: self._values(pair, way) for name, pair in pairs}
        return Listing(source, u, v, way, length, also, rows)

    def _is_unweighted(self) -> bool:
        """Whether the default attribute was asked for, and no edge has it."""
        attributes = [data for _, _, data in self._edges]
        if self._weight != "weight" or any(x.get("weight") is not None for x in attributes):
            return False
        if any("length" in data for data in attributes):
            raise InputError("the edges have a 'length' but no 'weight': pass weight='length'")
        numeric = (name for data in attributes for name, x in data.items() if _is_number(x))
        if unused := list(dict.fromkeys(numeric))[:8]:
            self.notes.append(
                f"took 1 for {counted(len(attributes), 'edge')} of no weight, "
                f"and not {', '.join(map(repr, unused))} (weight={unused[0]!r})"
            )
        return True

    def _values(self, pair: WeightPair, way: Indices) -> Weight:
        """Read one weight of every edge, in each direction that is open."""
        if pair.back is None:
            return Weight(self._numbers(pair.there, np.ones(len(way), np.bool_)))
        there, back = needed_cells(way)
        return Weight(
            self._numbers(pair.there, there), self._numbers(pair.back, back), pair.named_back
        )

    def _numbers(self, column: int, needed: Mask) -> Floats:
        """Read an attribute of the `needed` edges, which must have it. The others get 0."""
        name = self._names[column]
        values = []
        for (a, b, data), is_needed in zip(self._edges, needed.tolist(), strict=True):
            if is_needed and data.get(name) is None:
                raise InputError(
                    f"the edge {(a, b)!r} has no attribute {name!r}, which must be a finite number"
                )
            values.append(data[name] if is_needed else 0)
        return as_floats(values, "weight" if column == 0 else name)

    def _check(self, directions: Directions, listing: Listing) -> None:
        """Refuse a value that is no direction, and note the guesses."""
        for name, cells, way in directions.flags:
            if (way == RowWay.UNKNOWN).any():
                value = cells[int(np.argmax(way == RowWay.UNKNOWN))]
                raise InputError(f"in {name!r}, {value!r} is no direction such as yes, no or -1")
        flags = " or ".join(repr(flag.name) for flag in directions.flags)
        self.notes += directions.notes()
        self.notes += listing.notes("rows='arcs'", "rows='edges'", flags)


def _is_number(value: Any) -> bool:
    """Whether a value is a number. A graph that was read from GraphML may have those as text."""
    plain = isinstance(value, str) and value.replace(".", "", 1).isdigit()
    return plain or (isinstance(value, Real) and not isinstance(value, bool))


def node_places(graph: Any) -> tuple[Coordinates | None, bool]:
    """Return the nodes' coordinates, if they have usable ones, and whether those are degrees."""
    nodes = [data for _, data in graph.nodes(data=True)]
    for axes in *_DEGREE_AXES, ("x", "y"), ("pos",):
        if not any(data.keys() >= set(axes) for data in nodes):
            continue
        try:
            places = as_floats([_node_place(data, axes) for data in nodes], "coordinates")
        except InputError:
            continue
        said_degrees = axes in _DEGREE_AXES or is_in_degrees(graph.graph.get("crs", ""))
        if places.ndim == 2:
            fits_globe = places.shape[1] == 2 and not (abs(places) > [360, 90]).any()
            return places, said_degrees and fits_globe
    return None, False


def _node_place(data: dict[Any, Any], axes: tuple[str, ...]) -> Any:
    """Return a node's coordinates, or NaN if it lacks some. A single attribute holds them all."""
    if not data.keys() >= set(axes):
        return np.nan, np.nan
    if len(axes) == 1:
        return data[axes[0]]
    return [data[axis] for axis in axes]
