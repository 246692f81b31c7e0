"""DIMACS graphs: `p sp VERTICES ARCS`, then a line `a TAIL HEAD WEIGHT` for each arc."""

from collections.abc import Iterator
from itertools import chain

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import Row, TextTable
from navspan.loaders.tables.vertices import node_file, numbered
from navspan.metrics import Metric
from navspan.metrics.listing import Source


def read(text: str, context: LoadContext) -> Metric:
    context.facts.append("DIMACS")
    rows = _rows(text)
    line, first = next(rows, (1, [""]))
    vertices = node_file(context)
    promised = None
    if first[0].lower() == "p":
        if len(first) != 4 or first[1].lower() != "sp":
            found = shown(" ".join(first))
            raise context.error(f"expected 'p sp VERTICES ARCS', not {found}", line)
        count, promised = (context.whole(cell, "a count", line) for cell in first[2:])
        vertices = vertices or numbered(context, count)
    else:
        rows = chain([(line, first)], rows)
    table = TextTable.of_rows(context, ["line type", "tail", "head", "weight"], rows)
    kinds = table.column(0)
    others = (i for i, kind in enumerate(kinds) if kind not in ("a", "A"))
    table.reject(others, lambda i: f"an arc begins with 'a', not {shown(kinds[i])}")
    if promised is not None:
        context.check_promise(promised, len(table), "arcs")
    return edges.graph(table, [1, 2], vertices, Source.DIRECTED)


def _rows(text: str) -> Iterator[Row]:
    return ((n, line.split()) for n, line in files.numbered_lines(text) if line[0] not in "cC")
