"""Forwarding, against a walker that knows only the tables, the links and the distances."""

import re
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, permutations

import inputs
import numpy as np
import pytest
from definition import required_rows, true_distances, weight_table
from ways import sparse_pings

import navspan
from navspan import Forwarding, Matrix, Points, build
from navspan.routing import forwarding

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
X = np.inf
SLACK = 1 + 1e-8


def tables_of(plan, spanner, dead=()):
    return {node: plan.table(node) for node in spanner.ids if node not in dead}


def walk(tables, source, goal):
    path = [source]
    while path[-1] != goal and len(path) <= len(tables):
        path.append(tables[path[-1]][goal])
    return path


def links_of(tables):
    return {frozenset((node, hop)) for node, table in tables.items() for hop in table.values()}


def spanner_links(spanner):
    ids = spanner.ids
    return {frozenset((ids[a], ids[b])): w for a, b, w in zip(*spanner.edges(), strict=True)}


def assert_sound(plan, spanner, dead=()):
    """Walk all pairs, and hold each path to the definition."""
    metric, ids, tables = spanner.metric, spanner.ids, tables_of(plan, spanner, dead)
    true = true_distances(metric)
    if metric.measured:
        far = true == X  # no two links join them, so their distance depends on the hops
        true[far] = metric.distances(*np.nonzero(far))
        direct = {frozenset((ids[a], ids[b])): w for a, b, w in zip(*metric.edges(), strict=True)}
    else:
        pairs = combinations(range(len(ids)), 2)
        direct = {frozenset((ids[a], ids[b])): true[a, b] for a, b in pairs}
    own, used = spanner_links(spanner), links_of(tables)
    added = {frozenset((a, b)): weight for a, b, weight in plan.added}
    assert len(added) == len(plan.added)
    assert added == pytest.approx({link: direct[link] for link in used - own.keys()})
    degrees = Counter(node for link in used for node in link)
    assert max(degrees.values(), default=0) <= spanner.info().get("degree_cap", X)

    relays = set(ids if spanner.relays is None else spanner.relays) - set(dead)
    live = [row for row in required_rows(metric) if ids[row] not in dead]
    for a in live:
        assert tables[ids[a]].keys() == {ids[b] for b in live if b != a and true[a, b] < X}
    for a, b in combinations(live, 2):
        if true[a, b] < X:
            path = walk(tables, ids[a], ids[b])
            assert len(path) - 1 <= spanner.hops
            assert path[::-1] == walk(tables, ids[b], ids[a])
            assert set(path[1:-1]) <= relays
            length = sum(direct[frozenset(link)] for link in pairwise(path))
            assert length <= spanner.stretch * true[a, b] * SLACK + 1e-15


def measured(table, ids=None):
    return Matrix(table, ids, triangle="keep")


@cache
def mesh(count=40, hops=3, missing=0.0, **terms):
    spanner = build(inputs.pings(count, 1, missing), hops=hops, **terms)
    return spanner, Forwarding(spanner)


def capped(metric, **terms):
    """Build under the lowest of a few caps that can be met."""
    for cap in 7, 8, 10, 13, 16, 20, 30:
        try:
            return build(metric, max_degree=cap, **terms)
        except navspan.LimitError:
            continue
    raise AssertionError("no cap was met")


def busiest(tables, count):
    uses = Counter(hop for table in tables.values() for hop in table.values())
    return [node for node, _ in uses.most_common(count)]


SHAPES = (
    *("uniform", "clustered", "collinear", "grid", "duplicates", "globe", "matrix", "pings"),
    *("roads", "sparse", "zeros", "path", "star", "forest", "steiner"),
)


@pytest.mark.parametrize("hops", [2, 3, 4, 6])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_pair_keeps_the_promise_and_a_second_plan_changes_nothing(shape, hops):
    spanner = build(inputs.metric(shape, 36, hops), hops=hops)
    plan = Forwarding(spanner)
    assert_sound(plan, spanner)
    tables = tables_of(plan, spanner)
    assert tables_of(Forwarding(spanner), spanner) == tables
    assert tables_of(Forwarding(spanner, like=plan), spanner) == tables
    dead = busiest(tables, 2)
    assert_sound(Forwarding(spanner, like=plan, avoid=dead), spanner, dead)


