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
    bound: Weights  # on the depth, which falls unseen when an ancestor finds a shorter way


def shortest_path_tree(spanner: Spanner, root: Id) -> Subgraph:
    """A tree of spanner edges in which each depth is within the stretch (Algorithm 3).

    Args:
        spanner: whose edges to use.
        root: an id. Any other component gets a tree from its first point. In a directed graph the
            tree has just what the root can reach.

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
    """For each point, the root of its component: itself if that has no required point."""
    expect(spanner, Spanner)
    metric, row = spanner.metric, spanner.metric.row(root)
    metric._query_pairs(row, row)
    if metric.directed:  # what the root cannot reach stays alone
        everyone = np.arange(len(metric))
        return np.where(spanner.distances(row, everyone) < np.inf, row, everyone)
    component, required = metric._components(), metric._required_rows()
    first = np.full(len(metric), len(metric))
    np.minimum.at(first, component[required], required)
    first[component[row]] = row
    return np.where(first[component] < len(metric), first[component], np.arange(len(metric)))


def only_roots(source: Rows) -> GrowingTree:
    bound = np.where(source == np.arange(len(source)), 0.0, np.inf)
    return GrowingTree(np.full(len(source), -1, np.int32), np.zeros(len(source)), bound)


def tree_of_paths(spanner: Spanner, source: Rows) -> GrowingTree:
    required, tree = spanner.metric._required_rows(), only_roots(source)
    rows, legs, _ = spanner._navigate(source[required], required)
    _relax_paths(rows, legs, tree)
    return tree


def as_subgraph(
    spanner: Spanner, kind: str, parameters: dict[str, Any], tree: GrowingTree, source: Rows
) -> Subgraph:
    metric, child = spanner.metric, places(tree.parent >= 0)
    required = metric._required_rows()
    depth, true = depths(tree.parent, tree.weight), metric._root_distances(source)
    parameters["root"] = metric.ids[metric.row(parameters["root"])]
    edges = tree.parent[child], child, tree.weight[child]
    stretch = worst_ratio(depth[required], true[required])
    return Subgraph(metric, kind, parameters, edges, stretch)._routed_by(spanner)


@helper
def relax_edge(tree: GrowingTree, u: int, v: int, weight: float) -> None:
    if tree.bound[u] + weight < tree.bound[v]:
        tree.parent[v], tree.weight[v], tree.bound[v] = u, weight, tree.bound[u] + weight


@kernel
def _relax_paths(rows: Rows, legs: Weights, tree: GrowingTree) -> None:
    for i in range(len(rows)):
        for hop in range(legs.shape[1]):
            if rows[i, hop + 1] >= 0:
                relax_edge(tree, rows[i, hop], rows[i, hop + 1], legs[i, hop])
