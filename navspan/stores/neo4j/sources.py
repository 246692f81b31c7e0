"""Metrics from the user's own nodes and relationships, which are only ever read."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from neo4j.spatial import Point
from neo4j.time import Duration
from neo4j.vector import Vector

from navspan.errors import InputError
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.options import Options
from navspan.loaders.tables import edges, hierarchy
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.ids import Naming
from navspan.loaders.tables.names import has_degrees
from navspan.loaders.tables.records import from_records
from navspan.loaders.tables.vertices import Vertices, listed
from navspan.metrics import Metric
from navspan.metrics.direction import name_pattern, swapped, turned_rows
from navspan.metrics.listing import Source, Weight
from navspan.metrics.repairs import one_way_arcs
from navspan.stores.neo4j.connection import Client, Row
from navspan.stores.neo4j.fetching import Node, Relationship, fetch_network, fetch_nodes, fetch_rows
from navspan.support.arrays import Rows

_GEOGRAPHIC = (4326, 4979)  # the SRIDs of WGS-84, in two and three dimensions


def read_points(
    connection: Client, label: str, properties: Sequence[str], id: str | None, options: Row
) -> Metric:
    """Read the nodes of one label as a table of points would be read."""
    names = [properties] if isinstance(properties, str) else list(properties)
    names = names or list(dict.fromkeys(options[key] for key in ("lat", "lon") if key in options))
    if not names:
        raise InputError("name the property, or properties, that hold the coordinates")
    rows = fetch_nodes(connection, label, id, names)
    if not rows:
        raise InputError(f"no node has the label {label!r}")
    for element, key, values in rows:
        _check_id(element, key, id)
        if None in values and not options.get("skip_bad_rows"):
            lacking = names[values.index(None)]
            raise InputError(f"the node {key!r} has no property {lacking!r} (see --skip-bad-rows)")
    origin = f"Neo4j nodes labeled {label!r}, with ids from {_origin(id)}"
    columns, cells = _flattened(["id", *names], [[key, *values] for _, key, values in rows])
    # In options, columns count from 1: the id is the first, and the coordinates are the others.
    on_globe = options.keys() & {"lat", "lon"} or has_degrees(columns)
    on_globe = on_globe and not options.get("distance")
    if options.get("kind", "places" if on_globe else "points") == "points":
        options = {**options, "columns": ",".join(map(str, range(2, len(columns) + 1)))}
    return from_records(columns, cells, Options.named({**options, "id": "1"}), origin)


@dataclass
class _RelationshipContext(LoadContext):
    """Names a bad row by its ends, since a relationship has no line."""

    links: Sequence[Relationship] = ()

    def position(self, line: int) -> str:
        if not self.links:
            return super().position(line)
        link = self.links[line]
        return f"the one from {shown(str(link.tail.id))} to {shown(str(link.head.id))}"


def read_graph(
    connection: Client,
    type: str | Sequence[str],
    weight: str | None,
    id: str | None,
    label: str | None,
    properties: Sequence[str],
    options: Row,
    earlier: Metric | None = None,
) -> Metric:
    """Read relationships as a table of edges would be read.

    If this repeats the reading of an `earlier` metric, some types may have no relationship left.
    """
    weight = None if weight == "none" else weight
    names = [properties] if isinstance(properties, str) else list(properties)
    types = [type] if isinstance(type, str) else list(dict.fromkeys(type))
    settings = Options.named(options)
    nodes, links = fetch_network(connection, types, label, id, names, _wanted(weight, settings))
    found = {link.type for link in links}
    may_lack_types = earlier is not None and bool(links)
    for each in types or [""]:
        if each not in found and not may_lack_types:
            among = f" between nodes labeled {label!r}" if label else ""
            raise InputError(f"no relationship has the type {each!r}{among}")
    for node in nodes:
        _check_id(node.element, node.id, id)
    origin = f"{len(links):,} Neo4j relationships of type {' or '.join(map(repr, types))}"
    context = _RelationshipContext(origin, settings, unit="row", links=links)
    context.earlier = _convention_of(earlier)
    context.facts += [
        origin,
        f"weighing {repr(weight) if weight else 1}",
        f"with ids from {_origin(id)}",
    ]
    nodes.sort(key=lambda node: str(node.id))
    vertices = _vertices(context, names, nodes)
    return context.finish(_graph(context, links, weight, nodes, vertices))


def _convention_of(earlier: Metric | None) -> dict[str, Any]:
    """Return what an earlier reading found of whether each direction has a row of its own."""
    if earlier is None or not earlier._reading:
        return {}
    return {"rows": json.loads(earlier._reading)["guessed"].get("rows")}


def _graph(
    context: LoadContext,
    links: list[Relationship],
    weight: str | None,
    nodes: list[Node],
    vertices: Vertices,
) -> Metric:
    """Make the graph of these relationships, whose points are the `nodes` in their order."""
    table = _table(context, links, weight)
    streets, lost = edges.read_rows(table, (0, 1), None if weight is None else 2)
    table.close()
    if weight is None:
        streets = streets._replace(length=Weight(np.ones(len(links))))
    row = {node.element: i for i, node in enumerate(nodes)}
    u = np.array([row[link.tail.element] for link in links])
    v = np.array([row[link.head.element] for link in links])
    if "from" in table.header:
        turned = turned_rows(table.attributes, table.column(0), table.column(1))
        u, v = swapped(u, v, turned)
    is_tree = context.peek("kind") == "tree"
    if is_tree:
        u, v = _downward(links, u, v)
    is_formal = context.peek("one_way") is None and one_way_arcs(u[u != v], v[u != v]).all()
    # Neo4j gives every relationship a direction. Where none has a twin the other way, an undirected
    # reading needs no warning, as that of a plain table needs none.
    source = Source.TABLE if is_formal else Source.DIRECTED
    kept = table.good & ~lost
    if not is_tree:
        return edges.metric_of(table, kept, (u, v), streets, vertices, source)
    kept &= u != v  # a top may be its own parent
    graph = edges.metric_of(table, kept, (u, v), streets, vertices, source)
    return hierarchy.as_tree(context, graph, u[kept], v[kept], named=True)


def _downward(links: list[Relationship], u: Rows, v: Rows) -> tuple[Rows, Rows]:
    """Return the parent and the child of each relationship. Each type has its own direction."""
    types = np.array([link.type for link in links])
    is_up = np.zeros(len(links), np.bool_)
    for type in np.unique(types):
        own = types == type
        is_up[own] = hierarchy.leads_up(str(type), u[own], v[own])
    return swapped(u, v, is_up)


def _table(context: LoadContext, links: list[Relationship], weight: str | None) -> TextTable:
    """Make a table of the ids of the tails, those of the heads, the weight, and the rest."""
    found = dict.fromkeys(name for link in links for name in link.properties)
    if weight is not None and weight not in found:
        ends = f"{links[0].tail.id!r} to {links[0].head.id!r}"
        raise InputError(f"{ends} has None as its {weight!r}, which is no length")
    first = [weight] if weight else []
    header = ["", "", *first, *sorted(found.keys() - first)]

    def column(i: int) -> list[str]:
        if i == 0:
            return [str(link.tail.id) for link in links]
        if i == 1:
            return [str(link.head.id) for link in links]
        return [as_cell(link.properties.get(header[i])) for link in links]

    return TextTable(context, header, range(len(links)), cache(column))


def _wanted(weight: str | None, options: Options) -> str:
    """Return a regular expression for the properties that are weights, or may tell a direction."""
    # A name may hold commas, so any run of parts may be one.
    parts = (options.also or "").split(",")
    runs = (",".join(parts[a:b]).strip() for a, b in combinations(range(len(parts) + 1), 2))
    given = filter(None, [weight, options.direction, *runs])
    own = [re.sub(r"(\W)", r"\\\1", name, flags=re.ASCII) for name in given]
    return "(?i)" + "|".join([name_pattern(), *own])


def as_cell(value: Any) -> str:
    """Return a property as a file would have it. A duration with months is no length of time."""
    if isinstance(value, Duration) and not value.months:
        seconds = value.days * 86_400 + value.seconds + value.nanoseconds / 1e9
        return f"{'-' if seconds < 0 else ''}PT{abs(seconds):.9f}S"
    return "" if value is None else str(value).strip()


def _vertices(context: _RelationshipContext, names: list[str], nodes: list[Node]) -> Vertices:
    """Return the nodes' ids, and the coordinates that the properties `names` hold."""
    columns, cells = _flattened(["id", *names], [[node.id, *node.values] for node in nodes])
    rows = (
        (i, ["" if cell is None else str(cell) for cell in row]) for i, row in enumerate(cells, 1)
    )
    # A node is never skipped, since its relationships would have no end.
    own = replace(context, unit="node", can_skip=False, facts=[], links=())
    vertices = listed(TextTable.of_rows(own, columns, rows), 0, Naming(0), "the nodes")
    if names and (vertices.coordinates is None or np.isnan(vertices.coordinates).all()):
        given = ", ".join(map(repr, names))
        raise InputError(f"{given} give no coordinates: name a POINT, or see --lat and --lon")
    return vertices


