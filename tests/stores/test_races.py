"""Saves, drops and reads of one name overlap. Every answer is that of one whole build."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import inputs
import numpy as np
import pytest

import navspan
from navspan import StoreError, UnknownName

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")]


def degrees(spanner):
    counts = Counter(np.bincount(np.concatenate(spanner.edges()[:2])).tolist())
    return [{"degree": degree, "points": counts[degree]} for degree in sorted(counts)]


def test_eight_threads_on_one_name(store, name):
    builds = [navspan.build(inputs.points("uniform", 60, seed)) for seed in range(3)]
    trees = [navspan.minimum_spanning_tree(spanner) for spanner in builds]
    layouts = ["graph", "lists"] if "://" in store.location else [None]

    def save():
        which = random.randrange(3)
        store.save(name, builds[which], replace=True, layout=random.choice(layouts))
        try:
            store.save_subgraph(name, "mst", trees[which], replace=True)
        except navspan.InputError as error:
            assert "this spanner" in str(error) or "spanner '" in str(error)
        return True

    def path():
        (row,) = store.cypher("path", name=name, source=3, target=44)
        return any(row["length"] == pytest.approx(each.path(3, 44).length) for each in builds)

    def counts():
        try:
            return store.cypher("degrees", name=name) in map(degrees, builds)
        except navspan.InputError as error:
            return "layout" in str(error) or "no spanner" in str(error)

    actions = [
        save,
        save,
        lambda: store.drop(name) is None,
        lambda: navspan.check(store.open(name, verify=True)).ok,
        lambda: store.open_subgraph(name, "mst").weight in [tree.weight for tree in trees],
        lambda: not any("error" in each for each in [*store.list(), *store.subgraphs(name)]),
    ]
    if "://" in store.location:
        actions += [
            path,
            counts,
            lambda: all(row["ok"] for row in store.cypher("integrity", name=name)),
            lambda: len(store.cypher("subgraph", name=name, subgraph="mst")) >= 59,
        ]
    end = time.monotonic() + (60 if "://" in store.location else 3)

    def work(seed):
        answered, choose = 0, random.Random(seed).choice
        while time.monotonic() < end:
            try:
                assert choose(actions)()
                answered += 1
            except UnknownName as error:
                assert "no spanner" in str(error) or "no subgraph" in str(error)
            except StoreError as error:
                assert "replaced" in str(error) and "dropped" in str(error), error
        return answered

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(work, range(8))) > 8


def test_a_build_that_comes_and_goes_within_a_read_is_not_called_damaged(
    database, name, monkeypatch, layout
):
    store, spanner = database.store, navspan.build(inputs.points("uniform", 30))
    store.save(name, spanner, layout=layout)
    read, waiting = store._connection.read, ["versions", "read_points"]

    def disturbed(key, **parameters):
        """No spanner has the name just as the read begins, and none as it ends."""
        if waiting[:1] != [key]:
            return read(key, **parameters)
        waiting.pop(0)
        store.drop(name)
        rows = read(key, **parameters)
        if waiting:
            store.save(name, spanner, layout=layout)
        return rows

    monkeypatch.setattr(store._connection, "read", disturbed)
    with pytest.raises(UnknownName, match="no spanner"):
        store.open(name, verify=True)
    assert not waiting
