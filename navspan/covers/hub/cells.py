"""Hubs for points and places, certified for pairs of split-tree cells at a time.

Invariant: every pair of points in different leaves is either certified, or lies under exactly
one pending pair of cells, which is filed under the cell that is visited first. Leaves come last,
and two leaves can always be joined by an edge, so in the end every pair is certified.

A hub is a leaf, named by its first position. A cell's hubs are hubs of all its points.
"""

import math
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.geometry.distances import euclidean
from navspan.geometry.split_tree import SplitTree
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_bound,
    arena_clear,
    arena_fits,
    arena_reserve,
    arena_span,
    new_arena,
    with_room,
)
from navspan.support.arrays import (
    Counters,
    Counts,
    Indices,
    Weights,
    counters,
)
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.progress import in_steps

_CHAIN = 3  # lopsided splits in a row


class Rule(NamedTuple):
    stretch: float
    sphere: bool
    copies: int  # different certifying hubs that each pair needs
    separation: float  # in radii: from there on a pair gets a new hub instead of a split


class _Pair(NamedTuple):
    a: int
    b: int
    a_radius: float
    b_radius: float
    apart: float
    unit: float  # 1 / apart
    stretch: float  # on the sphere, times the arc-to-chord ratio of the nearest two points


class CellState(NamedTuple):
    hubs: Arena  # per unvisited cell: (hub, its distance from the centre)
    pending: Arena  # per unvisited cell: (partner, the distance between the centres)
    given: Indices  # rows of (cell, hub), with repeats. That a leaf is its own hub is not listed.
    counts: Counters  # `rows` of `given` in use and `wanted` beyond those, and see `new_state`
    turn: Indices  # per cell: when it is visited
    twins: Counts  # per hub: how many points stand there
    own: tuple[int, int]  # cells outside this range are only partners, with no inner pairs here
    near: Weights  # per hub: its distance from the cell in hand, or infinity if that lacks it
    far: Weights  # the same for the partner in hand
    shortlist: Indices


def rule_of(tree: SplitTree, sphere: bool, options: BuildOptions) -> Rule:
    margin = 1e-7 if sphere else 1e-10  # chords lose half their digits near the antipode
    separation = _separation(options.stretch, 2 if sphere else tree.points.shape[1])
    return Rule(options.stretch * (1 - margin), sphere, options.faults + 1, separation)


def new_state(order: Indices, twins: Counts, own: tuple[int, int]) -> CellState:
    """Return the state before any cell is visited.

    Its counter `memberships` counts each row of `given` once for each point of its cell, and
    `most_pending` is the peak of the pending pairs, which governs the memory.
    """
    turn = np.empty(len(order), np.int32)
    turn[order] = np.arange(len(order))
    counts = counters(rows=0, wanted=0, memberships=0, pending=0, most_pending=0)
    return CellState(
        hubs=new_arena(len(turn)),
        pending=new_arena(len(turn)),
        given=np.empty((0, 2), np.int32),
        counts=counts,
        turn=turn,
        twins=twins,
        own=own,
        near=np.full(len(twins), np.inf),
        far=np.full(len(twins), np.inf),
        shortlist=np.empty(len(twins) + 1, np.uint64),
    )


def visit(
    tree: SplitTree, rule: Rule, state: CellState, order: Indices, max_edges: int
) -> CellState:
    """Visit these cells, and return the state after them."""

    def step(first: int, stop: int) -> int:
        nonlocal state
        state = _with_room(state)
        done = _visit_all(tree, rule, state, order, first, stop)
        check_edges(state.counts.memberships, max_edges, "raise --stretch")
        return done

    in_steps("hub cover", len(order), "cells", step)
    return state._replace(given=state.given[: state.counts.rows])


def _separation(stretch: float, dimension: int) -> float:
    """Return how many radii apart two cells must be to get a new hub instead of a split.

    The formula was found by measurement. More gives fewer edges up to a point, at a cost in
    time.
    """
    planar = min(max(7.9 / max(stretch - 1, 0.01) ** 0.6, 6), 48)
    return float(planar if dimension <= 2 else planar * 0.7)


def _with_room(state: CellState) -> CellState:
    hubs, pending = with_room(state.hubs), with_room(state.pending)
    given, used, wanted = state.given, state.counts.rows, state.counts.wanted
    if used + wanted > len(given):
        given = np.empty((2 * (used + wanted), 2), np.int32)
        given[:used] = state.given[:used]
    return state._replace(hubs=hubs, pending=pending, given=given)


@kernel
def _visit_all(
    tree: SplitTree, rule: Rule, state: CellState, order: Indices, first: int, stop: int
) -> int:
    for turn in range(first, stop):
        if not _has_room(state, order[turn], rule.copies):
            return turn
        _visit(tree, rule, state, order[turn])
    return stop


