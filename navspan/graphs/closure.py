"""Shortest walks in a dense table of links."""

import numpy as np

from navspan.support.arrays import DistanceTable
from navspan.support.jit import kernel
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PIVOTS = 16  # rows that stay in the cache while every other row passes by


def shortest_walks(links: DistanceTable) -> DistanceTable:
    """Floyd-Warshall in blocks of pivots on all cores, several times faster than scipy's."""
    table, count = links.copy(), len(links)
    with progress("shortest paths", count, "points") as bar:
        for first in range(0, count, _PIVOTS):
            _relax_block(table, first, min(first + _PIVOTS, count))
            bar.update(_PIVOTS)
    return np.minimum(table, table.T)


def two_link_walks(links: DistanceTable) -> DistanceTable:
    table = links.copy()
    label = "ways over two links"
    in_slices(len(links), lambda rows: _add_links(table[rows], links[rows], links), 8, label)
    return table


@kernel
def _add_links(rows: DistanceTable, first: DistanceTable, second: DistanceTable) -> None:
    for k in range(len(second)):
        for i in range(len(rows)):
            for j in range(rows.shape[1]):
                through = first[i, k] + second[k, j]
                rows[i, j] = through if through < rows[i, j] else rows[i, j]


def _relax_block(table: DistanceTable, first: int, end: int) -> None:
    for pivot in range(first, end):
        _relax(table[first:end], table[pivot : pivot + 1].copy(), pivot)
    pivots = table[first:end].copy()
    in_slices(len(table), lambda rows: _relax(table[rows], pivots, first), grain=512)


@kernel
def _relax(rows: DistanceTable, pivots: DistanceTable, first: int) -> None:
    for i in range(len(rows)):
        for k in range(len(pivots)):
            way = rows[i, first + k]
            for j in range(rows.shape[1]):
                through = way + pivots[k, j]
                rows[i, j] = through if through < rows[i, j] else rows[i, j]
