"""Work that would take an hour is refused, with the option that allows it."""

import re

import inputs
import numpy as np
import pytest

import navspan
from navspan import LimitError
from navspan.covers.hub import points as hub_points
from navspan.index import stars
from navspan.spanner import builder
from navspan.support import limits, progress
from navspan.support.limits import forecast

rng = np.random.default_rng(0)


def test_a_quadratic_cover_on_too_many_points():
    cover = "ramsey"
    with pytest.raises(LimitError, match="10,001 points.*use the hub cover.*--max-points"):
        navspan.build(inputs.points("uniform", 10_001), cover=cover)
    with pytest.raises(LimitError, match="limit of 29"):
        navspan.build(inputs.points("uniform", 30), cover=cover, max_points=29)
    assert len(navspan.build(inputs.points("uniform", 30), cover=cover, max_points=30)) == 30


@pytest.mark.slow
def test_300_dimensions():
    with pytest.raises(LimitError, match="300 dimensions.*nearly complete.*--max-edges"):
        navspan.build(navspan.Points(rng.random((20_000, 300))))


@pytest.mark.slow
def test_many_axes_that_hold_a_plane_are_not_refused():
    flat = navspan.Points(rng.random((10_500, 2)) @ rng.normal(size=(2, 40)))
    assert navspan.check(navspan.build(flat), 100_000).ok


def test_stretch_1_on_many_points():
    with pytest.raises(LimitError, match="at stretch 1 .*raise --stretch.*--max-edges"):
        navspan.build(inputs.points("uniform", 100_000), stretch=1)


@pytest.mark.parametrize("cover", ["hub", "separator"])
@pytest.mark.slow
def test_a_graph_without_small_separators(cover):
    expander = navspan.Graph(*rng.integers(50_000, size=(2, 250_000)), 1 + rng.random(250_000))
    with pytest.raises(LimitError, match="no small separators.*--max-edges"):
        navspan.build(expander, cover=cover, max_edges=2_000_000)


@pytest.mark.parametrize("name", ["uniform", "matrix", "roads", "path"])
def test_the_option_moves_the_limit(name):
    with pytest.raises(LimitError, match="more than 100 edges"):
        navspan.build(inputs.metric(name, 200), max_edges=100)
    assert navspan.build(inputs.metric(name, 200), max_edges=20_000).edge_count > 100


@pytest.mark.slow
@pytest.mark.parametrize("stretch", [1.02, 1.25])
def test_a_limit_raised_for_reading_does_not_choose_the_quadratic_method(monkeypatch, stretch):
    for name in "_SMALL", "TABLE_POINTS", "_PAIRWISE_POINTS", "_CELL_BYTES":
        monkeypatch.setattr(hub_points, name, 100)
    points = inputs.points("uniform", 1300)
    raised = navspan.build(points, stretch, max_points=10**8)
    assert raised.edge_count == navspan.build(points, stretch).edge_count


def test_a_forecast_far_ahead_does_not_rest_on_noisy_small_samples():
    per_point = {256: 15, 1024: 21.5, 4096: 31, 16384: 40, 65536: 49}
    foretold = forecast(lambda size: size * per_point[size], 26_000_000, 1e9, 65536)
    assert 80 < foretold / 26e6 < 100


def test_only_stars_of_points_pass_the_size_of_a_forest(monkeypatch, tmp_path):
    for module in limits, builder, stars:
        monkeypatch.setattr(module, "FOREST_EDGES", 900)
    points, store = inputs.points("uniform", 200), navspan.open_store(tmp_path)
    assert store.build("big", points, max_edges=10**10)["edges"] > 900
    big = store.open("big")
    assert big.path(0, 1).length == big.table([0], [1])[0, 0] <= 1.25 * points.distances(0, 1)[0]
    for too_large in (
        big.edges,
        lambda: navspan.build(points, hops=4, max_edges=10**10),
        lambda: navspan.build(inputs.matrix(200), max_edges=10**10),
    ):
        with pytest.raises(LimitError, match="more than 900 edges.*points or places at 2 hops"):
            too_large()


@pytest.mark.parametrize("stretch", [1, 1.0001])
def test_collinear_points_get_log_n_edges(stretch):
    spanner = navspan.build(navspan.Points(rng.random((20_000, 1)) * [3, 4]), stretch)
    assert spanner.edge_count < 15 * len(spanner) and navspan.check(spanner, 200_000).ok
    thrice = navspan.build(navspan.Points(np.repeat(np.arange(500), 3)), stretch)
    assert thrice.edge_count < 10 * len(thrice) and navspan.check(thrice).ok


@pytest.mark.slow
def test_places_on_the_equator_get_log_n_edges():
    spanner = navspan.build(navspan.GeoPoints(np.zeros(10_500), 90 * rng.random(10_500)), 1.0001)
    assert spanner.edge_count < 20 * len(spanner)


@pytest.mark.parametrize("turn", [0, 1, np.pi])
def test_points_over_900_octaves_cost_what_their_matrix_does(turn):
    step = np.arange(900)
    points = navspan.Points(2.0 ** step[:, None] * np.c_[np.cos(turn * step), np.sin(turn * step)])
    table = navspan.Matrix(points._distances_from(step, step))
    assert navspan.build(points).edge_count <= 1.2 * navspan.build(table).edge_count < 8000


