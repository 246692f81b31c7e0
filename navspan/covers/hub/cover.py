"""The hub cover: trees rooted at hubs, of which every pair shares one that is nearly on its way."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from navspan.covers.base import BuildOptions, Cover, Shape
from navspan.covers.deepen import STAR_SHARE, deepened
from navspan.covers.hub.items import item_hubs
from navspan.covers.hub.pairwise import pairwise_hubs
from navspan.covers.hub.points import point_hubs
from navspan.covers.stars import star_forest, with_distances
from navspan.errors import LimitError
from navspan.hubs.labelling import GraphLabels
from navspan.hubs.lists import HubLists
from navspan.hubs.stars import without_lone_hubs
from navspan.metrics import Graph, Items, Matrix, Metric, Tree
from navspan.metrics.points import CoordinateMetric
from navspan.trees.forest import Forest, sorted_forest

_FEW_POINTS = 3000  # among which the trees for three hops can beat those for four
_LABEL_SHARES = 0.5, 0.0  # powers of the stretch that a graph's labels may get under deeper trees
_TIGHTER_GROWTH = 3  # times the size of the labels at the whole stretch


def hub_covers(metric: Metric, options: BuildOptions) -> Iterator[Cover | HubLists]:
    """Yield the candidates: the stars, and a deeper forest for each height that the hops allow.

    The candidates for k include those that can be the best for a smaller k.
    """
    if isinstance(metric, Tree):
        yield _own_cover(metric, options)
        return
    if isinstance(metric, Graph):
        yield from _graph_covers(metric, options)
        return
    stars = _hubs(metric, options)
    yield stars
    if options.faults:  # a relay in a tree would be one more point that can fail
        return
    tight = options.stretch
    for levels, bridged, shape in _deeper(metric, options.hops):
        wanted = options.stretch ** STAR_SHARE[levels]
        if wanted != tight:
            try:
                stars, tight = _hubs(metric, options._replace(stretch=wanted)), wanted
            except LimitError:  # the candidates so far are within the limit
                return
        stars = with_distances(stars, metric)
        forest = deepened(stars, levels, options.stretch / tight, metric._passable, bridged)
        yield _rooted(metric, forest, options.stretch, shape)


def _graph_covers(graph: Graph, options: BuildOptions) -> Iterator[Cover | HubLists]:
    """Yield a graph's stars, and deeper forests that share the stretch with their labels."""
    stretch = options.stretch
    labels = graph._hub_labels(stretch, options.work_edges, options.star_edges)
    stars = without_lone_hubs(labels.lists)
    if labels.stretch == 1:
        yield stars
    else:
        yield _rooted(graph, star_forest(stars), stretch, Shape.PLAIN, relaxed=True)
    deeper = list(_deeper(graph, options.hops))
    if not deeper:
        return
    for each in chain([labels], _tighter_labels(graph, labels.stretch, options.work_edges)):
        stars = without_lone_hubs(each.lists)
        # Only a way through an exact hub has used any of the stretch.
        slack = np.where(np.isin(stars.centre, each.exact_hubs), stretch / each.stretch, stretch)
        for levels, bridged, shape in deeper:
            forest = deepened(stars, levels, slack, graph._passable, bridged)
            yield _rooted(graph, forest, stretch, shape, relaxed=each.stretch > 1)


def _tighter_labels(graph: Graph, stretch: float, max_edges: int) -> Iterator[GraphLabels]:
    """Yield labels that leave more of the stretch to deeper trees, while they are not too large.

    They pay on roads. In a small world, deeper trees do not make up for their size.
    """
    labeller = graph._labeller(max_edges)
    if stretch == 1 or not labeller.has_small_separators:
        return
    most = _TIGHTER_GROWTH * labeller.plan(stretch).edges
    for share in _LABEL_SHARES:
        if labeller.plan(stretch**share).edges > most:
            return
        try:
            labels = graph._hub_labels(stretch**share, max_edges)
        except LimitError:  # the candidates so far are within the limit
            return
        yield labels
        if labels.stretch == 1:
            return


def _rooted(
    metric: Metric, forest: Forest, stretch: float, shape: int, relaxed: bool = False
) -> Cover:
    shape = Shape.PLAIN if forest.stars else shape
    return Cover(
        forest, stretch, rooted=True, directed=metric.directed, shape=shape, relaxed=relaxed
    )


def _deeper(metric: Metric, hops: int) -> Iterator[tuple[int, bool, int]]:
    """Yield the levels of each candidate, whether it is made for bridges, and its shape."""
    plain = Shape.LAYERED if metric.directed else Shape.PLAIN
    can_bridge = hops == 3 and not metric.measured  # a bridge cuts short a way by the root
    if not metric.directed and (can_bridge or (hops > 3 and len(metric) <= _FEW_POINTS)):
        yield 2, True, Shape.BRIDGED if hops == 3 else plain
    for levels in range(2, min(hops // 2, max(STAR_SHARE)) + 1):
        yield levels, False, plain


def _hubs(metric: Metric, options: BuildOptions) -> HubLists:
    if isinstance(metric, Matrix):
        return without_lone_hubs(pairwise_hubs(metric._space, options))
    if isinstance(metric, Items):
        return without_lone_hubs(item_hubs(metric, options))
    assert isinstance(metric, CoordinateMetric)
    return point_hubs(metric, options)


def _own_cover(tree: Tree, options: BuildOptions) -> Cover:
    """Return a tree as its own cover."""
    required = np.ones(len(tree), np.bool_) if tree.required is None else tree.required
    point = np.arange(len(tree), dtype=np.int32)
    forest, _ = sorted_forest(len(tree), tree.parent, point, required, tree.distances)
    return Cover(forest, options.stretch)
