"""The approximate shortest-path tree (Theorem 5.4)."""

from typing import Any, NamedTuple

import numpy as np

from navspan.applications.subgraph import Subgraph, worst_ratio
from navspan.errors import expect
from navspan.graphs.rooted import depths
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.support.arrays import (
    Indices,
    Rows,
    Weights,
    places,
)
from navspan.support.jit import helper, kernel


class GrowingTree(NamedTuple):
    parent: Indices
    weight: Weights
    bound: Weights  # at least the depth: it stays as it is when an ancestor finds a shorter way


def shortest_path_tree(spanner: Spanner, root: Id) -> Subgraph:
    """Find a tree of spanner edges in which each depth is within the stretch (Algorithm 3).

    Args:
        spanner: whose edges to use.
        root: an id. Any other component gets a tree from its first point. In a directed graph the
            tree has just what the root can reach.

    Returns:
        A `Subgraph` of the kind "spt", in whose edges u is the parent of v.

    Raises:
        UnknownName: if no point has that id.

    Cost: one query for each point.

    >>> spanner = build(Points([0, 1, 3, 6], ids="abcd"), stretch=1)
    >>> shortest_path_tree(spanner, "a").stretch
    1.0
    """
    source = component_roots(spanner, root)
    return as_subgraph(spanner, "spt", {"root": root}, tree_of_paths(spanner, source), source)


def component_roots(spanner: Spanner, root: Id) -> Rows:
    """Return each point's root: `root` in its component, and elsewhere the first required point.

    A point whose component has no required point is its own root.
    """
    expect(spanner, Spanner)
    metric = spanner.metric
    row = metric.row(root)
    metric._query_pairs(row, row)  # it refuses a Steiner vertex
    if metric.directed:  # what the root cannot reach stays alone
        everyone = np.arange(len(metric))
        return np.where(spanner.distances(row, everyone) < np.inf, row, everyone)
    component = metric._components()
    required = metric._required_rows()
    first = np.full(len(metric), len(metric))
    np.minimum.at(first, component[required], required)
    first[component[row]] = row
    return np.where(first[component] < len(metric), first[component], np.arange(len(metric)))


def only_roots(source: Rows) -> GrowingTree:
    """Return a forest without edges, in which only the roots have been reached."""
    bound = np.where(source == np.arange(len(source)), 0.0, np.inf)
    return GrowingTree(np.full(len(source), -1, np.int32), np.zeros(len(source)), bound)


def tree_of_paths(spanner: Spanner, source: Rows) -> GrowingTree:
    """Grow a forest by relaxing the edges of the path from each point's root to that point."""
    required = spanner.metric._required_rows()
    tree = only_roots(source)
    rows, legs, _ = spanner._navigate(source[required], required)
    _relax_paths(rows, legs, tree)
    return tree


def as_subgraph(
    spanner: Spanner, kind: str, parameters: dict[str, Any], tree: GrowingTree, source: Rows
) -> Subgraph:
    """Return a grown forest as a Subgraph, with its stretch as measured from the roots."""
    metric = spanner.metric
    child = places(tree.parent >= 0)
    required = metric._required_rows()
    depth = depths(tree.parent, tree.weight)
    true = metric._root_distances(source)
    parameters["root"] = metric.ids[metric.row(parameters["root"])]
    edges = tree.parent[child], child, tree.weight[child]
    stretch = worst_ratio(depth[required], true[required])
    return Subgraph(metric, kind, parameters, edges, stretch)._routed_by(spanner)


@helper
def relax_edge(tree: GrowingTree, u: int, v: int, weight: float) -> None:
    """Make u the parent of v if that lowers the bound on v's depth."""
    if tree.bound[u] + weight < tree.bound[v]:
        tree.parent[v] = u
        tree.weight[v] = weight
        tree.bound[v] = tree.bound[u] + weight


@kernel
def _relax_paths(rows: Rows, legs: Weights, tree: GrowingTree) -> None:
    for i in range(len(rows)):
        for hop in range(legs.shape[1]):
            if rows[i, hop + 1] >= 0:
                relax_edge(tree, rows[i, hop], rows[i, hop + 1], legs[i, hop])
