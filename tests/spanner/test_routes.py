"""Routes and second weights from the index, against the sums along real arcs."""

import dataclasses
import pickle
from itertools import pairwise

import inputs
import numpy as np
import pytest
from definition import keeps_promise, true_distances, weight_table

import navspan
from navspan import Graph, InputError


def with_tolls(graph, seed=0):
    toll = np.random.default_rng(seed).integers(1, 99, len(graph.edges()[0]))
    return Graph(*graph.edges(), graph.ids, directed=graph.directed, also={"toll": toll})


def sums(graph, values, walks):
    table = weight_table(len(graph), *graph.edges()[:2], values, graph.directed)
    return [sum(table[link] for link in pairwise(x.rows)) if x else np.inf for x in walks]


@pytest.mark.parametrize(
    "terms", [{}, {"hops": 3}, {"hops": 6}, {"hops": 4, "stretch": 2}], ids=str
)
@pytest.mark.parametrize("shape", ["roads", "zeros", "digraph"])
def test_every_route_and_its_second_weight(shape, terms, monkeypatch):
    if "stretch" not in terms:
        monkeypatch.setattr(Graph, "_walks", None)  # so no search can be made
    for seed in range(4):
        graph = with_tolls(inputs.metric(shape, 40, seed))
        spanner, (u, v) = navspan.build(graph, **terms), np.divmod(np.arange(1600), 40)
        walks = spanner.paths_between(u, v, expand=True)
        lengths, tolls = (
            sums(graph, graph.edges()[2], walks),
            sums(graph, graph.also["toll"], walks),
        )
        assert np.allclose(lengths, [x.length if x else np.inf for x in walks])
        assert (lengths <= true_distances(graph).ravel() * spanner.stretch * (1 + 1e-9)).all()
        for a, b, walk in zip(u, v, walks, strict=True):
            assert not walk or (walk.ids[0], walk.ids[-1], len({*walk.ids})) == (
                a,
                b,
                walk.hops + 1,
            )
        assert spanner.distances_between(u, v, along="toll").tolist() == tolls
        assert spanner.table(range(40), range(40), along="toll").ravel().tolist() == tolls
        for walk in filter(None, walks[::37] if "stretch" not in terms else ()):
            assert spanner.expand(spanner.path(walk.ids[0], walk.ids[-1])).ids == walk.ids


@pytest.mark.parametrize("shape", ["zeros", "digraph"])
def test_an_expanded_tree_comes_from_the_index(shape, monkeypatch):
    graph = inputs.metric(shape, 60)
    monkeypatch.setattr(Graph, "_walked_links", None)
    tree = navspan.shortest_path_tree(navspan.build(graph), 1).expand()
    true = true_distances(graph, 1)[0]
    found = true_distances(Graph(*tree.edges(), range(60), directed=True), 1)[0]
    assert np.allclose(found, true) and np.isfinite(true).sum() > 10


@pytest.mark.parametrize("hops", [2, 4])
def test_a_table_of_second_weights_that_takes_several_blocks(hops, monkeypatch):
    monkeypatch.setattr("navspan.index.base._BLOCK_CELLS", 100)
    graph = with_tolls(inputs.metric("zeros", 40))
    spanner, (u, v) = navspan.build(graph, hops=hops), np.divmod(np.arange(1600), 40)
    tolls = sums(graph, graph.also["toll"], spanner.paths_between(u, v, expand=True))
    assert spanner.table(range(40), range(40), along="toll").ravel().tolist() == tolls


def test_a_batch_of_routes_that_outgrows_its_buffer():
    line = np.arange(6000)
    spanner = navspan.build(Graph(line[:-1], line[1:], np.ones(5999)))
    u, v = np.random.default_rng(0).integers(6000, size=(2, 600))
    for a, b, walk in zip(u, v, spanner.paths_between(u, v, expand=True), strict=True):
        assert walk.ids == list(range(a, b + 1) if a <= b else range(a, b - 1, -1))


def test_a_route_is_a_path_like_any_other():
    spanner = navspan.build(Graph([0, 1], [1, 2], [1, 1], "abc"))
    for see in pickle.dumps, repr, dataclasses.asdict:
        (route,) = spanner.paths_between("a", "c", expand=True)
        assert see(route) and route == navspan.Path(["a", "b", "c"], 2, [0, 1, 2])
        assert pickle.loads(pickle.dumps(route)) == route and not hasattr(route, "other")


def test_a_hop_that_is_not_connected_has_no_walk():
    with pytest.raises(navspan.NoPath):
        navspan.build(Graph([0], [1], [1], range(3))).expand(navspan.Path([0, 2], 1, [0, 2]))


