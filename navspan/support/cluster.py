"""A Dask cluster as an executor, which says what is wrong where Dask would wait for ever."""

import os
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from navspan import __version__
from navspan.errors import NavspanError

_POLL_SECONDS = 2
_PATIENCE_SECONDS = 15  # without a running worker


class Cluster:
    """The executor of a Dask client, with checks that it has workers of the right version."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._checked: set[str] = set()  # the workers whose version is known to be right
        self.threads = 1  # of all the workers, when they were last looked at
        wait = os.environ.get("NAVSPAN_WORKER_WAIT", "")
        self._patience = int(wait) if wait.isdecimal() else _PATIENCE_SECONDS
        self._last_seen = time.monotonic()
        self._compare("the Dask scheduler", self._ask_scheduler(_probe()))
        self._watch()
        self.executor = client.get_executor(pure=False)

    def wait(self, future: Future[Any]) -> None:
        """Wait until the task is done or a short time has passed, and then check the workers."""
        from distributed import KilledWorker

        try:
            with suppress(TimeoutError):
                future.result(_POLL_SECONDS)
        except (KilledWorker, MemoryError):
            raise NavspanError(
                "Dask workers died on a task of this build, as a rule for lack of memory: "
                "give each thread of a worker 2 GB"
            ) from None
        except Exception:
            self._watch()
            raise
        self._watch()

    def _watch(self) -> None:
        """Check the version of each new worker, and raise if none has run for too long.

        Workers may come and go, and one that is near its limit of memory pauses.
        """
        workers = self._ask_scheduler(
            lambda dask_scheduler: {
                address: (worker.status.name, worker.nthreads)
                for address, worker in dask_scheduler.workers.items()
            }
        )
        states = {address: state for address, (state, _) in workers.items()}
        self.threads = max(sum(threads for _, threads in workers.values()), 1)
        if new := sorted(states.keys() - self._checked):
            versions = self._client.run(_probe(), workers=new, on_error="ignore")
            for address, found in versions.items():
                self._compare(f"the Dask worker {address}", found)
                self._checked.add(address)
        if "running" in states.values():
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > self._patience:
            fault = "has only workers that are out of memory" if states else "has no worker"
            raise NavspanError(
                f"the Dask cluster {fault}, after {self._patience} s: start some, or give "
                "NAVSPAN_WORKER_WAIT more seconds"
            )

    def _ask_scheduler(self, question: Any) -> Any:
        try:
            return self._client.run_on_scheduler(question)
        except (OSError, AttributeError, RuntimeError):  # as a client that has closed raises
            raise NavspanError("the connection to the Dask scheduler is lost") from None

    def _compare(self, who: str, version: str | None) -> None:
        """Raise unless `who` has the same version of navspan as this process."""
        if version != __version__:
            has = "lacks navspan" if version is None else f"has navspan {version}"
            raise NavspanError(f"{who} {has}: install navspan {__version__} there")


def _probe() -> Any:
    """Return a function that gives the version of navspan where it runs, or None.

    A local function travels as its code, so it runs where navspan is missing too.
    """

    def version() -> str | None:
        try:
            return __import__("navspan").__version__
        except (ImportError, AttributeError):
            return None

    return version
