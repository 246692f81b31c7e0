"""Prune, Decompose and the contracted tree against their definitions."""

from itertools import combinations

import inputs
import networkx
import numpy as np
import pytest

from navspan.trees.decompose import contract, decompose, hop_diameters, prune


@pytest.fixture(params=[shape for shape in inputs.TREE_SHAPES if shape != "forest"])
def marked(request):
    """A parent array, a mask of required vertices, and the same tree in NetworkX."""
    rng = np.random.default_rng(1)
    parent = inputs.parents(request.param, 70, rng).astype(np.int32)
    tree = networkx.DiGraph((int(parent[v]), v) for v in range(1, len(parent)))
    return parent, rng.random(len(parent)) < 0.4, tree


def test_prune_keeps_the_required_vertices_and_their_lcas(marked):
    parent, required, tree = marked
    rows = np.flatnonzero(required).tolist()
    lcas = networkx.tree_all_pairs_lowest_common_ancestor(tree, 0, combinations(rows, 2))
    kept, above = prune(parent, required)
    assert set(kept) == {*rows, *(lca for _, lca in lcas)}
    assert len(kept) < 2 * len(rows)
    for v in kept:
        assert above[v] == max(networkx.ancestors(tree, v) & set(kept), default=-1)


@pytest.mark.parametrize("limit", [1, 2, 5, 13])
def test_decompose_leaves_small_components_with_few_cuts(marked, limit):
    parent, required, tree = marked
    limits = (np.full(len(parent), most, np.int32) for most in (limit, len(parent)))
    cut = decompose(parent, required, *limits)
    assert cut.sum() <= required.sum() // (limit + 1)
    for part in networkx.weakly_connected_components(tree.subgraph(np.flatnonzero(~cut))):
        assert required[list(part)].sum() <= limit


def test_the_contracted_tree_is_the_quotient_by_components(marked):
    parent, cut, tree = marked
    contracted = contract(parent, cut)
    wanted = [*networkx.weakly_connected_components(tree.subgraph(np.flatnonzero(~cut)))]
    wanted += [{v} for v in np.flatnonzero(cut)]
    assert len(contracted.top) == len(wanted)
    assert all(len(set(contracted.part[list(part)])) == 1 for part in wanted)
    across = {(contracted.part[a], contracted.part[b]) for a, b in tree.edges}
    links = {(above, part) for part, above in enumerate(contracted.parent) if above >= 0}
    assert links == {(a, b) for a, b in across if a != b}


def test_hop_diameter(marked):
    parent, _, tree = marked
    assert hop_diameters(parent).tolist() == [networkx.diameter(tree.to_undirected())]
