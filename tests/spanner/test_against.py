"""`check` against new distances, beside a brute force over every pair and set of faults."""

import warnings
from itertools import combinations, pairwise, permutations

import inputs
import numpy as np
import pytest
from definition import SLACK

import navspan
from navspan import InputError

COUNT = 13


def measured(table, ids=None):
    with warnings.catch_warnings(action="ignore"):
        return navspan.Matrix(table, ids, triangle="keep")


def jittered(table, deviation=0.15):
    noise = np.triu(np.random.default_rng(1).normal(0, deviation, table.shape), 1)
    return table * np.exp(noise + noise.T)


def fault_sets(spanner, a, b):
    others = [x for x in range(len(spanner)) if x not in (a, b)]
    return [dead for size in range(spanner.faults + 1) for dead in combinations(others, size)]


def length_of(way, table):
    return sum(table[hop] for hop in pairwise(way))


def longest_paths(spanner, table):
    """For each pair, the longest path that the spanner gives it under any faults."""
    longest = {}
    for a, b in combinations(range(len(spanner)), 2):
        ways = [
            spanner.path(*ends, avoid=dead).ids
            for dead in fault_sets(spanner, a, b)
            for ends in ((a, b), (b, a))
        ]
        longest[a, b] = max(length_of(way, table) for way in ways)
    return longest


def has_other_paths(spanner, table, a, b):
    linked = spanner.to_scipy().toarray() > 0
    relays = [x for x in spanner.relays or spanner.ids if x not in (a, b)]
    good = [
        set(inner)
        for size in range(spanner.hops)
        for inner in permutations(relays, size)
        if all(linked[hop] for hop in pairwise((a, *inner, b)))
        and length_of((a, *inner, b), table) <= spanner.stretch * SLACK * table[a, b]
    ]
    return all(any(way.isdisjoint(dead) for way in good) for dead in fault_sets(spanner, a, b))


def ends_of(pair):
    return min(pair.source, pair.target), max(pair.source, pair.target)


@pytest.fixture(
    scope="module",
    params=[
        (2, 0, None),
        (2, 2, None),
        (3, 1, None),
        (4, 2, None),
        (4, 0, range(6)),
        (4, 0, range(9, 13)),
    ],
    ids=str,
)
def case(request):
    """A spanner, new pings, and the report on them, for which their rows were reversed."""
    hops, faults, relays = request.param
    old = inputs.pings(COUNT)
    spanner = navspan.build(old, 1.5, hops, faults, relays=relays)
    table = jittered(old._links, 0.3)
    new = measured(table[::-1, ::-1], range(COUNT)[::-1])
    return spanner, table, navspan.check(spanner, against=new)


def test_the_lost_pairs_and_their_stretch_are_those_of_the_definition(case):
    spanner, table, report = case
    stretch = {ends: x / table[ends] for ends, x in longest_paths(spanner, table).items()}
    expected = {ends: x for ends, x in stretch.items() if x > 1.5 * SLACK}
    assert expected
    assert {ends_of(pair): pair.stretch for pair in report.lost} == pytest.approx(expected)
    assert report.worst_stretch == pytest.approx(max(stretch.values()))
    assert (report.ok, report.exhaustive, report.pairs) == (False, True, len(stretch))


def test_each_lost_pair_shows_its_path(case):
    spanner, table, report = case
    for pair in report.lost:
        a, b = ends_of(pair)
        assert pair.path == spanner.path(pair.source, pair.target, avoid=pair.dead).ids
        assert pair.length == pytest.approx(length_of(pair.path, table))
        assert pair.bound == pytest.approx(1.5 * table[a, b])
        usual = max(length_of(spanner.path(*ends).ids, table) for ends in ((a, b), (b, a)))
        assert pair.stretch_without_faults == pytest.approx(usual / table[a, b])


def test_the_worst_come_first(case):
    stretches = [pair.stretch for pair in case[2].lost]
    assert stretches == sorted(stretches, reverse=True)


def test_a_pair_is_reroutable_if_the_links_serve_it_under_all_faults(case):
    spanner, table, report = case
    for pair in report.lost:
        assert pair.reroutable == has_other_paths(spanner, table, *ends_of(pair))


def test_the_same_table_gives_the_plain_check(case):
    spanner = case[0]
    same = measured(spanner.metric._links[::-1, ::-1], range(COUNT)[::-1])
    assert navspan.check(spanner, against=same) == navspan.check(spanner)


def test_another_unit_loses_nothing(case):
    assert navspan.check(case[0], against=measured(case[0].metric._links * 1000)).ok


