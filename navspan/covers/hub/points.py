"""Hub lists for points and places."""

import math
from functools import cache

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.cells import CellHubs, cell_hubs
from navspan.covers.hub.line import line_hubs, line_order
from navspan.covers.hub.pairwise import pairwise_hubs
from navspan.geometry.split_tree import SplitTree, split_tree
from navspan.graphs.labels import Labels
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import (
    Indices,
    Offsets,
    Records,
    Rows,
    frozen,
    owners,
    ranks_within,
    starts,
)
from navspan.support.jit import kernel
from navspan.support.limits import (
    TABLE_POINTS,
    check_edges,
    check_forecast,
    check_memory,
    check_points,
    edges_that_fit,
    forecast,
)

_SAMPLE = 600
_CELL_STRETCH = 1 + 1e-6  # below it, the margin for rounding leaves cells no relay
_PAIRWISE_POINTS = 50_000
_PAIR_BYTES = 60  # for a pending pair of cells, with the slack of its pool
_CELL_BYTES = 2e9  # if cells need more, single pairs are taken where they can be
_SAMPLE_PAIRS = 3_000_000  # pending at once, which bounds the time that a sample takes
_ADVICE = "raise --stretch, or use fewer points or dimensions"
_SMALL = 30_000  # points, which in few dimensions are built sooner than they are judged


def point_hubs(metric: CoordinateMetric, options: BuildOptions) -> Labels:
    """By pairs of cells, unless they would certify too little or take too much memory."""
    vectors, tight = metric.space.vectors, options.stretch <= 1.02
    if (
        tight
        and not metric.geographic
        and (order := line_order(vectors, options.stretch)) is not None
    ):
        return line_hubs(metric, order, options.faults + 1)
    tree, awkward = metric.split_tree(), tight or vectors.shape[1] > 3
    if awkward and _suits_single_pairs(metric, tree, options):
        return pairwise_hubs(metric.space, options)
    if len(metric) > (TABLE_POINTS if awkward else _SMALL):
        memory = _forecast(metric, options)
        if memory > _CELL_BYTES and len(metric) <= (options.max_points or _PAIRWISE_POINTS):
            return pairwise_hubs(metric.space, options)
        check_memory(memory, _ADVICE)
    cell, hub = _with_twins(
        tree, cell_hubs(tree, metric.geographic, options).given, options.faults + 1
    )
    centre, hub = _numbered(tree.row[hub], len(metric))
    order = np.argsort(hub)
    start, hub = _lists(tree, cell[order], hub[order])
    return Labels(start, hub, metric.distances(owners(start), centre[hub]), centre)


def _suits_single_pairs(metric: CoordinateMetric, tree: SplitTree, options: BuildOptions) -> bool:
    """Two samples tell how the edges grow. If they will pass the limit, this refuses at once."""
    space, count = metric.space, len(metric)
    dimension, distinct = (
        space.vectors.shape[1],
        tree.row[tree.cell["first"][tree.cell["right"] < 0]],
    )
    exact = options.stretch < _CELL_STRETCH
    if len(distinct) <= _SAMPLE:
        return count <= (TABLE_POINTS if exact else 2 * _SAMPLE)
    sample = space.vectors[np.random.default_rng(0).choice(distinct, _SAMPLE, replace=False)]
    half, whole = (
        len(pairwise_hubs(space._replace(vectors=frozen(sample[:size])), options).hub)
        for size in (_SAMPLE // 2, _SAMPLE)
    )
    growth = math.log2(whole / half)  # near 1 on a line, and 2 for a complete graph
    cause = f"at stretch {options.stretch:g} in {dimension} dimensions"
    if growth > 1.7:
        advice = f"{cause} the spanner is nearly complete, so raise --stretch or drop dimensions"
        check_edges(whole * (len(distinct) / _SAMPLE) ** growth, options.star_edges, advice)
    limit = options.max_points or _PAIRWISE_POINTS
    if exact or (dimension > 6 and growth > 1.45):
        check_points(count, limit, f"{cause} the hub cover", "raise --stretch or drop dimensions")
        return True
    flat = growth < 1.2 and options.stretch <= 1.02
    return count <= (limit if flat else options.max_points or TABLE_POINTS)


def _forecast(metric: CoordinateMetric, options: BuildOptions) -> float:
    """Refuse a result that will be too large, and return the bytes that the cells will need."""
    shuffled = np.random.default_rng(0).permutation(len(metric))

    @cache
    def sample(size: int) -> CellHubs:
        tree = split_tree(metric.space.vectors[shuffled[:size]])
        return cell_hubs(tree, metric.geographic, options)

    count = len(metric)
    most = min(count // 8, 1 << 17, _SAMPLE_PAIRS * 4096 // max(sample(4096).most_pending, 1))
    limit = edges_that_fit(options.star_edges)
    edges = forecast(lambda size: sample(size).memberships, count, limit, most)
    check_forecast(edges, options.star_edges, _ADVICE)
    return forecast(lambda size: sample(size).most_pending * _PAIR_BYTES, count, _CELL_BYTES, most)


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
