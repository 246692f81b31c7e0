"""Graphs without small separators: what a stretch saves, and the time of exact labels."""

import time
from collections.abc import Callable
from contextlib import chdir
from itertools import product
from typing import Any

import numpy as np

import navspan
from benchmarks.release import LAST, released
from benchmarks.tools import in_process, per_point, real, report, timed


def _fresh(name: str) -> navspan.Graph:
    """A real graph without any labels that an earlier build has left."""
    graph = real(f"graphs/{name}.gz")
    return navspan.Graph(*graph.edges(), graph.ids)


def _seconds(work: Callable[[], Any]) -> tuple[float, float, Any]:
    """The wall and CPU seconds of some work, and its result."""
    start = time.process_time()
    wall, result = timed(work)
    return wall, time.process_time() - start, result


def _power_law(count: int, links: int) -> navspan.Graph:
    """Chung and Lu's random graph, whose degrees follow a power law of exponent 2.5."""
    weight = np.arange(1, count + 1) ** (-2 / 3)
    u, v = np.random.default_rng(0).choice(count, (2, links), p=weight / weight.sum())
    return navspan.Graph(u, v, np.ones(links), range(count))


def _row(graph: navspan.Graph, stretch: float, hops: int, sources: int = 30) -> str:
    wall, cpu, spanner = _seconds(lambda: navspan.build(graph, stretch, hops))
    assert navspan.check(spanner, sources * len(graph)).ok
    figures = navspan.report(spanner, sources * len(graph), seed=1)
    return (
        f"{per_point(spanner)} edges per point, mean stretch {figures.mean_stretch:.2f}, "
        f"{figures.exact_share:.0%} exact, {wall:.1f} s ({cpu:.1f} of CPU)"
    )


def _refusal(graph: navspan.Graph) -> str:
    try:
        return f"it builds, with {per_point(navspan.build(graph))} edges per point"
    except navspan.LimitError as error:
        return str(error)


def social() -> None:
    navspan.build(_power_law(5000, 25_000), 2, 3)  # which compiles the kernels
    for name, stretch, hops in product(["github", "facebook", "deezer_HU"], [1.5, 2, 3], [2, 3, 4]):
        if (name, stretch) == ("deezer_HU", 1.5) and hops > 2:  # these take minutes
            continue
        what = f"{name}, stretch {stretch}, {hops} hops"
        report(what, _row(_fresh(f"{name}.csv"), stretch, hops))
    wall, cpu, message = _seconds(lambda: _refusal(_fresh("deezer_HU.csv")))
    report("deezer_HU, exact", f"{wall:.1f} s ({cpu:.1f} of CPU): {message}")


def _million() -> str:
    return _row(_power_law(1_000_000, 5_000_000), 3, 2, sources=2)


def power_law() -> None:
    row, peak = in_process(_million)
    report("10⁶ vertices and 5 million edges, stretch 3", f"{row}, {peak:.1f} GB")


def _exact(name: str) -> tuple[float, float, str]:
    for warming in _power_law(5000, 25_000), real("graphs/OL.cedge"):
        navspan.build(warming)
    graph = _fresh(name)
    wall, cpu, spanner = _seconds(lambda: navspan.build(graph))
    return wall, cpu, per_point(spanner)


def exact_labels() -> None:
    with released(LAST) as folder:
        for name in "github.csv", "facebook.csv", "DE.gr", "NY.gr":
            with chdir(folder):
                old = in_process(_exact, name)[0]
            new = in_process(_exact, name)[0]
            for which, (wall, cpu, edges) in (LAST, old), ("today", new):
                report(f"{name}, {which}", f"{wall:.1f} s ({cpu:.1f} of CPU), {edges} per point")
            report(f"{name}, ratio", f"{new[0] / old[0]:.2f} ({new[1] / old[1]:.2f} of CPU)")
