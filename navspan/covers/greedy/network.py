"""The growing network of the greedy cover, and the step that serves one pair.

Invariant: the low bits of `need[a, b]` are how many more relays that pair needs, and are zero once
the two are linked. Nothing here uses the triangle inequality.
"""

from typing import NamedTuple

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_bound,
    arena_fits,
    arena_need,
    arena_span,
)
from navspan.support.arrays import Counts, Floats, Mask, Rows
from navspan.support.jit import helper, kernel

NEED = 127  # the mask of the low bits
JOINED = 128  # in need[a, b]: b is a hub of a
_SAMPLE = 100  # members of a hub by which a newcomer is judged
_FREE = 0.01  # the price of a link that exists already


class Rules(NamedTuple):
    distances: Space  # a pair's bound is the stretch times this
    links: Space  # what a link weighs, and infinity where there can be none
    stretch: float
    relay: Mask
    relays: Rows
    price: Floats  # per degree: what one more link at such a point costs
    both_ways: bool  # each end of a link becomes a hub of the other


class StarNetwork(NamedTuple):
    need: Counts
    hubs: Arena  # per point: (hub, the link's weight); one that is no relay serves only itself
    members: Arena  # per relay: (member, the link's weight)
    degree: Counts


@kernel
def enter_links(rules: Rules, network: StarNetwork, u: Rows, v: Rows, most: int) -> int:
    """Make v[i] a hub of u[i], while both have fewer than `most` links. Return how far it got."""
    for i in range(len(u)):
        if not _has_room(network, u[i], v[i], v[i]):
            return i
        full = max(network.degree[u[i]], network.degree[v[i]]) >= most
        can_link = distance(rules.links, u[i], v[i]) < np.inf
        if can_link and (not full or _linked(network, u[i], v[i])):
            _link(rules, network, u[i], v[i])
    return len(u)


@kernel
def serve_pairs(rules: Rules, network: StarNetwork, u: Rows, v: Rows) -> tuple[int, bool]:
    """Add links for each pair in turn, until one cannot be served or the lists are full.

    Return how many pairs are served, and whether the next one cannot be.
    """
    for i in range(len(u)):
        while network.need[u[i], v[i]] & NEED:
            hub = _best_hub(rules, network, u[i], v[i])
            if hub < 0 or not _has_room(network, u[i], v[i], hub):
                return i, hub < 0
            for end in u[i], v[i]:
                if end != hub:
                    _link(rules, network, end, hub)
    return len(u), False


@helper
def _best_hub(rules: Rules, network: StarNetwork, u: int, v: int) -> int:
    """Return the point whose links to u and v serve most pairs for their price, or -1.

    It may be one of the two.
    """
    bound = rules.stretch * distance(rules.distances, u, v)
    best, worth = _best_known_hub(rules, network, v, u, bound, -1, 0.0)
    best, worth = _best_known_hub(rules, network, u, v, bound, best, worth)
    if best >= 0 and (rules.relay[u] or rules.relay[v]):
        return best
    hub = _new_hub(rules, network, u, v, bound)
    if hub < 0:
        return best
    gain = _gain(rules, network, u, hub) + _gain(rules, network, v, hub)
    price = _price(rules, network, u, hub) + _price(rules, network, v, hub)
    return hub if gain > worth * price else best


@helper
def _best_known_hub(
    rules: Rules, network: StarNetwork, own: int, other: int, bound: float, best: int, worth: float
) -> tuple[int, float]:
    """Return the best hub and its worth, after trying `own` and its hubs for `other`."""
    best, worth = _rival(rules, network, other, own, bound, best, worth)
    begin, end = arena_span(network.hubs, own)
    for i in range(begin, end):
        hub, way = network.hubs.key[i], network.hubs.value[i]
        if way <= bound and rules.relay[hub] and way + distance(rules.links, other, hub) <= bound:
            best, worth = _rival(rules, network, other, hub, np.inf, best, worth)
    return best, worth


