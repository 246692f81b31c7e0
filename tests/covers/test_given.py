"""A cover of the user's own: what its trees mean, what is promised, and what is refused."""

import pickle
import re
from itertools import combinations, permutations

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise, keeps_promise, required_rows, same_answers, true_distances
from own_trees import random_cover, random_tree
from scipy.spatial.distance import cdist

import navspan
from navspan import Graph, InputError, LimitError, NavspanWarning, Points, Tree, UnknownName, build

LINE = Points([0, 1, 3, 7], ids="abcd")
CHAIN = Tree([-1, 0, 1, 2], [1] * 4, ids="abcd")


@pytest.mark.parametrize("hops", range(2, 7))
@pytest.mark.parametrize("shape", ["uniform", "globe", "sparse", "zeros", "matrix", "steiner"])
def test_the_stretch_is_that_of_the_worst_pair(shape, hops):
    metric = inputs.metric(shape, 90)
    spanner = build(metric, hops=hops, cover=random_cover(metric, seed=hops))
    assert Promise(spanner).holds() == pytest.approx(spanner.stretch, rel=1e-12)
    assert navspan.check(spanner).ok


@pytest.mark.parametrize("hops", range(2, 7))
@pytest.mark.parametrize("distance", ["cityblock", "cosine", cdist])
def test_items_take_it_whether_or_not_they_keep_the_triangle_inequality(distance, hops):
    vectors = np.random.default_rng(hops).random((50, 4))
    items, true = navspan.Items(vectors, distance), cdist(vectors, vectors)
    if distance is not cdist:
        true = cdist(vectors, vectors, distance) * (1 - np.eye(len(vectors)))
    spanner = build(items, hops=hops, cover=random_cover(Points(vectors)))
    u, v = np.triu_indices(len(items), 1)
    rows, _ = spanner.paths(u, v)
    legs = np.where(rows[:, 1:] >= 0, true[rows[:, :-1], rows[:, 1:]], 0)
    assert (legs.sum(axis=1) / true[u, v]).max() == pytest.approx(spanner.stretch)
    assert navspan.check(spanner).ok


@pytest.mark.parametrize("hops", range(2, 7))
def test_no_path_is_longer_than_the_way_in_a_tree_at_true_weights(hops):
    metric = inputs.metric("uniform", 40)
    trees = [random_tree(metric, shape, 0, steiner=0) for shape in ("path", "caterpillar")]
    best = np.inf
    for tree in trees:
        row = np.array(tree.ids)
        weighed = Tree(tree.parent, true_distances(metric)[row, row[tree.parent]])
        vertex = np.argsort(row)
        best = np.minimum(best, true_distances(weighed)[np.ix_(vertex, vertex)])
    table = build(metric, hops=hops, cover=trees).table(metric.ids, metric.ids)
    assert (table <= best * SLACK).all()


@pytest.mark.parametrize("hops", range(2, 7))
def test_a_tree_as_its_own_cover_is_exact(hops):
    tree = inputs.tree("forest", 80, required=0.6)
    spanner = build(tree, hops=hops, cover=tree)
    assert spanner.stretch == 1
    assert keeps_promise(spanner)


def test_a_steiner_vertex_of_the_metric_is_one_in_each_tree():
    tree = inputs.metric("steiner", 80)
    assert same_answers(build(tree, cover=Tree(tree.parent, tree.weight)), build(tree, cover=tree))


def test_a_tree_of_steiner_vertices_alone_is_refused():
    tree = Tree([-1, 0, 0], [0, 1, 1], ids="Sab", required=[1, 2])
    with pytest.raises(InputError, match=r"cover\[1\] has no required point"):
        build(tree, cover=[tree, Tree([-1], [0], ids="S")])


def test_any_iterable_gives_the_same_spanner():
    assert same_answers(build(LINE, cover=iter([CHAIN])), build(LINE, cover=CHAIN))


def test_one_point_has_stretch_one():
    assert build(Points([5]), cover=Tree([-1], [0])).stretch == 1


