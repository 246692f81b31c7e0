"""More hops, fewer edges: reach a far hub through a near one that there is an edge to anyway."""

from typing import NamedTuple

import numpy as np

from navspan.covers.stars import star_parents, without_lone_hubs
from navspan.geometry.space import Space, distance
from navspan.graphs.hubs import Labels
from navspan.support.arrays import (
    Counts,
    Floats,
    Indices,
    Mask,
    Rows,
    Weights,
    frozen,
    owners,
    pair_keys,
)
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps
from navspan.trees.forest import Forest, finished_forest

# For trees of 2, 3 and 4 levels: the stars get the stretch to this power, and the rest of it pays
# for hanging points under one another.
STAR_SHARE = {2: 0.8, 3: 0.6, 4: 0.6}
# Per height: the share of the points, most used hubs first, that hang at most 1, 2, ... levels
# deep. Without these reserves the first points would use up the levels that later ones need.
_RESERVES = {2: (1 / 8,), 3: (1 / 24, 1 / 5), 4: (1 / 50, 1 / 12, 1 / 4)}
_ROUNDING = 1 + 1e-13


class Spread(NamedTuple):
    """With prices, a point may take a new link to any member of a tree, to spare its busy root."""

    price: Floats = frozen([], np.float64)  # per degree: what one more link at such a point costs
    links: Space = Space()


class _Trees(NamedTuple):
    """Per membership, as in the forest."""

    parent: Indices
    point: Rows
    weight: Weights
    depth: Weights
    level: Counts  # 0 until the point has been placed, and at a root
    kept: Mask  # its link to the root exists already, so it stays
    next_open: Indices  # with prices: a list, from each root, of those that can take children


class _State(NamedTuple):
    labels: Labels
    trees: _Trees
    spread: Spread
    slack: float
    levels: int
    relay_class: Indices
    degree: Counts
    place: Indices  # per tree: the membership of the point in hand, while that may still move


def deepened(
    labels: Labels,
    levels: int,
    slack: float,
    relay_class: Indices | None = None,
    links: tuple[Rows, Rows] | None = None,
    spread: Spread = Spread(),  # noqa: B008 (it is immutable)
) -> Forest:
    """Trees of at most `levels` levels, in which no way to the root grew by more than `slack`.

    A point hangs only from one of its root's `relay_class`. The `links` are used where possible.
    """
    labels = without_lone_hubs(labels)
    labels = Labels(*map(frozen, (labels.start, labels.hub, labels.distance, labels.centre)))
    count, point = len(labels.start) - 1, owners(labels.start)
    kept, priced = np.zeros(len(point), np.bool_), len(spread.price) > 0
    if links:
        kept = np.isin(pair_keys(point, labels.centre[labels.hub]), pair_keys(*links))
    uses = np.bincount(labels.centre, np.bincount(labels.hub, minlength=len(labels.centre)), count)
    order = np.argsort(-uses, kind="stable")
    deepest = 1 + np.searchsorted(_RESERVES[levels], np.arange(count) / count, side="right")
    deepest[:] = levels if priced else deepest
    trees = _Trees(
        star_parents(labels, point),
        point,
        labels.distance.copy(),
        labels.distance.copy(),
        np.zeros(len(point), np.int8),
        kept,
        np.full(len(point) * priced, -1, np.int32),
    )
    classes = frozen(np.zeros(count) if relay_class is None else relay_class, np.int32)
    scratch = np.zeros(count, np.int32), np.full(len(labels.centre), -1, np.int64)
    state = _State(labels, trees, spread, slack * _ROUNDING, levels, classes, *scratch)
    in_steps(
        "deeper trees", count, "points", lambda a, b: _place_all(state, order[a:b], deepest[a:b])
    )
    return finished_forest(labels.start, labels.hub, trees.parent, point, trees.weight, trees.level)


