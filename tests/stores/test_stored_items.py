"""Items in both stores, in both layouts and in pickles."""

import pickle

import numpy as np
import pytest
from definition import same_answers
from scipy.spatial.distance import cdist

import navspan
from navspan import InputError, Items, build, check

VECTORS = np.random.default_rng(0).normal(size=(30, 5))
TEXTS = ["", "nan", "null", "007", 'it\'s "so"', "two\nlines", "é", "é", *map(str, range(95, 110))]


@pytest.fixture(params=["pickle", "folder", "graph", "lists"])
def reopened(request, tmp_path):
    """A function that stores a spanner in one of the four ways, and reads it back."""
    if request.param == "pickle":
        return lambda spanner: pickle.loads(pickle.dumps(spanner))
    store, name, layout = navspan.open_store(tmp_path), "items", None
    if request.param != "folder":
        store, name = request.getfixturevalue("database").store, request.getfixturevalue("name")
        layout = request.param

    def through_store(spanner):
        assert store.save(name, spanner, replace=True, layout=layout)["format"] == 4
        return store.open(name, verify=True)

    return through_store


def test_a_named_distance_reopens_whole(reopened):
    for items, hops in (Items(TEXTS, "levenshtein"), 2), (Items(VECTORS, "seuclidean"), 3):
        spanner = build(items, 1.5, hops)
        assert same_answers(reopened(spanner), spanner)


@pytest.mark.parametrize("terms", [{}, {"hops": 4}, {"cover": "ramsey"}], ids=str)
def test_a_function_is_not_stored_and_can_be_given_again(reopened, terms):
    items = Items(VECTORS, lambda some, others: cdist(some, others))
    spanner, ids = build(items, **terms), range(30)
    opened = reopened(spanner)
    assert opened.path(0, 7) == spanner.path(0, 7)
    assert np.array_equal(opened.table(ids, ids), spanner.table(ids, ids))
    assert opened.nearest([0], ids, k=3) == spanner.nearest([0], ids, k=3)
    assert same_answers(reopened(opened.with_items(items)).with_items(items), spanner)
    for needs_it in check, navspan.minimum_spanning_tree, navspan.report:
        with pytest.raises(InputError, match="never stored: give it again .*with_items"):
            needs_it(opened)


def test_another_distance_is_not_taken_for_the_old_one():
    spanner = build(Items(VECTORS, cdist))
    with pytest.raises(InputError, match="not the spanner's distance"):
        spanner.with_items(Items(VECTORS[::-1], cdist))
    with pytest.raises(InputError, match="spanner's ids"):
        spanner.with_items(Items(VECTORS[1:], cdist))


def test_pickled_items_keep_a_name_and_drop_a_function():
    assert pickle.loads(pickle.dumps(Items(TEXTS, "indel"))).distances(1, 2) == 5
    with pytest.raises(InputError, match="never stored"):
        pickle.loads(pickle.dumps(Items(VECTORS, cdist))).distances(0, 1)


@pytest.mark.parametrize(("key", "distance"), [("word", "levenshtein"), ("vector", "cosine")])
def test_a_property_of_their_nodes(database, name, cli, monkeypatch, key, distance):
    monkeypatch.setenv("NEO4J_URI", database.uri)
    create = "UNWIND $words AS w CREATE (:Entry {word: w, vector: [size(w), 1.0]})"
    database.run(create, words=["007", "nan", "null"])
    try:
        origin = "--label", "Entry", "--id", "word", "--property", key
        cli("load", *origin, "--distance", distance, "--name", name, "--stretch", "1")
        assert not database.store.has_changed(database.store.open(name))
        database.run(create, words=["banana"])
        assert database.store.has_changed(database.store.open(name))
        cli("load", "--name", name, "--update")
        cli("load", *origin, "--name", name, "--update")
        (row,) = database.store.cypher("distances", name=name, pairs=[("nan", "banana")])
        wanted = 3 if key == "word" else cdist([[3, 1]], [[6, 1]], "cosine")[0, 0]
        assert 0 < row["length"] <= wanted * (1 + 1e-9)
        assert database.store.info(name)["distance"] == distance
    finally:
        database.run("MATCH (n:Entry) DELETE n")
