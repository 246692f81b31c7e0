"""The hub cover: trees rooted at hubs, of which every pair shares one that is nearly on its way."""

from collections.abc import Iterator

import numpy as np

from navspan.covers.base import BuildOptions, Cover, Shape
from navspan.covers.deepen import STAR_SHARE, deepened
from navspan.covers.hub.pairwise import pairwise_hubs
from navspan.covers.hub.points import point_hubs
from navspan.covers.stars import with_distances
from navspan.errors import LimitError
from navspan.hubs.lists import HubLists
from navspan.hubs.stars import without_lone_hubs
from navspan.metrics import Graph, Matrix, Metric, Tree
from navspan.metrics.points import CoordinateMetric
from navspan.trees.forest import sorted_forest

_FEW_POINTS = 3000  # among which the trees for three hops can beat those for four


def hub_covers(metric: Metric, options: BuildOptions) -> Iterator[Cover | HubLists]:
    """Yield the candidates: the stars, and a deeper forest for each height that the hops allow.

    The candidates for k include those that can be the best for a smaller k.
    """
    if isinstance(metric, Tree):
        yield _own_cover(metric, options)
        return
    stars = _hubs(metric, options)
    yield stars
    if options.faults:  # a relay in a tree would be one more point that can fail
        return
    tight = options.stretch
    for levels, bridged, shape in _deeper(metric, options.hops):
        wanted = 1.0 if isinstance(metric, Graph) else options.stretch ** STAR_SHARE[levels]
        if wanted != tight:
            try:
                stars, tight = _hubs(metric, options._replace(stretch=wanted)), wanted
            except LimitError:  # the candidates so far are within the limit
                return
        stars = with_distances(stars, metric)
        forest = deepened(stars, levels, options.stretch / tight, metric._passable, bridged)
        shape = Shape.PLAIN if forest.stars else shape
        yield Cover(forest, options.stretch, rooted=True, directed=metric.directed, shape=shape)


def _deeper(metric: Metric, hops: int) -> Iterator[tuple[int, bool, int]]:
    """Yield the levels of each candidate, whether it is made for bridges, and its shape."""
    plain = Shape.LAYERED if metric.directed else Shape.PLAIN
    if not metric.directed and (hops == 3 or (hops > 3 and len(metric) <= _FEW_POINTS)):
        yield 2, True, Shape.BRIDGED if hops == 3 else plain
    for levels in range(2, min(hops // 2, max(STAR_SHARE)) + 1):
        yield levels, False, plain


def _hubs(metric: Metric, options: BuildOptions) -> HubLists:
    if isinstance(metric, Graph):
        return without_lone_hubs(metric._hub_labels(options.work_edges))
    if isinstance(metric, Matrix):
        return without_lone_hubs(pairwise_hubs(metric._space, options))
    assert isinstance(metric, CoordinateMetric)
    return point_hubs(metric, options)


def _own_cover(tree: Tree, options: BuildOptions) -> Cover:
    """Return a tree as its own cover."""
    required = np.ones(len(tree), np.bool_) if tree.required is None else tree.required
    point = np.arange(len(tree), dtype=np.int32)
    forest, _ = sorted_forest(len(tree), tree.parent, point, required, tree.distances)
    return Cover(forest, options.stretch)