@pytest.mark.parametrize("hops", [2, 3, 4, 5, 6, 12])
@pytest.mark.parametrize("shape", ["uniform", "pings", "blanks"])
def test_the_cap_holds_also_round_a_dead_node(shape, hops):
    metric = inputs.pings(40, hops, 0.1) if shape == "blanks" else inputs.metric(shape, 40, hops)
    spanner = capped(metric, hops=hops, stretch=1.5)
    plan = Forwarding(spanner)
    assert_sound(plan, spanner)
    tables = tables_of(plan, spanner)
    assert tables_of(Forwarding(spanner, like=tables), spanner) == tables
    if shape != "blanks":
        dead = busiest(tables, 1)
        assert_sound(Forwarding(spanner, like=plan, avoid=dead), spanner, dead)


@pytest.mark.parametrize("hops", [2, 3, 5])
def test_only_relays_are_inner_nodes(hops):
    spanner = build(inputs.points("uniform", 36), hops=hops, relays=range(0, 36, 3))
    assert_sound(Forwarding(spanner), spanner)
    assert_sound(Forwarding(spanner, like=mesh(36)[1], avoid=[3]), spanner, [3])


@pytest.mark.parametrize("hops", [2, 3, 4, 6])
@pytest.mark.parametrize("missing", [0.1, 0.5])
def test_a_blank_cell_is_never_a_link(hops, missing):
    spanner, plan = mesh(30, hops, missing)
    assert_sound(plan, spanner)


def has_a_path_whose_parts_keep_their_bounds(spanner, source, goal):
    metric, rows = spanner.metric, np.arange(len(spanner))
    weight = weight_table(len(rows), *metric.edges())
    bound = [spanner.stretch * SLACK * metric.distances(row, rows) for row in rows]

    def is_short(part):
        return sum(weight[link] for link in pairwise(part)) <= bound[part[0]][part[-1]]

    paths = [[source]]
    for _ in range(spanner.hops):
        paths = [[*path, row] for path in paths for row in rows if row not in path]
        paths = [path for path in paths if all(is_short(path[i:]) for i in range(len(path)))]
        if any(path[-1] == goal for path in paths):
            return True
    return False


def test_a_table_of_few_links_is_refused_only_for_a_pair_that_can_have_no_path():
    refused = 0
    for seed in range(8):
        spanner = build(inputs.pings(30, seed, 0.8), hops=5, stretch=1.1)
        try:
            assert_sound(Forwarding(spanner), spanner)
        except navspan.NoPath as error:
            a, b = map(int, re.findall(r"\d+", str(error)))
            assert not has_a_path_whose_parts_keep_their_bounds(spanner, a, b)
            refused += 1
    assert 0 < refused < 8


def test_items_have_tables():
    words = ["cat", "cot", "cog", "dog", "dot", "cart", "card", "cord", "word"]
    spanner = build(navspan.Items(words, "levenshtein"), stretch=1, hops=3)
    tables = tables_of(Forwarding(spanner), spanner)
    for a, b in combinations(range(len(words)), 2):
        rows = spanner.metric.rows(walk(tables, spanner.ids[a], spanner.ids[b]))
        assert spanner.metric.distances(rows[:-1], rows[1:]).sum() == spanner.metric.distances(a, b)


@pytest.mark.parametrize("places", [[0], [0, 1], [0, 0], [0, 0, 0]], ids=str)
def test_the_smallest_networks(places):
    spanner = build(Points(places), hops=4)
    assert_sound(Forwarding(spanner), spanner)
    assert_sound(Forwarding(spanner, avoid=[0]), spanner, [0])


def test_few_links_are_added_and_all_of_the_spanners_are_used():
    spanner, plan = mesh(100)
    assert len(plan.added) <= 0.12 * spanner.edge_count
    assert links_of(tables_of(plan, spanner)) >= spanner_links(spanner).keys()


