"""GeoJSON lines as a road graph. Lines meet wherever they share a position."""

from typing import Any

import numpy as np

from navspan.loaders.formats.junctions import Segments, network
from navspan.loaders.tables import names, numerals
from navspan.loaders.tables.arcs import Streets, also_names, graph_of, read_streets, weight_pair
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.degrees import check_range
from navspan.loaders.tables.details import link_names
from navspan.loaders.tables.vertices import Vertices
from navspan.metrics import GeoPoints, Graph, Points
from navspan.metrics.attributes import with_tags
from navspan.metrics.direction import RowWay
from navspan.metrics.keeping import RowDetails
from navspan.metrics.listing import Listing, Source, Weight
from navspan.support.arrays import Floats, Indices, Weights

_LEVELS = {"bridge": 1, "tunnel": -1}
_ON_THE_GROUND = ["", "no", "n", "false", "f", "0", "0.0", "nan", "none"]


def parts(feature: Any) -> list[Any]:
    """Return the lines of a feature, each as a list of positions."""
    match feature:
        case {"geometry": {"type": "LineString", "coordinates": list(line)}}:
            return [line]
        case {"geometry": {"type": "MultiLineString", "coordinates": list(several)}}:
            return several
    return []


def road_graph(features: list[Any], table: TextTable, geographic: bool) -> Graph:
    """Make a graph in which every position is a vertex, so that a route keeps its shape."""
    context = table.context
    segments = _segments(features, table)
    streets, second_names = _read_streets(table, geographic)
    table.close()
    table.forbid_skipping()
    segments = Segments._make(column[table.good[segments.owner]] for column in segments)
    if geographic:
        lines = [table.lines[i] for i in segments.owner.repeat(2).tolist()]
        check_range(TextTable(context, [], lines, lambda _: []), segments.position.reshape(-1, 2))
        segments.position[..., 0][segments.position[..., 0] == -180] = 180
    places, _, u, v, owner = network(context, segments, geographic)
    with context.naming_errors():
        space = GeoPoints(places[:, 1], places[:, 0]) if geographic else Points(places)
    spans = space.distances(u, v)
    way, length, also, flags = streets.mapped(lambda values: _shared(values, owner, spans))
    also = {name: also.get(name, Weight(spans)) for name in second_names}
    way = np.where(owner < 0, RowWay.BOTH, way[owner])
    listing = Listing(Source.LINES, u, v, way, length or Weight(spans), also)
    vertices = Vertices([], list(map(str, range(len(places)))), "", places, geographic)
    named = link_names(table, ())
    of_segments = named and [named[i] if i >= 0 else None for i in owner.tolist()]
    graph = graph_of(context, listing, vertices, owner + 1, flags, RowDetails(names=of_segments))
    sizes = np.bincount(graph._components())
    if len(sizes) > 1:
        share = sizes.max() / len(graph)
        context.repairs.append(
            f"the lines fall into {len(sizes):,} parts, the largest with {share:.0%} of the "
            "vertices: they join only where they share a position"
        )
    return graph


def _segments(features: list[Any], table: TextTable) -> Segments:
    """Cut the features' lines into straight pieces, rejecting a feature that is no line."""
    found = [np.empty((0, 2, 4))]  # for both ends of each segment: x, y, height and layer
    owner: list[int] = []
    layers = _layers(table)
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


def _layers(table: TextTable) -> Floats:
    """Return each feature's level, by OpenStreetMap's tags: 1 for a bridge, -1 for a tunnel.

    A `layer` may give those two another level.
    """
    header, column, count = with_tags(table.attributes, [*_LEVELS, "layer"])
    layers = np.zeros(count)
    for name, level in _LEVELS.items():
        for i in names.named(header, [name]):
            cells = np.char.lower(np.array(column(i), str))
            layers[~np.isin(cells, _ON_THE_GROUND)] = level
    for i in names.named(header, ["layer"]):
        stated = numerals.parse(column(i), ".", table.context)
        layers = np.where(np.isfinite(stated) & (layers != 0) & (stated != 0), stated, layers)
    return layers


def _positions(line: Any, table: TextTable) -> Any:
    """Parse a line into rows of x, y, the height or NaN, and room for a layer.

    The result is None if the line is malformed.
    """
    if not isinstance(line, list) or len(line) < 2:
        return None
    positions = [position for position in line if isinstance(position, list)]
    cells = [x for position in positions for x in position[:2] if isinstance(x, str)]
    values = numerals.parse(cells, ".", table.context)
    if len(cells) != 2 * len(line) or not np.isfinite(values).all():
        return None
    rows = np.full((len(line), 4), np.nan)
    rows[:, :2] = values.reshape(-1, 2)
    if all(len(position) > 2 and isinstance(position[2], str) for position in line):
        heights = numerals.parse([position[2] for position in line], ".", table.context)
        rows[:, 2] = np.where(np.isfinite(heights), heights, np.nan)
    return rows


def _read_streets(table: TextTable, geographic: bool) -> tuple[Streets, list[str]]:
    """Read each line's direction and weights, and the names of the second weights.

    A second weight that is the lines' own length is named, but has no column to read.
    """
    context = table.context
    weight = table.choose("weight", "the weights", {})
    if weight is None:
        context.facts.append(f"lines weighed by their length{' in km' if geographic else ''}")
    else:
        context.facts.append(f"weights from {table.title(weight)}")
    own_length = "km" if geographic else "length"
    wanted = also_names(table)
    seconds = {
        name: table.find(name, "also")
        for name in wanted
        if name != own_length or table.called(name)
    }
    return read_streets(table, weight_pair(table, weight), seconds), wanted


def _shared(values: Floats, owner: Indices, lengths: Weights) -> Weights:
    """Share each line's value among its segments by their lengths, or equally if all are 0."""
    line = owner + 1  # line 0 has the edges over gaps, which weigh nothing
    share = np.where(np.bincount(line, lengths)[line] == 0, 1.0, lengths)
    return np.append(0, values)[line] * share / np.bincount(line, share)[line]
