"""Metrics from the user's own nodes and relationships, which are only ever read."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from neo4j.spatial import Point
from neo4j.vector import Vector

from navspan.errors import InputError
from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.tables.arcs import Arcs, graph_of, read_ways, reverse_column, second_weights
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.ids import Naming
from navspan.loaders.tables.names import has_degrees
from navspan.loaders.tables.records import from_records
from navspan.loaders.tables.vertices import Vertices, listed
from navspan.loaders.tables.weights import weights
from navspan.metrics import Metric, direction
from navspan.metrics.repairs import one_way_arcs
from navspan.stores.neo4j.connection import Connection, Row
from navspan.stores.neo4j.fetching import Node, Relationship, fetch_network, fetch_nodes, fetch_rows

_GEOGRAPHIC = (4326, 4979)


def read_points(
    connection: Connection, label: str, properties: Sequence[str], id: str | None, options: Row
) -> Metric:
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
    on_globe = options.keys() & {"lat", "lon"} or has_degrees(columns)
    if options.get("kind", "places" if on_globe else "points") == "points":
        options = {**options, "columns": ",".join(map(str, range(2, len(columns) + 1)))}
    return from_records(columns, cells, Options.named({**options, "id": "1"}), origin)


def read_graph(
    connection: Connection,
    type: str | Sequence[str],
    weight: str | None,
    id: str | None,
    label: str | None,
    properties: Sequence[str],
    options: Row,
    again: bool = False,
) -> Metric:
    """When the data is read `again`, some of its types may have no relationship left."""
    weight = None if weight == "none" else weight
    names = [properties] if isinstance(properties, str) else list(properties)
    types = [type] if isinstance(type, str) else list(dict.fromkeys(type))
    wanted = _way_pattern(weight, Options.named(options))
    nodes, links = fetch_network(connection, types, label, id, names, wanted)
    found = {link.type for link in links}
    for each in types or [""]:
        if each not in found and not (again and links):
            among = f" between nodes labeled {label!r}" if label else ""
            raise InputError(f"no relationship has the type {each!r}{among}")
    for node in nodes:
        _check_id(node.element, node.id, id)
    origin = f"{len(links):,} Neo4j relationships of type {' or '.join(map(repr, types))}"
    context = LoadContext(origin, Options.named(options), unit="row", can_skip=False)
    context.facts += [
        origin,
        f"weighing {repr(weight) if weight else 1}",
        f"with ids from {_origin(id)}",
    ]
    ways = [
        (i, {key: _text(x) for key, x in link.properties.items()})
        for i, link in enumerate(links, 1)
    ]
    table = Table.of_mappings(context, [weight or ""], ways)
    back = reverse_column(table, 0)
    _check_lengths(links, weight, 0 if back is None else -1e290)
    nodes.sort(key=lambda node: str(node.id))
    row = {node.element: i for i, node in enumerate(nodes)}
    u = np.array([row[link.tail.element] for link in links])
    v = np.array([row[link.head.element] for link in links])
    lengths = np.array([_length(link, weight) for link in links], float)
    arcs = Arcs(u, v, lengths, np.arange(1, len(u) + 1), second_weights(table))
    # Where no relationship has a twin the other way, their direction is only Neo4j's formality.
    directed = None if one_way_arcs(u[u != v], v[u != v]).all() else True
    vertices = _vertices(context, names, nodes)
    returns = None if back is None else weights(table, back, -np.inf)
    graph = graph_of(context, arcs, read_ways(table), vertices, directed=directed, back=returns)
    return context.finish(graph)


def _way_pattern(weight: str | None, options: Options) -> str:
    """For the names of the properties that may tell a direction, or are second weights."""
    given = weight, options.direction, *map(str.strip, (options.also or "").split(","))
    words = *direction.ONE_WAY, *direction.TWO_WAY, *direction.VAGUE, *direction.IMPLIED
    own = [re.sub(r"(\W)", r"\\\1", name, flags=re.ASCII) for name in given if name]
    return "(?i)" + "|".join([*("[_ -]?".join(word) for word in words), "cost", "rev.*", *own])


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if isinstance(value, list) else str(value)


def _length(link: Relationship, weight: str | None) -> Any:
    return 1 if weight is None else link.properties.get(weight)


def _check_lengths(links: list[Relationship], weight: str | None, least: float) -> None:
    for link in links:
        a, b, length = link.tail.id, link.head.id, _length(link, weight)
        is_number = isinstance(length, int | float) and not isinstance(length, bool)
        if not is_number or not least <= length < np.inf:
            raise InputError(f"{a!r} to {b!r} has {length!r} as its {weight!r}, which is no length")


def _vertices(context: LoadContext, names: list[str], nodes: list[Node]) -> Vertices:
    columns, cells = _flattened(["id", *names], [[node.id, *node.values] for node in nodes])
    rows = (
        (i, ["" if cell is None else str(cell) for cell in row]) for i, row in enumerate(cells, 1)
    )
    vertices = listed(Table.of_rows(context, columns, rows), 0, Naming(0), "the nodes")
    context.facts.pop()
    if names and (vertices.coordinates is None or np.isnan(vertices.coordinates).all()):
        given = ", ".join(map(repr, names))
        raise InputError(f"{given} give no coordinates: name a POINT, or see --lat and --lon")
    return vertices


def read_query(connection: Connection, query: str, parameters: Row, options: Row) -> Metric:
    columns, rows = fetch_rows(connection, query, parameters)
    if not rows:
        raise InputError("the query returned no rows")
    return from_records(*_flattened(columns, rows), Options.named(options), "a Cypher query")


READERS: dict[str, Callable[..., Metric]] = {
    "points": read_points,
    "graph": read_graph,
    "query": read_query,
}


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
    if isinstance(cell, Point):
        axes = ("lon", "lat") if cell.srid in _GEOGRAPHIC else "xyz"
        owner = re.sub(r"\W", "_", name.rpartition(".")[2])  # so that the axis is the name's key
        return {f"{owner}.{axis}": value for axis, value in zip(axes, cell, strict=False)}
    if isinstance(cell, Vector):
        cell = cell.to_native()
    if isinstance(cell, list):
        return {f"{name}{i}": value for i, value in enumerate(cell, 1)}
    if cell is not None and not isinstance(cell, str | int | float):
        raise InputError(f"{name!r} holds a {type(cell).__name__}: return its properties instead")
    return {name: cell}
