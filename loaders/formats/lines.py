"""GeoJSON lines as a road graph. Lines meet wherever they share a position."""

from typing import Any

import numpy as np

from navspan.loaders.formats.junctions import Segments, network
from navspan.loaders.tables import names, numerals
from navspan.loaders.tables.arcs import Arcs, also_names, graph_of, read_ways, reverse_column
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.degrees import check_range
from navspan.loaders.tables.vertices import Vertices
from navspan.loaders.tables.weights import weights
from navspan.metrics import GeoPoints, Graph, Points
from navspan.metrics.direction import Way
from navspan.support.arrays import Floats, Indices, Weights

_LEVELS = {"bridge": 1, "tunnel": -1}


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
    segments, way = _segments(features, table), read_ways(table)
    table.close()
    table.forbid_skipping()
    segments = Segments._make(column[table.good[segments.owner]] for column in segments)
    if geographic:
        lines = [table.lines[i] for i in segments.owner.repeat(2).tolist()]
        check_range(Table(context, [], lines, lambda _: []), segments.position.reshape(-1, 2))
        segments.position[..., 0][segments.position[..., 0] == -180] = 180
    places, _, u, v, owner = network(context, segments, geographic)
    with context.naming_errors():
        space = GeoPoints(places[:, 1], places[:, 0]) if geographic else Points(places)
    spans = space.distances(u, v)
    lengths, back = _weighed(table, owner, spans, geographic)
    also = {
        name: spans
        if name == ("km" if geographic else "length") and not table.called(name)
        else _shared(table, table.find(name, "also"), -np.inf, owner, spans)
        for name in also_names(context)
    }
    vertices = Vertices([], list(map(str, range(len(places)))), "", places, geographic)
    way = np.where((owner < 0) | (way[owner] == Way.UNSAID), Way.BOTH, way[owner])
    graph = graph_of(
        context, Arcs(u, v, lengths, owner + 1, also), way, vertices, directed=False, back=back
    )
    sizes = np.bincount(graph.components())
    if len(sizes) > 1:
        share = sizes.max() / len(graph)
        context.repairs.append(
            f"the lines fall into {len(sizes):,} parts, the largest with {share:.0%} of the "
            "vertices: they join only where they share a position"
        )
    return graph


def _segments(features: list[Any], table: Table) -> Segments:
    found, owner, layers = [np.empty((0, 2, 4))], [], _layers(table)
    for i, feature in enumerate(features):
        lines = [_positions(line, table) for line in parts(feature)]
        if not lines or any(line is None for line in lines):
            table.reject([i], lambda _: "the geometry is not a line of two or more positions")
            continue
        for line in lines:
            line[1:-1, 3] = layers[i]
            found.append(np.stack([line[:-1], line[1:]], axis=1))
            owner += [i] * len(found[-1])
    ends = np.concatenate(found)
    return Segments(ends[..., :2], ends[..., 2], ends[..., 3], np.array(owner, np.int64))


def _layers(table: Table) -> Floats:
    """As OpenStreetMap has them: a bridge is above the ground, unless its `layer` says more."""
    layers = np.zeros(len(table))
    for name, level in _LEVELS.items():
        for column in names.named(table.header, [name]):
            cells = np.char.lower(np.array(table.column(column), str))
            layers[~np.isin(cells, ["", "no", "n", "false", "f", "0", "0.0", "nan", "none"])] = (
                level
            )
    for column in names.named(table.header, ["layer"]):
        stated = table.peek_numbers([column])[:, 0]
        layers = np.where(np.isfinite(stated) & (layers != 0) & (stated != 0), stated, layers)
    return layers


def _positions(line: Any, table: Table) -> Any:
    """Rows of x, y, the height or NaN, and room for a layer. None if it is malformed."""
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
    if len(cells) != 2 * len(line) or not np.isfinite(values).all():
        return None
    rows = np.full((len(line), 4), np.nan)
    rows[:, :2] = values.reshape(-1, 2)
    if all(len(position) > 2 and isinstance(position[2], str) for position in line):
        heights = numerals.parse([position[2] for position in line], ".", table.context)
        rows[:, 2] = np.where(np.isfinite(heights), heights, np.nan)
    return rows


def _weighed(
    table: Table, owner: Indices, lengths: Weights, geographic: bool
) -> tuple[Weights, Weights | None]:
    """A property that --weight names is shared among its line's segments by their lengths.

    The second result is for the way back, if that has a property of its own.
    """
    column = table.choose("weight", "the weights", {})
    if column is None:
        table.context.facts.append(f"lines weighed by their length{' in km' if geographic else ''}")
        return lengths, None
    table.context.facts.append(f"weights from {table.title(column)}")
    if (back := reverse_column(table, column)) is None:
        return _shared(table, column, 0, owner, lengths), None
    forth, returns = (_shared(table, i, -np.inf, owner, lengths) for i in (column, back))
    return forth, returns


def _shared(table: Table, column: int, least: float, owner: Indices, lengths: Weights) -> Weights:
    line = owner + 1  # line 0 has the edges over gaps, which weigh nothing
    share = lengths + (np.bincount(line, lengths)[line] == 0)
    return (
        np.append(0, weights(table, column, least))[line] * share / np.bincount(line, share)[line]
    )
