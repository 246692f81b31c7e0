"""Each query of the catalogue, as it stands in its file, against what Python knows."""

import uuid
from collections import Counter
from itertools import combinations

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise

import navspan
from navspan.cypher import catalogue


@pytest.fixture(scope="module")
def spanner():
    return navspan.build(inputs.points("globe", 150))


@pytest.fixture(scope="module")
def saved(neo4j_server, spanner):
    """One spanner for all the tests that only read."""
    login, name = neo4j_server, f"test-{uuid.uuid4().hex}"
    with navspan.open_store(login.uri, username=login.username, password=login.password) as store:
        store.save(name, spanner)
        store.save_subgraph(name, "way", spanner.paths([0, 5], [90, 7]))
        yield name
        store.drop_subgraph(name, "way")
        store.drop(name)


@pytest.fixture
def ask(saved, database):
    return lambda query, **given: database.store.cypher(query, name=saved, **given)


def test_summary(saved, database, spanner):
    (row,) = [row for row in database.store.cypher("summary") if row["name"] == saved]
    assert row.pop("subgraphs") == ["way"] and row.pop("name") == saved
    assert row.items() <= spanner.info().items() and len(row) == 8


def test_degrees_and_top_hubs(ask, spanner):
    degree = np.bincount(np.concatenate(spanner.edges()[:2])).tolist()
    assert {row["degree"]: row["points"] for row in ask("degrees")} == Counter(degree)
    top = ask("top-hubs", limit=3)
    assert [row["degree"] for row in top] == sorted(degree)[:-4:-1]
    assert all(degree[int(row["id"])] == row["degree"] for row in top)


def test_point_edges(ask, spanner):
    found = {int(row["id"]): {"weight": row["weight"]} for row in ask("point-edges", id=7)}
    assert found == dict(spanner.to_networkx()[7])


def test_region(ask, spanner):
    lat, lon, (u, v, _) = spanner.metric.lat, spanner.metric.lon, spanner.edges()
    for west, east, within in (-90, 60, abs(lon + 15) <= 75), (120, -120, abs(lon) >= 120):
        inside = within & (lat >= -20) & (lat <= 70)
        rows = ask("region", west=west, south=-20, east=east, north=70)
        wanted = {(a, b) for a, b in zip(u, v, strict=True) if inside[a] and inside[b]}
        assert {(int(row["source"]), int(row["target"])) for row in rows} == wanted != set()


def test_subgraph(ask, spanner):
    paths = spanner.path(0, 90), spanner.path(5, 7)
    wanted = [
        (str(path.ids[step]), str(path.ids[step + 1]), number, step)
        for number, path in enumerate(paths)
        for step in range(path.hops)
    ]
    rows = ask("subgraph", subgraph="way")
    assert [(row["source"], row["target"], row["path"], row["step"]) for row in rows] == wanted
    assert sum(row["weight"] for row in rows) == pytest.approx(sum(p.length for p in paths))


def test_integrity(ask, spanner):
    rows = {row["test"]: row for row in ask("integrity")}
    assert all(row["ok"] for row in rows.values()) and rows["edges"]["found"] == spanner.edge_count


@pytest.mark.parametrize(
    ("shape", "terms"),
    [
        ("uniform", {"hops": 4}),
        ("uniform", {"cover": "robust", "stretch": 3}),
        ("roads", {"cover": "separator"}),
        ("matrix", {"cover": "ramsey", "stretch": 3}),
    ],
    ids=str,
)
def test_point_trees_and_cover_tree(database, name, shape, terms):
    spanner = navspan.build(inputs.metric(shape, 50), **terms)
    database.store.save(name, spanner)
    cover, forest = spanner._index.cover, spanner._index.cover.forest
    trees = database.store.cypher("point-trees", name=name, id=7)
    assert [row["tree"] for row in trees] == sorted(set(forest.tree[forest.point == 7]))
    assert [row["tree"] for row in trees if row["home"]] == cover.home[7:8].tolist()
    for tree in trees[:5]:
        rows = database.store.cypher("cover-tree", name=name, tree=tree["tree"])
        at = {None: -1} | {row["vertex"]: int(row["id"]) for row in rows}
        own = np.flatnonzero(forest.tree == tree["tree"])
        above = np.where(forest.parent[own] < 0, -1, forest.point[forest.parent[own]])
        found = [(at[row["vertex"]], at[row["parent"]], row["weight"] or 0) for row in rows]
        assert sorted(found) == sorted(
            zip(forest.point[own], above, forest.weight[own], strict=True)
        )
        assert len(rows) == tree["size"] and tree["root"] == str(forest.point[own[above < 0][0]])


def test_walking_the_recursion_and_contracted_trees_of_a_tree_at_4_hops(database, name):
    """From Cypher's rows alone, each call must cut its part of the tree as Algorithm 1 says."""
    import networkx

    tree = inputs.tree("random", 600)
    database.store.save(name, navspan.build(tree, hops=4))
    whole = networkx.relabel_nodes(tree.to_networkx(), str)
    calls = {row["call"]: row for row in database.store.cypher("recursion-tree", name=name)}

    def below(call):
        children = [key for key, row in calls.items() if row["parent"] == call]
        return set(calls[call]["inner"]).union(*map(below, children))

    (top,) = [key for key, row in calls.items() if row["parent"] is None and row["hops"] == 4]
    assert below(top) == set(whole)
    cutting = [key for key, row in calls.items() if row["hops"] == 4 and not row["base"]]
    assert len(cutting) > 5
    for call in cutting:
        cuts = set(calls[call]["inner"])
        (lower,) = [key for key, row in calls.items() if row["cuts_of"] == call]
        assert calls[lower]["hops"] == 2 and below(lower) >= cuts
        parts = database.store.cypher("contracted-tree", name=name, call=call)
        held = {x["part"]: {x["id"]} if x["cut"] else below(x["call"]) for x in parts}
        pieces = networkx.connected_components(whole.subgraph(below(call) - cuts))
        assert sorted(map(sorted, held.values())) == sorted(map(sorted, [*pieces, *zip(cuts)]))
        touching = {
            frozenset((a, b))
            for a, b in combinations(held, 2)
            if any(held[b] & whole[v].keys() for v in held[a])
        }
        assert {frozenset((x["part"], x["parent"])) for x in parts if x["parent"]} == touching


