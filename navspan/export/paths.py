"""A batch of paths as CSV, a column at a time, so that each id is quoted only once."""

from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np

from navspan.metrics.ids import Id
from navspan.support.arrays import Array, Rows, Weights
from navspan.support.spreadsheet import cell, float_cells, write_columns

_BLOCK = 50_000


def id_cells(ids: Sequence[Id], *rows: Rows) -> Array:
    """The cells of the ids in these rows, by row. Row -1 is an empty cell."""
    cells, used = np.full(len(ids) + 1, "", object), np.zeros(len(ids) + 1, np.bool_)
    for some in rows:
        used[some] = True
    cells[:-1][used[:-1]] = [cell(ids[row]) for row in np.flatnonzero(used[:-1]).tolist()]
    return cells


def write_paths(
    file: TextIO, ids: Sequence[Id], u: Rows, v: Rows, rows: Rows, lengths: Weights
) -> None:
    cells, width = id_cells(ids, u, v, rows), rows.shape[1]
    hops = np.array(["", *map(str, range(width))], object)[(rows >= 0).sum(axis=1)]
    relays = np.where(rows[:, 2:] >= 0, rows[:, 1:-1], -1)

    def blocks() -> Iterator[list[list[str]]]:
        for part in (slice(first, first + _BLOCK) for first in range(0, len(u), _BLOCK)):
            ends, vias = cells[[u[part], v[part]]].tolist(), cells[relays[part].T].tolist()
            yield [*ends, float_cells(lengths[part]), hops[part].tolist(), *vias]

    names = ["source", "target", "length", "hops", *(f"via{i}" for i in range(1, width - 1))]
    write_columns(file, names, blocks())
