"""Hub lists for points and places."""

import math

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.blocks import cell_stars, counts_in_one_piece, share_in_memory, spool_of
from navspan.covers.hub.line import line_hubs, line_order
from navspan.covers.hub.pairwise import pairwise_hubs
from navspan.geometry.split_tree import split_tree, twin_counts
from navspan.hubs.lists import HubLists
from navspan.hubs.stars import without_lone_hubs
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
    one_of,
)
from navspan.support.spool import check_room, free_disk

_SAMPLE = 600
_TIGHT = 1.02  # a stretch up to which pairs of cells certify little
_CELL_STRETCH = 1 + 1e-6  # below it, the margin for rounding leaves cells no relay
_PAIRWISE_POINTS = 50_000
_PAIR_STEPS = 3e11  # which single pairs may take beyond that many points; see `_pair_steps`
_PAIR_BYTES = 90  # for a pending pair of cells, with the slack of its pool
_LIST_BYTES = 12  # for a membership of a star, at the peak of a build, in memory or in the spool
_SPOOLED_BYTES = 3  # what is left of that in memory, which is in truth spent on the points
_CELL_BYTES = 2e9  # if cells need more, single pairs are taken where they can be
_MOST_CELL_BYTES = 16e9  # not the free memory, so that the result is the same on any machine
_SAMPLE_PAIRS = 3_000_000  # pending at once, which bounds the time that a sample takes
_SMALL = 30_000  # points, which in few dimensions are built sooner than they are judged


def point_hubs(metric: CoordinateMetric, options: BuildOptions) -> HubLists:
    """Return hub lists by pairs of cells, unless those certify too little or need too much room."""
    vectors = metric._space.vectors
    tight = options.stretch <= _TIGHT
    if tight and not metric.geographic:
        order = line_order(vectors, options.stretch)
        if order is not None:
            return without_lone_hubs(line_hubs(metric, order, options.faults + 1))
    awkward = tight or vectors.shape[1] > 3
    if awkward and _suits_single_pairs(metric, options):
        return without_lone_hubs(pairwise_hubs(metric._space, options))
    if len(metric) > (TABLE_POINTS if awkward else _SMALL):
        cells = _CellForecast(metric, options)
        if _prefers_pairs(metric, options, cells):
            return without_lone_hubs(pairwise_hubs(metric._space, options))
        cells.check()
    return cell_stars(metric, options)


def _suits_single_pairs(metric: CoordinateMetric, options: BuildOptions) -> bool:
    """Return whether to certify pair by pair, from how the edges of two samples grow.

    If they will pass the limit, this refuses at once.
    """
    space, count, tree = metric._space, len(metric), metric._split_tree()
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
    cure = one_of({"raise --stretch": True, "drop dimensions": dimension > 3})
    if growth > 1.7:
        advice = f"{cause} the spanner is nearly complete, so {cure}"
        check_edges(whole * (len(distinct) / _SAMPLE) ** growth, options.star_edges, advice)
    if exact or (dimension > 6 and growth > 1.45):
        limit = options.max_points or _PAIRWISE_POINTS
        check_points(count, limit, f"{cause} the hub cover", cure)
        return True
    flat = growth < 1.2 and options.stretch <= _TIGHT
    return _pairs_may_serve(count, options, _PAIRWISE_POINTS if flat else TABLE_POINTS)


def _pairs_may_serve(count: int, options: BuildOptions, usual: int) -> bool:
    """Return whether so many points may be covered pair by pair, where cells could do it too.

    A huge `max_points` was given to read a file, and not to ask for this.
    """
    return count <= min(options.max_points or usual, 10 * _PAIRWISE_POINTS)


def _prefers_pairs(metric: CoordinateMetric, options: BuildOptions, cells: "_CellForecast") -> bool:
    """Whether single pairs are to be taken, because cells need too much memory.

    In many dimensions a cell is about as wide as the whole set, so nearly all pairs of cells stay
    pending, however few edges the result has. Single pairs cost time alone. So they may pass their
    usual limit on points, if cells are out of the question and the time is bearable.
    """
    count, dimension = metric._space.vectors.shape
    is_allowed = _pairs_may_serve(count, options, _PAIRWISE_POINTS)
    may_be_quick = dimension > 3 and _pair_steps(count, dimension, 0) <= _PAIR_STEPS
    if not is_allowed and (options.max_points or not may_be_quick):
        return False
    room = _CELL_BYTES if is_allowed else _MOST_CELL_BYTES
    if cells.memory(room) <= room:
        return False
    shuffled = np.random.default_rng(0).permutation(count)

    def sample(size: int) -> int:
        vectors = frozen(metric._space.vectors[shuffled[:size]])
        return len(pairwise_hubs(metric._space._replace(vectors=vectors), options).hub)

    edges = forecast(sample, count, options.work_edges, count // 8)
    if not is_allowed and _pair_steps(count, dimension, edges) > _PAIR_STEPS:
        return False
    check_forecast(edges, options.work_edges, _advice(metric))
    return True


def _pair_steps(count: int, dimension: int, edges: float) -> float:
    """Estimate the work of single pairs: a distance each, and a look at every hub of one end."""
    return count**2 / 2 * (dimension + edges / count)


def _advice(metric: CoordinateMetric) -> str:
    fewer = "points or dimensions" if metric._space.vectors.shape[1] > 3 else "points"
    return f"raise --stretch, or use fewer {fewer}"


class _CellForecast:
    """What a build by pairs of cells will need, from growing samples of the points."""

    def __init__(self, metric: CoordinateMetric, options: BuildOptions) -> None:
        self._metric, self._options, self._count = metric, options, len(metric)
        self._shuffled = np.random.default_rng(0).permutation(self._count)
        self._samples: dict[int, Counters] = {}
        affordable = _SAMPLE_PAIRS * 4096 // max(self._sample(4096).most_pending, 1)
        self._most = min(self._count // 8, 1 << 17, affordable)

    def _sample(self, size: int) -> Counters:
        if size not in self._samples:
            tree = split_tree(self._metric._space.vectors[self._shuffled[:size]])
            self._samples[size] = counts_in_one_piece(tree, self._metric.geographic, self._options)
        return self._samples[size]

    def memory(self, room: float) -> float:
        """The bytes of the pending pairs, precisely enough to compare them with `room`."""
        each = _PAIR_BYTES * share_in_memory(self._count)
        return forecast(
            lambda size: self._sample(size).most_pending * each, self._count, room, self._most
        )

    def check(self) -> None:
        """Refuse a build that will pass the limit on edges, the free disk or the free memory."""
        count, options, advice = self._count, self._options, _advice(self._metric)
        if self._metric._space.vectors.shape[1] > 3 and count <= 10 * _PAIRWISE_POINTS:
            advice += f", or give --max-points {count} to cover them pair by pair, which is slow"
        spool = spool_of(count, options)
        if options.hops >= 3 and not options.faults:  # the stars will become a forest
            each = EDGE_BYTES
        else:
            each = _SPOOLED_BYTES if spool else _LIST_BYTES
        limit = edges_that_fit(options.star_edges, each)
        if spool:
            limit = min(limit, free_disk(spool) / _LIST_BYTES)
        edges = forecast(lambda size: self._sample(size).memberships, count, limit, self._most)
        check_forecast(edges, options.star_edges, _advice(self._metric), each)
        if spool:
            check_room(spool, edges * _LIST_BYTES)
        check_memory(self.memory(free_memory()), advice)