@helper
def _rival(
    rules: Rules, network: StarNetwork, point: int, hub: int, bound: float, best: int, worth: float
) -> tuple[int, float]:
    """Return `hub` and the worth of a link to it, if that beats `worth`, or else the old best.

    A link's *worth* is its gain over its price. The lists' sizes bound it, which spares most
    samples.
    """
    if network.need[point, hub] & JOINED or distance(rules.links, point, hub) > bound:
        return best, worth
    price = _price(rules, network, point, hub)
    if NEED + network.members.head[hub].size + network.members.head[point].size > worth * price:
        gain = _gain(rules, network, point, hub)
        if gain > worth * price:
            return hub, gain / price
    return best, worth


@helper
def _new_hub(rules: Rules, network: StarNetwork, u: int, v: int, bound: float) -> int:
    """Return the relay with the shortest way from u to v that is a hub of neither, or -1."""
    best = -1
    for hub in rules.relays:
        if hub != u and hub != v and not (network.need[u, hub] | network.need[v, hub]) & JOINED:
            way = distance(rules.links, u, hub) + distance(rules.links, v, hub)
            if way <= bound:
                best, bound = hub, way
    return best


@helper
def _gain(rules: Rules, network: StarNetwork, point: int, hub: int) -> float:
    """Estimate how many pairs in need a link would serve."""
    weight = distance(rules.links, point, hub)
    gain = 0.5 + (network.need[point, hub] & NEED) + _served(rules, network, point, hub, weight)
    if rules.both_ways:
        gain += _served(rules, network, hub, point, weight)
    return gain


@helper
def _price(rules: Rules, network: StarNetwork, point: int, hub: int) -> float:
    if _linked(network, point, hub):
        return _FREE
    return rules.price[network.degree[point]] + rules.price[network.degree[hub]]


@helper
def _served(rules: Rules, network: StarNetwork, point: int, hub: int, weight: float) -> float:
    """Estimate from a sample how many of the hub's members the point would newly reach."""
    members = network.members
    begin, end = arena_span(members, hub)
    stride, served = 1 + (end - begin) // _SAMPLE, 0
    for i in range(begin + point % stride, end, stride):
        if network.need[point, members.key[i]] & NEED:
            bound = rules.stretch * distance(rules.distances, point, members.key[i])
            served += weight + members.value[i] <= bound
    return served * stride


@helper
def _linked(network: StarNetwork, a: int, b: int) -> bool:
    return (network.need[a, b] | network.need[b, a]) & JOINED != 0


@helper
def _has_room(network: StarNetwork, a: int, b: int, hub: int) -> bool:
    """Return whether the lists have room to link both a and b to the hub."""
    hubs = arena_need(network.hubs, a) + arena_need(network.hubs, b)
    members = arena_need(network.members, a) + arena_need(network.members, b)
    fits = arena_fits(network.hubs, hubs + arena_bound(network.hubs, hub, 2))
    return arena_fits(network.members, members + arena_bound(network.members, hub, 2)) and fits


@helper
def _link(rules: Rules, network: StarNetwork, point: int, hub: int) -> None:
    """Link a point to a hub.

    A link to a point that may not relay is turned round if that makes it more useful.
    """
    if not _linked(network, point, hub):
        network.degree[point] += 1
        network.degree[hub] += 1
    if rules.relay[hub] or not (rules.relay[point] or _linked(network, point, hub)):
        _join(rules, network, point, hub)
    if rules.relay[point] and (rules.both_ways or not rules.relay[hub]):
        _join(rules, network, hub, point)


@helper
def _join(rules: Rules, network: StarNetwork, point: int, hub: int) -> None:
    """Make the point a member of the hub, and lower the need of the pairs that this serves."""
    need, members = network.need, network.members
    weight = distance(rules.links, point, hub)
    if need[point, hub] & JOINED:
        return
    need[point, hub], need[hub, point] = JOINED, need[hub, point] & JOINED
    arena_append(network.hubs, point, hub, weight)
    if rules.relay[hub]:
        begin, end = arena_span(members, hub)
        for i in range(begin, end):
            other = members.key[i]
            if not need[point, other] & NEED:
                continue
            bound = rules.stretch * distance(rules.distances, point, other)
            if weight + members.value[i] <= bound:
                need[point, other] -= 1
                need[other, point] -= 1
        arena_append(members, hub, point, weight)
