"""An expanded walk is real: its links exist, add up to its length, and pass no dead point."""

from itertools import pairwise

import inputs
import numpy as np
import pytest
from definition import walks, weight_table

import navspan
from navspan import NavspanWarning, NoPath

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")


def pings(count=30):
    table = np.random.default_rng(0).random((count, count)) ** 2
    return navspan.Matrix(table + table.T)


def is_real(metric, walk):
    links = weight_table(len(metric), *metric.edges())
    length = sum(links[a, b] for a, b in pairwise(walk.rows))
    return len(set(walk.rows)) == len(walk.rows) and walk.length == pytest.approx(length)


@pytest.mark.parametrize("make", [pings, lambda: inputs.graph("roads", 30)], ids=["pings", "roads"])
def test_walks_avoid_the_dead_and_never_loop(make):
    metric = make()
    spanner = navspan.build(metric, 2, hops=4, faults=int(metric.kind == "matrix"))
    u, v, weight = metric.edges()
    for b in range(1, 30):
        walk = spanner.expand(spanner.path(0, b))
        assert is_real(metric, walk) and walk.length <= spanner.path(0, b).length * (1 + 1e-12)
        for dead in walk.rows[1:-1]:
            live = (u != dead) & (v != dead)
            least = walks(30, u[live], v[live], weight[live], 0)[b]
            try:
                around = spanner.expand(spanner.path(0, b, [dead]))
            except NoPath:
                assert metric.kind == "graph"
                continue
            assert is_real(metric, around) and dead not in around.rows
            assert around.length == pytest.approx(least)


def test_a_warning_says_that_only_relays_are_avoided():
    with pytest.warns(NavspanWarning, match="only relays are avoided"):
        navspan.build(pings(), faults=1).path(0, 1, [2])


def test_the_command_goes_round_a_junction_and_saves_what_it_printed(cli, store, name):
    ring = navspan.Graph([0, 1, 2, 3, 4], [1, 2, 3, 4, 0], [1, 1, 5, 5, 5], "abcde")
    store.save(name, navspan.build(ring))
    line = "path", name, "a", "c", "--expand", "--avoid", "b", "--store", store.location
    printed = cli.json(*line, "--save", "way")
    assert (printed["ids"], printed["length"]) == (list("aedc"), 15)
    (saved,) = store.open_subgraph(name, "way").paths()
    assert (saved.ids, saved.length, saved.expanded) == (list("aedc"), 15, True)
    assert "no walk joins" in cli.error(*line, "--avoid", "d")


def test_wonderproxy(data):
    metric = navspan.load(data("matrices/wonderproxy.csv"))
    spanner = navspan.build(metric, faults=1)
    walk = spanner.expand(spanner.path("London", "Sydney", ["Dagupan"]))
    assert "Dagupan" not in walk.ids and is_real(metric, walk)
    plain = navspan.build(metric)
    assert all(is_real(metric, plain.expand(plain.path("Boston", b))) for b in metric.ids)
