"""Matrix Market: a sparse matrix is a graph, and a dense one is an array.

Read line by line, because scipy's reader cannot say on which line a bad weight stands.
"""

from collections.abc import Iterator

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import Reading, shown
from navspan.loaders.formats import npy
from navspan.loaders.tables import edges
from navspan.loaders.tables.columns import Row, Table
from navspan.metrics import Graph, Metric


def read(text: str, reading: Reading) -> Metric:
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
            reading.facts.append(f"Matrix Market {layout} {field} {symmetry}")
        case words:
            found = shown(" ".join(words[1:]))
            raise reading.error(f"expected a real, general or symmetric matrix: {found}", number)
    rows = ((n, line.split()) for n, line in lines if line[0] != "%")
    number, cells = next(rows, (number, []))
    sizes = [reading.whole(cell, "a size", number) for cell in cells]
    if len(sizes) != (3 if layout == "coordinate" else 2):
        raise reading.error("the line of sizes is missing or incomplete", number)
    reading.check_points(max(sizes[:2]))
    if sizes[0] != sizes[1] and (layout == "coordinate" or symmetry == "symmetric"):
        raise reading.error(f"the matrix must be square, not {sizes[0]} by {sizes[1]}", number)
    if layout == "array":
        return _dense(reading, rows, sizes[0], sizes[1], symmetric=symmetry == "symmetric")
    return _sparse(reading, rows, sizes, field != "pattern", directed=symmetry == "general")


def _sparse(
    reading: Reading, rows: Iterator[Row], sizes: list[int], weighted: bool, *, directed: bool
) -> Graph:
    table = Table.of_rows(reading, ["row", "column", "weight"][: 2 + weighted], rows)
    reading.check_promise(sizes[2], len(table), "entries")
    vertices = edges.node_file(reading) or edges.numbered(reading, sizes[0])
    weight = edges.weight_column(table, [0, 1])
    return edges.graph(table, [0, 1], weight, vertices, directed=directed)


def _dense(
    reading: Reading, rows: Iterator[Row], height: int, width: int, *, symmetric: bool
) -> Metric:
    reading.can_skip = False  # a missing entry would shift all that follow it
    table = Table.of_rows(reading, ["entry"], rows)
    promised = height * (height + 1) // 2 if symmetric else height * width
    reading.check_promise(promised, len(table), "entries")
    values = table.numbers([0], optional=True)[:, 0]
    if not symmetric:
        return npy.from_array(values.reshape(width, height).T, reading)
    array = np.empty((height, height))
    upper = np.triu_indices(height)
    array[upper] = array.T[upper] = values
    return npy.from_array(array, reading)
