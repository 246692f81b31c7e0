"""Trees that keep every point near a root: the SPT and the shallow-light tree."""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from navspan.applications.light import minimum_spanning_tree, worst_ratio
from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, expect
from navspan.graphs.rooted import depths, preorder
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.support.arrays import Array
from navspan.support.jit import helper, kernel


class _Growing(NamedTuple):
    parent: Array
    weight: Array
    bound: Array  # on the depth, which falls unseen when an ancestor finds a shorter way


def shortest_path_tree(spanner: Spanner, root: Id) -> Subgraph:
    """A tree of spanner edges in which each depth is within the stretch (Algorithm 3).

    It takes one query a point. Any other component gets a tree from its first point.
    """
    source = _sources(spanner, root)
    return _result(spanner, "spt", {"root": root}, _paths_tree(spanner, source), source)


def shallow_light_tree(spanner: Spanner, root: Id, alpha: float = 2.0) -> Subgraph:
    """A tree that is nearly an SPT and nearly an MST (Khuller, Raghavachari and Young).

    With t the spanner's stretch, each depth is at most alpha * t times the true distance, and the
    weight is at most (1 + 2 / (alpha - 1)) * t times the MST's.
    """
    if not isinstance(alpha, Real) or not 1 < alpha < math.inf:
        raise InputError(f"alpha must be a finite number above 1, not {alpha!r}")
    source = _sources(spanner, root)
    shallow = _paths_tree(spanner, source)
    reached = shallow.bound < np.inf
    shallow.bound[reached] = depths(shallow.parent, shallow.weight)[reached]
    light = minimum_spanning_tree(spanner).as_tree(root)
    tree, stack = _seeded(source), np.empty(len(spanner), np.int32)
    order = preorder(light.parent)
    _tour(light.parent, light.weight, order, shallow, float(alpha), tree, stack)
    return _result(spanner, "slt", {"root": root, "alpha": float(alpha)}, tree, source)


def _sources(spanner: Spanner, root: Id) -> Array:
    """For each point, the root of its component: itself if that has no required point."""
    expect(spanner, Spanner)
    metric, row = spanner.metric, spanner.metric.row(root)
    metric._query_pairs(row, row)
    component, required = metric._components(), metric._required_rows()
    first = np.full(len(metric), len(metric))
    np.minimum.at(first, component[required], required)
    first[component[row]] = row
    return np.where(first[component] < len(metric), first[component], np.arange(len(metric)))


def _seeded(source: Array) -> _Growing:
    bound = np.where(source == np.arange(len(source)), 0.0, np.inf)
    return _Growing(np.full(len(source), -1, np.int32), np.zeros(len(source)), bound)


def _paths_tree(spanner: Spanner, source: Array) -> _Growing:
    required, tree = spanner.metric._required_rows(), _seeded(source)
    rows, legs, _ = spanner._navigate(source[required], required)
    _relax_paths(rows, legs, tree)
    return tree


def _result(
    spanner: Spanner, kind: str, parameters: dict[str, Any], tree: _Growing, source: Array
) -> Subgraph:
    metric, child = spanner.metric, np.flatnonzero(tree.parent >= 0).astype(np.int32)
    required = metric._required_rows()
    depth, true = depths(tree.parent, tree.weight), metric._depths(source)
    parameters["root"] = metric.ids[metric.row(parameters["root"])]
    edges = tree.parent[child], child, tree.weight[child]
    return Subgraph(metric, kind, parameters, edges, worst_ratio(depth[required], true[required]))


@helper
def _relax(tree: _Growing, u: int, v: int, weight: float) -> None:
    if tree.bound[u] + weight < tree.bound[v]:
        tree.parent[v], tree.weight[v], tree.bound[v] = u, weight, tree.bound[u] + weight


@kernel
def _relax_paths(rows: Array, legs: Array, tree: _Growing) -> None:
    for i in range(len(rows)):
        for hop in range(legs.shape[1]):
            if rows[i, hop + 1] >= 0:
                _relax(tree, rows[i, hop], rows[i, hop + 1], legs[i, hop])


@kernel
def _tour(
    parent: Array,
    weight: Array,
    order: Array,
    shallow: _Growing,
    alpha: float,
    tree: _Growing,
    stack: Array,
) -> None:
    """Walk round the MST, and graft on a point's SPT path wherever it has sunk too deep."""
    here = -1
    for v in order:
        while here != parent[v]:
            if parent[here] >= 0:
                _relax(tree, here, parent[here], weight[here])
            here = parent[here]
        if here >= 0:
            _relax(tree, here, v, weight[v])
        here = v
        if tree.bound[v] > alpha * shallow.bound[v]:
            size = 0
            while tree.bound[v] > shallow.bound[v]:
                stack[size], v, size = v, shallow.parent[v], size + 1
            for i in range(size - 1, -1, -1):
                _relax(tree, shallow.parent[stack[i]], stack[i], shallow.weight[stack[i]])
