"""Small inputs of the kinds that break shortest-path libraries."""

import math
import os
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import inputs
import numpy as np
import pytest
from definition import keeps_promise, same_answers

import navspan
from navspan import GeoPoints, Graph, Matrix, NoPath, Points, Tree

graph_covers = pytest.mark.parametrize("cover", ["hub", "separator", "ramsey"])
point_covers = pytest.mark.parametrize("cover", ["hub", "robust", "ramsey"])


@graph_covers
def test_a_zero_edge_is_an_edge(cover):
    spanner = navspan.build(Graph([0, 1], [1, 2], [0, 1], "abc"), cover=cover)
    assert spanner.path("a", "c").length == 1
    assert sorted(navspan.minimum_spanning_tree(spanner).edges()[2]) == [0, 1]


def test_the_lightest_parallel_edge_counts():
    for weights in permutations([5, 3, 4]):
        assert navspan.build(Graph([0, 1, 0], [1, 0, 1], weights)).path(0, 1).length == 3


@graph_covers
def test_a_loop_and_an_isolated_vertex(cover):
    spanner = navspan.build(Graph([0, 0], [0, 1], [1, 2], "abc"), cover=cover)
    assert spanner.distances(0, [0, 1, 2]).tolist() == [0, 2, math.inf]
    assert spanner.path("c", "c").ids == ["c"] and spanner.edge_count == 1
    with pytest.raises(NoPath):
        spanner.path("a", "c")


@graph_covers
def test_a_graph_without_edges(cover):
    spanner = navspan.build(Graph([], [], [], "ab"), hops=4, cover=cover)
    assert spanner.distances(0, [0, 1]).tolist() == [0, math.inf]


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e12, 1e200])
def test_no_tolerance_is_absolute(scale):
    points, roads = inputs.points("clustered", 80), inputs.graph("roads", 80)
    u, v, weight = roads.edges()
    for metric, covers in (
        (Points(points.coordinates * scale), ["hub", "robust", "ramsey"]),
        (Matrix(inputs.matrix(50)._table * scale), ["hub", "robust", "ramsey"]),
        (Graph(u, v, weight * scale), ["hub", "separator", "ramsey"]),
    ):
        for cover in covers:
            assert keeps_promise(navspan.build(metric, 1.25, 4, cover=cover))


def test_large_integer_weights_do_not_overflow():
    weight = np.full(4, 2_000_000_000, np.int32)
    for metric in Graph([0, 1, 2], [1, 2, 3], weight[1:]), Tree([-1, 0, 1, 2], weight):
        assert navspan.build(metric).path(0, 3).length == 6_000_000_000


@pytest.mark.parametrize("terms", [{}, {"hops": 4}, {"faults": 2}], ids=str)
@pytest.mark.slow
def test_50000_copies_each_of_two_points(terms):
    spanner = navspan.build(Points(np.tile([[0, 0], [3, 4]], (50_000, 1))), **terms)
    u, v = np.random.default_rng(0).integers(100_000, size=(2, 50_000))
    assert np.array_equal(spanner.distances(u, v), 5 * ((u - v) % 2))
    assert spanner.edge_count <= 2 * (spanner.faults + 1) * 100_000
    assert navspan.minimum_spanning_tree(spanner).weight == 5


@point_covers
def test_points_that_differ_in_the_last_bits(cover):
    steps = np.random.default_rng(0).integers(7, size=(40, 2))
    for origin in 1.0, 1e15, -0.3:
        points = Points(origin + steps * np.spacing(origin))
        assert keeps_promise(navspan.build(points, cover=cover))


@pytest.mark.parametrize("scale", [1e-15, 1e-12, 1e-8])
def test_places_that_differ_in_the_last_bits(scale):
    lat, lon = 45 + 50 * scale * np.random.default_rng(0).random((2, 300))
    assert navspan.check(navspan.build(GeoPoints(lat, lon))).ok


@point_covers
@pytest.mark.slow
def test_points_that_halve_500_times(cover):
    line = 2.0 ** -np.arange(501)
    spanner = navspan.build(Points(line), 2, cover=cover)
    assert keeps_promise(spanner, np.abs(line - line[:, None]))


@pytest.mark.slow
def test_a_graph_that_is_one_long_path():
    count = 200_000
    spanner = navspan.build(Graph(np.arange(count - 1), np.arange(1, count), np.ones(count - 1)))
    assert np.array_equal(spanner.distances(0, np.arange(count)), np.arange(count))
    assert spanner.edge_count < 30 * count


@point_covers
def test_the_antimeridian_antipodes_and_poles(cover):
    places = GeoPoints([10, 10, 12, -12, 90, -90, 90], [179.99, -179.99, 86, -94, 0, 0, 77])
    half = math.pi * 6371.0088
    true = places.distances([0, 2, 4, 4], [1, 3, 5, 6])
    assert true.tolist() == [pytest.approx(2.19, abs=0.005), *map(pytest.approx, (half, half)), 0]
    assert keeps_promise(navspan.build(places, cover=cover))


def read_only(array):
    array = np.array(array)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.astype(np.int32 if x.dtype.kind == "i" else np.float32),
        lambda x: x.astype(x.dtype.newbyteorder()),
        lambda x: np.repeat(x, 2, axis=0)[::2],
        np.asfortranarray,
        read_only,
        np.ndarray.tolist,
    ],
)
def test_every_array_type_gives_the_same_answers(convert):
    rng = np.random.default_rng(0)
    grid, (u, v) = rng.integers(50, size=(40, 2)).astype(float), rng.integers(40, size=(2, 40))
    for kind, arrays in (
        (Points, [grid]),
        (GeoPoints, [grid[:, 0], grid[:, 1]]),
        (Graph, [u, v, grid[:, 0]]),
        (Matrix, [np.abs(grid - grid[:, None]).sum(axis=2)]),
        (Tree, [np.arange(40) // 2 - 1, grid[:, 0]]),
    ):
        plain, other = (navspan.build(kind(*x)) for x in (arrays, map(convert, arrays)))
        assert same_answers(plain, other)
        assert np.array_equal(other.paths(convert(u), convert(v))[0], plain.paths(u, v)[0])


@pytest.mark.slow
def test_an_install_with_nowhere_to_write_compiles_in_memory(tmp_path):
    """A file where each cache folder would go stops even the superuser."""
    source = Path(navspan.__file__).parent
    shutil.copytree(source, tmp_path / "navspan", ignore=shutil.ignore_patterns("__pycache__"))
    for package in tmp_path.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    nowhere = str(tmp_path / "navspan" / "__pycache__")
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    script = (
        "import navspan as n; print(n.__file__, n.build(n.Points([0, 1, 2])).path(0, 2).length)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=env | {"HOME": nowhere, "XDG_CACHE_HOME": nowhere},
        capture_output=True,
        text=True,
    )
    assert done.stdout == f"{tmp_path / 'navspan' / '__init__.py'} 2.0\n", done.stderr
    assert not list(tmp_path.rglob("*.kernel"))
