"""Hub lists: for each point its hubs, by rising number, and its distance to each.

A path *leaves* its first point by one list and *arrives* at its last by another. As a rule a point
has one list for both. In a directed graph, and at an odd number of hops, it has two *sides*.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import Counts, Indices, Mask, Offsets, Rows, Weights, as_int64, frozen
from navspan.support.jit import helper, kernel

NONE_BARRED = frozen([], np.bool_)


class HubLists(NamedTuple):
    """The lists as they are built and stored. With two sides, every hub has two numbers."""

    start: Offsets
    hub: Indices
    distance: Weights  # empty where it follows from the coordinates
    centre: Rows  # the row of each hub number
    arriving: int = 0  # the first number of the arriving side, or 0 if there is only one side
    degree: Counts = frozen([], np.int64)  # the edges at each point, if the builder knows them


class Side(NamedTuple):
    """Point p has the entries from begin[p] to end[p] - 1. Hub h has the number first_hub + h."""

    begin: Offsets
    end: Offsets
    first_hub: int


class Sides(NamedTuple):
    """The lists as queries read them."""

    leaving: Side
    arriving: Side
    hub: Indices
    distance: Weights
    centre: Rows

    def backward(self) -> "Sides":
        """Those of the same network with every edge turned round."""
        return self._replace(leaving=self.arriving, arriving=self.leaving)


def sides_of(labels: HubLists) -> Sides:
    start, hub = frozen(labels.start), frozen(labels.hub)
    leaving = arriving = Side(start[:-1], start[1:], 0)
    if labels.arriving:
        middle = frozen(_middles(start, hub, labels.arriving))
        leaving, arriving = Side(start[:-1], middle, 0), Side(middle, start[1:], labels.arriving)
    return Sides(leaving, arriving, hub, frozen(labels.distance), frozen(labels.centre))


def _middles(start: Offsets, hub: Indices, arriving: int) -> Offsets:
    """A binary search in all the lists at once, so that one query need not start numba."""
    low, high = start[:-1].copy(), start[1:].copy()
    while len(open_ := np.flatnonzero(low < high)):
        middle = (low[open_] + high[open_]) // 2
        before = hub[middle] < arriving
        low[open_[before]], high[open_[~before]] = middle[before] + 1, middle[~before]
    return low


@helper
def span(side: Side, point: int) -> tuple[int, int]:
    return side.begin[point], side.end[point]


@helper
def best_common(sides: Sides, barred: Mask, u: int, v: int) -> tuple[float, int]:
    """The shortest way from u to v by a hub, and that hub's entry in the list of u.

    `barred` marks the hubs that are not to be used, or is empty.
    """
    hub, distance = sides.hub, sides.distance
    (begin, end), (other, other_end) = span(sides.leaving, u), span(sides.arriving, v)
    shift = sides.arriving.first_hub - sides.leaving.first_hub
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
def label_distances(sides: Sides, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = 0.0 if u[i] == v[i] else best_common(sides, NONE_BARRED, u[i], v[i])[0]