@pytest.mark.parametrize(
    ("weight", "centre"), [([0, 5, 2, 3, 4], "b"), ([0, 5, 4, 3, 3], "c"), ([0] * 5, "a")]
)
def test_a_steiner_vertex_stands_at_the_first_nearest_point_below_it(weight, centre):
    spanner = build(LINE, cover=Tree([-1, 0, 0, 0, 0], weight, ids="Sabcd"))
    assert spanner.to_networkx().degree[centre] == 3


def test_a_steiner_vertex_whose_id_is_a_point_is_that_point():
    star = Tree([-1, 0, 0], [0, 1, 1], ids="bad", required=[1, 2])
    pairs = [Tree([-1, 0], [0, 1], ids=pair) for pair in ("ab", "ac", "bc", "bd", "cd")]
    assert build(LINE, cover=[star, *pairs]).path("a", "d").ids == ["a", "b", "d"]
    with pytest.raises(InputError, match="joins 'a' and 'b'"):
        build(LINE, cover=[star, *pairs[1:]])


def test_a_tree_serves_each_component_by_itself():
    graph = Graph([0, 2, 3], [1, 3, 4], [1, 1, 1], ids="abcdef")
    spanner = build(graph, cover=Tree([-1, 0, 0, 0, 0, 0], [0, 1, 1, 2, 1, 2], ids="fabcde"))
    assert spanner.stretch == 1
    assert keeps_promise(spanner)


def test_a_stretch_that_holds_is_the_one_promised():
    assert build(LINE, 1.5, cover=CHAIN).stretch == 1.5


def test_the_measured_stretch_is_the_least_that_can_be_asked_for():
    metric = inputs.metric("sparse", 40)
    measured = build(metric, cover=random_cover(metric)).stretch
    assert build(metric, measured, cover=random_cover(metric)).stretch == measured
    with pytest.raises(InputError, match="has stretch"):
        build(metric, measured * (1 - 1e-8), cover=random_cover(metric))


def test_the_worst_pair_that_breaks_a_stretch_is_named():
    metric = inputs.metric("uniform", 200)
    spanner = build(metric, cover=random_cover(metric))
    with pytest.raises(InputError, match="not 2:") as caught:
        build(metric, 2, cover=random_cover(metric))
    a, b = map(int, re.search(r"(\d+) and (\d+) are", str(caught.value)).groups())
    assert spanner.path(a, b).length / true_distances(metric)[a, b] == pytest.approx(
        spanner.stretch
    )


@pytest.mark.parametrize("left_out", [*combinations("abcd", 2)])
def test_each_pair_that_no_tree_joins_is_named(left_out):
    pairs = [Tree([-1, 0], [0, 1], ids=x) for x in combinations("abcd", 2) if x != left_out]
    with pytest.raises(InputError, match="joins {!r} and {!r}".format(*left_out)):
        build(LINE, cover=pairs)


def test_points_that_coincide_need_a_path_of_length_zero():
    with pytest.raises(InputError, match="no finite stretch: 'a' and 'c' are 0 apart"):
        build(Points([0, 1, 0], ids="abc"), cover=Tree([-1, 0, 1], [0] * 3, ids="abc"))


@pytest.mark.parametrize(
    ("cover", "error", "words"),
    [
        ([], InputError, "no trees"),
        (7, InputError, "not int"),
        ([CHAIN, Graph([0], [1], [1])], InputError, r"cover\[1\] must be a Tree, not Graph"),
        ("given", InputError, "needs its trees"),
        (Tree([-1, 0, 0], [0] * 3, "SaD", required=[1, 2]), UnknownName, "requires 'D'"),
        ([CHAIN, Tree([-1, 0, 1], [0] * 3, "abC")], UnknownName, r"leaf 'C' of cover\[1\]"),
    ],
)
def test_a_bad_cover_is_refused(cover, error, words):
    with pytest.raises(error, match=words):
        build(LINE, cover=cover)


def test_two_spellings_of_one_point_are_refused():
    with pytest.raises(InputError, match=r"the point 1 twice: as '1' and as '1\.0'"):
        build(Points([0, 1]), cover=Tree([-1, 0, 0], [0] * 3, ids=["0", "1", "1.0"]))


def test_an_inner_id_that_may_be_mistyped_gives_a_warning():
    with pytest.warns(NavspanWarning, match=r"'B' of cover\[1\].*lacks the point 'b'") as caught:
        build(LINE, cover=[CHAIN, Tree([-1, 0, 1, 2], [1] * 4, ids="aBcd")])
    assert caught[0].filename == __file__


