"""Ten million points, built into a folder store on threads and on Dask, and then checked."""

import pickle
import shutil
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from clusters import two_workers

import navspan
from benchmarks.tools import in_process, peak_memory, report, timed, uniform
from navspan.covers.hub import blocks

_POINTS = 10**7


def _built(folder: str, executor: Any = None) -> dict[str, float]:
    """The seconds include the save. The disk is what the whole volume gains at the most."""
    store, used = navspan.open_store(folder), [shutil.disk_usage(folder).used]

    def watch() -> None:
        while True:
            used.append(shutil.disk_usage(folder).used)
            time.sleep(0.2)

    threading.Thread(target=watch, daemon=True).start()
    seconds, info = timed(lambda: store.build("huge", uniform(_POINTS), executor=executor))
    file = sum(file.stat().st_size for file in Path(folder).iterdir())
    return {"seconds": seconds, "edges": info["edges"], "disk": max(used) - used[0], "file": file}


def _on_dask(folder: str) -> dict[str, float]:
    results_of, sizes = blocks.results_of, []

    def weighed(task: blocks.BlockTask) -> blocks.BlockTask:
        sizes.append(len(pickle.dumps(task)))
        return task

    blocks.results_of = lambda work, tasks, *rest: results_of(work, map(weighed, tasks), *rest)
    with two_workers() as client:
        return _built(folder, client) | {
            "tasks": len(sizes),
            "task": sum(sizes) / len(sizes),
            "own time": time.process_time(),
            "worker time": sum(client.run(time.process_time).values()),
            "worker": max(client.run(peak_memory).values()),
        }


def _checked(folder: str) -> tuple[float, int]:
    seconds, found = timed(lambda: navspan.check(navspan.open_store(folder).open("huge"), _POINTS))
    assert found.ok
    return seconds, found.pairs


def huge() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run, peak = in_process(_built, folder)
        report(
            "building 10⁷ uniform points into a folder",
            f"{run['edges']:,} edges in {run['seconds']:.0f} s and {peak:.1f} GB; "
            f"{run['disk'] / 1e9:.1f} GB of disk, and a file of {run['file'] / 1e9:.1f} GB",
        )
        (seconds, pairs), peak = in_process(_checked, folder)
        report("opening and checking them", f"{pairs:,} pairs in {seconds:.0f} s and {peak:.1f} GB")


def cluster() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run, peak = in_process(_on_dask, folder)
    report("the same on two Dask workers", f"{run['edges']:,} edges in {run['seconds']:.0f} s")
    report("the coordinator, with the scheduler", f"{run['own time']:.0f} core-s, {peak:.1f} GB")
    report(
        f"each of {run['tasks']} tasks",
        f"{run['task'] / 1e6:.0f} MB, {run['worker time'] / run['tasks']:.1f} core-s, "
        f"in a worker of {run['worker']:.1f} GB",
    )
