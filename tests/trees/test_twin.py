"""The navigator makes the very edges and paths of the plain algorithms."""

from itertools import combinations

import inputs
import pytest
from algorithms import find_path, preprocess_tree

import navspan


@pytest.mark.parametrize("hops", [2, 3, 4, 5, 6])
@pytest.mark.parametrize("required", [1, 0.6])
@pytest.mark.parametrize("shape", [shape for shape in inputs.TREE_SHAPES if shape != "forest"])
def test_the_same_edges_and_paths(shape, required, hops):
    tree = inputs.tree(shape, 70, hops, required)
    spanner, rows = navspan.build(tree, hops=hops), tree._required_rows().tolist()
    parents = {v: None if up < 0 else up for v, up in enumerate(tree.parent.tolist())}
    edges, phi = preprocess_tree(parents, {*rows}, hops)
    assert edges == {*map(frozenset, zip(*spanner.edges()[:2], strict=True))}
    u, v = zip(*[*combinations(rows, 2)][::5], strict=True)
    for a, b, found in zip(u, v, spanner.paths(u, v)[0], strict=True):
        assert find_path(a, b, phi, hops) == found[found >= 0].tolist()
