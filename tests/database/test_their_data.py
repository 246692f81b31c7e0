"""The user's own nodes are read, and never changed."""

import pytest
from neo4j.vector import Vector

import navspan
from navspan import InputError
from navspan.stores.neo4j import sources

CITIES = """
CREATE (a:Point:Tree {test: $name, key: '007', x: 0, y: 0,
  at: point({latitude: 10, longitude: 179.99})})
CREATE (b:Point {test: $name, key: '7', at: point({latitude: 10, longitude: -179.99}), x: 3, y: 4})
CREATE (c:Point {test: $name, key: "a`b'", at: point({latitude: 50, longitude: 8}), x: 3, y: 9})
CREATE (d:Point {test: $name, key: 'far', at: point({latitude: 0, longitude: 0}), x: 0, y: 1})
CREATE (a)-[:$($label) {km: 5}]->(b), (b)-[:$($label) {km: 3}]->(a), (b)-[:$($label) {km: 0}]->(c)
WITH [a, b, c, d] AS nodes UNWIND nodes AS n
SET n:$($label), n.vector = [n.x, n.y, 1]"""
SNAPSHOT = """
MATCH (n:Point {test: $name})
RETURN elementId(n) AS element, labels(n), properties(n), [(n)-[r]-() | [type(r), properties(r)]]
ORDER BY element"""


@pytest.fixture
def label(database, name):
    """The label of four nodes, and the type of their relationships. Both must stay untouched."""
    label = f"{name}`) DETACH DELETE n //"
    database.run(CITIES, name=name, label=label)
    before = database.run(SNAPSHOT, name=name)
    yield label
    after = database.run(SNAPSHOT, name=name)
    database.run("MATCH (n:Point {test: $name}) DETACH DELETE n", name=name)
    assert after == before


def test_points_by_label_and_property(database, label):
    places = database.store.load_points(label, ["at"], "key")
    assert navspan.build(places).path("007", "7").length == pytest.approx(2.19, abs=0.01)
    for properties in ["x", "y"], ["vector"]:
        points = database.store.load_points(label, properties, "key")
        assert points.kind == "points" and navspan.build(points).path("007", "7").length == 5


def test_a_graph_by_type_and_weight(database, label):
    roads = navspan.build(database.store.load_graph(label, "km", "key", label))
    assert roads.path("007", "a`b'").length == 3
    with pytest.raises(navspan.NoPath):
        roads.path("007", "far")
    assert navspan.build(database.store.load_graph(label, id="key")).path("007", "a`b'").length == 2


def test_a_graph_of_several_pages_has_each_relationship_once(database, name):
    chain = """
        UNWIND range(0, 2001) AS i CREATE (n:Stop {test: $name, key: i})
        WITH collect(n) AS stops UNWIND range(1, 2001) AS i
        WITH i, stops[i - 1] AS a, stops[i] AS b CREATE (a)-[:$($name) {km: i}]->(b)"""
    database.run(chain, name=name)
    graph = database.store.load_graph(name, "km", "key")
    database.run("MATCH (n:Stop {test: $name}) DETACH DELETE n", name=name)
    found = {
        (km, int(graph.ids[a]) + int(graph.ids[b])) for a, b, km in zip(*graph.edges(), strict=True)
    }
    assert found == {(i, 2 * i - 1) for i in range(1, 2002)}
    assert graph.source.startswith("2,001 Neo4j relationships")


def test_a_label_is_asked_of_both_ends(database, name):
    create = """
        CREATE (a:Stop {test: $name, key: 'a'}), (b:Stop {test: $name, key: 'b'})
        CREATE (c:Farm {test: $name, key: 'c'})
        CREATE (a)-[:$($name)]->(b), (b)-[:$($name)]->(c), (c)-[:$($name)]->(a)"""
    database.run(create, name=name)
    graph = database.store.load_graph(name, id="key", label="Stop")
    database.run("MATCH (n:Stop|Farm {test: $name}) DETACH DELETE n", name=name)
    assert list(graph.ids) == ["a", "b"] and len(graph.edges()[0]) == 1


def test_the_rows_of_a_query(database, name, label):
    query = "MATCH (a {test: $name})-[r]->(b) RETURN a.key AS source, b.key AS target, r.km AS cost"
    with pytest.warns(navspan.NavspanWarning, match="parallel to a lighter one"):
        graph = database.store.load_query(query, {"name": name})
    assert navspan.build(graph).path("007", "a`b'").length == 3


def test_our_points_lead_back_to_their_nodes(database, name, label, cli):
    cli("load", "--label", label, "--property", "at", "--name", name, "--store", database.uri)
    back = """
        MATCH (s:NavSpanner {name: $name}) MATCH (p:NavPoint {build: s.build})
        MATCH (n:Point) WHERE elementId(n) = p.id AND n.at = p.location RETURN count(n)"""
    assert database.value(back, name=name) == 4
    cli("mst", name, "--save", "mst", "--store", database.uri)
    cli("drop", name, "--store", database.uri)
    assert database.builds() == set()


def test_their_graph_into_a_folder(database, label, cli):
    source = "--type", label, "--weight", "km", "--id", "key", "--from", database.uri
    assert cli.json("load", *source, "--name", "roads")["points"] == 3
    assert cli.json("path", "roads", "007", "a`b'", "--expand")["ids"] == ["007", "7", "a`b'"]


