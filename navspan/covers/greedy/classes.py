"""Classes of relays. Any f faults leave one of f + 1 classes whole."""

import numpy as np

from navspan.covers.nets import farthest_first
from navspan.geometry.space import Space, distance
from navspan.support.arrays import DistanceTable, Indices, Mask, Rows
from navspan.support.jit import kernel
from navspan.support.progress import in_steps


def spread_classes(space: Space, relay: Mask, count: int, earlier: Indices) -> Indices:
    """Each relay keeps its earlier class, or takes the one that is least present around it."""
    classes = np.where(relay & (earlier < count), earlier, -1).astype(np.int32)
    order = farthest_first(space)
    order = np.concatenate([order[classes[order] >= 0], order[(classes < 0)[order] & relay[order]]])
    near = np.full((count, space.size), np.inf)
    in_steps(
        "classes", len(order), "points", lambda a, b: _assign(space, order[a:b], classes, near)
    )
    return classes


@kernel
def _assign(space: Space, points: Rows, classes: Indices, near: DistanceTable) -> None:
    for point in points:
        if classes[point] < 0:
            classes[point] = near[:, point].argmax()
        nearest = near[classes[point]]
        for other in range(len(nearest)):
            nearest[other] = min(nearest[other], distance(space, point, other))
