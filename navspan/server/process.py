"""A process that outlives its starter, and that is found again by pid and creation time."""

import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

_GRACE_SECONDS = 60


def spawn(command: Sequence[str], folder: Path, log: Path) -> tuple[int, float]:
    """Start a command apart from our terminal and pipes. Returns its pid and creation time."""
    with log.open("ab") as file:
        child = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            start_new_session=True,
        )
    found = identity(child.pid)
    threading.Thread(target=child.wait, daemon=True).start()  # leave no zombie while we live
    return found


def identity(pid: int) -> tuple[int, float]:
    """Return the pid with its creation time, which together name one process for good."""
    return pid, _creation_time(psutil.Process(pid))


def find(pid: int | None, created: float | None) -> psutil.Process | None:
    """Return the process, or None if it has ended. Its pid may have passed to another."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # A killed process shows as a zombie while its last threads still hold ports and locks.
        ended = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        if not ended and _creation_time(process) == created:
            return process
    return None


def end(pid: int | None, created: float | None) -> None:
    """Ask the process to stop, kill it if it will not, and return once it is gone."""
    deadline = time.monotonic() + _GRACE_SECONDS
    with suppress(psutil.NoSuchProcess):
        if process := find(pid, created):
            process.terminate()
        while process := find(pid, created):
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(0.05)


def _creation_time(process: psutil.Process) -> float:
    # Linux counts from boot, and the date of the boot moves whenever the clock is set.
    origin = psutil.boot_time() if psutil.LINUX else 0
    return round(process.create_time() - origin, 2)