def read_query(
    connection: Client, query: str, parameters: Row, options: Row, earlier: Metric | None = None
) -> Metric:
    columns, rows = fetch_rows(connection, query, parameters)
    if not rows:
        raise InputError("the query returned no rows")
    settings, before = Options.named(options), _convention_of(earlier)
    return from_records(*_flattened(columns, rows), settings, "a Cypher query", before)


_READERS: dict[str, Callable[..., Metric]] = {
    "points": read_points,
    "graph": read_graph,
    "query": read_query,
}


def read(connection: Client, reader: str, **arguments: Any) -> Metric:
    """Read points, a graph or a query, and note the time.

    It is the server's time before the read, so the metric has all that was committed until then.
    """
    now = connection.read("now")[0]["now"]
    metric = _READERS[reader](connection, **arguments)
    metric._read_at = now
    return metric


def _origin(id: str | None) -> str:
    return "elementId" if id is None else repr(id)


def _check_id(element: str, key: Any, id: str | None) -> None:
    if not isinstance(key, str | int):
        raise InputError(f"the node {element} has {key!r} as its {id!r}, which cannot be an id")


def _flattened(columns: list[str], rows: list[list[Any]]) -> tuple[list[str], list[list[Any]]]:
    """Spread each POINT, VECTOR or list over columns of numbers."""
    names: list[str] = []
    flat: list[list[Any]] = [[] for _ in rows]
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        shape = _spread(name, next((cell for cell in cells if cell is not None), None))
        names += shape
        for number, cell in enumerate(cells):
            parts = dict.fromkeys(shape) if cell is None else _spread(name, cell)
            if parts.keys() != shape.keys():
                raise InputError(f"{name!r} in row {number + 1} is of another kind or size")
            flat[number] += parts.values()
    return names, flat


def _spread(name: str, cell: Any) -> dict[str, Any]:
    """Return the columns that one value fills, by name."""
    if isinstance(cell, Point):
        axes = ("lon", "lat") if cell.srid in _GEOGRAPHIC else "xyz"
        owner = re.sub(r"\W", "_", name.rpartition(".")[2])  # so that the axis is the name's key
        return {f"{owner}.{axis}": value for axis, value in zip(axes, cell, strict=False)}
    if isinstance(cell, Vector):
        cell = cell.to_native()
    is_flags = isinstance(cell, list) and any(isinstance(part, bool | str) for part in cell)
    if is_flags or isinstance(cell, Duration):
        return {name: as_cell(cell)}
    if isinstance(cell, list):
        return {f"{name}{i}": value for i, value in enumerate(cell, 1)}
    if cell is not None and not isinstance(cell, str | int | float):
        raise InputError(f"{name!r} holds a {type(cell).__name__}: return its properties instead")
    return {name: cell}
