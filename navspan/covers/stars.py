"""A cover of stars needs only its hub lists. This makes all the rest from them."""

import numpy as np

from navspan.covers.base import Cover
from navspan.hubs.lists import HubLists
from navspan.metrics import Metric
from navspan.support.arrays import (
    Counts,
    Indices,
    Offsets,
    Rows,
    frozen,
    owners,
    starts,
)
from navspan.support.intrinsics import prefetch
from navspan.support.jit import kernel
from navspan.support.threads import in_slices
from navspan.trees.forest import Forest, finished_forest

_STEP = 1 << 24


def lists_of(cover: Cover) -> HubLists:
    """Each point's trees in a rooted cover, and its depth in each."""
    forest, required = cover.forest, slice(cover.forest.start[-1])
    arriving = len(forest.root) // 2 if cover.has_sides else 0
    lists = forest.start, forest.tree[required], forest.depth[required]
    return HubLists(*lists, forest.point[forest.root], arriving)


def with_distances(labels: HubLists, metric: Metric) -> HubLists:
    if len(labels.distance) == len(labels.hub):
        return labels
    distance = metric.distances(owners(labels.start), labels.centre[labels.hub])
    return labels._replace(distance=frozen(distance))


def star_sizes(labels: HubLists) -> Counts:
    size, hub = np.zeros(len(labels.centre), np.int32), frozen(labels.hub)
    for first in range(0, len(hub), _STEP):
        _count(hub[first : first + _STEP], size)
    return size


@kernel
def _count(hub: Indices, size: Counts) -> None:
    for each in hub:
        size[each] += 1


def star_degrees(labels: HubLists) -> Counts:
    """The edges at each point. Two hubs in each other's stars have only one between them."""
    degree, hubs = np.diff(labels.start), labels.arriving or len(labels.centre)
    number = np.full(len(degree), -1, np.int32)
    number[labels.centre[:hubs]] = np.arange(hubs)
    np.add.at(degree, labels.centre, star_sizes(labels) - 1)
    lists = frozen(labels.start), frozen(labels.hub), frozen(labels.centre), labels.arriving
    in_slices(len(number), lambda i: _uncount_mutual(*lists, number, degree, i.start, i.stop))
    return degree


@kernel
def _uncount_mutual(
    start: Offsets,
    hub: Indices,
    centre: Rows,
    arriving: int,
    number: Indices,
    degree: Counts,
    first: int,
    stop: int,
) -> None:
    """A hub's place in its own star goes too. An arc can recur only on the other side."""
    for point in range(first, stop):
        own, hubs = number[point], hub[start[point] : start[point + 1]]
        if own >= 0:
            for each in hubs:
                prefetch(start, centre[each])
            for each in hubs:
                for at in range(start[centre[each]], start[centre[each] + 1], 16):
                    prefetch(hub, at)
            for each in hubs:
                found, mirror = 0, own + arriving if each < arriving else own
                for at in range(np.uint64(start[centre[each]]), np.uint64(start[centre[each] + 1])):
                    found += hub[at] == mirror
                degree[point] -= found


def without_lone_hubs(labels: HubLists) -> HubLists:
    """Drop each hub that only its own point has, and number the others afresh in the same order."""
    shared = star_sizes(labels) > 1
    if labels.arriving:  # a hub's two trees stay or go together
        shared = np.tile(shared[: labels.arriving] | shared[labels.arriving :], 2)
    if shared.all():
        return labels
    kept = shared[labels.hub]
    lone = labels.start.searchsorted(np.flatnonzero(~kept), side="right") - 1
    sizes = np.diff(labels.start) - np.bincount(lone, minlength=len(labels.start) - 1)
    number = np.cumsum(shared, dtype=np.int32) - 1
    lists = starts(sizes), number[labels.hub[kept]], labels.distance[kept]
    return HubLists(*lists, labels.centre[shared], int(shared[: labels.arriving].sum()))


def star_parents(labels: HubLists, point: Rows) -> Indices:
    """For each membership, that of the hub's own point; -1 for that one itself."""
    own = np.flatnonzero(labels.centre[labels.hub] == point)
    root = np.empty(len(labels.centre), np.int32)
    root[labels.hub[own]] = own
    parent = root[labels.hub]
    parent[own] = -1
    return parent


def star_forest(labels: HubLists) -> Forest:
    """The lists must have their distances, and no lone hub."""
    point = owners(labels.start)
    parent = star_parents(labels, point)
    return finished_forest(labels.start, labels.hub, parent, point, labels.distance)
