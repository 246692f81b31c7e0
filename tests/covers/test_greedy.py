"""The greedy cover: measured links, caps, relays, faults at more hops, and updates."""

import re
from itertools import combinations

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise, keeps_promise

import navspan
from navspan import InputError, LimitError, NavspanWarning

SHAPES = ["uniform", "clustered", "duplicates", "grid", "many axes", "poles", "matrix", "pings"]


def degrees(spanner):
    return np.bincount(np.concatenate(spanner.edges()[:2]), minlength=len(spanner))


def inner_points(spanner):
    rows, _ = spanner.paths(*np.divmod(np.arange(len(spanner) ** 2), len(spanner)))
    return set(rows[:, 1:-1][rows[:, 2:] >= 0].tolist())


@pytest.mark.parametrize("shape", SHAPES)
def test_all_pairs(shape):
    for count in 1, 2, 90:
        for stretch, hops in (1, 2), (1.25, 2), (1.25, 4), (3, 6):
            spanner = navspan.build(inputs.metric(shape, count), stretch, hops, cover="greedy")
            assert keeps_promise(spanner) and navspan.check(spanner).ok
            assert spanner.info()["max_degree"] == degrees(spanner).max()


@pytest.mark.parametrize("hops", [2, 4])
@pytest.mark.parametrize("shape", ["duplicates", "globe", "pings"])
def test_every_fault_set_with_and_without_a_cap_and_relays(shape, hops):
    for faults, terms in (1, {}), (2, {}), (1, {"max_degree": 17}), (1, {"relays": range(12)}):
        spanner = navspan.build(inputs.metric(shape, 22), 3, hops, faults, "greedy", **terms)
        promise = Promise(spanner)
        for dead in [(), *combinations(range(22), faults)]:
            assert promise.holds(dead) <= 3 * SLACK
        assert degrees(spanner).max() <= terms.get("max_degree", 21)


def test_a_missing_entry_is_no_link_and_is_bounded_by_two_others():
    assert keeps_promise(navspan.build(inputs.pings(60, missing=0.3)))
    assert keeps_promise(navspan.build(inputs.pings(60, missing=0.3), hops=4, max_degree=40))
    with pytest.raises(InputError, match="no measured link and fewer than 3 separate.*--stretch"):
        navspan.build(inputs.pings(60, missing=0.3), faults=2, strict=True)
    chain = np.where(np.abs(np.subtract.outer(range(4), range(4))) > 1, np.nan, 1 - np.eye(4))
    with pytest.raises(InputError, match="from 0 to 3 is missing, and no two links join them"):
        navspan.build(navspan.Matrix(chain, triangle="keep"))


def test_the_repair_says_how_far_it_moved_and_who_is_to_blame():
    table = 100 * (1 - np.eye(5))
    table[2, :] = table[:, 2] = 10 * (np.arange(5) != 2)
    with pytest.warns(NavspanWarning, match=r"median of 80%.*'c' \(100%\).*--triangle keep"):
        navspan.Matrix(table, "abcde")


@pytest.mark.parametrize(("hops", "faults"), [(2, 0), (2, 1), (4, 0), (4, 1)])
@pytest.mark.parametrize("shape", ["uniform", "pings"])
def test_a_cap_is_met_or_refused_with_one_that_can_be(shape, hops, faults):
    metric = inputs.metric(shape, 150)
    with pytest.raises(LimitError, match="at most 5 links.*larger --stretch") as refusal:
        navspan.build(metric, hops=hops, faults=faults, max_degree=5)
    least = int(re.search(r"--max-degree (\d+)", str(refusal.value))[1])
    for cap in least, least + 7, 100:
        spanner = navspan.build(metric, hops=hops, faults=faults, max_degree=cap)
        assert degrees(spanner).max() <= cap == spanner.info()["degree_cap"]
        assert keeps_promise(spanner)


def test_a_cap_that_does_not_bind_costs_no_edges():
    """Above 1,000 points, only a loose cap lets the design of few edges be tried."""
    points = inputs.points("uniform", 1001)
    free = navspan.build(points, hops=4, cover="greedy")
    capped = navspan.build(points, hops=4, max_degree=999)
    assert degrees(free).max() < 999
    assert capped.edge_count == free.edge_count


@pytest.mark.parametrize("terms", [{}, {"hops": 6}, {"max_degree": 70}], ids=str)
@pytest.mark.parametrize("relays", [range(0), range(1), range(0, 80, 4)], ids=len)
def test_only_relays_relay(relays, terms):
    if "max_degree" in terms and len(relays) < 2:
        terms = {"max_degree": 79}
    spanner = navspan.build(inputs.pings(80), 1.5, relays=relays, **terms)
    assert keeps_promise(spanner) and inner_points(spanner) <= {*relays} == {*spanner.relays}


