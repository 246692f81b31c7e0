"""Theorem 5.7, with its comparisons counted."""

from functools import cmp_to_key

import inputs
import numpy as np
import pytest

import navspan


class Counted:
    def __init__(self, values):
        self.count = 0
        self.key = cmp_to_key(self._compare)
        self.weights = [*map(self.key, values.tolist())]

    def _compare(self, x, y):
        self.count += 1
        return x - y


@pytest.mark.parametrize(
    "hops", [4, *(pytest.param(k, marks=pytest.mark.slow) for k in (2, 3, 5, 6))]
)
@pytest.mark.parametrize("shape", inputs.TREE_SHAPES)
def test_it_finds_what_the_sort_finds_within_its_comparisons(shape, hops):
    tree = inputs.tree(shape, 150, hops, required=0.7 if hops > 4 else 1)
    counted, plain = Counted(tree.weight), navspan.MstVerifier(tree, hops)
    verifier = navspan.MstVerifier(tree, hops, weights=counted.weights, method="komlos")
    rows = tree._required_rows()
    u, v = np.repeat(rows, len(rows)), np.tile(rows, len(rows))
    assert all(map(np.array_equal, verifier._heaviest_rows(u, v), plain._heaviest_rows(u, v)))
    half = np.full(len(u), 0.8)
    assert (
        navspan.MstVerifier(tree, hops, method="komlos").batch(u, v, half)
        == plain.batch(u, v, half)
    ).all()
    for a, b in zip(u[::37].tolist(), v[::37].tolist(), strict=True):
        counted.count = 0
        assert verifier.improves(a, b, counted.key(0.8)) == plain.improves(a, b, 0.8)
        assert counted.count <= hops - 1 + hops % 2


@pytest.mark.slow
@pytest.mark.parametrize("hops", [4, 6])
@pytest.mark.parametrize("shape", ["path", "random"])
def test_preprocessing_stays_nearly_flat(shape, hops):
    rng, each = np.random.default_rng(0), []
    for count in 10**3, 10**4, 10**5:
        earlier = np.arange(count) * (1 if shape == "path" else rng.random(count))
        tree = navspan.Tree(np.ceil(earlier).astype(int) - 1, rng.random(count))
        counted = Counted(tree.weight)
        navspan.MstVerifier(tree, hops, weights=counted.weights, method="komlos")
        each.append(counted.count / count)
    assert each[-1] < min(1.3 * each[0], 15.3)


def test_a_tree_without_edges_and_a_wrong_method():
    alone = navspan.MstVerifier(navspan.Tree([-1, -1], [0, 0]), 4, method="komlos")
    assert alone.heaviest(0, 0) is None and alone.improves(0, 1, 5)
    with pytest.raises(navspan.InputError, match="sort or komlos"):
        navspan.MstVerifier(navspan.Tree([-1], [0]), method="guess")
