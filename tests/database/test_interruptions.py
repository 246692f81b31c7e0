"""A change that is cut off at any commit leaves the old state or the new one."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import inputs
import psutil
import pytest
import servers
from databases import connect
from definition import same_answers
from relay import Relay

import navspan
from navspan import StoreError
from navspan.stores.neo4j import clearing, connection, writing

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

CLIENT = """
import sys, navspan
uri, name, folder, action, layout = sys.argv[1:]
store, files = navspan.open_store(uri), navspan.open_store(folder)
if action == "replace":
    store.save(name, files.open("new"), replace=True, layout=layout)
elif action == "subgraph":
    store.save_subgraph(name, "way", files.open("old").path(2, 3), replace=True)
else:
    store.drop(name)
"""
LOCK_HOLDERS = "SHOW TRANSACTIONS YIELD activeLockCount AS locks WHERE locks > 5 RETURN locks"


@pytest.fixture(scope="module")
def old():
    return navspan.build(inputs.points("uniform", 50))


@pytest.fixture(scope="module")
def new():
    return navspan.build(inputs.points("uniform", 70))


@pytest.fixture
def client(tmp_path, name, old, new, layout):
    files = navspan.open_store(tmp_path / "files")
    files.save("old", old)
    files.save("new", new)
    return lambda uri, action: subprocess.Popen(
        [sys.executable, "-W", "ignore", "-c", CLIENT, uri, name, files.location, action, layout]
    )


def reset(database, name, old, layout):
    """Being the next write, this also clears whatever was left behind."""
    build = database.store.save(name, old, replace=True, layout=layout)["build"]
    database.store.save_subgraph(name, "way", old.path(0, 1))
    assert database.builds() == {build}


def state(store, name, old, new):
    if name not in store:
        return "dropped"
    opened = store.open(name, verify=True)
    if same_answers(opened, new) and not store.subgraphs(name):
        return "new"
    assert same_answers(opened, old)
    return {0: "old", 2: "new way"}[store.open_subgraph(name, "way").paths()[0].ids[0]]


@pytest.mark.parametrize(
    ("action", "after", "step"),
    [("replace", "new", 3), ("subgraph", "new way", 2), ("drop", "dropped", 2)],
)
def test_kill_9_of_the_client(database, name, old, new, client, action, after, step, layout):
    seen, fatal, code = [], 1, None
    with Relay(database.uri) as relay:
        relay.on_commit = lambda number: process.kill() if number == fatal else None
        while code != 0:
            reset(database, name, old, layout)
            fatal = relay.commits + 2 + (step if layout == "graph" else 1) * len(seen)
            process = client(relay.uri, action)
            assert (code := process.wait()) in (0, -signal.SIGKILL)
            seen.append(state(database.store, name, old, new))
    before = seen.count("old")
    assert 0 < before < len(seen) - 1 and seen[before:] == [after] * (len(seen) - before)


def test_kill_9_of_the_server(mortal_server, tmp_path, monkeypatch, name, old, new, layout):
    monkeypatch.setattr(connection, "_RETRY_SECONDS", 0.1)
    database = connect(mortal_server.start(), tmp_path, monkeypatch)
    reset(database, name, old, layout)
    with Relay(database.uri) as relay:
        navspan.open_store(relay.uri).save(name, new, replace=True, layout=layout)
    seen = []
    for fatal in relay.commits // 3, relay.commits // 2, relay.commits - 1:
        reset(database, name, old, layout)

        def kill(number, fatal=fatal):
            if number == fatal:
                servers.kill(mortal_server)

        with Relay(database.uri, kill) as cut, navspan.open_store(cut.uri) as store:
            try:
                store.save(name, new, replace=True, layout=layout)
                expected = "new"
            except StoreError as error:
                assert "lost Neo4j" in str(error)
                expected = "old"
        assert mortal_server.start(heap="512m").uri == database.uri
        database.reconnect()
        seen.append(state(database.store, name, old, new))
        assert seen[-1] == expected
    reset(database, name, old, layout)
    database.close(name)
    assert set(seen) == {"old", "new"}


@pytest.mark.parametrize("lost", ["request", "answer"])
def test_lost_commits_write_nothing_twice(database, name, old, new, monkeypatch, lost, layout):
    """Every other commit is lost, so each transaction runs twice."""
    monkeypatch.setattr(writing, "BATCH", 400)
    monkeypatch.setattr(clearing, "BATCH", 400)
    monkeypatch.setattr(connection, "_FIRST_RETRY_SECONDS", 0.001)
    reset(database, name, old, layout)
    relay = Relay(database.uri, lambda number: lost if number % 2 else None)
    with relay, navspan.open_store(relay.uri) as store:
        build = store.save(name, new, replace=True, layout=layout)["build"]
        store.save_subgraph(name, "mst", navspan.minimum_spanning_tree(new))
        assert same_answers(database.store.open(name, verify=True), new)
        assert len(database.store.subgraphs(name)) == 1 and database.builds() == {build}
        store.drop_subgraph(name, "mst")
        store.drop(name)
    assert database.builds() == set()


def test_clearing_spares_a_load_that_is_still_running(database, name, old, new, client, layout):
    halfway, go_on = threading.Event(), threading.Event()

    def pause(number):
        if not halfway.is_set() and len(database.builds()) == 2:
            halfway.set()
            go_on.wait()

    reset(database, name, old, layout)
    with Relay(database.uri, pause) as relay:
        process = client(relay.uri, "replace")
        try:
            assert halfway.wait(60) and len(database.builds()) == 2
            assert os.environ["NEO4J_PASSWORD"] not in str(psutil.Process(process.pid).cmdline())
            assert state(database.store, name, old, new) == "old"
            database.store.save(name + "2", old)
            database.store.drop(name + "2")
            database.store.save(name, old, replace=True)
        finally:
            go_on.set()
        assert process.wait() == 0
    assert state(database.store, name, old, new) == "new" and len(database.builds()) == 1


def test_two_concurrent_loads(database, name, old, new, client, layout):
    reset(database, name, old, layout)
    processes = [client(database.uri, "replace") for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert state(database.store, name, old, new) == "new" and len(database.builds()) == 1


def test_a_silent_writer_on_another_machine_is_cleared_after_ten_minutes(database, name, old):
    leave = """
        CREATE (:NavNode {build: $key, number: 0}), (:NavWrite {
          key: $key, build: $key, dead: false, machine: 'far', touched: timestamp() - $idle})"""
    database.run(leave, key=name + "-busy", idle=60_000)
    database.run(leave, key=name + "-dead", idle=660_000)
    build = database.store.save(name, old)["build"]
    assert database.builds() == {build, name + "-busy"}
    database.run("MATCH (n:NavNode|NavWrite {build: $key}) DELETE n", key=name + "-busy")


def test_a_save_that_waits_for_a_drop_still_lands(database, name, old, new, layout):
    """The drop holds the spanner's lock until the save is waiting for it."""
    reset(database, name, old, layout)
    waiting = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
    saves = []

    def hold(number):
        if not saves and database.run(LOCK_HOLDERS):
            saves.append(pool.submit(database.store.save, name, new, replace=True, layout=layout))
            while not database.run(waiting) and not saves[0].done():
                time.sleep(0.02)

    with ThreadPoolExecutor(1) as pool, Relay(database.uri, hold) as relay:
        navspan.open_store(relay.uri).drop(name)
    assert database.builds() == {saves[0].result()["build"]}
    assert state(database.store, name, old, new) == "new"


def test_drop_clears_a_first_save_that_was_killed(database, name, client):
    with Relay(database.uri, lambda _: process.kill() if database.builds() else None) as relay:
        process = client(relay.uri, "replace")
        assert process.wait() == -signal.SIGKILL and database.builds()
    with pytest.raises(navspan.UnknownName):
        database.store.drop(name)
    assert database.builds() == set()


def test_ctrl_c_in_the_middle_of_a_message_stays_ctrl_c(database, name, old, layout):
    class Interrupting(list):
        def __iter__(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        database.store._connection.write(lambda run: run("end_write", key=Interrupting("ab")))
    reset(database, name, old, layout)
