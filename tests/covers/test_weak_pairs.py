"""Measured links with blank cells and faults, against a brute force of the rule."""

import json
import pickle
import re
import warnings
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from definition import SLACK, same_answers
from ways import Rule, all_ways, edges_of, last_way, sparse_pings

import navspan
from navspan import InputError, LimitError, NavspanWarning, NoPath
from navspan.graphs.separate import WayFinder

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

COUNT = 11
RELAYS = 0, 1, 3, 4, 6, 7, 9
TERMS = [(2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2), (5, 1)]  # hops and faults


def linked(**weights):
    """A table with these links, each named by the letters of its two ends."""
    ids = sorted(set("".join(weights)))
    table = np.full((len(ids), len(ids)), np.nan)
    for (a, b), weight in weights.items():
        table[ids.index(a), ids.index(b)] = weight
    return navspan.Matrix(table, ids, triangle="keep")


def square():
    """Its blank pair a, c has ways of 2 and 20, and b, d has two of 11."""
    return linked(ab=1, bc=1, cd=10, ad=10)


@cache
def built(hops, faults, relays=None):
    metric = sparse_pings(COUNT, hops + faults, 0.5)
    spanner = navspan.build(metric, 1.25, hops, faults, relays=relays)
    return spanner, Rule(metric, 1.25, hops, faults, relays)


@pytest.mark.parametrize(("hops", "count"), [(3, 2), (3, 3), (4, 2), (4, 4), (5, 3)])
def test_the_longest_separate_way_is_as_short_as_it_can_be(hops, count):
    links, relay = sparse_pings(10, hops * count, 0.5)._links, np.arange(10) != 4
    finder = WayFinder(links, relay, hops)
    for u, v in np.argwhere(np.isinf(links)).tolist():
        ways = finder.separate(u, v, count, 0)
        expected = last_way(all_ways(links, relay, hops, u, v), count)
        assert (len(ways), ways[-1].length) == pytest.approx(expected)


def test_a_best_way_that_blocks_two_others_is_kept_beside_them():
    spanner = navspan.build(linked(sa=1, ab=1, bt=1, ac=5, ct=5, sd=5, db=5), 1.25, 3, 1)
    assert spanner.path("s", "t").ids == [*"sabt"]
    assert spanner.path("s", "t", avoid=["a"]).ids == [*"sdbt"]
    assert spanner.path("s", "t", avoid=["b"]).ids == [*"sact"]


@pytest.mark.parametrize("relays", [None, RELAYS], ids=["all", "relays"])
@pytest.mark.parametrize(("hops", "faults"), [*TERMS, (3, 0)])
def test_paths_bounds_and_check_follow_the_rule(hops, faults, relays):
    spanner, rule = built(hops, faults, relays)
    rule.hold(spanner)
    u, v = np.triu_indices(COUNT, 1)
    assert 1.25 * spanner.metric.distances(u, v) == pytest.approx(rule.bound[u, v])
    report = navspan.check(spanner)
    assert report.breaches == []
    named = {(x["source"], x["target"]): x["ways"] for x in report.weak_pairs}
    assert named == {pair: rule.owed[pair] for pair in rule.weak}
    for (a, b), base in rule.weak.items():
        assert spanner.path(a, b).length <= SLACK * max(1.25 * base, rule.best_left(a, b, ()))


def test_more_faults_than_the_classes_take():
    metric = sparse_pings(7, 0, 0.4)
    Rule(metric, 1.25, 3, 8).hold(navspan.build(metric, 1.25, 3, 8))


