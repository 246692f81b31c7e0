"""Where places lie in a metric's own coordinates, in whatever form and crs they are given.

Shapely's geometries and GeoPandas' frames are known by their attributes, and not imported.
"""

import warnings
from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from navspan.errors import InputError, NavspanWarning
from navspan.geometry.crs import WGS84, converted, crs_name, is_in_degrees
from navspan.support.arrays import Coordinates, Mask, as_floats

if TYPE_CHECKING:
    from navspan.metrics.base import Metric

_SHAPES_OF_PLACES = "Point", "Polygon", "MultiPolygon"


def is_shape(value: Any) -> bool:
    """Whether a value is one Shapely geometry."""
    return hasattr(type(value), "wkb")


def of_value(metric: "Metric", at: Any) -> tuple[Coordinates, bool]:
    """Return the position of one place or those of many, and whether they are degrees.

    Numbers are never degrees, since their order would be in doubt.
    """
    if is_shape(at):
        return of_shapes(metric, [at], None, [0])[0], metric.geographic
    if hasattr(type(at), "to_crs"):
        shapes = getattr(at, "geometry", at)
        labels = shapes.index.tolist() if hasattr(shapes, "iloc") else range(len(shapes))
        return of_shapes(metric, list(shapes), at.crs, labels), metric.geographic
    may_hold_shapes = isinstance(at, list | tuple) or getattr(at, "dtype", None) == np.object_
    if may_hold_shapes and any(map(is_shape, at)):
        return of_shapes(metric, list(at), None, range(len(at))), metric.geographic
    return as_floats(at, "at"), False


def of_listed(metric: "Metric", listed: Sequence[Any], given: Mask) -> Coordinates:
    """Return the positions of the `given` places of a list, which are tuples or geometries."""
    rows = np.flatnonzero(given).tolist()
    shaped = [row for row in rows if is_shape(listed[row])]
    places = list(listed)
    if shaped:
        shaped += [row for row, place in enumerate(listed) if place is None]
        at = of_shapes(metric, [listed[row] for row in shaped], None, shaped)
        for row, (x, y) in zip(shaped, at.tolist(), strict=True):
            places[row] = (y, x) if metric.geographic else (x, y)
    at = as_floats([*compress(places, given)], "coordinates")
    # A tuple has its latitude first, and a metric's coordinates have it second.
    return at[:, ::-1] if metric.geographic else at


def of_shapes(
    metric: "Metric", shapes: Sequence[Any], crs: object, labels: Sequence[Any]
) -> Coordinates:
    """Return the positions of points and polygons in this crs. Errors use the `labels`."""
    target = _target(metric, crs)
    return _settled(metric, inner_points(shapes, labels, crs, target), crs, target)


def of_coordinates(
    metric: "Metric", coordinates: Coordinates, crs: object, degrees: bool = False
) -> Coordinates:
    """Return the positions of coordinates in this crs.

    Without a crs they are the metric's own, but `degrees` beside a plane are in WGS 84.
    """
    if crs is None and degrees and not metric.geographic:
        crs = WGS84
    target = _target(metric, crs)
    return _settled(metric, converted(coordinates, crs, target), crs, target)


def inner_points(
    shapes: Sequence[Any], labels: Sequence[Any], source: object, target: object
) -> Coordinates:
    """Return each point, or a point inside each polygon, converted from one crs to another."""
    import shapely

    for label, shape in zip(labels, shapes, strict=True):
        if not is_shape(shape) or shape.is_empty:
            raise InputError(f"the geometry in row {label!r} is missing or empty")
        is_one_point = shape.geom_type == "MultiPoint" and len(shape.geoms) == 1
        if shape.geom_type not in _SHAPES_OF_PLACES and not is_one_point:
            raise InputError(
                f"the geometry in row {label!r} is a {shape.geom_type}, and not a Point or Polygon"
            )
    # Which inner point is taken depends on the crs, so a polygon is converted first.
    moved = shapely.transform(np.array(shapes, object), lambda at: converted(at, source, target))
    corners, owner = shapely.get_coordinates(moved, return_index=True)
    lost = owner[~np.isfinite(corners).all(axis=1)]
    if len(lost):
        within = f" in {crs_name(target)}: see its crs" if target else ""
        raise InputError(f"the geometry in row {labels[lost[0]]!r} has no finite position{within}")
    return shapely.get_coordinates(shapely.point_on_surface(moved))


def _target(metric: "Metric", crs: object) -> object:
    """Return the crs to convert places to: the metric's, or else their own, so that they stay."""
    if crs is None or metric.coordinates is None:
        return crs
    if metric.crs is not None or metric.geographic:
        return metric.crs or WGS84
    if is_in_degrees(crs):
        raise InputError(
            "the coordinates of these points are not known to be degrees: load the network with "
            "its longitudes and latitudes named, or set its crs"
        )
    message = (
        f"took places in {crs_name(crs)} as they are, since the network states no crs: "
        "that is right only if it is in the same one"
    )
    warnings.warn(message, NavspanWarning, stacklevel=6)
    return crs


def _settled(metric: "Metric", at: Coordinates, source: object, target: object) -> Coordinates:
    """Check converted positions, and put back on its point one that rounding has moved off it."""
    if crs_name(source) == crs_name(target):
        return at
    if not np.isfinite(at).all():
        raise InputError(f"some places in {crs_name(source)} have no position in {target}")
    return metric._placer.unrounded(at)