@helper
def _has_room(state: CellState, a: int, copies: int) -> bool:
    begin, end = arena_span(state.pending, a)
    additions = (end - begin) * copies
    hubs = arena_bound(state.hubs, a, additions) + 2 * (state.hubs.head[a].size + additions + 8)
    pending = 8 * (end - begin) + 64
    for i in range(begin, end):
        b = state.pending.key[i]
        hubs += arena_bound(state.hubs, b, copies)
        pending += arena_bound(state.pending, b, 2)
    state.counts.wanted = 2 * additions
    fits = arena_fits(state.hubs, hubs) & arena_fits(state.pending, pending)
    return fits and state.counts.rows + 2 * additions <= len(state.given)


@helper
def _visit(tree: SplitTree, rule: Rule, state: CellState, a: int) -> None:
    """Certify the pairs that are pending under a cell, and hand the others to its children."""
    hubs, pending, radius = state.hubs, state.pending, tree.cell[a].radius
    begin, end = arena_span(hubs, a)
    for i in range(begin, end):
        state.near[hubs.key[i]] = hubs.value[i]
    begin, end = arena_span(pending, a)
    kept, reach = begin, radius
    for i in range(begin, end):
        b, apart = pending.key[i], pending.value[i]
        pair = _pair(rule, a, b, radius, tree.cell[b].radius, apart)
        if not _certify_pair(tree, rule, state, pair):
            pending.key[kept] = b
            kept += 1
            reach = max(reach, apart + pair.b_radius)
    if tree.cell[a].right >= 0:
        # No hub beyond this can certify a pair that is still to come.
        reach = (1.6 if rule.sphere else 1.0) * rule.stretch * (reach + radius) + radius
        _split(tree, state, a, begin, kept, reach)
    begin, end = arena_span(hubs, a)
    for i in range(begin, end):
        state.near[hubs.key[i]] = np.inf
    arena_clear(hubs, a)
    state.counts.most_pending = max(state.counts.most_pending, state.counts.pending)
    state.counts.pending -= pending.head[a].size
    arena_clear(pending, a)


@helper
def _pair(rule: Rule, a: int, b: int, a_radius: float, b_radius: float, apart: float) -> _Pair:
    stretch = rule.stretch * (_arc_over_chord(apart - a_radius - b_radius) if rule.sphere else 1.0)
    return _Pair(a, b, a_radius, b_radius, apart, 1 / apart, stretch)


@helper
def _arc_over_chord(chord: float) -> float:
    """Arc over chord on the unit sphere. It grows with the chord."""
    half = min(chord / 2, 1.0)
    return math.asin(half) / half if half > 1e-8 else 1.0


@helper
def _hubs_certified(
    rule: Rule, state: CellState, pair: _Pair, hub: int, to_a: float, to_b: float
) -> int:
    """Return how many of the pair's `copies` a hub supplies, so far from the two centres."""
    if (to_a == 0 and pair.a_radius == 0) or (to_b == 0 and pair.b_radius == 0):
        return rule.copies  # the hub is one end, so these are direct edges
    if to_a + to_b > pair.stretch * pair.apart:
        return 0
    stretch, unit = pair.stretch, pair.unit
    if rule.sphere:
        stretch /= _arc_over_chord(max(to_a + pair.a_radius, to_b + pair.b_radius))
    x, y = to_a * unit, to_b * unit
    detour = _leg_bound(x, y, pair.a_radius * unit, stretch) + _leg_bound(
        y, x, pair.b_radius * unit, stretch
    )
    return state.twins[hub] if detour <= stretch else 0


@helper
def _leg_bound(own: float, other: float, radius: float, stretch: float) -> float:
    """Bound |p - hub| - stretch * (how far p lies back from its centre), over a cell's points.

    The centres are 1 apart, and the hub is `own` and `other` from them. Moving p toward the
    partner shortens the leg and the distance alike, so the first-order terms nearly cancel.
    """
    bound = (1 + stretch) * radius  # true in any metric
    if radius > 0 and own > 1e-6:
        inverse = 1 / own
        cosine = (other * other - own * own - 1 + 1e-14 * stretch * stretch) * inverse / 2
        slope = math.sqrt(max(1 + stretch * stretch + 2 * stretch * cosine, 0.0))
        bound = min(bound, radius * (slope + radius * inverse / 2))
    return own + bound


@helper
def _certify_pair(tree: SplitTree, rule: Rule, state: CellState, pair: _Pair) -> bool:
    """Certify the pair, with new hubs if it is well separated. False means: split it."""
    leaves = pair.a_radius == 0
    if not leaves and pair.apart <= pair.a_radius + pair.b_radius:
        return False
    hubs, missing = state.hubs, rule.copies
    begin, end = arena_span(hubs, pair.b)
    # The hubs that are anywhere near the way are listed first, without a branch to mispredict.
    slack = max(pair.stretch - 1, 0.0) * (pair.apart - pair.a_radius - pair.b_radius)
    found, limit = np.uint64(0), pair.apart + slack
    for i in range(np.uint64(begin), np.uint64(end)):
        state.shortlist[found] = i
        found += np.uint64(state.near[np.uint32(hubs.key[i])] + hubs.value[i] <= limit)
    for j in range(found):
        hub, to_b = hubs.key[state.shortlist[j]], hubs.value[state.shortlist[j]]
        missing -= _hubs_certified(rule, state, pair, hub, state.near[np.uint32(hub)], to_b)
        if missing <= 0:
            return True
    if pair.apart < rule.separation * pair.a_radius:
        return False
    while missing > 0:
        hub, worth = _cheapest_hub(tree, rule, state, pair, missing)
        if hub < 0:
            return False
        _add_hub(tree, state, pair, hub)
        missing -= worth
    return True


