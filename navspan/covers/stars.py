"""Hub lists as a forest."""

import numpy as np

from navspan.graphs.labels import Labels
from navspan.support.arrays import (
    Indices,
    Rows,
    owners,
    starts,
)
from navspan.trees.forest import Forest, finished_forest


def without_lone_hubs(labels: Labels) -> Labels:
    """Drop each hub that only its own point has, and number the others afresh in the same order."""
    shared = np.bincount(labels.hub, minlength=len(labels.centre)) > 1
    if labels.turn:  # a hub's two trees stay or go together
        shared = np.tile(shared[: labels.turn] | shared[labels.turn :], 2)
    if shared.all():
        return labels
    kept = shared[labels.hub]
    lone = labels.start.searchsorted(np.flatnonzero(~kept), side="right") - 1
    sizes = np.diff(labels.start) - np.bincount(lone, minlength=len(labels.start) - 1)
    number = np.cumsum(shared, dtype=np.int32) - 1
    lists = starts(sizes), number[labels.hub[kept]], labels.distance[kept]
    return Labels(*lists, labels.centre[shared], int(shared[: labels.turn].sum()))


def star_parents(labels: Labels, point: Rows) -> Indices:
    """For each membership, that of the hub's own point; -1 for that one itself."""
    own = np.flatnonzero(labels.centre[labels.hub] == point)
    root = np.empty(len(labels.centre), np.int32)
    root[labels.hub[own]] = own
    parent = root[labels.hub]
    parent[own] = -1
    return parent


def star_forest(labels: Labels) -> Forest:
    labels = without_lone_hubs(labels)
    point = owners(labels.start)
    parent = star_parents(labels, point)
    return finished_forest(labels.start, labels.hub, parent, point, labels.distance)
