"""Between the two forms of a cover: hub lists, and a forest."""

from navspan.covers.base import Cover
from navspan.hubs.lists import HubLists, hub_lists
from navspan.hubs.stars import star_parents
from navspan.metrics import Metric
from navspan.support.arrays import frozen, owners
from navspan.trees.forest import Forest, finished_forest


def lists_of(cover: Cover) -> HubLists:
    """Return the hub lists of a rooted cover: each point's trees, and its depth in each."""
    forest = cover.forest
    entries = forest.start[-1]  # the Steiner vertices come after these
    centre = forest.point[forest.root]
    return hub_lists(
        forest.start, forest.tree[:entries], forest.depth[:entries], centre, cover.has_sides
    )


def with_distances(lists: HubLists, metric: Metric) -> HubLists:
    """Return the lists with a distance for each entry, which is measured if they have none."""
    if len(lists.distance) == len(lists.hub):
        return lists
    distance = metric.distances(owners(lists.start), lists.centre[lists.hub])
    return lists._replace(distance=frozen(distance))


def star_forest(lists: HubLists) -> Forest:
    """Return a forest with the star of each hub. The lists need distances, and no lone hub."""
    point = owners(lists.start)
    parent = star_parents(lists, point)
    return finished_forest(lists.start, lists.hub, parent, point, lists.distance)
