"""The net hierarchy of the robust cover, and the pairs of its clusters that are to be joined."""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import (
    Counts,
    DistanceTable,
    Indices,
    Rows,
    Weights,
)
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges


class Clusters(NamedTuple):
    """A binary tree over the points. Cluster c holds point[first[c]:end[c]]."""

    point: Rows
    first: Indices
    end: Indices
    left: Indices  # -1 where the points coincide; the right child is left + 1
    diameter: Weights


def net_clusters(table: DistanceTable, root: int) -> Clusters:
    """Split each cluster between its net point, which comes first, and its farthest point."""
    point = np.roll(np.arange(len(table), dtype=np.int32), -root)
    spans, left, diameter = [(0, len(table))], [], []
    for first, end in spans:  # the list grows as it is read
        members = point[first:end].copy()
        diameter.append(_diameter(table, members))
        left.append(len(spans) if diameter[-1] > 0 else -1)
        if diameter[-1] > 0:
            own = table[members[0], members]
            far = own.argmax()
            moves = table[members[far], members] < own
            side = np.where(moves, 2, 0)
            side[far] = 1
            point[first:end] = members[np.argsort(side, kind="stable")]
            border = first + int(np.count_nonzero(side == 0))
            spans += [(first, border), (border, end)]
    firsts, ends = np.array(spans).T.copy()
    return Clusters(point, firsts, ends, np.array(left), np.array(diameter))


@kernel
def _diameter(table: DistanceTable, members: Rows) -> float:
    widest = 0.0
    for a in members:
        for b in members:
            widest = max(widest, table[a, b])
    return widest


def dumbbells(table: DistanceTable, clusters: Clusters, stretch: float, max_edges: int) -> Indices:
    """Pairs of clusters such that every two points are split by one, or coincide in one cluster.

    Each pair is robust by itself: any of its points is a good relay between its two heads.
    """
    inner = clusters.left[clusters.left >= 0]
    pending, accepted, total = np.column_stack([inner, inner + 1]), [], 0
    size = clusters.end - clusters.first
    while len(pending):
        verdict = np.empty(len(pending), np.int8)
        _classify_pairs(table, clusters, pending, stretch, verdict)
        accepted.append(pending[verdict == 1])
        a, b = pending[verdict == 0].T
        total += size[accepted[-1]].sum()
        check_edges((total + size[a].sum() + size[b].sum()) / 2, max_edges, "raise --stretch")
        wider = clusters.diameter[a] >= clusters.diameter[b]
        child, other = clusters.left[np.where(wider, a, b)], np.where(wider, b, a)
        pending = np.column_stack([np.concatenate([child, child + 1]), np.tile(other, 2)])
    return np.concatenate([np.empty((0, 2), np.int64), *accepted])


@kernel
def _classify_pairs(
    table: DistanceTable, clusters: Clusters, pairs: Indices, stretch: float, verdict: Counts
) -> None:
    """1 for a robust pair, 0 for one to split, and -1 for one that is not connected."""
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        xs = clusters.point[clusters.first[a] : clusters.end[a]]
        ys = clusters.point[clusters.first[b] : clusters.end[b]]
        widest = max(clusters.diameter[a], clusters.diameter[b])
        if table[xs[0], ys[0]] == np.inf:
            verdict[i] = -1 if widest < np.inf else 0
        elif widest == 0:
            verdict[i] = 1
        else:
            verdict[i] = (
                widest < np.inf
                and _relays(table, xs, ys, clusters.diameter[a], stretch)
                and _relays(table, ys, xs, clusters.diameter[b], stretch)
            )


@helper
def _relays(table: DistanceTable, xs: Rows, ys: Rows, diameter: float, stretch: float) -> bool:
    """Whether every z in xs keeps every x in xs and y in ys within the stretch."""
    for x in xs:
        for y in ys:
            bound = stretch * table[x, y]
            if table[x, y] + 2 * diameter <= bound:
                continue
            for z in xs:
                if table[x, z] + table[y, z] > bound:
                    return False
    return True
