"""`nearest-in` and `within` give Python's answers from a saved set."""

from itertools import product

import inputs
import neo4j
import numpy as np
import pytest

import navspan
from navspan import Graph, InputError, NavspanWarning, Points, StoreError, UnknownName
from navspan.cypher import catalogue

NEAREST, WITHIN = catalogue()["nearest-in"].text, catalogue()["within"].text


def grid(**more):
    """Small whole lengths, for ties and zeros, and two vertices apart from the rest."""
    rng, cell = np.random.default_rng(0), np.arange(64).reshape(8, 8)
    u = np.concatenate([cell[:, :-1].ravel(), cell[:-1].ravel(), [64]])
    v = np.concatenate([cell[:, 1:].ravel(), cell[1:].ravel(), [65]])
    if more.get("directed"):
        u, v = np.append(u, v[::2]), np.append(v, u[::2])
    return Graph(u, v, rng.integers(0, 5, len(u)), **more)


def zoned():
    graph = grid(directed=True)
    vars(graph)["zones"] = np.arange(66) % 9 == 0  # as the reader of TNTP files sets them
    return graph


def lattice():
    return Points(np.random.default_rng(0).integers(0, 9, (60, 2)))


CASES = {
    "graph": (grid, {}),
    "four hops": (grid, {"hops": 4}),
    "stretched": (grid, {"stretch": 2}),
    "directed": (lambda: grid(directed=True), {}),
    "zones": (zoned, {}),
    "points": (lattice, {}),
    "places": (lambda: inputs.points("globe", 60), {"stretch": 2}),
    "relays": (lattice, {"relays": range(0, 60, 2), "stretch": 3}),
    "faults": (lattice, {"faults": 1, "cover": "greedy"}),
    "measured": (lambda: inputs.pings(22), {}),
    "items": (lambda: navspan.Items([f"{i * 37:b}" for i in range(40)], "levenshtein"), {}),
}

IN_BOTH = list(product(["directed", "points", "relays"], ["graph", "lists"]))
IN_ONE = [(case, "lists") for case in ("graph", "zones", "stretched", "measured", "items")]
IN_ONE += [(case, "graph") for case in ("four hops", "places", "faults")]


def rows(database, text, name, source, set="some", **given):
    found = database.run(text, name=name, source=source, set=set, **given)
    return [(row["target"], pytest.approx(row["length"], rel=1e-12)) for row in found]


def as_text(answers):
    return [(str(point), length) for point, length in answers]


