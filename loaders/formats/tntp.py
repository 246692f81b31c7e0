"""TNTP traffic networks: tags of metadata, then a row for each link."""

import re
from collections import Counter

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.vertices import node_file, numbered
from navspan.metrics import Metric
from navspan.metrics.listing import Source

# Files spell these in many ways, but keep their order.
_COLUMNS = [
    "init_node", "term_node", "capacity", "length", "free_flow_time",
    "b", "power", "speed", "toll", "link_type",
]  # fmt: skip
_TAG = re.compile(r"<([^>]*)>\s*(.*)")


def read(text: str, context: LoadContext) -> Metric:
    context.facts.append("TNTP")
    tags: dict[str, str] = {}
    lines: list[tuple[int, str]] = []
    for number, line in files.numbered_lines(text):
        if tag := _TAG.fullmatch(line):
            tags[tag[1].upper()] = tag[2]
        elif tags and line[0] != "~":
            lines.append((number, line.removesuffix(";")))
    nodes, links = (
        context.whole(tags.get(name, ""), f"<{name}>")
        for name in ("NUMBER OF NODES", "NUMBER OF LINKS")
    )
    context.check_points(nodes)
    context.check_promise(links, len(lines), "links")
    widths = Counter(len(line.split()) for _, line in lines)
    commonest = max(widths, key=lambda width: (widths[width], width), default=0)
    width = max(commonest, _COLUMNS.index("length") + 1)
    rows = ((number, _cells(line, width)) for number, line in lines)
    table = TextTable.of_rows(context, (_COLUMNS + [""] * width)[:width], rows)
    sibling, named = re.subn(r"_net(?=\.\w+$)", "_node", files.plain_name(context))
    vertices = node_file(context, sibling if named else None)
    if vertices is None:  # some networks count their nodes, but number them with gaps
        counting = numbered(context, nodes)
        named_ids = {*table.column(0), *table.column(1)}
        sparse = len(named_ids) <= nodes and not named_ids <= set(counting.keys)
        vertices = None if sparse else counting
    first = context.whole(tags.get("FIRST THRU NODE") or "1", "<FIRST THRU NODE>")
    return edges.graph(table, [0, 1], vertices, Source.DIRECTED, first_passable=first)


def _cells(line: str, width: int) -> list[str]:
    """Split a line at white space or, if cells are missing, at tabs, which show the empty ones."""
    cells, tabbed = line.split(), [cell.strip() for cell in line.split("\t")]
    return cells if len(cells) >= width or any(" " in cell for cell in tabbed) else tabbed
