"""Updates that drop the links which no pair needs, and the warning about those that do not."""

import warnings
from itertools import combinations

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise, weight_table

import navspan
from navspan import InputError, NavspanWarning

COUNT = 24
TERMS = [
    {"hops": 2},
    {"hops": 2, "faults": 2},
    {"hops": 2, "faults": 1, "max_degree": 18},
    {"hops": 2, "relays": range(9)},
    {"hops": 3, "faults": 1},
    {"hops": 4, "max_degree": 9},
    {"hops": 5, "faults": 1, "relays": range(16)},
    {"hops": 6},
]


def quietly(metric, **terms):
    with warnings.catch_warnings(action="ignore"):
        return navspan.build(metric, **terms)


@pytest.fixture(scope="module", params=TERMS, ids=str)
def spanners(request):
    """A spanner that has kept the links for other pings, and its pruned update."""
    first = navspan.build(inputs.pings(COUNT, seed=1), 2, **request.param)
    grown = quietly(inputs.pings(COUNT), like=first)
    return grown, quietly(grown.metric, like=grown, prune=True)


def test_pruning_keeps_the_promise_under_all_faults(spanners):
    pruned = spanners[1]
    promise = Promise(pruned)
    for dead in combinations(range(COUNT), pruned.faults):
        assert promise.holds(dead) <= 2 * SLACK
    assert navspan.check(pruned).ok  # which includes the cap and the relays


def test_on_the_same_data_links_only_go(spanners):
    grown, pruned = spanners
    changes = pruned.changes(grown)
    assert changes.removed
    assert not changes.added


def test_pruning_again_changes_nothing(spanners):
    pruned = spanners[1]
    again = quietly(pruned.metric, like=pruned, prune=True)
    assert again.changes(pruned) == ([], [], pruned.edge_count)


def serves_all(links, relay, hops, bound):
    ways = links
    for _ in range(hops - 1):
        ways = np.minimum(ways, (ways[:, relay, None] + links[relay]).min(axis=1))
    return (ways <= bound)[~np.eye(len(links), dtype=bool)].all()


def stars_serve_all(hubs, relay, copies, bound):
    """`hubs[p, h]` is the weight of the link from p up to h."""
    good = ((hubs[:, None, relay] + hubs[None, :, relay]) <= bound[:, :, None]).sum(axis=2)
    linked = np.isfinite(np.minimum(hubs, hubs.T)) | np.eye(len(hubs), dtype=bool)
    return (linked | (good >= copies)).all()


def is_enough(spanner, without=None):
    """Whether the design serves every pair: by its stars, or by each class of relays."""
    bound = spanner.stretch * SLACK * spanner.metric._links
    stars = spanner._index.has_one_relay_at_most
    arcs = spanner._index.arcs
    tail = np.repeat(np.arange(COUNT), np.diff(arcs.start))
    links = weight_table(COUNT, tail, arcs.target, arcs.weight, directed=stars)
    if without is not None:
        links[without] = links[without[::-1]] = np.inf
    if stars:
        return stars_serve_all(links, spanner._may_relay, spanner.faults + 1, bound)
    classes = spanner._relay_class if len(spanner._relay_class) else np.zeros(COUNT)
    each = range(spanner.faults + 1)
    return all(serves_all(links, classes == x, spanner.hops, bound) for x in each)


def test_every_link_that_stays_is_needed(spanners):
    pruned = spanners[1]
    assert is_enough(pruned)
    assert not any(is_enough(pruned, link) for link in zip(*pruned.edges()[:2], strict=True))


@pytest.mark.parametrize("hops", [2, 4])
@pytest.mark.parametrize("shape", ["duplicates", "grid", "poles"])
def test_points_that_move_join_and_leave(shape, hops):
    old = navspan.build(inputs.points("uniform", 30), hops=hops, faults=1, cover="greedy")
    for count in 40, 2, 1:
        old = quietly(inputs.points(shape, count), like=old, prune=True)
        assert navspan.check(old).ok


@pytest.mark.parametrize("hops", [2, 3, 4])
@pytest.mark.parametrize("faults", [0, 1])
def test_pings_with_blanks(hops, faults):
    old = navspan.build(inputs.pings(40, seed=1), 3, hops, faults)
    assert navspan.check(quietly(inputs.pings(40, missing=0.05), like=old, prune=True)).ok


@pytest.mark.slow
def test_real_pings_neither_grow_nor_churn(data):
    with warnings.catch_warnings(action="ignore"):
        first = navspan.load(data("matrices/wonderproxy.csv"), triangle="keep")
        spanner, rng, shares = navspan.build(first, hops=3, faults=1), np.random.default_rng(1), []
        for _ in range(17):
            noise = np.triu(rng.normal(0, 0.05, first._links.shape), 1)
            pings = navspan.Matrix(first._links * (1 + noise + noise.T), first.ids, triangle="keep")
            old, spanner = spanner, navspan.build(pings, like=spanner, prune=True)
            shares.append(len(spanner.changes(old).added) / old.edge_count)
    assert spanner.edge_count <= 1.15 * navspan.build(pings, hops=3, faults=1).edge_count
    assert np.median(shares) <= 0.15


def test_prune_needs_an_earlier_spanner():
    with pytest.raises(InputError, match="prune needs an earlier spanner"):
        navspan.build(inputs.pings(5), prune=True)


def test_prune_says_that_a_graph_keeps_no_links():
    old = navspan.build(inputs.digraph(9))
    with pytest.warns(NavspanWarning, match="--prune does nothing here"):
        navspan.build(old.metric, like=old, prune=True)


@pytest.mark.parametrize(
    ("before", "after"),
    [({"max_degree": 20}, {"max_degree": np.inf}), ({"relays": range(3)}, {"relays": range(60)})],
    ids=["cap", "relays"],
)
def test_growth_is_told_when_easier_terms_make_a_fresh_build_smaller(before, after):
    points = inputs.points("uniform", 60)
    old = navspan.build(points, 2, **before)
    growth = old.edge_count / navspan.build(points, 2, cover="greedy").edge_count - 1
    with pytest.warns(NavspanWarning, match=f"{growth:.0%} larger than a fresh build.*--prune"):
        navspan.build(points, like=old, **after)


def test_growth_is_told_when_new_pings_make_a_fresh_build_smaller():
    pings = inputs.pings(40)
    old = navspan.build(navspan.Matrix(pings._links + 9 - 9 * np.eye(40), triangle="keep"))
    with pytest.warns(NavspanWarning, match="larger than a fresh build"):
        navspan.build(pings, like=old)
