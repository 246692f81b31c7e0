"""Road networks in two tables without headers: NAME.cnode and NAME.cedge."""

from pathlib import Path

from navspan.loaders import files
from navspan.loaders.context import Reading
from navspan.loaders.tables import dialect, edges, points
from navspan.loaders.tables.columns import Table
from navspan.metrics import Graph, Metric


def read(text: str, reading: Reading) -> Graph:
    reading.facts.append("cedge")
    table = _table(text, reading, ["edge", "source", "target", "length"])
    vertices = edges.node_file(reading, Path(files.plain_name(reading)).stem + ".cnode")
    weight = edges.weight_column(table, [1, 2])
    return edges.graph(table, [1, 2], weight, vertices, directed=False)


def read_nodes(text: str, reading: Reading) -> Metric:
    reading.facts.append("cnode")
    table = _table(text, reading, ["id", "x", "y"])
    geographic = points.names_degrees(table)
    return points.read_places(table) if geographic else points.read_points(table)


def _table(text: str, reading: Reading, header: list[str]) -> Table:
    rows = dialect.split(text, reading)
    dialect.settle_header(rows)
    rows.header = header
    return rows.table()
