"""Edges as rows of values, and as CSV."""

from collections.abc import Iterator
from typing import Any, TextIO

from navspan.metrics import Metric
from navspan.support.arrays import Array, Rows
from navspan.support.progress import progress
from navspan.support.spreadsheet import cell, write_cells

_CHUNK = 100_000


def each_edge(u: Rows, v: Rows, columns: dict[str, Array]) -> Iterator[tuple[Any, ...]]:
    """Yield each edge's two rows and its values, converting a chunk at a time."""
    with progress("export", len(u), "edges") as bar:
        for first in range(0, len(u), _CHUNK):
            chunk = (
                column[first : first + _CHUNK].tolist() for column in (u, v, *columns.values())
            )
            yield from zip(*chunk, strict=True)
            bar.update(_CHUNK)


def write_csv(file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]) -> None:
    ids = list(map(cell, metric.ids))
    rows = ((ids[a], ids[b], *map(str, rest)) for a, b, *rest in each_edge(u, v, columns))
    write_cells(file, ["source", "target", *columns], rows)