def cypher_paths_hold(database, name, spanner, pairs, avoid=lambda a, b: []):
    query, rows, lengths = catalogue()["path"].text, [], []
    with database.driver.session() as session:
        for a, b in pairs.T.tolist():
            ends = {"source": str(spanner.ids[a]), "target": str(spanner.ids[b])}
            dead = [str(spanner.ids[row]) for row in avoid(a, b)]
            found = session.run(query, name=name, avoid=dead, **ends).single()
            assert found is None or (found["promised"] and not set(dead) & set(found["ids"]))
            stops = spanner.metric.rows(found["ids"]).tolist() if found else []
            rows.append(stops + [-1] * (spanner.hops + 1 - len(stops)))
            lengths.append(found["length"] if found else np.inf)
    worst = Promise(spanner).covers(*pairs, np.array(rows), np.array(lengths))
    return worst <= spanner.stretch * SLACK


@pytest.mark.parametrize("hops", [2, 3, 4])
@pytest.mark.parametrize(
    ("shape", "terms"),
    [
        ("duplicates", {}),
        ("zeros", {}),
        ("forest", {}),
        ("steiner", {}),
        ("roads", {"cover": "separator", "stretch": 1.25}),
        ("matrix", {"cover": "ramsey", "stretch": 3}),
        ("clustered", {"faults": 2}),
        ("uniform", {"cover": "robust", "stretch": 3, "faults": 1}),
    ],
    ids=str,
)
def test_a_path_in_pure_cypher(database, name, shape, terms, hops):
    spanner = navspan.build(inputs.metric(shape, 60), hops=hops, **terms)
    database.store.save(name, spanner)

    def kill_relays(a, b):
        dead = []
        for _ in range(spanner.faults):
            dead += spanner.path(a, b, dead).ids[1:-1][:1]
        return dead

    pairs = np.random.default_rng(0).choice(spanner.metric._required_rows(), (2, 60))
    assert cypher_paths_hold(database, name, spanner, pairs, kill_relays)


def test_the_cypher_path_says_when_it_promises_nothing(ask, spanner, database, saved):
    (far,) = [b for b in range(150) if spanner.path(0, b).hops == 2][:1]
    relay = str(spanner.path(0, far).ids[1])
    (row,) = ask("path", source=0, target=far, avoid=[relay])
    assert relay not in row["ids"] and not row["promised"]
    query = catalogue()["path"].text  # a client may give integers for ids
    assert database.run(query, name=saved, source=0, target=far, avoid=[int(relay)]) == [row]


def test_the_cypher_path_on_1000_pairs_of_airports(database, name, data):
    spanner = navspan.build(navspan.load(data("geo/airports.csv")))
    database.store.save(name, spanner)
    pairs = np.random.default_rng(0).integers(len(spanner), size=(2, 1000))
    assert cypher_paths_hold(database, name, spanner, pairs)


def test_parameters_are_checked(ask, database):
    for query, given, message in [
        ("paths", {}, "no query 'paths'"),
        ("point-edges", {}, "needs the parameter id"),
        ("degrees", {"id": 1}, "no parameter 'id'"),
        ("path", {"source": 0, "target": "far"}, "no point has the id 'far'"),
        ("path", {"source": 0, "target": 1, "avoid": "2,3"}, "no point has the id '2,3'"),
        ("subgraph", {"subgraph": "mst"}, "no subgraph 'mst'"),
        ("top-hubs", {"limit": 10**20}, "limit must be of type integer"),
        ("top-hubs", {"limit": "many"}, "limit must be of type integer"),
    ]:
        with pytest.raises(navspan.NavspanError, match=message):
            ask(query, **given)
    with pytest.raises(navspan.UnknownName, match="no spanner 'nothing'"):
        database.store.cypher("integrity", name="nothing")


def test_the_pictures(ask, spanner):
    hops = ask("show-path", source=0, target=90)
    assert [hops[0]["a"], *(hop["b"] for hop in hops)] == ask("path", source=0, target=90)[0]["ids"]
    nearest = [row["id"] for row in ask("point-edges", id=7)][:5]
    assert [row["b"] for row in ask("show-point", id=7, limit=5)] == nearest
    assert len(ask("show-subgraph", subgraph="way")) == len(ask("subgraph", subgraph="way"))
    assert len(ask("show-tree", limit=999)) == len(ask("cover-tree")) + len(ask("recursion-tree"))


@pytest.mark.parametrize(
    ("query", "given", "reason"),
    [
        ("contracted-tree", {"call": 0}, "3 hops or more"),
        ("cover-tree", {"tree": 9999}, "numbered from 0 to"),
        ("path", {"source": 0, "target": 1, "avoid": [1]}, "an end of the path is avoided"),
        ("region", {"west": 0, "south": 0, "east": 0, "north": 0}, "no edge has both ends"),
    ],
)
def test_no_rows_come_with_a_reason(ask, query, given, reason):
    with pytest.warns(navspan.NavspanWarning, match=reason):
        assert ask(query, **given) == []
