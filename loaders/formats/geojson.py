"""GeoJSON points. A third coordinate, the height, plays no part."""

import json
import re
from typing import Any

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import points
from navspan.loaders.tables.columns import Table
from navspan.metrics import Metric

_IN_DEGREES = re.compile(r"CRS84|\b(4326|4269|4258|4979)\b")
_LON, _LAT = "geometry longitude", "geometry latitude"


def read(text: str, context: LoadContext) -> Metric:
    features = _features(_parsed(text, context), context)
    context.facts.append("GeoJSON")
    context.unit = "feature"
    rows = [_attributes(feature) for feature in features]
    table = Table.of_mappings(context, [_LON, _LAT], list(enumerate(rows, 1)))
    others = (i for i, row in enumerate(rows) if _LON not in row)
    table.reject(others, lambda _: "the geometry is not a Point")
    coordinates = points.degrees(table, 0, 1)
    return points.located(table, coordinates, points.find_ids(table, [0, 1]), geographic=True)


def _parsed(text: str, context: LoadContext) -> Any:
    """Numbers stay text, so that ids are kept exactly."""
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        fault = f"the JSON is broken or cut short at column {error.colno} ({error.msg})"
        raise context.error(fault, error.lineno) from None
    except RecursionError:
        raise context.error("the JSON is nested too deeply to be GeoJSON") from None


def _features(document: Any, context: LoadContext) -> list[Any]:
    match document:
        case {"crs": {"properties": {"name": str(name)}}} if not _IN_DEGREES.search(name):
            raise context.error(f"the coordinates are in {shown(name)}: convert them to WGS 84")
        case {"features": list(features)}:
            return features
        case {"type": "MultiPoint", "coordinates": list(positions)} | {
            "geometry": {"type": "MultiPoint", "coordinates": list(positions)}
        }:
            return [{"geometry": {"type": "Point", "coordinates": at}} for at in positions]
        case {"type": "Feature"}:
            return [document]
        case {"type": "Point"}:
            return [{"geometry": document}]
    raise context.error("this JSON is not a GeoJSON FeatureCollection, Feature or (Multi)Point")


def _attributes(feature: Any) -> dict[str, str]:
    row = {}
    match feature:
        case {"properties": dict(properties)}:
            row = {name: value for name, value in properties.items() if isinstance(value, str)}
    match feature:
        case {"id": str(point)}:
            row["id"] = point
    match feature:
        case {
            "geometry": {"type": "Point", "coordinates": [str(lon), str(lat), *_]}
            | {"type": "MultiPoint", "coordinates": [[str(lon), str(lat), *_]]}
        }:
            row |= {_LON: lon, _LAT: lat}
    return row
