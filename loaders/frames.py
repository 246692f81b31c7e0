"""Data frames of pandas, GeoPandas and Polars. They are known by their methods, not imported."""

from typing import Any

from navspan.loaders.context import LoadContext
from navspan.loaders.formats import geojson
from navspan.loaders.tables import matrix, names, records
from navspan.metrics import Metric
from navspan.metrics.entries import labelled


def is_frame(value: Any) -> bool:
    return any(hasattr(type(value), method) for method in ("itertuples", "iter_rows", "to_crs"))


def as_frame(value: Any) -> Any:
    """A GeoSeries is a frame of one column."""
    return (
        value if hasattr(value, "columns") else value.to_frame("geometry").set_geometry("geometry")
    )


def in_degrees(value: Any) -> Any:
    frame = as_frame(value)
    is_projected = getattr(frame, "active_geometry_name", None) and frame.crs is not None
    return frame.to_crs(4326) if is_projected and not frame.crs.is_geographic else frame


def read(frame: Any, context: LoadContext) -> Metric:
    """What its CSV or GeoJSON would give. An index that only numbers the rows is left out."""
    context.facts.append(context.origin)
    context.unit = "row"
    if hasattr(type(frame), "iter_rows"):
        unnamed = frame.columns == [f"column_{i}" for i in range(frame.width)]
        return records.read(context, None if unnamed else frame.columns, frame.iter_rows())
    frame = as_frame(frame)
    if context.peek("kind") in (None, "matrix") and _is_labelled_square(frame):
        with context.naming_errors():
            values, ids = labelled(frame, None)
        return matrix.matrix(context, values, list(map(str, ids or ())))
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    header = [
        "" if name == "index" and not any(index.names) else str(name) for name in frame.columns
    ]
    if geometry := getattr(frame, "active_geometry_name", None):
        if not any(names.ends(header)):
            return _from_geometry(frame, context)
        header.remove(geometry)
        frame = frame.drop(columns=geometry)
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    unnamed = list(frame.columns) == list(range(len(header)))
    return records.read(context, None if unnamed else header, rows)


def _is_labelled_square(frame: Any) -> bool:
    """Mere row numbers on both sides say nothing."""
    side, top = (list(map(str, labels)) for labels in (frame.index, frame.columns))
    numbered = side == top == list(map(str, range(len(side))))
    return sorted(side) == sorted(top) and len(side) > 1 and not numbered


def _from_geometry(frame: Any, context: LoadContext) -> Metric:
    text = frame.to_json(drop_id=True, default=str)
    features = geojson.features_of(geojson.parsed(text, context), context)
    kind, crs = context.peek("kind"), frame.crs
    geographic = kind == "places" or (kind != "points" and crs is not None and crs.is_geographic)
    if not geographic and kind is None and (crs is None or "Pseudo-Mercator" in crs.name):
        doubt = "has no crs" if crs is None else f"is in {crs.name}, which distorts lengths"
        note = f"the frame {doubt}; took x and y in a plane (see its set_crs and to_crs)"
        context.doubt(note, kind="points")
    return geojson.from_features(features, geographic, context)
