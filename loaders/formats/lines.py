"""GeoJSON lines as a road graph. Lines meet wherever they share a position."""

from typing import Any

import numpy as np

from navspan.loaders.tables import names, numerals
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.degrees import check_range
from navspan.loaders.tables.edges import Arcs, graph_of
from navspan.loaders.tables.vertices import Vertices
from navspan.loaders.tables.weights import weights
from navspan.metrics import GeoPoints, Graph, Points
from navspan.support.arrays import Coordinates, Indices, Weights

_FORWARD, _BACKWARD = ("yes", "true", "1", "f", "ft"), ("-1", "reverse", "t", "tf")


def parts(feature: Any) -> list[Any]:
    match feature:
        case {"geometry": {"type": "LineString", "coordinates": list(line)}}:
            return [line]
        case {"geometry": {"type": "MultiLineString", "coordinates": list(several)}}:
            return several
    return []


def road_graph(features: list[Any], table: Table, geographic: bool) -> Graph:
    """Every position is a vertex, so that a route keeps the shape of its streets."""
    context = table.context
    ends, owner = _segments(features, table)
    table.close()
    table.forbid_skipping()
    ends, owner = ends[table.good[owner]], owner[table.good[owner]]
    if geographic:
        at = Table(context, [], [table.lines[i] for i in owner.repeat(2).tolist()], lambda _: [])
        check_range(at, ends.reshape(-1, 2))
        ends[..., 0][ends[..., 0] == -180] = 180
    places, first, vertex = np.unique(
        ends.reshape(-1, 2), axis=0, return_index=True, return_inverse=True
    )
    order = np.argsort(first)  # the vertices are numbered as they appear
    places, (u, v) = places[order], np.argsort(order)[vertex.reshape(-1, 2)].T
    with context.naming_errors():
        space = GeoPoints(places[:, 1], places[:, 0]) if geographic else Points(places)
    lengths = _weighed(table, owner, space.distances(u, v), geographic)
    arcs, directed = _directed(table, Arcs(u, v, lengths, owner + 1))
    vertices = Vertices([], list(map(str, range(len(places)))), "", places, geographic)
    graph = graph_of(context, arcs, vertices, directed=directed)
    sizes = np.bincount(graph.components())
    if len(sizes) > 1:
        share = sizes.max() / len(graph)
        context.repairs.append(
            f"the lines fall into {len(sizes):,} parts, the largest with {share:.0%} of the "
            "vertices: they join only where they share a position"
        )
    return graph


def _segments(features: list[Any], table: Table) -> tuple[Coordinates, Indices]:
    """The two positions of each segment, and its feature."""
    found, owner = [np.empty((0, 2, 2))], []
    for i, feature in enumerate(features):
        lines = [_positions(line, table) for line in parts(feature)]
        if not lines or any(line is None for line in lines):
            table.reject([i], lambda _: "the geometry is not a line of two or more positions")
            continue
        for line in filter(lambda line: line is not None, lines):
            found.append(np.stack([line[:-1], line[1:]], axis=1))
            owner += [i] * len(found[-1])
    return np.concatenate(found), np.array(owner, np.int64)


def _positions(line: Any, table: Table) -> Any:
    """None if it is malformed."""
    if not isinstance(line, list) or len(line) < 2:
        return None
    cells = [
        x
        for position in line
        if isinstance(position, list)
        for x in position[:2]
        if isinstance(x, str)
    ]
    values = numerals.parse(cells, ".", table.context)
    return (
        values.reshape(-1, 2) if len(cells) == 2 * len(line) and np.isfinite(values).all() else None
    )


def _weighed(table: Table, owner: Indices, lengths: Weights, geographic: bool) -> Weights:
    """A property that --weight names is shared among its line's segments by their lengths."""
    column = table.choose("weight", "the weights", {})
    if column is None:
        table.context.facts.append(f"lines weighed by their length{' in km' * geographic}")
        return lengths
    table.context.facts.append(f"weights from {table.title(column)}")
    share = lengths + (np.bincount(owner, lengths)[owner] == 0)
    return weights(table, column)[owner] * share / np.bincount(owner, share)[owner]


def _directed(table: Table, arcs: Arcs) -> tuple[Arcs, bool]:
    """With a property `oneway`, the others go both ways. Without it, every line does."""
    found = names.named(table.header, ["oneway"])
    way = np.char.lower(np.array(table.column(found[0]) if found else [""] * len(table)))[
        arcs.line - 1
    ]
    kept = np.concatenate([~np.isin(way, _BACKWARD), ~np.isin(way, _FORWARD)])
    return arcs.and_back(arcs.length).only(kept), bool(found)