@helper
def _cheapest_hub(
    tree: SplitTree, rule: Rule, state: CellState, pair: _Pair, missing: int
) -> tuple[int, int]:
    """Return the best certifying hub that a cell lacks, or -1, and how many copies it supplies.

    The candidates are the two cells' hubs and middle points.
    """
    hubs, a, b = state.hubs, tree.cell[pair.a], tree.cell[pair.b]
    a_begin, a_end = arena_span(hubs, pair.a)
    b_begin, b_end = arena_span(hubs, pair.b)
    for i in range(b_begin, b_end):
        state.far[hubs.key[i]] = hubs.value[i]
    best, best_worth, least, supply = -1, 0, np.inf, 0
    a_count, b_count = a_end - a_begin, b_end - b_begin
    for i in range(-2, a_count + b_count):  # the cells' own two hubs, a's hubs, and b's
        if i < 0:
            hub = _own_hub(tree, pair.a if i == -2 else pair.b)
        else:
            hub = hubs.key[a_begin + i if i < a_count else b_begin + i - a_count]
        to_a, to_b, cost = state.near[hub], state.far[hub], 0.0
        lacking = (to_a == np.inf) + (to_b == np.inf)  # how many of the two cells lack it
        if lacking != (2 if i < 0 else 1):  # it is met elsewhere in this loop, or both have it
            continue
        # A hub near the cell that gets it also serves that cell's other partners behind it.
        if to_a == np.inf:
            to_a = euclidean(tree.points, hub, tree.centre, pair.a)
            cost += (a.end - a.first) * (to_a * pair.unit) ** 2
        if to_b == np.inf:
            to_b = euclidean(tree.points, hub, tree.centre, pair.b)
            cost += (b.end - b.first) * (to_b * pair.unit) ** 2
        if supply < missing or cost < least * missing:
            worth = min(missing, _hubs_certified(rule, state, pair, hub, to_a, to_b))
            supply += worth
            if worth and (best < 0 or cost < least * worth):
                best, best_worth, least = hub, worth, cost / worth
    for i in range(b_begin, b_end):
        state.far[hubs.key[i]] = np.inf
    return (best if supply >= missing else -1), best_worth


@helper
def _own_hub(tree: SplitTree, index: int) -> int:
    """Return a cell's middle point, or its core if several splits in a row shed only outliers.

    A hub at the core goes on serving at all those scales, where each would need a new middle.
    """
    cell = tree.cell[index]
    return cell.core if cell.chain >= _CHAIN else cell.middle


@helper
def _add_hub(tree: SplitTree, state: CellState, pair: _Pair, hub: int) -> None:
    if state.near[hub] == np.inf:
        state.near[hub] = _record(tree, state, pair.a, hub)
    begin, end = arena_span(state.hubs, pair.b)
    for i in range(begin, end):
        if state.hubs.key[i] == hub:
            return
    _record(tree, state, pair.b, hub)


@helper
def _record(tree: SplitTree, state: CellState, cell: int, hub: int) -> float:
    """Give a cell a hub, and return its distance from the centre."""
    distance = euclidean(tree.points, hub, tree.centre, cell)
    arena_append(state.hubs, cell, hub, distance)
    state.given[state.counts.rows, 0], state.given[state.counts.rows, 1] = cell, hub
    state.counts.rows += 1
    state.counts.memberships += tree.cell[cell].end - tree.cell[cell].first
    return distance


@helper
def _split(tree: SplitTree, state: CellState, a: int, begin: int, end: int, reach: float) -> None:
    """Hand the cell's hubs, and its partners in the slots begin to end - 1, to its children."""
    hubs, pending, right = state.hubs, state.pending, tree.cell[a].right
    first, last = arena_span(hubs, a)
    for side in range(2):
        child = right if side else a + 1
        cell = tree.cell[child]
        arena_reserve(hubs, child, last - first + 8)
        arena_reserve(pending, child, end - begin + 8)
        if cell.right < 0 and state.near[cell.first] > reach:
            arena_append(hubs, child, cell.first, 0.0)
        for i in range(first, last):
            if hubs.value[i] <= reach:
                distance = euclidean(tree.points, hubs.key[i], tree.centre, child)
                arena_append(hubs, child, hubs.key[i], distance)
        for i in range(begin, end):
            _enqueue_pair(tree, state, child, pending.key[i])
    if state.own[0] <= a < state.own[1]:
        _enqueue_pair(tree, state, a + 1, right)


@helper
def _enqueue_pair(tree: SplitTree, state: CellState, a: int, b: int) -> None:
    if state.turn[a] > state.turn[b]:
        a, b = b, a
    arena_append(state.pending, a, b, euclidean(tree.centre, a, tree.centre, b))
    state.counts.pending += 1
