"""Matrix Market: a sparse matrix is a graph, and a dense one is an array.

Read line by line, because scipy's reader cannot say on which line a bad weight stands.
"""

from collections.abc import Iterator

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.formats import npy
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import Row, TextTable
from navspan.loaders.tables.vertices import node_file, numbered
from navspan.metrics import Metric
from navspan.metrics.listing import Source


def read(text: str, context: LoadContext) -> Metric:
    lines = files.numbered_lines(text)
    number, banner = next(lines)
    match banner.lower().split():
        case [
            "%%matrixmarket",
            "matrix",
            "coordinate" | "array" as layout,
            "real" | "double" | "integer" | "pattern" as field,
            "general" | "symmetric" as symmetry,
        ]:
            context.facts.append(f"Matrix Market {layout} {field} {symmetry}")
        case words:
            found = shown(" ".join(words[1:]))
            raise context.error(f"expected a real, general or symmetric matrix: {found}", number)
    rows = ((n, line.split()) for n, line in lines if line[0] != "%")
    number, cells = next(rows, (number, []))
    sizes = [context.whole(cell, "a size", number) for cell in cells]
    if len(sizes) != (3 if layout == "coordinate" else 2):
        raise context.error("the line of sizes is missing or incomplete", number)
    context.check_points(max(sizes[:2]))
    if sizes[0] != sizes[1] and (layout == "coordinate" or symmetry == "symmetric"):
        raise context.error(f"the matrix must be square, not {sizes[0]} by {sizes[1]}", number)
    if layout == "array":
        return _dense(context, rows, sizes[0], sizes[1], symmetric=symmetry == "symmetric")
    source = Source.DIRECTED if symmetry == "general" else Source.UNDIRECTED
    return _sparse(context, rows, sizes, field != "pattern", source)


def _sparse(
    context: LoadContext, rows: Iterator[Row], sizes: list[int], weighted: bool, source: Source
) -> Metric:
    header = ["row", "column", "weight"] if weighted else ["row", "column"]
    table = TextTable.of_rows(context, header, rows)
    context.check_promise(sizes[2], len(table), "entries")
    vertices = node_file(context) or numbered(context, sizes[0])
    return edges.graph(table, [0, 1], vertices, source)


def _dense(
    context: LoadContext, rows: Iterator[Row], height: int, width: int, *, symmetric: bool
) -> Metric:
    """Read entries that are listed by columns: all, or one triangle if `symmetric`."""
    context.can_skip = False  # a missing entry would shift all that follow it
    table = TextTable.of_rows(context, ["entry"], rows)
    promised = height * (height + 1) // 2 if symmetric else height * width
    context.check_promise(promised, len(table), "entries")
    values = table.numbers([0], optional=True)[:, 0]
    if not symmetric:
        return npy.from_array(values.reshape(width, height).T, context)
    array = np.empty((height, height))
    upper = np.triu_indices(height)
    array[upper] = array.T[upper] = values
    return npy.from_array(array, context)
