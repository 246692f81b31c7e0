"""Single queries, batches and conversions agree with each other."""

import pickle
from itertools import pairwise

import inputs
import numpy as np
import pytest
from definition import required_rows, same_answers, weight_table

import navspan
from navspan import InputError, NoPath, UnknownName

CASES = [
    ("duplicates", {}),
    ("globe", {"hops": 6, "stretch": 2}),
    ("matrix", {"cover": "robust", "faults": 1, "hops": 3}),
    ("zeros", {}),
    ("sparse", {"cover": "separator", "stretch": 1.5}),
    ("sparse", {"cover": "ramsey", "stretch": 3, "hops": 4}),
    ("forest", {"hops": 3}),
    ("steiner", {"hops": 5}),
]


@pytest.fixture(params=CASES, ids=str)
def spanner(request):
    return navspan.build(inputs.metric(request.param[0], 80), **request.param[1])


def test_path_paths_and_distances_agree(spanner):
    u, v = np.random.default_rng(0).choice(required_rows(spanner.metric), (2, 400))
    rows, length = spanner.paths(u, v)
    assert np.array_equal(spanner.distances(u, v), length)
    for a, b, stops, total in zip(u, v, rows.tolist(), length, strict=True):
        if total == np.inf:
            with pytest.raises(NoPath, match=f"{a} and {b}"):
                spanner.path(a, b)
        else:
            path = spanner.path(a, b)
            assert (path.ids, path.length) == ([row for row in stops if row >= 0], total)


@pytest.mark.parametrize("bad", [-1, 80, 2**32, -(2**32)])
def test_a_row_out_of_range_never_reaches_a_kernel(spanner, bad):
    for query in spanner.paths, spanner.distances, spanner.metric.distances:
        for pair in ([0, bad], [0, 0]), ([0], [bad]):
            with pytest.raises(InputError, match=f"row {bad} is out of range"):
                query(*pair)
    with pytest.raises(InputError, match="avoid: row"):
        spanner.paths([0], [0], avoid=[bad])


def test_empty_uneven_and_threaded_batches(spanner):
    assert spanner.paths([], [])[0].shape == (0, spanner.hops + 1)
    with pytest.raises(InputError, match="2 rows but v has 1"):
        spanner.paths([0, 0], [0])
    rows = required_rows(spanner.metric)
    many = spanner.paths(0, np.tile(rows, 1000))[0]
    assert np.array_equal(many, np.tile(spanner.paths(0, rows)[0], (1000, 1)))


def test_an_unsaved_spanner_pickles_whole(spanner):
    assert same_answers(pickle.loads(pickle.dumps(spanner)), spanner)


def test_scipy_and_networkx_get_every_edge(spanner):
    graph = spanner.to_networkx()
    assert (len(graph), len(graph.edges)) == (len(spanner), spanner.edge_count)
    assert spanner.to_scipy().nnz == 2 * spanner.edge_count
    assert graph.size("weight") == pytest.approx(spanner.edges()[2].sum())


@pytest.mark.filterwarnings("ignore:not a metric")
@pytest.mark.parametrize("name", ["roads", "zeros", "random", "latencies"])
def test_expand_walks_the_inputs_own_links(name):
    table = np.random.default_rng(0).random((60, 60))
    metric = navspan.Matrix(table) if name == "latencies" else inputs.metric(name, 60)
    spanner, link = navspan.build(metric, 1.5, 4), weight_table(60, *metric.edges())
    for goal in np.flatnonzero(np.isfinite(spanner.distances(1, np.arange(60)))):
        walk = spanner.expand(spanner.path(1, goal))
        assert (walk.ids[0], walk.ids[-1]) == (1, goal)
        assert sum(link[step] for step in pairwise(walk.rows)) == pytest.approx(walk.length)


def test_an_unknown_id_is_named():
    with pytest.raises(UnknownName, match="no point has the id 'JFK'; ids look like '007'"):
        navspan.build(inputs.hostile()).path("7", "JFK")


def test_an_argument_of_the_wrong_class_is_named():
    tree = navspan.Tree([-1, 0], [0, 1])
    spanner = navspan.build(tree)
    for call in (
        lambda: navspan.check(tree),
        lambda: navspan.RoutingScheme(tree),
        lambda: navspan.minimum_spanning_tree(tree),
        lambda: navspan.shallow_light_tree(tree, 0),
        lambda: navspan.MstVerifier(navspan.minimum_spanning_tree(spanner)),
        lambda: navspan.TreeProduct(tree, {0: 5, 1: 6}, max),
        lambda: navspan.write_edges(spanner.path(0, 1, avoid=None), "never.csv"),
        lambda: navspan.draw(spanner, "never.png", path=(0, 1)),
    ):
        with pytest.raises(navspan.InputError, match=", not (Tree|Subgraph|dict|Path|tuple)$"):
            call()
