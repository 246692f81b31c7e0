"""The index that answers every query. Its kind is chosen here, once, and nothing else asks."""

from navspan.covers.base import Cover, Shape
from navspan.hubs.lists import HubLists
from navspan.index.base import Index
from navspan.index.navigated import NavigatedIndex
from navspan.index.navigation import Navigation, navigation_of
from navspan.index.rooted import RootedIndex
from navspan.index.stars import StarIndex
from navspan.metrics import Graph, Metric

__all__ = ["Index", "index_of"]


def index_of(
    metric: Metric,
    cover: HubLists | Cover | Navigation,
    stretch: float,
    hops: int,
    relaxed: bool = False,
) -> Index:
    """Return the kind of index that suits a cover.

    A cover of stars may come as its hub lists alone, and a stored one with its navigation. Lists
    do not say whether they are `relaxed`, as a `Cover` does.
    """
    if isinstance(cover, HubLists):
        return StarIndex(metric, cover, stretch, hops, relaxed=relaxed)
    navigation = _navigation(metric, cover, hops) if isinstance(cover, Cover) else cover
    if not navigation.cover.rooted:
        return NavigatedIndex(metric, navigation, hops)
    if navigation.cover.forest.stars and navigation.cover.shape == Shape.PLAIN:
        return StarIndex.of_forest(metric, navigation, hops)
    return RootedIndex(metric, navigation, hops)


def _navigation(metric: Metric, cover: Cover, hops: int) -> Navigation:
    """Add the shortcuts. Those of relaxed labels are weighed without building exact ones."""
    if cover.relaxed and isinstance(metric, Graph):
        return navigation_of(cover, hops, metric._searched_distances)
    return navigation_of(cover, hops, metric.distances)