@pytest.mark.parametrize("hops", [2, 3, 4])
def test_a_cap_counts_the_own_ways(hops):
    metric = navspan.Matrix(sparse_pings(21, hops, 0.15)._links[1:-1, 1:-1], triangle="keep")
    with pytest.raises(LimitError) as refusal:
        navspan.build(metric, 1.25, hops, 1, max_degree=2)
    cap = int(re.search(r"--max-degree (\d+)", str(refusal.value))[1])
    spanner = navspan.build(metric, 1.25, hops, 1, max_degree=cap)
    assert np.isfinite(edges_of(spanner)).sum(axis=1).max() <= cap
    Rule(metric, 1.25, hops, 1).hold(spanner)


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize("hops", [2, 3, 4])
def test_an_update_has_the_weak_pairs_of_the_new_table(hops, prune):
    old, _ = built(hops, 1, RELAYS)
    metric = sparse_pings(COUNT, 99, 0.5)
    Rule(metric, 1.25, hops, 1, RELAYS).hold(navspan.build(metric, like=old, prune=prune))


def test_other_terms_start_from_the_measured_table_again():
    spanner = pickle.loads(pickle.dumps(navspan.build(square(), faults=1)))
    assert spanner.metric.distances([0], [2]) == [20]
    assert navspan.build(spanner.metric).metric.distances([0], [2]) == [2]


def test_new_pings_hold_a_weak_pair_to_its_own_bound():
    spanner, rule = built(3, 1)
    assert navspan.check(spanner, against=navspan.Matrix(2 * rule.links, triangle="keep")).ok


def test_check_finds_a_weak_pair_that_lacks_its_second_way():
    metric = linked(ab=1, bc=1, cd=10, ad=10, bd=9)
    whole, thin = navspan.build(metric, faults=1), navspan.build(metric)
    claimed = navspan.Spanner(whole.metric, thin._index, thin._terms._replace(faults=1))
    assert any("too few good relays" in line for line in navspan.check(claimed).breaches)


@pytest.mark.parametrize(("hops", "faults"), TERMS)
def test_routers_and_the_paths_of_the_tables(hops, faults):
    spanner, rule = built(hops, faults, RELAYS if hops == 4 else None)
    scheme, edge = navspan.RoutingScheme(spanner), edges_of(spanner)
    tables = [scheme.next_hops(node) for node in range(COUNT)]
    for u, v in permutations(range(COUNT), 2):
        paths = [[*map(int, path)] for path in tables[u]["paths"][str(v)]]
        assert max(rule.length_of(path, edge) for path in paths) <= rule.bound[u, v] * SLACK
        inner = [row for path in paths for row in path[1:-1]]
        assert len(inner) == len(set(inner))
        assert len(paths) >= rule.owed[u, v] or [u, v] in paths
        dead = [path[1] for path in paths[: rule.owed[u, v] - 1] if len(path) > 2]
        rows = scheme.route(u, v, dead).rows
        assert rule.length_of(rows, edge, dead) <= rule.bound[u, v] * SLACK
        assert walked(tables, u, v)[-1] == v


def walked(tables, u, v, dead=None):
    """The nodes that a packet visits by the `routes`, until it arrives or has looped."""
    rows = [u]
    while rows[-1] != v and len(rows) <= len(tables):
        rows.append(next(int(x) for x in tables[rows[-1]]["routes"][str(v)] if int(x) != dead))
    return rows


@pytest.mark.parametrize(("number", "hops"), [(1, 3), (5, 2), (9, 4)])
def test_seattle(data, number, hops):
    metric = navspan.load(data(f"matrices/SeattleData_{number}.txt"), triangle="keep", missing=0)
    spanner, rule = navspan.build(metric, 1.25, hops, 1), Rule(metric, 1.25, hops, 1)
    rule.hold(spanner)
    scheme, edge = navspan.RoutingScheme(spanner), edges_of(spanner)
    tables = [scheme.next_hops(node) for node in spanner.ids]
    for u, v in np.argwhere(np.isinf(rule.links)).tolist():
        rows = walked(tables, u, v)
        assert edge[rows[:-1], rows[1:]].sum() <= rule.bound[u, v] * SLACK
        for dead in rows[1:-1]:
            assert walked(tables, u, v, dead)[-1] == v


