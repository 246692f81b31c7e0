"""Theorems 5.3 to 5.5 and the shallow-light tree, against scipy."""

import inputs
import numpy as np
import pytest
from definition import SLACK, least_forest, required_rows, true_distances, walks, weight_table
from scipy.sparse import csgraph, csr_array
from scipy.spatial import Delaunay

import navspan
from navspan import InputError, Subgraph

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

CASES = [
    *((name, {"stretch": 2}) for name in (*inputs.POINT_SHAPES, *inputs.PLACE_SHAPES)),
    ("clustered", {"stretch": 3, "hops": 6}),
    ("duplicates", {"cover": "robust", "stretch": 3, "faults": 1, "hops": 3}),
    ("matrix", {"cover": "ramsey", "trees": 3}),
    ("zeros", {}),
    ("sparse", {"cover": "separator", "stretch": 2, "hops": 4}),
    ("forest", {"hops": 3}),
    ("steiner", {}),
    ("points/pr1002.tsp", {}),
    ("geo/earthquakes.geojson.gz", {"hops": 4}),
    ("matrices/wonderproxy.csv", {"stretch": 2}),
    ("graphs/piedmont.graphml", {"stretch": 1.5, "hops": 4}),
    ("trees/gg13-5-73.tree.gz", {"hops": 3}),
]


class Case:
    def __init__(self, metric, terms):
        self.spanner, self.rows = navspan.build(metric, **terms), required_rows(metric)
        self.count, self.bound = len(metric), self.spanner.stretch * SLACK
        self.true = true_distances(metric)
        self.least = least_forest(self.true[np.ix_(self.rows, self.rows)])
        self.root = self.rows[len(self.rows) // 2]
        joined = np.isfinite(self.true[np.ix_(self.rows, self.rows)])
        own = np.isfinite(self.true[self.root, self.rows])
        self.source = np.where(own, self.root, self.rows[joined.argmax(axis=1)])
        self.from_source = self.true[self.source, self.rows]

    def walks_in(self, subgraph, forest=True):
        """Distances from the source of each component, once the edges prove to be the spanner's."""
        u, v, weight = subgraph.edges()
        assert np.array_equal(weight_table(self.count, *self.spanner.edges())[u, v], weight)
        assert subgraph.weight == pytest.approx(weight.sum())
        links = csr_array((np.ones(len(u)), (u, v)), (self.count, self.count))
        parts, part = csgraph.connected_components(links, directed=False)
        if forest:
            assert len(u) == self.count - parts
            joined = part[self.rows, None] == part[self.rows]
            assert np.array_equal(joined, np.isfinite(self.true[np.ix_(self.rows, self.rows)]))
        return self.depths(u, v, weight)

    def depths(self, *edges):
        sources, which = np.unique(self.source, return_inverse=True)
        return walks(self.count, *edges, sources)[which, self.rows]


@pytest.fixture(
    scope="module",
    params=[pytest.param(x, marks=[pytest.mark.data] * ("/" in x[0])) for x in CASES],
    ids=str,
)
def case(request):
    name, terms = request.param
    data = request.getfixturevalue("data")
    return Case(navspan.load(data(name)) if "/" in name else inputs.metric(name, 120), terms)


def test_shortest_path_tree(case):
    tree = navspan.shortest_path_tree(case.spanner, case.spanner.ids[case.root])
    depth, true = case.walks_in(tree), case.from_source
    assert (depth <= tree.stretch * SLACK * true).all() and tree.stretch <= case.bound


def test_minimum_spanning_tree(case):
    tree = navspan.minimum_spanning_tree(case.spanner)
    case.walks_in(tree)
    assert tree.weight <= case.bound * case.least
    assert tree.lightness == pytest.approx(tree.weight / case.least)


@pytest.mark.parametrize("alpha", [1.05, 2, 5])
def test_shallow_light_tree(case, alpha):
    tree = navspan.shallow_light_tree(case.spanner, case.spanner.ids[case.root], alpha)
    assert (case.walks_in(tree) <= alpha * case.bound * case.from_source).all()
    assert tree.weight <= (1 + 2 / (alpha - 1)) * case.bound * case.least


def test_a_shallow_light_tree_pays_nothing_for_steiner_vertices_off_the_mst():
    tree = navspan.Tree([4, 0, 0, 5, -1, 4, 5], [1, 5, 100, 1, 0, 1, 1], required=[1, 2, 3, 6])
    assert navspan.shallow_light_tree(navspan.build(tree), 2, 5).weight <= 169.5


@pytest.mark.parametrize("shape", ["forest", "random"])
def test_shallow_light_trees_of_many_small_forests(shape):
    for seed in range(60):
        plain = inputs.tree(shape, 25, seed, 0.5)
        skewed = navspan.Tree(plain.parent, plain.weight**6, required=plain.required)
        test_shallow_light_tree(Case(skewed, {}), 2 + seed % 20)


def test_sparsify(case):
    chosen = np.triu(np.random.default_rng(0).random(case.true.shape) < 8 / case.count, 1)
    u, v = np.nonzero(chosen & np.isfinite(case.true))
    u, v = (end[np.isin(u, case.rows) & np.isin(v, case.rows)] for end in (u, v))
    sparse = navspan.sparsify(case.spanner, u, v)
    before = case.depths(u, v, case.true[u, v])
    assert (case.walks_in(sparse, forest=False) <= case.bound * before).all()
    assert sparse.weight <= case.bound * case.true[u, v].sum()
    assert len(sparse.edges()[0]) <= case.spanner.edge_count and sparse.stretch <= case.bound


def test_the_mst_of_many_points_agrees_with_delaunay(data):
    points = navspan.load(data("points/usa13509.tsp"))
    start, v = Delaunay(points.coordinates).vertex_neighbor_vertices
    u = np.repeat(np.arange(len(points), dtype=v.dtype), np.diff(start))
    least = csgraph.minimum_spanning_tree(csr_array((points.distances(u, v), (u, v)))).sum()
    tree = navspan.minimum_spanning_tree(navspan.build(points))
    assert tree.weight / tree.lightness == pytest.approx(least) and 1 <= tree.lightness <= 1.25


@pytest.mark.parametrize("name", ["uniform", "globe", "matrix", "sparse", "path"])
def test_one_point_gives_empty_trees(name):
    spanner = navspan.build(inputs.metric(name, 1))
    for tree in (
        navspan.minimum_spanning_tree(spanner),
        navspan.shortest_path_tree(spanner, 0),
        navspan.shallow_light_tree(spanner, 0),
        navspan.sparsify(spanner, [], []),
    ):
        assert (tree.weight, tree.lightness, len(tree.as_tree())) == (0, 1, 1)


def test_bad_arguments_are_named():
    spanner = navspan.build(navspan.Graph([0, 1], [1, 2], [1, 1], "abcd"))
    with pytest.raises(InputError, match="alpha must be .* above 1"):
        navspan.shallow_light_tree(spanner, "a", 1)
    with pytest.raises(InputError, match="'a' and 'd' are not connected"):
        navspan.sparsify(spanner, [0], [3])
    with pytest.raises(InputError, match="'a' to 'd' is not an edge"):
        Subgraph.from_paths(spanner, navspan.Path(["a", "d"], 1, [0, 3]))
