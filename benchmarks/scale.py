"""A million points, and the time to start."""

import tempfile

import numpy as np

import navspan
from benchmarks.tools import (
    best,
    command,
    in_process,
    per_point,
    random_pairs,
    real,
    report,
    timed,
    uniform,
)


def trees() -> None:
    count = 1_000_000
    a, b = random_pairs(count, 1_000_000)
    shapes = {"path": np.arange(count) - 1, "balanced": (np.arange(count) - 1) // 2}
    navspan.build(navspan.Tree(np.arange(99) - 1, np.ones(99)), hops=4)
    for hops in 2, 3, 4:
        figures = []
        for shape, parent in shapes.items():
            tree = navspan.Tree(parent, np.ones(count))
            seconds, spanner = timed(lambda tree=tree, hops=hops: navspan.build(tree, hops=hops))
            rate = len(a) / best(lambda spanner=spanner: spanner.paths(a, b), 3)
            figures.append(f"{shape} {rate / 1e6:.1f} M/s (built in {seconds:.1f} s)")
        report(f"paths in a tree of 10⁶ vertices, k={hops}", "; ".join(figures))


def build_one(source: int | str, folder: str | None = None) -> tuple[float, str]:
    metric = real(source) if isinstance(source, str) else uniform(source)
    navspan.build(uniform(100))
    seconds, spanner = timed(lambda: navspan.build(metric))
    if folder:
        navspan.open_store(folder).save("big", spanner)
    return seconds, per_point(spanner)


def million() -> None:
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            "pla85900": in_process(build_one, "points/pla85900.tsp.gz"),
            "10⁵ uniform points": in_process(build_one, 100_000),
            "10⁶ uniform points": in_process(build_one, 1_000_000, folder),
        }
        for name, ((seconds, edges), peak) in runs.items():
            report(f"building {name}", f"{seconds:.1f} s, {peak:.2f} GB, {edges} edges per point")
        _, ((small, _), low), ((large, _), high) = runs.values()
        report(
            "ten times the points",
            f"{large / small:.1f} times the time, {high / low:.1f} the memory",
        )
        warm = min(command("path", "big", "1", "999999", "--store", folder) for _ in range(3))
        report("a warm `navspan path` on 10⁶ points", f"{warm:.2f} s")


def startup() -> None:
    report("`navspan --help`", f"{min(command('--help') for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        first, second = (
            command("demo", "--store", folder, NUMBA_CACHE_DIR=folder) for _ in range(2)
        )
        report("`navspan demo`", f"{first:.0f} s with compiling, then {second:.1f} s")
