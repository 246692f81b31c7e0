"""A graph's labels use the stretch, and all that rests on them keeps the promise."""

import pickle
import re
from itertools import pairwise

import numpy as np
import pytest
from definition import SLACK, keeps_promise, same_answers, true_distances, weight_table

import navspan
from navspan import Graph, LimitError
from navspan.hubs import centrality
from navspan.hubs.estimates import Estimate
from navspan.hubs.labelling import Labeller
from navspan.spanner import builder
from navspan.spanner.packing import pack
from navspan.stores.neo4j.flattening import flattened

#: Few values make many ties. Tenths tie only up to rounding, and zeros make loops of no length.
WEIGHTS = [[1], [1, 2], [0.1, 0.2, 0.3], [0, 0, 1], [1, 3, 10, 1e15]]


def awkward(seed, directed, count=14):
    """A graph with ties, zeros or zones, and often with several components."""
    rng = np.random.default_rng(seed)
    links = rng.integers(count, 3 * count)
    u, v = rng.integers(count, size=(2, links))
    if seed % 2:
        v = v // 2 * 2 + u % 2  # so that the even vertices are apart from the odd
    weight, also = rng.choice(WEIGHTS[seed % 5], links), {"km": rng.integers(1, 999, links)}
    graph = Graph(u, v, weight, range(count), directed=directed, also=also)
    if directed and seed % 3 == 0:
        graph.zones = np.arange(count) < 3
    return graph


def social(count, directed=False, weighted=False, parts=1):
    """So many alike components, in each of which the degrees follow a power law."""
    rng = np.random.default_rng(0)
    u, v = (count * rng.random((2, 4 * count)) ** 2).astype(int)
    weight = rng.uniform(1, 2, len(u)) if weighted else np.ones(len(u))
    shift = np.repeat(count * np.arange(parts), len(u))
    u, v, weight = np.tile(u, parts) + shift, np.tile(v, parts) + shift, np.tile(weight, parts)
    return Graph(u, v, weight, range(count * parts), directed=directed, also={"km": 1 + u % 7})


def with_exact_hubs(monkeypatch, hubs):
    monkeypatch.setattr(Labeller, "plan", lambda self, stretch: Estimate(hubs, 0))


def all_pairs(graph):
    return np.divmod(np.arange(len(graph) ** 2), len(graph))


def sums_over(graph, values, routes):
    table = weight_table(len(graph), *graph.edges()[:2], values, graph.directed)
    return [sum(table[link] for link in pairwise(x.rows)) if x else np.inf for x in routes]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hops", [2, 3, 4, 6])
def test_the_promise_holds_for_every_number_of_exact_hubs(directed, hops, monkeypatch):
    for seed in range(15 if hops == 2 else 5):
        graph = awkward(seed, directed)
        true = true_distances(graph)
        for hubs in range(1, len(graph) + 1):
            with_exact_hubs(monkeypatch, hubs)
            assert keeps_promise(navspan.build(graph, [1.5, 2, 3, 9][seed % 4], hops), true)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hops", [2, 4])
def test_a_route_is_a_walk_without_loops_whose_sums_are_its_own(directed, hops, monkeypatch):
    shortened = 0
    for seed in range(10):
        with_exact_hubs(monkeypatch, 1 + seed % 3)
        graph = awkward(seed, directed)
        spanner, (u, v) = navspan.build(graph, 4, hops), all_pairs(graph)
        routes = spanner.paths_between(u, v, expand=True)
        lengths = np.array([route.length if route else np.inf for route in routes])
        assert np.allclose(lengths, sums_over(graph, graph.edges()[2], routes), rtol=1e-9)
        assert (lengths <= spanner.distances(u, v) * SLACK).all()
        shortened += np.count_nonzero(lengths * SLACK < spanner.distances(u, v))
        for route in filter(None, routes):
            assert len(set(route.ids)) == len(route.ids)
            assert spanner.expand(spanner.path(route.ids[0], route.ids[-1])).ids == route.ids
        km = sums_over(graph, graph.also["km"], routes)
        assert spanner.distances_between(u, v, along="km").tolist() == km
        assert spanner.table(graph.ids, graph.ids, along="km").ravel().tolist() == km
    assert shortened


def test_a_hop_of_another_spanner_is_expanded_to_a_shortest_walk():
    graph = social(60)
    exact, relaxed = navspan.build(graph), navspan.build(graph, 3)
    for path in filter(None, exact.paths_between(*all_pairs(graph))[::7]):
        assert relaxed.expand(path).length == path.length


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_stretch_saves_edges_and_more_hops_save_more(directed, weighted):
    graph = social(300, directed, weighted)
    exact, relaxed, deep = (navspan.build(graph, *terms) for terms in [(1, 2), (2, 2), (2, 4)])
    assert deep.edge_count < relaxed.edge_count <= 0.8 * exact.edge_count
    assert keeps_promise(relaxed)
    assert keeps_promise(deep)


