"""CSV."""

import csv
from collections.abc import Iterator
from typing import Any, TextIO

from navspan.loaders.formulas import guarded
from navspan.metrics import Metric
from navspan.support.arrays import (
    Array,
    Rows,
)
from navspan.support.progress import progress

_CHUNK = 100_000


def each_edge(u: Rows, v: Rows, columns: dict[str, Array]) -> Iterator[tuple[Any, ...]]:
    """Rows of Python values, made a chunk at a time."""
    with progress("export", len(u), "edges") as bar:
        for first in range(0, len(u), _CHUNK):
            chunk = (
                column[first : first + _CHUNK].tolist() for column in (u, v, *columns.values())
            )
            yield from zip(*chunk, strict=True)
            bar.update(_CHUNK)


def write_csv(file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]) -> None:
    cell, writer = [guarded(str(point)) for point in metric.ids], csv.writer(file)
    writer.writerow(["source", "target", *columns])
    writer.writerows((cell[a], cell[b], *rest) for a, b, *rest in each_edge(u, v, columns))
