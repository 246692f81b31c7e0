"""Work that would take an hour is refused, with the option that allows it."""

import inputs
import numpy as np
import pytest

import navspan
from navspan import LimitError

rng = np.random.default_rng(0)


@pytest.mark.parametrize("cover", ["robust", "ramsey"])
def test_a_quadratic_cover_on_too_many_points(cover):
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


def test_stretch_1_on_a_line():
    with pytest.raises(LimitError, match="at stretch 1 .*raise --stretch"):
        navspan.build(navspan.Points(np.arange(20_000)), stretch=1)
    thrice = navspan.build(navspan.Points(np.repeat(np.arange(500), 3)), stretch=1)
    assert thrice.edge_count < 10 * len(thrice) and navspan.check(thrice).ok
