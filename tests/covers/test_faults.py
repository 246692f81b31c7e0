"""Theorem 4.2: the promise holds with any f points avoided."""

from itertools import combinations

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise

import navspan
from navspan import InputError, NavspanWarning, NoPath
from navspan.covers.greedy import cover as greedy

SHAPES = ["clustered", "duplicates", "collinear", "grid", "antimeridian", "poles", "matrix"]


@pytest.mark.parametrize(
    ("cover", "hops"), [("hub", 2), ("hub", 4), ("robust", 2), ("robust", 3), ("robust", 4)]
)
@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.slow
def test_every_fault_set_and_every_pair(name, cover, hops):
    for count, stretch in (3, 1.25), (14, 1), (26, 1.5), (26, 6):
        for faults in 1, 2:
            metric = inputs.metric(name, count, faults)
            promise = Promise(navspan.build(metric, stretch, hops, faults, cover))
            for size in range(faults + 1):
                for dead in combinations(range(count), size):
                    assert promise.holds(dead) <= stretch * SLACK


@pytest.mark.filterwarnings("ignore:.*triangle")
@pytest.mark.parametrize(
    ("name", "terms", "most"),
    [
        ("points/usa13509.tsp", {"faults": 1}, 70),
        ("points/usa13509.tsp", {"faults": 2}, 97),
        ("geo/airports.csv", {"faults": 3}, 120),
        ("matrices/wonderproxy.csv", {"faults": 2}, 108),
        ("points/pr1002.tsp", {"faults": 2, "cover": "robust", "stretch": 2, "hops": 3}, 500),
    ],
)
def test_killing_each_relay_as_it_is_used(data, name, terms, most):
    spanner = navspan.build(navspan.load(data(name)), **terms)
    assert spanner.edge_count <= most * len(spanner)
    edges, ids = spanner.to_scipy(), spanner.ids
    for a, b in np.random.default_rng(0).integers(len(spanner), size=(500, 2)):
        dead, bound = [], spanner.stretch * SLACK * spanner.metric.distances(a, b)[0]
        for _ in range(spanner.faults + 1):
            path = spanner.path(ids[a], ids[b], dead)
            assert path.hops <= spanner.hops and path.length <= bound
            assert not set(dead) & set(path.ids)
            legs = (edges[x, y] for x, y in zip(path.rows, path.rows[1:], strict=False))
            assert sum(legs) == pytest.approx(path.length)
            dead += path.ids[1:-1][:1]


@pytest.mark.parametrize("cover", ["hub", "robust"])
def test_beyond_f_a_path_avoids_them_all_but_carries_no_promise(cover):
    spanner = navspan.build(inputs.points("uniform", 60), 3, faults=1, cover=cover)
    with pytest.warns(NavspanWarning, match="no longer promised"):
        rows, length = spanner.paths(*np.divmod(np.arange(900), 30), avoid=range(30, 60))
    assert rows.max() < 30 and np.isinf(length).any() and np.isfinite(length).any()
    with pytest.warns(NavspanWarning), pytest.raises(NoPath, match="round the avoided points"):
        spanner.path(*divmod(length.argmax(), 30), avoid=range(30, 60))


def test_an_end_cannot_be_avoided():
    spanner = navspan.build(navspan.Points([0, 1, 2], ids=["ab", "cd", "ef"]), faults=1)
    assert spanner.path("ab", "ef", avoid="cd").ids == ["ab", "ef"]
    with pytest.raises(InputError, match="cannot avoid 'ef': it is an end"):
        spanner.path("ab", "ef", avoid=["ef"])


@pytest.mark.parametrize("clumps", [1, 3])
@pytest.mark.parametrize("joining", [0, 2])
def test_an_update_of_coincident_points_designs_few_links(clumps, joining, monkeypatch):
    """The points that leave are those at which all the others met."""
    design, sizes = greedy.low_degree, []

    def counted(*arguments):
        networks = design(*arguments)
        sizes.append(networks[0].head["size"].sum() // 2)
        return networks

    def crowd(ids):
        return navspan.Points([[point % clumps, 0] for point in ids], ids)

    old = navspan.build(crowd(range(150)), 1.5, 5, 1, "greedy")
    monkeypatch.setattr(greedy, "low_degree", counted)
    new = navspan.build(crowd(range(2 * clumps, 150 + joining)), like=old)
    assert max(sizes) < 4 * len(new)
    assert navspan.check(new).ok
    assert navspan.build(new.metric, like=new).changes(new)[:2] == ([], [])
