"""Shortest walks in a dense table of links."""

import numpy as np

from navspan.support.arrays import DistanceTable, frozen
from navspan.support.jit import helper, kernel
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PIVOTS = 16  # rows that stay in the cache while every other row passes by


def shortest_walks(links: DistanceTable) -> DistanceTable:
    """Return the distances over a symmetric table of links, by Floyd-Warshall.

    It works in blocks of pivots on all cores, and is several times faster than scipy's.
    """
    table, count = links.copy(), len(links)
    with progress("shortest paths", count, "points") as bar:
        for first in range(0, count, _PIVOTS):
            _relax_block(table, first, min(first + _PIVOTS, count))
            bar.update(_PIVOTS)
    return np.minimum(table, table.T)


def one_link_more(ways: DistanceTable, links: DistanceTable) -> DistanceTable:
    """Return the shortest of these ways, each extended by at most one link."""
    table, ways = ways.copy(), frozen(ways)
    label = "ways over more links"
    in_slices(len(ways), lambda rows: _add_links(table[rows], ways[rows], links), 8, label)
    return table


@kernel
def _add_links(rows: DistanceTable, first: DistanceTable, second: DistanceTable) -> None:
    for k in range(len(second)):
        for i in range(len(rows)):
            for j in range(rows.shape[1]):
                rows[i, j] = _less(first[i, k] + second[k, j], rows[i, j])


def _relax_block(table: DistanceTable, first: int, end: int) -> None:
    """Let every way pass the pivots from `first` to `end` - 1.

    Only the upper half of the table is kept up, so a pivot's row is pieced together from its
    column.
    """
    pivots = np.minimum(table[first:end], table[:, first:end].T)
    for pivot in range(end - first):
        np.minimum(pivots, pivots[:, first + pivot, None] + pivots[pivot], out=pivots)
    pivots = np.resize(pivots, (_PIVOTS, len(table)))
    in_slices(len(table), lambda rows: _relax(table, pivots, rows.start, rows.stop), grain=256)


@kernel
def _relax(table: DistanceTable, pivots: DistanceTable, first: int, stop: int) -> None:
    """Relax some rows by four pivots in a pass, which spares most loads and stores of the row."""
    for i in range(first, stop):
        row = table[i, i:]
        for k in range(0, _PIVOTS, 4):
            p, q, r, s = pivots[k, i:], pivots[k + 1, i:], pivots[k + 2, i:], pivots[k + 3, i:]
            a, b, c, d = p[0], q[0], r[0], s[0]
            for j in range(len(row)):
                through = _less(_less(a + p[j], b + q[j]), _less(c + r[j], d + s[j]))
                row[j] = _less(through, row[j])


@helper
def _less(x: float, y: float) -> float:
    """Return the lesser number. Unlike `min`, this is one vector instruction."""
    return x if x < y else y
