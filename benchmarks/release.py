"""This code beside navspan 0.1, each in its own process, and ten million points."""

import io
import os
import pickle
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import navspan
from benchmarks.tools import best, command, in_process, random_pairs, real, report, timed

_ROOT, _RELEASE = Path(__file__).parents[1], "f2b9fe3"


@contextmanager
def _released() -> Iterator[Path]:
    """A folder in which `python -c` and `python -m` find the release."""
    archive = subprocess.check_output(["git", "-C", _ROOT, "archive", _RELEASE])
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        folder = Path(name)
        files.extractall(folder, filter="data")
        for package in "loaders", "cypher", "docker":
            (folder / package).rename(folder / "navspan" / package)
        shutil.copytree(_ROOT / "benchmarks", folder / "benchmarks", dirs_exist_ok=True)
        yield folder


def _uniform(count: int) -> navspan.Points:
    return navspan.Points(np.random.default_rng(0).random((count, 2)))


def _batches() -> dict[str, float]:
    found = {}
    for name, hops in (
        ("graphs/DE.gr.gz", 2),
        ("points/usa13509.tsp", 2),
        ("points/usa13509.tsp", 4),
    ):
        spanner = navspan.build(real(name), hops=hops)
        pairs = random_pairs(len(spanner), 1_000_000)
        for query in spanner.distances, spanner.paths:
            what = (
                f"{Path(name).name.split('.')[0]}, {hops} hops: ns for a pair in `{query.__name__}`"
            )
            found[what] = 1e3 * best(lambda query=query, pairs=pairs: query(*pairs), 9)
    return found


def _million() -> dict[str, float]:
    navspan.build(_uniform(1000))
    seconds, spanner = timed(lambda: navspan.build(_uniform(10**6)))
    with tempfile.TemporaryDirectory() as folder:
        navspan.open_store(folder).save("big", spanner)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
    sizes = {"their edges per point": spanner.edge_count / 1e6, "their file, in MB": size / 1e6}
    return {"s to build 10⁶ points": seconds, **sizes}


def _commands() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        store, cities = ("--store", folder), real("points/usa13509.tsp")
        np.savetxt(f"{folder}/pairs.csv", random_pairs(len(cities), 10**6).T + 1, "%d", ",")
        np.save(f"{folder}/first.npy", _uniform(1000).coordinates)
        first = command("load", f"{folder}/first.npy", *store, NUMBA_CACHE_DIR=folder)
        for name, metric in ("cities", cities), ("many", _uniform(10**5)):
            navspan.open_store(folder).save(name, navspan.build(metric))
        line = "paths", "cities", f"{folder}/pairs.csv", "--out", f"{folder}/out.csv", *store
        paths = min(command(*line) for _ in range(3))
        tables = command("tables", "many", "--out", f"{folder}/tables", *store)
    return {
        "s for a first `load`, with compiling": first,
        "s for `navspan paths` on a million pairs": paths,
        "s for `navspan tables` on 10⁵ points": tables,
    }


def _matrix() -> dict[str, float]:
    rows, noise = np.arange(5000), np.random.default_rng(0).random((5000, 5000))
    table = np.hypot(*(x[:, None] - x for x in _uniform(len(rows)).coordinates.T))
    table *= 1 + (noise + noise.T) / 10
    navspan.build(navspan.Matrix(table[:99, :99]))
    return {
        "s to repair and build a 5,000-point matrix": timed(
            lambda: navspan.build(navspan.Matrix(table))
        )[0]
    }


def release() -> None:
    report("what", "0.1 | now | ratio")
    works: list[Callable[[], Any]] = [_batches, _million, _commands, _matrix]
    with _released() as folder:
        for work in works:
            with chdir(folder):
                old, _ = in_process(work)
            for what, now in in_process(work)[0].items():
                report(what, f"{old[what]:,.1f} | {now:,.1f} | {old[what] / now:.2f}")


def _huge(folder: str) -> tuple[float, float, float, int, int]:
    from navspan.covers.hub import blocks

    finish, sizes = blocks.finish_block, []

    def weighed(task: Any) -> Any:
        sizes.append(len(pickle.dumps(task)) if len(sizes) % 8 == 3 else 0)
        return finish(task)

    blocks.finish_block = weighed
    build, spanner = timed(lambda: navspan.build(_uniform(10**7)))
    save, _ = timed(lambda: navspan.open_store(folder).save("huge", spanner))
    return build, save, spanner.edge_count / 1e7, len(sizes), max(sizes)


def _checked(folder: str) -> tuple[float, int]:
    seconds, found = timed(lambda: navspan.check(navspan.open_store(folder).open("huge"), 10**7))
    assert found.ok
    return seconds, found.pairs


def huge() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (build, save, edges, tasks, task), peak = in_process(_huge, folder)
        size = sum(os.path.getsize(file) for file in Path(folder).iterdir()) / 1e9
        figure = f"{edges:.1f} edges per point in {build:.0f} s and {peak:.1f} GB"
        report("building 10⁷ uniform points", f"{figure}; {tasks} tasks of {task / 1e6:.0f} MB")
        (seconds, pairs), peak = in_process(_checked, folder)
        report("saving them", f"{size:.1f} GB in {save:.0f} s")
        report("opening and checking them", f"{pairs:,} pairs in {seconds:.0f} s and {peak:.1f} GB")
