"""NetworkX's edge list: two ids on each line, and then the edge's attributes as a Python dict."""

import ast
import re
import warnings

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.vertices import node_file
from navspan.metrics import Metric
from navspan.metrics.listing import Source

_NUMPY = re.compile(r"\bnp\.\w+\(([^()]*)\)")  # as numpy 2 prints its scalars
_LONGEST = 100_000  # characters of attributes


def read(text: str, context: LoadContext) -> Metric:
    context.facts.append("NetworkX edge list")
    lines = [(number, line) for number, line in files.numbered_lines(text) if line[0] != "#"]
    rows = [(number, _edge(line, number, context)) for number, line in lines]
    table = TextTable.of_mappings(context, ["source", "target"], rows)
    return edges.graph(table, [0, 1], node_file(context), Source.TABLE)


def _edge(line: str, number: int, context: LoadContext) -> dict[str, str]:
    """Parse a line into an edge's ends and attributes.

    The delimiter is whatever stands before the attributes.
    """
    start, brace, rest = line.partition("{")
    ends = start[:-1].split(start[-1]) if brace and start else []
    if len(ends) != 2:
        raise context.error(f"expected two ids without spaces in them, not {shown(start)}", number)
    try:
        with warnings.catch_warnings(action="ignore"):  # of odd escapes
            attributes = ast.literal_eval(_NUMPY.sub(r"\1", brace + rest[:_LONGEST]))
        values = {str(key): str(value) for key, value in attributes.items()}
    except (ValueError, SyntaxError, TypeError, AttributeError, MemoryError, RecursionError):
        raise context.error(
            f"{shown(brace + rest)} is not a dict of plain values", number
        ) from None
    return values | {"source": ends[0], "target": ends[1]}
