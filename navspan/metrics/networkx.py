"""A NetworkX graph as arrays, with the same care as a GraphML file gets."""

from numbers import Real
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.geometry.crs import is_in_degrees
from navspan.metrics import direction
from navspan.metrics.direction import Way
from navspan.metrics.repairs import counted
from navspan.support.arrays import Coordinates, Edges, Floats, Indices, Rows, as_floats

_PLACES = (("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"), ("x", "y"))


def weighted_edges(graph: Any, weight: str, repairs: list[str]) -> Edges:
    row = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    bare = [(a, b) for a, b, data in edges if data.get(weight) is None]
    if bare and (len(bare) < len(edges) or weight != "weight"):
        raise InputError(f"the edge {bare[0]!r} has no attribute {weight!r}")
    if bare:
        if any("length" in data for _, _, data in edges):
            raise InputError("the edges have a 'length' but no 'weight': pass weight='length'")
        numeric = (key for _, _, data in edges for key, x in data.items() if _is_number(x))
        if unused := list(dict.fromkeys(numeric))[:8]:
            repairs.append(
                f"took 1 for {counted(len(bare), 'edge')} of no weight, "
                f"and not {', '.join(map(repr, unused))} (weight={unused[0]!r})"
            )
    u, v = (np.array([row[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    return u, v, as_floats([1 if bare else data[weight] for _, _, data in edges], "weight")


def edge_values(graph: Any, name: str) -> Floats:
    return as_floats([x for _, _, x in graph.edges(data=name, default=np.nan)], name)


def followed_arcs(
    graph: Any, u: Rows, v: Rows, *, strict: bool
) -> tuple[tuple[Rows, Rows, Indices], bool]:
    """The arcs, each with the number of its edge, and whether any attribute had a say in that.

    An undirected graph forgets which end came first, so only OSMnx's `from` can tell it.
    """
    edge, rows = np.arange(len(u)), list(graph.edges(data=True))
    header = list(dict.fromkeys(key for _, _, data in rows for key in data if isinstance(key, str)))

    def column(i: int) -> list[str]:
        return [str(data.get(header[i], "")) for _, _, data in rows]

    way = direction.implied_ways(header, column, len(rows))
    for i in direction.telling_columns(header, column):
        found = direction.ways_in(header[i], cells := column(i))
        if strict and (found == Way.UNKNOWN).any():
            value = cells[found.tolist().index(Way.UNKNOWN)]
            raise InputError(f"in {header[i]!r}, {value!r} is no direction such as yes, no or -1")
        way = direction.overruled(way, found)
    if not graph.is_directed():
        if not all("from" in data for _, _, data in rows):
            return (u, v, edge), False
        turned = np.array([data["from"] != a for a, _, data in rows], np.bool_)
        u, v = np.where(turned, v, u), np.where(turned, u, v)
    unsaid = np.isin(way, [Way.UNSAID, Way.UNKNOWN])
    way[unsaid] = Way.FORWARD if graph.is_directed() else Way.BOTH
    along, back = direction.open_ways(u, v, way, lists_arcs=graph.is_directed())
    ends = np.append(u[along], v[back]), np.append(v[along], u[back])
    return (*ends, np.append(edge[along], edge[back])), not unsaid.all()


def _is_number(value: Any) -> bool:
    """A graph that was read from GraphML may have its numbers as text."""
    plain = isinstance(value, str) and value.replace(".", "", 1).isdigit()
    return plain or (isinstance(value, Real) and not isinstance(value, bool))


def node_places(graph: Any) -> tuple[Coordinates | None, bool]:
    """The nodes' coordinates, if they have usable ones, and whether those are degrees."""
    nodes, unknown = [data for _, data in graph.nodes(data=True)], (np.nan, np.nan)
    for axes in *_PLACES, ("pos",):
        if any(data.keys() >= set(axes) for data in nodes):
            rows: list[Any] = [
                [data[x] for x in axes] if data.keys() >= set(axes) else None for data in nodes
            ]
            rows = [unknown if row is None else row[0] if len(row) == 1 else row for row in rows]
            try:
                places = as_floats(rows, "coordinates")
            except InputError:
                continue
            globe = axes in _PLACES[:3] or is_in_degrees(graph.graph.get("crs", ""))
            if places.ndim == 2:
                return places, globe and places.shape[1] == 2 and not (
                    abs(places) > [360, 90]
                ).any()
    return None, False
