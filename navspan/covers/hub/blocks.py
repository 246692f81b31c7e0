"""The cells' work, split into independent tasks.

The largest cells are visited first, in one piece. The unvisited cells that this leaves, the
*frontier*, are grouped into *blocks* of neighbours. A block's task finishes the pairs that are
filed under its cells, and gets only those cells, their partners and their hubs. The split depends
on the points alone, so the result is the same for any workers.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.cells import Rule, State, new_state, rule_of, visit, visiting_order
from navspan.covers.hub.runs import memberships, runs_of
from navspan.geometry.split_tree import SplitTree, twin_counts
from navspan.support.arena import arena_of, gathered
from navspan.support.arrays import Counts, Indices, Offsets, Weights, spans, starts
from navspan.support.limits import check_edges
from navspan.support.tasks import results_of
from navspan.support.threads import cores

BLOCK_POINTS = 250_000
_TOP_SHARE = 128  # one cell in so many is visited before the split

Lists = tuple[Offsets, Indices, Weights]


class Task(NamedTuple):
    """Whole subtrees, numbered afresh: the block's, then its partners'. Other hubs come last."""

    tree: SplitTree  # its `row` is each position in the whole tree
    rule: Rule
    turn: Indices
    twins: Counts
    own: int
    tops: Indices
    hubs: Lists  # for each of the tops, as are the pending pairs
    pending: Lists
    max_edges: int


def block_count(points: int) -> int:
    """Even, so that two cores finish together."""
    return 1 if points <= BLOCK_POINTS else 2 * -(-points // (2 * BLOCK_POINTS))


def spool_of(points: int, options: BuildOptions) -> Path | None:
    """The result of a single task is small, and stays in memory."""
    return options.spool if block_count(points) > 1 else None


def share_in_memory(points: int) -> float:
    """Of the pending pairs of one piece: those of the frontier, and of the running tasks."""
    return min(1, 8 / _TOP_SHARE + cores() / block_count(points))


def whole_state(tree: SplitTree, sphere: bool, options: BuildOptions) -> State:
    """All cells visited in one piece."""
    state, order = _start(tree)
    return visit(tree, rule_of(tree, sphere, options), state, order, options.work_edges)


def hub_runs(tree: SplitTree, sphere: bool, options: BuildOptions) -> Iterator[Indices]:
    """The runs of all stars, as each task delivers them."""
    (state, order), rule = _start(tree), rule_of(tree, sphere, options)
    visited = order if block_count(len(tree.points)) == 1 else _top(tree, state, order)
    state = visit(tree, rule, state, visited, options.work_edges)
    position = np.arange(len(tree.points), dtype=np.int32)
    yield runs_of(tree, state.given, state.twins, rule.copies, position)
    if len(visited) < len(order):
        yield from _block_runs(tree, rule, state, visited, options)


def _top(tree: SplitTree, state: State, order: Indices) -> Indices:
    size = tree.cell["end"] - tree.cell["first"]
    large = state.turn[(size > BLOCK_POINTS) & (tree.cell["right"] >= 0)]
    return order[: max(len(order) // _TOP_SHARE, large.max(initial=0) + 1)]


def _block_runs(
    tree: SplitTree, rule: Rule, state: State, visited: Indices, options: BuildOptions
) -> Iterator[Indices]:
    frontier, total = _frontier(tree, state, visited), state.counts.memberships
    even = np.linspace(0, len(tree.points), block_count(len(tree.points)) + 1)
    borders = np.unique(tree.cell["first"][frontier].searchsorted(even))
    after = np.append(np.sort(visited), len(tree.cell))
    tasks = (
        _task(tree, rule, state, frontier, after, slice(a, b), options.work_edges)
        for a, b in pairwise(borders)
    )
    for runs in results_of(finish_block, tasks, len(borders) - 1, "hub cover", options.executor):
        total += memberships(runs)
        check_edges(total, options.work_edges, "raise --stretch")
        yield runs


def finish_block(task: Task) -> Indices:
    cells = len(task.turn)
    state = new_state(task.turn, task.twins, task.own)._replace(
        hubs=arena_of(cells, task.tops, *task.hubs),
        pending=arena_of(cells, task.tops, *task.pending),
    )
    order = np.argsort(task.turn).astype(np.int32)
    given = visit(task.tree, task.rule, state, order, task.max_edges).given
    return runs_of(task.tree, given, task.twins, task.rule.copies, task.tree.row)


def _start(tree: SplitTree) -> tuple[State, Indices]:
    order = visiting_order(tree)
    turn = np.empty(len(order), np.int32)
    turn[order] = np.arange(len(order))
    return new_state(turn, twin_counts(tree), len(order)), order


def _frontier(tree: SplitTree, state: State, visited: Indices) -> Indices:
    inner = visited[tree.cell["right"][visited] >= 0]
    children = np.sort(np.concatenate([inner + 1, tree.cell["right"][inner]]))
    return children[state.turn[children] >= len(visited)]


def _task(
    tree: SplitTree,
    rule: Rule,
    state: State,
    frontier: Indices,
    visited: Indices,
    block: slice,
    max_edges: int,
) -> Task:
    """`visited` is sorted, and ends with the number of cells."""
    own = frontier[block]
    pending_start, partner, apart = gathered(state.pending, own)
    tops = np.concatenate([own, np.setdiff1d(partner, own)])
    # In preorder, a subtree ends where the next visited or frontier cell starts.
    ends = (x[x.searchsorted(tops, "right")] for x in (visited, np.append(frontier, visited[-1])))
    cells, points = np.minimum(*ends) - tops, tree.cell["end"][tops] - tree.cell["first"][tops]
    index, new_tops = spans(tops, cells), starts(cells)[:-1]
    cell, position = tree.cell[index], spans(tree.cell["first"][tops], points)
    cell["right"] += np.where(cell["right"] < 0, 0, np.repeat(new_tops - tops, cells))
    shift = np.repeat(starts(points)[:-1] - tree.cell["first"][tops], cells)
    for field in "first", "end", "middle", "core":
        cell[field] += shift
    hub_start, hub, distance = gathered(state.hubs, tops)
    position = np.concatenate([position, np.setdiff1d(hub, position)])
    pending_start = np.pad(pending_start, (0, len(tops) - len(own)), "edge")
    return Task(
        SplitTree(tree.points[position], position, cell, tree.centre[index]),
        rule,
        state.turn[index],
        state.twins[position],
        int(cells[: len(own)].sum()),
        new_tops,
        (hub_start, _places(position, hub), distance),
        (pending_start, new_tops[_places(tops, partner)].astype(np.int32), apart),
        max_edges,
    )


def _places(values: Indices, wanted: Indices) -> Indices:
    place = np.empty(values.max() + 1, np.int32)
    place[values] = np.arange(len(values))
    return place[wanted]
