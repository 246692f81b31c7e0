"""The greedy order of the points, which several covers start from."""

import math

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.support.arrays import Rows, Weights
from navspan.support.jit import kernel
from navspan.support.progress import in_steps

_WITNESSES = 2000  # the points against which centrality is measured


def farthest_first(space: Space) -> Rows:
    """Return the points in farthest-first order, starting from the most central one.

    Each prefix of this order is a net.
    """
    count = space.size
    order = np.empty(count, np.int32)
    gap = np.full(count, np.inf)
    total = np.zeros((count, 2))
    stride = math.ceil(count / _WITNESSES)
    in_steps("centre", count, "points", lambda *span: _sum_distances(space, stride, total, *span))
    # A few very far points hide all other differences from the sum, but not from the logarithms.
    sums, logarithms = total.T
    is_central = sums <= sums.min() * (1 + 1e-9)
    order[0] = np.where(is_central, logarithms, np.inf).argmin()
    in_steps("nets", count - 1, "points", lambda *span: _extend(space, order, gap, *span))
    return order


@kernel
def _sum_distances(space: Space, stride: int, total: Weights, first: int, stop: int) -> None:
    """Sum for each point its distances to every `stride`-th point, and their logarithms."""
    for a in range(first, stop):
        for b in range(0, len(total), stride):
            length = distance(space, a, b)
            if 0 < length < np.inf:
                total[a, 0] += length
                total[a, 1] += np.float64(length).view(np.int64) >> 52  # its exponent


@kernel
def _extend(space: Space, order: Rows, gap: Weights, first: int, stop: int) -> None:
    """Append to the order, once for each step, the point that is farthest from it.

    `gap` is each point's distance from the order so far, and -1 once it is in it.
    """
    for i in range(first, stop):
        gap[order[i]] = -1
        widest = -1.0
        for point in range(len(gap)):
            if gap[point] > 0:
                gap[point] = min(gap[point], distance(space, order[i], point))
            if gap[point] > widest:
                order[i + 1], widest = point, gap[point]
