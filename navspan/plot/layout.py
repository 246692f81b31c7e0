"""Where points and lines go on the page."""

import math

import numpy as np

from navspan.geometry.distances import unit_vectors
from navspan.graphs.rooted import depths, preorder
from navspan.metrics import Metric, Tree
from navspan.support.arrays import (
    Coordinates,
    Floats,
    Indices,
    Rows,
    owners,
    ranks_within,
    starts,
)

_LANDMARKS = 40
_STEP = np.radians(2)  # of a great circle, drawn as one straight line


def positions(metric: Metric) -> Coordinates:
    """Return each point's place: its own coordinates, or one that roughly keeps distances."""
    known = metric.coordinates
    if known is not None and known.shape[1] <= 2:
        page = np.pad(known, ((0, 0), (0, 2 - known.shape[1])))
        if metric.geographic:
            page[:, 0] -= 360 * np.round(page[:, 0] / 360)
        return page
    if isinstance(metric, Tree):
        angle = 2 * np.pi * leaf_places(metric.parent)
        radius = depths(metric.parent, metric.weight)
        return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return _pivot_mds(metric)


def _pivot_mds(metric: Metric) -> Coordinates:
    """Place the points by multidimensional scaling of their distances to a few landmarks."""
    rows = np.arange(len(metric))
    step = math.ceil(len(rows) / _LANDMARKS)
    table = metric._distances_from(rows[::step], rows)
    scale = table[np.isfinite(table)].max() or 1
    squared = (
        np.minimum(table / scale, 1.1) ** 2
    )  # what is out of reach lies just beyond the farthest
    squared -= squared.mean(axis=0)
    squared -= squared.mean(axis=1, keepdims=True)
    # The padding gives two axes even to a single point.
    _, spread, axes = np.linalg.svd(np.pad(squared, ((0, 1), (0, 1))), full_matrices=False)
    return axes[:2, :-1].T * np.sqrt(spread[:2])


def leaf_places(parent: Indices) -> Floats:
    """Place a tree's vertices from 0 to 1: leaves evenly, and a parent amid its own leaves."""
    order = preorder(parent)
    is_leaf = ~np.isin(np.arange(len(parent)), parent)
    leaves = is_leaf.astype(int).tolist()  # in each subtree, once the loop has added them up
    first = np.empty(len(parent))  # how many leaves come before each subtree
    first[order] = np.cumsum(is_leaf[order]) - is_leaf[order]
    for v, above in zip(order[::-1].tolist(), parent[order[::-1]].tolist(), strict=True):
        if above >= 0:
            leaves[above] += leaves[v]
    return (first + np.array(leaves) / 2) / is_leaf.sum()


def lines(page: Coordinates, u: Rows, v: Rows, geographic: bool) -> list[Coordinates]:
    """Return a polyline for each edge. On the globe it follows the great circle."""
    if not geographic or not len(u):
        return list(np.stack([page[u], page[v]], axis=1))
    vector = unit_vectors(page[:, 0], page[:, 1])
    a, b = vector[u], vector[v]
    cosine = np.clip((a * b).sum(axis=1), -1, 1)
    # The circle is a cos t + toward sin t, where toward is at a right angle to a.
    toward = b - cosine[:, None] * a + 1e-15  # never zero, even between antipodes
    toward /= np.linalg.norm(toward, axis=1, keepdims=True)
    angle = np.arccos(cosine)
    count = 2 + (np.nan_to_num(angle) / _STEP).astype(int)
    start = starts(count)
    edge = owners(start)
    turn = (angle[edge] * ranks_within(count) / (count[edge] - 1))[:, None]
    x, y, z = (np.cos(turn) * a[edge] + np.sin(turn) * toward[edge]).T
    curve = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    curve[start[:-1]], curve[start[1:] - 1] = page[u], page[v]
    # Each step across the antimeridian gets three more points, which shifts the later edges.
    wraps = np.flatnonzero((np.abs(np.diff(curve[:, 0])) > 180) & (np.diff(edge) == 0)) + 1
    curve = np.insert(curve, np.repeat(wraps, 3), _rim(curve[wraps - 1], curve[wraps]), axis=0)
    return np.split(curve, start[1:-1] + 3 * wraps.searchsorted(start[1:-1]))


def _rim(a: Coordinates, b: Coordinates) -> Coordinates:
    """Return three points for each step across the antimeridian: exit, gap and entry."""
    before, after = 180 - np.abs(a[:, 0]), 180 - np.abs(b[:, 0])
    lat = a[:, 1] + (b[:, 1] - a[:, 1]) * before / np.maximum(before + after, 1e-12)
    lon = np.sign(a[:, :1]) * [180, np.nan, -180]
    return np.column_stack([lon.ravel(), np.repeat(lat, 3)])