@pytest.mark.parametrize("hops", [2, 4])
def test_the_nearest_may_be_measured_from_the_facility(hops):
    graph = with_tolls(inputs.digraph(50, 1))
    spanner, true, among = navspan.build(graph, hops=hops), true_distances(graph), [3, 9, 27]
    found = spanner.nearest(range(50), among, direction="from")
    assert np.allclose([x[0][1] if x else np.inf for x in found], true[among].min(axis=0))
    tolls = spanner.nearest(range(50), among, direction="from", along="toll")
    for source, each in enumerate(tolls):
        assert each == [
            (x, spanner.table([x], [source], along="toll")[0, 0]) for x, _ in found[source]
        ]


def test_both_stores_keep_a_second_weight(store, name, cli, tmp_path):
    rows = "a,b,5,9\nb,c,5,8\na,c,11,1\nb,a,6,3\n"
    (tmp_path / "g.csv").write_text(f"from,to,minutes,km\n{rows}")
    (tmp_path / "pairs.csv").write_text("a,c\n")
    at = "--store", store.location
    cli("load", "g.csv", "--also", "km", "--name", name, *at)
    assert store.open(name, verify=True).table(["a"], ["b", "c"], along="km").tolist() == [[9, 17]]
    for words in ["path", "a", "c"], ["paths", "pairs.csv"], ["paths", "pairs.csv", "--expand"]:
        found = cli.json(words[0], name, *words[1:], "--along", "km", *at)
        assert (found if words[0] == "path" else found[0]).items() >= {"along": 17}.items()
    assert ",0.0,9.0,17.0" in cli("table", name, "--along", "km", *at).stdout
    assert "it has 'km'" in cli.error("table", name, "--along", "miles", *at)
    (tmp_path / "g.csv").write_text(f"from,to,minutes,km\n{rows.replace('b,c,5,8', 'b,c,7,8')}")
    cli("load", "g.csv", "--update", "--name", name, *at)
    assert store.open(name).distances_between("a", "c", along="km") == 1


def test_a_second_weight_needs_a_number_for_each_edge():
    with pytest.raises(InputError, match="finite number for each of 2 edges"):
        Graph([0, 1], [1, 2], [1, 1], also={"km": [1, np.nan]})
    with pytest.raises(InputError, match="map names to weights"):
        Graph([0, 1], [1, 2], [1, 1], also=np.ones(2))


def test_an_update_keeps_out_of_zones():
    graph = inputs.digraph(40, 1)
    graph.zones = np.arange(40) < 5
    assert keeps_promise(navspan.build(graph, like=navspan.build(graph)))


@pytest.mark.parametrize("shape", ["roads", "digraph"])
def test_an_update_keeps_the_order_of_hubs_and_stays_exact(shape, monkeypatch):
    graph = inputs.metric(shape, 200, 1)
    old, (u, v, weight) = navspan.build(graph, hops=4), graph.edges()
    monkeypatch.setattr("navspan.hubs.labelling.importance_order", None)
    changed = 60 * weight * np.random.default_rng(0).choice([0, 1, 3], len(u), p=[0.01, 0.97, 0.02])
    new = Graph(199 - u[5:], 199 - v[5:], changed[5:], range(199, -1, -1), directed=graph.directed)
    spanner = navspan.build(new, like=old)
    assert keeps_promise(spanner) and (spanner.hops, spanner.stretch) == (4, 1)


@pytest.mark.parametrize("shape", ["roads", "zeros", "digraph"])
def test_a_sampled_order_on_any_number_of_cores(shape, monkeypatch):
    monkeypatch.setattr("navspan.hubs.contraction._LEAST_SAMPLED", 0)
    monkeypatch.setattr("navspan.hubs.pruning.ONE_CORE", 0)
    built = []
    for threads in "1", "3":
        monkeypatch.setenv("NAVSPAN_THREADS", threads)
        built.append(navspan.build(inputs.metric(shape, 700)))
    assert keeps_promise(built[1]) and all(map(np.array_equal, *(x.edges() for x in built)))


@pytest.mark.parametrize(
    ("name", "weight", "also"),
    [
        ("graphs/ChicagoRegional_net.tntp.gz", "free_flow_time", "length"),
        ("graphs/piedmont.graphml", "length", "length"),
    ],
)
def test_real_routes(data, name, weight, also):
    graph = navspan.load(data(name), weight=weight, also=[also], one_way="keep")
    spanner, rows = (
        navspan.build(graph),
        np.random.default_rng(0).integers(len(graph), size=(2, 30)),
    )
    a, b = ([graph.ids[row] for row in end] for end in rows)
    walks = spanner.paths_between(np.repeat(a, 30).tolist(), b * 30, expand=True)
    links = [zip(*graph.edges()[:2], strict=True) for _ in range(2)]
    tables = true_distances(graph, rows[0])[:, rows[1]], spanner.table(a, b, along=also)
    for link, values, table in zip(
        links, (graph.edges()[2], graph.also[also]), tables, strict=True
    ):
        arcs = dict(zip(link, values, strict=True))
        found = [sum(arcs[x] for x in pairwise(walk.rows)) if walk else np.inf for walk in walks]
        assert np.allclose(found, table.ravel(), rtol=1e-9)
