"""The user's data is read as one state, with little of the server's memory."""

import threading
from contextlib import suppress

import pytest
from scipy.sparse.csgraph import connected_components

from navspan import InputError, NavspanWarning, StoreError
from navspan.stores.neo4j import fetching

CHAIN = """
    UNWIND range(0, $size) AS i CREATE (n:KIND {k: i, x: i}) WITH collect(n) AS stops
    UNWIND range(1, $size) AS i WITH stops[i - 1] AS a, stops[i] AS b
    CREATE (a)-[:KIND {km: 2, name: 'road'}]->(b)"""
SPLIT = """
    MATCH (a:KIND {k: $k})-[r]->(b) DELETE r
    CREATE (a)-[:KIND {km: 1}]->(:KIND {k: -1 - $k, x: 0})-[:KIND {km: 1}]->(b)"""
GROW = "MATCH (n:KIND {k: 0})-[r]->() SET n.x = n.x - 1, r.km = r.km + 1"
ELSEWHERE = "MATCH (n:KIND {k: 0})-[r]->() SET n.note = rand(), r.name = rand()"
ROWS = "MATCH (a:KIND)-[r]->(b) RETURN a.k AS source, b.k AS target, r.km AS km"
FETCHES = {
    "nodes": lambda connection, kind: fetching.fetch_nodes(connection, kind, "k", ["x"]),
    "network": lambda connection, kind: fetching.fetch_network(
        connection, [kind], None, "k", [], "km"
    ),
    "rows": lambda connection, kind: fetching.fetch_rows(
        connection, ROWS.replace("KIND", kind), {}
    ),
}


class Roads:
    """A chain of nodes, whose label is also the type of its relationships."""

    def __init__(self, database, name, monkeypatch):
        self.database, self.connection = database, database.store._connection
        self.kind, self.asked, self._monkeypatch = name.replace("-", "_"), [], monkeypatch

    def run(self, text, **parameters):
        return self.database.run(text.replace("KIND", self.kind), **parameters)

    def write_after_reads(self, text, times):
        """Commit a change after each of the first reads, before the fetch can end."""
        ask = self.connection.ask

        def ask_and_write(*given):
            table = ask(*given)
            self.asked.append(given)
            if len(self.asked) <= times:
                self.run(text)
            return table

        self._monkeypatch.setattr(self.connection, "ask", ask_and_write)


@pytest.fixture
def roads(database, name, monkeypatch):
    made = Roads(database, name, monkeypatch)
    made.run(CHAIN, size=3)
    yield made
    made.run("MATCH (n:KIND) DETACH DELETE n")


@pytest.mark.parametrize("fetch", FETCHES.values(), ids=FETCHES)
class TestEachFetch:
    def test_data_that_changed_is_read_again(self, roads, fetch):
        before = fetch(roads.connection, roads.kind)
        roads.write_after_reads(GROW, 2)
        found = fetch(roads.connection, roads.kind)
        assert found != before
        assert found == fetch(roads.connection, roads.kind)

    def test_data_that_keeps_changing_is_an_error(self, roads, fetch):
        roads.write_after_reads(GROW, 99)
        with pytest.raises(StoreError, match="changed while"):
            fetch(roads.connection, roads.kind)

    def test_other_writes_cost_one_more_read(self, roads, fetch):
        roads.run("MATCH (n:KIND {k: 1})-[r]->() SET n.x = 0.0 / 0, r.km = 0.0 / 0")
        roads.write_after_reads(ELSEWHERE, 99)
        fetch(roads.connection, roads.kind)
        assert len(roads.asked) == 2


def test_only_a_commit_moves_the_last_commit(roads):
    before = roads.connection.last_commit()
    roads.run(GROW)
    assert roads.connection.last_commit() != before
    # Another test may share the server, and commit between two looks.
    looks = [roads.connection.last_commit() for _ in range(20)]
    assert len(set(looks)) < len(looks)


