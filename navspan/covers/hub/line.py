"""Hub lists for points on a line, where halving is exact and takes log n hubs."""

import numpy as np

from navspan.hubs.lists import HubLists, hub_lists
from navspan.metrics import Metric
from navspan.support.arrays import Coordinates, Rows, owners, spans, starts


def line_order(vectors: Coordinates, stretch: float) -> Rows | None:
    """Return the rows in their order along a line, or None if the points are not nearly on one.

    They are, if no step between them is over `stretch` times its advance. Then any point between
    two others keeps them within the stretch.
    """
    widest = np.ptp(vectors, axis=0).argmax()
    order = np.argsort(vectors[:, widest], kind="stable")
    steps = np.diff(np.concatenate([vectors[order], vectors[order[:1]]]), axis=0)
    scale = np.abs(steps).max(axis=1, keepdims=True)
    steps = steps[scale[:, 0] > 0] / scale[scale[:, 0] > 0]
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    straight = not len(steps) or (steps[:-1] @ -steps[-1]).min() * stretch * (1 + 1e-12) >= 1
    return order.astype(np.int32) if straight else None


def line_hubs(metric: Metric, order: Rows, copies: int) -> HubLists:
    """Halve the line recursively. The middle `copies` points of a part are hubs of all of it."""
    first, end = np.array([0]), np.array([len(order)])
    hubs, firsts, sizes = [], [], []
    while len(first):
        taken = np.minimum(end - first, copies)
        middle = (first + end - taken) // 2
        hubs.append(spans(middle, taken))
        firsts.append(np.repeat(first, taken))
        sizes.append(np.repeat(end - first, taken))
        first, end = np.concatenate([first, middle + taken]), np.concatenate([middle, end])
        first, end = first[first < end], end[first < end]
    centre, size = order[np.concatenate(hubs)], np.concatenate(sizes)
    point = order[spans(np.concatenate(firsts), size)]
    hub = owners(starts(size))[np.argsort(point, kind="stable")]
    start = starts(np.bincount(point, minlength=len(order)))
    return hub_lists(start, hub, metric.distances(owners(start), centre[hub]), centre)
