"""A pair has one route and one second weight, whatever is asked with it and by whichever method."""

from itertools import pairwise

import numpy as np
import pytest
from definition import true_distances, weight_table

import navspan
from navspan import Graph

COUNT = 16
EVERY = np.divmod(np.arange(COUNT**2), COUNT)
#: Few values make many ties. Tenths tie only up to rounding, and zeros make loops of no length.
WEIGHTS = [[1, 2], [0.1, 0.2, 0.3], [0, 0, 1], [1, 1, 1, 2, 1e15]]
CASES = [
    (False, {}),
    (False, {"hops": 3}),
    (False, {"stretch": 1.5, "hops": 3}),
    (False, {"stretch": 1.5, "hops": 4}),
    (False, {"stretch": 1.5, "cover": "separator"}),
    (False, {"stretch": 1, "hops": 4, "cover": "separator"}),
    (False, {"stretch": 8, "hops": 3, "cover": "ramsey"}),
    (True, {}),
    (True, {"hops": 4}),
    (True, {"stretch": 2, "hops": 6}),
]


def tied_graph(seed, directed):
    rng, links = np.random.default_rng(seed), 45 if directed else 30
    weight = rng.choice(WEIGHTS[seed % len(WEIGHTS)], links)
    also = {"km": rng.integers(1, 1000, links)}
    ends = rng.integers(COUNT, size=(2, links))
    graph = Graph(*ends, weight, range(COUNT), directed=directed, also=also)
    if directed and seed % 3 == 0:
        graph.zones = np.arange(COUNT) < 2
    return graph


def batches(seed):
    """Numbers of pairs: all of them, those from one point, those to one point, and any."""
    u, v = EVERY
    yield np.arange(COUNT**2)
    for point in range(COUNT):
        yield np.flatnonzero(u == point)
        yield np.flatnonzero(v == point)
    yield from np.random.default_rng(seed).integers(COUNT**2, size=(5, 20))


def rows_of(walks):
    return [walk and list(walk.rows) for walk in walks]


def sum_over(graph, values, route):
    table = weight_table(COUNT, *graph.edges()[:2], values, graph.directed)
    return sum(table[link] for link in pairwise(route)) if route else np.inf


@pytest.mark.parametrize(("directed", "terms"), CASES, ids=str)
def test_a_route_and_its_second_weight_depend_on_the_pair_alone(directed, terms):
    for seed in range(8):
        graph, (u, v) = tied_graph(seed, directed), EVERY
        spanner = navspan.build(graph, **terms)
        joined = np.isfinite(spanner.distances(u, v))
        alone = rows_of(
            spanner.expand(spanner.path(a, b)) if is_joined else None
            for a, b, is_joined in zip(u.tolist(), v.tolist(), joined, strict=True)
        )
        km = np.array([sum_over(graph, graph.also["km"], route) for route in alone])
        for some in batches(seed):
            routes = rows_of(spanner.paths_between(u[some], v[some], expand=True))
            assert routes == [alone[pair] for pair in some]
            assert np.array_equal(spanner.distances_between(u[some], v[some], along="km"), km[some])
        table = km.reshape(COUNT, COUNT)
        assert np.array_equal(spanner.table(range(COUNT), range(COUNT), along="km"), table)
        assert np.array_equal(spanner.table(range(COUNT), [5], along="km"), table[:, [5]])
        for direction, cells in ("to", table), ("from", table.T):
            found = spanner.nearest(range(COUNT), [3, 7, 9], 2, direction=direction, along="km")
            for source, each in enumerate(found):
                assert each == [(target, cells[source, target]) for target, _ in each]


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.parametrize("directed", [False, True])
def test_a_route_round_avoided_points_is_shortest_and_the_same_in_any_batch(directed):
    for seed in 1, 2, 4, 5, 7, 10:
        graph, (u, v) = tied_graph(seed, directed), EVERY
        spanner, live = navspan.build(graph), (u != 4) & (v != 4)
        tail, head, weight = graph.edges()
        kept = (tail != 4) & (head != 4)
        rest = Graph(tail[kept], head[kept], weight[kept], range(COUNT), directed=directed)
        true, first = true_distances(rest).ravel(), {}
        for some in batches(seed):
            pairs = some[live[some]]
            walks = spanner.paths_between(u[pairs], v[pairs], [4], expand=True)
            assert np.allclose([walk.length if walk else np.inf for walk in walks], true[pairs])
            for pair, route in zip(pairs, rows_of(walks), strict=True):
                assert route == first.setdefault(pair, route)


@pytest.mark.parametrize("hops", [2, 4])
def test_one_huge_weight_leaves_the_other_pairs_to_the_index(hops, monkeypatch):
    row = np.arange(100).reshape(10, 10)
    u, v = np.r_[row[:, :-1].flat, row[:-1].flat, 0], np.r_[row[:, 1:].flat, row[1:].flat, 100]
    weight = np.append(np.random.default_rng(0).integers(1, 99, 180), 1e15)
    spanner = navspan.build(Graph(u, v, weight, also={"same": weight}), hops=hops)
    monkeypatch.setattr(spanner._index, "walks", None)
    found = spanner.table(range(100), range(100), along="same")
    assert np.array_equal(found, true_distances(spanner.metric)[:100, :100])
