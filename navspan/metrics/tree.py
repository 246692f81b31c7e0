"""Weighted trees and forests, such as phylogenies."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NoPath, expect
from navspan.graphs.ancestors import Ancestors, common_ancestor, index_ancestors
from navspan.graphs.rooted import preorder, restricted, rooted_at, roots
from navspan.metrics.base import Metric
from navspan.metrics.graph import Graph
from navspan.metrics.ids import Id, checked_ids
from navspan.metrics.linked import LinkedMetric
from navspan.support.arrays import (
    Array,
    Edges,
    Floats,
    Indices,
    Mask,
    Records,
    Rows,
    Weights,
    as_floats,
    as_integers,
    as_rows,
    check_weights,
    distinct_edges,
    frozen,
    places,
)
from navspan.support.jit import kernel

# Skew-binary jump pointers. They add weights up, where a difference of two depths would lose
# a short path far from the root to rounding.
_JUMP = np.dtype(
    [
        ("step", np.float64),  # to the parent
        ("leap", np.float64),  # to `far`
        ("parent", np.int32),
        ("far", np.int32),
        ("level", np.int32),
        ("far_level", np.int32),
    ],
    align=True,
)


class Tree(LinkedMetric):
    """A weighted tree or forest.

    Args:
        parent: for each vertex its parent's row, or -1 at a root.
        weight: for each vertex, the length of the edge to its parent.
        ids: a distinct id for each vertex. The default is the row numbers.
        required: a mask, or the rows, of the vertices that queries may name. The others are
            Steiner vertices: a path may pass through them, and they cost fewer edges.
        coordinates, geographic: as for `Graph`.
        support: for each vertex, the support of its clade or NaN. It is only kept.

    Raises:
        InputError: if the parents go round in a cycle, or a weight is negative or not finite.

    Cost: O(n), and O(log n) for a distance.

    >>> Tree([-1, 0, 0], [0, 2, 3]).distances([1], [2])
    array([5.])
    """

    kind = "tree"
    support: Floats | None = None
    _jumps: Records | None = None

    def __init__(
        self,
        parent: ArrayLike,
        weight: ArrayLike,
        ids: Iterable[Any] | None = None,
        required: ArrayLike | None = None,
        *,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        support: ArrayLike | None = None,
    ) -> None:
        above = as_integers(parent, "parent")
        lengths = as_floats(weight, "weight")
        self.ids = checked_ids(ids, len(above))
        as_rows(above[above != -1], len(above), "parent")
        self.parent = frozen(above.astype(np.int32))
        if lengths.shape == above.shape:
            lengths[self.parent < 0] = 0
        check_weights(lengths, len(above))
        self.weight = frozen(lengths)
        order = preorder(self.parent)
        if len(order) < len(self):
            lost = np.setdiff1d(np.arange(len(self)), order)[0]
            raise InputError(f"not a tree: the parents of {self.ids[lost]!r} go round in a cycle")
        if required is not None:
            self.required = _mask(np.asarray(required), len(self))
        self._set_coordinates(coordinates, geographic)
        if support is not None:
            self.support = frozen(as_floats(support, "support"))
            if self.support.shape != above.shape:
                raise InputError(f"there are {len(self)} vertices but {self.support.size} supports")

    @classmethod
    def from_graph(cls, graph: Graph, root: Id | None = None) -> Self:
        """Make a tree or forest from a graph without cycles.

        Args:
            graph: a `Graph` or a NetworkX graph. A directed one must be a hierarchy, whose arcs all
                lead down or all lead up.
            root: the id from which its component hangs. Any other component hangs from its top if
                it is directed, and otherwise from its first row.

        Returns:
            The tree, with the graph's ids and coordinates.

        Raises:
            InputError: if the graph has a cycle, or is directed and no hierarchy.

        >>> Tree.from_graph(Graph([0, 1], [1, 2], [3, 4], ids="abc"), root="b").parent.tolist()
        [1, -1, 1]
        """
        if hasattr(graph, "is_multigraph"):
            graph = _from_networkx(graph)
        expect(graph, Graph)
        component = graph._components()
        tops = np.unique(component, return_index=True)[1]
        if graph.directed:
            found = hierarchy_tops(*graph.edges()[:2], len(graph))
            if found is None or len(found) != len(tops):
                graph._need_symmetry("a tree that is no hierarchy")
            else:
                tops[component[found]] = found
        forest_edges = len(graph) - len(tops)
        extra = len(graph.edges()[0]) - forest_edges
        if extra:
            raise InputError(f"not a tree: {extra:,} of the edges close cycles")
        if root is not None:
            tops[component[graph.row(root)]] = graph.row(root)
        return cls._hanging_from(graph, tops)

    @classmethod
    def _hanging_from(cls, graph: Graph, tops: Rows) -> Self:
        """Root a graph without cycles at these rows, of which each component has one."""
        parent, weight = rooted_at(graph.edges(), len(graph), tops)
        tree = cls(
            parent, weight, graph.ids, coordinates=graph.coordinates, geographic=graph.geographic
        )
        tree.aliases, tree.crs = graph.aliases, graph.crs
        return tree

    @classmethod
    def _on_points_of(cls, metric: Metric, edges: Edges, root: Id | None) -> Self:
        """Make a tree of these edges, with the metric's ids, coordinates and Steiner vertices."""
        graph = Graph(
            *edges, metric.ids, coordinates=metric.coordinates, geographic=metric.geographic
        )
        graph.aliases, graph.crs = metric.aliases, metric.crs
        tree = cls.from_graph(graph, root)
        tree.required = metric.required
        return tree

    def edges(self) -> Edges:
        child = places(self.parent >= 0)
        return child, self.parent[child], self.weight[child]

    def lca(self, *ids: Id | Iterable[Id]) -> Id:
        """Find the lowest common ancestor of some vertices.

        The first call takes linear time, and each later one constant time for each id.

        Args:
            *ids: their ids, or one collection of them.

        Returns:
            The id of the ancestor.

        Raises:
            NoPath: if they are in different trees.

        >>> Tree([-1, 0, 1, 1], [0, 1, 1, 1], ids="abcd").lca("c", "d")
        'b'
        """
        rows = self._rows_of(ids[0] if len(ids) == 1 else ids)  # type: ignore[arg-type]
        if not len(rows):
            raise InputError("give at least one id")
        order, place, root, ancestors = self._ancestors
        if (root[rows] != root[rows[0]]).any():
            raise NoPath("these ids are in different trees, so they have no common ancestor")
        # The common ancestor of the first and the last in preorder is that of them all.
        first, last = int(place[rows].min()), int(place[rows].max())
        return self.ids[order[common_ancestor(ancestors, first, last)]]

    @cached_property
    def _ancestors(self) -> tuple[Rows, Indices, Rows, Ancestors]:
        """The preorder, each row's place in it, each row's root, and an LCA index on places."""
        order = preorder(self.parent)
        return (
            order,
            np.argsort(order),
            roots(self.parent),
            index_ancestors(restricted(self.parent, order)),
        )

    def _prepare(self) -> None:
        if self._jumps is None:
            jumps = np.zeros(len(self), _JUMP)
            _link_jumps(self.parent, self.weight, preorder(self.parent), jumps)
            self._jumps = jumps

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        assert self._jumps is not None
        _climb(self._jumps, u, v, out)


