"""Hub lists for points and places."""

import math

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.cells import cell_hubs
from navspan.covers.hub.table import table_hubs
from navspan.errors import LimitError
from navspan.geometry.split_tree import SplitTree
from navspan.graphs.labels import Labels
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import (
    Indices,
    Offsets,
    Records,
    Rows,
    owners,
    ranks_within,
    starts,
)
from navspan.support.jit import kernel
from navspan.support.limits import TABLE_POINTS, check_edges

_SAMPLE = 600
_CELL_STRETCH = 1 + 1e-6  # below it, the margin for rounding leaves cells no relay


def point_hubs(metric: CoordinateMetric, options: BuildOptions) -> Labels:
    tree = metric.split_tree()
    if _is_dense(metric, tree, options):
        rows = np.arange(len(metric))
        return table_hubs(metric.distances_from(rows, rows), options)
    given = cell_hubs(tree, options.stretch, metric.geographic, options.faults, options.max_edges)
    cell, hub = _with_twins(tree, given, options.faults + 1)
    del given
    centre, hub = _numbered(tree.row[hub], len(metric))
    order = np.argsort(hub)
    start, hub = _lists(tree, cell[order], hub[order])
    return Labels(start, hub, metric.distances(owners(start), centre[hub]), centre)


def _is_dense(metric: CoordinateMetric, tree: SplitTree, options: BuildOptions) -> bool:
    """Whether cells would certify too little to pay, so that single pairs are quicker.

    Where that can happen, two samples tell how the edges grow. If they will pass the limit, this
    refuses at once.
    """
    dimension, count = tree.points.shape[1], len(metric)
    if dimension <= 3 and options.stretch > 1.02:
        return False
    distinct = tree.row[tree.cell["first"][tree.cell["right"] < 0]]
    fits = count <= (options.max_points or TABLE_POINTS)
    exact = options.stretch < _CELL_STRETCH
    if exact and not fits:
        advice = "at stretch 1 so many points get an edge for every pair, so raise --stretch"
        check_edges(math.comb(len(distinct), 2), options.max_edges, advice)
        return False
    if len(distinct) <= _SAMPLE:
        return exact or count <= 2 * _SAMPLE
    sample = np.random.default_rng(0).choice(distinct, _SAMPLE, replace=False)
    table, unlimited = (
        metric.distances_from(sample, sample),
        options._replace(max_edges=_SAMPLE**2),
    )
    half, whole = (
        len(table_hubs(table[:size, :size], unlimited).hub) for size in (_SAMPLE // 2, _SAMPLE)
    )
    growth = math.log2(whole / half)  # 2 for a complete graph
    if growth > 1.7:
        cause = f"at stretch {options.stretch:g} in {dimension} dimensions"
        advice = f"{cause} the spanner is nearly complete, so raise --stretch or drop dimensions"
        check_edges(whole * (len(distinct) / _SAMPLE) ** growth, options.max_edges, advice)
    if fits:
        return True
    if dimension > 6 and growth > 1.45:
        raise LimitError(
            f"points that fill {dimension} dimensions are covered pair by pair, and {count:,} "
            "are too many: drop dimensions, or raise the limit with --max-points (max_points=)"
        )
    return False


def _with_twins(tree: SplitTree, given: Indices, copies: int) -> tuple[Indices, Indices]:
    """Rows of (cell, position of a point). Up to `copies` points of a hub's leaf stand for it."""
    leaf = np.flatnonzero(tree.cell["right"] < 0).astype(np.int32)
    first = tree.cell["first"][leaf]
    twins = np.zeros(len(tree.points), np.int32)
    twins[first] = tree.cell["end"][leaf] - first
    used = twins > 1
    used[given[:, 1]] = True
    cell = np.concatenate([given[:, 0], leaf[used[first]]])
    hub = np.concatenate([given[:, 1], first[used[first]]])
    if copies == 1:
        return cell, hub
    times = np.minimum(twins[hub], copies)
    return np.repeat(cell, times), np.repeat(hub, times) + ranks_within(times)


def _numbered(row: Rows, count: int) -> tuple[Rows, Indices]:
    """Hubs are numbered in the order of their rows, so each point's edges come out sorted."""
    used = np.zeros(count, np.bool_)
    used[row] = True
    return np.flatnonzero(used).astype(np.int32), (np.cumsum(used, dtype=np.int32) - 1)[row]


def _lists(tree: SplitTree, cell: Indices, hub: Indices) -> tuple[Offsets, Indices]:
    """Each row's hubs, sorted and without repeats, from (cell, hub) pairs sorted by hub."""
    count = len(tree.points)
    cursor, lists = np.zeros(count, np.int64), np.empty(0, np.int32)
    _fill_lists(tree.cell, cell, hub, np.full(count, -1, np.int32), cursor, lists)
    sizes = np.empty_like(cursor)
    sizes[tree.row] = cursor
    start = starts(sizes)
    lists = np.empty(start[-1], np.int32)
    _fill_lists(tree.cell, cell, hub, np.full(count, -1, np.int32), start[tree.row], lists)
    return start, lists


@kernel
def _fill_lists(
    cells: Records, cell: Indices, hub: Indices, last: Indices, cursor: Indices, lists: Indices
) -> None:
    """With no room in `lists`, this only counts."""
    for i in range(len(cell)):
        for position in range(cells[cell[i]].first, cells[cell[i]].end):
            if last[position] != hub[i]:
                last[position] = hub[i]
                if len(lists):
                    lists[cursor[position]] = hub[i]
                cursor[position] += 1
