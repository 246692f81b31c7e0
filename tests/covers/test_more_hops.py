"""Three hops and more, by brute force: each feature, and each pair of features."""

import re
import warnings
from itertools import combinations, pairwise

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise, keeps_promise, same_answers

import navspan
from navspan import InputError, LimitError, NavspanWarning

COUNT = 26
FEATURES = "measured", "faults", "cap", "relays", "update"
MIXES = [mix for size in range(3) for mix in combinations(FEATURES, size)]
SHAPES = "uniform", "duplicates", "grid", "poles", "collinear", "matrix", "clustered"

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")


def least_cap(metric, **terms):
    with pytest.raises(LimitError) as refusal:
        navspan.build(metric, max_degree=1, **terms)
    return int(re.search(r"--max-degree (\d+)", str(refusal.value))[1])


def part_of(metric, count):
    if metric.kind == "matrix":
        rule = "keep" if metric.measured else "repair"
        return navspan.Matrix(metric._links[:count, :count], triangle=rule)
    if metric.geographic:
        return navspan.GeoPoints(metric.lat[:count], metric.lon[:count])
    return navspan.Points(metric.coordinates[:count])


@pytest.mark.parametrize("few", [0, 1000], ids=["large", "small"])
@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_each_feature_and_each_two(mix, few, monkeypatch):
    monkeypatch.setattr("navspan.covers.greedy.cover._FEW_POINTS", few)
    for hops, shape in enumerate(SHAPES, 2):
        metric = inputs.metric("pings" if "measured" in mix else shape, COUNT, hops)
        terms = {"stretch": [1, 1.25, 2][(hops + len(mix)) % 3], "hops": hops, "cover": "greedy"}
        terms |= {"faults": 1} if "faults" in mix else {}
        terms |= {"relays": range(0, 20, 2)} if "relays" in mix else {}
        terms |= {"max_degree": least_cap(metric, **terms)} if "cap" in mix else {}
        if "update" in mix:
            terms["like"] = navspan.build(part_of(metric, 22), **terms | {"max_degree": None})
        spanner = navspan.build(metric, **terms)
        promise = Promise(spanner)
        for dead in [(), *combinations(range(COUNT), spanner.faults)]:
            assert promise.holds(dead) <= spanner.stretch * SLACK
        assert navspan.check(spanner).breaches == []  # which covers the cap and the relays
        assert navspan.build(metric, like=spanner).changes(spanner)[:2] == ([], [])
        assert navspan.explain(spanner, 1, 25).path == spanner.path(1, 25)


@pytest.mark.parametrize("hops", [3, 4, 5, 11])
def test_a_pair_without_two_links_takes_its_best_way_within_the_hops(hops):
    count = hops + 1
    table = np.where(np.abs(np.subtract.outer(*[range(count)] * 2)) == 1, 1.0, np.nan)
    chain = navspan.Matrix(table, triangle="keep")
    assert navspan.build(chain, hops=hops).path(0, hops).rows == [*range(count)]
    with pytest.raises(InputError, match="links join them.*raise --hops"):
        navspan.build(chain, hops=hops - 1)


@pytest.mark.parametrize("seed", range(6))
def test_sparse_measurements(seed):
    metric, hops = inputs.pings(40, seed, missing=0.85), 5 + seed % 3
    ways = [metric._links]
    for _ in range(hops - 1):
        ways.append((ways[-1][:, :, None] + metric._links).min(axis=1))
    true = np.where(np.isfinite(ways[1]), ways[1], ways[-1])
    assert keeps_promise(
        navspan.build(metric, hops=hops), np.where(np.isfinite(ways[0]), ways[0], true)
    )


@pytest.mark.parametrize("shape", ["uniform", "globe", "matrix", "roads", "digraph"])
def test_the_hub_cover_gains_from_an_odd_hop_or_on_a_directed_graph(shape):
    metric = inputs.metric(shape, 500)
    fewer, more = (navspan.build(metric, hops=k) for k in (2, 4 if metric.directed else 3))
    assert more.edge_count < fewer.edge_count and keeps_promise(more)
    assert navspan.check(more).ok


@pytest.mark.parametrize(
    ("shape", "terms"),
    [
        ("roads", {"hops": 3}),
        ("digraph", {"hops": 6}),
        *(("pings", {"hops": k, "faults": k % 2}) for k in (3, 5, 6)),
    ],
    ids=str,
)
def test_both_stores_and_cypher(store, name, shape, terms):
    spanner = navspan.build(inputs.metric(shape, 70, 1), **terms)
    layout = "graph" if "://" in store.location else None
    assert store.save(name, spanner, layout=layout)["format"] == 3
    assert same_answers(store.open(name, verify=True), spanner)
    promise = Promise(spanner)
    for a, b in combinations(range(0, 70, 9), 2) if "://" in store.location else ():
        found = store.cypher("path", name=name, source=a, target=b)
        assert bool(found) == (promise.true[a, b] < np.inf)
        for row in found:
            legs = [promise.edge[int(x), int(y)] for x, y in pairwise(row["ids"])]
            assert row["promised"] and len(legs) <= spanner.hops
            assert sum(legs) <= spanner.stretch * SLACK * promise.true[a, b]


@pytest.mark.parametrize("hops", [2, 4])
def test_a_tight_cap_keeps_the_links_or_names_one_that_does(hops):
    metric = inputs.points("uniform", 160)
    before = part_of(metric, 150)
    cap = max(least_cap(each, hops=hops) for each in (metric, before))
    old = navspan.build(before, hops=hops, max_degree=cap)
    with warnings.catch_warnings(record=True, action="always", category=NavspanWarning) as caught:
        removed = navspan.build(metric, like=old).changes(old).removed
    assert hops == 2 or len(removed) < old.edge_count / 3
    advice = re.findall(r"--max-degree (\d+) would keep", " ".join(str(x.message) for x in caught))
    assert bool(advice) == bool(removed)
    for looser in map(int, advice):
        assert navspan.build(metric, like=old, max_degree=looser).changes(old).removed == []


def test_load_says_where_more_hops_save_nothing(cli, tmp_path):
    np.save(tmp_path / "a.npy", inputs.points("uniform", 300).coordinates)
    assert "Note" not in cli("load", "a.npy", "--hops", 4).stderr
    said = cli("load", "a.npy", "--hops", 5, "--replace").stderr
    assert (
        "--hops 5 saves nothing over 4 with the hub cover; try --cover greedy or --hops 6" in said
    )
    found = cli.json("report", "a", "--cover", "hub,greedy", "--hops", "2,3", "--out", "curve.svg")
    assert [(x["cover"], x["hops"]) for x in found][1:3] == [("hub", 3), ("greedy", 2)]
    assert "edges per point" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize(
    ("name", "hops", "terms", "most"),
    [
        *(("points/pr2392.tsp", k, {}, x) for k, x in ((3, 13), (4, 8.5), (5, 6.3), (8, 4))),
        ("points/pr2392.tsp", 4, {"max_degree": 50, "faults": 1}, 18),
        *(("matrices/wonderproxy.csv", k, {}, x) for k, x in ((3, 5), (4, 4), (6, 3))),
        ("matrices/wonderproxy.csv", 4, {"max_degree": 20}, 4.5),
    ],
    ids=str,
)
def test_real_networks(data, name, hops, terms, most):
    metric = navspan.load(data(name), **({"triangle": "keep"} if "matrices" in name else {}))
    spanner = navspan.build(metric, hops=hops, cover="greedy", **terms)
    assert spanner.edge_count <= most * len(spanner) and navspan.check(spanner, 500_000).ok