def test_one_blank_cell_costs_only_its_own_links(data):
    pings = navspan.load(data("matrices/wonderproxy.csv"), triangle="keep", missing="none")
    table, ends = pings._links.copy(), pings.rows(["Paris", "Maidstone"])
    table[ends, ends[::-1]] = np.nan
    blank = navspan.Matrix(table, triangle="keep", missing="none")
    whole, with_blank = (navspan.build(x, 1.25, 3, 1).edge_count for x in (pings, blank))
    assert with_blank < 1.02 * whole


def test_python_warns_or_refuses():
    said = "1 weak pair.*'a' and 'c' have 2 separate ways, .* a bound of 25 against .* of 2\\."
    metric = square()
    with pytest.warns(NavspanWarning, match=said):
        navspan.build(metric, faults=1)
    with pytest.raises(InputError, match=said):
        navspan.build(metric, faults=1, strict=True)
    with warnings.catch_warnings(action="error"):
        navspan.build(metric, stretch=10, faults=1, strict=True)


def test_a_dead_bridge_is_named_as_the_cause():
    with pytest.warns(NavspanWarning, match="only 1 separate way, so 1 dead node can part them"):
        spanner = navspan.build(linked(ab=1, bc=1), faults=1)
    with pytest.raises(NoPath, match="round the avoided points: they are a weak pair"):
        spanner.path("a", "c", avoid=["b"])


def test_a_pair_that_no_relay_joins_is_refused():
    with pytest.raises(InputError, match="'a' and 'c' have no measured link, and no way by the"):
        navspan.build(linked(ab=1, bc=1), relays=["a"])


def test_the_commands_name_weak_pairs(cli, tmp_path):
    (tmp_path / "p.csv").write_text(",a,b,c,d\na,0,1,,10\nb,1,0,1,\nc,,1,0,10\nd,10,,10,0\n")
    load = "load", "p.csv", "--triangle", "keep", "--faults", 1
    assert "--strict refuses 1 weak pair" in cli(*load, "--strict", code=1).stderr
    assert cli.json("list") == []
    loaded = cli(*load, "--json")
    record = {"source": "a", "target": "c", "ways": 2, "best": 2, "bound": 25}
    assert "'a' and 'c' have 2 separate ways" in loaded.stderr
    assert json.loads(loaded.stdout)["weak_pairs"] == [record]
    for command in "check", "report":
        assert "'a' and 'c' have 2 separate ways" in cli(command, "p").stdout
        assert cli.json(command, "p")["weak_pairs"] == [record]
    assert "--strict refuses" in cli(*load, "--update", "--strict", code=1).stderr
    assert cli.json(*load, "--update")["unchanged"]
    assert "weak" not in cli(*load, "--stretch", 10, "--replace", "--strict").output
    assert "weak" not in cli("check", "p").output + cli("report", "p").output


def test_only_own_ways_need_format_4(tmp_path):
    store = navspan.open_store(tmp_path)
    assert store.build("plain", square(), stretch=10, faults=1)["format"] == 2
    assert store.build("weak", square(), faults=1)["format"] == 4


@pytest.mark.parametrize("hops", [2, 3])
def test_both_stores_and_cypher(store, name, layout, hops):
    spanner, rule = built(hops, 1, RELAYS)
    in_neo4j = "://" in store.location
    assert store.save(name, spanner, layout=layout if in_neo4j else None)["format"] == 4
    reopened = store.open(name, verify=True)
    assert same_answers(reopened, spanner)
    assert navspan.check(reopened) == navspan.check(spanner)
    edge = edges_of(spanner)
    for u, v in sorted(rule.weak)[::4] if in_neo4j else ():
        for dead in [], *([row] for row in spanner.path(u, v).rows[1:-1]):
            found = store.cypher("path", name=name, source=u, target=v, avoid=dead)
            rows = [*map(int, found[0]["ids"])] if found else None
            length = rule.length_of(rows, edge, dead) if rows else np.inf
            assert length <= rule.allowed(u, v, dead)
