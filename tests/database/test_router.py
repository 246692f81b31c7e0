"""Tables and routes in plain Cypher, on both layouts, against Python and the definition."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise, product

import inputs
import neo4j
import numpy as np
import pytest
from definition import SLACK, Promise, keeps_promise, required_rows, same_answers

import navspan
from navspan import InputError, StoreError, Subgraph
from navspan.cypher import catalogue

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
CASES = [
    *((shape, {"hops": hops}) for shape in ("zeros", "digraph") for hops in (2, 3, 6)),
    ("roads", {"hops": 4, "stretch": 1.5}),
    ("roads", {"cover": "separator", "stretch": 1.25}),
    *(("duplicates", {"hops": hops}) for hops in (2, 3)),
    ("pings", {"relays": range(9)}),
    ("pings", {"hops": 5, "faults": 1}),
    ("steiner", {"hops": 4}),
]


def is_as_in_python(spanner):
    """The manual gives Python's lengths on stars, whose paths have 2 hops, and at stretch 1."""
    return (spanner.hops == 2 and spanner.cover in ("hub", "greedy")) or spanner.stretch == 1


@pytest.mark.parametrize(("shape", "terms"), CASES, ids=str)
def test_cypher_gives_pythons_lengths(database, name, shape, terms, layout):
    spanner, store = navspan.build(inputs.metric(shape, 60, 2), **terms), database.store
    assert store.save(name, spanner, layout=layout).get("layout", "graph") == layout
    assert same_answers(store.open(name, verify=True), spanner)
    rows = required_rows(spanner.metric)[::5].tolist()
    pairs, promise = list(product(rows, repeat=2)), Promise(spanner)
    true = promise.true[np.ix_(rows, rows)].ravel()
    table = store.cypher("table", name=name, sources=rows, targets=rows)
    assert table == store.cypher("distances", name=name, pairs=pairs)
    assert [(int(x["source"]), int(x["target"])) for x in table] == pairs
    found = np.array([np.inf if x["length"] is None else x["length"] for x in table])
    ours = spanner.table(rows, rows).ravel()
    assert (found <= ours * SLACK).all() and (
        spanner.metric.measured or (true <= found * SLACK).all()
    )
    if is_as_in_python(spanner):
        assert np.allclose(found, ours)
    nearest = store.cypher("nearest", name=name, source=rows[0], among=rows[1:], k=3)
    assert [x["length"] for x in nearest] == [
        x for x in sorted(found[1 : len(rows)])[:3] if x < np.inf
    ]
    # Each length that is not Python's, and some that are, must be that of a walk of spanner edges
    # within the hops and the stretch.
    asked = np.union1d(np.flatnonzero(~np.isclose(found, ours)), range(0, len(pairs), 13))
    walks = np.full((len(pairs), spanner.hops + 1), -1)
    for i in asked:
        (a, b), length = pairs[i], found[i]
        path = store.cypher("path", name=name, source=a, target=b)
        assert [x["length"] for x in path] == pytest.approx([length] if length < np.inf else [])
        walk = [int(x) for row in path for x in row["ids"]]
        assert len(walk) <= spanner.hops + 1
        walks[i, : len(walk)] = walk
    u, v = np.transpose(pairs)
    promise.covers(u[asked], v[asked], walks[asked], found[asked])


@pytest.mark.parametrize(("shape", "terms"), [*CASES[:6], CASES[8]], ids=str)
def test_a_route_is_a_shortest_walk_without_a_loop(database, name, shape, terms, layout):
    metric = inputs.metric(shape, 60, 2)
    database.store.save(name, spanner := navspan.build(metric, **terms), layout=layout)
    for a, b in product(range(0, 60, 13), repeat=2):
        found = database.run(catalogue()["route"].text, name=name, source=a, target=b)
        assert len(found) == (spanner.distances(a, b)[0] < np.inf)
        for row in found:
            rows = metric.rows(row["ids"])
            assert (rows[0], rows[-1], len({*rows})) == (a, b, len(rows))
            walked = sum(metric._link_weights(*np.array([[x], [y]]))[0] for x, y in pairwise(rows))
            assert walked == pytest.approx(row["length"]) == spanner.distances(a, b)[0]


