"""Hub lists that are certified pair by pair: quadratic time, but no memory beyond the result."""

from collections.abc import Callable
from functools import partial

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.nets import farthest_first
from navspan.geometry.space import Space, distance_table
from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_span,
    gathered,
    new_arena,
    with_room,
)
from navspan.support.arrays import DistanceTable, Rows, Weights, frozen
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.progress import in_steps

_ROUNDING = 1 + 1e-13  # at stretch 1, a point on the way must count as being on it
BLOCK = 64  # the most hubs whose distances are held at once

#: measure(some, others) gives the distances between rows, as a table with a row for each of `some`.
Measure = Callable[[Rows, Rows], DistanceTable]


def pairwise_hubs(space: Space, options: BuildOptions) -> HubLists:
    """Return the hub lists of points that are taken in farthest-first order."""
    return hubs_in_order(farthest_first(space), partial(distance_table, space), options)


def hubs_in_order(order: Rows, measure: Measure, options: BuildOptions, least: int = 1) -> HubLists:
    """Make each point in turn a hub of every later one that it shares too few good hubs with.

    Each pair is held to its own distance, so this does not rest on the triangle inequality.
    A block has at `least` so many rows, however long they take.
    """
    order = frozen(order)
    lists = new_arena(len(order))  # by place in the order, so that each hub reads them in a run
    via = np.full(len(order), np.inf)
    stretch, copies = options.stretch * _ROUNDING, options.faults + 1

    def step(first: int, stop: int) -> int:
        nonlocal lists
        lists = with_room(lists)
        block = measure(order[first : max(stop, first + least)], order[first:])
        done = _assign_hubs(block, first, stretch, copies, lists, via)
        check_edges(lists.head["size"].sum() - done, options.work_edges, "raise --stretch")
        return done

    in_steps("hub cover", len(order), "points", step, most=BLOCK)
    return hub_lists(*gathered(lists, np.argsort(order)), order)


@kernel
def _assign_hubs(
    block: DistanceTable,
    first: int,
    stretch: float,
    copies: int,
    lists: Arena,
    via: Weights,
) -> int:
    """Assign a block of hubs, and return the first for which there may be no room.

    The rows and the columns of the `block` both follow the order, from its place `first` on.
    """
    stop, count = first + len(block), len(via)
    for hub in range(first, stop):
        if not arena_fits(lists, 3 * lists.pool.used // 2 + 8 * count):
            return hub
        begin, end = arena_span(lists, hub)
        for i in range(begin, end):
            via[lists.key[i]] = lists.value[i]
        arena_append(lists, hub, hub, 0.0)
        for later in range(hub + 1, count):
            length = block[hub - first, later - first]
            if length < np.inf and not _covered(lists, later, via, stretch * length, copies):
                arena_append(lists, later, hub, length)
        for i in range(begin, end):
            via[lists.key[i]] = np.inf
    return stop


@helper
def _covered(lists: Arena, point: int, via: Weights, bound: float, copies: int) -> bool:
    """Return whether so many `copies` of the point's hubs give a way within the bound.

    `via` has the other end's distance to each of its own hubs.
    """
    begin, end = arena_span(lists, point)
    for i in range(begin, end):
        copies -= via[np.uint32(lists.key[i])] + lists.value[i] <= bound  # hot, so with no branch
        if copies == 0:
            return True
    return False
