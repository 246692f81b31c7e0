"""Shortest ways of at most so many hops, by the rounds of Bellman and Ford.

A *step* is the best way to a point over one number of hops, if that beats all ways over fewer. The
steps form a tree, in which a point can stand once on each level.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arena import Arena, arena_span
from navspan.support.arrays import Indices, Mask, Rows, Weights
from navspan.support.jit import helper, kernel


class Steps(NamedTuple):
    best: Weights  # per point: the length of its last step, and infinite between searches
    last: Indices  # per point: that step
    point: Rows
    length: Weights
    parent: Indices  # the step before, or -1
    end: Indices  # per number of hops: how many steps have at most so many


def new_steps(count: int, hops: int) -> Steps:
    room = count * hops + 1
    steps = np.empty(room, np.int32), np.empty(room), np.empty(room, np.int32)
    return Steps(np.full(count, np.inf), np.empty(count, np.int32), *steps, np.empty(hops + 1, int))


@kernel
def search(steps: Steps, links: Arena, relay: Mask, source: int, hops: int) -> None:
    """Find the steps from a source, of any length. This is `spread` for a caller in Python."""
    spread(steps, links, relay, source, hops, np.inf)


@helper
def spread(steps: Steps, links: Arena, relay: Mask, source: int, hops: int, bound: float) -> None:
    """Find the steps from a source, up to the length `bound`. Only relays pass a way on."""
    steps.point[0], steps.length[0], steps.parent[0] = source, 0.0, -1
    steps.best[source], steps.last[source], steps.end[0] = 0.0, 0, 1
    first, count = 0, 1
    for level in range(hops):
        stop = count
        for step in range(first, stop):
            if step == 0 or relay[steps.point[step]]:
                count = _extend(steps, links, step, stop, count, bound)
        first, steps.end[level + 1] = stop, count


@helper
def _extend(steps: Steps, links: Arena, step: int, level: int, count: int, bound: float) -> int:
    """Extend one step by each link of its point, and return how many steps there are now.

    The steps from `level` on have one hop more than this one.
    """
    begin, end = arena_span(links, steps.point[step])
    for i in range(np.uint64(begin), np.uint64(end)):
        point, length = np.uint32(links.key[i]), steps.length[step] + links.value[i]
        if length < steps.best[point] and length <= bound:
            if steps.best[point] == np.inf or steps.last[point] < level:
                steps.last[point], steps.point[count] = count, point
                count += 1
            own = steps.last[point]
            steps.best[point], steps.length[own], steps.parent[own] = length, length, step
    return count


@helper
def forget(steps: Steps, hops: int) -> None:
    """Make the steps ready for another search."""
    for step in range(steps.end[hops]):
        steps.best[steps.point[step]] = np.inf
