"""The approximate minimum spanning tree (Theorem 5.5)."""

from navspan.applications.sparsify import union_of_paths
from navspan.applications.subgraph import Subgraph
from navspan.errors import expect
from navspan.graphs.kruskal import kruskal
from navspan.spanner import Spanner


def minimum_spanning_tree(spanner: Spanner) -> Subgraph:
    """A spanning forest of spanner edges, at most `stretch` times as heavy as the least one.

    It is the metric's exact MST, carried onto the spanner (Theorem 5.5).
    """
    expect(spanner, Spanner)
    u, v, _ = spanner.metric.spanning_forest
    edges, _ = union_of_paths(spanner, u, v)
    return Subgraph(spanner.metric, "mst", {}, kruskal(len(spanner), *edges))
