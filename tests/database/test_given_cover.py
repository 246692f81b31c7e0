"""A cover of the user's own in Neo4j: its records, and the promise of the Cypher queries."""

import inputs
import numpy as np
import pytest
from definition import Promise, same_answers
from own_trees import random_cover

import navspan


@pytest.mark.parametrize(("shape", "hops"), [("steiner", 2), ("sparse", 4), ("matrix", 5)])
def test_it_reopens_from_its_records(database, name, layout, shape, hops):
    metric = inputs.metric(shape, 40, seed=3)
    spanner = navspan.build(metric, hops=hops, cover=random_cover(metric))
    database.store.save(name, spanner, layout=layout)
    database.empty_cache()
    assert same_answers(database.store.open(name, verify=True), spanner)


@pytest.mark.parametrize("hops", [2, 3, 4])
def test_cypher_does_as_well_as_the_index(database, name, layout, hops):
    metric = inputs.metric("uniform", 30)
    spanner = navspan.build(metric, hops=hops, cover=random_cover(metric))
    database.store.save(name, spanner, layout=layout)
    cells = database.store.cypher("table", name=name, sources=metric.ids, targets=metric.ids)
    lengths = np.array([cell["length"] for cell in cells], float)
    assert (lengths <= spanner.table(metric.ids, metric.ids).ravel() * (1 + 1e-9)).all()

    [found] = database.store.cypher("path", name=name, source=0, target=1)
    assert found["promised"]
    rows = np.full((1, hops + 1), -1)
    rows[0, : len(found["ids"])] = metric.rows(found["ids"])
    Promise(spanner).covers(np.array([0]), np.array([1]), rows, np.array([found["length"]]))


def test_it_has_a_recursion_and_contracted_trees(database, name):
    store, metric = database.store, inputs.metric("uniform", 60)
    store.build(name, metric, hops=4, cover=random_cover(metric))
    calls = store.cypher("recursion-tree", name=name, tree=0)
    assert len(calls) > 1
    parts = store.cypher("contracted-tree", name=name, call=calls[0]["call"])
    assert {part["cut"] for part in parts} == {True, False}
    assert all(row["ok"] for row in store.cypher("integrity", name=name))
