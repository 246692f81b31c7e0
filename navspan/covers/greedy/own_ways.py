"""Pairs with no measured link that a design is *excused* from. Each gets ways of its own.

A design is given the links of those ways first, so that they count toward its cap and serve other
pairs too. So an awkward pair costs only its own links.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.greedy.design import ROUNDING
from navspan.graphs.separate import Way, WayFinder, short_of_relays
from navspan.metrics import Matrix
from navspan.support.arrays import Mask, Rows, frozen

Pairs = set[tuple[int, int]]  # each with its lesser row first


class OwnWays(NamedTuple):
    pairs: tuple[Rows, Rows]
    ways: list[Way]
    links: tuple[Rows, Rows]  # each once; at 2 hops, from an end to the relay


def _columns(pairs: Pairs) -> tuple[Rows, Rows]:
    first, second = np.array(sorted(pairs), np.int32).reshape(-1, 2).T
    return frozen(first), frozen(second)


NO_OWN_WAYS = OwnWays(_columns(set()), [], _columns(set()))


def beyond_stars(metric: Matrix, options: BuildOptions, relay: Mask) -> Pairs:
    """Return the weak pairs, and the others that have too few good relays for two hops."""
    u, v = short_of_relays(metric._links, metric._table, options.stretch, relay, options.faults + 1)
    return _weak(metric) | set(zip(u.tolist(), v.tolist(), strict=True))


def beyond_classes(metric: Matrix, options: BuildOptions, classes: Mask) -> Pairs:
    """Return the weak pairs, and the others that some class of relays cannot serve by itself."""
    pairs, stretch = _weak(metric), options.stretch * ROUNDING
    if classes.all():  # one class of all points has the way that gave each pair its distance
        return pairs
    finder = WayFinder(metric._links, classes.sum(axis=0) > 0, options.hops)
    for relay in classes:
        first, second = short_of_relays(metric._links, metric._table, stretch, relay, 1)
        for u in np.unique(first).tolist():
            v = second[first == u]
            is_unserved = finder.lengths_from(u, relay)[v] > stretch * metric._table[u, v]
            pairs.update((u, other) for other in v[is_unserved].tolist())
    return pairs


def own_ways(metric: Matrix, options: BuildOptions, relay: Mask, pairs: Pairs) -> OwnWays:
    """Return the ways that keep the promise for these pairs, under any tolerated faults."""
    finder = WayFinder(metric._links, relay, options.hops)
    weak = {(pair.u, pair.v): pair for pair in metric._weak}
    ways: list[Way] = []
    for u, v in sorted(pairs):
        if (u, v) not in weak:
            bound = options.stretch * ROUNDING * metric._table[u, v]
            ways += finder.separate(u, v, options.faults + 1, bound)
            continue
        own = weak[u, v].ways
        if len(own) <= options.faults:
            own = finder.with_spares(own, options.faults, options.stretch * own[-1].length)
        if own[0].length > options.stretch * weak[u, v].base:  # it may do better with nobody dead
            best = finder.shortest(u, v)
            own = [*own, best] if best and best not in own else own
        ways += own
    links = {link for way in ways for link in _toward_middle(way)}
    return OwnWays(_columns(pairs), ways, _columns(links))


def halves(way: Way) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the rows from the middle of a way to each end. The second may be one longer."""
    middle = (len(way.rows) - 1) // 2
    return way.rows[middle::-1], way.rows[middle:]


def _toward_middle(way: Way) -> list[tuple[int, int]]:
    return [(lower, upper) for half in halves(way) for upper, lower in pairwise(half)]


def _weak(metric: Matrix) -> Pairs:
    return {(pair.u, pair.v) for pair in metric._weak}
