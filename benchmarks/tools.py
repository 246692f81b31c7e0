"""Timing, inputs and reporting for the benchmarks."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import navspan


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def best(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least of several times, so that compiling and noise do not count."""
    return min(timed(work)[0] for _ in range(repeats))


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def located(name: str) -> Path:
    return Path(os.environ["NAVSPAN_DATA"], name)


@cache
def real(name: str, **options: str) -> navspan.Metric:
    return navspan.load(located(name), **options)


def uniform(count: int) -> navspan.Points:
    return navspan.Points(np.random.default_rng(0).random((count, 2)))


def random_pairs(points: int, count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(points, size=(2, count))


def per_point(spanner: navspan.Spanner) -> str:
    return f"{spanner.edge_count / len(spanner):.1f}"


def command(*arguments: str, **environment: str) -> float:
    """The seconds that a navspan command takes in a new process."""
    line, env = [sys.executable, "-m", "navspan", *arguments], os.environ | environment
    return timed(lambda: subprocess.run(line, env=env, check=True, capture_output=True))[0]


def peak_memory() -> float:
    """Of this process, in GB (Linux)."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def in_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of a call in a new process, and that process's peak memory."""
    script = (
        f"import json; from {function.__module__} import {function.__name__} as work; "
        "from benchmarks.tools import peak_memory; "
        f"print(json.dumps([work(*{arguments!r}), peak_memory()]))"
    )
    done = subprocess.run(
        [sys.executable, "-Wignore", "-c", script], check=True, stdout=subprocess.PIPE
    )
    result, peak = json.loads(done.stdout)
    return result, peak
