"""Road networks in two tables without headers: NAME.cnode and NAME.cedge."""

from pathlib import Path

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import dialect, edges, points
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.vertices import node_file
from navspan.metrics import Metric
from navspan.metrics.listing import Source


def read(text: str, context: LoadContext) -> Metric:
    context.facts.append("cedge")
    table = _table(text, context, ["edge", "source", "target", "length"])
    vertices = node_file(context, Path(files.plain_name(context)).stem + ".cnode")
    return edges.graph(table, [1, 2], vertices, Source.UNDIRECTED)


def read_nodes(text: str, context: LoadContext) -> Metric:
    context.facts.append("cnode")
    table = _table(text, context, ["id", "x", "y"])
    geographic = points.places_score(table) > 0
    return points.read_places(table) if geographic else points.read_points(table, planar=True)


def _table(text: str, context: LoadContext, header: list[str]) -> TextTable:
    rows = dialect.split(text, context)
    dialect.settle_header(rows)
    rows.header = header
    return rows.table()
