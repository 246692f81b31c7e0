"""More hops, fewer edges: reach a far hub through a near one that there is an edge to anyway."""

from typing import NamedTuple

import numpy as np

from navspan.hubs.lists import HubLists, Side, span
from navspan.hubs.stars import star_parents, star_sizes
from navspan.support.arrays import Counts, Indices, Mask, Rows, Weights, frozen, owners
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps
from navspan.trees.forest import Forest, finished_forest

# For trees of 2, 3 and 4 levels: the stars get the stretch to this power, and the rest of it pays
# for hanging points under one another.
STAR_SHARE = {2: 0.8, 3: 0.6, 4: 0.6}
# Per height: the share of the points, most used hubs first, that hang at most 1, 2, ... levels
# deep. Without these reserves the first points would use up the levels that later ones need.
_RESERVES = {2: (1 / 8,), 3: (1 / 24, 1 / 5), 4: (1 / 50, 1 / 12, 1 / 4)}
_INNER = 0.6  # times the root of a star's size: its members that may take children, for bridges
_ROUNDING = 1 + 1e-13


class _DeepTrees(NamedTuple):
    """Per membership, as in the forest."""

    parent: Indices
    weight: Weights
    depth: Weights
    level: Counts  # 0 until the point has been placed, and at a root
    fertile: Mask  # whether it may take children


class _Deepening(NamedTuple):
    hub: Indices
    distance: Weights
    centre: Rows
    passable: Mask
    trees: _DeepTrees
    slack: Weights  # per tree
    inner: Counts  # per tree, for bridges: how many more members are to stay under its root
    place: Indices  # per tree: the membership of the point in hand, while that may still move


def deepened(
    lists: HubLists, levels: int, slack: float | Weights, passable: Mask, bridged: bool = False
) -> Forest:
    """Make trees of at most so many levels, where no way to a root grew by more than `slack`.

    That is one factor, or one for each tree. The lists must have their distances, and no lone hub.
    If the trees are to be `bridged`, only the busiest few members of each may take children.
    """
    count, point = len(passable), owners(lists.start)
    sizes = star_sizes(lists)
    order = np.argsort(-np.bincount(lists.centre, sizes, count), kind="stable")
    deepest = 1 + np.searchsorted(_RESERVES[levels], np.arange(count) / count, side="right")
    if bridged:
        deepest[:] = levels
    trees = _DeepTrees(
        star_parents(lists, point),
        lists.distance.copy(),
        lists.distance.copy(),
        np.zeros(len(point), np.int8),
        np.full(len(point), not bridged),
    )
    trees.fertile[trees.parent < 0] = True
    inner = np.zeros(len(sizes), np.int32)
    if bridged:
        inner = (_INNER * np.sqrt(sizes)).astype(np.int32)
    state = _Deepening(
        lists.hub,
        lists.distance,
        lists.centre,
        frozen(passable),
        trees,
        frozen(np.full(len(sizes), slack) * _ROUNDING),
        inner,
        place=np.full(len(sizes), -1, np.int64),
    )
    for side in lists.sides:

        def step(first: int, stop: int, side: Side = side) -> None:
            _place_all(state, side, order[first:stop], deepest[first:stop])

        in_steps("deeper trees", count, "points", step)
    return finished_forest(lists.start, lists.hub, trees.parent, point, trees.weight, trees.level)


@kernel
def _place_all(state: _Deepening, side: Side, points: Rows, deepest: Counts) -> None:
    """Place each point in all its trees, at no level below its `deepest`."""
    trees, place = state.trees, state.place
    for i in range(len(points)):
        first, end = span(side, points[i])
        for own in range(first, end):
            if trees.parent[own] >= 0:
                trees.depth[own] = np.inf  # which marks it as not yet placed
                tree = state.hub[own]
                if state.inner[tree]:
                    state.inner[tree] -= 1
                    trees.fertile[own] = True
                else:
                    place[tree] = own
        own = _nearest_unplaced(state, first, end)
        while own >= 0:
            _link_to_root(state, side, own, deepest[i])
            own = _nearest_unplaced(state, first, end)
        for own in range(first, end):
            place[state.hub[own]] = -1


@helper
def _nearest_unplaced(state: _Deepening, first: int, end: int) -> int:
    """Return the point's unplaced entry with the nearest hub, or -1.

    Those that must stay under their root come first, since their links will be there anyway.
    """
    best, best_may_move = -1, True
    for own in range(first, end):
        if state.trees.depth[own] == np.inf:
            may_move = state.place[state.hub[own]] >= 0
            if best < 0 or (may_move, state.distance[own]) < (best_may_move, state.distance[best]):
                best, best_may_move = own, may_move
    return best


@helper
def _link_to_root(state: _Deepening, side: Side, own: int, deepest: int) -> None:
    """Link the point to this entry's root, and hang it under that root in other trees too."""
    trees, length, root = state.trees, state.distance[own], state.centre[state.hub[own]]
    trees.level[own], trees.depth[own] = 1, length
    state.place[state.hub[own]] = -1
    if not state.passable[root]:
        return
    begin, end = span(side, root)
    for theirs in range(begin, end):
        other, depth = state.place[state.hub[theirs]], trees.depth[theirs] + length
        is_open = trees.fertile[theirs] and 0 < trees.level[theirs] < deepest
        if other < 0 or not is_open:
            continue
        allowed = state.slack[state.hub[other]] * state.distance[other]
        if depth < trees.depth[other] and depth <= allowed:
            trees.parent[other], trees.weight[other] = theirs, length
            trees.depth[other], trees.level[other] = depth, trees.level[theirs] + 1
