"""PHYLIP distance matrices: a count, and then each taxon's name and its row, which may wrap."""

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import matrix
from navspan.loaders.tables.columns import Row
from navspan.loaders.tables.numerals import is_numeral
from navspan.metrics import Matrix

_STRICT_NAME = 10  # characters, which may hold spaces and may touch the first distance


def read(text: str, context: LoadContext) -> Matrix:
    """Read a PHYLIP matrix, trying each style of names and each shape until one fits."""
    context.facts.append("PHYLIP distances")
    (number, first), *stripped = files.numbered_lines(text)
    written = text.split("\n")
    indented = [(number, written[number - 1]) for number, _ in stripped]
    count = context.whole(first, "the number of taxa", number)
    matrix.check_size(context, count)
    for lines, strict in (stripped, False), (indented, True), (stripped, True):
        # Square, then the lower and upper triangles without and with their diagonals.
        for start, step in (count, 0), (0, 1), (1, 1), (count - 1, -1), (count, -1):
            if rows := _rows(lines, [start + step * i for i in range(count)], strict):
                values = [matrix.distances(context, line, cells[1:], ".") for line, cells in rows]
                table = matrix.from_triangle(values) if step else np.array(values)
                if table is not None and len(table) == count:
                    return matrix.matrix(context, table, [cells[0] for _, cells in rows])
    raise context.error(
        f"the lines under {shown(first)} are not that many names, each with a square's or a "
        "triangle's distances: the file may be cut short, or need another --format"
    )


def _rows(lines: list[tuple[int, str]], sizes: list[int], strict: bool) -> list[Row]:
    """Group lines into rows of a name and `sizes` distances, or none if they do not fit."""
    rows: list[Row] = []
    for number, line in lines:
        if rows and len(rows[-1][1]) <= sizes[len(rows) - 1]:
            cells = line.split()
            rows[-1][1].extend(cells)
        elif len(rows) == len(sizes):
            return []
        elif strict:
            cells = line[_STRICT_NAME:].split()
            rows.append((number, [line[:_STRICT_NAME].strip(), *cells]))
        else:
            name, *cells = line.split()
            rows.append((number, [name, *cells]))
        if not all(map(is_numeral, cells[:3])):
            return []
    return rows if [len(cells) - 1 for _, cells in rows] == sizes else []
