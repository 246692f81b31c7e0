"""The spool: a folder in which the results of a large build wait, in place of memory.

Its files have no name, so the system removes them however the process ends. They are written by
calls and not through a map, so that a full disk is an error and not a crash.
"""

import errno
import mmap
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from navspan.errors import LimitError, StoreError
from navspan.support.arrays import Array, Indices, frozen, starts


class FileArray:
    """A flat array of int32 in the spool. One thread at a time reads and writes its slices."""

    def __init__(self, spool: Path) -> None:
        self._spool = spool
        with _guarded(spool):
            spool.mkdir(parents=True, exist_ok=True)
            self._file = tempfile.TemporaryFile(dir=spool, buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __getitem__(self, span: slice) -> Indices:
        values = np.empty(span.stop - span.start, np.int32)
        self._transfer(span, values, self._file.readinto)
        return values

    def __setitem__(self, span: slice, values: Indices) -> None:
        self._transfer(span, frozen(values, np.int32), self._file.write)

    def mapped(self) -> Indices:
        with _guarded(self._spool):
            return np.frombuffer(_Map(self._file.fileno(), 0, access=mmap.ACCESS_READ), np.int32)

    def _transfer(self, span: slice, values: Indices, move: Callable[[Any], int | None]) -> None:
        """The system may move only a part in one call."""
        rest = values.view(np.uint8).data
        with _guarded(self._spool):
            self._file.seek(4 * span.start)
            while rest:
                if not (moved := move(rest)):
                    raise OSError(errno.EIO, "its file ends too soon")
                rest = rest[moved:]


class _Map(mmap.mmap):
    """It is read-only, so its pages can be given back at any time."""


def give_back(array: Array) -> None:
    """If the array lies in the spool, free the memory that reading it has taken so far."""
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, _Map) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)


class Buckets:
    """Rows of int32, filed under numbers: in the spool, or in memory if there is none."""

    def __init__(self, count: int, width: int, spool: Path | None) -> None:
        self._pieces: list[list[Any]] = [[] for _ in range(count)]  # arrays, or slices of the file
        self._width, self._used = width, 0
        self._file = FileArray(spool) if spool else None

    def add(self, bucket: Indices, rows: Indices) -> None:
        flat = rows[np.argsort(bucket.astype(np.uint16), kind="stable")].reshape(-1)
        border = starts(np.bincount(bucket) * self._width)
        if self._file:
            self._file[self._used : self._used + len(flat)] = flat
        for number in np.flatnonzero(np.diff(border)):
            first, end = border[number : number + 2] + self._used * bool(self._file)
            self._pieces[number].append(slice(first, end) if self._file else flat[first:end].copy())
        self._used += len(flat)

    def rows(self, bucket: int) -> Indices:
        pieces = (self._file[x] if self._file else x for x in self._pieces[bucket])
        return np.concatenate([np.empty(0, np.int32), *pieces]).reshape(-1, self._width)

    def pop(self, bucket: int) -> Indices:
        rows, self._pieces[bucket] = self.rows(bucket), []
        return rows


def free_disk(spool: Path) -> int:
    """In bytes. The folder need not exist yet."""
    with _guarded(spool):
        return shutil.disk_usage(next(x for x in (spool, *spool.parents) if x.exists())).free


def check_room(spool: Path, needed: float) -> None:
    if needed > (free := free_disk(spool)):
        raise LimitError(
            f"this needs about {needed / 1e9:,.1f} GB of disk in {spool}, and {free / 1e9:,.1f} GB "
            "are free: make room there, or use another disk"
        )


@contextmanager
def _guarded(spool: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(f"cannot keep the build's results in {spool}: {error.strerror}") from error
