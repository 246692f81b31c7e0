"""The kernel of `Forwarding`: it lays paths one by one, each in agreement with those before it.

Once a pair has its path, so has every part of that path, in both directions. A path is *usable*
if it keeps the hops, the relays and the cap, if each of its parts keeps its own pair's bound, and
if each part whose pair has a path already is that path.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import Counts, DistanceTable, Mask, Rows, Weights
from navspan.support.jit import helper, kernel

FOLLOW, COUNT, SEARCH = range(3)  # the tasks of `lay`

# What a path costs. Short paths of few hops are preferred, since more paths can pass along them.
_HOP = 1.0
_LENGTH = 4.0  # for a path that is as long as its bound
_PAIR = 16.0  # for each part whose pair had no path yet
_CHANGE = 256.0  # for each entry of the guide that it contradicts
_LINK = 2.0**20  # for a new link, divided by the links that its ends have: hubs serve most pairs
_CROWDED = 2.0**24  # for each end of a new link that may have to give up another

_ENOUGH_PATHS = 24  # a pair with so many is easy, and counting stops
_STEPS = 20_000  # after which a search is content with what it has found
_MOST_STEPS = 2_000_000  # after which it gives up
_LEVELS = 8  # of `reach`, of which the last stands for all greater numbers of hops


class Ground(NamedTuple):
    """What every path must keep to. The tables are symmetric, with a row for each node."""

    weight: DistanceTable  # of the link that a pair has or could get, or infinite
    bound: DistanceTable  # the greatest length of a pair's path
    floor: DistanceTable  # no path is shorter, whatever links are added
    relay: Mask
    hops: int
    cap: int


class Laid(NamedTuple):
    """The paths so far, and the links that they may use."""

    next: Rows  # [a, b]: a's next hop toward b, or -1
    degree: Counts  # per node: its links that are in use
    linked: Mask  # [a, b]: whether the link is the spanner's, or has been added
    neighbours: Rows  # each row starts with the other ends of a node's links
    link_count: Counts  # per node: how many those are
    #: [b, h, a]: the shortest way from a to b over at most h links, as it was when last measured.
    reach: Weights
    is_current: Mask  # per node b: whether no link was added since then


class Trail(NamedTuple):
    """The stack of a depth-first search, with an entry for each node of the path so far."""

    node: Rows
    tried: Counts  # how many of the candidates for the next node
    leg: Weights  # the weight of the link to the next node
    cost: Weights
    spare: Counts  # how many links may still be added
    best: Rows  # the cheapest whole path


def nothing_laid(ground: Ground, linked: Mask) -> Laid:
    """Return the state in which these links exist, and no pair has a path."""
    count = len(linked)
    laid = Laid(
        next=np.full((count, count), -1, np.int16),
        degree=np.zeros(count, np.int64),
        linked=linked.copy(),
        neighbours=np.argsort(~linked, axis=1, kind="stable").astype(np.int16),
        link_count=linked.sum(axis=1),
        reach=np.empty((count, min(ground.hops, _LEVELS), count)),
        is_current=np.zeros(count, np.bool_),
    )
    _measure_reaches(ground, laid)
    return laid


def new_trail(hops: int) -> Trail:
    node, tried, spare, best = np.zeros((4, hops + 1), np.int64)
    return Trail(node, tried, np.zeros(hops + 1), np.zeros(hops + 1), spare, best)


@kernel
def lay(
    ground: Ground,
    laid: Laid,
    trail: Trail,
    guide: Rows,
    crowded: Mask,
    task: int,
    u: Rows,
    v: Rows,
    found: Counts,
) -> None:
    """Do a task for each pair that has no path yet, and write how many usable ones it `found`.

    FOLLOW lays the path that the next hops in `guide` give, if it is usable. COUNT lays nothing.
    SEARCH lays the cheapest usable path among those that add fewest links.
    """
    for i in range(len(u)):
        source, goal = u[i], v[i]
        if laid.next[source, goal] >= 0:
            continue
        spare = ground.hops if task == FOLLOW else 0
        while True:
            found[i] = _explore(ground, laid, trail, guide, crowded, task, source, goal, spare)
            if found[i] or task != SEARCH or spare == ground.hops:
                break
            if laid.is_current[goal]:
                spare += 1
            else:  # the links that were added lately may serve this pair too
                _measure_reach(ground, laid, goal)
        if found[i] and task != COUNT:
            _fix(laid, trail.best, goal)


@kernel
def _measure_reaches(ground: Ground, laid: Laid) -> None:
    for goal in range(len(laid.next)):
        _measure_reach(ground, laid, goal)


@helper
def _measure_reach(ground: Ground, laid: Laid, goal: int) -> None:
    """Find the shortest ways to a goal for each number of hops, by Bellman and Ford's rounds."""
    reach, last = laid.reach[goal], laid.reach.shape[1] - 1
    for level in range(last + 1):
        for node in range(len(laid.next)):
            reach[level, node] = 0.0 if node == goal else np.inf
    for hops in range(1, ground.hops):
        before, level = min(hops - 1, last), min(hops, last)
        for node in range(len(laid.next)):
            if reach[before, node] < np.inf and (node == goal or ground.relay[node]):
                for other in laid.neighbours[node, : laid.link_count[node]]:
                    length = reach[before, node] + ground.weight[node, other]
                    reach[level, other] = min(reach[level, other], length)
    laid.is_current[goal] = True