def test_what_cannot_be_answered_is_said_also_to_a_driver(database, name):
    store, tree = database.store, navspan.build(inputs.tree("path", 300), hops=6)
    store.save(name, tree, layout="lists")
    for query, given, ours, theirs in [
        ("table", {"sources": ["0"], "targets": ["1"]}, "cannot follow", "too many hops"),
        ("degrees", {}, "copy --layout graph", "needs the layout graph"),
        ("path", {"source": "0", "target": "x", "avoid": []}, "the id 'x'", "has the id x"),
        ("path", {"source": 0, "target": 1, "avoid": ["x"]}, "the id 'x'", "has the id x"),
        ("nearest", {"source": 0, "among": ["1"], "k": -1}, "at least 1", "LIMIT|too many hops"),
    ]:
        with pytest.raises(InputError, match=ours):
            store.cypher(query, name=name, **given)
        with pytest.raises(neo4j.exceptions.ClientError, match=theirs):
            database.run(catalogue()[query].text, name=name, **given)


def test_a_graph_whose_index_has_no_routes_is_refused(database, name):
    database.store.build(name, inputs.graph("roads", 60), cover="separator", stretch=1.25)
    with pytest.raises(InputError, match="no routes"):
        database.store.cypher("route", name=name, source=0, target=1)
    with pytest.raises(neo4j.exceptions.ClientError, match="no routes"):
        database.run(catalogue()["route"].text, name=name, source=0, target=1)


def test_a_copy_changes_the_layout_and_keeps_the_subgraphs(database, name, tmp_path):
    graph = inputs.digraph(40, 1)
    graph = navspan.Graph(*graph.edges(), range(40), directed=True, also={"x": graph.edges()[0]})
    store, spanner = database.store, navspan.build(graph)
    assert store.save(name, spanner, layout="lists")["relationships"] == 0
    store.save_subgraph(name, "way", spanner.paths([0, 1], [2, 3]))
    assert store.copy(name, store, name + "2")["layout"] == "lists"
    assert "layout" not in store.copy(name, store, name + "3", layout="graph")
    for each in name + "2", name + "3":
        assert np.array_equal(store.open(each, verify=True).metric.also["x"], graph.also["x"])
        assert store.subgraphs(each) == store.subgraphs(name) != []
    with pytest.raises(InputError, match="--layout needs a Neo4j URI"):
        store.copy(name, navspan.open_store(tmp_path), layout="lists")


@pytest.mark.parametrize(
    ("layout", "hops", "change"),
    [
        ("lists", 2, "p.dists = [x IN p.dists | x + 1]"),
        ("lists", 4, "p.ups = null"),
        ("lists", 2, "p.id = 'other'"),
        ("graph", 2, "p.next = [x IN p.next | 0]"),
    ],
)
def test_damaged_lists_are_found(database, name, layout, hops, change):
    info = database.store.build(name, inputs.graph("roads", 200), layout=layout, hops=hops)
    database.run(f"MATCH (p:NavPoint {{build: $b, id: '7'}}) SET {change}", b=info["build"])
    with pytest.raises(StoreError, match="is damaged"):
        database.store.open(name, verify=True)


def test_a_drivers_query_that_overlaps_a_replace_keeps_its_build(database, name, layout):
    old, new = (navspan.build(inputs.graph("roads", 60, seed)) for seed in (1, 2))
    store, pairs = database.store, [[i, 59 - i] for i in range(60)]
    build = store.save(name, old, layout=layout)["build"]
    with ThreadPoolExecutor(1) as pool, database.driver.session(fetch_size=1) as session:
        rows = session.run(catalogue()["distances"].text, name=name, pairs=pairs)
        rows.peek()
        saving = pool.submit(store.save, name, new, replace=True, layout=layout)
        while store.info(name)["build"] == build and not saving.done():
            time.sleep(0.02)
        wait([saving], 2)
        found = [np.inf if length is None else length for length in rows.value("length")]
        assert np.allclose(found, old.distances(*np.transpose(pairs)))
    assert database.builds() == {saving.result()["build"]}


