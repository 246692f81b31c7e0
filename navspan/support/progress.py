"""Long work, with a progress bar, in steps that are short enough for Ctrl-C.

Python sees a signal only between two calls of a kernel, so no call may last long.
"""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, Self

_QUIET_SECONDS = 1.0
_STEP_SECONDS = 0.1
_task = threading.local()


def work_until(abandoned: threading.Event) -> None:
    """Make this thread a worker: it shows no bar, and its steps end when the work is abandoned."""
    _task.abandoned = abandoned


class progress:
    """A bar on standard error, if that is a terminal and the work lasts over a second.

    NAVSPAN_PROGRESS=0 hides it, and NAVSPAN_PROGRESS=1 shows it without a terminal. Short work,
    which is most, never pays for making one.
    """

    def __init__(self, label: str, total: int, unit: str = "") -> None:
        self._style = {"desc": label, "total": total, "unit": f" {unit}"}
        self._bar: Any = None
        self._began = time.monotonic()
        self.n = 0  # the items done so far

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def update(self, count: int = 1) -> None:
        """Count so many items as done. In a worker, raise if the work has been abandoned."""
        self.n += count
        if hasattr(_task, "abandoned"):
            if _task.abandoned.is_set():
                raise CancelledError
        elif self._bar is not None:
            self._bar.update(count)
        elif time.monotonic() - self._began > _QUIET_SECONDS:
            from tqdm import tqdm

            hidden = {"0": True, "1": False}.get(os.environ.get("NAVSPAN_PROGRESS", ""))
            self._bar = tqdm(
                **self._style, unit_scale=True, leave=False, initial=self.n, disable=hidden
            )


def in_steps(
    label: str, total: int, unit: str, work: Callable[[int, int], int | None], most: int = 1 << 16
) -> None:
    """Call `work(first, stop)` on consecutive ranges, each sized to last a tenth of a second.

    It may stop early, and then returns where. Its result must not depend on where the ranges end.
    A range has at most `most` items, which bounds the wait where they suddenly get dearer.
    """
    done, step = 0, 1
    with progress(label, total, unit) as bar:
        while done < total:
            began = time.perf_counter()
            stop = min(total, done + step)
            reached = work(done, stop)
            done = stop if reached is None else reached
            spent = max(time.perf_counter() - began, 1e-9)
            step = max(1, min(most, 4 * step, int(step * _STEP_SECONDS / spent)))
            bar.update(done - bar.n)
