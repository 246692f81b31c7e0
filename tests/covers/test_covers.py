"""Theorem 1.2: every cover keeps its stated hops and stretch on all pairs."""

import inputs
import numpy as np
import pytest
from definition import keeps_promise, same_answers, true_distances

import navspan

LOCATED = (*inputs.POINT_SHAPES, *inputs.PLACE_SHAPES)
SUITS = {
    "hub": (*LOCATED, "matrix", *inputs.GRAPH_SHAPES),
    "robust": (*LOCATED, "matrix"),
    "separator": inputs.GRAPH_SHAPES,
    "ramsey": (*LOCATED, "matrix", *inputs.GRAPH_SHAPES, "forest", "steiner"),
}


@pytest.mark.parametrize(
    ("cover", "name"), [(cover, name) for cover, names in SUITS.items() for name in names]
)
def test_all_pairs(cover, name):
    for seed, count in enumerate([1, 2, 3, 12, 70]):
        metric = inputs.metric(name, count, seed)
        for stretch in 1, 1.25, 2, 8:
            for hops in 2, 3, 4:
                spanner = navspan.build(metric, stretch, hops, cover=cover, seed=seed)
                assert (spanner.stretch, spanner.hops, spanner.cover) == (stretch, hops, cover)
                assert keeps_promise(spanner)


@pytest.mark.parametrize("name", SUITS["hub"])
@pytest.mark.slow
def test_deeper_hub_trees_keep_the_promise_and_never_cost_more(name):
    metric = inputs.metric(name, 400)
    for stretch in 1.05, 1.5, 20:
        spanners = [navspan.build(metric, stretch, hops) for hops in (2, 3, 4, 5, 6, 8, 12)]
        assert all(map(keeps_promise, spanners))
        sizes = [spanner.edge_count for spanner in spanners]
        assert sizes == sorted(sizes, reverse=True)


@pytest.mark.parametrize("name", ["clustered", "globe", "matrix", "roads"])
@pytest.mark.parametrize("trees", [1, 4])
def test_ramsey_with_a_number_of_trees_states_the_stretch_it_reached(name, trees):
    for hops in 2, 3, 4:
        spanner = navspan.build(inputs.metric(name, 90), hops=hops, cover="ramsey", trees=trees)
        assert spanner.info()["trees"] == trees and keeps_promise(spanner)
    forest, true = spanner._index.cover.forest, true_distances(spanner.metric)
    along = true_distances(navspan.Tree(forest.parent, forest.weight))
    stretches = [
        (along[np.ix_(vertex, vertex)] / np.where(true > 0, true, np.inf)).max(axis=1)
        for vertex in (np.flatnonzero(forest.tree == tree) for tree in range(trees))
    ]
    assert np.min(stretches, axis=0).max() == pytest.approx(spanner.stretch)  # it is exact


def test_each_point_has_a_home_tree_that_serves_all_its_pairs():
    metric = inputs.points("uniform", 120)
    spanner = navspan.build(metric, 4, cover="ramsey")
    forest, home = spanner._index.cover.forest, spanner._index.cover.home
    trees = navspan.Tree(forest.parent, forest.weight)
    assert 1 < len(set(home)) < len(metric) / 2
    for point, tree in enumerate(home):
        vertex = np.flatnonzero(forest.tree == tree)  # one a point, in the order of the rows
        true = metric.distances(point, np.arange(len(metric)))
        assert (trees.distances(vertex[point], vertex) <= 4 * (1 + 1e-9) * true).all()


@pytest.mark.parametrize("cover", SUITS)
@pytest.mark.slow
def test_the_same_input_and_seed_give_the_same_spanner(cover, monkeypatch):
    def built():
        return navspan.build(inputs.metric(SUITS[cover][0], 600), 3, 4, cover=cover, seed=5)

    first = built()
    monkeypatch.setenv("NAVSPAN_THREADS", "1")
    assert same_answers(first, built())


@pytest.mark.parametrize(
    ("name", "terms", "message"),
    [
        ("roads", {"cover": "robust"}, "does not suit graph input; these do: hub, separator, rams"),
        ("uniform", {"cover": "separator"}, "these do: hub, greedy, robust, ramsey"),
        ("uniform", {"cover": "lazy"}, "no cover 'lazy'"),
        ("uniform", {"trees": 3}, "not take --trees; these do: ramsey"),
        ("uniform", {"cover": "ramsey", "trees": 3, "stretch": 2}, "not both"),
        ("uniform", {"cover": "ramsey", "faults": 1}, "does not take --faults"),
        ("roads", {"faults": 1}, "not for a graph"),
        ("path", {"faults": 1}, "not for a tree"),
        ("uniform", {"stretch": 0.99}, "at least 1, not 0.99"),
        ("uniform", {"stretch": float("nan")}, "at least 1, not nan"),
        ("uniform", {"hops": 1}, "hops must be a whole number from 2"),
        ("uniform", {"hops": 2.5}, "hops must be a whole number"),
        ("uniform", {"faults": -1}, "faults must be a whole number"),
    ],
)
def test_unsuitable_terms_are_named(name, terms, message):
    with pytest.raises(navspan.InputError, match=message):
        navspan.build(inputs.metric(name, 10), **terms)


@pytest.mark.parametrize("cover", ["hub", "separator", "ramsey"])
def test_weights_that_dwarf_one_another(cover):
    for seed in range(25):
        u, v, _ = inputs.graph("roads", 60, seed).edges()
        weight = 10 ** np.random.default_rng(seed).uniform(-18, 18, len(u))
        assert keeps_promise(navspan.build(navspan.Graph(u, v, weight), 1, 3, cover=cover))
