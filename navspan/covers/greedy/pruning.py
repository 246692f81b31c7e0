"""Pruning: take each link out of a finished design, and put it back if some pair misses it.

A link that is out weighs infinity. Taking one out never makes another spare, so one pass is enough.
"""

from typing import NamedTuple

import numpy as np

from navspan.covers.greedy.design import Design, Problem, bound_of
from navspan.covers.greedy.low_degree import is_reached
from navspan.covers.greedy.network import JOINED, Rules, StarNetwork
from navspan.geometry.space import distance
from navspan.graphs.hops import Steps, forget, new_steps, spread
from navspan.support.arena import Arena, arena_of, arena_span, flattened
from navspan.support.arrays import Counts, Mask, Rows, frozen, owners, pair_keys, pair_rows, starts
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps

_WIDENING = 2.0  # times the bound in hand that a search covers, so that a source needs few


class _Probes(NamedTuple):
    near: Steps  # from one end of the link that is out
    far: Steps  # from its other end
    without: Steps  # from the source of a path that passed it


def pruned(
    problem: Problem, design: Design, fixed: tuple[Rows, Rows], old: tuple[Rows, Rows]
) -> Design:
    """Return a design whose classes share their links, without those that no class needs."""
    links, count = design[0], problem.relay.shape[1]
    u, v = _in_order_of_trial(links, links.head["size"], fixed, old)
    probes = _Probes(*(new_steps(count, problem.hops) for _ in range(3)))

    def prune(first: int, stop: int) -> None:
        _prune(problem, links, probes, u[first:stop], v[first:stop])

    in_steps("pruning", len(u), "links", prune)
    return [_without_gaps(links)] * len(design)


def pruned_stars(
    rules: Rules,
    network: StarNetwork,
    copies: int,
    fixed: tuple[Rows, Rows],
    old: tuple[Rows, Rows],
) -> StarNetwork:
    """Return the stars without the links that no pair needs for its `copies` good relays."""
    u, v = _in_order_of_trial(network.hubs, network.degree, fixed, old)

    def prune(first: int, stop: int) -> None:
        _prune_stars(rules, network, copies, u[first:stop], v[first:stop])

    in_steps("pruning", len(u), "links", prune)
    return network._replace(hubs=_without_gaps(network.hubs))


def _in_order_of_trial(
    links: Arena, degree: Counts, fixed: tuple[Rows, Rows], old: tuple[Rows, Rows]
) -> tuple[Rows, Rows]:
    """Return each link but the `fixed` ones once, from its end with fewer links.

    New links come first, so that an old one is preferred. Then come those between quiet points,
    which serve few pairs each.
    """
    start, head, _ = flattened(links)
    keys = np.setdiff1d(pair_keys(owners(start), head), pair_keys(*fixed))
    a, b = pair_rows(keys)
    turned = degree[a] > degree[b]
    quiet, busy = np.where(turned, b, a), np.where(turned, a, b)
    order = np.lexsort((degree[quiet], degree[busy], np.isin(keys, pair_keys(*old))))
    return frozen(quiet[order], np.int32), frozen(busy[order], np.int32)


def _without_gaps(links: Arena) -> Arena:
    """Return the lists without the links that are out."""
    start, head, weight = flattened(links)
    count, stays = len(links.head), weight < np.inf
    start = starts(np.bincount(owners(start)[stays], minlength=count))
    return arena_of(count, np.arange(count), start, head[stays], weight[stays])


@helper
def _weigh(links: Arena, a: int, b: int, weight: float) -> None:
    """Give the link between a and b this weight, in the list of each end that has it."""
    for own, other in (a, b), (b, a):
        begin, end = arena_span(links, own)
        for i in range(begin, end):
            if links.key[i] == other:
                links.value[i] = weight