def test_bad_sources_are_named(database, name, label):
    store, theirs = database.store, f"MATCH (n:Point {{test: '{name}'}}) "
    for message, action, *arguments in [
        ("no node has the label", store.load_points, name, ["at"]),
        ("has no property 'z'", store.load_points, label, ["x", "z"]),
        ("cannot be an id", store.load_points, label, ["at"], "missing"),
        ("no relationship has the type", store.load_graph, name),
        ("which is no length", store.load_graph, label, "miles"),
        ("may only read", store.load_query, theirs + "SET n.x = 1 RETURN n.x, n.y"),
        ("may only read", store.load_query, theirs + "DETACH DELETE n"),
        ("return its properties", store.load_query, theirs + "RETURN n"),
        ("no rows", store.load_query, theirs + "WHERE false RETURN n.x"),
    ]:
        with pytest.raises(InputError, match=message):
            action(*arguments)
    with pytest.raises(navspan.StoreError, match="answered: Invalid input"):
        store.load_query("MATCH (")


def test_degrees_under_other_names_and_nodes_that_lack_them(database, name):
    make = """
        UNWIND $rows AS row CREATE (n:$($name))
        SET n = row, n.at = point({latitude: row.n, longitude: row.e})"""
    rows = [{"Breite": 0, "Länge": east, "n": 0, "e": east} for east in (0, 90)]
    database.run(make, name=name, rows=[*rows, {"e": 5}])
    for properties, options in (
        (["Breite", "Länge"], {}),
        ([], {"lat": "n", "lon": "e"}),
        (["at"], {}),
    ):
        with pytest.warns(navspan.NavspanWarning, match="skipped 1"):
            places = database.store.load_points(name, properties, skip_bad_rows=True, **options)
        assert places.distances(0, 1) == pytest.approx(10_007.56)
    database.run("MATCH (n:$($name)) DELETE n", name=name)


def test_their_relationships_to_our_points_do_not_go_unsaid(database, name):
    database.store.save(name, navspan.build(navspan.Points([0, 1])))
    attach = """
        MATCH (s:NavSpanner {name: $name}), (p:NavPoint {build: s.build})
        CREATE (p)<-[:NEAR]-(:$($name))"""
    database.run(attach, name=name)
    with pytest.warns(navspan.NavspanWarning, match="2 of type 'NEAR'"):
        database.store.drop(name)
    assert database.value("MATCH (n:$($name)) DELETE n RETURN count(*)", name=name) == 2


def test_their_one_way_streets_with_coordinates_and_a_tree_that_joins_to_them(
    database, name, label, cli
):
    line = "--type", label, "--weight", "km", "--id", "key", "--name", name, "--store", database.uri
    assert "--one-way keep" in cli("load", *line).stderr
    cli("load", *line, "--one-way", "keep", "--property", "at", "--replace")
    roads = database.store.open(name)
    assert (roads.path("007", "7").length, roads.path("7", "007").length) == (5, 3)
    assert roads.metric.snap(lat=49, lon=9) == "a`b'"
    cli("spt", name, "007", "--expand", "--save", "spt", "--store", database.uri)
    joined = """
        MATCH (:NavSpanner {name: $name})-[:NAV_SAVED]->(g), (p)-[r:NAV_IN {subgraph: g.key}]->(q)
        RETURN collect(EXISTS { ({key: p.id})-[{km: r.weight}]->({key: q.id}) })"""
    assert database.value(joined, name=name) == [True, True]


def test_a_label_or_type_is_found_without_a_scan(database, label, monkeypatch):
    connection, asked = database.store._connection, []
    ask = connection.ask
    monkeypatch.setattr(connection, "ask", lambda *given: asked.append(given) or ask(*given))
    database.store.load_graph(label, "km", "key", label)
    with database.driver.session() as session:
        plans = str([session.run(f"EXPLAIN {text}", x).consume().plan for text, x in asked])
    assert len(asked) == 2 and "AllNodesScan" not in plans and "AllRelationshipsScan" not in plans


def test_an_escaped_backtick_stays_text(database):
    with pytest.raises(InputError, match="no node has the label"):
        database.store.load_points("x\\u0060) RETURN 1 AS a, 2 AS b, [3] AS c //", ["x"])


def test_a_vector_is_a_list():
    assert sources._flattened(["v"], [[Vector([1.0, 2.5], "f32")]]) == (["v1", "v2"], [[1, 2.5]])


@pytest.mark.parametrize("source", ["type", "label", "query"])
def test_check_tells_when_the_data_has_changed(database, name, cli, source):
    kind, here = name.replace("-", "_"), ("--store", database.uri)
    database.run(f"CREATE (:{kind} {{k: 1, x: 0}})-[:{kind} {{km: 2}}]->(:{kind} {{k: 2, x: 2}})")
    given = {
        "type": ["--type", kind, "--weight", "km", "--id", "k"],
        "label": ["--label", kind, "--property", "x", "--id", "k"],
        "query": [
            "--query",
            f"MATCH (n:{kind}) RETURN n.k AS id, n.x AS x, 0 AS y ORDER BY rand()",
        ],
    }[source]
    cli("load", "--name", name, *given, *here)
    database.empty_cache()
    assert cli.json("check", name, *here)["data_changed"] is False
    join = f"""MATCH (s:NavSpanner {{name: $name}}) MATCH (p:NavPoint {{build: s.build}})
        MATCH (c:{kind} {{k: toInteger(p.id)}}) RETURN count(c)"""
    assert database.value(join, name=name) == 2
    database.run(f"MATCH ()-[r:{kind}]->(b) SET r.km = 3, b.x = 3")
    assert database.store.has_changed(database.store.open(name))
    assert "STALE" in cli("check", name, *here, code=1).stdout
    database.run(f"MATCH (n:{kind}) DETACH DELETE n")
    assert database.store.has_changed(database.store.open(name))
