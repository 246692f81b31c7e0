"""An update keeps what it was told before, and replaces only the build that it began from."""

import math
import pickle
import subprocess
import sys

import inputs
import numpy as np
import pytest

import navspan
from navspan import NavspanWarning, Points, StoreError

JOINER = """
import sys, numpy, navspan
location, name, node = sys.argv[1:]
with navspan.open_store(location) as store:
    old = store.open(name)
    print("open", flush=True), sys.stdin.readline()
    for attempt in range(2):
        at = numpy.vstack([old.metric.coordinates, [int(node) / 9, 0.5]])
        try:
            store.build(name, navspan.Points(at, [*old.ids, "new" + node]), True, like=old)
        except navspan.StoreError:
            old = store.open(name)
        else:
            sys.exit(0)
sys.exit(3)
"""


def line(ids):
    return Points([ord(x) ** 2 for x in ids], ids)


def test_of_two_updates_of_one_build_the_later_fails(store, name):
    store.build(name, line("abcd"), cover="greedy")
    first, second = (navspan.build(line(x), like=store.open(name)) for x in ("abcde", "abcdf"))
    store.save(name, first, replace=True)
    with pytest.raises(StoreError, match="was replaced while this update"):
        store.save(name, second, replace=True)
    assert store.open(name).ids == [*"abcde"]
    store.save(name + "2", second)
    store.save(name, third := navspan.build(line("abc"), like=first), replace=True)
    store.drop(name)
    with pytest.raises(StoreError, match="was dropped while"):
        store.build(name, line("ab"), True, like=third)
    assert name not in store


def test_an_update_knows_its_basis_through_copies_and_further_updates(tmp_path):
    store = navspan.open_store(tmp_path / "store")
    store.build("a", line("abcd"), cover="greedy")
    (tmp_path / "link").symlink_to("store")
    store.save("backup", old := navspan.open_store(tmp_path / "link").open("a"))
    late = navspan.build(line("abce"), like=navspan.build(line("abc"), like=old))
    store.build("a", line("abcdx"), True, like=store.open("a"))
    with pytest.raises(StoreError, match="was replaced while"):
        store.save("a", pickle.loads(pickle.dumps(late)), replace=True)
    store.save("a", old, replace=True)  # going back is no update


def test_a_relay_that_stays_away_is_one_again_when_it_returns():
    spanner = navspan.build(Points([0, 1, 4]), cover="greedy")
    spanner = navspan.build(spanner.metric, like=spanner, relays=range(3))
    for ids in [0, 1], [0, 1, 3], [0, 1, 2, 3]:
        spanner = navspan.build(Points(np.square(ids), ids), like=spanner)
    assert spanner.relays == [0, 1, 2]


@pytest.mark.slow
def test_every_update_that_succeeds_is_in_the_end_result(store, name):
    at = np.random.default_rng(0).random((30, 2))
    store.build(name, Points(at, map(str, range(30))), cover="greedy")
    navspan.build(store.open(name).metric, like=store.open(name))  # so that none has to compile
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    line = [sys.executable, "-c", JOINER, store.location, name]
    joiners = [subprocess.Popen([*line, str(i)], **pipes) for i in range(8)]
    assert {each.stdout.readline() for each in joiners} == {b"open\n"}
    for each in joiners:
        each.stdin.close(), each.stdout.close()
    codes = [each.wait() for each in joiners]
    joined = {f"new{i}" for i, code in enumerate(codes) if code == 0}
    assert {*codes} <= {0, 3} and len(joined) > 1 and {*store.open(name).ids[30:]} == joined


def test_named_relays_last_through_any_updates(store, name):
    store.build(name, line("abx"), relays=["a", "b"])
    for ids, relays in ("ab", None), ("abcde", [*"ab"]), ("acd", ["a"]), ("abc", [*"ab"]):
        store.build(name, line(ids), True, like=store.open(name))
        assert store.open(name, verify=True).relays == relays


def test_an_update_keeps_the_seed_and_can_lift_the_cap(cli, tmp_path):
    np.save(tmp_path / "net.npy", inputs.points("uniform", 60).coordinates)
    cli("load", "net.npy", "--seed", 7, "--max-degree", 30)
    assert cli.json("load", "net.npy", "--update").items() >= {"seed": 7, "degree_cap": 30}.items()
    assert "degree_cap" not in cli.json("load", "net.npy", "--update", "--max-degree", "none")
    assert "would overwrite" in cli.error("load", "net.npy", "--update", "--changes", "./net.npy")


def test_an_update_says_when_it_changes_the_cover():
    with pytest.warns(NavspanWarning, match="the hub cover becomes a greedy one"):
        navspan.build(line("abcd"), like=navspan.build(line("abc")))


@pytest.mark.parametrize("hops", [2, 4])
def test_no_degree_passes_any_cap(hops):
    metric, reached = inputs.points("uniform", 70), []
    for cap in range(5, 45):
        try:
            spanner = navspan.build(metric, hops=hops, max_degree=cap)
        except navspan.LimitError:
            assert not reached or cap < reached[0][0] + 3
            continue
        reached.append((cap, np.bincount(np.concatenate(spanner.edges()[:2])).max()))
    assert max(degree - cap for cap, degree in reached) == 0


def test_an_update_keeps_the_classes_of_its_relays():
    at = np.random.default_rng(1).random((1203, 2))
    old = navspan.build(Points(at[3:], range(3, 1203)), 2, 4, 1, "greedy")
    new = navspan.build(Points(at), like=old)
    assert {*old._relay_class} == {0, 1} and np.array_equal(new._relay_class[3:], old._relay_class)


def test_integer_ids_match_their_text():
    old = navspan.build(inputs.points("uniform", 50), cover="greedy", max_degree=30)
    new = navspan.build(Points(old.metric.coordinates, map(str, range(50))), like=old)
    assert new.changes(old) == ([], [], old.edge_count)
    assert "degree_cap" not in navspan.build(new.metric, like=new, max_degree=math.inf).info()