def hierarchy_tops(u: Rows, v: Rows, count: int) -> Rows | None:
    """Return the vertices without a parent, if the arcs from u to v all lead down or all lead up.

    The arcs of a chain lead down. The result is None if some vertex has two parents either way.
    """
    u, v, _ = distinct_edges(u, v, np.zeros(len(u)), directed=True)
    for children in v, u:
        parents = np.bincount(children, minlength=count)
        if parents.max() <= 1:
            return np.flatnonzero(parents == 0)
    return None


def _from_networkx(graph: Any) -> Graph:
    """Convert a NetworkX graph, and keep its directions if they make a hierarchy."""
    if graph.is_directed():
        from networkx import is_branching

        if len(graph) and (is_branching(graph) or is_branching(graph.reverse(copy=False))):
            return Graph.from_networkx(graph, directed=True)
    return Graph.from_networkx(graph)


def _mask(required: Array, count: int) -> Mask | None:
    """Turn a mask or rows into the mask of required vertices, or None if all are required."""
    if required.dtype == np.bool_:
        if required.shape != (count,):
            raise InputError(f"required has the shape {required.shape} for {count} vertices")
        mask = required.copy()
    else:
        rows = as_rows(required, count, "required")
        mask = np.zeros(count, np.bool_)
        mask[rows] = True
        if mask.sum() < len(rows):
            raise InputError("required repeats a row: give distinct rows, or a mask of booleans")
    if not mask.any():
        raise InputError("no vertex is required")
    return None if mask.all() else frozen(mask)


@kernel
def _link_jumps(parent: Indices, weight: Weights, order: Indices, jumps: Records) -> None:
    """Fill in the jump pointers of each vertex. In `order`, parents come before children."""
    for v in order:
        own = jumps[v]
        own.parent, own.far = parent[v], v
        if parent[v] < 0:
            continue
        up = jumps[parent[v]]
        next_up = jumps[up.far]
        own.level, own.step = up.level + 1, weight[v]
        own.far, own.leap = parent[v], weight[v]
        # Two leaps of equal height above the parent merge with this step into one.
        if up.level - up.far_level == up.far_level - next_up.far_level:
            own.far, own.leap = next_up.far, weight[v] + up.leap + next_up.leap
        own.far_level = jumps[own.far].level


@kernel
def _climb(jumps: Records, u: Rows, v: Rows, out: Weights) -> None:
    """Write each pair's distance: lift the deeper end to the other's level, then lift both."""
    for i in range(len(out)):
        a, b = min(u[i], v[i]), max(u[i], v[i])  # so that both ways round add up alike
        total = 0.0
        if jumps[a].level < jumps[b].level:
            a, b = b, a
        while jumps[a].level > jumps[b].level:
            if jumps[a].far_level >= jumps[b].level:
                total += jumps[a].leap
                a = jumps[a].far
            else:
                total += jumps[a].step
                a = jumps[a].parent
        while a != b and jumps[a].level > 0:
            x, y = jumps[a], jumps[b]
            if x.far != y.far:
                total += x.leap + y.leap
                a, b = x.far, y.far
            else:
                total += x.step + y.step
                a, b = x.parent, y.parent
        out[i] = total if a == b else np.inf
