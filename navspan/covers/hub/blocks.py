"""The cells' work, split into independent tasks.

The top of the tree is visited first, in one piece. Its frontier is grouped into *blocks* of
neighbours. A block's task finishes the pairs that are filed under its cells. It gets only the
points of those cells and of their partners, and grows the rest of the tree from them. The split
depends on the points alone, so the result is the same for any workers.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.assembly import Assembly
from navspan.covers.hub.cells import CellState, Rule, new_state, rule_of, visit
from navspan.covers.hub.runs import memberships, runs_of
from navspan.covers.hub.top import TOP_SHARE, Top, bands, top_of, visiting_order
from navspan.geometry.split_tree import SplitTree, split_tree
from navspan.hubs.lists import HubLists
from navspan.metrics.points import CoordinateMetric
from navspan.support.arena import arena_of, gathered
from navspan.support.arrays import (
    Coordinates,
    Counters,
    Counts,
    Floats,
    Indices,
    Offsets,
    Weights,
    places,
    spans,
    starts,
)
from navspan.support.limits import check_edges
from navspan.support.tasks import results_of
from navspan.support.threads import cores

BLOCK_POINTS = 250_000

Lists = tuple[Offsets, Indices, Weights]


class BlockTask(NamedTuple):
    """The work of one block. Its *roots* are its frontier cells and their partners, in order."""

    points: Coordinates  # those of each root, and then the other hubs
    position: Indices  # of each, among all points
    twins: Counts
    border: Offsets  # of the roots in `points`
    band: Floats  # per root
    hubs: Lists  # per root
    own: slice  # the roots of the block
    pending: Lists  # for each of those; a partner is named by its place among the roots
    rule: Rule
    max_edges: int


def block_count(points: int) -> int:
    """Return the number of blocks: one, or an even number, so that two cores finish together."""
    if points <= BLOCK_POINTS:
        return 1
    return 2 * math.ceil(points / (2 * BLOCK_POINTS))


def spool_of(points: int, options: BuildOptions) -> Path | None:
    """Return the folder for the tasks' results, or None, since that of a single task is small."""
    return options.spool if block_count(points) > 1 else None


def share_in_memory(points: int) -> float:
    """Return the share of all pending pairs that the frontier and the running tasks hold."""
    return min(1, 8 / TOP_SHARE + cores() / block_count(points))


def cell_stars(metric: CoordinateMetric, options: BuildOptions) -> HubLists:
    """Return hub lists of points or places, certified by pairs of cells."""
    top = top_of(metric._split_tree(), BLOCK_POINTS)
    assembly = Assembly(top.tree.row, spool_of(len(metric), options))
    for runs in _all_runs(top, rule_of(top.tree, metric.geographic, options), options):
        assembly.add(runs)
    return assembly.stars()


def counts_in_one_piece(tree: SplitTree, sphere: bool, options: BuildOptions) -> Counters:
    """Cover a sample without any tasks, and return the counters of that work."""
    rule = rule_of(tree, sphere, options)
    return _visited(top_of(tree, len(tree.points)), rule, options.work_edges).counts


def _visited(top: Top, rule: Rule, max_edges: int) -> CellState:
    order = visiting_order(top.band)
    state = new_state(order, top.twins, (0, len(order)))
    return visit(top.tree, rule, state, order[: top.visited], max_edges)


def _all_runs(top: Top, rule: Rule, options: BuildOptions) -> Iterator[Indices]:
    """Yield the runs of the top, and then those of each task as it delivers them."""
    limit = max(options.star_edges, options.work_edges)  # these stars need no forest
    tree, count = top.tree, len(top.twins)
    state = _visited(top, rule, limit)
    yield runs_of(tree, state.given, top.twins, rule.copies, np.arange(count, dtype=np.int32))
    frontier, total = places(state.turn >= top.visited), state.counts.memberships
    even = np.linspace(0, count, block_count(count) + 1)
    borders = np.unique(tree.cell["first"][frontier].searchsorted(even))
    tasks = (_task(top, rule, state, frontier[a:b], limit) for a, b in pairwise(borders))
    for runs in results_of(finish_block, tasks, len(borders) - 1, "hub cover", options.executor):
        total += memberships(runs)
        check_edges(total, limit, "raise --stretch")
        yield runs


def finish_block(task: BlockTask) -> Indices:
    """Certify the pending pairs of a block, and return the runs that this took.

    The points come sorted by cell, so the same cells grow again, and no point moves.
    """
    tree = split_tree(task.points, task.border)
    roots = tree.cell["first"].searchsorted(task.border).astype(np.int32)  # and the end of the last
    order = visiting_order(bands(tree, roots[:-1], task.band))
    own = int(roots[task.own.start]), int(roots[task.own.stop])
    start, partner, apart = task.pending
    state = new_state(order, task.twins, own)._replace(
        hubs=arena_of(len(order), roots[:-1], *task.hubs),
        pending=arena_of(len(order), roots[task.own], start, roots[partner], apart),
    )
    given = visit(tree, task.rule, state, order, task.max_edges).given
    return runs_of(tree, given, task.twins, task.rule.copies, task.position)


def _task(top: Top, rule: Rule, state: CellState, block: Indices, max_edges: int) -> BlockTask:
    pending_start, partner, apart = gathered(state.pending, block)
    roots = np.union1d(block, partner)
    cell, own = top.tree.cell[roots], roots.searchsorted(block[0])
    size = cell["end"] - cell["first"]
    hub_start, hub, distance = gathered(state.hubs, roots)
    position = spans(cell["first"], size)
    position = np.concatenate([position, np.setdiff1d(hub, position)])
    return BlockTask(
        top.tree.points[position],
        position,
        top.twins[position],
        starts(size),
        top.band[roots],
        (hub_start, _places(position, hub), distance),
        slice(own, own + len(block)),
        (pending_start, _places(roots, partner), apart),
        rule,
        max_edges,
    )


def _places(values: Indices, wanted: Indices) -> Indices:
    """Return the place of each wanted value among the distinct `values`."""
    place = np.empty(values.max() + 1, np.int32)
    place[values] = np.arange(len(values))
    return place[wanted]
