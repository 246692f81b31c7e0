"""This code beside the last release, each in its own process."""

import io
import shutil
import subprocess
import tarfile
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import navspan
from benchmarks.tools import best, command, in_process, random_pairs, real, report, timed, uniform

_ROOT, LAST = Path(__file__).parents[1], "e5b4ac3"


@contextmanager
def released(commit: str) -> Iterator[Path]:
    """A folder in which `python -c` and `python -m` find the release."""
    archive = subprocess.check_output(["git", "-C", _ROOT, "archive", commit])
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        folder = Path(name)
        files.extractall(folder, filter="data")
        for package in "loaders", "cypher", "docker":
            (folder / package).rename(folder / "navspan" / package)
        shutil.copytree(_ROOT / "benchmarks", folder / "benchmarks", dirs_exist_ok=True)
        yield folder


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


def _builds() -> dict[str, float]:
    cities, found = real("points/usa13509.tsp"), {}
    for hops in 2, 4:
        found[f"ms to build usa13509 at {hops} hops"] = 1e3 * best(
            lambda hops=hops: navspan.build(cities, hops=hops), 3
        )
    tree = navspan.Tree(np.arange(-1, 10**5 - 1) // 2, np.ones(10**5))
    found["ms to build a tree of 10⁵ at 4 hops"] = 1e3 * best(
        lambda: navspan.build(tree, hops=4), 3
    )
    return found


def _roads() -> dict[str, float]:
    u, v, weight = real("graphs/DE.gr.gz").edges()
    build = best(lambda: navspan.build(navspan.Graph(u, v, weight)), 2)
    spanner = navspan.build(navspan.Graph(u, v, weight))
    sources, targets = random_pairs(len(spanner), 1000).tolist()
    points = uniform(600)
    queries = {
        "ms for a table of DE": lambda: spanner.table(sources, targets),
        "ms for its nearest 3": lambda: spanner.nearest(sources, targets, 3),
        "ms for 1,000 of its routes": lambda: spanner.paths_between(sources, targets, expand=True),
        "ms for a greedy build of 600 points": lambda: navspan.build(points, cover="greedy"),
    }
    return {"ms to build DE": 1e3 * build} | {what: 1e3 * best(x, 4) for what, x in queries.items()}


def _single() -> dict[str, float]:
    found = {}
    for name, hops in (
        ("graphs/DE.gr.gz", 2),
        ("points/usa13509.tsp", 2),
        ("points/usa13509.tsp", 4),
    ):
        spanner = navspan.build(real(name), hops=hops)
        pairs = random_pairs(len(spanner), 21_000)
        pairs = pairs[:, np.isfinite(spanner.distances(*pairs))][:, :20_000]
        ids = [[spanner.ids[row] for row in end] for end in pairs]
        what = f"{Path(name).name.split('.')[0]}, {hops} hops: ns for one `path`"
        found[what] = 5e4 * best(lambda s=spanner, ids=ids: deque(map(s.path, *ids), 0))
    return found


def _million() -> dict[str, float]:
    navspan.build(uniform(1000))
    seconds, spanner = timed(lambda: navspan.build(uniform(10**6)))
    with tempfile.TemporaryDirectory() as folder:
        navspan.open_store(folder).save("big", spanner)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
    sizes = {"their edges per point": spanner.edge_count / 1e6, "their file, in MB": size / 1e6}
    return {"s to build 10⁶ points": seconds, **sizes}


def _first_run(*words: str) -> float:
    """The best of three, each with an empty cache of kernels."""
    with tempfile.TemporaryDirectory() as parent:
        folders = (f"{parent}/{i}" for i in range(3))
        return min(command(*words, "--store", x, NUMBA_CACHE_DIR=x) for x in folders)


def _commands() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        store, cities = ("--store", folder), real("points/usa13509.tsp")
        np.savetxt(f"{folder}/pairs.csv", random_pairs(len(cities), 10**6).T + 1, "%d", ",")
        np.save(f"{folder}/first.npy", uniform(1000).coordinates)
        first, demo = _first_run("load", f"{folder}/first.npy"), _first_run("demo")
        for name, metric in ("cities", cities), ("many", uniform(10**5)):
            navspan.open_store(folder).save(name, navspan.build(metric))
        line = "paths", "cities", f"{folder}/pairs.csv", "--out", f"{folder}/out.csv", *store
        paths = min(command(*line) for _ in range(3))
        tables = command("tables", "many", "--out", f"{folder}/tables", *store)
    return {
        "s for a first `load`, with compiling": first,
        "s for a first `demo`, with compiling": demo,
        "s for `navspan paths` on a million pairs": paths,
        "s for `navspan tables` on 10⁵ points": tables,
    }


def _matrix() -> dict[str, float]:
    rows, noise = np.arange(5000), np.random.default_rng(0).random((5000, 5000))
    table = np.hypot(*(x[:, None] - x for x in uniform(len(rows)).coordinates.T))
    table *= 1 + (noise + noise.T) / 10
    navspan.build(navspan.Matrix(table[:99, :99]))
    return {
        "s to repair and build a 5,000-point matrix": timed(
            lambda: navspan.build(navspan.Matrix(table))
        )[0]
    }


def beside(commit: str, *works: Callable[[], Any], rounds: int = 1) -> None:
    """Each work gives figures by name, of which less is better. The two take turns."""
    report("what", f"{commit} | now | ratio")
    with released(commit) as folder:
        for work in works:
            olds, nows = [], []
            for _ in range(rounds):
                with chdir(folder):
                    olds.append(in_process(work)[0])
                nows.append(in_process(work)[0])
            for what in nows[0]:
                old, now = (min(each[what] for each in runs) for runs in (olds, nows))
                report(what, f"{old:,.1f} | {now:,.1f} | {old / now:.2f}")


def queries() -> None:
    beside(LAST, _batches, _single, _builds, _roads, rounds=3)


def release() -> None:
    beside(LAST, _million, _commands, _matrix)
