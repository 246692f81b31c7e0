"""The answers on many places as data frames, under the user's own names."""

from typing import Any

import numpy as np

from navspan.geometry.crs import WGS84
from navspan.metrics import Graph, Metric
from navspan.metrics.courses import course_of, line_of, link_names, second_sums
from navspan.metrics.own_links import LinkPart
from navspan.spanner.path import Path
from navspan.spanner.trips import Trips, nearest_columns
from navspan.support.extras import need


def table_frame(trips: Trips, along: str | None) -> Any:
    pandas = _pandas()
    index = pandas.Index(trips.sources.labels, name="source", tupleize_cols=False)
    columns = pandas.Index(trips.targets.labels, name="target", tupleize_cols=False)
    return pandas.DataFrame(trips.table(along), index, columns, copy=False)


def nearest_frame(
    trips: Trips, k: int | None, within: float | None, direction: str, along: str | None
) -> Any:
    # As objects, integer names stay exact beside the None of a source without an answer.
    rows = list(trips.nearest_rows(k, within, direction, along))
    frame = _pandas().DataFrame(rows, columns=nearest_columns(along), dtype=object)
    types = {"length": float, "rank": "Int64", "along": float}
    for name in "source", "target":
        if frame[name].notna().all():
            frame[name] = frame[name].infer_objects()
    return frame.astype({name: kind for name, kind in types.items() if name in frame})


def pairs_frame(trips: Trips, along: str | None) -> Any:
    frame = _pair_rows(trips, trips.pairs(None))
    if along is not None:
        frame["along"] = trips.pairs(along)
    return frame


def routes_frame(trips: Trips, routes: list[Path | None]) -> Any:
    """Return a row for each route, with its line if the network has coordinates."""
    metric = trips.spanner.metric
    frame = _pair_rows(trips, [route.length if route else np.inf for route in routes])
    frame["ids"] = [route.ids if route else [] for route in routes]
    courses: list[list[LinkPart]] = [[] for _ in routes]
    if isinstance(metric, Graph):
        courses = [course_of(metric, x.rows, x.parts) if x else [] for x in routes]
        frame["links"] = [link_names(metric, course) for course in courses]
        sums = np.reshape(
            [second_sums(metric, x) for x in courses], (len(routes), len(metric.also))
        )
        sums[np.isinf(frame["length"])] = np.inf
        for name, column in zip(metric.also, sums.T, strict=True):
            frame[f"along_{name}"] = column
    if metric.coordinates is None or metric.coordinates.shape[1] not in (2, 3):
        return frame
    need("geopandas", "a frame of routes")
    from geopandas import GeoDataFrame, GeoSeries

    lines = [_line(metric, route, course) for route, course in zip(routes, courses, strict=True)]
    crs = metric.crs or (WGS84 if metric.geographic else None)
    return GeoDataFrame(frame, geometry=GeoSeries(lines, crs=crs))


def _pandas() -> Any:
    need("pandas", "as_frame=True")
    import pandas

    return pandas


def _pair_rows(trips: Trips, lengths: Any) -> Any:
    names = {"source": trips.sources.labels, "target": trips.targets.labels}
    return _pandas().DataFrame(names | {"length": np.asarray(lengths, float)})


def _line(metric: Metric, route: Path | None, course: list[LinkPart]) -> Any:
    """Return a route's LineString, or None if there is no route or a position is unknown."""
    from shapely import LineString

    if route is None:
        return None
    assert metric.coordinates is not None
    if course and isinstance(metric, Graph):
        first, *others = (line_of(metric, part) for part in course)
        line = np.vstack([first, *(piece[1:] for piece in others)])
    else:
        line = metric.coordinates[route.rows, :2]
    if np.isnan(line).any():
        return None
    if metric.geographic:  # a line over the antimeridian goes on beyond 180 degrees
        line[:, 0] = np.unwrap(line[:, 0], period=360)
    return LineString(line if len(line) > 1 else np.repeat(line, 2, axis=0))
