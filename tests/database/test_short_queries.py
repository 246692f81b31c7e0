"""Short texts against the general ones and Python, unknown ids, and routes on trees."""

from itertools import product

import inputs
import neo4j
import numpy as np
import pytest
from definition import SLACK

import navspan
from navspan import InputError, UnknownName
from navspan.cypher import catalogue
from navspan.support.arrays import TEXT

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")


def with_zones_and_aliases():
    graph = inputs.digraph(40, 2)
    graph.zones = np.isin(np.arange(40), [0, 13])
    graph.aliases = np.array([f"a{i}" for i in range(40)], TEXT)
    return graph


#: The metric, the terms and the layout. Those that share a text cost the server no new plan.
KINDS = {
    "loops": (lambda: inputs.metric("zeros", 40, 2), {}, "lists"),
    "loops in the layout graph": (lambda: inputs.metric("zeros", 40, 2), {"hops": 3}, "graph"),
    "relaxed": (lambda: inputs.metric("roads", 40, 2), {"stretch": 2}, "lists"),
    "directed": (lambda: inputs.digraph(40, 2), {"hops": 4}, "graph"),
    "zones and aliases": (with_zones_and_aliases, {}, "lists"),
    "points": (lambda: inputs.points("uniform", 40), {}, "lists"),
    "points at 3 hops": (lambda: inputs.points("uniform", 40), {"hops": 3}, "graph"),
    "relays": (lambda: inputs.pings(40, 2), {"relays": range(9)}, "graph"),
    "faults": (lambda: inputs.pings(40, 2), {"faults": 1}, "graph"),
    "tree": (lambda: inputs.tree("path", 40), {"hops": 4}, "lists"),
}


def test_the_short_text_gives_the_rows_of_the_general_one(database, name):
    """All kinds are saved first, since a save may make Neo4j plan the general texts again."""
    store, ids, spanners = database.store, [0, 13, 26, 39], {}
    for kind, (metric, terms, layout) in KINDS.items():
        spanners[f"{name} {kind}"] = spanner = navspan.build(metric(), **terms)
        store.save(f"{name} {kind}", spanner, layout=layout)

    def lengths(query, **given):
        rows = database.run(store.cypher_text(query, given["name"]), **given)
        assert rows == database.run(catalogue()[query].text, **given), given
        return [row["length"] for row in rows if row["length"] is not None]

    for each, spanner in spanners.items():
        ours = spanner.table(ids, ids).ravel()
        routes = [lengths("route", name=each, source=a, target=b) for a, b in product(ids, ids)]
        table = lengths("table", name=each, sources=ids, targets=ids)
        for found in sum(routes, []), table:
            assert (found <= ours[ours < np.inf] * SLACK).all(), each
            if spanner.stretch == 1:
                assert np.allclose(found, ours[ours < np.inf]), each


def test_an_alias_names_a_point_in_the_short_text(database, name):
    database.store.build(name, with_zones_and_aliases(), layout="lists")
    assert database.store.cypher("route", name=name, source="a5", target=5)[0]["ids"] == ["5"]


def test_the_route_of_a_graph_has_at_most_50_lines(database, name, cli):
    database.store.build(name, inputs.graph("roads", 40), layout="lists")
    printed = cli("cypher", "route", "--show", "--param", f"name={name}", "--store", database.uri)
    assert len(printed.stdout.splitlines()) <= 50
    assert database.run(printed.stdout, name=name, source=0, target=0)[0]["ids"] == ["0"]


def test_the_short_text_outlives_an_update_but_not_another_kind(database, name):
    store, ends = database.store, {"name": name, "source": 0, "target": 1}
    store.build(name, navspan.Graph([0, 1], [1, 2], [1, 2]), layout="lists")
    text = store.cypher_text("route", name)
    store.build(name, navspan.Graph([0, 1], [1, 2], [3, 0]), layout="lists", replace=True)
    assert database.run(text, **ends)[0]["length"] == 3
    store.build(name, navspan.Points([0, 1]), replace=True)
    with pytest.raises(neo4j.exceptions.ClientError, match="of another kind"):
        database.run(text, **ends)