@kernel
def _place_all(state: _State, points: Rows, deepest: Counts) -> None:
    labels, trees, place = state.labels, state.trees, state.place
    for i in range(len(points)):
        first, end = labels.start[points[i]], labels.start[points[i] + 1]
        for own in range(first, end):
            if trees.parent[own] >= 0:
                place[labels.hub[own]] = -1 if trees.kept[own] else own
                trees.depth[own] = np.inf
        own = _nearest_unplaced(labels, trees, first, end)
        while own >= 0:
            _place(state, own, deepest[i])
            own = _nearest_unplaced(labels, trees, first, end)
        for own in range(first, end):
            place[labels.hub[own]] = -1
            if len(trees.next_open) and 0 < trees.level[own] < state.levels:
                root = _root(trees, own)
                trees.next_open[own], trees.next_open[root] = trees.next_open[root], own


@helper
def _nearest_unplaced(labels: Labels, trees: _Trees, first: int, end: int) -> int:
    """Those that are kept come first."""
    best = -1
    for own in range(first, end):
        if trees.depth[own] == np.inf and (
            best < 0
            or (trees.kept[best], labels.distance[own]) < (trees.kept[own], labels.distance[best])
        ):
            best = own
    return best


@helper
def _root(trees: _Trees, member: int) -> int:
    while trees.parent[member] >= 0:
        member = trees.parent[member]
    return member


@helper
def _place(state: _State, own: int, deepest: int) -> None:
    """Give the point one more link, which puts it into this tree and perhaps into others."""
    trees, root = state.trees, state.trees.parent[own]
    parent, length = root, state.labels.distance[own]
    if len(trees.next_open) and not trees.kept[own]:
        parent, length = _best_parent(state, own, deepest)
    state.degree[trees.point[own]] += 1
    state.degree[trees.point[parent]] += 1
    if parent == root:
        trees.level[own], trees.depth[own] = 1, length
        state.place[state.labels.hub[own]] = -1
    _hang_from(state, trees.point[parent], length, deepest, True)


@helper
def _best_parent(state: _State, own: int, deepest: int) -> tuple[int, float]:
    """The member of the tree that takes the point into most trees for its price, and the link."""
    trees, direct = state.trees, state.labels.distance[own]
    member = best = trees.parent[own]
    most, best_length = 0.0, direct
    while member >= 0:
        point, length = trees.point[member], direct
        if member != trees.parent[own]:
            length = distance(state.spread.links, trees.point[own], point)
        if member == trees.parent[own] or _can_hang(state, own, member, length, deepest):
            gain = _hang_from(state, point, length, deepest, False)
            if gain > most * state.spread.price[state.degree[point]]:
                best, best_length = member, length
                most = gain / state.spread.price[state.degree[point]]
        member = trees.next_open[member]
    return best, best_length


@helper
def _can_hang(state: _State, own: int, theirs: int, length: float, deepest: int) -> bool:
    trees, labels = state.trees, state.labels
    return (
        (trees.parent[theirs] < 0 or 0 < trees.level[theirs] < deepest)
        and trees.depth[theirs] + length <= state.slack * labels.distance[own]
        and state.relay_class[trees.point[theirs]]
        == state.relay_class[labels.centre[labels.hub[own]]]
    )


@helper
def _hang_from(state: _State, hub: int, length: float, deepest: int, really: bool) -> int:
    """Hang the point from this one in each tree where that is better. Count its new trees."""
    trees, labels, new = state.trees, state.labels, 0
    for theirs in range(labels.start[hub], labels.start[hub + 1]):
        own, depth = state.place[labels.hub[theirs]], trees.depth[theirs] + length
        if own >= 0 and depth < trees.depth[own] and _can_hang(state, own, theirs, length, deepest):
            new += trees.depth[own] == np.inf
            if really:
                trees.parent[own], trees.weight[own] = theirs, length
                trees.depth[own], trees.level[own] = depth, trees.level[theirs] + 1
    return new
