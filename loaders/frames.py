"""Data frames of pandas and GeoPandas, which are known by their methods and never imported."""

from typing import Any

from navspan.loaders.context import LoadContext
from navspan.loaders.formats import geojson
from navspan.loaders.tables import matrix, names, records
from navspan.metrics import Metric
from navspan.metrics.entries import labelled


def read(frame: Any, context: LoadContext) -> Metric:
    """What its CSV or GeoJSON would give. An index that only numbers the rows is left out."""
    context.facts.append(context.origin)
    context.unit = "row"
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
