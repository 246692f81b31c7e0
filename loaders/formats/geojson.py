"""GeoJSON: points as places, and lines as a road graph."""

import json
from typing import Any

from navspan.geometry.crs import WGS84, crs_name, is_in_degrees
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.formats import lines
from navspan.loaders.tables import points
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.degrees import check_range
from navspan.loaders.tables.ids import find_ids
from navspan.metrics import Metric
from navspan.metrics.attributes import as_text
from navspan.support.extras import need

_LON, _LAT = "geometry longitude", "geometry latitude"


def read(text: str, context: LoadContext) -> Metric:
    document = parsed(text, context)
    context.facts.append("GeoJSON")
    return from_features(features_of(document, context), _is_geographic(document, context), context)


def from_features(features: list[Any], geographic: bool, context: LoadContext) -> Metric:
    """Read features as points or, if they are lines, as a road graph."""
    context.unit = "feature"
    rows = [_attributes(feature) for feature in features]
    kind = context.peek("kind")
    has_points = any(_LON in row for row in rows)
    if kind in ("edges", "tree") or (not has_points and any(map(lines.parts, features))):
        rows = [_nested(feature) | row for feature, row in zip(features, rows, strict=True)]
        table = TextTable.of_mappings(context, [], list(enumerate(rows, 1)))
        return lines.road_graph(features, table, geographic)
    table = TextTable.of_mappings(context, [_LON, _LAT], list(enumerate(rows, 1)))
    others = (i for i, row in enumerate(rows) if _LON not in row)
    fault = "the geometry is not a Point (for its lines give --kind edges --skip-bad-rows)"
    table.reject(others, lambda _: fault)
    coordinates = table.numbers([0, 1], small=True)
    if geographic:
        check_range(table, coordinates)
    return points.located(table, coordinates, find_ids(table, [0, 1]), geographic)


def _is_geographic(document: Any, context: LoadContext) -> bool:
    """Whether the coordinates are to be read as degrees.

    A projection's units are only near to true lengths, so the user has to ask for them.
    """
    match document:
        case {"crs": {"properties": {"name": crs} | {"code": crs} | {"href": crs}}}:
            context.crs, in_degrees = crs, is_in_degrees(crs)
        case _:
            crs, in_degrees = "", True
            context.crs = WGS84 if context.is_side else None
    if (kind := context.peek("kind")) in ("points", "places"):
        return kind == "places"
    if not in_degrees and kind is None and not context.is_side:
        raise context.error(
            f"the coordinates are in {shown(str(crs))}: convert them to WGS 84, or give "
            "--kind points (for lines, --kind edges) to take them as x and y in a plane"
        )
    return in_degrees


def polygon_frame(text: str, context: LoadContext) -> Any:
    """Return the features as a GeoDataFrame if some are polygons, and otherwise None."""
    if 'Polygon"' not in text:
        return None
    document = parsed(text, context)
    if not any(map(_is_polygon, features_of(document, context))):
        return None
    _is_geographic(document, context)  # which notes the crs
    with context.naming_errors():
        need("geopandas", "a polygon")
    from geopandas import GeoDataFrame

    features = features_of(json.loads(text), context)
    try:
        frame = GeoDataFrame.from_features(features, crs_name(context.crs))
    except Exception as error:  # GeoPandas, Shapely and pyproj each raise their own
        raise context.error(f"the features cannot be read ({error})") from None
    if "id" not in frame and all("id" in feature for feature in features):
        frame.insert(0, "id", [feature["id"] for feature in features])
    return frame


def _is_polygon(feature: Any) -> bool:
    match feature:
        case {"geometry": {"type": "Polygon" | "MultiPolygon"}}:
            return True
    return False


def parsed(text: str, context: LoadContext) -> Any:
    """Parse JSON. Numbers stay text, so that ids are kept exactly."""
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        fault = f"the JSON is broken or cut short at column {error.colno} ({error.msg})"
        raise context.error(fault, error.lineno) from None
    except RecursionError:
        raise context.error("the JSON is nested too deeply to be GeoJSON") from None


def features_of(document: Any, context: LoadContext) -> list[Any]:
    match document:
        case {"features": list(features)}:
            return features
        case {"type": "MultiPoint", "coordinates": list(positions)} | {
            "geometry": {"type": "MultiPoint", "coordinates": list(positions)}
        }:
            return [{"geometry": {"type": "Point", "coordinates": at}} for at in positions]
        case {"type": "Feature"}:
            return [document]
        case {"type": "Point" | "LineString" | "MultiLineString"}:
            return [{"geometry": document}]
    raise context.error("this JSON is not a GeoJSON FeatureCollection, Feature, point or line")


def _nested(feature: Any) -> dict[str, str]:
    """Return the properties that are lists or objects, such as OpenStreetMap's tags, as text."""
    match feature:
        case {"properties": dict(properties)}:
            return {key: as_text(x) for key, x in properties.items() if isinstance(x, dict | list)}
    return {}


def _attributes(feature: Any) -> dict[str, str]:
    """Return a feature's plain properties, its id, and its coordinates if it is a point."""
    row = {}
    match feature:
        case {"properties": dict(properties)}:
            row = {name: str(x) for name, x in properties.items() if isinstance(x, str | bool)}
    match feature:
        case {"id": str(point)}:
            row["feature id" if "id" in row else "id"] = point
    match feature:
        case {
            "geometry": {"type": "Point", "coordinates": [str(lon), str(lat), *_]}
            | {"type": "MultiPoint", "coordinates": [[str(lon), str(lat), *_]]}
        }:
            row |= {_LON: lon, _LAT: lat}
    return row
