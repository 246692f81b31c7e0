"""Hub lists: for each point its hubs, by rising number, and its distance to each.

A path *leaves* its first point by one list and *arrives* at its last by another. As a rule a point
has one list for both. In a directed graph, and at an odd number of hops, it has two *sides*.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import Counts, Indices, Mask, Offsets, Rows, Weights, as_int64, frozen
from navspan.support.jit import helper, kernel

NONE_BARRED = frozen([], np.bool_)
_UNKNOWN_DEGREES = frozen([], np.int64)


class Side(NamedTuple):
    """Where one side of each point's list lies among the entries.

    Point p has the entries from begin[p] to end[p] - 1. Hub h has the number first_hub + h in them.
    """

    begin: Offsets
    end: Offsets
    first_hub: int


class HubLists(NamedTuple):
    """The lists of all points, end to end. An *entry* is one hub in one list.

    `hub_lists` makes them. With two sides, every hub has a number for each.
    """

    start: Offsets  # per point: its first entry
    hub: Indices  # per entry
    distance: Weights  # per entry; empty where it follows from the coordinates
    centre: Rows  # per hub number: the hub's row
    leaving: Side
    arriving: Side
    degree: Counts  # per point: its edges; empty unless the builder has counted them

    @property
    def two_sided(self) -> bool:
        return self.arriving.first_hub != self.leaving.first_hub

    @property
    def sides(self) -> list[Side]:
        """The distinct sides, of which the leaving one is first."""
        return [self.leaving, self.arriving] if self.two_sided else [self.leaving]

    @property
    def hub_count(self) -> int:
        return len(self.centre) // len(self.sides)

    def backward(self) -> "HubLists":
        """Return the lists of the network in which every edge is turned round."""
        return self._replace(leaving=self.arriving, arriving=self.leaving)

    def hub_numbers(self) -> Indices:
        """Return each point's number as a hub, or -1 if it is none."""
        number = np.full(len(self.start) - 1, -1, np.int32)
        number[self.centre[: self.hub_count]] = np.arange(self.hub_count)
        return number


def hub_lists(
    start: Offsets,
    hub: Indices,
    distance: Weights,
    centre: Rows,
    two_sided: bool = False,
    degree: Counts = _UNKNOWN_DEGREES,
) -> HubLists:
    """Make read-only lists of these arrays.

    If they are `two_sided`, the upper half of the hub numbers are those of the arriving side.
    """
    start, hub = frozen(start), frozen(hub)
    if two_sided:
        first_arriving = len(centre) // 2
        middle = frozen(_first_entries_from(start, hub, first_arriving))
        leaving = Side(start[:-1], middle, 0)
        arriving = Side(middle, start[1:], first_arriving)
    else:
        leaving = arriving = Side(start[:-1], start[1:], 0)
    return HubLists(
        start, hub, frozen(distance), frozen(centre), leaving, arriving, frozen(degree, np.int64)
    )


def _first_entries_from(start: Offsets, hub: Indices, number: int) -> Offsets:
    """Return each point's first entry with a hub number of at least `number`.

    This is a binary search in all the lists at once, so that one query need not start numba.
    """
    low, high = start[:-1].copy(), start[1:].copy()
    while len(searching := np.flatnonzero(low < high)):
        middle = (low[searching] + high[searching]) // 2
        before = hub[middle] < number
        low[searching[before]] = middle[before] + 1
        high[searching[~before]] = middle[~before]
    return low


@helper
def span(side: Side, point: int) -> tuple[int, int]:
    return side.begin[point], side.end[point]


@helper
def best_common(lists: HubLists, barred: Mask, u: int, v: int) -> tuple[float, int]:
    """Return the length of the shortest way from u to v by a hub, and u's entry for that hub.

    `barred` marks the hubs that are not to be used, or is empty.
    """
    hub, distance = lists.hub, lists.distance
    begin, end = span(lists.leaving, u)
    other, other_end = span(lists.arriving, v)
    shift = lists.arriving.first_hub - lists.leaving.first_hub
    # Profiled: unsigned indices spare the test for negative ones, and the steps do not branch.
    i, i_end, j, j_end = np.uint64(begin), np.uint64(end), np.uint64(other), np.uint64(other_end)
    best, best_i = np.inf, i
    while i < i_end and j < j_end:
        a, b = hub[i], hub[j] - shift
        total = distance[i] + distance[j]
        if (a == b) & (total < best) and not (len(barred) and barred[a]):
            best, best_i = total, i
        i += np.uint64(a <= b)
        j += np.uint64(b <= a)
    return best, as_int64(best_i)


@kernel
def label_distances(lists: HubLists, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = 0.0 if u[i] == v[i] else best_common(lists, NONE_BARRED, u[i], v[i])[0]
