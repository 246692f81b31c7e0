"""Writes that take many transactions, and are all or nothing even so.

A writer holds a NavWrite node, and nothing refers to its records until its last transaction swaps
that node for the spanner or subgraph. Every transaction first locks the node and notes its batch,
so a retry writes nothing twice, and a writer that was given up for dead cannot go on. Deleting is
the reverse: one transaction swaps the spanner for a dead NavWrite, which any later sweep clears.
"""

import hashlib
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
import psutil

from navspan.cypher import statement_names
from navspan.errors import StoreError
from navspan.stores.neo4j.connection import Connection, Row, Transaction
from navspan.stores.neo4j.records import Table
from navspan.support.progress import progress

T = TypeVar("T")

BATCH = 20_000  # records a transaction: it fits a 512 MB heap beside another writer's
_VALUES = 500_000  # numbers a transaction, where a node holds long lists
_PATIENCE_MS = 600_000  # without a batch, after which a writer on another machine counts as dead
_running: set[str] = set()  # the keys that this process is writing


class Writer:
    def __init__(self, connection: Connection, key: str, build: str) -> None:
        self._connection, self.key, self._build, self._batch = connection, key, build, 0

    def write(self, tables: list[Table], **shared: Any) -> None:
        with progress("writing to Neo4j", sum(map(len, tables)), "records") as bar:
            for table in tables:
                step = max(1, min(BATCH, _VALUES // _width(table)))
                for first in range(0, len(table), step):
                    self._send(table, slice(first, first + step), shared)
                    bar.update(min(step, len(table) - first))

    def _send(self, table: Table, part: slice, shared: Row) -> None:
        columns = {name: column[part] for name, column in table.columns.items()}
        count = len(next(iter(columns.values())))
        if not table.is_nodes:  # each end is looked up once a batch, however many links it has
            both = np.concatenate([columns["tail"], columns["head"]])
            columns["ends"], place = np.unique(both, return_inverse=True)
            columns["tail"], columns["head"] = place[:count], place[count:]
        rows = {name: getattr(c, "tolist", c.copy)() for name, c in columns.items()}
        self._batch += 1

        def work(run: Transaction) -> None:
            if self._hold(run) < self._batch:
                done = run(f"write_{table.name}", build=self._build, rows=rows, **shared)
                if done[0]["count"] != count:
                    raise StoreError("the spanner was dropped or replaced while this was written")

        self._connection.write(work)

    def _hold(self, run: Transaction) -> int:
        """Lock the NavWrite, and return the last batch that was committed."""
        held = run("hold_write", key=self.key, batch=self._batch)
        if not held:
            raise StoreError("this write stalled, and another process cleared it: run it again")
        return held[0]["done"]

    def publish(
        self, is_done: Callable[[Transaction], bool], switch: Callable[[Transaction], T]
    ) -> T | None:
        """The last transaction. `is_done` tells a retry that the first attempt was committed."""
        outcome: list[T] = []

        def work(run: Transaction) -> None:
            if not is_done(run):
                self._hold(run)
                outcome.append(switch(run))
                run("end_write", key=self.key)

        self._connection.write(work)
        return outcome[-1] if outcome else None


def lock_spanner(run: Transaction, name: str, create: bool = False) -> Row:
    """Lock the NavSpanner of this name and return its `build`, or an empty row if there is none.

    The node that is waited for may be deleted meanwhile, and then setting its lock does nothing.
    """
    while run("claim_spanner" if create else "lock_spanner", name=name):
        if held := run("locked_spanner", name=name):
            return held[0]
    return {}


def _width(table: Table) -> int:
    return sum(c.shape[1] if getattr(c, "ndim", 1) > 1 else 1 for c in table.columns.values())


@contextmanager
def writing(connection: Connection, key: str, build: str) -> Iterator[Writer]:
    """A writer of a whole build if `key` is the build, and otherwise of a subgraph of it."""
    _ensure_schema(connection)
    sweep(connection)
    owner = {"machine": _machine(), "pid": os.getpid(), "started": psutil.Process().create_time()}
    _running.add(key)
    try:
        connection.write(lambda run: run("begin_write", key=key, build=build, owner=owner))
        yield Writer(connection, key, build)
    except BaseException as error:
        with suppress(StoreError):  # if the server is away, a later sweep does this
            connection.write(lambda run: run("abandon_write", key=key, touched=None))
            if isinstance(error, Exception):
                sweep(connection)
        raise
    finally:
        _running.discard(key)
    tidy(connection)


def tidy(connection: Connection) -> None:
    """Sweep after a change. The change stands even if this fails, and the next one sweeps again."""
    with suppress(StoreError):
        sweep(connection)


def sweep(connection: Connection) -> None:
    """Delete the records of dropped and replaced builds, and of writers that have died."""
    for write in connection.read("list_writes"):
        # A write that ends while it is listed has nulls for some of its properties.
        if write["dead"] or (write["idle"] or 0) > _PATIENCE_MS or _has_died(write):
            _clear(connection, write)


def _clear(connection: Connection, write: Row) -> None:
    key, build = write["key"], write["build"]
    if not connection.write(lambda run: run("abandon_write", key=key, touched=write["touched"])):
        return

    def erase(name: str, **where: Any) -> int:
        """The lock makes two sweepers take turns."""
        return connection.write(
            lambda run: (
                run(name, **where, limit=BATCH)[0]["count"] if run("lock_write", key=key) else 0
            )
        )

    if key != build:
        while erase("delete_subgraph_links", key=key):
            pass
    else:
        nodes = connection.read("count_numbers", build=build)[0]["count"]
        with progress("clearing old records", 2 * nodes, "nodes") as bar:
            # Relationships go first, since one hub can have more than a transaction can hold.
            for name, step in ("delete_links", 2_000), ("delete_nodes", BATCH):
                for first in range(0, nodes, step):
                    while erase(name, build=build, first=first, end=first + step) == BATCH:
                        pass
                    bar.update(min(step, nodes - first))
    connection.write(lambda run: run("end_write", key=key))


def _machine() -> str:
    """Equal for two processes only if they see the same process ids."""
    space = ""
    with suppress(OSError), open("/proc/sys/kernel/random/boot_id") as boot:
        space = boot.read() + os.readlink("/proc/self/ns/pid")
    return hashlib.sha256((socket.gethostname() + space).encode()).hexdigest()[:16]


def _has_died(write: Row) -> bool:
    if write["machine"] != _machine() or None in write.values():
        return False
    if write["pid"] == os.getpid():
        return write["key"] not in _running
    try:
        process = psutil.Process(write["pid"])
        reused = abs(process.create_time() - write["started"]) > 5
        return reused or process.status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _ensure_schema(connection: Connection) -> None:
    wanted = [name for name in statement_names() if name.startswith("nav_")]
    online = {row["name"] for row in connection.read("online_indexes")}
    for name in wanted:
        if name not in online:
            _create_index(connection, name)


def _create_index(connection: Connection, name: str) -> None:
    with suppress(StoreError):  # another process may be creating it, and then this one waits
        connection.write(lambda run: run(name))
    try:
        connection.read("await_index", name=name)
    except StoreError:  # it is not there, so creating it again gives the real cause
        connection.write(lambda run: run(name))
        connection.read("await_index", name=name)