def test_a_query_that_waits_for_a_lock_keeps_its_build(database, name):
    store, spanner = database.store, navspan.build(navspan.Points(np.arange(10)))
    database.run("UNWIND range(0, 9) AS i CREATE (:$($name) {k: toString(i)})", name=name)
    build = store.save(name, spanner, layout="lists")["build"]
    query = """
        MATCH (s:NavSpanner {name: $name}) WITH s.build AS build MATCH (n:$($name))
        CALL (build, n) { MATCH (p:NavPoint {build: build, id: n.k}) SET n.seen = true RETURN p }
        RETURN p.id"""
    blocked = """
        SHOW TRANSACTIONS YIELD status, parameters
        WHERE status STARTS WITH 'Blocked' AND parameters.name = $name RETURN status"""
    with ThreadPoolExecutor(2) as pool, database.driver.session() as session:
        with session.begin_transaction() as lock:
            lock.run("MATCH (n:$($name) {k: '2'}) SET n.note = 1", name=name).consume()
            reading = pool.submit(database.run, query, name=name)
            while not database.run(blocked, name=name) and not reading.done():
                time.sleep(0.02)
            saving = pool.submit(store.save, name, spanner, True, layout="lists")
            while store.info(name)["build"] == build and not saving.done():
                time.sleep(0.02)
            wait([saving], 2)
        rows = reading.result()
    database.run("MATCH (n:$($name)) DELETE n", name=name)
    assert len(rows) == 10


@pytest.mark.parametrize("terms", [{"hops": 4}, {"hops": 6}, {"hops": 4, "stretch": 1.3}], ids=str)
def test_without_a_layout_a_directed_spanner_is_kept_as_stars(database, name, terms):
    store, spanner = database.store, navspan.build(inputs.digraph(60, 2), **terms)
    with pytest.warns(navspan.NavspanWarning, match=f"lists keeps its {spanner.edge_count:,}"):
        info = store.save(name, spanner)
    kept = store.open(name, verify=True)
    assert (kept.hops, kept.stretch) == (spanner.hops, spanner.stretch)
    assert kept.edge_count == info["edges"] > spanner.edge_count
    assert keeps_promise(kept)
    assert kept._index.most_hops == 2
    # It has every edge of the given spanner, so the results of that one can be saved beside it.
    every = spanner.paths(*np.divmod(np.arange(60 * 60), 60))
    assert store.save_subgraph(name, "all", Subgraph.from_paths(spanner, every))["edges"] > 0


def test_an_update_keeps_the_deeper_trees_that_were_asked_for(database, name):
    store, graph = database.store, inputs.digraph(60, 2)
    store.save(name, navspan.build(graph, hops=4), layout="graph")
    update = navspan.build(graph, like=store.open(name))
    assert store.save(name, update, replace=True)["edges"] == update.edge_count


def test_a_large_save_names_the_other_layout(database, name, monkeypatch, caplog):
    monkeypatch.setattr("navspan.stores.neo4j.store._MANY_RECORDS", 10)
    monkeypatch.setattr(logging.getLogger("navspan"), "propagate", True)
    with caplog.at_level(logging.INFO, "navspan"):
        database.store.build(name, inputs.points("uniform", 20))
    assert "--layout lists" in caplog.text


def test_a_spanner_follows_the_users_data(database, name, cli):
    label, at = name.replace("-", ""), ("--store", database.uri)
    a, b, c = (
        f"(:{label} {{id: {i}, location: point({{latitude: {i}, longitude: 2}})}})"
        for i in (1, 2, 3)
    )
    database.run(f"CREATE {a}-[:R{label} {{km: 2}}]->{b}-[:F{label} {{km: 5}}]->{c}")
    database.run(f"MATCH (:{label})-[r]->() SET r.toll = 1")
    types = "--type", f"R{label}", "--type", f"F{label}", "--also", "toll"
    cli("load", "--name", name, *types, "--weight", "km", "--id", "id", "--layout", "lists", *at)
    assert not database.store.has_changed(first := database.store.open(name))
    database.run(f"MATCH ()-[r:R{label}]->() SET r.toll = 2")
    assert database.store.has_changed(first)
    cli("copy", name, "--to", "folder", *at)
    assert "with --from" in cli.error("load", "--name", name, "--update", "--store", "folder")
    database.run(f"MATCH ()-[r:F{label}]->() SET r.km = 7")
    assert cli.json("load", "--name", name, "--update", *at)["layout"] == "lists"
    assert database.store.cypher("distances", name=name, pairs=[(1, 3)])[0]["length"] == 9
    database.run(f"MATCH ()-[r:F{label}]->() DELETE r")
    assert cli.json("load", "--name", name, "--update", *at)["points"] == 2
    said = cli("load", "--label", label, "--property", "location", "--dry-run", *at).stderr
    assert "latitude from 'location.lat'" in said
    database.run(f"MATCH (n:{label}) DETACH DELETE n")
