"""A store gets out of every state that a small heap or a backup can leave it in."""

import shutil

import inputs
import pytest
from databases import connect
from definition import same_answers

import navspan
from navspan import StoreError
from navspan.stores.neo4j import clearing, connection
from navspan.stores.neo4j.connection import check_version

#: What dropping a matrix of 5,000 points has to clear, made on the server since that is quicker.
DEAD_MATRIX = """
UNWIND range($first, $first + 99) AS number
WITH number, [i IN range(1, 5000) | i + 0.5] AS row
CREATE (:NavNode:NavPoint {build: $key, number: number, links: row, distances: row})"""
DEAD_WRITE = "CREATE (:NavWrite {key: $key, build: $key, dead: true, touched: timestamp()})"


def small(seed=0):
    return navspan.build(inputs.points("uniform", 30, seed))


def test_the_heavy_points_of_a_dropped_matrix_are_cleared_on_a_small_heap(database, name):
    database.store.save(name, small())
    for first in range(0, 5000, 100):
        database.run(DEAD_MATRIX, key=name, first=first)
    database.run(DEAD_WRITE, key=name)
    build = database.store.save(name, small(), replace=True)["build"]
    assert database.builds() == {build}


@pytest.fixture
def cramped(monkeypatch):
    """Statements of over `most` records fail as they do on a full heap. The rest really run."""
    real = connection.Transaction.__call__

    def call(run, key, /, **given):
        size = given.get("limit") or len(next(iter(given.get("rows", {0: ()}).values())))
        if size > call.most:
            raise connection.TooLarge("out of memory")
        return real(run, key, **given)

    monkeypatch.setattr(connection.Transaction, "__call__", call)
    return call


def test_a_batch_that_fails_is_cut_down(database, name, cramped):
    cramped.most = 50
    database.store.save(name, small())
    assert same_answers(database.store.open(name, verify=True), small())
    database.store.drop(name)
    assert database.builds() == set()


def test_a_drop_that_cannot_clear_says_so_and_blocks_nothing(database, name, cramped):
    cramped.most = clearing.BATCH
    database.store.save(name, small())
    cramped.most = 0
    with pytest.raises(StoreError, match="not all its records are; drop it again"):
        database.store.drop(name)
    cramped.most = clearing.BATCH
    with pytest.raises(navspan.UnknownName):
        database.store.drop(name)
    assert database.builds() == set()


def test_an_open_store_goes_on_after_a_restore(own_server, tmp_path, monkeypatch, name):
    database, data = connect(own_server.start(), tmp_path, monkeypatch), own_server.home.path
    database.store.save(name, small(1))
    own_server.stop()
    shutil.copytree(data / "neo4j/data", tmp_path / "backup")
    own_server.start(heap="512m")
    database.store.save(name, small(2), replace=True)
    own_server.stop()
    shutil.rmtree(data / "neo4j/data")
    shutil.copytree(tmp_path / "backup", data / "neo4j/data")
    own_server.start(heap="512m")
    assert same_answers(database.store.open(name), small(1))
    database.close(name)


def test_local_copies_go_by_build_and_are_bounded(database, name, tmp_path, monkeypatch):
    def copies():
        return list(tmp_path.glob("cache/spanners/*.navspan"))

    for _ in range(2):
        database.store.save(name, small(), replace=True)
    with navspan.open_store(database.uri.replace("bolt", "neo4j")) as spelt_otherwise:
        spelt_otherwise.open(name)
    (first,) = copies()
    monkeypatch.setenv("NAVSPAN_CACHE_BYTES", str(5 * first.stat().st_size // 2))
    for letter in "abc":
        database.store.save(name + letter, small())
    assert len(copies()) == 2 and first not in copies()


def test_an_equivalent_index_under_another_name_will_do(own_server, tmp_path, monkeypatch, name):
    database = connect(own_server.start(), tmp_path, monkeypatch)
    database.run("CREATE INDEX mine FOR (n:NavNode) ON (n.build, n.number)")
    database.run("CREATE CONSTRAINT also FOR (s:NavSpanner) REQUIRE s.name IS UNIQUE")
    database.store.save(name, small(1))
    assert same_answers(database.store.open(name, verify=True), small(1))
    other = navspan.open_store(database.uri, database="absent")
    with other, pytest.raises(navspan.StoreError, match="absent"):
        other.list()
    database.close(name)


def test_an_old_server_is_named():
    for agent in "Neo4j/5.26.0", "Neo4j/5.27-aura", "Neo4j/2026.08.1":
        check_version(agent, "here")
    with pytest.raises(navspan.StoreError, match=r"is Neo4j/5\.20\.0, and navspan needs"):
        check_version("Neo4j/5.20.0", "here")
