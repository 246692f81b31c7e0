"""The heaviest edge on each of many paths of a tree, with few comparisons.

This is Komlós's method on the tree of Borůvka's rounds (King, 1997). For m paths it takes
O(n log((m + n) / n)) comparisons to find the heaviest edge on both halves of each, and then one for
each distinct pair of halves. An edge is named by its lower vertex.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from navspan.graphs.rooted import roots
from navspan.support.arrays import Indices

#: Whether one edge comes before another in a strict total order.
Lighter = Callable[[int, int], bool]


class _BoruvkaRound(NamedTuple):
    pick: list[int]  # per node: its lightest edge, or -1
    merged: Indices  # per node: the node of the next round that it becomes part of, or -1


def path_maxima(parent: Indices, u: Indices, v: Indices, lighter: Lighter) -> list[int]:
    """Return the heaviest edge on the path from each u[i] to v[i].

    The ends of each path must be different vertices of one tree.
    """
    rounds = list(_boruvka(parent, lighter))
    lighter = cache(lighter)
    height = np.zeros(len(u), np.int64)  # the rounds until the two ends are in one node
    a, b = u, v
    for each in rounds:
        height += a != b
        a, b = np.where(a == b, 0, each.merged[a]), np.where(a == b, 0, each.merged[b])
    heaviest = _half_maxima(rounds, np.concatenate([u, v]), np.tile(height, 2), lighter)
    halves = (
        sorted((heaviest[a][top], heaviest[b][top]))
        for a, b, top in zip(u.tolist(), v.tolist(), height.tolist(), strict=True)
    )
    return [f if e == f or lighter(e, f) else e for e, f in halves]


def _boruvka(parent: Indices, lighter: Lighter) -> Iterator[_BoruvkaRound]:
    """Yield the rounds in which each node merges along its lightest edge, its *pick*.

    A path's heaviest edge is the heaviest pick on the way between its ends in this hierarchy.
    """
    edge, count = np.flatnonzero(parent >= 0), len(parent)
    ends = np.stack([edge, parent[edge]])
    while len(edge):
        pick = [-1] * count
        for nodes in ends:
            for node, e in zip(nodes.tolist(), edge.tolist(), strict=True):
                if pick[node] < 0 or lighter(e, pick[node]):
                    pick[node] = e
        picked = np.isin(edge, pick)
        above = np.full(count, -1)
        above[ends[0, picked]] = ends[1, picked]
        tops, merged = np.unique(
            np.where(np.array(pick) < 0, -1, roots(above)), return_inverse=True
        )
        if tops[0] < 0:  # the nodes without a pick took the number 0, and are to have -1
            merged -= 1
        yield _BoruvkaRound(pick, merged)
        edge, ends = edge[~picked], merged[ends[:, ~picked]]
        count = int(merged.max()) + 1


def _half_maxima(
    rounds: list[_BoruvkaRound], leaf: Indices, height: Indices, lighter: Lighter
) -> list[dict[int, int]]:
    """Return for each vertex a map from heights to the heaviest pick on the way up there.

    Only the heights that are asked of a vertex are found: `height[i]` is asked of `leaf[i]`.
    """
    asked = []  # per level and node: a bit for each height that is asked of it
    bits = 1 << height
    for level, each in enumerate(rounds):
        mask = np.zeros(len(each.pick), np.int64)
        np.bitwise_or.at(mask, leaf, bits)
        asked.append(mask.tolist())
        bits = mask >> (level + 2) << (level + 2)  # the heights beyond the node's parent
        leaf, bits = each.merged[bits > 0], bits[bits > 0]
    upper: list[dict[int, int]] = [{}] * (len(rounds[-1].pick) if rounds else 0)
    for level, each in reversed([*enumerate(rounds)]):
        nodes = zip(each.pick, each.merged.tolist(), asked[level], strict=True)
        upper = [_extended(upper[up], pick, mask, level, lighter) for pick, up, mask in nodes]
    return upper


def _extended(
    upper: dict[int, int], pick: int, mask: int, level: int, lighter: Lighter
) -> dict[int, int]:
    """Return a node's maxima, from its parent's and its own pick, for the heights in `mask`.

    The maxima rise with the height, so one binary search finds all that the pick outweighs.
    """
    kept = {height: edge for height, edge in upper.items() if mask >> height & 1}
    rising = [*dict.fromkeys(kept.values())]
    beaten = rising[: bisect_left(rising, True, key=partial(lighter, pick))]
    return {level + 1: pick} | {h: pick if edge in beaten else edge for h, edge in kept.items()}
