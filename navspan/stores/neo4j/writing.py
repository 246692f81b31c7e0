"""Writes that take many transactions, and are all or nothing even so.

A writer holds a NavWrite node, and nothing refers to its records until its last transaction swaps
that node for the spanner or subgraph. Every transaction first locks the node and notes its batch,
so a retry writes nothing twice, and a writer that was given up for dead cannot go on.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
import psutil

from navspan.errors import StoreError
from navspan.stores.neo4j.clearing import BATCH, VALUES, running, sweep, tidy
from navspan.stores.neo4j.connection import Client, Row, TooLarge, Transaction
from navspan.stores.neo4j.lists import width_of
from navspan.stores.neo4j.records import RecordTable
from navspan.stores.neo4j.schema import ensure_schema
from navspan.support.machine import machine
from navspan.support.progress import progress

T = TypeVar("T")


class _Batch(dict[str, list[Any]]):
    """Columns by name, with a short repr: the driver formats every parameter for its log."""

    def __repr__(self) -> str:
        return f"<the columns {', '.join(self)}>"


class Writer:
    def __init__(self, connection: Client, key: str, build: str) -> None:
        self._connection = connection
        self.key = key
        self._build = build
        self._batch = 0  # the number of the last batch that was sent

    def write(self, tables: list[RecordTable], **shared: Any) -> None:
        """Send tables in batches, which halve if memory is short. `shared` goes with each."""
        with progress("writing to Neo4j", sum(map(len, tables)), "records") as bar:
            for table in tables:
                first = 0
                step = max(1, min(BATCH, VALUES // _width(table)))
                while first < len(table):
                    try:
                        self._send(table, slice(first, first + step), shared, can_shrink=step > 1)
                    except TooLarge:
                        if step == 1:
                            raise
                        step //= 2
                    else:
                        bar.update(min(step, len(table) - first))
                        first += step

    def _send(self, table: RecordTable, part: slice, shared: Row, can_shrink: bool) -> None:
        columns = {name: column[part] for name, column in table.columns.items()}
        count = len(next(iter(columns.values())))
        if not table.is_nodes:  # each end is looked up once a batch, however many links it has
            both = np.concatenate([columns["tail"], columns["head"]])
            columns["ends"], place = np.unique(both, return_inverse=True)
            columns["tail"], columns["head"] = place[:count], place[count:]
        rows = _Batch({key: c if isinstance(c, list) else c.tolist() for key, c in columns.items()})
        self._batch += 1

        def work(run: Transaction) -> None:
            if self._hold(run) < self._batch:
                done = run(f"write_{table.name}", build=self._build, rows=rows, **shared)
                if done[0]["count"] != count:
                    raise StoreError("the spanner was dropped or replaced while this was written")

        self._connection.write(work, can_shrink=can_shrink)

    def _hold(self, run: Transaction) -> int:
        """Lock the NavWrite, and return the last batch that was committed."""
        held = run("hold_write", key=self.key, batch=self._batch)
        if not held:
            raise StoreError("this write stalled, and another process cleared it: run it again")
        return held[0]["done"]

    def publish(
        self, is_done: Callable[[Transaction], bool], switch: Callable[[Transaction], T]
    ) -> T | None:
        """Run `switch`, which makes the records visible, in the last transaction.

        `is_done` tells a retry that the first attempt was committed. The result is `switch`'s.
        """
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


def _width(table: RecordTable) -> int:
    """Estimate how many numbers one record holds."""
    if table.name in ("chunks", "attachments"):
        return VALUES // 4  # so four chunks make a batch
    return sum(map(width_of, table.columns.values()))


@contextmanager
def writing(connection: Client, key: str, build: str) -> Iterator[Writer]:
    """Yield a Writer, and clear its records if the block fails.

    It writes a whole build if `key` is the build, and otherwise a subgraph of it.
    """
    ensure_schema(connection)
    tidy(connection)
    owner = {"machine": machine(), "pid": os.getpid(), "started": psutil.Process().create_time()}
    running.add(key)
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
        running.discard(key)
    tidy(connection)
