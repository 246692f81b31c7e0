"""A directed spanner as Neo4j keeps it by default: with an edge straight to and from each hub.

Users keep the text of the query `path`. That of navspan 0.2 climbs from the target against the
edges for one step only, and along them after that, so on deeper directed trees it would join two
ends against a one-way street. No property can stop it that would not stop later texts as well.
A program of 0.2 names no layout, so one that does gets the spanner as it was built.
"""

import warnings

from navspan.errors import NavspanWarning
from navspan.spanner import Spanner


def flattened(spanner: Spanner) -> Spanner:
    """Return the spanner with the stars of its hubs in place of deeper directed trees.

    The promise stays the same, and a warning gives the size. Other spanners stay as they are.
    """
    index = spanner._index.without_directed_trees()
    if index is spanner._index:
        return spanner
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
