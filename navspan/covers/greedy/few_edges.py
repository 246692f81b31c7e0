"""The design of few edges, for three or four hops. Links lead up, and paths climb from both ends.

A point *reaches* the tops that it has one or two links up to, and is a *member* of each. For a pair
in need, the new link is the one that serves most pairs in need, judged on a sample.

Invariant: if `need[a, b] & NEED` is zero, the pair is served. The lists may miss a shorter way.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from navspan.covers.greedy.design import Design, Overloaded, Problem, bound_of, check_links
from navspan.covers.greedy.network import JOINED, NEED
from navspan.covers.greedy.pairs import BandedPairs
from navspan.geometry.space import distance
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_bound,
    arena_fits,
    arena_need,
    arena_span,
    new_arena,
    with_room,
)
from navspan.support.arrays import Counts, Floats, Mask, Rows, pair_keys, pair_rows
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps

_GLANCE, _LOOK = 40, 128  # the most samples of a set, for every candidate and for the finalists
_FINALISTS = 5
_GRAIN = 0.8  # of the best gain so far: the fewest pairs that a sample stands for, at a glance
_WORTH_NOTING = 0.98  # of a known way's length, below which a shorter one is listed too
_FRESH = 0.5  # about the share of the pairs by way of a hub's hubs that no other way counts too
_HUB_THRIFT = 16  # there are many such hubs, and each gets so many times fewer samples
_REUSE = 20  # how much more a link gains if it exists already, the other way or in another class
_GOLDEN, _PLASTIC = 2654435769, 3242174889  # fractions of 2**32 whose multiples spread evenly


class _UpwardNetwork(NamedTuple):
    """The links of one class so far, as the tops and the members of each point.

    In both arenas, list p has the ways over one link, and list `points + p` those over two.
    """

    need: Counts
    reached: Arena
    members: Arena
    degree: Counts
    relay: Mask
    points: int


class _Finalists(NamedTuple):
    """The best links so far, by falling gain."""

    tail: Rows
    head: Rows
    gain: Floats


def few_edges(problem: Problem, pairs: BandedPairs, fixed: tuple[Rows, Rows], most: int) -> Design:
    """Return a design of at most `most` links, grown for one class of relays after another.

    The `fixed` links exist already.
    """
    count = problem.relay.shape[1]
    design = []
    tail, head = pair_rows(np.unique(pair_keys(*fixed)))
    degree = np.bincount(np.append(tail, head), minlength=count).astype(np.int32)
    if degree.max() > problem.cap:
        raise Overloaded
    linked = None  # the table of the class before, whose links exist already
    for relay in problem.relay:
        need = pairs.new_needs(1)
        need[tail, head] |= JOINED
        need[head, tail] |= JOINED
        if linked is not None:
            need |= linked & np.uint8(JOINED)
        lists = new_arena(2 * count), new_arena(2 * count)
        growth = _UpwardGrowth(problem, _UpwardNetwork(need, *lists, degree, relay, count), most)
        for u, v in pairs.in_need(need):
            in_steps("pairs in need", len(u), "pairs", partial(growth.serve, u, v))
        design.append(growth.network.members)
        linked = need
    return design


class _UpwardGrowth:
    def __init__(self, problem: Problem, network: _UpwardNetwork, most_edges: int) -> None:
        self._problem, self.network, self._most_edges = problem, network, most_edges
        tail, head = np.empty((2, _FINALISTS), np.int32)
        self._best = _Finalists(tail, head, np.empty(_FINALISTS))

    def serve(self, u: Rows, v: Rows, first: int, stop: int) -> int:
        """Serve the pairs from `first` on, and return where that stopped."""
        old = self.network
        self.network = old._replace(reached=with_room(old.reached), members=with_room(old.members))
        done, stuck = _serve(self._problem, self.network, self._best, u[first:stop], v[first:stop])
        if stuck:
            raise Overloaded
        check_links(old.degree, self._most_edges, self._problem.relay)
        return first + done


@kernel
def _serve(
    problem: Problem, net: _UpwardNetwork, best: _Finalists, u: Rows, v: Rows
) -> tuple[int, bool]:
    """Add a link for each pair in need, until none can serve it or the lists are full.

    Return how many pairs are served, and whether no link can serve the next one.
    """
    for i in range(len(u)):
        if net.need[u[i], v[i]] & NEED:
            x, y = _best_link(problem, net, best, u[i], v[i])
            if x < 0 or not _has_room(net, x, y):
                return i, x < 0
            _link(problem, net, x, y)
            _clear(net, u[i], v[i])
    return len(u), False


@helper
def _best_link(
    problem: Problem, net: _UpwardNetwork, best: _Finalists, u: int, v: int
) -> tuple[int, int]:
    """Return the tail and head of the link of most gain that serves the pair, or -1 twice."""
    for i in range(_FINALISTS):
        best.gain[i] = -1.0
    _consider_from(problem, net, best, u, v)
    _consider_from(problem, net, best, v, u)
    x, y, most = -1, -1, 0.0
    for i in range(_FINALISTS):
        if best.gain[i] >= 0:
            gain = _gain(problem, net, best.tail[i], best.head[i], _LOOK, 1.0)
            if gain > most:
                x, y, most = best.tail[i], best.head[i], gain
    return x, y


@helper
def _consider_from(
    problem: Problem, net: _UpwardNetwork, best: _Finalists, own: int, other: int
) -> None:
    """Consider each link from `own`, or from a hub of it, to `other` or a top of that."""
    bound, reached = bound_of(problem, own, other), net.reached
    _consider_tops(problem, net, best, own, other, bound, 2)
    if net.relay[other] or not net.relay[own]:
        _consider(problem, net, best, own, other, bound)
    begin, end = arena_span(reached, own)
    for i in range(begin, end):
        hub, left = reached.key[i], bound - reached.value[i]
        _consider_tops(problem, net, best, hub, other, left, problem.hops - 2)
        if net.relay[other]:
            _consider(problem, net, best, hub, other, left)


@helper
def _consider_tops(
    problem: Problem,
    net: _UpwardNetwork,
    best: _Finalists,
    x: int,
    other: int,
    bound: float,
    levels: int,
) -> None:
    """Consider a link from x to each top that `other` reaches within `levels` links."""
    for level in range(levels):
        begin, end = arena_span(net.reached, level * net.points + other)
        for i in range(begin, end):
            _consider(problem, net, best, x, net.reached.key[i], bound - net.reached.value[i])


@helper
def _consider(
    problem: Problem, net: _UpwardNetwork, best: _Finalists, x: int, y: int, bound: float
) -> None:
    """Put the link from x to y among the finalists, if it is allowed and gains enough."""
    if bound < 0 or distance(problem.links, x, y) > bound or x == y:
        return
    if max(net.degree[x], net.degree[y]) >= problem.cap and not _is_linked(net, x, y):
        return
    for i in range(_FINALISTS):
        if best.gain[i] >= 0 and best.tail[i] == x and best.head[i] == y:
            return
    gain = _gain(problem, net, x, y, _GLANCE, max(1.0, _GRAIN * best.gain[0]))
    place = _FINALISTS - 1
    if gain > best.gain[place]:
        while place and gain > best.gain[place - 1]:
            best.tail[place], best.head[place] = best.tail[place - 1], best.head[place - 1]
            best.gain[place] = best.gain[place - 1]
            place -= 1
        best.tail[place], best.head[place], best.gain[place] = x, y, gain


@helper
def _gain(
    problem: Problem, net: _UpwardNetwork, x: int, y: int, samples: int, grain: float
) -> float:
    """Estimate how many pairs in need a link from x to y would serve, for x and its members.

    Each set of pairs gets a sample for every `grain` of them, and at most so many `samples`.
    """
    weight, gain = distance(problem.links, x, y), 1.0
    if net.relay[y]:
        gain += _served(problem, net, x, y, weight, samples, grain)
        gain += _served_below(problem, net, x, y, weight, samples, grain)
        if problem.hops > 3:
            begin, end = arena_span(net.reached, y)
            for i in range(begin, end):
                top, way = net.reached.key[i], weight + net.reached.value[i]
                gain += _FRESH * _served(problem, net, x, top, way, samples // _HUB_THRIFT, grain)
    return gain * _REUSE if _is_linked(net, x, y) else gain


@helper
def _served(
    problem: Problem,
    net: _UpwardNetwork,
    point: int,
    top: int,
    way: float,
    samples: int,
    grain: float,
) -> float:
    """Estimate how many pairs of the point and a member of `top` a way to that top would serve."""
    size = _count_members(net, top, 2)
    taken = min(1 + int((size - 1) / grain), samples)
    served = 0
    stride = size / taken
    for i in range(taken):
        other, rest = _member(net, top, int((i + 0.5) * stride))
        served += _would_serve(problem, net, point, other, way + rest)
    return served * stride


@helper
def _served_below(
    problem: Problem, net: _UpwardNetwork, x: int, y: int, weight: float, samples: int, grain: float
) -> float:
    """Estimate how many pairs of a member of x and a member of y their link would serve."""
    begin, end = arena_span(net.members, x)
    size = _count_members(net, y, problem.hops - 2)
    taken = min(int((end - begin) * size / grain + 0.5), samples)
    served = 0
    for i in range(taken):
        own = begin + _spread_over(end - begin, i, _GOLDEN)
        other, rest = _member(net, y, _spread_over(size, i, _PLASTIC))
        way = net.members.value[own] + weight + rest
        served += _would_serve(problem, net, net.members.key[own], other, way)
    return served * (end - begin) * size / max(taken, 1)


@helper
def _spread_over(size: int, i: int, step: int) -> int:
    """Return the i-th of a low-discrepancy sequence of indices below `size`."""
    return (((i + 1) * step & 0xFFFFFFFF) * size) >> 32


@helper
def _count_members(net: _UpwardNetwork, top: int, levels: int) -> int:
    """Count the top itself and its members within `levels` links."""
    far = net.members.head[net.points + top].size if levels > 1 else 0
    return 1 + net.members.head[top].size + far


@helper
def _member(net: _UpwardNetwork, top: int, number: int) -> tuple[int, float]:
    """Return a member of the top and its way there. Number 0 is the top; near ones come next."""
    if number == 0:
        return top, 0.0
    near = net.members.head[top]
    at = near.start + number - 1
    if number > near.size:
        at = net.members.head[net.points + top].start + number - 1 - near.size
    return net.members.key[at], net.members.value[at]


@helper
def _would_serve(problem: Problem, net: _UpwardNetwork, a: int, b: int, way: float) -> bool:
    return net.need[a, b] & NEED != 0 and way <= bound_of(problem, a, b)


@helper
def _is_linked(net: _UpwardNetwork, a: int, b: int) -> bool:
    return net.need[a, b] & JOINED != 0


@helper
def _has_room(net: _UpwardNetwork, x: int, y: int) -> bool:
    """Return whether the lists have room for all that a link from x to y adds to them."""
    first, stop = arena_span(net.members, x)
    begin, end = arena_span(net.reached, y)
    up = arena_need(net.reached, x) + arena_bound(net.reached, net.points + x, end - begin)
    for i in range(first, stop):
        up += arena_need(net.reached, net.points + net.members.key[i])
    down = arena_need(net.members, y) + arena_bound(net.members, net.points + y, stop - first)
    for i in range(begin, end):
        down += arena_need(net.members, net.points + net.reached.key[i])
    fits = arena_fits(net.reached, up)
    return arena_fits(net.members, down) and fits


@helper
def _link(problem: Problem, net: _UpwardNetwork, x: int, y: int) -> None:
    """Add the link from x up to y, and all the ways of two links that it completes.

    A link to a point that may not relay serves its own two ends alone.
    """
    if not _is_linked(net, x, y):
        net.need[x, y] |= JOINED
        net.need[y, x] |= JOINED
        net.degree[x] += 1
        net.degree[y] += 1
    if not net.relay[y] or _known_way(net, x, y) < np.inf:
        return
    weight = distance(problem.links, x, y)
    begin, end = arena_span(net.reached, y)
    _join(problem, net, x, y, weight, 0)
    for i in range(begin, end):
        _join(problem, net, x, net.reached.key[i], weight + net.reached.value[i], 1)
    begin, end = arena_span(net.members, x)
    for i in range(begin, end):
        _join(problem, net, net.members.key[i], y, net.members.value[i] + weight, 1)


@helper
def _known_way(net: _UpwardNetwork, owner: int, top: int) -> float:
    """Return the length of the latest way to `top` in a list, or infinity if there is none."""
    begin, end = arena_span(net.reached, owner)
    for i in range(end - 1, begin - 1, -1):
        if net.reached.key[i] == top:
            return net.reached.value[i]
    return np.inf


@helper
def _join(
    problem: Problem, net: _UpwardNetwork, point: int, top: int, way: float, level: int
) -> None:
    """Make the point a member of the top, and serve its pairs with the others."""
    if level:
        known = min(_known_way(net, point, top), _known_way(net, net.points + point, top))
        if point == top or way >= _WORTH_NOTING * known:
            return
    if _would_serve(problem, net, point, top, way):
        _clear(net, point, top)
    for theirs in range(min(2, problem.hops - 1 - level)):
        begin, end = arena_span(net.members, theirs * net.points + top)
        for i in range(begin, end):
            if _would_serve(problem, net, point, net.members.key[i], way + net.members.value[i]):
                _clear(net, point, net.members.key[i])
    arena_append(net.reached, level * net.points + point, top, way)
    arena_append(net.members, level * net.points + top, point, way)


@helper
def _clear(net: _UpwardNetwork, a: int, b: int) -> None:
    """Mark the pair as served."""
    net.need[a, b] &= JOINED
    net.need[b, a] &= JOINED
