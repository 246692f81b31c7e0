"""A set is kept as a subgraph is, and follows updates. One without change writes nothing."""

import os
import subprocess
import sys

import inputs
import numpy as np
import pytest

import navspan
from navspan import Graph, InputError, NavspanWarning, StoreError, UnknownName
from navspan.stores.sameness import has_same_data

KILLED = """
import os, sys, navspan
from navspan.stores import folder
from navspan.stores.neo4j import writing
location, name, step = sys.argv[1:]
steps = []

def dying(work):
    def run(*given, **more):
        steps.append(work(*given, **more))
        if len(steps) == int(step):
            os._exit(9)
        return steps[-1]
    return run

folder.FolderStore._put = dying(folder.FolderStore._put)
writing.Writer.write = dying(writing.Writer.write)
writing.Writer.publish = dying(writing.Writer.publish)
with navspan.open_store(location) as store:
    store.build(name, navspan.Graph([0, 1], [1, 2], [1, 1], ids="abc"), True, like=store.open(name))
"""


def line(ids, length=1):
    return Graph(range(len(ids) - 1), range(1, len(ids)), [length] * (len(ids) - 1), ids=ids)


@pytest.fixture
def saved(store, name):
    store.build(name, line("abcd"))
    store.save_set(name, "ends", ["d", "a", "d"], direction="from")
    return store


def update(store, name, metric, **terms):
    return store.build(name, metric, True, like=store.open(name), **terms)


def test_a_set_is_listed_and_opened(saved, name):
    [listed] = saved.subgraphs(name)
    assert (listed["kind"], listed["edges"]) == ("set", 0)
    assert listed["parameters"] == {"direction": "from", "members": 2}
    assert saved.open_subgraph(name, "ends").members == ["d", "a"]


def test_what_is_refused(saved, name):
    for given, error, message in [
        ({"set": "ends", "ids": ["a"]}, InputError, "exists"),
        ({"set": "x", "ids": ["z"]}, UnknownName, "no point has the id 'z'"),
        ({"set": "x"}, InputError, "either ids or a label"),
        ({"set": "x", "ids": ["a"], "direction": "up"}, InputError, "direction must be"),
    ]:
        with pytest.raises(error, match=message):
            saved.save_set(name, **given)


def test_a_spanner_of_deep_trees_has_no_sets(tmp_path):
    store = navspan.open_store(tmp_path)
    store.build("deep", inputs.tree("path", 200), hops=4)
    with pytest.raises(InputError, match="--hops 2"):
        store.save_set("deep", "some", [0])
    store.build("flat", inputs.points("uniform", 200))
    store.save_set("flat", "some", [0])
    with pytest.raises(InputError, match="cannot keep the sets 'some'"):
        update(store, "flat", store.open("flat").metric, hops=4, cover="hub")
    assert store.info("flat")["hops"] == 2


def test_an_update_keeps_the_members_that_stay(saved, name):
    saved.save_subgraph(name, "way", saved.open(name).path("a", "c"))
    with pytest.warns(NavspanWarning) as told:
        update(saved, name, line("xcba"))
    assert [str(x.message).rpartition(": ")[2] for x in told] == ["'d'", "'way'"]
    assert saved.open_subgraph(name, "ends").members == ["a"]
    assert saved.subgraphs(name)[0]["parameters"] == {"direction": "from", "members": 1}


def test_a_replacement_is_no_update(saved, name):
    with pytest.warns(NavspanWarning, match="dropped its saved subgraphs: 'ends'"):
        saved.build(name, line("abcd"), replace=True)


@pytest.mark.parametrize(
    ("change", "left"),
    [
        (lambda store, name: store.save_set(name, "more", ["b"]), [["d", "a"], ["b"]]),
        (lambda store, name: store.save_set(name, "ends", ["b", "c"], True), [["b", "c"]]),
        (lambda store, name: store.drop_subgraph(name, "ends"), []),
    ],
    ids=["saved", "replaced", "dropped"],
)
def test_a_change_of_the_sets_during_an_update_stands(saved, name, monkeypatch, change, left):
    write, build = saved._write, saved.info(name)["build"]

    def change_and_write(*given):
        change(saved, name)
        return write(*given)

    monkeypatch.setattr(saved, "_write", change_and_write)
    with pytest.raises(StoreError, match="run the update again"):
        update(saved, name, line("abcd", 2))
    assert saved.info(name)["build"] == build
    assert [saved.open_subgraph(name, x["name"]).members for x in saved.subgraphs(name)] == left