def test_nodes_and_relationships_are_of_the_same_state(roads):
    roads.write_after_reads("MATCH (n:KIND {k: 3}) DETACH DELETE n", 1)
    network = fetching.fetch_network(roads.connection, [roads.kind], roads.kind, "k", [], "km")
    assert sorted(node.id for node in network.nodes) == [0, 1, 2]


def test_a_chain_whose_roads_are_being_split_is_never_read_in_pieces(roads):
    roads.run("MATCH (n:KIND) DETACH DELETE n")
    roads.run(CHAIN, size=3000)

    def split():
        for k in range(2990, 0, -50):
            roads.run(SPLIT, k=k)

    writer, graphs = threading.Thread(target=split), []
    writer.start()
    while writer.is_alive() or not graphs:
        with suppress(StoreError):
            graphs.append(roads.database.store.load_graph(roads.kind, "km", "k"))
    assert {connected_components(x.to_scipy(), directed=False)[0] for x in graphs} == {1}
    assert {x.edges()[2].sum() for x in graphs} == {6000}


@pytest.mark.parametrize(
    "query",
    [
        "CALL db.labels() YIELD label RETURN label",
        "RETURN COLLECT { CALL db.labels() YIELD label RETURN label } AS labels",
        "MATCH (n:KIND) WHERE rand() < 0.5 RETURN n.k",
        "MATCH (n:KIND) RETURN n.k, datetime().epochMillis",
    ],
)
def test_a_query_that_cannot_be_repeated_runs_once(roads, query):
    roads.write_after_reads(ELSEWHERE, 99)
    with pytest.warns(NavspanWarning, match="changed while"):
        fetching.fetch_rows(roads.connection, query.replace("KIND", roads.kind), {})
    assert len(roads.asked) == 1


def test_a_query_that_writes_never_runs(roads):
    with pytest.raises(InputError, match="may only read"):
        fetching.fetch_rows(roads.connection, GROW.replace("KIND", roads.kind), {})
    assert roads.run("MATCH (n:KIND {k: 0}) RETURN n.x AS x") == [{"x": 0}]


def test_the_server_holds_no_more_for_a_larger_graph(roads):
    roads.write_after_reads("", 0)
    fetching.fetch_network(roads.connection, [roads.kind], roads.kind, "k", ["x"], "km")

    def most_bytes():
        with roads.database.driver.session() as session:
            runs = [session.run(f"PROFILE {text}", x).to_eager_result() for text, x in roads.asked]
        return max(run.summary.profile["args"]["GlobalMemory"] for run in runs)

    small = most_bytes()
    hub = "MATCH (a:KIND {k: 0}) UNWIND range(4, 5000) AS i CREATE (a)-[:KIND]->(:KIND {k: i})"
    roads.run(hub)
    assert most_bytes() < small + 5000


def test_nodes_come_in_the_order_that_cypher_gives_their_ids(roads):
    roads.run("UNWIND ['b', 10, 'B', '10', -1, 'é', '😀', '\\uFFFD'] AS k CREATE (:KIND {k: k})")
    expected = [row["k"] for row in roads.run("MATCH (n:KIND) RETURN n.k AS k ORDER BY k")]
    nodes = fetching.fetch_nodes(roads.connection, roads.kind, "k", [])
    assert [node.id for node in nodes] == expected


def test_a_relationship_brings_the_wanted_properties_as_they_are(roads):
    roads.run("MATCH (:KIND {k: 0})-[r]->() SET r.km = '2.5', r.OneWay = [true], r.kms = 1")
    found = fetching.fetch_network(roads.connection, [roads.kind], None, "k", [], "(?i)km|oneway")
    properties = {link.tail.id: link.properties for link in found.relationships}
    assert properties == {0: {"km": "2.5", "OneWay": [True]}, 1: {"km": 2}, 2: {"km": 2}}