def test_spare_links_serve_before_new_ones():
    spanner, plan = mesh(hops=2, faults=1)
    for dead in busiest(tables_of(plan, spanner), 3):
        assert Forwarding(spanner, like=plan, avoid=[dead]).added == []


def assert_good_paths_stay(old, spanner, dead=()):
    """Each old path stays, unless it has lost a node or a part of it has lost its bound."""
    plan = Forwarding(spanner, like=old, avoid=dead)
    assert_sound(plan, spanner, dead)
    new, true = tables_of(plan, spanner, dead), true_distances(spanner.metric)

    def is_short(part):
        length = sum(true[link] for link in pairwise(part))
        return length <= spanner.stretch * true[part[0], part[-1]]

    paths = [walk(old, a, b) for a, b in permutations(old, 2)]
    good = [
        path
        for path in paths
        if set(path) <= new.keys()
        and all(is_short(path[i : j + 1]) for i, j in combinations(range(len(path)), 2))
    ]
    assert len(good) > len(paths) / 3
    assert [walk(new, path[0], path[-1]) for path in good] == good


@pytest.mark.parametrize("hops", [3, 5])
@pytest.mark.parametrize("change", ["joins", "leaves", "dies", "noise", "fresh"])
def test_old_paths_stay_where_they_can(change, hops):
    before, plan = mesh(hops=hops)
    old = tables_of(plan, before)
    noise = np.triu(np.random.default_rng(0).normal(0, 0.05, (40, 40)), 1)
    noisy = measured(true_distances(before.metric) * (1 + noise + noise.T))
    if change == "dies":
        assert_good_paths_stay(old, before, busiest(old, 1))
    elif change == "fresh":
        assert_good_paths_stay(old, build(noisy, hops=hops))
    else:
        metrics = {"joins": inputs.pings(41, 1), "leaves": inputs.pings(39, 1), "noise": noisy}
        assert_good_paths_stay(old, build(metrics[change], like=before))


def test_plain_data_is_matched_as_text():
    spanner, _ = mesh()
    other = tables_of(Forwarding(build(spanner.metric, hops=3, stretch=1.1)), spanner)
    as_text = {str(a): {str(b): str(hop) for b, hop in row.items()} for a, row in other.items()}
    assert tables_of(Forwarding(spanner, like=as_text), spanner) == other


@pytest.mark.parametrize("seed", range(4))
def test_loops_and_unknown_ids_in_plain_data_do_no_harm(seed):
    spanner, plan = mesh(hops=4, missing=0.1, max_degree=14)
    rng, tables = np.random.default_rng(seed), tables_of(plan, spanner)
    for a, b, hop in rng.integers(44, size=(100 * 3**seed, 3)).tolist():
        tables.setdefault(a, {})[b] = hop
    tables[0][1] = None
    assert_sound(Forwarding(spanner, like=tables), spanner)


def test_an_old_path_gives_way_to_a_pair_that_has_no_other():
    # a and d have only a-b-c-d, and the old path between a and c passes e.
    table = [
        [0, 1, X, X, 0.7, X],
        [1, 0, 1, X, X, X],
        [X, 1, 0, 1, X, 0.7],
        [X, X, 1, 0, X, X],
        [0.7, X, X, X, 0, 0.7],
        [X, X, 0.7, X, 0.7, 0],
    ]
    spanner = build(measured(table, "abcdef"), hops=3)
    old = {"a": {"c": "e"}, "e": {"c": "f"}, "f": {"c": "c"}}
    plan = Forwarding(spanner, like=old)
    assert_sound(plan, spanner)
    assert plan.next_hop("a", "c") == "b"


def test_a_pair_that_has_lost_all_ways_is_named():
    spanner = build(measured([[0, 1, X], [1, 0, 1], [X, 1, 0]], "abc"))
    with pytest.raises(navspan.NoPath, match=r"'a' and 'c'.*not measured.*without the avoided"):
        Forwarding(spanner, avoid=["b"])


