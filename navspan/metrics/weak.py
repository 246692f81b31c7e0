"""Pairs with no measured link, whose ways are too few or too long for the faults.

Such a pair's *base* is its best way over two links or, if it has none, within the hops. With f
faults it is *weak* unless f + 1 separate ways fit the stretch of that base.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from navspan.graphs.separate import Way, WayFinder, short_of_relays
from navspan.support.arrays import Counts, DistanceTable, Mask, Rows, pair_keys
from navspan.support.progress import progress

_ROUNDING = 1 + 1e-12  # two sums of the same weights may differ by their order


class Demand(NamedTuple):
    """What a spanner asks of the ways of each pair."""

    stretch: float
    hops: int
    faults: int
    relay: Mask


class WeakPair(NamedTuple):
    u: int
    v: int
    base: float
    ways: list[Way]  # the most separate ways, up to f + 1, whose last and longest is shortest


def weak_pairs(links: DistanceTable, base: DistanceTable, demand: Demand) -> Iterator[WeakPair]:
    """Yield the weak pairs of a table of links, in rising order and each with u < v."""
    stretch, hops, faults, relay = demand
    if not faults and relay.all():  # the way that gives a pair its base is all that it needs
        return
    finder = WayFinder(links, relay, hops)
    first, second = short_of_relays(links, base, stretch, relay, faults + 1)
    with progress("separate ways", len(first), "pairs") as bar:
        for u, v in zip(first.tolist(), second.tolist(), strict=True):
            bound = stretch * _ROUNDING * base[u, v]
            ways = finder.separate(u, v, faults + 1, bound)
            if len(ways) <= faults or ways[-1].length > bound:
                yield WeakPair(u, v, float(base[u, v]), ways)
            bar.update()


def faults_outlived(weak: Iterable[WeakPair], faults: int, u: Rows, v: Rows) -> Counts:
    """Return how many deaths each pair's bound holds under: `faults`, unless it lacks the ways."""
    outlived = np.full(len(u), faults, np.int32)
    short = np.array([(x.u, x.v, len(x.ways) - 1) for x in weak if len(x.ways) <= faults])
    if len(short):
        keys, asked = pair_keys(short[:, 0], short[:, 1]), pair_keys(u, v)
        is_short = np.isin(asked, keys)
        outlived[is_short] = short[np.searchsorted(keys, asked[is_short]), 2]
    return outlived
