"""Inputs that are awkward for a build, at a usual size and at ten times it, under a memory cap."""

import os
import resource
import signal
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from typing import Any

import numpy as np

import navspan
from benchmarks.tools import in_process, per_point, random_pairs, report, timed
from navspan.cli import main

_CAP = 6 * 10**9
_uniform = np.random.default_rng(0).random


def _grid(count: int) -> navspan.Graph:
    row = np.arange(int(count**0.5) ** 2).reshape(int(count**0.5), -1)
    u, v = (np.concatenate([row[:, x].ravel(), row[x].ravel()]) for x in (np.s_[:-1], np.s_[1:]))
    return navspan.Graph(u, v, 1 + _uniform(len(u)))


def _built(metric: navspan.Metric, **terms: Any) -> str:
    return f"{per_point(navspan.build(metric, **terms))} edges per point"


def _checked(count: int) -> str:
    spanner = navspan.build(navspan.Points(_uniform((count, 2))))
    seconds, found = timed(lambda: navspan.check(spanner))
    return f"{found.pairs:,} pairs checked in {seconds:.1f} s"


def _applications(count: int) -> str:
    spanner = navspan.build(navspan.Points(_uniform((count, 2))), hops=4)
    return f"lightness {navspan.shallow_light_tree(spanner, 0).lightness:.2f}"


def _line(count: int) -> navspan.Graph:
    return navspan.Graph(np.arange(count - 1), np.arange(1, count), 1 + _uniform(count - 1))


def _expanded_tree(count: int) -> str:
    tree = navspan.shortest_path_tree(navspan.build(_line(count)), 0).expand()
    return f"{len(tree.edges()[0]):,} links"


def _output(metric: navspan.Metric, command: str, table: np.ndarray, *words: str) -> str:
    """A command's CSV, of which the last option takes a file with this table."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        navspan.open_store(".").build("net", metric)
        np.savetxt("in.csv", table, "%d", ",")
        main(
            [command, "net", "--store", ".", "--out", "out", *words, "in.csv"],
            standalone_mode=False,
        )
        return f"{os.path.getsize('out') / 1e6:,.0f} MB of CSV"


def _within(count: int) -> str:
    return _output(_line(count), "nearest", np.arange(300), "--within", "1e9", "--among")


def _routes(count: int) -> str:
    return _output(_line(2000), "paths", random_pairs(2000, count).T, "--expand")


def _workbook(count: int) -> str:
    import openpyxl

    book = openpyxl.Workbook()
    for row in ["id", "x", "y"], *([i, 1000 * i, i % 7] for i in range(count)):
        book.active.append(row)
    book.active["XFD2"].font = openpyxl.styles.Font(bold=True)
    with tempfile.NamedTemporaryFile(suffix=".xlsx") as file:
        book.save(file.name)
        return f"{len(navspan.load(file.name)):,} points"


#: The work for a number of points, and the usual number.
CASES: dict[str, tuple[Callable[[int], str], int]] = {
    "points in 5-D": (lambda n: _built(navspan.Points(_uniform((n, 5)))), 20_000),
    "a weighted grid": (lambda n: _built(_grid(n)), 50_000),
    "points in the plane at stretch 1.05": (
        lambda n: _built(navspan.Points(_uniform((n, 2))), stretch=1.05),
        300_000,
    ),
    "points over 900 octaves": (
        lambda n: _built(navspan.Points(2 ** (900 * np.arange(n) / n))),
        900,
    ),
    "collinear points at stretch 1.0001": (
        lambda n: _built(navspan.Points(_uniform((n, 1)) * [3, 4]), stretch=1.0001),
        20_000,
    ),
    "`check` on points": (_checked, 10_000),
    "4 hops and a shallow-light tree": (_applications, 30_000),
    "`spt --expand` on a line": (_expanded_tree, 10_000),
    "`nearest --within` of 300 targets, for so many sources": (_within, 2000),
    "`paths --expand` on a line of 2,000, for so many pairs": (_routes, 2000),
    "a workbook with a style in column XFD": (_workbook, 20_000),
}


def run(name: str, count: int) -> tuple[str, float, float]:
    """The outcome, the seconds, and the longest that a Ctrl-C would have had to wait."""
    resource.setrlimit(resource.RLIMIT_AS, (_CAP, _CAP))
    ticks = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        outcome = CASES[name][0](count)
    except navspan.LimitError as error:
        outcome = f"refused ({error})"
    signal.setitimer(signal.ITIMER_REAL, 0)
    ticks.append(time.perf_counter())
    return outcome, ticks[-1] - ticks[0], float(np.diff(ticks).max())


def cliffs() -> None:
    for name, (_, usual) in CASES.items():
        for count in usual, 10 * usual:
            (outcome, seconds, wait), peak = in_process(run, name, count)
            figures = f"{seconds:.1f} s, {peak:.2f} GB, Ctrl-C within {wait:.1f} s"
            report(f"{name}, {count:,}", f"{outcome}; {figures}")
