"""The shallow-light tree, which is nearly an SPT and nearly an MST."""

import math
from numbers import Real

import numpy as np

from navspan.applications.mst import minimum_spanning_tree
from navspan.applications.spt import (
    GrowingTree,
    as_subgraph,
    component_roots,
    only_roots,
    relax_edge,
    tree_of_paths,
)
from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError
from navspan.graphs.rooted import depths, preorder, rooted_at, roots
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.support.arrays import (
    Indices,
    Weights,
)
from navspan.support.jit import kernel


def shallow_light_tree(spanner: Spanner, root: Id, alpha: float = 2.0) -> Subgraph:
    """Find a tree that is nearly an SPT and nearly an MST (Khuller, Raghavachari and Young).

    Args:
        spanner: whose edges to use. Call its stretch t.
        root: an id. Any other component gets a tree from its first point.
        alpha: each depth is at most alpha * t times the true distance, and the weight is at most
            (1 + 2 / (alpha - 1)) * t times the MST's.

    Returns:
        A `Subgraph` of the kind "slt", in whose edges u is the parent of v.

    Raises:
        InputError: if alpha is not above 1, or no point has that id.

    Cost: an SPT, an MST and one walk round the latter.

    >>> spanner = build(Points([0, 1, 3, 6], ids="abcd"), stretch=1)
    >>> shallow_light_tree(spanner, "a", alpha=2).weight
    6.0
    """
    if not isinstance(alpha, Real) or not 1 < alpha < math.inf:
        raise InputError(f"alpha must be a finite number above 1, not {alpha!r}")
    source = component_roots(spanner, root)
    spanner.metric._need_symmetry("a shallow-light tree")
    shallow = tree_of_paths(spanner, source)
    reached = shallow.bound < np.inf
    shallow.bound[reached] = depths(shallow.parent, shallow.weight)[reached]
    light = minimum_spanning_tree(spanner).edges()
    parent, weight = rooted_at(light, len(spanner), np.unique(source))
    # The weight bound charges each graft to the tour of the MST, which starts at a source.
    order = preorder(parent)
    order = order[roots(parent)[order] == source[order]]
    tree = only_roots(source)
    stack = np.empty(len(spanner), np.int32)
    _tour(parent, weight, order, shallow, float(alpha), tree, stack)
    return as_subgraph(spanner, "slt", {"root": root, "alpha": float(alpha)}, tree, source)


@kernel
def _tour(
    parent: Indices,
    weight: Weights,
    order: Indices,
    shallow: GrowingTree,
    alpha: float,
    tree: GrowingTree,
    stack: Indices,
) -> None:
    """Walk round the MST, and graft on a point's SPT path wherever it has sunk too deep."""
    here = -1
    for v in order:
        while here != parent[v]:
            if parent[here] >= 0:
                relax_edge(tree, here, parent[here], weight[here])
            here = parent[here]
        if here >= 0:
            relax_edge(tree, here, v, weight[v])
        here = v
        if tree.bound[v] > alpha * shallow.bound[v]:
            size = 0
            while tree.bound[v] > shallow.bound[v]:
                stack[size] = v
                size += 1
                v = shallow.parent[v]
            for i in range(size - 1, -1, -1):
                relax_edge(tree, shallow.parent[stack[i]], stack[i], shallow.weight[stack[i]])
