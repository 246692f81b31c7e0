"""Distances, ids, conversions and the refusal of bad arrays."""

import inputs
import networkx
import numpy as np
import pytest
from definition import true_distances
from scipy.sparse import csr_array

from navspan import GeoPoints, Graph, InputError, Matrix, NavspanWarning, Points, Tree, UnknownName

NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize(
    "name",
    [*inputs.POINT_SHAPES, *inputs.PLACE_SHAPES, *inputs.GRAPH_SHAPES, "forest", "path", "matrix"],
)
def test_distances_agree_with_scipy(name):
    metric = inputs.metric(name, 150)
    found = metric.distances(*np.divmod(np.arange(150**2), 150)).reshape(150, 150)
    np.testing.assert_allclose(found, true_distances(metric), rtol=1e-9)
    assert np.array_equal(found, found.T)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Points([]), "no points"),
        (lambda: Points([[0, NAN]]), "row 0 has the coordinate nan"),
        (lambda: Points([[0, 0], [INF, 0]]), "row 1 has the coordinate inf"),
        (lambda: Points([[0, 0], [1]]), "regular array"),
        (lambda: Points([1j]), "real numbers"),
        (lambda: Points([0, 1], ids="aa"), "'a' stands 2 times"),
        (lambda: Points([0, 1], ids="abc"), "2 points but 3 ids"),
        (lambda: GeoPoints(lat=[139.7], lon=[35.7]), "139.7.*swapped"),
        (lambda: GeoPoints(lat=[1, 2], lon=[1]), "one length"),
        (lambda: Graph([0], [1], [-1]), "weight 0 is -1"),
        (lambda: Graph([0], [1], [NAN]), "weight 0 is nan"),
        (lambda: Graph([0], [1], [INF]), "weight 0 is inf"),
        (lambda: Graph([0], [2], [1], ids="ab"), "row 2 is out of range"),
        (lambda: Graph([0], [-1], [1]), "row -1 is out of range"),
        (lambda: Graph([0.5], [1], [1]), "integers"),
        (lambda: Graph([0], [10**12], [1]), "number the rows from 0"),
        (lambda: Graph([], [], []), "no points"),
        (lambda: Matrix([[0, 1, 2], [1, 0, 3]]), "square"),
        (lambda: Matrix([[0, -1], [-1, 0]]), "from 0 to 1 is negative"),
        (lambda: Matrix([[0, 1], [2, 0]], asymmetric="error"), "way back"),
        (lambda: Matrix([[0, 1, 5], [1, 0, 1], [5, 1, 0]], triangle="error"), "triangle"),
        (lambda: Tree([1, 0], [1, 1]), "cycle"),
        (lambda: Tree([-1, 2], [1, 1]), "row 2 is out of range"),
        (lambda: Tree([-1, 0], [1]), "expected 2 weights"),
        (lambda: Tree([-1, 0], [1, 1], required=[False, False]), "no vertex is required"),
        (lambda: Tree.from_graph(Graph([0, 1, 2], [1, 2, 0], [1, 1, 1])), "close cycles"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_ids_are_kept_exactly():
    metric = inputs.hostile()
    assert metric.rows(inputs.HOSTILE_IDS).tolist() == list(range(len(metric)))
    assert metric.row(7) == metric.row("7") != metric.row("007")
    assert Points([5, 6]).row("1") == 1
    for unknown in "01", -1, 2, None, 1.5:
        with pytest.raises(UnknownName, match="no point has the id"):
            Points([5, 6]).row(unknown)


def test_later_writes_to_the_callers_arrays_change_nothing():
    coordinates, parent = np.array([[0.0, 0], [3, 4]]), np.array([-1, 0], np.int32)
    points, tree = Points(coordinates), Tree(parent, [0, 5])
    coordinates[1], parent[1] = 0, -1
    assert points.distances(0, 1) == tree.distances(0, 1) == 5


def test_a_matrix_is_repaired_with_one_warning():
    with pytest.warns(NavspanWarning, match="1 diagonal.*1 asymmetric.*1 pairs.*2 empty") as caught:
        matrix = Matrix([[7, 1, 9, NAN], [3, 0, 1, NAN], [9, 1, 0, 1], [NAN, NAN, 1, 0]])
    assert len(caught) == 1
    assert matrix.distances(0, [0, 1, 2, 3]).tolist() == [0, 2, 3, 4]


def test_a_large_matrix_takes_its_shortest_paths():
    table = np.random.default_rng(0).random((1100, 1100))
    with pytest.warns(NavspanWarning):
        matrix = Matrix(table)
    found = matrix.distances(3, np.arange(1100))
    np.testing.assert_allclose(found, true_distances(matrix, 3)[0], rtol=1e-9)


def test_scipy_and_networkx_round_trips_keep_zero_edges_and_lone_vertices():
    graph = Graph([0, 1], [1, 2], [0, 1.5], ids="abcd")
    for copy in (
        Graph.from_scipy(graph.to_scipy(), "abcd"),
        Graph.from_networkx(graph.to_networkx()),
    ):
        assert copy.ids == graph.ids
        assert copy.distances(0, [1, 2, 3]).tolist() == [0, 1.5, INF]


def test_conversions_refuse_what_they_would_misread():
    assert Graph.from_networkx(networkx.path_graph(4)).distances(0, 3) == 3
    with pytest.raises(InputError, match="no attribute 'length'"):
        Graph.from_networkx(networkx.path_graph(4), "length")
    with pytest.raises(InputError, match="square"):
        Graph.from_scipy(csr_array((2, 3)))
