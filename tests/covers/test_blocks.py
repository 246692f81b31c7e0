"""A build that is split into tasks."""

import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import inputs
import numpy as np
import pytest

import navspan
from navspan.covers.hub import assembly, blocks


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_POINTS", 200)
    monkeypatch.setattr(assembly, "_SHIFT", 7)


def same(a, b):
    return all(map(np.array_equal, a.edges(), b.edges()))


@pytest.mark.parametrize("faults", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", ["uniform", "clustered", "grid", "duplicates", "space", "poles"])
def test_the_promise_holds_with_any_number_of_workers(shape, faults):
    points = inputs.points(shape, 900)
    spanner = navspan.build(points, faults=faults)
    assert navspan.check(spanner).ok
    with ThreadPoolExecutor(1) as alone:
        assert same(navspan.build(points, faults=faults, executor=alone), spanner)


def test_a_task_has_only_the_points_near_its_block(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_POINTS", 500)
    monkeypatch.setattr(blocks, "_TOP_SHARE", 8)
    finish, sizes = blocks.finish_block, []

    def watched(task):
        sizes.append(len(task.tree.points))
        return finish(pickle.loads(pickle.dumps(task)))

    monkeypatch.setattr(blocks, "finish_block", watched)
    navspan.build(inputs.points("uniform", 8000), 2)
    assert len(sizes) == 16 and max(sizes) < 2000


def test_a_wrong_executor_or_scheduler_is_named(cli, tmp_path):
    with pytest.raises(navspan.InputError, match="executor must be"):
        navspan.build(inputs.points("uniform", 9), executor="dask")
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,1\n")
    assert "cannot reach a Dask scheduler" in cli.error("load", "a.csv", "--scheduler", "no://1")


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(cli, monkeypatch):
    from distributed import Client, LocalCluster

    points, killed = inputs.points("uniform", 6000), []
    threaded, add = navspan.build(points), assembly._Ranges.add
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    quiet["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **quiet) as cluster,
        Client(cluster) as client,
    ):
        pids = client.run(os.getpid)

        def add_and_kill(*arguments):
            killed.append(len(killed) == 9)
            if killed[-1]:
                os.kill(min(pids.values()), signal.SIGKILL)
            add(*arguments)

        monkeypatch.setattr(assembly._Ranges, "add", add_and_kill)
        assert same(navspan.build(points, executor=client), threaded)
        assert any(killed) and len(killed) > 20
        np.save("points.npy", points.coordinates)
        cli("load", "points.npy", "--scheduler", cluster.scheduler_address)
    assert same(navspan.open_store().open("points"), threaded)
