"""Hub lists that are certified pair by pair: quadratic time, but no memory beyond the result."""

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.nets import farthest_first
from navspan.geometry.space import Space, distance
from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_span,
    flattened,
    new_arena,
    with_room,
)
from navspan.support.arrays import Rows, Weights
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.progress import in_steps

_ROUNDING = 1 + 1e-13  # at stretch 1, a point on the way must count as being on it


def pairwise_hubs(space: Space, options: BuildOptions) -> HubLists:
    """Make each point in turn a hub of every later one that it shares too few good hubs with."""
    order = farthest_first(space)
    lists = new_arena(space.size)
    via = np.full(space.size, np.inf)
    stretch, copies = options.stretch * _ROUNDING, options.faults + 1

    def step(first: int, stop: int) -> int:
        nonlocal lists
        lists = with_room(lists)
        done = _assign_hubs(space, order, first, stop, stretch, copies, lists, via)
        check_edges(lists.head["size"].sum() - done, options.work_edges, "raise --stretch")
        return done

    in_steps("hub cover", space.size, "points", step)
    return hub_lists(*flattened(lists), order)


@kernel
def _assign_hubs(
    space: Space,
    order: Rows,
    first: int,
    stop: int,
    stretch: float,
    copies: int,
    lists: Arena,
    via: Weights,
) -> int:
    """Assign the hubs from `first` on, and return the first for which there may be no room."""
    for hub in range(first, stop):
        if not arena_fits(lists, 3 * lists.pool.used // 2 + 8 * len(order)):
            return hub
        own = order[hub]
        begin, end = arena_span(lists, own)
        for i in range(begin, end):
            via[lists.key[i]] = lists.value[i]
        arena_append(lists, own, hub, 0.0)
        for later in order[hub + 1 :]:
            length = distance(space, own, later)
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
