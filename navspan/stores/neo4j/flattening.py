"""A directed spanner as Neo4j keeps it by default: with an edge straight to and from each hub.

Users keep the text of the query `path`. That of navspan 0.2 climbs from the target against the
edges for one step only, and along them after that, so on deeper directed trees it would join two
ends against a one-way street. No property can stop it that would not stop later texts as well.
A program of 0.2 names no layout, so one that does gets the spanner as it was built.
"""

import warnings

import numpy as np

from navspan.covers.base import Shape
from navspan.covers.stars import lists_of
from navspan.errors import NavspanWarning
from navspan.hubs.lists import HubLists
from navspan.index import index_of
from navspan.spanner import Spanner
from navspan.support.arrays import frozen, owners


def flattened(spanner: Spanner) -> Spanner:
    """Return the spanner with the stars of its hubs in place of deeper directed trees.

    The promise stays the same, and a warning gives the size. Other spanners stay as they are.
    """
    if not spanner.metric.directed or spanner._index.shape == Shape.PLAIN:
        return spanner
    index = index_of(spanner.metric, _exact_lists(spanner), spanner.stretch, spanner.hops)
    degree = index.degrees()
    # An update builds the deeper trees again, and is judged against their size.
    density = spanner._terms.fresh_density or spanner.edge_count / len(spanner)
    terms = spanner._terms._replace(
        edges=int(degree.sum()) // 2, max_degree=int(degree.max()), fresh_density=density
    )
    warnings.warn(
        f"Neo4j keeps a directed spanner with paths of 2 hops by default, which takes "
        f"{terms.edges:,} edges; --layout graph or --layout lists keeps its {spanner.edge_count:,}",
        NavspanWarning,
        stacklevel=4,
    )
    return Spanner(spanner.metric, index, terms)


def _exact_lists(spanner: Spanner) -> HubLists:
    """Each point's hubs with their true distances, which a tree exceeds at a stretch above 1."""
    lists = lists_of(spanner._index.cover)
    if spanner.stretch == 1:
        return lists
    point, hub = owners(lists.start), lists.centre[lists.hub]
    arrives = lists.hub >= lists.arriving.first_hub
    tail, head = np.where(arrives, hub, point), np.where(arrives, point, hub)
    return lists._replace(distance=frozen(spanner.metric.distances(tail, head)))
