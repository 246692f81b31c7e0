"""The update of a graph keeps the order of hubs only while that is nearly as good as a new one."""

import numpy as np
import pytest
from definition import keeps_promise

import navspan
from navspan import Graph

SIDE = 30
COUNT = SIDE * SIDE


def streets(directed):
    """The ends and weights of a grid. If it is directed, each way has its own weight."""
    row = np.arange(COUNT).reshape(SIDE, SIDE)
    u = np.append(row[:, :-1], row[:-1])
    v = np.append(row[:, 1:], row[1:])
    if directed:
        u, v = np.append(u, v), np.append(v, u)
    return u, v, np.random.default_rng(0).integers(1, 99, len(u)).astype(float)


def shuffled(u, v, weight):
    other = np.random.default_rng(1).permutation(COUNT)
    return other[u], other[v], weight


def shifted(u, v, weight):
    """One junction is left out, and the later ones move up."""
    gone = COUNT // 5
    kept = (u != gone) & (v != gone)
    return (u - (u > gone))[kept], (v - (v > gone))[kept], weight[kept]


def with_motorways(u, v, weight):
    on_row = (u // SIDE == v // SIDE) & (u // SIDE % 10 == 4)
    on_column = (u % SIDE == v % SIDE) & (u % SIDE % 10 == 4)
    return u, v, np.where(on_row | on_column, weight / 20, weight)


def with_other_weights(u, v, weight):
    return u, v, np.random.default_rng(1).permutation(weight)


@pytest.mark.parametrize("hops", [2, 3, 4])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("change", [shuffled, shifted, with_motorways, with_other_weights])
def test_an_update_is_about_as_small_as_a_fresh_build(change, directed, hops):
    old = navspan.build(Graph(*streets(directed), directed=directed), hops=hops)
    graph = Graph(*change(*streets(directed)), directed=directed)
    assert (
        navspan.build(graph, like=old).edge_count
        < 1.25 * navspan.build(graph, hops=hops).edge_count
    )


@pytest.mark.parametrize("directed", [False, True])
def test_an_ordinary_update_keeps_the_order_of_hubs(directed):
    u, v, weight = streets(directed)
    old = navspan.build(Graph(u, v, weight, directed=directed))
    traffic = np.random.default_rng(1).uniform(1, 1.3, len(u))
    graph = Graph(u, v, weight * traffic, directed=directed)
    fresh, update = navspan.build(graph), navspan.build(graph, like=old)
    top = slice(100)  # whether the last vertices are hubs at all depends on the weights
    assert not np.array_equal(fresh._index.hubs[top], old._index.hubs[top])
    assert np.array_equal(update._index.hubs[top], old._index.hubs[top])


def test_many_small_updates_do_not_add_up():
    (u, v, weight), rng = streets(False), np.random.default_rng(2)
    spanner = navspan.build(Graph(u, v, weight))
    for _ in range(40):
        weight[rng.choice(len(u), 80)] = rng.integers(1, 99, 80)
        spanner = navspan.build(Graph(u, v, weight), like=spanner)
        assert spanner.edge_count < 1.25 * navspan.build(spanner.metric).edge_count


@pytest.mark.parametrize("fresh_first", [False, True])
def test_no_build_depends_on_earlier_builds_of_the_same_object(fresh_first):
    u, v, weight = streets(False)
    old = navspan.build(Graph(u, v, weight))
    weight[:40] += 30
    graph = Graph(u, v, weight)
    for like in (None, old) if fresh_first else (old, None):
        again, new = (navspan.build(x, like=like) for x in (graph, Graph(u, v, weight)))
        assert np.array_equal(again.edges(), new.edges())


@pytest.mark.parametrize("hops", [2, 3, 4])
def test_an_ordinary_update_is_saved_without_seeking_a_new_order(hops, monkeypatch, tmp_path):
    u, v, weight = streets(False)
    store = navspan.open_store(tmp_path)
    store.build("town", Graph(u, v, weight), hops=hops)
    monkeypatch.setattr("navspan.hubs.labelling.importance_order", None)
    traffic = np.random.default_rng(1).uniform(1, 1.3, len(u))
    store.build("town", Graph(u, v, weight * traffic), True, like=store.open("town"))
    assert keeps_promise(store.open("town"))
