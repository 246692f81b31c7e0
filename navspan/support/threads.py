"""Batches on all cores. Kernels release the GIL, so plain threads do, and they survive a fork."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from navspan.support.progress import progress


def cores() -> int:
    """Return the number of cores that this process may use, or NAVSPAN_THREADS if it is set."""
    wanted = os.environ.get("NAVSPAN_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_slices(
    count: int, work: Callable[[slice], object], grain: int = 8192, label: str = "working"
) -> None:
    """Call `work` on slices that partition range(count), of `grain` to 32 times as many items.

    Ctrl-C waits only for the slices that have begun.
    """
    pieces = max(min(count // grain, 8 * cores()), count // (32 * grain))
    if pieces <= 1:
        work(slice(0, count))
        return
    slices = [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]
    with ThreadPoolExecutor(cores()) as pool, progress(label, count) as bar:
        try:
            for part, _ in zip(slices, pool.map(work, slices), strict=True):
                bar.update(part.stop - part.start)
        finally:
            pool.shutdown(cancel_futures=True)
