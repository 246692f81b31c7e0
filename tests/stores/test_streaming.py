"""A large build that streams into the folder store."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import inputs
import numpy as np
import pytest
from definition import same_answers

import navspan
from navspan.covers.hub import assembly, points

#: Replaces the spanner by a build in tasks, after doing what the second argument says.
BUILDING = """
import os, resource, sys, navspan, numpy
from navspan.covers.hub import assembly, blocks
points = navspan.Points(numpy.random.default_rng(0).random((900, 2)))
blocks.BLOCK_POINTS, assembly._SHIFT = 200, 7
navspan.build(points)
exec(sys.argv[2])
try:
    navspan.open_store(sys.argv[1]).build("net", points, replace=True)
except navspan.StoreError as error:
    print(error)
"""

pytestmark = pytest.mark.usefixtures("small_blocks")


def nameless_bytes(folder):
    """Of the files in the folder that this process has open."""
    inside = [x for x in Path("/proc/self/fd").iterdir() if x.resolve().parent == folder.resolve()]
    return sum(link.stat().st_size for link in inside)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_each_result_is_on_the_disk_of_the_store_before_the_next(cli, tmp_path, monkeypatch):
    metric, add, sizes = inputs.points("uniform", 900), assembly.Assembly.add, []
    in_memory = navspan.build(metric)

    def watched(*arguments):
        add(*arguments)
        sizes.append(nameless_bytes(tmp_path / "store"))

    monkeypatch.setattr(assembly.Assembly, "add", watched)
    np.save("net.npy", metric.coordinates)
    cli("load", "net.npy", "--store", "store")
    assert len(sizes) > 2 and (np.diff(sizes) > 0).all()
    assert same_answers(navspan.open_store("store").open("net"), in_memory)
    assert nameless_bytes(tmp_path / "store") == 0
    assert {file.suffix for file in Path("store").iterdir()} <= {".navspan", ".lock"}


@pytest.mark.parametrize("terms", [{"hops": 4}, {"faults": 1}], ids=str)
def test_other_terms_give_the_spanner_of_a_build_in_memory(tmp_path, terms):
    metric, store = inputs.points("globe", 500), navspan.open_store(tmp_path)
    store.build("net", metric, **terms)
    assert same_answers(store.open("net"), navspan.build(metric, **terms))


def test_points_that_all_coincide(tmp_path):
    spanner = navspan.build(navspan.Points(np.zeros((500, 2))), spool=tmp_path)
    assert spanner.edge_count == 499 and navspan.check(spanner).ok


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "code", "said"),
    [
        (
            "assembly.Assembly._sort_regions = lambda *_: os.kill(os.getpid(), 9)",
            -signal.SIGKILL,
            "",
        ),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))", 0, "File too large"),
    ],
    ids=["kill -9", "full disk"],
)
def test_a_build_that_is_cut_off_leaves_the_store_as_it_was(tmp_path, trouble, code, said):
    store, old = navspan.open_store(tmp_path), navspan.build(inputs.points("uniform", 50))
    store.save("net", old)
    before = os.listdir(tmp_path)
    line = [sys.executable, "-c", BUILDING, tmp_path, trouble]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == code and said in done.stdout
    assert os.listdir(tmp_path) == before and same_answers(store.open("net"), old)


@pytest.mark.slow
def test_too_little_disk_is_refused_before_the_work(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage)
    monkeypatch.setattr(points, "_SMALL", 5000)
    with pytest.raises(navspan.LimitError, match="GB of disk in .*store, and 0.0 GB are free"):
        navspan.open_store(tmp_path / "store").build("net", inputs.points("uniform", 9000))
    assert not os.listdir(tmp_path)


def test_a_spool_that_is_a_file_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(navspan.StoreError, match="cannot keep the build's results in .*file"):
        navspan.build(inputs.points("uniform", 500), spool=tmp_path / "file")
