"""The offline importer gives what a normal save gives."""

import json
import subprocess
import sys
from collections import Counter

import inputs
import numpy as np
import pytest
from databases import connect
from servers import CACHE, HEAP, throwaway_home

import navspan

NODES = "MATCH (n:NavNode {build: $build}) RETURN labels(n) AS labels, n {.*, build: 0} AS node"
LINKS = """MATCH (a:NavNode {build: $build})-[r]->(b)
RETURN a.number, type(r), r {.*, subgraph: 0} AS link, b.number"""
FACTS = "MATCH (s:NavSpanner {build: $build}) RETURN s {.*, name: 0, build: 0, seal: 0} AS facts"


DYING = """
import os, sys, navspan.cli, navspan.stores.neo4j.bulk as bulk
def die(connection): {death}
bulk.ensure_schema = die
navspan.cli.main(["db", "import", "line", *sys.argv[1:]])
"""


def awkward(engine):
    ids = ['a "b", c', "two\nlines", " back\\slash\\", "東京;", "007", *map(str, range(10, 205))]
    if engine != "java":
        places = inputs.points("poles", 40)
        return navspan.build(navspan.GeoPoints(places.lat, places.lon, ids[:40]), 2, cover="robust")
    rng = np.random.default_rng(0)
    at = rng.normal(size=(200, 2)) * 10.0 ** rng.integers(-30, 30, (200, 1))
    at[3] = np.nan
    parent = np.arange(200) - rng.integers(1, 3, 200).clip(0, [1, *range(1, 200)])
    tree = navspan.Tree(parent, rng.random(200), ids, np.arange(200) % 7 != 6, coordinates=at)
    return navspan.build(tree, hops=4)


def records(database, name):
    build = database.store.info(name)["build"]
    rows = (row for query in (NODES, LINKS, FACTS) for row in database.run(query, build=build))
    return Counter(
        json.dumps(row | {"labels": sorted(row.get("labels", ()))}, sort_keys=True) for row in rows
    )


def test_an_import_equals_a_save(engine, cli, tmp_path, monkeypatch):
    spanner = awkward(engine)
    with navspan.open_store() as folder, throwaway_home(engine) as server:
        folder.save("bulk", spanner)
        folder.save_subgraph("bulk", "way", spanner.paths([0, 1], [2, 3]))
        monkeypatch.setenv("NAVSPAN_CACHE", str(CACHE))
        monkeypatch.setattr("navspan.stores.neo4j.bulk.LocalCopies.keep", lambda *_: None)
        options = "--home", str(server.home.path), "--engine", engine, "--port", "0", "--heap", HEAP
        cli("db", "import", "bulk", *options)
        database = connect(server.start(), tmp_path, monkeypatch)
        indexes = database.run("SHOW INDEXES YIELD name, type, state ORDER BY name")
        assert [x["type"] for x in indexes].count("LOOKUP") == 2
        assert navspan.check(database.store.open("bulk", verify=True)).ok
        folder.copy("bulk", database.store, "saved")
        assert records(database, "bulk") == records(database, "saved")
        assert database.run("SHOW INDEXES YIELD name, type, state ORDER BY name") == indexes
        assert "has a database already" in cli.error("db", "import", "bulk", *options)
        assert "bulk" in database.store
        database.close("saved")


def test_an_export_overwrites_nothing(cli, tmp_path):
    navspan.open_store().save("line", navspan.build(navspan.Points([0, 1, 3])))
    cli("db", "export", "line", "--out", "files")
    assert "--nodes=NavSpanner=" in (tmp_path / "files" / "import.args").read_text()
    assert "File exists" in cli.error("db", "export", "line", "--out", "files")


@pytest.mark.parametrize("death", ["raise KeyboardInterrupt", "os._exit(9)"])
def test_an_import_that_is_cut_off_leaves_nothing_and_can_be_repeated(
    cli, monkeypatch, death, engine
):
    if (engine == "java") != ("exit" in death):
        pytest.skip("each engine meets one kind of death")
    navspan.open_store().save("line", navspan.build(navspan.Points([0, 1, 3])))
    monkeypatch.setenv("NAVSPAN_CACHE", str(CACHE))
    with throwaway_home(engine) as server:
        options = "--home", str(server.home.path), "--engine", engine, "--port", "0", "--heap", HEAP
        script = DYING.format(death=death)
        assert subprocess.run([sys.executable, "-c", script, *options], umask=0o077).returncode
        if "exit" in death:
            assert "was cut off: run `navspan db import` again" in cli.error(
                "db", "start", *options
            )
            login = cli.json("db", "import", "line", *options)
            assert "line" in navspan.open_store(login["uri"], password=login["password"])
        else:
            assert not server.status().running and not server._engines[engine].has_data()
            assert server.home.log.read_text().count("Started.") == 1
