"""One-way streets, against scipy's directed Dijkstra on the arcs as they were given."""

import json
from itertools import pairwise
from pathlib import Path

import inputs
import networkx as nx
import numpy as np
import pytest
from definition import keeps_promise, true_distances, walks, weight_table

import navspan
from navspan import Graph, InputError, NoPath

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")


def follows_arcs(metric, walk):
    arcs = metric.to_scipy().tocoo()
    weight = dict(
        zip(zip(arcs.row.tolist(), arcs.col.tolist(), strict=True), arcs.data, strict=True)
    )
    return sum(weight[hop] for hop in pairwise(walk.rows)) == pytest.approx(walk.length)


@pytest.mark.parametrize("count", [1, 2, 7, 40])
def test_all_pairs_of_small_digraphs(count):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        (u, v), weight = rng.integers(count, size=(2, 2 * count)), rng.integers(3, size=2 * count)
        true = np.where(np.eye(count), 0, np.inf)
        np.minimum.at(true, (u, v), weight)
        for k in range(count):
            true = np.minimum(true, true[:, [k]] + true[[k]])
        spanner = navspan.build(Graph(u, v, weight, range(count), directed=True), hops=2 + seed % 3)
        assert keeps_promise(spanner, true) and navspan.check(spanner).ok
        assert np.array_equal(spanner.table(range(count), range(count)), true)
        for b in np.flatnonzero(true[0] < np.inf).tolist():
            walk = spanner.expand(spanner.path(0, b))
            assert walk.length == true[0, b] and follows_arcs(spanner.metric, walk)


@pytest.mark.parametrize(
    "name", ["ChicagoRegional_net.tntp.gz", "piedmont.graphml", "rome99.gr", "south_seattle_car.gr"]
)
def test_real_streets(data, name):
    metric = navspan.load(data(f"graphs/{name}"), one_way="keep")
    spanner, sources = navspan.build(metric), np.random.default_rng(0).choice(len(metric), 150)
    true = true_distances(metric, sources)
    ids = [metric.ids[row] for row in sources]
    np.testing.assert_allclose(spanner.table(ids, metric.ids), true, rtol=1e-9)
    assert (
        navspan.check(spanner, 1_000_000).ok
        and (true != true_distances(navspan.load(data(f"graphs/{name}")), sources)).any()
    )
    for path in filter(None, spanner.paths_between(ids[:8], ids[8:16])):
        walk = spanner.expand(path)
        assert follows_arcs(metric, walk) and walk.length == pytest.approx(path.length)


@pytest.mark.parametrize("seed", range(6))
def test_the_size_is_that_of_the_listed_arcs(seed):
    spanner = navspan.build(inputs.digraph(40, seed))
    u, v, _ = spanner.edges()
    assert spanner.edge_count == len(u)
    assert spanner.info()["max_degree"] == np.bincount(np.concatenate([u, v])).max()


def test_a_shortest_path_tree_leads_away_from_its_root():
    for seed in range(8):
        spanner = navspan.build(inputs.digraph(40, seed))
        tree, true = navspan.shortest_path_tree(spanner, 3), true_distances(spanner.metric, 3)[0]
        for each, graph in (tree, spanner), (tree.expand(), spanner.metric):
            u, v, weight = each.edges()
            assert np.array_equal(weight_table(40, *graph.edges(), True)[u, v], weight)
            assert walks(40, u, v, weight, 3, True) == pytest.approx(true)
            assert len(u) == np.isfinite(true).sum() - 1 and each.stretch == pytest.approx(1)


def test_avoiding_keeps_to_the_arcs():
    ring = navspan.build(Graph([0, 1, 2, 3], [1, 2, 3, 0], [1] * 4, directed=True))
    assert ring.path(3, 2).length == 3
    with pytest.raises(NoPath):
        ring.expand(ring.path(0, 2, avoid=[1]))


@pytest.mark.parametrize(
    "use",
    [
        navspan.minimum_spanning_tree,
        navspan.RoutingScheme,
        navspan.report,
        lambda spanner: navspan.shallow_light_tree(spanner, 0),
        lambda spanner: navspan.sparsify(spanner, [0], [1]),
        lambda spanner: navspan.Tree.from_graph(spanner.metric),
        lambda spanner: navspan.build(spanner.metric, cover="separator"),
    ],
)
def test_what_needs_symmetry_says_so(use):
    with pytest.raises(InputError, match="--one-way keep"):
        use(navspan.build(inputs.digraph(9)))


def test_networkx_and_the_exports_keep_the_direction(tmp_path):
    spanner = navspan.build(Graph.from_networkx(nx.DiGraph([(0, 1), (1, 2)]), directed=True))
    navspan.write_edges(spanner, tmp_path / "out.graphml")
    for graph in spanner.to_networkx(), nx.read_graphml(tmp_path / "out.graphml", node_type=int):
        assert nx.has_path(graph, 0, 2) and not nx.has_path(graph, 2, 0)
    assert navspan.build(Graph.from_networkx(nx.path_graph(2), directed=True)).path(1, 0).hops == 1


def test_an_undirected_file_stays_two_way(cli):
    Path("roads.gml").write_text("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]")
    cli("load", "roads.gml", "--one-way", "keep")
    assert json.loads(cli("path", "roads", 2, 1, "--json").stdout)["length"] == 1


def test_the_cypher_path_follows_the_arcs(database, name):
    spanner = navspan.build(inputs.digraph(14, 1))
    database.store.save(name, spanner)
    for (a, b), true in np.ndenumerate(true_distances(spanner.metric)):
        rows = database.store.cypher("path", name=name, source=a, target=b)
        assert [row["length"] for row in rows] == [pytest.approx(true)] * bool(true < np.inf)
