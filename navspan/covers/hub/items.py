"""Hub lists of items, whose distances come a block of rows at a time."""

from collections.abc import Callable

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.hub.pairwise import Measure, hubs_in_order
from navspan.hubs.lists import HubLists
from navspan.metrics import Items
from navspan.support.arrays import DistanceTable, Rows
from navspan.support.limits import check_points
from navspan.support.progress import in_steps, progress

_MOST_ITEMS = 200_000
_SAMPLE = 1000  # items, on which both orders are tried
_WITNESSES = 256  # the items against which centrality is measured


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
    return hubs_in_order(order_of(count, items._distances_from), items._distances_from, options)


def _sample(count: int, most: int) -> Rows:
    return np.random.default_rng(0).permutation(count)[:most].astype(np.int32)


def _central_first(count: int, measure: Measure) -> Rows:
    """Order the points by their mean distance, which suits words and many dimensions."""
    witnesses, rows = _sample(count, _WITNESSES), np.arange(count, dtype=np.int32)
    total = np.empty(count)

    def step(first: int, stop: int) -> None:
        total[first:stop] = measure(rows[first:stop], witnesses).sum(axis=1)

    in_steps("centre", count, "points", step, most=4096)
    return rows[np.argsort(total, kind="stable")]


def _farthest_first(count: int, measure: Measure) -> Rows:
    """Order the points as nets from the centre, which suits few dimensions and clusters."""
    order = _central_first(count, measure)
    gap = np.full(count, np.inf)  # of each place in the order, from the points already chosen
    with progress("nets", count - 1, "points") as bar:
        for i in range(1, count):
            np.minimum(gap[i:], measure(order[i - 1 : i], order[i:])[0], out=gap[i:])
            widest = i + gap[i:].argmax()
            order[[i, widest]], gap[[i, widest]] = order[[widest, i]], gap[[widest, i]]
            bar.update()
    return order
