"""A file that names some points of a metric: by their ids, or by coordinates near them."""

from typing import NamedTuple

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.formats import FORMATS, recognised
from navspan.loaders.pairs import read_column
from navspan.loaders.tables import dialect, names
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.support.arrays import Rows, Weights


class Places(NamedTuple):
    labels: list[Id]  # what the file calls them
    rows: Rows
    offsets: Weights | None  # how far each is from its point, if they were snapped


def read(context: LoadContext, metric: Metric) -> Places:
    text = files.read_text(context)
    format = recognised(text, files.suffix(context))
    if format is FORMATS["table"] and not _names_coordinates(text, context):
        ids = read_column(text, context, metric)
        return Places(ids, metric.located(ids), None)
    context.facts.clear()
    places = format.read(text, context)
    if places.coordinates is None or places.kind not in ("points", "places"):
        raise context.error(f"expected ids or coordinates, not a {places.kind}")
    context.repairs = [note for note in context.repairs if "in a plane" not in note]
    context.warn(stacklevel=2)
    with context.naming_errors():  # x and y beside a map in degrees are degrees
        found = metric.nearest_rows(places.coordinates, places.geographic or metric.geographic)
    return Places(list(places.ids), *found)


def _names_coordinates(text: str, context: LoadContext) -> bool:
    first = dialect.split(text, context).head[0][1]
    one_column = names.mentioning(first, [*names.POSITION, "wkt", "geometry"])
    return names.has_degrees(first) or names.has_axes(first) or bool(one_column)
