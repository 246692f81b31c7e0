"""Metrics whose distance is the shortest walk over a list of links."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError
from navspan.geometry.distances import check_degrees
from navspan.graphs.dijkstra import Adjacency, adjacency, sparse_matrix
from navspan.graphs.kruskal import kruskal
from navspan.graphs.lookup import edge_weights
from navspan.graphs.walks import shortest_walks, walked_links
from navspan.metrics.base import Metric
from navspan.support.arrays import (
    DistanceTable,
    Edges,
    Indices,
    Rows,
    Weights,
    as_floats,
    frozen,
)


def networkx_graph(metric: Metric, u: Rows, v: Rows, weight: Weights) -> Any:
    """Return these edges as a NetworkX graph on the metric's ids."""
    import networkx

    graph = networkx.DiGraph() if metric.directed else networkx.Graph()
    ids = metric.ids
    graph.add_nodes_from(ids)
    edges = zip(u.tolist(), v.tolist(), weight.tolist(), strict=True)
    graph.add_weighted_edges_from((ids[a], ids[b], length) for a, b, length in edges)
    return graph


class LinkedMetric(Metric):
    """The base of graphs, matrices and trees."""

    @abstractmethod
    def edges(self) -> Edges:
        """List each of the input's own links once.

        Returns:
            Three arrays: the rows u and v, and the weight. In a tree, v is the parent of u.

        >>> u, v, weight = Graph([0, 1], [1, 2], [3, 4]).edges()
        >>> u.tolist(), v.tolist(), weight.tolist()
        ([0, 1], [1, 2], [3.0, 4.0])
        """

    def to_scipy(self) -> Any:
        """Return the links as a sparse matrix.

        Returns:
            A CSR array, which is symmetric unless the links are directed. A zero weight is stored.

        >>> Graph([0], [1], [7]).to_scipy().toarray().tolist()
        [[0.0, 7.0], [7.0, 0.0]]
        """
        return sparse_matrix(len(self), *self.edges(), self.directed)

    def to_networkx(self) -> Any:
        """Return the links as a NetworkX graph.

        Returns:
            A Graph or DiGraph whose nodes are the ids, and whose edges have a `weight`.

        >>> Graph([0], [1], [7], ids="ab").to_networkx()["a"]["b"]
        {'weight': 7.0}
        """
        return networkx_graph(self, *self.edges())

    @cached_property
    def _sparse(self) -> Any:
        return self.to_scipy().sorted_indices()

    def _set_coordinates(self, coordinates: ArrayLike | None, geographic: bool) -> None:
        """Keep coordinates for maps and regions. They play no part in distances."""
        if coordinates is None:
            return
        array = as_floats(coordinates, "coordinates")
        if array.ndim != 2 or len(array) != len(self) or (geographic and array.shape[1] != 2):
            raise InputError(f"coordinates of shape {array.shape} do not fit {len(self)} points")
        if geographic:
            check_degrees(array[:, 0], array[:, 1])
        self.coordinates = frozen(np.where(np.isfinite(array), array, np.nan))
        self.geographic = geographic

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        return self._searched(sources)[:, targets]

    def _searched(self, sources: Rows, *, min_only: bool = False) -> DistanceTable:
        """Return Dijkstra's distances from each source, or with `min_only` from the nearest one.

        No walk passes a zone, because its arcs leave from a copy of it that nothing enters.
        """
        from scipy.sparse.csgraph import dijkstra

        if self.zones is None:
            return dijkstra(self._sparse, indices=sources, min_only=min_only)
        count = len(self)
        u, v, weight = self.edges()
        start = np.arange(count)  # the vertex from which each one's arcs leave
        start[self.zones] += count
        split = sparse_matrix(2 * count, start[u], v, weight, True)
        found = dijkstra(split, indices=start[sources], min_only=min_only)
        return np.minimum(found[..., :count], found[..., count:])

    @property
    def _hides_points(self) -> bool:
        return True

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Rows]:
        return shortest_walks(*self._both_ways, u, v, dead, self._passable)

    def _walked_links(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        return walked_links(*self._both_ways, u, v, self._passable)

    @cached_property
    def _both_ways(self) -> tuple[Adjacency, Adjacency]:
        """The links out of each point, and those into it."""
        forward = adjacency(self._sparse)
        backward = adjacency(self._sparse.T.tocsr()) if self.directed else forward
        return forward, backward

    def _link_weights(self, u: Rows, v: Rows) -> Weights:
        return edge_weights(adjacency(self._sparse, self.directed), u, v)

    def _components(self) -> Indices:
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._sparse, directed=False)[1]

    def _strong_components(self) -> Indices:
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._sparse, connection="strong")[1]

    def _link_ends(self) -> tuple[Rows, Rows]:
        return self.edges()[:2]

    def _spanning_edges(self) -> Edges:
        self._need_symmetry("a minimum spanning tree")
        u, v, weight = self.edges()
        if self.required is None:
            return kruskal(len(self), u, v, weight)
        from scipy.sparse.csgraph import dijkstra

        # Mehlhorn: the links between the Voronoi cells of the required points hold their MST.
        depth, _, owner = dijkstra(
            self._sparse, indices=self._required_rows(), min_only=True, return_predecessors=True
        )
        across = owner[u] != owner[v]
        u, v, weight = u[across], v[across], weight[across]
        return kruskal(len(self), owner[u], owner[v], depth[u] + weight + depth[v])
