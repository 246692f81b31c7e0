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
        """Return the whole array as a read-only map of its file."""
        with _guarded(self._spool):
            return np.frombuffer(_Map(self._file.fileno(), 0, access=mmap.ACCESS_READ), np.int32)

    def _transfer(self, span: slice, values: Indices, move: Callable[[Any], int | None]) -> None:
        """Read or write a slice by calling `move` until all of its bytes have been moved."""
        rest = values.view(np.uint8).data
        with _guarded(self._spool):
            self._file.seek(values.itemsize * span.start)
            while rest:
                moved = move(rest)
                if not moved:
                    raise OSError(errno.EIO, "its file ends too soon")
                rest = rest[moved:]


class _Map(mmap.mmap):
    """A map of a spool file. It is read-only, so its pages can be given back at any time."""


def give_back(array: Array) -> None:
    """If the array lies in the spool, free the memory that reading it has taken so far."""
    owner: Any = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, _Map) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)


class RowBins:
    """Rows of int32 in numbered bins, kept in the spool, or in memory if there is none."""

    def __init__(self, count: int, width: int, spool: Path | None) -> None:
        self._pieces: list[list[Any]] = [[] for _ in range(count)]  # arrays, or slices of the file
        self._width = width
        self._used = 0  # the values added so far
        self._file = FileArray(spool) if spool else None

    def add(self, bin_number: Indices, rows: Indices) -> None:
        """Append each row to the bin whose number is given for it."""
        flat = rows[np.argsort(bin_number.astype(np.uint16), kind="stable")].reshape(-1)
        border = starts(np.bincount(bin_number) * self._width)
        if self._file:
            self._file[self._used : self._used + len(flat)] = flat
        for number in np.flatnonzero(np.diff(border)):
            first, end = border[number], border[number + 1]
            if self._file:
                self._pieces[number].append(slice(self._used + first, self._used + end))
            else:
                self._pieces[number].append(flat[first:end].copy())
        self._used += len(flat)

    def rows(self, bin_number: int) -> Indices:
        """Return the rows of a bin, in the order in which they were added."""
        pieces = self._pieces[bin_number]
        if self._file:
            pieces = [self._file[span] for span in pieces]
        return np.concatenate([np.empty(0, np.int32), *pieces]).reshape(-1, self._width)

    def pop(self, bin_number: int) -> Indices:
        """Return the rows of a bin, and empty it."""
        rows = self.rows(bin_number)
        self._pieces[bin_number] = []
        return rows


def free_disk(spool: Path) -> int:
    """Return the free bytes on the disk of the spool, whose folder need not exist yet."""
    with _guarded(spool):
        return shutil.disk_usage(next(x for x in (spool, *spool.parents) if x.exists())).free


def check_room(spool: Path, needed: float) -> None:
    """Raise LimitError if the disk of the spool has fewer than `needed` bytes free."""
    if needed > (free := free_disk(spool)):
        raise LimitError(
            f"this needs about {needed / 1e9:,.1f} GB of disk in {spool}, and {free / 1e9:,.1f} GB "
            "are free: make room there, or use another disk"
        )


@contextmanager
def _guarded(spool: Path) -> Iterator[None]:
    """Turn an OSError into a StoreError that names the spool."""
    try:
        yield
    except OSError as error:
        raise StoreError(f"cannot keep the build's results in {spool}: {error.strerror}") from error
