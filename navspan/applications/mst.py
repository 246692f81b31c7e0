"""The approximate minimum spanning tree (Theorem 5.5)."""

from navspan.applications.sparsify import union_of_paths
from navspan.applications.subgraph import Subgraph
from navspan.errors import expect
from navspan.graphs.kruskal import kruskal
from navspan.spanner import Spanner


def minimum_spanning_tree(spanner: Spanner) -> Subgraph:
    """Find a spanning forest of spanner edges, at most `stretch` times as heavy as the MST.

    Args:
        spanner: whose edges to use. Its metric's exact MST is carried onto it (Theorem 5.5).

    Returns:
        A `Subgraph` of the kind "mst".

    Raises:
        InputError: if that is not a Spanner.

    Cost: the metric's MST, and one query for each of its edges.

    >>> spanner = build(Points([0, 1, 3, 6], ids="abcd"), stretch=1)
    >>> minimum_spanning_tree(spanner).weight
    6.0
    """
    expect(spanner, Spanner)
    u, v, _ = spanner.metric._spanning_forest
    edges, _ = union_of_paths(spanner, u, v)
    return Subgraph(spanner.metric, "mst", {}, kruskal(len(spanner), *edges))
