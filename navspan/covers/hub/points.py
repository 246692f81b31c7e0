"""Hub lists for points and places."""

import math
from functools import cache

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.blocks import cell_stars, counts_in_one_piece, share_in_memory, spool_of
from navspan.covers.hub.line import line_hubs, line_order
from navspan.covers.hub.pairwise import pairwise_hubs
from navspan.covers.stars import without_lone_hubs
from navspan.geometry.split_tree import split_tree, twin_counts
from navspan.graphs.hubs import Labels
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import (
    Counters,
    frozen,
)
from navspan.support.limits import (
    EDGE_BYTES,
    TABLE_POINTS,
    check_edges,
    check_forecast,
    check_memory,
    check_points,
    edges_that_fit,
    forecast,
    free_memory,
)
from navspan.support.spool import check_room, free_disk

_SAMPLE = 600
_CELL_STRETCH = 1 + 1e-6  # below it, the margin for rounding leaves cells no relay
_PAIRWISE_POINTS = 50_000
_PAIR_BYTES = 90  # for a pending pair of cells, with the slack of its pool
_LIST_BYTES = 12  # for a membership of a star, at the peak of a build, in memory or in the spool
_SPOOLED_BYTES = 3  # what is left of that in memory, which is in truth spent on the points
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
        return without_lone_hubs(line_hubs(metric, order, options.faults + 1))
    awkward = tight or vectors.shape[1] > 3
    if awkward and _suits_single_pairs(metric, options):
        return without_lone_hubs(pairwise_hubs(metric.space, options))
    if len(metric) > (TABLE_POINTS if awkward else _SMALL):
        memory = _forecast(metric, options)
        if memory > _CELL_BYTES and _pairs_may_serve(len(metric), options):
            return without_lone_hubs(pairwise_hubs(metric.space, options))
        check_memory(memory, _ADVICE)
    return cell_stars(metric, options)


def _suits_single_pairs(metric: CoordinateMetric, options: BuildOptions) -> bool:
    """Two samples tell how the edges grow. If they will pass the limit, this refuses at once."""
    space, count, tree = metric.space, len(metric), metric.split_tree()
    dimension, distinct = space.vectors.shape[1], tree.row[twin_counts(tree) > 0]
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
    if exact or (dimension > 6 and growth > 1.45):
        limit = options.max_points or _PAIRWISE_POINTS
        check_points(count, limit, f"{cause} the hub cover", "raise --stretch or drop dimensions")
        return True
    flat = growth < 1.2 and options.stretch <= 1.02
    return _pairs_may_serve(count, options, _PAIRWISE_POINTS if flat else TABLE_POINTS)


def _pairs_may_serve(count: int, options: BuildOptions, usual: int = _PAIRWISE_POINTS) -> bool:
    """In place of cells. A huge `max_points` was given to read a file, and not to ask for this."""
    return count <= min(options.max_points or usual, 10 * _PAIRWISE_POINTS)


def _forecast(metric: CoordinateMetric, options: BuildOptions) -> float:
    """Refuse a result that will be too large, and return the bytes that the cells will need."""
    shuffled = np.random.default_rng(0).permutation(len(metric))

    @cache
    def sample(size: int) -> Counters:
        tree = split_tree(metric.space.vectors[shuffled[:size]])
        return counts_in_one_piece(tree, metric.geographic, options)

    count = len(metric)
    most = min(count // 8, 1 << 17, _SAMPLE_PAIRS * 4096 // max(sample(4096).most_pending, 1))
    spool, deep = spool_of(count, options), options.hops >= 3 and not options.faults
    each = EDGE_BYTES if deep else _SPOOLED_BYTES if spool else _LIST_BYTES
    limit = edges_that_fit(options.star_edges, each)
    if spool:
        limit = min(limit, free_disk(spool) / _LIST_BYTES)
    edges = forecast(lambda size: sample(size).memberships, count, limit, most)
    check_forecast(edges, options.star_edges, _ADVICE, each)
    if spool:
        check_room(spool, edges * _LIST_BYTES)
    pair_bytes = _PAIR_BYTES * share_in_memory(count)
    room = _CELL_BYTES if _pairs_may_serve(count, options) else free_memory()
    return forecast(lambda size: sample(size).most_pending * pair_bytes, count, room, most)
