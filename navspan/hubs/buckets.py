"""Many sources against many targets: list the targets under their hubs once, then read those."""

from typing import NamedTuple

import numpy as np

from navspan.hubs.lists import HubLists, span
from navspan.support.arrays import (
    Counts,
    DistanceTable,
    Indices,
    Offsets,
    Rows,
    Weights,
    frozen,
    owners,
    starts,
)
from navspan.support.jit import helper, kernel


class TargetBuckets(NamedTuple):
    """Per hub: the targets that it reaches, by their place in the list of targets."""

    start: Offsets
    target: Indices
    distance: Weights


def buckets_of(lists: HubLists, targets: Rows, nearest_first: bool = False) -> TargetBuckets:
    """List the targets under each of the hubs by which a path arrives at them."""
    sizes = np.zeros(len(lists.centre), np.int64)
    _fill(lists, targets, sizes, np.empty(0, np.int32), np.empty(0))
    start = starts(sizes)
    target, distance = np.empty(start[-1], np.int32), np.empty(start[-1])
    _fill(lists, targets, start[:-1].copy(), target, distance)
    if nearest_first:
        order = np.lexsort((distance, owners(start)))
        target, distance = target[order], distance[order]
    return TargetBuckets(frozen(start), frozen(target), frozen(distance))


@kernel
def _fill(
    lists: HubLists, targets: Rows, cursor: Counts, target: Indices, distance: Weights
) -> None:
    """Write each target at the `cursor` of its hubs. With no room in `target`, only count them."""
    for place in range(len(targets)):
        begin, end = span(lists.arriving, targets[place])
        for i in range(begin, end):
            hub = lists.hub[i] - lists.arriving.first_hub
            if len(target):
                target[cursor[hub]], distance[cursor[hub]] = place, lists.distance[i]
            cursor[hub] += 1


@kernel
def fill_table(
    lists: HubLists, buckets: TargetBuckets, sources: Rows, targets: Rows, table: DistanceTable
) -> None:
    """Write the length of the path from each source to each target."""
    for row in range(len(sources)):
        lengths = table[row]
        for place in range(len(targets)):
            lengths[place] = 0.0 if targets[place] == sources[row] else np.inf
        begin, end = span(lists.leaving, sources[row])
        for i in range(begin, end):
            hub = lists.hub[i] - lists.leaving.first_hub
            way = lists.distance[i]
            for j in range(np.uint64(buckets.start[hub]), np.uint64(buckets.start[hub + 1])):
                at = np.uint32(buckets.target[j])
                lengths[at] = min(lengths[at], way + buckets.distance[j])


@kernel
def fill_along(
    lists: HubLists,
    sums: Weights,
    loops_from: Weights,
    buckets: TargetBuckets,
    their_sums: Weights,
    sources: Rows,
    targets: Rows,
    lengths: Weights,
    table: DistanceTable,
) -> None:
    """Write a second weight along the way by the hub that `fill_table` takes for each pair.

    `sums` has that weight for each entry, and `their_sums` has it in the order of the buckets. A
    cell is NaN, for the caller to trace, where its length is at least its hub's `loops_from`, since
    the walks to and from that hub may then overlap. `lengths` is scratch room for one row.
    """
    for row in range(len(sources)):
        along = table[row]
        for place in range(len(targets)):
            lengths[place] = along[place] = 0.0 if targets[place] == sources[row] else np.inf
        begin, end = span(lists.leaving, sources[row])
        for i in range(begin, end):
            hub, way, own = lists.hub[i], lists.distance[i], sums[i]
            unsure_from = loops_from[lists.centre[hub]]
            for j in range(np.uint64(buckets.start[hub]), np.uint64(buckets.start[hub + 1])):
                at = np.uint32(buckets.target[j])
                length = way + buckets.distance[j]
                if length < lengths[at]:
                    lengths[at] = length
                    along[at] = own + their_sums[j] if length < unsure_from else np.nan


@kernel
def find_nearest(
    lists: HubLists,
    buckets: TargetBuckets,
    sources: Rows,
    own: Indices,
    within: float,
    found: Indices,
    lengths: DistanceTable,
) -> None:
    """Write the k nearest targets of each source into its row of `found`, by length and place.

    `own` is each source's own place among the targets, or -1. One of the k nearest is among the
    first k of the bucket of its best hub, so no more are read.
    """
    k = found.shape[1]
    for row in range(len(sources)):
        if own[row] >= 0:
            found[row, 0], lengths[row, 0] = own[row], 0.0
        begin, end = span(lists.leaving, sources[row])
        for i in range(begin, end):
            hub = lists.hub[i] - lists.leaving.first_hub
            first, stop = buckets.start[hub], buckets.start[hub + 1]
            for j in range(first, min(stop, first + k)):
                length = lists.distance[i] + buckets.distance[j]
                if length > min(within, lengths[row, k - 1]):
                    break
                _insert(found[row], lengths[row], buckets.target[j], length)


@helper
def _insert(found: Indices, lengths: Weights, target: int, length: float) -> None:
    """Put a target into a sorted row, if it beats its own slot there, or else the last."""
    slot = 0
    while slot < len(found) - 1 and found[slot] != target:
        slot += 1
    if (length, target) < (lengths[slot], found[slot]):
        while slot and (length, target) < (lengths[slot - 1], found[slot - 1]):
            found[slot], lengths[slot] = found[slot - 1], lengths[slot - 1]
            slot -= 1
        found[slot], lengths[slot] = target, length
