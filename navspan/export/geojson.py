"""GeoJSON: a feature an edge, cut at the antimeridian as RFC 7946 asks."""

import json
import math
from typing import Any, TextIO

from navspan.errors import InputError
from navspan.export.table import each_edge
from navspan.metrics import Metric
from navspan.support.arrays import Array, Rows


def write_geojson(
    file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]
) -> None:
    if metric.coordinates is None or not metric.geographic:
        raise InputError("GeoJSON needs latitudes and longitudes: export CSV or GraphML")
    place = [[math.remainder(lon, 360), lat] for lon, lat in metric.coordinates.tolist()]
    file.write('{"type": "FeatureCollection", "features": [')
    for i, (a, b, *values) in enumerate(each_edge(u, v, columns)):
        properties = {"source": metric.ids[a], "target": metric.ids[b]}
        properties.update(zip(columns, values, strict=True))
        feature = {
            "type": "Feature",
            "geometry": _line([*place[a]], [*place[b]]),
            "properties": properties,
        }
        file.write(f"{',' if i else ''}\n{json.dumps(feature, ensure_ascii=False)}")
    file.write("\n]}\n")


def _line(a: list[float], b: list[float]) -> dict[str, Any] | None:
    """Return the geometry between two [lon, lat], or None if one is unknown."""
    if math.isnan(sum(a + b)):
        return None
    for end, other in (a, b), (b, a):  # the antimeridian itself is on both sides
        if abs(end[0]) == 180:
            end[0] = math.copysign(180, other[0])
    if abs(a[0] - b[0]) <= 180:
        return {"type": "LineString", "coordinates": [a, b]}
    side = math.copysign(180, a[0])
    before, after = 180 - abs(a[0]), 180 - abs(b[0])  # the degrees on each side of the cut
    lat = a[1] + (b[1] - a[1]) * before / ((before + after) or 1)
    return {"type": "MultiLineString", "coordinates": [[a, [side, lat]], [[-side, lat], b]]}