def test_paths_stay_exact_where_the_stretch_would_save_little():
    graph = social(300)
    spanner = navspan.build(graph, 1.1)
    assert navspan.report(spanner).exact_share == 1
    assert pack(spanner).facts["format"] < 4


def test_the_report_gives_the_share_of_exact_pairs():
    graph = social(100)
    spanner, (u, v) = navspan.build(graph, 3), all_pairs(graph)
    true = true_distances(graph).ravel()
    exact = (spanner.distances(u, v) == true)[(u != v) & np.isfinite(true)]
    assert navspan.report(spanner).exact_share == pytest.approx(exact.mean())


def test_each_component_gets_exact_hubs():
    one, three = (navspan.build(social(300, parts=parts), 3) for parts in (1, 3))
    assert three.edge_count < 1.3 * 3 * one.edge_count


@pytest.mark.parametrize("weighted", [False, True])
def test_the_quick_order_is_nearly_as_good_as_a_contraction(weighted, monkeypatch):
    contracted = navspan.build(social(500, weighted=weighted))
    monkeypatch.setattr(centrality, "_LEAST_VERTICES", 0)
    monkeypatch.setattr("navspan.hubs.labelling.importance_order", None)
    quick = navspan.build(social(500, weighted=weighted))
    assert keeps_promise(quick)
    assert quick.edge_count < 1.1 * contracted.edge_count


@pytest.mark.parametrize("hops", [2, 3, 4])
def test_a_build_does_not_depend_on_earlier_ones(hops):
    used = social(200, weighted=True)
    used.distances(0, 1)
    navspan.build(used, 5)
    fresh = navspan.build(social(200, weighted=True), 2, hops)
    assert same_answers(navspan.build(used, 2, hops), fresh)


@pytest.mark.parametrize("directed", [False, True])
def test_it_is_stored_so_that_older_releases_refuse_it(directed, tmp_path):
    spanner, store = navspan.build(social(60, directed), 3), navspan.open_store(tmp_path)
    store.save("friends", spanner)
    assert pack(spanner).facts["format"] == 4
    pairs = all_pairs(spanner)
    for copy in store.open("friends"), pickle.loads(pickle.dumps(spanner)):
        assert same_answers(copy, spanner)
        along = (each.distances_between(*pairs, along="km") for each in (copy, spanner))
        assert np.array_equal(*along)


def test_deeper_directed_trees_flatten_to_relaxed_stars():
    graph = social(100, directed=True)
    with pytest.warns(navspan.NavspanWarning, match="paths of 2 hops"):
        flat = flattened(navspan.build(graph, 3, 4))
    assert keeps_promise(flat)
    routes = flat.paths_between(*all_pairs(graph), expand=True)
    lengths = [route.length if route else np.inf for route in routes]
    assert lengths == sums_over(graph, graph.edges()[2], routes)


@pytest.mark.parametrize("hops", [2, 4])
def test_an_update_keeps_the_order_of_relaxed_labels(hops, monkeypatch):
    graph = social(300)
    old, (u, v, weight) = navspan.build(graph, 2, hops), graph.edges()
    monkeypatch.setattr("navspan.hubs.labelling.importance_order", None)
    new = navspan.build(Graph(u[:-5], v[:-5], weight[:-5], graph.ids), like=old)
    assert keeps_promise(new)
    assert new.changes(old).kept > 0.9 * old.edge_count


@pytest.fixture
def low_limit(monkeypatch):
    """A limit that the exact labels of `social(300)` exceed."""
    for module in builder, navspan.metrics.graph:
        monkeypatch.setattr(module, "default_max_edges", lambda points: 10 * points)


@pytest.mark.parametrize("directed", [False, True])
def test_a_refusal_names_a_stretch_that_builds(directed, low_limit):
    graph = social(300, directed)
    with pytest.raises(LimitError, match="no small separators") as refusal:
        navspan.build(graph)
    stretch = float(re.search(r"--stretch ([\d.]+)", str(refusal.value))[1])
    for hops in 2, 3, 4:
        assert keeps_promise(navspan.build(graph, stretch, hops))


@pytest.mark.parametrize("directed", [False, True])
def test_true_distances_need_no_exact_labels(directed, monkeypatch):
    monkeypatch.setattr(navspan.metrics.graph, "default_max_edges", lambda points: 0)
    for seed in range(15):
        for count in 14, 40:  # below and above the number of pairs that share a search
            graph = awkward(seed, directed, count)
            found = graph.distances(*all_pairs(graph))
            assert graph._labels is None
            assert np.allclose(found, true_distances(graph).ravel(), rtol=1e-12, atol=0)