def test_all_pairs_are_measured_only_within_the_limit():
    with pytest.raises(LimitError, match="max_points"):
        build(LINE, cover=CHAIN, max_points=3)
    assert build(LINE, cover=CHAIN, max_points=4).stretch == 1


@pytest.mark.parametrize(
    ("shape", "terms", "flag"),
    [
        ("uniform", {"faults": 1}, "--faults"),
        ("uniform", {"max_degree": 5}, "--max-degree"),
        ("uniform", {"relays": [0]}, "--relays"),
        ("uniform", {"trees": 2}, "--trees"),
        ("digraph", {}, "--one-way keep"),
        ("pings", {}, "--triangle keep"),
    ],
)
def test_what_does_not_combine_is_refused(shape, terms, flag):
    metric = inputs.metric(shape, 9)
    with pytest.raises(InputError, match=f"does not take {flag}"):
        build(metric, cover=random_cover(metric), **terms)


@pytest.mark.parametrize("shape", ["uniform", "sparse"])
def test_an_update_needs_the_trees_again(shape):
    metric = inputs.metric(shape, 40)
    old = build(metric, hops=3, cover=random_cover(metric))
    with pytest.raises(InputError, match="needs its trees"):
        build(metric, like=old)
    trees = random_cover(metric, seed=9)
    assert same_answers(build(metric, like=old, cover=trees), build(metric, hops=3, cover=trees))


@pytest.fixture(scope="module", params=["uniform", "sparse", "steiner"])
def metric(request):
    return inputs.metric(request.param, 24)


@pytest.fixture(scope="module", params=[2, 3, 4, 6])
def spanner(request, metric):
    return build(metric, hops=request.param, cover=random_cover(metric))


def joined_pairs(spanner):
    true = true_distances(spanner.metric)
    rows = required_rows(spanner.metric).tolist()
    return [(a, b) for a, b in permutations(rows, 2) if true[a, b] < np.inf]


def test_explain_retraces_each_path(spanner):
    for a, b in joined_pairs(spanner)[::3]:
        assert navspan.explain(spanner, a, b).path.ids == spanner.path(a, b).ids


def test_routers_keep_the_promise(spanner):
    scheme = navspan.RoutingScheme(spanner)
    for a, b in joined_pairs(spanner)[::3]:
        route = scheme.route(a, b)
        assert route.hops <= spanner.hops
        assert route.length <= spanner.stretch * SLACK * spanner.metric.distances(a, b)[0]


def test_a_shortest_path_tree_keeps_the_stretch(spanner):
    root = joined_pairs(spanner)[0][0]
    assert navspan.shortest_path_tree(spanner, root).stretch <= spanner.stretch * SLACK


def test_a_pickle_answers_alike(spanner):
    assert same_answers(pickle.loads(pickle.dumps(spanner)), spanner)


def test_a_folder_answers_alike(spanner, tmp_path):
    navspan.open_store(tmp_path).save("own", spanner)
    assert same_answers(navspan.open_store(tmp_path).open("own", verify=True), spanner)


@pytest.mark.parametrize(
    ("shape", "hops", "format"), [("uniform", 2, 1), ("steiner", 3, 1), ("steiner", 2, 4)]
)
def test_only_what_older_releases_would_misroute_has_a_new_format(shape, hops, format, tmp_path):
    metric, store = inputs.metric(shape, 20), navspan.open_store(tmp_path)
    assert store.build("own", metric, hops=hops, cover=random_cover(metric))["format"] == format
    ours = navspan.RoutingScheme(build(metric, hops=hops, cover=random_cover(metric)))
    assert navspan.RoutingScheme(store.open("own")).label(0) == ours.label(0)


def test_a_picture_shows_a_contracted_tree(tmp_path):
    metric = inputs.metric("uniform", 40)
    spanner = build(metric, hops=3, cover=random_cover(metric))
    navspan.draw(spanner, tmp_path / "tree.svg", contracted="largest")
    assert "contracted tree of call" in (tmp_path / "tree.svg").read_text("utf-8")
