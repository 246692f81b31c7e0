"""Hub lists seen as stars: a hub's *star* joins it to every point that has it in its list."""

import numpy as np

from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arrays import Counts, Indices, Rows, starts
from navspan.support.intrinsics import prefetch
from navspan.support.jit import kernel
from navspan.support.threads import in_slices

_STEP = 1 << 24  # entries for one call of a kernel, which cannot be interrupted
_CACHE_LINE = 16  # entries


def star_sizes(lists: HubLists) -> Counts:
    """Return, for each hub number, how many lists have it."""
    size = np.zeros(len(lists.centre), np.int32)
    for first in range(0, len(lists.hub), _STEP):
        _count(lists.hub[first : first + _STEP], size)
    return size


@kernel
def _count(hub: Indices, size: Counts) -> None:
    for each in hub:
        size[each] += 1


def star_degrees(lists: HubLists) -> Counts:
    """Count the edges at each point. Two hubs in each other's stars have only one between them."""
    degree, number = np.diff(lists.start), lists.hub_numbers()
    np.add.at(degree, lists.centre, star_sizes(lists) - 1)
    in_slices(len(number), lambda i: _uncount_mutual(lists, number, degree, i.start, i.stop))
    return degree


@kernel
def _uncount_mutual(
    lists: HubLists, number: Indices, degree: Counts, first: int, stop: int
) -> None:
    """Take one from the degree of a hub for each of its own hubs that has it as a hub in turn.

    That includes its entry for itself. With two sides, an arc can recur only on the other side.
    """
    start, hub, centre = lists.start, lists.hub, lists.centre
    arriving = lists.arriving.first_hub
    for point in range(first, stop):
        own = number[point]
        if own < 0:
            continue
        hubs = hub[start[point] : start[point + 1]]
        for each in hubs:
            prefetch(start, centre[each])
        for each in hubs:
            for at in range(start[centre[each]], start[centre[each] + 1], _CACHE_LINE):
                prefetch(hub, at)
        for each in hubs:
            mirror = own + arriving if each < arriving else own
            found = 0
            # The hot loop: it has unsigned indices and no branch.
            for at in range(np.uint64(start[centre[each]]), np.uint64(start[centre[each] + 1])):
                found += hub[at] == mirror
            degree[point] -= found


def without_lone_hubs(lists: HubLists) -> HubLists:
    """Drop each hub that only its own point has, and number the others afresh in the same order."""
    shared = star_sizes(lists) > 1
    if lists.two_sided:  # a hub's two stars stay or go together
        shared = np.tile(shared[: lists.hub_count] | shared[lists.hub_count :], 2)
    if shared.all():
        return lists
    kept = shared[lists.hub]
    lone = lists.start.searchsorted(np.flatnonzero(~kept), side="right") - 1
    sizes = np.diff(lists.start) - np.bincount(lone, minlength=len(lists.start) - 1)
    number = np.cumsum(shared, dtype=np.int32) - 1
    hub = number[lists.hub[kept]]
    return hub_lists(
        starts(sizes), hub, lists.distance[kept], lists.centre[shared], lists.two_sided
    )


def star_parents(lists: HubLists, point: Rows) -> Indices:
    """Return for each entry the hub's entry for itself, or -1 if it is that one.

    `point` gives the owner of each entry.
    """
    own = np.flatnonzero(lists.centre[lists.hub] == point)
    root = np.empty(len(lists.centre), np.int32)
    root[lists.hub[own]] = own
    parent = root[lists.hub]
    parent[own] = -1
    return parent
