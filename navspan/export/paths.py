"""A batch of paths as CSV, a column at a time, so that each id is quoted only once."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self, TextIO

import numpy as np

from navspan.metrics.ids import Id
from navspan.spanner import Path
from navspan.support.arrays import Array, Rows, Weights
from navspan.support.spreadsheet import cell, float_cells, write_columns

_CELLS = 150_000  # formatted at a time


def id_cells(ids: Sequence[Id], *rows: Rows) -> Array:
    """Return the CSV cell of each id by row, filled only for these rows. Row -1 is empty."""
    cells, used = np.full(len(ids) + 1, "", object), np.zeros(len(ids) + 1, np.bool_)
    for some in rows:
        used[some] = True
    cells[:-1][used[:-1]] = [cell(ids[row]) for row in np.flatnonzero(used[:-1]).tolist()]
    return cells


class PathBlock(NamedTuple):
    """Some pairs, with their paths as `Spanner.paths` gives them."""

    u: Rows
    v: Rows
    rows: Rows
    lengths: Weights
    along: Weights | None = None  # a second weight

    @classmethod
    def of(cls, u: Rows, v: Rows, paths: Sequence[Path | None]) -> Self:
        longest = max((len(path.rows) for path in paths if path), default=0)
        rows = np.full((len(paths), max(longest, 2)), -1, np.int32)
        for row, path in zip(rows, paths, strict=True):
            if path:
                row[: len(path.rows)] = path.rows
        return cls(u, v, rows, np.array([path.length if path else np.inf for path in paths]))

    def records(self, ids: Sequence[Id]) -> Iterator[dict[str, Any]]:
        """Yield a dict for each pair, as JSON output has it."""
        for part in self.parts(self.rows.shape[1]):
            columns = (column.tolist() for column in part if column is not None)
            for a, b, way, length, *along in zip(*columns, strict=True):
                stops = [ids[row] for row in way if row >= 0]
                found = {"source": ids[a], "target": ids[b], "length": length, "ids": stops}
                if along:
                    found["along"] = along[0]
                yield found

    def parts(self, width: int) -> Iterator["PathBlock"]:
        """Yield smaller blocks, of about _CELLS cells if a path takes `width`."""
        step = 1 + _CELLS // width
        for first in range(0, len(self.u), step):
            yield PathBlock._make(None if x is None else x[first : first + step] for x in self)


def write_paths(
    file: TextIO, ids: Sequence[Id], blocks: Iterable[PathBlock], width: int, has_along: bool
) -> None:
    """Write a CSV row for each pair. No path may have more than `width` points."""
    hop_cells = np.array(["", *map(str, range(width))], object)  # by the number of points

    def columns() -> Iterator[list[list[str]]]:
        for block in blocks:
            cells = id_cells(ids, block.u, block.v, block.rows)
            for u, v, rows, lengths, along in block.parts(width):
                # A point after the first is a relay if another follows it.
                relays = np.where(rows[:, 2:] >= 0, rows[:, 1:-1], -1)
                hops = hop_cells[(rows >= 0).sum(axis=1)].tolist()
                blank = [""] * len(u)
                vias = cells[relays.T].tolist() + [blank] * (width - rows.shape[1])
                sums = [float_cells(x) for x in (lengths, along) if x is not None]
                yield [*cells[[u, v]].tolist(), *sums, hops, *vias]

    names = ["source", "target", "length"]
    if has_along:
        names.append("along")
    names.append("hops")
    names += [f"via{i}" for i in range(1, width - 1)]
    write_columns(file, names, columns())