def test_packets_pass_only_relays():
    spanner = navspan.build(inputs.pings(30), 2, relays=range(5))
    scheme, true = navspan.RoutingScheme(spanner), Promise(spanner).true
    for a, b in combinations(range(30), 2):
        route = scheme.route(a, b)
        assert set(route.ids[1:-1]) <= set(range(5)) and route.length <= 2 * SLACK * true[a, b]


@pytest.mark.parametrize("hops", [2, 4])
def test_the_cypher_path_passes_only_relays(database, name, hops):
    spanner = navspan.build(inputs.pings(40), 2, hops, relays=range(5))
    database.store.save(name, spanner)
    for a, b in combinations(range(3, 17), 2):
        (row,) = database.store.cypher("path", name=name, source=a, target=b)
        assert all(int(point) < 5 for point in row["ids"][1:-1])
        assert row["length"] <= spanner.path(a, b).length * SLACK


def test_check_verifies_the_cap_and_the_relays():
    spanner = navspan.build(inputs.pings(40), relays=range(10))
    spanner._terms = spanner._terms._replace(degree_cap=5)
    spanner._may_relay = np.arange(40) < 2
    breaches = " ".join(navspan.check(spanner).breaches)
    assert "over the cap of 5" in breaches and "may not relay" in breaches


def test_faults_gain_from_more_hops():
    points = inputs.points("uniform", 1200)
    two, four = navspan.build(points, faults=1), navspan.build(points, None, 4, 1, "greedy")
    with pytest.warns(navspan.NavspanWarning, match="--cover greedy saves edges"):
        assert navspan.build(points, hops=4, faults=1).edge_count == two.edge_count
    assert four.edge_count < 0.7 * two.edge_count and navspan.check(four, 100_000).ok


@pytest.mark.parametrize(
    "terms",
    [{}, {"hops": 4}, {"faults": 1}, {"max_degree": 150}, {"relays": range(0, 400, 3)}],
    ids=str,
)
def test_an_update_keeps_the_terms_and_the_links(terms):
    place = np.random.default_rng(0).random((404, 2))
    old = navspan.build(navspan.Points(place[:400]), 1.4, cover="greedy", **terms)
    assert navspan.build(old.metric, like=old).changes(old) == ([], [], old.edge_count)
    place[200] += 0.01
    new = navspan.build(navspan.Points(place[:3:-1], range(403, 3, -1)), like=old)
    changes = new.changes(old)
    assert keeps_promise(new) and new._terms[:3] == old._terms[:3]
    assert degrees(new).max() <= terms.get("max_degree", 400)
    assert new.relays == ([*range(399, 5, -3)] if "relays" in terms else None)
    assert len(changes.added) < 0.1 * new.edge_count
    assert all(min(a, b) < 4 for a, b, _ in changes.removed)
    assert changes.kept + len(changes.added) == new.edge_count


def test_an_update_says_when_it_has_outgrown_a_fresh_build():
    old = navspan.build(inputs.points("uniform", 200), cover="greedy")
    with pytest.warns(NavspanWarning, match=r"\d+% larger than a fresh build"):
        assert keeps_promise(navspan.build(inputs.points("uniform", 200, seed=1), like=old))


@pytest.mark.parametrize(
    ("metric", "terms", "cause"),
    [
        ("pings", {"cover": "hub"}, "does not take --triangle keep; these do: greedy"),
        ("uniform", {"cover": "robust", "max_degree": 9}, "does not take --max-degree"),
        ("roads", {"relays": [0]}, "--relays works for points, places and matrices"),
        ("uniform", {"relays": ["x"]}, "no point has the id 'x'"),
        ("uniform", {"max_degree": 9, "max_points": 5}, "greedy cover.*--max-points"),
    ],
)
def test_what_does_not_combine_is_named(metric, terms, cause):
    with pytest.raises(InputError, match=cause):
        navspan.build(inputs.metric(metric, 20), **terms)


@pytest.mark.parametrize(
    ("name", "terms", "most"),
    [
        ("points/pr2392.tsp", {"cover": "greedy"}, 20),
        ("points/pr2392.tsp", {"max_degree": 500}, 37),
        ("geo/airports.csv", {"hops": 4, "max_degree": 35}, 12.5),
        ("matrices/wonderproxy.csv", {}, 9),
        ("matrices/wonderproxy.csv", {"faults": 1}, 15),
        ("matrices/wonderproxy.csv", {"max_degree": 55}, 16),
    ],
)
def test_real_networks(data, name, terms, most):
    metric = navspan.load(data(name), **({"triangle": "keep"} if "matrices" in name else {}))
    spanner = navspan.build(metric, **terms)
    assert spanner.edge_count <= most * len(spanner) and navspan.check(spanner, 3_000_000).ok