@helper
def _explore(
    ground: Ground,
    laid: Laid,
    trail: Trail,
    guide: Rows,
    crowded: Mask,
    task: int,
    source: int,
    goal: int,
    spare: int,
) -> int:
    """Go through a pair's usable paths that add at most `spare` links, those of few hops first.

    It leaves the cheapest in `trail.best`, and returns how many it met.
    """
    found, steps, least = 0, 0, np.inf
    trail.node[0], trail.spare[0] = source, spare
    for hops in range(ground.hops if task == FOLLOW else 1, ground.hops + 1):
        depth, trail.tried[0] = 0, 0
        while depth >= 0 and hops * _HOP < least:
            steps += 1
            if steps > (_STEPS if found else _MOST_STEPS) or found == _ENOUGH_PATHS:
                return found
            node = _candidate(laid, trail, guide, task, depth, goal, hops)
            if node < 0:
                depth -= 1
                continue
            if node == goal and depth + 1 < hops and task != FOLLOW:
                continue  # this path was met with fewer hops
            if not _may_step(ground, laid, trail, depth, node, goal, hops):
                continue
            cost = trail.cost[depth] + _price(ground, laid, trail, guide, crowded, depth, goal)
            if cost >= least:
                continue
            if node != goal:
                depth += 1
                trail.cost[depth], trail.tried[depth] = cost, 0
                continue
            found += 1
            if task != COUNT:
                least = cost
                for i in range(depth + 2):
                    trail.best[i] = trail.node[i]
    return found


@helper
def _candidate(
    laid: Laid, trail: Trail, guide: Rows, task: int, depth: int, goal: int, hops: int
) -> int:
    """Return the next node to try after the trail's last, or -1 if all have been tried."""
    here, tried = trail.node[depth], trail.tried[depth]
    trail.tried[depth] += 1
    if laid.next[here, goal] >= 0:
        only = laid.next[here, goal]
    elif task == FOLLOW:
        only = guide[here, goal]
    elif depth + 1 == hops:
        only = goal
    elif trail.spare[depth]:
        return tried if tried < len(laid.next) else -1
    else:
        return laid.neighbours[here, tried] if tried < laid.link_count[here] else -1
    is_too_far = depth + 1 == hops and only != goal
    return -1 if tried or is_too_far else only


@helper
def _may_step(
    ground: Ground, laid: Laid, trail: Trail, depth: int, node: int, goal: int, hops: int
) -> bool:
    """Put a node on the trail, and return whether that can still become a usable path."""
    here = trail.node[depth]
    spare = trail.spare[depth] - (not laid.linked[here, node])
    if spare < 0 or not (node == goal or ground.relay[node]):
        return False
    trail.node[depth + 1], trail.spare[depth + 1] = node, spare
    trail.leg[depth] = ground.weight[here, node]
    if spare:
        rest = ground.floor[goal, node]
    else:
        rest = laid.reach[goal, min(hops - depth - 1, laid.reach.shape[1] - 1), node]
    part = 0.0
    for i in range(depth, -1, -1):
        start = trail.node[i]
        part += trail.leg[i]
        if start == node or not part + rest <= ground.bound[start, goal]:
            return False
        if not part <= ground.bound[start, node]:
            return False
        if laid.next[start, node] >= 0 and laid.next[start, node] != trail.node[i + 1]:
            return False
    if laid.next[here, node] >= 0:
        return True
    came_by_unused_link = depth > 0 and laid.next[trail.node[depth - 1], here] < 0
    return laid.degree[here] + came_by_unused_link < ground.cap and laid.degree[node] < ground.cap


@helper
def _price(
    ground: Ground, laid: Laid, trail: Trail, guide: Rows, crowded: Mask, depth: int, goal: int
) -> float:
    """Return the cost of the step from the trail's node at `depth` to the one after it."""
    here, node = trail.node[depth], trail.node[depth + 1]
    price = _HOP
    if trail.leg[depth] > 0:
        price += _LENGTH * (trail.leg[depth] / ground.bound[trail.node[0], goal])
    if not laid.linked[here, node]:
        price += _LINK / (2 + laid.link_count[here] + laid.link_count[node])
        price += _CROWDED * crowded[here] + _CROWDED * crowded[node]
    if node != goal and laid.next[node, goal] < 0:
        price += _PAIR  # a part that ends at the goal is paid for early, which prunes sooner
    for i in range(depth + 1):
        start = trail.node[i]
        if laid.next[start, node] >= 0:
            continue
        if node != goal:
            price += _PAIR
        if guide[start, node] >= 0 and guide[start, node] != trail.node[i + 1]:
            price += _CHANGE
        if guide[node, start] >= 0 and guide[node, start] != here:
            price += _CHANGE
    return price


@helper
def _fix(laid: Laid, path: Rows, goal: int) -> None:
    """Make each part of a path, which ends at the goal, the path of its own ends."""
    end = 0
    while path[end] != goal:
        end += 1
        a, b = path[end - 1], path[end]
        if laid.next[a, b] < 0:
            _use_link(laid, a, b)
            _use_link(laid, b, a)
        for start in range(end):
            laid.next[path[start], b] = path[start + 1]
            laid.next[b, path[start]] = a


@helper
def _use_link(laid: Laid, node: int, other: int) -> None:
    laid.degree[node] += 1
    if not laid.linked[node, other]:
        laid.linked[node, other] = True
        laid.neighbours[node, laid.link_count[node]] = other
        laid.link_count[node] += 1
        for goal in range(len(laid.next)):
            laid.is_current[goal] = False