def test_a_cap_that_no_plan_can_keep_is_named():
    # Without their centre, the five others need all links between them.
    table = np.full((6, 6), 2.0)
    table[0] = table[:, 0] = 1
    np.fill_diagonal(table, 0)
    spanner = build(Matrix(table), stretch=1, max_degree=5)
    assert_sound(Forwarding(spanner, avoid=[0]), spanner, [0])
    spanner._terms = spanner._terms._replace(degree_cap=3)
    with pytest.raises(navspan.NoPath, match=r"between \d and \d.*cap of 3: raise --max-degree"):
        Forwarding(spanner, avoid=[0])


@pytest.mark.parametrize("damage", ["loop", "one way", "no entry"])
def test_a_faulty_plan_is_never_returned(damage, monkeypatch):
    spanner = build(Points([0, 1, 2]), cover="greedy")
    hops = np.array([[-1, 1, 1], [0, -1, 2], [1, 1, -1]])
    entry, hop = {"loop": ((1, 2), 0), "one way": ((0, 2), 2), "no entry": ((0, 1), -1)}[damage]
    hops[entry] = hop
    monkeypatch.setattr(forwarding.Planner, "next_hops", lambda self: hops)
    with pytest.raises(navspan.NavspanError, match="own check"):
        Forwarding(spanner)


def test_next_hop_and_its_errors():
    graph = navspan.Graph([0, 1, 3], [1, 2, 4], [1, 1, 1], ids="abcde")
    plan = Forwarding(build(graph), avoid="c")
    assert plan.next_hop("a", "b") == "b"
    assert plan.next_hop("a", "a") == "a"
    with pytest.raises(navspan.NoPath, match="'a' and 'd'"):
        plan.next_hop("a", "d")
    with pytest.raises(navspan.UnknownName):
        plan.next_hop("a", "z")
    for ask in lambda: plan.next_hop("a", "c"), lambda: plan.table("c"):
        with pytest.raises(navspan.InputError, match="'c' is avoided"):
            ask()


def test_a_steiner_vertex_is_no_destination():
    tree = navspan.Tree([-1, 0, 0, 0], [0, 1, 1, 1], "sabc", required=[False, True, True, True])
    plan = Forwarding(build(tree))
    assert plan.table("a").keys() == {"b", "c"}
    with pytest.raises(navspan.InputError, match="Steiner"):
        plan.next_hop("a", "s")


def test_bad_arguments_are_refused(monkeypatch):
    spanner, _ = mesh()
    with pytest.raises(navspan.InputError, match="directed"):
        Forwarding(build(inputs.digraph(9)))
    with pytest.raises(navspan.InputError, match="expected a Spanner"):
        Forwarding(spanner.metric)
    with pytest.raises(navspan.InputError, match="expected a Forwarding"):
        Forwarding(spanner, like=spanner)
    with pytest.raises(navspan.InputError, match="dict of next hops"):
        Forwarding(spanner, like={0: [1]})
    with pytest.raises(navspan.UnknownName):
        Forwarding(spanner, avoid=["nobody"])
    monkeypatch.setattr(forwarding, "MOST_NODES", 39)
    with pytest.raises(navspan.LimitError, match="40 points"):
        Forwarding(spanner)


def test_a_weak_pair_has_its_long_way_only_while_the_short_one_is_dead():
    square = [[0, 1, X, 10], [1, 0, 1, 10], [X, 1, 0, 10], [10, 10, 10, 0]]
    spanner = build(measured(square, "abcd"), faults=1)
    without_b = Forwarding(spanner, avoid=["b"])
    assert without_b.next_hop("a", "c") == "d"
    assert Forwarding(spanner, like=without_b).next_hop("a", "c") == "b"


@pytest.mark.parametrize("hops", [2, 3, 4])
@pytest.mark.parametrize("seed", range(5))
def test_weak_pairs_keep_their_bounds_and_the_stretch_of_their_base(seed, hops):
    spanner = build(sparse_pings(11, seed, 0.5), hops=hops, faults=1)
    tables, weak = tables_of(Forwarding(spanner), spanner), navspan.check(spanner).weak_pairs
    assert weak
    for pair in weak:
        path = walk(tables, pair["source"], pair["target"])
        length = sum(spanner.metric._links[link] for link in pairwise(path))
        assert length <= min(pair["bound"], spanner.stretch * pair["best"]) * SLACK