@pytest.mark.slow
def test_a_killed_update_leaves_the_old_or_the_new(saved, name, request):
    is_folder = os.path.isdir(saved.location)
    for step, members in (1 if is_folder else 2, ["d", "a"]), (2 if is_folder else 3, ["a"]):
        line = [sys.executable, "-Wignore", "-c", KILLED, saved.location, name, str(step)]
        assert subprocess.run(line, check=False).returncode == 9
        assert saved.open_subgraph(name, "ends").members == members
        assert len(saved.open(name, verify=True)) == len(members) + 2
    saved._tidy()
    if is_folder:
        assert sum(x.endswith(".subgraph") for x in os.listdir(saved.location)) == 1
    else:
        assert len(request.getfixturevalue("database").builds()) == 1


def test_an_update_without_change_keeps_the_build(saved, name):
    saved.save_subgraph(name, "way", saved.open(name).path("a", "c"))
    before = saved.info(name)
    assert update(saved, name, line("abcd")) == before | {"unchanged": True}
    assert [x["name"] for x in saved.subgraphs(name)] == ["ends", "way"]


@pytest.mark.parametrize(
    ("metric", "terms"),
    [
        (line("abcd", 2), {}),
        (line("abcd"), {"stretch": 2}),
        (line("abcd"), {"seed": 1}),
        (Graph([0, 1, 2], [1, 2, 3], [1, 1, 1], ids="abcd", also={"toll": [0, 1, 0]}), {}),
    ],
    ids=["length", "stretch", "seed", "second weight"],
)
def test_each_change_is_written(tmp_path, metric, terms):
    store = navspan.open_store(tmp_path)
    build = store.build("a", line("abcd"))["build"]
    assert update(store, "a", metric, **terms)["build"] != build


@pytest.mark.filterwarnings("ignore:keeping the old links")
def test_other_relays_are_a_change(tmp_path):
    store, points = navspan.open_store(tmp_path), navspan.Points([0, 1, 2, 3])
    store.build("a", points, cover="greedy", relays=[1])
    assert "unchanged" not in update(store, "a", points, relays=[2])


def test_another_distance_function_is_a_change(tmp_path):
    def items(factor):
        return navspan.Items([0, 1, 5], lambda a, b: factor * abs(np.subtract.outer(a, b)))

    store = navspan.open_store(tmp_path)
    store.build("a", items(1), cover="greedy")
    update(store, "a", items(2))
    assert store.open("a").edges()[2].min() == 2
    assert update(store, "a", items(2))["unchanged"]


def test_a_zone_counts_also_among_rows_in_another_order():
    def zoned(ids, zone):
        graph = line(ids)
        graph._origin = "{}"  # as for data from Neo4j
        vars(graph)["zones"] = np.array([point == zone for point in ids])
        return graph

    assert has_same_data(zoned("abc", "a"), zoned("cba", "a"))
    assert not has_same_data(zoned("abc", "a"), zoned("cba", "c"))


def test_another_layout_is_a_change(database, name):
    database.store.build(name, line("abcd"))
    assert update(database.store, name, line("abcd"), layout="lists")["layout"] == "lists"


def test_the_commands(cli, tmp_path):
    (tmp_path / "net.csv").write_text("id,x,y\na,0,0\nb,1,0\nc,5,5\n")
    (tmp_path / "some.txt").write_text("c\na\n")
    build = cli.json("load", "net.csv")["build"]
    assert cli.json("set", "net", "some", "--from", "some.txt")["parameters"]["members"] == 2
    assert cli.json("set", "net", "some", "b", "--replace")["parameters"]["members"] == 1
    assert "give one of" in cli.error("set", "net", "other")
    assert "needs a Neo4j URI" in cli.error("set", "net", "other", "--label", "Depot")
    assert "No change" in cli("load", "net.csv", "--update").stderr
    assert cli.json("load", "net.csv", "--update", "--hops", 2)["build"] == build
    assert not cli.json("load", "net.csv", "--update", "--stretch", 2)["unchanged"]
