"""Maximum flow values between any two terminals, as minima on a Gomory-Hu tree."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.applications.product import TreeProduct
from navspan.metrics import Graph, Tree
from navspan.metrics.ids import Id
from navspan.support.arrays import (
    Rows,
    Weights,
)
from navspan.support.limits import check_points
from navspan.support.progress import progress

_MOST_VERTICES = 5_000


class MaxFlows:
    """The maximum flow between any two vertices of an undirected network.

    The flow from a vertex to itself is infinite, and between components it is 0.

    Args:
        u, v, capacity: the rows at the two ends of each edge, and what it carries. The capacities
            of parallel edges add up.
        ids: as for `Graph`.
        hops: of the spanner on the Gomory-Hu tree.
        max_points: raises the limit of 5,000 vertices.

    Raises:
        InputError: for a row out of range, or a capacity that is negative or not finite.
        LimitError: if there are too many vertices.

    Cost: one flow computation for each vertex, and then O(hops) for a query.

    >>> MaxFlows([0, 1, 0], [1, 2, 2], [3, 2, 1])(0, 2)
    3.0
    """

    def __init__(
        self,
        u: ArrayLike,
        v: ArrayLike,
        capacity: ArrayLike,
        ids: Iterable[Any] | None = None,
        hops: int = 2,
        *,
        max_points: int | None = None,
    ) -> None:
        names = Graph(u, v, capacity, ids).ids  # checks the input
        limit = max_points or _MOST_VERTICES
        check_points(len(names), limit, "MaxFlows", "use a smaller network")
        cuts = _gomory_hu(len(names), np.asarray(u), np.asarray(v), np.asarray(capacity, float))
        self.tree = Tree.from_graph(Graph(*cuts, names))
        self._least = TreeProduct(self.tree, self.tree.weight, "min", hops)

    def __call__(self, a: Id, b: Id) -> float:
        """Return the maximum flow between two vertices.

        Args:
            a, b: their ids.

        Returns:
            The value of the flow.

        >>> MaxFlows([0, 1], [1, 2], [3, 2], ids="abc")("a", "c")
        2.0
        """
        return self._least(a, b)

    def batch(self, u: ArrayLike, v: ArrayLike) -> Weights:
        """Return the maximum flows between many pairs.

        Args:
            u, v: the rows at the two ends of each pair.

        Returns:
            An array with the value of each flow.

        >>> MaxFlows([0, 1], [1, 2], [3, 2]).batch([0, 0], [1, 2])
        array([3., 2.])
        """
        return self._least.batch(u, v)


def _gomory_hu(
    count: int, u: Rows, v: Rows, capacity: Weights
) -> tuple[list[int], list[int], list[float]]:
    """Return the ends and weights of a tree in which a path's lightest edge is its ends' flow."""
    import networkx

    # Rounding can make NetworkX take the wrong side of a cut, so it gets exact integers.
    ratios = [value.as_integer_ratio() for value in capacity.tolist()]
    scale = max((denominator for _, denominator in ratios), default=1)
    network = networkx.empty_graph(count)
    for a, b, (numerator, denominator) in zip(u.tolist(), v.tolist(), ratios, strict=True):
        before = network.get_edge_data(a, b, {"capacity": 0})["capacity"]
        network.add_edge(a, b, capacity=before + numerator * (scale // denominator))
    with progress("maximum flows", count - 1, "cuts") as bar:

        def flow(*ends: Any, **settings: Any) -> Any:
            bar.update()
            return networkx.flow.edmonds_karp(*ends, **settings)

        cuts = list(networkx.gomory_hu_tree(network, flow_func=flow).edges(data="weight"))
    return [a for a, _, _ in cuts], [b for _, b, _ in cuts], [flow / scale for _, _, flow in cuts]
