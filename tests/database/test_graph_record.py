"""The graph is the record: plain Cypher reads it, and damage to it is found."""

import logging
import pickle

import inputs
import pytest
from definition import same_answers

import navspan
from navspan import InputError, StoreError
from navspan.server.connection import free_port

OURS = "MATCH (s:NavSpanner {name: $name}) "
POINT = OURS + "MATCH (p:NavPoint {build: s.build, id: '7'}) "


@pytest.fixture
def spanner(database, name):
    built = navspan.build(inputs.points("uniform", 50))
    database.store.save(name, built)
    return built


@pytest.mark.smoke
def test_plain_cypher_reads_the_edges_and_a_saved_tree(database, name):
    spanner = navspan.build(inputs.hostile())
    mst, ids = navspan.minimum_spanning_tree(spanner), spanner.ids
    database.store.save(name, spanner)
    database.store.save_subgraph(name, "mst", mst)
    patterns = {
        spanner: "MATCH (a:NavPoint {build: s.build})-[r:NAV_EDGE]->(b)",
        mst: "MATCH (s)-[:NAV_SAVED]->(g {name: 'mst'}), (a)-[r:NAV_IN {subgraph: g.key}]->(b)",
    }
    for graph, pattern in patterns.items():
        found = database.value(OURS + pattern + "RETURN collect([a.id, b.id, r.weight])", name=name)
        edges = zip(*graph.edges(), strict=True)
        assert sorted(found) == sorted([ids[a], ids[b], weight] for a, b, weight in edges)
    saved = database.value(OURS + "MATCH (s)-->(g) RETURN [g.kind, g.weight]", name=name)
    assert saved == ["mst", mst.weight]


def test_the_driver_does_not_spell_out_a_batch_for_its_log(database, name, caplog):
    spanner = navspan.build(navspan.Points([[0, 0], [3, 4]], ids=["Andover", "Bristol"]))
    with caplog.at_level(logging.DEBUG, "neo4j.io"):
        database.store.save(name, spanner)
    assert "NavPoint" in caplog.text and "Andover" not in caplog.text


def test_places_carry_native_points(database, name):
    places = inputs.points("globe", 9)
    database.store.save(name, navspan.build(places))
    found = database.value(POINT + "RETURN [p.location.latitude, p.location.longitude]", name=name)
    assert found == [places.lat[7], places.lon[7]]


@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (p)-[r:NAV_EDGE]-() WITH r LIMIT 1 DELETE r",
        "MATCH (p)-[r:NAV_EDGE]-() SET r.weight = r.weight / 2",
        "MATCH (p)-[r:NAV_EDGE]-() SET r.weight = 'heavy'",
        "MATCH (p)-[r:NAV_PARENT]->() SET r.tree = 2000000000",
        "MATCH (p)-[r:NAV_PARENT]->(q) CREATE (q)-[:NAV_PARENT {tree: r.tree, weight: 1.0}]->(p)",
        "CREATE (p)-[:NAV_EDGE {weight: 0.0}]->(p)",
        "SET p.id = 'other'",
        "SET p.coordinates = [1.0]",
        "DETACH DELETE p",
        "SET s.stretch = 1.0",
        "SET s.points = 2000000000",
        "REMOVE s.format",
    ],
)
def test_a_damaged_graph_is_named_and_can_be_dropped(database, name, spanner, damage):
    database.run(POINT + damage, name=name)
    database.empty_cache()
    with pytest.raises(StoreError, match=f"'{name}' .* is damaged"):
        database.store.open(name)
    database.store.drop(name)
    assert database.builds() == set()


def test_check_looks_past_the_local_copy(database, name, spanner, cli):
    database.run(OURS + "MATCH (c:NavCall {build: s.build}) DETACH DELETE c", name=name)
    assert "damaged: it has" in cli.error("check", name, "--store", database.uri)
    rows = database.store.cypher("integrity", name=name)
    assert [row["test"] for row in rows if not row["ok"]] == ["nodes", "relationships"]


def test_a_damaged_subgraph_is_named(database, name, spanner):
    database.store.save_subgraph(name, "mst", navspan.minimum_spanning_tree(spanner))
    database.run(POINT + "MATCH (p)-[r:NAV_IN]-() DELETE r", name=name)
    with pytest.raises(StoreError, match="subgraph 'mst' .* is damaged"):
        database.store.open_subgraph(name, "mst")


def test_a_damaged_local_copy_is_named_and_made_again(database, name, spanner, tmp_path):
    (copy,) = tmp_path.glob("cache/spanners/*.navspan")
    copy.write_bytes(copy.read_bytes()[:200] + b"junk" + copy.read_bytes()[204:])
    with pytest.warns(navspan.NavspanWarning, match="local copy .* is damaged"):
        assert same_answers(database.store.open(name), spanner)
    assert b"junk" not in copy.read_bytes()


def test_a_newer_format_is_neither_read_nor_destroyed(database, name, spanner):
    store = database.store
    database.run(OURS + "SET s.format = 99", name=name)
    for action in store.open, store.drop, lambda name: store.save(name, spanner, replace=True):
        with pytest.raises(StoreError, match="format 99.*upgrade navspan"):
            action(name)
    database.run(OURS + "SET s.format = 1", name=name)
    assert same_answers(store.open(name, verify=True), spanner)


def test_an_id_too_long_for_an_index_is_refused(database, name):
    with pytest.raises(InputError, match="over Neo4j's 4000 bytes"):
        database.store.save(name, navspan.build(navspan.Points([0, 1], ["a", "ü" * 2001])))
    assert database.builds() == set()


def test_a_routing_uri_reads_its_own_writes(database, name, spanner):
    with navspan.open_store("neo4j://" + database.uri.partition("://")[2]) as store:
        store.save(name, spanner, replace=True)
        assert same_answers(store.open(name, verify=True), spanner)
        assert store._connection._driver.execute_query_bookmark_manager.get_bookmarks()


def test_failures_to_connect_are_one_line_without_the_password(
    database, neo4j_server, name, spanner, cli, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    address, secret = database.uri.partition("://")[2], neo4j_server.password
    lines = [
        cli.error("info", name, "--store", f"bolt://127.0.0.1:{free_port()}"),
        cli.error("info", name, "--store", f"bolt://neo4j:{secret}@{address}"),
        cli.error("info", name, "--store", f"http://{address}"),
        cli.error("info", name, "--store", f"neo4j+s://{address}"),  # the server has no TLS
    ]
    monkeypatch.setenv("NEO4J_DATABASE", "nothing")
    lines.append(cli.error("info", name, "--store", database.uri))
    monkeypatch.setenv("NEO4J_PASSWORD", secret + "!")
    lines.append(cli.error("drop", name, "--store", database.uri))
    causes = "cannot reach", "credentials", "SCHEME", "cannot reach", "nothing", "refused the pass"
    assert all(cause in line for cause, line in zip(causes, lines, strict=True)), lines
    assert secret not in "".join(lines) + caplog.text
    assert secret.encode() not in pickle.dumps(database.store.open(name))


def test_usa13509_on_a_small_heap(database, name, data):
    spanner = navspan.build(navspan.load(data("points/usa13509.tsp")))
    database.store.save(name, spanner)
    database.empty_cache()
    assert same_answers(database.store.open(name), spanner)
    database.store.drop(name)
    assert database.builds() == set()
