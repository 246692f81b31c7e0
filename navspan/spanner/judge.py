"""The kernels of `check`. They know the spanner only by its edges and by the paths that it gave."""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weight, search_sorted
from navspan.support.arrays import Counts, Mask, Rows, Weights
from navspan.support.jit import helper, kernel

ROUNDING = 1 + 1e-9

#: A verdict has a bit for each of these.
BREACHES = (
    "a pair is wrongly joined or apart",
    "a path has the wrong ends",
    "a path has too many hops",
    "a path uses an avoided point",
    "a hop is not a spanner edge",
    "a length is not the sum of its edges",
    "a path is shorter than the true distance",
    "the stretch is exceeded",
    "a path passes a point that may not relay",
)


class Promise(NamedTuple):
    """What each path is judged against. `relay` marks the points that may be inner points."""

    edges: Adjacency
    stretch: float
    hops: int
    relay: Mask
    metric: bool  # whether the triangle inequality holds, so that no path can beat the distance


@kernel
def judge_paths(
    promise: Promise,
    dead: Rows,
    u: Rows,
    v: Rows,
    true: Weights,
    rows: Rows,
    length: Weights,
    verdict: Counts,
) -> tuple[float, int]:
    """Write a verdict on each pair's path, and return the worst stretch and the most hops."""
    worst, most = 1.0, 0
    for i in range(len(u)):
        has_no_path = rows[i, 0] < 0
        is_apart = true[i] == np.inf
        if has_no_path or is_apart:
            verdict[i] = 0 if has_no_path == is_apart else 1  # the first of BREACHES
            continue
        hops, total, avoided, barred = _follow(promise, dead, rows, i)
        # The rest of BREACHES, in their order.
        found = (
            rows[i, 0] != u[i] or rows[i, hops] != v[i],
            hops > promise.hops,
            avoided,
            np.isnan(total),
            total > length[i] * ROUNDING or length[i] > total * ROUNDING,
            promise.metric and length[i] * ROUNDING < true[i],
            not length[i] <= promise.stretch * ROUNDING * true[i],
            barred,
        )
        verdict[i] = 0
        for bit in range(len(found)):
            verdict[i] |= found[bit] << (bit + 1)
        if true[i]:
            worst = max(worst, length[i] / true[i])
        most = max(most, hops)
    return worst, most


@helper
def _follow(promise: Promise, dead: Rows, rows: Rows, i: int) -> tuple[int, float, bool, bool]:
    """Walk along path i, and return its hops, the sum of its edges and two faults.

    The sum is NaN if a hop is no edge. The faults are that it meets a dead point, and that it
    passes a point which may not relay.
    """
    hops, total = 0, 0.0
    avoided = barred = False
    while hops + 1 < rows.shape[1] and rows[i, hops + 1] >= 0:
        barred |= hops > 0 and not promise.relay[rows[i, hops]]
        total += edge_weight(promise.edges, rows[i, hops], rows[i, hops + 1])
        hops += 1
        avoided |= search_sorted(dead, 0, len(dead), rows[i, hops]) >= 0
    return hops, total, avoided, barred


@kernel
def count_relays(
    promise: Promise, arcs: Adjacency, u: Rows, v: Rows, true: Weights, enough: int, found: Counts
) -> None:
    """Count, up to `enough`, the common neighbours that keep each pair within the stretch.

    A pair needs none if it is not connected or has an edge of its own, so it gets `enough`.
    """
    for i in range(len(u)):
        bound = promise.stretch * ROUNDING * true[i]
        if true[i] == np.inf or edge_weight(arcs, u[i], v[i]) <= bound:
            found[i] = enough
            continue
        found[i] = 0
        a, b = arcs.start[u[i]], arcs.start[v[i]]
        while found[i] < enough and a < arcs.start[u[i] + 1] and b < arcs.start[v[i] + 1]:
            x, y = arcs.target[a], arcs.target[b]
            # This merge is the inner loop of a check with faults, so it steps without branches.
            found[i] += x == y and promise.relay[x] and arcs.weight[a] + arcs.weight[b] <= bound
            a, b = a + (x <= y), b + (y <= x)
