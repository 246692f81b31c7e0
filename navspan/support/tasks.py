"""Independent tasks, on local threads or on a cluster."""

import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

from navspan.errors import InputError
from navspan.support.cluster import Cluster
from navspan.support.progress import progress, work_until
from navspan.support.threads import cores

T = TypeVar("T")
R = TypeVar("R")


def checked_executor(executor: Any) -> Any:
    """Return the executor if it is of a kind that can run tasks, or raise InputError."""
    if executor is None or isinstance(executor, Executor) or hasattr(executor, "get_executor"):
        return executor
    kind = type(executor).__name__
    raise InputError(f"executor must be a Dask client or a concurrent.futures one, not {kind}")


def results_of(
    work: Callable[[T], R], tasks: Iterable[T], count: int, label: str, executor: Any = None
) -> Iterator[R]:
    """Yield `work(task)` for each task in order. A task is made only when a worker needs it."""
    if count <= 1:
        yield from map(work, tasks)
        return
    results = _from_workers(work, tasks, executor)
    with closing(results), progress(label, count, "tasks") as bar:
        for result in results:
            yield result
            bar.update()


def _from_workers(
    work: Callable[[T], R], tasks: Iterable[T], executor: Any
) -> Generator[R, None, None]:
    """Yield the results from local threads, a `concurrent.futures` executor, or Dask."""
    if executor is None:
        abandoned = threading.Event()
        with ThreadPoolExecutor(cores(), initializer=work_until, initargs=(abandoned,)) as pool:
            try:
                yield from _in_order(work, tasks, pool, lambda: cores() + 1)
            finally:
                abandoned.set()
    elif isinstance(executor, Executor):
        yield from _in_order(work, tasks, executor, lambda: 2 * cores())
    else:  # Dask runs the tasks of a lost worker again
        cluster = Cluster(executor)
        yield from _in_order(
            work, tasks, cluster.executor, lambda: 2 * cluster.threads, cluster.wait
        )


def _wait(future: Future[Any]) -> None:
    future.result()


def _in_order(
    work: Callable[[T], R],
    tasks: Iterable[T],
    executor: Executor,
    window: Callable[[], int],
    wait: Callable[[Future[R]], None] = _wait,
) -> Iterator[R]:
    """Submit the tasks and yield their results in order, with at most `window()` under way.

    `wait` may return before its task is done, so that a window that has grown gets filled.
    """
    running: deque[Future[R]] = deque()
    waiting = iter(tasks)
    try:
        while True:
            for task in islice(waiting, max(window() - len(running), 0)):
                with warnings.catch_warnings():  # a task carries its data, to outlive a worker
                    warnings.filterwarnings("ignore", "Sending large graph")
                    running.append(executor.submit(work, task))
            if not running:
                return
            wait(running[0])
            if running[0].done():
                yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()
