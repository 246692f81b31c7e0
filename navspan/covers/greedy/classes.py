"""Classes of relays. Any f faults leave one of f + 1 classes whole."""

import numpy as np

from navspan.covers.nets import farthest_first
from navspan.geometry.space import Space, distance
from navspan.support.arrays import DistanceTable, Indices, Mask, Rows, places
from navspan.support.jit import kernel
from navspan.support.progress import in_steps


def spread_classes(
    space: Space, relay: Mask, count: int, earlier: Indices, first_twin: Rows
) -> Indices:
    """Return the class of each relay, out of `count`, and -1 for the other points.

    A relay keeps its `earlier` class, or takes the one whose nearest member is farthest away.
    """
    classes = np.where(relay & (earlier < count), earlier, -1).astype(np.int32)
    classes[_spare_twins(classes, count, first_twin)] = -1
    order = farthest_first(space)
    has_class = classes[order] >= 0
    order = np.concatenate([order[has_class], order[~has_class & relay[order]]])
    near = np.full((count, space.size), np.inf)
    in_steps(
        "classes", len(order), "points", lambda a, b: _assign(space, order[a:b], classes, near)
    )
    return classes


def _spare_twins(classes: Indices, count: int, first_twin: Rows) -> Rows:
    """Return the relays that repeat a class among coincident points which lack another.

    Only a relay at their very place can serve such points, so they need one of every class.
    """
    classed = places(classes >= 0)
    place = first_twin[classed]
    _, first = np.unique(place.astype(np.int64) * count + classes[classed], return_index=True)
    is_spare = np.bincount(place[first], minlength=len(classes))[place] < count
    is_spare[first] = False
    return classed[is_spare]


@kernel
def _assign(space: Space, points: Rows, classes: Indices, near: DistanceTable) -> None:
    """Give a class to each point that has none. `near[c, p]` is the distance from p to class c."""
    for point in points:
        if classes[point] < 0:
            classes[point] = near[:, point].argmax()
        nearest = near[classes[point]]
        for other in range(len(nearest)):
            nearest[other] = min(nearest[other], distance(space, point, other))
