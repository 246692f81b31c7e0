"""GeoJSON: a feature an edge, in degrees, and cut at the antimeridian as RFC 7946 asks."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, TextIO

from navspan.errors import InputError
from navspan.export.table import each_edge
from navspan.geometry.crs import WGS84, converted
from navspan.metrics import Graph, Metric
from navspan.metrics.courses import course_of, line_of, whole_links
from navspan.metrics.own_links import LinkPart
from navspan.spanner import Path
from navspan.support.arrays import Array, Coordinates, Rows

Line = list[list[float]]  # of [lon, lat]
Feature = tuple[Line, dict[str, Any]]


def write_geojson(
    file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]
) -> None:
    """Write edges as straight lines."""
    place = _in_degrees(metric, metric.coordinates)
    edges = _described(metric, u, v, columns)
    _write(file, (([place[a], place[b]], properties) for a, b, properties in edges))


def write_links(file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]) -> None:
    """Write edges that are the input's own links, with the shapes and names that a graph keeps."""
    if not isinstance(metric, Graph):
        write_geojson(file, metric, u, v, columns)
        return
    _in_degrees(metric, metric.coordinates)  # so that it is refused even without an edge
    edges = zip(whole_links(metric, u, v), _described(metric, u, v, columns), strict=True)
    _write(file, (_on_link(metric, part, properties) for part, (_, _, properties) in edges))


def write_route(file: TextIO, graph: Graph, route: Path) -> None:
    """Write an expanded route between places on links. An end that is a place has no id."""
    first, last = route.parts
    ends = [None] * (first is not None) + [*route.ids]
    if last is not None or not route.ids:
        ends.append(None)
    features = []
    for step, part in enumerate(course_of(graph, route.rows, route.parts)):
        weight = abs(part.end - part.begin) * float(graph._own_links.weight[part.link])
        properties = {"source": ends[step], "target": ends[step + 1], "weight": weight}
        features.append(_on_link(graph, part, properties | {"path": 0, "step": step}))
    _write(file, features)


def _described(
    metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]
) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Yield each edge's two rows and its properties."""
    for a, b, *values in each_edge(u, v, columns):
        ends = {"source": metric.ids[a], "target": metric.ids[b]}
        yield a, b, ends | dict(zip(columns, values, strict=True))


def _on_link(graph: Graph, part: LinkPart, properties: dict[str, Any]) -> Feature:
    names = graph._own_links.names
    if names is not None:
        properties = properties | {"link": names[part.link]}
    return _in_degrees(graph, line_of(graph, part)), properties


def _in_degrees(metric: Metric, at: Coordinates | None) -> Line:
    """Convert some of a metric's coordinates. A position that is not known is NaN."""
    if at is None or not (metric.geographic or metric.crs):
        raise InputError("GeoJSON needs latitudes and longitudes: export CSV or GraphML")
    degrees = converted(at[:, :2], metric.crs or WGS84, WGS84).tolist()
    unknown = [math.nan, math.nan]
    return [[math.remainder(x, 360), y] if math.isfinite(x + y) else unknown for x, y in degrees]


def _write(file: TextIO, features: Iterable[Feature]) -> None:
    file.write('{"type": "FeatureCollection", "features": [')
    for i, (line, properties) in enumerate(features):
        feature = {"type": "Feature", "geometry": _geometry(line), "properties": properties}
        file.write(f"{',' if i else ''}\n{json.dumps(feature, ensure_ascii=False)}")
    file.write("\n]}\n")


def _geometry(line: Line) -> dict[str, Any] | None:
    """Return the geometry of a line, or None if a position is unknown."""
    if any(math.isnan(lon) for lon, _ in line):
        return None
    pieces: list[Line] = []
    for a, b in pairwise(line):
        for start, end in _segments([*a], [*b]):
            if not pieces or pieces[-1][-1] != start:
                pieces.append([start])
            pieces[-1].append(end)
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": pieces[0]}
    return {"type": "MultiLineString", "coordinates": pieces}


def _segments(a: list[float], b: list[float]) -> list[Line]:
    """Return the step between two [lon, lat] as one segment, or as two across the antimeridian."""
    for end, other in (a, b), (b, a):  # the antimeridian itself is on both sides
        if abs(end[0]) == 180:
            end[0] = math.copysign(180, other[0])
    if abs(a[0] - b[0]) <= 180:
        return [[a, b]]
    side = math.copysign(180, a[0])
    before, after = 180 - abs(a[0]), 180 - abs(b[0])  # the degrees on each side of the cut
    lat = a[1] + (b[1] - a[1]) * before / ((before + after) or 1)
    return [[a, [side, lat]], [[-side, lat], b]]
