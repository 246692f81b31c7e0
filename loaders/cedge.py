"""Road networks in two tables without headers: NAME.cnode and NAME.cedge."""

from pathlib import Path

from navspan.loaders import files, located, network, sheet
from navspan.loaders.reading import Reading
from navspan.loaders.table import Table
from navspan.metrics import Graph, Metric


def read(text: str, reading: Reading) -> Graph:
    reading.facts.append("cedge")
    table = _table(text, reading, ["edge", "source", "target", "length"])
    vertices = network.node_file(reading, Path(files.plain_name(reading)).stem + ".cnode")
    weight = network.weight_column(table, [1, 2])
    return network.graph(table, [1, 2], weight, vertices, directed=False)


def read_nodes(text: str, reading: Reading) -> Metric:
    reading.facts.append("cnode")
    table = _table(text, reading, ["id", "x", "y"])
    geographic = located.names_degrees(table)
    return located.read_places(table) if geographic else located.read_points(table)


def _table(text: str, reading: Reading, header: list[str]) -> Table:
    rows = sheet.split(text, reading)
    sheet.settle_header(rows)
    rows.header = header
    return rows.table()
