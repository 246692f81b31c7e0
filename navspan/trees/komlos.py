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


class _Round(NamedTuple):
    pick: list[int]  # per node: its lightest edge, or -1
    merged: Indices  # per node: the node of the next round that it becomes part of, or -1


def path_maxima(parent: Indices, u: Indices, v: Indices, lighter: Lighter) -> list[int]:
    """The ends of each path must be different vertices of one tree."""
    rounds, lighter = list(_boruvka(parent, lighter)), cache(lighter)
    height, a, b = np.zeros(len(u), np.int64), u, v
    for each in rounds:
        height += a != b
        a, b = np.where(a == b, 0, each.merged[a]), np.where(a == b, 0, each.merged[b])
    heaviest = _half_maxima(rounds, np.concatenate([u, v]), np.tile(height, 2), lighter)
    halves = (
        sorted((heaviest[a][top], heaviest[b][top]))
        for a, b, top in zip(u.tolist(), v.tolist(), height.tolist(), strict=True)
    )
    return [f if e == f or lighter(e, f) else e for e, f in halves]


def _boruvka(parent: Indices, lighter: Lighter) -> Iterator[_Round]:
    """A path's heaviest edge is the heaviest pick on the way between its ends in this hierarchy."""
    edge, count = np.flatnonzero(parent >= 0), len(parent)
    ends = np.stack([edge, parent[edge]])
    while len(edge):
        pick = [-1] * count
        for nodes in ends:
            for node, e in zip(nodes.tolist(), edge.tolist(), strict=True):
                if pick[node] < 0 or lighter(e, pick[node]):
                    pick[node] = e
        picked, above = np.isin(edge, pick), np.full(count, -1)
        above[ends[0, picked]] = ends[1, picked]
        tops, merged = np.unique(
            np.where(np.array(pick) < 0, -1, roots(above)), return_inverse=True
        )
        merged -= tops[0] < 0
        yield _Round(pick, merged)
        edge, ends, count = edge[~picked], merged[ends[:, ~picked]], int(merged.max()) + 1


def _half_maxima(
    rounds: list[_Round], leaf: Indices, height: Indices, lighter: Lighter
) -> list[dict[int, int]]:
    """For each vertex, by each height that is asked of it: the heaviest pick on the way there."""
    asked, bits = [], 1 << height
    for level, each in enumerate(rounds):
        mask = np.zeros(len(each.pick), np.int64)
        np.bitwise_or.at(mask, leaf, bits)
        asked.append(mask.tolist())
        bits = mask >> (level + 2) << (level + 2)
        leaf, bits = each.merged[bits > 0], bits[bits > 0]
    upper: list[dict[int, int]] = [{}] * (len(rounds[-1].pick) if rounds else 0)
    for level, each in reversed([*enumerate(rounds)]):
        nodes = zip(each.pick, each.merged.tolist(), asked[level], strict=True)
        upper = [_extended(upper[up], pick, mask, level, lighter) for pick, up, mask in nodes]
    return upper


def _extended(
    upper: dict[int, int], pick: int, mask: int, level: int, lighter: Lighter
) -> dict[int, int]:
    """The maxima rise with the height, so one binary search finds all that the pick outweighs."""
    kept = {height: edge for height, edge in upper.items() if mask >> height & 1}
    rising = [*dict.fromkeys(kept.values())]
    beaten = rising[: bisect_left(rising, True, key=partial(lighter, pick))]
    return {level + 1: pick} | {h: pick if edge in beaten else edge for h, edge in kept.items()}
