"""Deleting the records of dropped and replaced builds, and of writers that have died.

One transaction swaps a spanner for a dead NavWrite. Its records then go in batches, and the
NavWrite goes last, so whatever is cut off is taken up by the next sweep.
"""

import os
import time
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
import psutil

from navspan.errors import NavspanWarning, StoreError
from navspan.stores.neo4j.connection import Client, Row, TooLarge, Transaction
from navspan.support.machine import machine
from navspan.support.progress import progress

BATCH = 20_000  # records in a transaction: it fits a 512 MB heap beside another writer's
VALUES = 500_000  # numbers in a transaction, where nodes hold long lists
_PATIENCE_MS = 600_000  # without a batch, after which a writer on another machine counts as dead
_GRACE_SECONDS = 30  # for which a query that may have found the old build can go on reading it
_LINK_PAGE = 2_000  # nodes whose relationships are deleted together
_CLOCK_SECONDS = 5  # by which two readings of one process's start may differ
running: set[str] = set()  # the keys that this process is writing


def tidy(connection: Client) -> None:
    """Sweep, but only warn if that fails, since the caller's own change stands."""
    try:
        sweep(connection)
    except StoreError as error:
        message = f"old records are still in Neo4j, and the next change will clear them: {error}"
        warnings.warn(message, NavspanWarning, stacklevel=2)


def sweep(connection: Client) -> None:
    """Delete the records of every write that is dead or has stalled."""
    for write in connection.read("list_writes"):
        # A write that ends while it is listed has nulls for some of its properties.
        if write["dead"] or (write["idle"] or 0) > _PATIENCE_MS or _has_died(write):
            _clear(connection, write)


def _clear(connection: Client, write: Row) -> None:
    """Delete the records of one write, unless its writer has gone on since it was listed."""
    key, build = write["key"], write["build"]
    if not connection.write(lambda run: run("abandon_write", key=key, touched=write["touched"])):
        return
    eraser = _Eraser(connection, key)
    _wait_for_readers(connection)
    if key != build:
        eraser.erase("delete_subgraph_links", key=key)
    else:
        nodes = connection.read("count_numbers", build=build)[0]["count"]
        with progress("clearing old records", 2 * nodes, "nodes") as bar:
            # Relationships go first, since one hub can have more than a transaction can hold.
            for first in range(0, nodes, _LINK_PAGE):
                eraser.erase("delete_links", build=build, first=first, end=first + _LINK_PAGE)
                bar.update(min(_LINK_PAGE, nodes - first))
            for page in range(0, nodes, BATCH):
                for first, end in _light_ranges(connection, build, page):
                    eraser.erase("delete_nodes", build=build, first=first, end=end)
                    bar.update(end - first)
    connection.write(lambda run: run("end_write", key=key))


def _wait_for_readers(connection: Client) -> None:
    """Wait until the queries that are running now have ended, or the grace is over.

    Neo4j shows a running query each deletion, and a user's own query does not start again.
    """

    def readers() -> set[str]:
        return {row["id"] for row in connection.read("running_readers")}

    earlier, deadline = readers(), time.monotonic() + _GRACE_SECONDS
    while earlier and time.monotonic() < deadline:
        time.sleep(0.02)
        earlier &= readers()


class _Eraser:
    def __init__(self, connection: Client, key: str) -> None:
        self._connection = connection
        self._key = key
        self._limit = BATCH

    def erase(self, name: str, **where: Any) -> None:
        """Run a statement until it finds no more. A batch that the server cannot hold is cut."""

        def work(run: Transaction) -> int:
            if not run("lock_write", key=self._key):  # the lock makes two sweepers take turns
                return 0
            return run(name, **where, limit=self._limit)[0]["count"]

        while True:
            try:
                if self._connection.write(work, can_shrink=self._limit > 1) < self._limit:
                    return
            except TooLarge:
                if self._limit == 1:
                    raise
                self._limit = max(1, self._limit // 4)


def _light_ranges(connection: Client, build: str, page: int) -> list[tuple[int, int]]:
    """Cut a page of node numbers into ranges that hold about VALUES values each.

    A transaction keeps every value that it deletes on the heap.
    """
    found = connection.read("weigh_nodes", build=build, first=page, end=page + BATCH)[0]
    batch = np.cumsum(found["values"], dtype=np.int64) // VALUES
    firsts = [found["number"][i] for i in np.flatnonzero(np.diff(batch, prepend=-1))]
    return list(pairwise([*firsts, page + BATCH]))


def _has_died(write: Row) -> bool:
    """Return whether the writer was a process of this machine that writes no more."""
    if write["machine"] != machine() or None in write.values():
        return False
    if write["pid"] == os.getpid():
        return write["key"] not in running
    try:
        process = psutil.Process(write["pid"])
        reused = abs(process.create_time() - write["started"]) > _CLOCK_SECONDS
        return reused or process.status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
