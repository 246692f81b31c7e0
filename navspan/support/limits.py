"""Limits that turn an hour of work, or an out-of-memory kill, into a quick refusal."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from navspan.errors import LimitError

TABLE_POINTS = 10_000  # for work on an n-by-n table
FOREST_EDGES = 2**30  # since its vertices are numbered in 32 bits
EDGE_BYTES = 40  # at the peak of a build


def default_max_edges(points: int) -> int:
    return min(max(500 * points, 5_000_000), 1_000_000_000)


def one_of(changes: dict[str, bool]) -> str:
    """Join with "or" the pieces of advice whose value is true."""
    return " or ".join(change for change, helps in changes.items() if helps)


def check_edges(edges: float, max_edges: int, advice: str) -> None:
    """Raise LimitError, with the advice, if `edges` is over `max_edges`."""
    if edges > max_edges:
        other = "raise the limit with --max-edges (max_edges=)"
        if max_edges == FOREST_EDGES:
            other = "keep to queries on points or places at 2 hops, which alone may have more"
        cure = f"{advice}, or {other}" if advice else other
        raise LimitError(f"this needs more than {max_edges:,} edges: {cure}")


def check_points(points: int, limit: int, what: str, advice: str) -> None:
    """Raise LimitError if `what`, which works on all pairs, has over `limit` points."""
    if points > limit:
        other = "raise the limit with --max-points (max_points=)"
        cure = f"{advice}, or {other}" if advice else other
        raise LimitError(
            f"{what} works on all pairs, and {points:,} points are over its limit of {limit:,}: "
            f"{cure}"
        )


def check_table(points: int, max_points: int | None, what: str, advice: str) -> None:
    """Raise LimitError if there are too many points for a table of all their distances."""
    check_points(points, max_points or TABLE_POINTS, what, advice)


def check_memory(needed: float, advice: str) -> None:
    """Raise LimitError if fewer than `needed` bytes are free."""
    if needed > (free := free_memory()):
        raise LimitError(
            f"this needs about {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB are free: {advice}"
        )


def check_forecast(edges: float, max_edges: int, advice: str, each: int = EDGE_BYTES) -> None:
    """Raise LimitError if the forecast edges, of `each` bytes, exceed the limit or memory."""
    rounded = float(f"{edges:.2g}")
    check_edges(edges, max_edges, f"a sample foretells about {rounded:,.0f}; {advice}")
    check_memory(edges * each, advice)


def edges_that_fit(max_edges: int, each: int = EDGE_BYTES) -> float:
    """Return how many edges of `each` bytes both the limit and the free memory allow."""
    return min(max_edges, free_memory() / each)


def free_memory() -> float:
    """Return the free bytes, under the limits of this process and of its container."""
    import psutil

    process, free = psutil.Process(), psutil.virtual_memory().available
    with suppress(AttributeError):  # not every system has these limits
        if (cap := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
            free = min(free, cap - process.memory_info().vms)
    for file in "memory.max", "memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):
            cap = int(Path("/sys/fs/cgroup", file).read_text())
            free = min(free, cap - process.memory_info().rss)
    return free


def forecast(measure: Callable[[int], float], points: int, limit: float, most: int) -> float:
    """Estimate `measure(points)` from samples whose size grows fourfold, up to `most`.

    It stops as soon as it is clear on which side of the limit that lies. The value per point is
    taken to go on rising as it last did: by equal steps, or by steps that grow.
    """
    size = 1024
    seen = [measure(256) / 256, measure(size) / size]  # the value per point of each sample
    while True:
        size *= 4
        seen.append(measure(size) / size)
        before = max(seen[-2] - seen[-3], 1e-9)
        step = max(seen[-1] - seen[-2], 0)
        # After a flat or falling step, any rise would look like a steep curve.
        growth = max(1, min(step / before, (seen[-1] / max(seen[-2], 1e-9)) ** 2, 4))
        value, reached = seen[-1], float(size)
        while reached < points:
            step *= growth
            value += step * min(math.log(points / reached, 4), 1)
            reached *= 4
        doubt = 8 * max(1, points / (1024 * size))  # noise in the growth compounds with each step
        is_near_limit = limit / 2 < value * points < doubt * limit
        if 4 * size > most or not is_near_limit:
            return value * points
