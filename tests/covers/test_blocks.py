"""A build that is split into tasks."""

import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import inputs
import numpy as np
import pytest
from clusters import two_workers

import navspan
from navspan.covers.hub import assembly, blocks, runs, top
from navspan.geometry.split_tree import split_tree
from navspan.support.tasks import results_of

pytestmark = pytest.mark.usefixtures("small_blocks")


def same(a, b):
    return all(map(np.array_equal, a.edges(), b.edges()))


@pytest.mark.parametrize("faults", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", ["uniform", "clustered", "grid", "duplicates", "space", "poles"])
def test_the_promise_holds_with_any_number_of_workers(shape, faults, tmp_path):
    points = inputs.points(shape, 900)
    spanner = navspan.build(points, faults=faults)
    assert navspan.check(spanner).ok
    with ThreadPoolExecutor(1) as alone:
        assert same(navspan.build(points, faults=faults, executor=alone, spool=tmp_path), spanner)
    assert spanner.info()["max_degree"] == np.bincount(np.concatenate(spanner.edges()[:2])).max()


def test_merged_runs_are_the_same_stars_without_overlap():
    def members(rows):
        return [(hub, at) for hub, first, end in rows.tolist() for at in range(first, end)]

    hub, first, size = np.random.default_rng(0).integers([9, 99, 8], size=(200, 3), dtype="i4").T
    given = np.column_stack([hub, first, first + size + 1])
    pieces = runs.cut(runs.merged(given), 3)
    assert members(pieces) == sorted(set(members(given)))
    assert (pieces[:, 1] >> 3 == (pieces[:, 2] - 1) >> 3).all()


@pytest.mark.parametrize("shape", ["clustered", "grid", "duplicates"])
def test_the_sorted_points_of_cells_grow_the_same_cells_again(shape):
    whole = split_tree(inputs.points(shape, 300).coordinates)
    right = whole.cell["right"][0]
    again = split_tree(whole.points, np.array([0, whole.cell["first"][right], 300]))
    assert (again.row == np.arange(300)).all() and np.array_equal(again.centre, whole.centre[1:])
    for field in "radius", "first", "end", "middle", "core", "chain":
        assert np.array_equal(again.cell[field], whole.cell[field][1:])


def test_a_task_has_only_the_points_near_its_block(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_POINTS", 500)
    monkeypatch.setattr(top, "TOP_SHARE", 8)
    finish, sizes = blocks.finish_block, []

    def watched(task):
        sizes.append(len(task.points))
        return finish(pickle.loads(pickle.dumps(task)))

    monkeypatch.setattr(blocks, "finish_block", watched)
    navspan.build(inputs.points("uniform", 8000), 2)
    assert len(sizes) == 16 and max(sizes) < 2000


def test_a_wrong_executor_spool_or_scheduler_is_named(cli, tmp_path):
    with pytest.raises(navspan.InputError, match="executor must be"):
        navspan.build(inputs.points("uniform", 9), executor="dask")
    with pytest.raises(navspan.InputError, match="spool must be the path of a folder"):
        navspan.build(inputs.points("uniform", 9), spool=True)
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,1\n")
    assert "cannot reach a Dask scheduler" in cli.error("load", "a.csv", "--scheduler", "no://1")


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(cli, monkeypatch):
    points, killed = inputs.points("uniform", 6000), []
    threaded, add = navspan.build(points), assembly.Assembly.add
    with two_workers() as client:
        pids = client.run(os.getpid)

        def add_and_kill(*arguments):
            killed.append(len(killed) == 9)
            if killed[-1]:
                os.kill(min(pids.values()), signal.SIGKILL)
            add(*arguments)

        monkeypatch.setattr(assembly.Assembly, "add", add_and_kill)
        assert same(navspan.build(points, executor=client), threaded)
        assert any(killed) and len(killed) > 20
        np.save("points.npy", points.coordinates)
        cli("load", "points.npy", "--scheduler", client.cluster.scheduler_address)
    assert same(navspan.open_store().open("points"), threaded)


@pytest.mark.slow
def test_a_dask_worker_that_joins_late_gets_tasks():
    """Two threads are given four tasks at first, and those wait for the fifth to be handed out."""

    def wait_for_the_fifth(_):
        from distributed import Event, get_worker

        return Event("fifth").wait(30), get_worker().address

    with two_workers() as client:
        early = set(client.nthreads())

        def tasks():
            from distributed import Event

            yield from range(3)
            client.cluster.scale(3)
            yield 3
            Event("fifth").set()
            yield from range(4, 60)

        found = results_of(wait_for_the_fifth, tasks(), 60, "waiting", client)
        in_time, workers = zip(*found, strict=True)
    assert all(in_time)
    assert set(workers) - early
