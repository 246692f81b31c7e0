"""Theorem 1.1: exact paths of k hops in a tree, over few edges."""

import inputs
import numpy as np
import pytest
from definition import keeps_promise

import navspan

# Edges per vertex that a direct implementation of Algorithm 1 gives on 100,000 vertices.
ALGORITHM_1 = {
    "path": {2: 14.70, 3: 7.04, 4: 5.43, 6: 3.72, 8: 2.96},
    "binary": {2: 14.01, 3: 4.21, 4: 3.77, 6: 2.50, 8: 2.30},
}


@pytest.mark.parametrize("hops", range(2, 9))
@pytest.mark.parametrize("shape", inputs.TREE_SHAPES)
def test_every_pair_gets_an_exact_path(shape, hops):
    for count in *range(1, 14), 30, 49, 200:
        for required in 1, 0.6, 0.15:
            spanner = navspan.build(inputs.tree(shape, count, count + hops, required), hops=hops)
            assert spanner.stretch == 1 and keeps_promise(spanner)


@pytest.mark.parametrize("shape", ALGORITHM_1)
def test_no_more_edges_than_algorithm_1(shape):
    count = 100_000
    tree = navspan.Tree(inputs.parents(shape, count, np.random.default_rng(0)), np.ones(count))
    for hops, wanted in ALGORITHM_1[shape].items():
        assert navspan.build(tree, hops=hops).edge_count <= 1.05 * wanted * count


@pytest.mark.parametrize("hops", [2, 3, 4])
@pytest.mark.slow
def test_a_path_of_a_million_vertices(hops):
    count = 1_000_000
    spanner = navspan.build(navspan.Tree(np.arange(count) - 1, np.ones(count)), hops=hops)
    u, v = np.random.default_rng(0).integers(count, size=(2, 100_000))
    rows, length = spanner.paths(u, v)
    assert np.array_equal(length, np.abs(u - v))
    assert np.array_equal(np.abs(np.diff(rows) * (rows[:, 1:] >= 0)).sum(axis=1), length)


@pytest.mark.parametrize("hops", [2, 3, 6])
def test_a_large_forest_with_steiner_vertices(hops):
    forest = inputs.tree("forest", 250_000, required=0.7)
    rows = np.flatnonzero(forest.required)
    near = forest.parent[forest.parent[rows]] % len(forest)
    v = np.where(forest.required[near], near, rows[::-1])
    found = navspan.build(forest, hops=hops).distances(rows, v)
    np.testing.assert_allclose(found, forest.distances(rows, v), atol=1e-9)
    assert 0.2 < np.isfinite(found).mean() < 0.9


def test_steiner_vertices_save_edges_and_cannot_be_named():
    parent, weight = np.arange(1000) - 1, np.ones(1000)
    spanner = navspan.build(navspan.Tree(parent, weight, required=[0, 500, 999]))
    assert spanner.edge_count == 2 and spanner.path(0, 999).ids == [0, 500, 999]
    with pytest.raises(navspan.InputError, match="7 is a Steiner vertex"):
        spanner.path(0, 7)


def test_a_short_path_far_from_the_root_keeps_its_digits():
    spanner = navspan.build(navspan.Tree([-1, 0, 1, 2, 3], [0, 1e18, 1e-3, 1e-3, 1e-3]))
    assert spanner.path(1, 4).length == pytest.approx(3e-3, rel=1e-12)
