"""The advice on a spanner without contracted trees leads to one that has them."""

import re

import inputs
import pytest

import navspan
from navspan import NavspanWarning


def advised_terms(caught):
    """Return the options in a warning as arguments of `build`."""
    options = re.findall(r"--(\w+) (\w+)", str(caught[0].message))
    return {key: int(value) if value.isdecimal() else value for key, value in options}


@pytest.mark.parametrize(
    ("shape", "hops"), [("uniform", 2), ("globe", 3), ("matrix", 2), ("roads", 4), ("path", 2)]
)
def test_following_cyphers_advice_gives_a_contracted_tree(database, name, shape, hops):
    store, metric = database.store, inputs.metric(shape, 60)
    store.build(name, metric, hops=hops)
    with pytest.warns(NavspanWarning, match="Only a deep tree") as caught:
        assert store.cypher("contracted-tree", name=name, call=0) == []
    store.build(name, metric, replace=True, **advised_terms(caught))
    first = store.cypher("recursion-tree", name=name)[0]
    parts = store.cypher("contracted-tree", name=name, call=first["call"])
    assert {part["cut"] for part in parts} == {True, False}


def test_following_the_advice_on_a_single_call_gives_a_recursion(database, name):
    store, metric = database.store, inputs.metric("uniform", 60)
    store.build(name, metric)
    with pytest.warns(NavspanWarning, match="one call") as caught:
        assert len(store.cypher("recursion-tree", name=name)) == 1
    store.build(name, metric, replace=True, **advised_terms(caught))
    assert len(store.cypher("recursion-tree", name=name)) > 1


@pytest.mark.parametrize("shape", ["uniform", "roads", "path"])
def test_following_a_pictures_advice_draws_a_contracted_tree(shape, tmp_path):
    metric, out = inputs.metric(shape, 60), tmp_path / "tree.svg"
    with pytest.warns(NavspanWarning, match="Only a deep tree") as caught:
        navspan.draw(navspan.build(metric), out, contracted="largest")
    navspan.draw(navspan.build(metric, **advised_terms(caught)), out, contracted="largest")
    assert "contracted tree of call" in out.read_text("utf-8")


def test_no_cover_is_advised_that_would_refuse_the_input(tmp_path):
    with pytest.warns(NavspanWarning, match="neither one-way") as caught:
        navspan.draw(navspan.build(inputs.digraph(30)), tmp_path / "tree.svg", contracted=0)
    assert advised_terms(caught) == {}
