"""The index that answers every query. Its kind is chosen here, once, and nothing else asks."""

from navspan.covers.base import Cover, Shape
from navspan.hubs.lists import HubLists
from navspan.index.base import Index
from navspan.index.navigated import NavigatedIndex
from navspan.index.navigation import Navigation, navigation_of, weigher
from navspan.index.rooted import RootedIndex
from navspan.index.stars import StarIndex
from navspan.metrics import Metric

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
    navigation = cover
    if isinstance(navigation, Cover):
        navigation = navigation_of(navigation, hops, weigher(metric, navigation.relaxed))
    if not navigation.cover.rooted:
        return NavigatedIndex(metric, navigation, hops)
    if navigation.cover.forest.stars and navigation.cover.shape == Shape.PLAIN:
        return StarIndex.of_forest(metric, navigation, hops)
    return RootedIndex(metric, navigation, hops)