@pytest.mark.parametrize("cover", ["hub", "greedy", "robust"])
def test_points_that_moved(cover):
    rng = np.random.default_rng(0)
    place = rng.random((COUNT, 2))
    spanner = navspan.build(navspan.Points(place), 1.5, faults=1, cover=cover)
    place = place + rng.normal(0, 0.2, place.shape)
    table = np.linalg.norm(place - place[:, None], axis=2)
    longest = longest_paths(spanner, table)
    report = navspan.check(spanner, against=navspan.Points(place))
    assert {*map(ends_of, report.lost)} == {x for x in longest if longest[x] > 1.5 * table[x]}


@pytest.fixture(scope="module")
def plain():
    return navspan.build(inputs.pings(COUNT), 1.5)


def test_a_blank_link_breaks_the_paths_over_it(plain):
    table = plain.metric._links.copy()
    a, b = plain.path(*max(longest_paths(plain, table > 0).items(), key=lambda x: x[1])[0]).ids[:2]
    table[a, b] = table[b, a] = np.inf
    report = navspan.check(plain, against=measured(table))
    broken = {ends for ends, x in longest_paths(plain, table).items() if x == np.inf}
    assert {ends_of(pair) for pair in report.lost if pair.stretch == np.inf} == broken


def test_a_relay_that_left_breaks_its_paths_and_one_that_joined_is_named(plain):
    gone = int(np.bincount(np.concatenate(plain.edges()[:2])).argmax())
    ids = ["new" if x == gone else x for x in plain.ids]
    report = navspan.check(plain, against=measured(plain.metric._links, map(str, ids)))
    others = [x for x in plain.ids if x != gone]
    passing = {tuple(sorted(x)) for x in permutations(others, 2) if gone in plain.path(*x).ids}
    assert (report.left, report.joined) == ([gone], ["new"])
    assert {*map(ends_of, report.lost)} == passing
    assert report.breaches[0].startswith(f"a path is broken: {len(passing)} pairs")


def test_pairs_that_were_apart_are_lost_only_once_they_are_connected():
    table = np.full((4, 4), np.inf)
    table[0, 1] = table[1, 0] = table[2, 3] = table[3, 2] = 1
    spanner = navspan.build(measured(table))
    assert navspan.check(spanner, against=measured(2 * table)).ok
    table[1, 2] = table[2, 1] = 1  # which leaves 0 and 3 further apart than the hops
    lost = navspan.check(spanner, against=measured(table)).lost
    assert {*map(ends_of, lost)} == {(0, 2), (0, 3), (1, 2), (1, 3)}


def test_a_sample_says_so(plain):
    report = navspan.check(plain, 20, against=measured(jittered(plain.metric._links)))
    assert (report.exhaustive, report.sources, report.pairs) == (False, 2, 23)


def test_what_cannot_be_compared_is_refused(plain):
    graph = inputs.digraph(9)
    with pytest.raises(InputError, match="not for a graph"):
        navspan.check(navspan.build(graph), against=graph)
    with pytest.raises(InputError, match="shares no id"):
        navspan.check(plain, against=measured([[0, 1], [1, 0]], "ab"))
    with pytest.raises(InputError, match='triangle="keep"'):
        navspan.check(plain, against=inputs.matrix(COUNT))
    with pytest.raises(InputError, match="Metric"):
        navspan.check(plain, against="pings.csv")


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
def test_a_pair_that_has_become_weak_is_named_unless_it_has_just_joined():
    x = np.inf
    old = [[0, 1, x, 1], [1, 0, 1, 1], [x, 1, 0, 1], [1, 1, 1, 0]]
    new = [[0, x, x, x, 1], [x, 0, 1, x, 9], [x, 1, 0, 1, 9], [x, x, 1, 0, 9], [1, 9, 9, 9, 0]]
    spanner = navspan.build(measured(old, "abcd"), faults=1)
    report = navspan.check(spanner, against=measured(new, "eabcd"))
    assert report.weak_pairs == [
        {"source": "a", "target": "c", "ways": 2, "best": 2, "bound": 1.25 * 18}
    ]


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
def test_a_pair_that_always_had_one_way_is_not_lost_by_its_death():
    line = np.array([[0, 1, np.inf], [1, 0, 1], [np.inf, 1, 0]])
    spanner = navspan.build(measured(line), faults=1)
    assert navspan.check(spanner, against=measured(2 * line)).ok


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
def test_a_pair_with_one_way_is_lost_once_it_could_outlive_a_death():
    spanner = navspan.build(measured([[0, 1, np.inf], [1, 0, 1], [np.inf, 1, 0]]), faults=1)
    [pair] = navspan.check(spanner, against=measured([[0, 1, 2], [1, 0, 1], [2, 1, 0]])).lost
    assert (ends_of(pair), pair.dead, pair.stretch) == ((0, 2), [1], np.inf)
