"""What navspan assumes of numba, Dask and pyproj, and what happens where that is wrong."""

import os
import subprocess
import sys

import inputs
import numba
import pytest
from clusters import two_workers
from commands import output

import navspan
from navspan.geometry import crs
from navspan.support import jit

ANSWERS = """
import warnings, numba, numpy, navspan
{sabotage}
from navspan.support import intrinsics as fast, jit

@jit.kernel
def bits(tags, lengths):
    found = fast.equal_lanes(tags, 0, 32)
    fast.prefetch(lengths, 9)
    return found, fast.lowest_bit(found), fast.least_sum(lengths, 0, 64, found)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    spanner = navspan.build(navspan.Graph([0, 1, 2, 0], [1, 2, 3, 3], [1, 2, 3, 9]))
    print(spanner.paths([0, 1], [3, 3]), spanner.path(0, 3), spanner.path(3, 1))
    print(bits((numpy.arange(64) ** 2 % 5).astype("u2"), numpy.arange(128.0) % 7))
print(sum("does not work as navspan expects" in str(x.message) for x in caught))
"""
SABOTAGE = {
    "missing": "import numba.core.caching as x; del x.CompileResultCacheImpl",
    "changed": "import numba.core.caching as x; x.CompileResultCacheImpl.locator = None",
}


def test_the_programs_own_numba_is_left_alone():
    navspan.build(inputs.points("uniform", 20))
    exec("def double(x): return 2 * x", made := {})
    made["double"].__module__ = None
    assert numba.njit(made["double"])(4) == 8


def test_the_programs_own_exception_is_not_taken_for_numbas():
    def fail(*arguments):
        raise LookupError("as from a signal handler")

    kernel = jit.kernel(lambda x: x)
    kernel.found = type("Found", (), {"__call__": fail, "compile": lambda *_: None})()
    with pytest.raises(LookupError):
        kernel(1)


@pytest.mark.slow
@pytest.mark.parametrize("how", SABOTAGE)
def test_another_numba_gives_the_same_answers(how):
    usual, other = (
        output(sys.executable, "-c", ANSWERS.format(sabotage=x)) for x in ("", SABOTAGE[how])
    )
    assert (usual[-2], other[-2]) == ("0", "1") and usual[:-2] == other[:-2]


@pytest.mark.slow
def test_disabling_the_compiler_is_explained():
    script = "import navspan; navspan.build(navspan.Points([[0, 1], [2, 3]]))"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert "NUMBA_DISABLE_JIT forbids that: unset it" in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_a_cluster_that_cannot_work_is_named(small_blocks, monkeypatch):
    def refusal():
        with pytest.raises(navspan.NavspanError) as caught:
            navspan.build(inputs.points("uniform", 900), executor=client)
        return str(caught.value)

    def modules():
        return __import__("sys").modules

    monkeypatch.setenv("NAVSPAN_WORKER_WAIT", "1")
    with two_workers() as client:
        client.run(lambda: setattr(__import__("navspan"), "__version__", "0.1.0"))
        assert "has navspan 0.1.0: install" in refusal()
        client.run(lambda: modules().update(navspan=None))
        assert "lacks navspan" in refusal()
        client.cluster.scale(0)
        client.sync(client.cluster._correct_state)
        assert "has no worker" in refusal()
        monkeypatch.setattr("navspan.support.cluster.__version__", "9")
        assert "the Dask scheduler has navspan" in refusal()


@pytest.mark.parametrize("has_pyproj", [True, False])
def test_degrees_are_told_by_their_system(monkeypatch, has_pyproj):
    if not has_pyproj:
        monkeypatch.setattr(crs, "_system", lambda text: None)
    codes = 4326, 4283, 4217, 3857, 9755, 4807
    found = [crs.is_in_degrees(f"urn:ogc:def:crs:EPSG::{code}") for code in codes]
    assert found == [True, True, False, False, has_pyproj, False]


def test_dimacs_coordinates_are_millionths_of_degrees(tmp_path):
    (tmp_path / "a.gr").write_text("p sp 2 2\na 1 2 5\na 2 1 5\n")
    (tmp_path / "a.co").write_text(
        "c TIGER\np aux sp co 2\nv 1 -73530767 41085396\nv 2 -73000000 41000000"
    )
    graph = navspan.load(tmp_path / "a.gr", nodes=tmp_path / "a.co")
    assert graph.snap(lat=41.08, lon=-73.5) == "1"
