"""More hops, fewer edges: reach a far hub through a near one that there is an edge to anyway."""

from typing import NamedTuple

import numpy as np

from navspan.covers.hub.stars import star_parents, without_lone_hubs
from navspan.graphs.labels import Labels
from navspan.support.arrays import (
    Counts,
    Indices,
    Weights,
    frozen,
    owners,
)
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps
from navspan.trees.forest import Forest, finished_forest

# Per height: the share of the points, most used hubs first, that hang at most 1, 2, ... levels
# deep. Without these reserves the first points would use up the levels that later ones need.
_RESERVES = {2: (1 / 8,), 3: (1 / 24, 1 / 5), 4: (1 / 50, 1 / 12, 1 / 4)}
_ROUNDING = 1 + 1e-13


class _Trees(NamedTuple):
    """Per membership, as in the forest."""

    parent: Indices
    weight: Weights
    depth: Weights
    level: Counts  # 0 until the point has been placed, and at a root


def deepened(labels: Labels, levels: int, slack: float) -> Forest:
    """Trees of at most `levels` levels, in which no way to the root grew by more than `slack`."""
    labels = Labels(*map(frozen, without_lone_hubs(labels)))
    count, point = len(labels.start) - 1, owners(labels.start)
    uses = np.zeros(count, np.int64)
    uses[labels.centre] = np.bincount(labels.hub, minlength=len(labels.centre))
    order = np.argsort(-uses, kind="stable")
    deepest = 1 + np.searchsorted(_RESERVES[levels], np.arange(count) / count, side="right")
    trees = _Trees(
        star_parents(labels, point),
        labels.distance.copy(),
        labels.distance.copy(),
        np.zeros(len(point), np.int8),
    )
    place = np.full(len(labels.centre), -1, np.int64)

    def step(first: int, stop: int) -> None:
        some = slice(first, stop)
        _choose_parents(labels, trees, order[some], deepest[some], slack * _ROUNDING, place)

    in_steps("deeper trees", count, "points", step)
    return finished_forest(labels.start, labels.hub, trees.parent, point, trees.weight)


@kernel
def _choose_parents(
    labels: Labels, trees: _Trees, order: Indices, deepest: Counts, slack: float, place: Indices
) -> None:
    for rank in range(len(order)):
        first, end = labels.start[order[rank]], labels.start[order[rank] + 1]
        for own in range(first, end):
            if trees.parent[own] >= 0:
                place[labels.hub[own]] = own
                trees.depth[own] = np.inf
        own = _nearest_unplaced(labels, trees, first, end)
        while own >= 0:
            trees.level[own], trees.depth[own] = 1, labels.distance[own]
            place[labels.hub[own]] = -1
            _try_as_parent(labels, trees, own, deepest[rank], slack, place)
            own = _nearest_unplaced(labels, trees, first, end)
        for own in range(first, end):
            place[labels.hub[own]] = -1


@helper
def _nearest_unplaced(labels: Labels, trees: _Trees, first: int, end: int) -> int:
    best = -1
    for own in range(first, end):
        if trees.depth[own] == np.inf and (
            best < 0 or labels.distance[own] < labels.distance[best]
        ):
            best = own
    return best


@helper
def _try_as_parent(
    labels: Labels, trees: _Trees, edge: int, deepest: int, slack: float, place: Indices
) -> None:
    """The point now has an edge to this hub: hang it there in each tree where that is better."""
    hub, length = labels.centre[labels.hub[edge]], labels.distance[edge]
    for theirs in range(labels.start[hub], labels.start[hub + 1]):
        own, depth = place[labels.hub[theirs]], trees.depth[theirs] + length
        if own < 0 or not 0 < trees.level[theirs] < deepest:
            continue
        if depth <= slack * labels.distance[own] and depth < trees.depth[own]:
            trees.parent[own], trees.weight[own] = theirs, length
            trees.depth[own], trees.level[own] = depth, trees.level[theirs] + 1