@pytest.mark.parametrize("query", ["distances", "degrees"])
def test_the_short_text_fails_without_its_spanner(database, name, query):
    database.store.build(name, inputs.graph("roads", 40))
    text = database.store.cypher_text(query, name)
    with pytest.raises(neo4j.exceptions.ClientError, match="there is no spanner nobody"):
        database.run(text, name="nobody", pairs=[])


def test_a_query_starts_again_if_another_kind_replaces_its_spanner(database, name, monkeypatch):
    store = database.store
    store.build(name, navspan.Graph([0], [1], [1]), layout="lists")
    ask = store._connection.ask

    def replace_and_ask(text, parameters):
        monkeypatch.undo()
        store.build(name, navspan.Points([0, 7]), layout="lists", replace=True)
        return ask(text, parameters)

    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(store._connection, "ask", replace_and_ask)
        assert store.cypher("route", name=name, source=0, target=1)[0]["length"] == 7


def test_show_falls_back_to_the_general_text(store, cli):
    given = "--param", "name=nobody", "--param", "source=a", "--param", "target=b"
    printed = cli("cypher", "route", "--show", *given, "--store", store.location)
    first = ':param {name: "nobody", source: "a", target: "b"}\n'
    assert printed.stdout == first + catalogue()["route"].text
    assert "general text" in printed.stderr


@pytest.mark.parametrize("metric", [navspan.Graph([0], [1], [2]), navspan.Tree([-1, 0], [0, 2])])
def test_an_unknown_id_gives_null_in_its_own_rows(database, name, metric):
    store, ids = database.store, ["0", "x", None, "1"]
    store.build(name, metric, layout="lists")
    known = {("0", "0"): 0, ("0", "1"): 2, ("1", "0"): 2, ("1", "1"): 0}
    pairs = list(product(ids, repeat=2))
    expected = [{"source": a, "target": b, "length": known.get((a, b))} for a, b in pairs]
    assert store.cypher("distances", name=name, pairs=pairs, unknown="null") == expected
    assert store.cypher("table", name=name, sources=ids, targets=ids, unknown="null") == expected
    nearest = store.cypher("nearest", name=name, source=1, among=ids, k=9, unknown="null")
    assert [row["target"] for row in nearest] == ["1", "0"]
    with pytest.raises(UnknownName):
        store.cypher("distances", name=name, pairs=pairs)
    text = store.cypher_text("nearest", name, unknown="null")
    with pytest.raises(neo4j.exceptions.ClientError, match="no point has the id x"):
        database.run(text, name=name, source="x", among=ids, k=1)


@pytest.mark.parametrize("choice", [{"unknown": "null"}, {"unknown": "skip"}, {"own": True}])
def test_a_choice_that_a_query_lacks_is_refused(tmp_path, choice):
    with pytest.raises(InputError, match="unknown|own"):
        navspan.open_store(tmp_path).cypher_text("path", "x", **choice)


def test_a_route_on_a_forest_has_every_vertex(database, name, layout):
    parent, weight = [-1, 0, 0, 1, 1, 4, -1, 6], [0, 1, 2, 4, 0, 8, 0, 16]
    tree = navspan.Tree(parent, weight, required=[0, 2, 3, 5, 6, 7])
    database.store.build(name, tree, layout=layout, hops=6)
    for (a, b), expected in {
        (5, 2): [("54102", 11)],
        (3, 5): [("3145", 12)],
        (0, 5): [("0145", 9)],
        (7, 6): [("76", 16)],
        (3, 3): [("3", 0)],
        (3, 7): [],
        (3, 1): [],  # a Steiner vertex is no end
    }.items():
        rows = database.store.cypher("route", name=name, source=a, target=b)
        assert [("".join(row["ids"]), row["length"]) for row in rows] == expected


def test_a_route_follows_a_long_path(database, name, layout):
    count = 3001
    tree = navspan.Tree(np.arange(count) - 1, np.ones(count))
    database.store.build(name, tree, layout=layout, hops=8)
    (row,) = database.store.cypher("route", name=name, source=count - 1, target=1)
    assert row == {"ids": [str(i) for i in range(count - 1, 0, -1)], "length": count - 2}
