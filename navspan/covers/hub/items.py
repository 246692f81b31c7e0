"""Hub lists of items, whose distances come a block of rows at a time."""

from collections.abc import Callable

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.pairwise import BLOCK, Measure, hubs_in_order
from navspan.hubs.lists import HubLists
from navspan.metrics import Items
from navspan.support.arrays import DistanceTable, Indices, Rows, Weights
from navspan.support.limits import check_points
from navspan.support.progress import in_steps, progress

_MOST_ITEMS = 200_000
_SAMPLE = 1000  # items, on which both orders are tried
_WITNESSES = 256  # the items against which centrality is measured
_NET_SHARE = 1 / 8  # of the items, which are put in farthest-first order
_CANDIDATES = 64


def item_hubs(items: Items, options: BuildOptions) -> HubLists:
    """Certify hubs pair by pair, in the order that does better on a sample."""
    count = len(items)
    check_points(count, options.max_points or _MOST_ITEMS, "the hub cover of items", "")
    sample = _sample(count, _SAMPLE)
    table = items._distances_from(sample, sample)
    unlimited = options._replace(work_edges=len(sample) ** 2)

    def in_sample(some: Rows, others: Rows) -> DistanceTable:
        return table[np.ix_(some, others)]

    def size_by(order_of: Callable[[int, Measure], Rows]) -> int:
        return len(hubs_in_order(order_of(len(sample), in_sample), in_sample, unlimited).hub)

    order_of = min(_central_first, _farthest_first, key=size_by)
    measure = in_sample if len(sample) == count else items._distances_from
    # A block of few rows costs RapidFuzz up to ten times as much for each pair.
    return hubs_in_order(order_of(count, measure), measure, options, least=BLOCK)


def _sample(count: int, most: int) -> Rows:
    return np.sort(np.random.default_rng(0).permutation(count)[:most]).astype(np.int32)


def _central_first(count: int, measure: Measure) -> Rows:
    """Order the points by their mean distance, which suits words and many dimensions."""
    witnesses, rows = _sample(count, _WITNESSES), np.arange(count, dtype=np.int32)
    total = np.empty(count)

    def step(first: int, stop: int) -> None:
        total[first:stop] = measure(rows[first:stop], witnesses).sum(axis=1)

    in_steps("centre", count, "points", step, most=4096)
    return rows[np.argsort(total, kind="stable")]


def _farthest_first(count: int, measure: Measure) -> Rows:
    """Order the points as nets from the centre, which suits few dimensions and clusters.

    The last points are hubs of few others, so they only go by their distance from the net.
    """
    rest = _central_first(count, measure)
    gap = np.full(count, np.inf)  # of each of the rest, from the net
    net = []
    chosen: Indices = np.zeros(1, np.intp)  # places in `rest`
    with progress("nets", int(_NET_SHARE * count), "points") as bar:
        while len(rest) > (1 - _NET_SHARE) * count:
            net.append(rest[chosen])
            rest, gap = np.delete(rest, chosen), np.delete(gap, chosen)
            if not len(rest):
                break
            np.minimum(gap, measure(net[-1], rest).min(axis=0), out=gap)
            chosen = _next_farthest(rest, gap, measure)
            bar.update(len(net[-1]))
    return np.concatenate([*net, rest[np.argsort(-gap, kind="stable")]])


def _next_farthest(rest: Rows, gap: Weights, measure: Measure) -> Indices:
    """Return the places of the next few points of the net, so that one block measures them all.

    They are found among the farthest candidates, for as long as no other point can be farther.
    """
    candidates = np.argsort(-gap, kind="stable")[:_CANDIDATES]
    table = measure(rest[candidates], rest[candidates])
    own_gap = gap[candidates]
    least = own_gap[-1]
    chosen = []
    while own_gap.max() >= least:
        best = own_gap.argmax()
        chosen.append(best)
        np.minimum(own_gap, table[best], out=own_gap)
        own_gap[best] = -1
    return candidates[chosen]
