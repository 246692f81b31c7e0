"""TNTP traffic networks: tags of metadata, then a row for each link."""

import re

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import Row, Table
from navspan.metrics import Graph

# Files spell these in many ways, but keep their order.
_COLUMNS = [
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
]
_TAG = re.compile(r"<([^>]*)>\s*(.*)")


def read(text: str, context: LoadContext) -> Graph:
    context.facts.append("TNTP")
    tags: dict[str, str] = {}
    rows: list[Row] = []
    for number, line in files.numbered_lines(text):
        if tag := _TAG.fullmatch(line):
            tags[tag[1].upper()] = tag[2]
        elif tags and line[0] != "~":
            rows.append((number, line.removesuffix(";").split()))
    nodes, links = (
        context.whole(tags.get(name, ""), f"<{name}>")
        for name in ("NUMBER OF NODES", "NUMBER OF LINKS")
    )
    context.check_points(nodes)
    context.check_promise(links, len(rows), "links")
    width = max(len(rows[0][1]) if rows else 0, 4)
    table = Table.of_rows(context, (_COLUMNS + [""] * width)[:width], rows)
    sibling, named = re.subn(r"_net(?=\.\w+$)", "_node", files.plain_name(context))
    vertices = edges.node_file(context, sibling if named else None)
    weight = edges.weight_column(table, [0, 1])
    vertices = vertices or edges.numbered(context, nodes)
    return edges.graph(table, [0, 1], weight, vertices, directed=True)
