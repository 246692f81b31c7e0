"""The greedy order of a table's points, which several covers start from."""

import numpy as np

from navspan.support.arrays import (
    DistanceTable,
    Rows,
)


def farthest_first(table: DistanceTable) -> Rows:
    """The greedy order, from the most central point. Each prefix of it is a net."""
    order = np.empty(len(table), np.int32)
    order[0] = table.sum(axis=1, where=np.isfinite(table)).argmin()
    gap = np.full(len(table), np.inf)
    for i in range(1, len(table)):
        np.minimum(gap, table[order[i - 1]], out=gap)
        gap[order[i - 1]] = -1
        order[i] = gap.argmax()
    return order