@pytest.mark.parametrize(("case", "layout"), [*IN_BOTH, *IN_ONE], ids=str)
def test_the_answers_are_pythons(database, name, case, layout):
    make, terms = CASES[case]
    spanner = navspan.build(make(), **terms)
    database.store.save(name, spanner, layout=layout)
    order = np.random.default_rng(1).permutation(len(spanner))[: len(spanner) * 2 // 3]
    members = [spanner.ids[row] for row in order.tolist()]
    for direction in ["to", "from"] if spanner.metric.directed else ["to"]:
        database.store.save_set(name, "some", members + members[:2], True, direction=direction)
        for source in [*spanner.ids[:60:18], spanner.ids[-1]]:
            [every] = spanner.nearest([source], members, None, direction=direction)
            for k in 1, 9, 99:
                assert rows(database, NEAREST, name, source, k=k) == as_text(every[:k])
            # Cypher adds the same two numbers, so a reach of exactly a length takes it in.
            for reach in 0, *(length for _, length in every[10:11]):
                expected = as_text(x for x in every if x[1] <= reach)
                assert rows(database, WITHIN, name, source, reach=reach) == expected
    assert all(row["ok"] for row in database.store.cypher("integrity", name=name))


def test_a_hub_that_may_not_relay_is_only_an_end(database, name):
    make, terms = CASES["relays"]
    spanner = navspan.build(make(), **terms)
    database.store.save(name, spanner, layout="lists")
    database.store.save_set(name, "some", spanner.ids)
    every = spanner.nearest(spanner.ids, spanner.ids, None)
    for source, expected in zip(spanner.ids, every, strict=True):
        assert rows(database, NEAREST, name, source, k=99) == as_text(expected)


@pytest.fixture
def line(database, name):
    database.store.build(name, Graph([0, 1, 2], [1, 2, 3], [1, 2, 4], ids="abcd"), layout="lists")
    database.store.save_set(name, "some", ["d", "a"])
    return database.store


def pages(database):
    query = "MATCH (n:NavNode)-[r:NAV_IN]->() WHERE n.build IN $builds RETURN count(r)"
    return database.value(query, builds=list(database.builds()))


def test_none_are_asked_for_or_there_are_none(database, name, line):
    assert rows(database, NEAREST, name, "b", k=0) == []
    line.save_set(name, "some", [], replace=True)
    assert rows(database, NEAREST, name, "b", k=1) == []
    assert pages(database) == 0
    assert line.open_subgraph(name, "some").members == []


def test_what_is_no_set_is_an_error(database, name, line):
    line.save_subgraph(name, "way", line.open(name).path("a", "c"))
    for wrong in "way", "absent":
        with pytest.raises(neo4j.exceptions.Neo4jError, match=f"has no set {wrong}"):
            rows(database, WITHIN, name, "a", wrong, reach=1)
        with pytest.raises(UnknownName, match="it has 'some'"):
            line.cypher("nearest-in", name=name, source="a", set=wrong)
    with pytest.raises(neo4j.exceptions.Neo4jError, match="no point has the id z"):
        rows(database, NEAREST, name, "z", k=1)
    with pytest.raises(InputError, match="reach must be"):
        line.cypher("within", name=name, source="a", set="some", reach="nan")


def test_a_set_without_pages_is_an_error(database, name, line):
    """That is how navspan 0.3 copies one."""
    database.run("MATCH (:NavSpanner {name: $name})-->(g) REMOVE g.side", name=name)
    with pytest.raises(neo4j.exceptions.Neo4jError, match="save it again"):
        rows(database, NEAREST, name, "a", k=1)


def test_a_set_goes_through_a_folder_into_the_other_layout(database, name, line, tmp_path):
    folder = navspan.open_store(tmp_path / "folder")
    line.copy(name, folder)
    folder.copy(name, line, name + "2", layout="graph")
    assert line.subgraphs(name + "2") == line.subgraphs(name)
    assert rows(database, NEAREST, name + "2", "c", k=2) == [("a", 3), ("d", 4)]


def test_a_dropped_set_leaves_nothing(database, name, line):
    line.drop_subgraph(name, "some")
    assert pages(database) == 0
    assert line.subgraphs(name) == []


def test_the_queries_follow_an_update(database, name, line):
    longer = Graph([0, 1, 2], [1, 2, 3], [9, 2, 4], ids="abcd")
    line.build(name, longer, True, like=line.open(name))
    assert rows(database, NEAREST, name, "c", k=2) == [("d", 4), ("a", 11)]
    assert len(database.builds()) == 1


@pytest.fixture
def town(database, name):
    """A path of four nodes with integer keys, of which 0 is a depot."""
    word = name.replace("-", "_")
    database.run(
        f"CREATE (:{word}:{word}_depot {{key: 0}})-[:{word} {{km: 1}}]->(:{word} {{key: 1}})"
        f"-[:{word} {{km: 2}}]->(:{word} {{key: 2}})-[:{word} {{km: 4}}]->(:{word} {{key: 3}})"
    )
    yield word
    database.run(f"MATCH (n:{word}) DETACH DELETE n")


def test_a_label_is_read_again_at_each_update(database, name, town, cli):
    at = "--store", database.uri
    build = cli.json("load", "--name", name, "--type", town, "--weight", "km", "--id", "key", *at)
    cli("set", name, "some", "--label", f"{town}_depot", *at)
    before = database.store._connection.last_commit()
    assert cli.json("load", "--name", name, "--update", *at)["unchanged"]
    assert database.store._connection.last_commit() == before

    database.run(f"MATCH (n:{town} {{key: 3}}) SET n:{town}_depot")
    assert cli.json("load", "--name", name, "--update", *at)["build"] == build["build"]
    assert rows(database, NEAREST, name, 2, k=9) == [("0", 3), ("3", 4)]

    database.run(f"MATCH (:{town} {{key: 0}})-[r]-() DELETE r")
    database.run(f"MATCH (n:{town} {{key: 1}}) SET n:{town}_depot")
    assert "not points are left out: 0" in cli("load", "--name", name, "--update", *at).stderr
    assert rows(database, NEAREST, name, 2, k=9) == [("1", 2), ("3", 4)]


def test_a_label_needs_nodes_and_their_id(database, name, line, town):
    with pytest.raises(InputError, match="with --id"):
        line.save_set(name, "depots", label=town)
    with pytest.warns(NavspanWarning), pytest.raises(InputError, match="no node with the label"):
        line.save_set(name, "depots", label=town, id="key")


def test_a_refresh_does_not_revive_a_dropped_set(database, name, town, monkeypatch):
    from navspan.stores.neo4j import subgraphs

    store, records_of = database.store, subgraphs.records_of
    store.build(name, store.load_graph(town, "km", "key"))
    store.save_set(name, "some", label=f"{town}_depot")
    database.run(f"MATCH (n:{town}) SET n:{town}_depot")

    def drop_first(*given):
        store.drop_subgraph(name, "some")
        return records_of(*given)

    monkeypatch.setattr(subgraphs, "records_of", drop_first)
    with pytest.raises(StoreError, match="run the update again"):
        store.build(name, store.load_again(old := store.open(name)), True, like=old)
    assert store.subgraphs(name) == []


def test_the_order_of_neo4js_rows_is_no_change(database, name, town):
    store = database.store
    query = f"MATCH (n:{town}) RETURN n.key AS id, n.key * 2 AS x, 0 AS y ORDER BY n.place, id"
    build = store.build(name, store.load_query(query), cover="greedy")["build"]
    database.run(f"MATCH (n:{town}) SET n.place = -n.key")
    old = store.open(name)
    assert list(store.load_again(old).ids) == list(old.ids)[::-1]
    assert store.build(name, store.load_again(old), True, like=old)["build"] == build