@pytest.mark.parametrize("name", ["uniform", "matrix", "roads"])
def test_the_limit_is_on_the_result_and_not_on_the_stars_before_it(name):
    size = navspan.build(inputs.metric(name, 300), 1.25, hops=6).edge_count
    assert navspan.build(inputs.metric(name, 300), 1.25).edge_count > size
    assert navspan.build(inputs.metric(name, 300), 1.25, hops=6, max_edges=size).edge_count == size


@pytest.mark.slow
def test_a_large_build_is_judged_from_a_sample():
    with pytest.raises(LimitError, match="a sample foretells about .*raise --stretch"):
        navspan.build(inputs.points("uniform", 1_000_000), max_edges=20_000_000)
    with pytest.raises(LimitError, match="a sample foretells about .*smaller or sparser part"):
        cube = np.arange(60**3).reshape(60, 60, 60)
        sides = [np.moveaxis(cube, axis, 0) for axis in range(3)]
        u, v = (np.concatenate([x[cut].flat for x in sides]) for cut in (np.s_[1:], np.s_[:-1]))
        navspan.build(navspan.Graph(u, v, 1 + rng.random(len(u))))


@pytest.mark.slow
def test_work_that_will_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 6e9)
    with pytest.raises(LimitError, match="GB are free: raise --stretch"):
        navspan.build(navspan.Points(rng.random((200_000, 5))), max_edges=10**9)


def test_long_work_comes_back_to_python_and_shows_a_bar(monkeypatch, capsys):
    """Only between two calls of a kernel can a bar move, or Ctrl-C be seen."""
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("NAVSPAN_PROGRESS", "1")
    navspan.build(inputs.graph("roads", 50), hops=4)
    navspan.minimum_spanning_tree(navspan.build(inputs.points("uniform", 50)))
    navspan.MaxFlows([0, 1], [1, 2], [1, 1])
    shown = capsys.readouterr().err
    steps = (
        "contraction",
        "hub labels",
        "deeper trees",
        "hub cover",
        "spanning tree",
        "maximum flows",
    )
    assert [step for step in steps if step not in shown] == []


def test_maximum_flows_have_a_limit():
    with pytest.raises(LimitError, match="5,001 points.*max_points"):
        navspan.MaxFlows([0], [5000], [1])


def test_a_dip_in_the_samples_foretells_no_explosion():
    each = {256: 28.6, 1024: 27.3, 4096: 31.9}
    assert forecast(lambda size: size * each[size], 10**6, 10**12, 4096) < 100 * 10**6


def refusal(metric, **terms):
    with pytest.raises(navspan.InputError) as caught:
        navspan.build(metric, **terms)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "terms", "advised"),
    [
        ("uniform", {}, ["--stretch", "--hops"]),
        ("uniform", {"hops": 8}, ["--stretch"]),
        ("uniform", {"faults": 1}, ["--stretch", "--faults"]),
        ("roads", {}, ["--stretch", "--hops"]),
        ("roads", {"hops": 4}, ["--stretch", "--hops"]),
        ("roads", {"cover": "separator"}, ["--stretch", "--hops"]),
        ("path", {}, ["--hops"]),
    ],
    ids=str,
)
def test_a_refusal_advises_only_the_options_that_can_help(name, terms, advised):
    message = refusal(inputs.metric(name, 60), max_edges=50, **terms)
    assert set(re.findall(r"--[a-z-]+", message)) == {*advised, "--max-edges"}


@pytest.mark.filterwarnings("ignore:not a metric")
def test_a_pair_without_a_link_is_not_advised_fewer_than_no_faults():
    table = np.array([[0, 1, np.nan], [1, 0, 1], [np.nan, 1, 0]])
    chain = navspan.Matrix(table, triangle="keep", missing="none")
    assert "--faults" not in refusal(chain, relays=[0])
    assert "more relays" in refusal(chain, relays=[0])
    assert "--faults" in refusal(chain, faults=1, strict=True)
    assert "more relays" not in refusal(chain, faults=1, strict=True)


def test_the_way_to_the_hub_cover_names_only_what_was_given():
    points = inputs.points("uniform", 30)
    assert "hub cover, or raise" in refusal(points, cover="greedy", max_points=9)
    assert "hub cover, without --max-degree, or" in refusal(points, max_degree=20, max_points=9)


@pytest.mark.slow
def test_many_dimensions_at_a_large_stretch_go_pair_by_pair_beyond_the_usual_limit(monkeypatch):
    smaller = {
        "TABLE_POINTS": 1e3,
        "_PAIRWISE_POINTS": 4e3,
        "_CELL_BYTES": 1,
        "_MOST_CELL_BYTES": 1e7,
    }
    for name, value in smaller.items():
        monkeypatch.setattr(hub_points, name, value)
    monkeypatch.setattr(limits, "free_memory", lambda: 3e7)
    points = navspan.Points(np.random.default_rng(0).random((4200, 32)))
    spanner = navspan.build(points, 5)
    assert spanner.edge_count < 2 * len(points)
    assert navspan.check(spanner, 100_000).ok
    monkeypatch.setattr(hub_points, "_PAIR_STEPS", 1e6)
    assert "give --max-points 4200" in refusal(points, stretch=5)
    assert navspan.build(points, 5, max_points=4200).edge_count == spanner.edge_count