@kernel
def _prune(problem: Problem, links: Arena, probes: _Probes, u: Rows, v: Rows) -> None:
    """Take out each link from u[i] to v[i] that no class needs.

    A path over a link has at most `half` hops before it, or more than that and the rest after it.
    So every such path starts near one end or the other, and the searches start there.
    """
    half, rest = (problem.hops - 1) // 2, (problem.hops - 2) // 2
    for i in range(len(u)):
        a, b = u[i], v[i]
        _weigh(links, a, b, np.inf)
        for turn in range(2 * len(problem.relay)):
            relay = problem.relay[turn // 2]
            start, end, before, after = (a, b, half, 0) if turn % 2 == 0 else (b, a, rest, half + 1)
            if _is_missed(problem, links, relay, probes, start, end, before, after):
                _weigh(links, a, b, distance(problem.links, a, b))
                break


@helper
def _is_missed(
    problem: Problem,
    links: Arena,
    relay: Mask,
    probes: _Probes,
    a: int,
    b: int,
    before: int,
    after: int,
) -> bool:
    """Return whether some pair is served only by way of the link from a to b, which is out.

    It looks at the paths with at most `before` hops up to a, and at least `after` hops from b on.
    """
    near, far, without = probes
    near_hops = before if relay[a] else 0
    far_hops = problem.hops - 1 if relay[b] else 0
    if after > far_hops:
        return False
    spread(near, links, relay, a, near_hops, np.inf)
    spread(far, links, relay, b, far_hops, np.inf)
    first = far.end[after - 1] if after else 0
    missed, level = False, 0  # the hops from the source to a
    for step in range(near.end[near_hops]):
        if step == near.end[level]:
            level += 1
        stop = far.end[min(far_hops, problem.hops - 1 - level)]
        way = near.length[step] + distance(problem.links, a, b)
        if _loses_pair(problem, links, relay, without, near.point[step], way, far, first, stop):
            missed = True
            break
    forget(near, near_hops)
    forget(far, far_hops)
    return missed


@helper
def _loses_pair(
    problem: Problem,
    links: Arena,
    relay: Mask,
    without: Steps,
    source: int,
    way: float,
    far: Steps,
    first: int,
    stop: int,
) -> bool:
    """Return whether the source has no path to a point that a `way` and a far step would serve."""
    hops = problem.hops - 1  # the last one is looked for from the other end
    searched = -1.0  # the length up to which `without` has been searched
    lost = False
    for step in range(first, stop):
        point = far.point[step]
        bound = bound_of(problem, source, point)
        if way + far.length[step] > bound:
            continue
        if searched < bound:
            if searched >= 0:
                forget(without, hops)
            searched = _WIDENING * bound
            spread(without, links, relay, source, hops, searched)
        is_near = without.best[point] <= bound
        if not (is_near or is_reached(without, links, relay, source, point, bound)):
            lost = True
            break
    if searched >= 0:
        forget(without, hops)
    return lost


@kernel
def _prune_stars(rules: Rules, network: StarNetwork, copies: int, u: Rows, v: Rows) -> None:
    """Take out each link from u[i] to v[i] without which its pairs have enough relays."""
    need = network.need
    for i in range(len(u)):
        a, b = u[i], v[i]
        up, down = need[a, b], need[b, a]
        need[a, b] = need[b, a] = 0
        needed = (
            _lacks_relays(rules, network, copies, a, b)
            or (up & JOINED != 0 and _misses_hub(rules, network, copies, a, b))
            or (down & JOINED != 0 and _misses_hub(rules, network, copies, b, a))
        )
        if needed:
            need[a, b], need[b, a] = up, down
        else:
            _weigh(network.hubs, a, b, np.inf)
            network.degree[a] -= 1
            network.degree[b] -= 1


@helper
def _misses_hub(rules: Rules, network: StarNetwork, copies: int, point: int, hub: int) -> bool:
    """Return whether a pair of the point, for which the hub was a good relay, now lacks relays."""
    need, members = network.need, network.members
    weight = distance(rules.links, point, hub)
    begin, end = arena_span(members, hub)
    for i in range(begin, end):
        other = members.key[i]
        is_member = need[other, hub] & JOINED != 0
        is_linked = (need[point, other] | need[other, point]) & JOINED != 0
        bound = rules.stretch * distance(rules.distances, point, other)
        relied = is_member and not is_linked and weight + members.value[i] <= bound
        if relied and _lacks_relays(rules, network, copies, point, other):
            return True
    return False


@helper
def _lacks_relays(rules: Rules, network: StarNetwork, copies: int, a: int, b: int) -> bool:
    """Return whether a and b share fewer than `copies` hubs that keep them within their bound."""
    bound = rules.stretch * distance(rules.distances, a, b)
    found = 0
    begin, end = arena_span(network.hubs, a)
    for i in range(begin, end):
        hub = network.hubs.key[i]
        if rules.relay[hub] and network.need[a, hub] & network.need[b, hub] & JOINED:
            found += network.hubs.value[i] + distance(rules.links, b, hub) <= bound
    return found < copies
