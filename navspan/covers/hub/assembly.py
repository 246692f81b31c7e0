"""From runs to each point's sorted list of hubs, with only a few ranges of them in memory.

A *run* is a row (hub, first, end): the points at the positions first to end - 1 all have that hub.
The lists are made for one *range* of positions at a time, but are wanted in the order of the rows.
So each goes first to its *region* of the result, which belongs to a range of rows. Then each region
is put in order by itself.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from navspan.covers.hub.runs import cut, merged
from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arrays import Counts, Indices, Offsets, Rows, frozen, places, starts
from navspan.support.jit import kernel
from navspan.support.spool import FileArray, RowBins
from navspan.support.tasks import results_of

_SHIFT = 15  # a range has 2 ** _SHIFT points, so that its lists stay in the cache


class _Listed(NamedTuple):
    lists: Indices  # by region, and in each by position
    border: Offsets  # of the regions in `lists`
    degree: Counts


class Assembly:
    """Collects runs, and makes hub lists of them.

    Hubs are numbered in the order of their rows, so edges come out sorted.
    """

    def __init__(self, row: Rows, spool: Path | None) -> None:
        self._row = row  # of each position
        self._spool = spool
        self._parts = ((len(row) - 1) >> _SHIFT) + 1
        self._by_member, self._by_hub = (RowBins(self._parts, 3, spool) for _ in range(2))
        self._is_hub = np.zeros(len(row), np.bool_)  # per row

    def add(self, runs: Indices) -> None:
        """File each run under the range of its hub, and its pieces under those of its members."""
        self._is_hub[self._row[runs[:, 0]]] = True
        self._by_hub.add(runs[:, 0] >> _SHIFT, runs)
        pieces = cut(runs, _SHIFT)
        self._by_member.add(pieces[:, 1] >> _SHIFT, pieces)

    def stars(self) -> HubLists:
        """Return the hub lists, which have no distances."""
        start = starts(self._sizes())
        hub = FileArray(self._spool) if self._spool else np.empty(start[-1], np.int32)
        degree = self._distribute(start, hub)
        self._sort_regions(start, hub)
        whole = hub.mapped() if isinstance(hub, FileArray) else frozen(hub)
        return hub_lists(frozen(start), whole, np.empty(0), places(self._is_hub), degree=degree)

    def _each(
        self, work: Callable[..., Any], given: Callable[[int], tuple[Any, ...]], label: str
    ) -> Iterator[tuple[slice, Any]]:
        """Yield each range with the result of `work` on it and on what is `given` for its number.

        Threads do the work, and this one alone reads and writes the spool.
        """
        spans = [slice(part << _SHIFT, (part + 1) << _SHIFT) for part in range(self._parts)]
        tasks = ((span, *given(part)) for part, span in enumerate(spans))
        return zip(
            spans, results_of(lambda task: work(*task), tasks, len(spans), label), strict=True
        )

    def _sizes(self) -> Counts:
        """Count the hubs of each row."""

        def count(span: slice, runs: Indices) -> Counts:
            """Count the runs that hold each position of a range: those begun, less those ended."""
            borders = (merged(runs)[:, 1:] - span.start).T
            begun, ended = (np.bincount(x, minlength=len(self._row[span]) + 1) for x in borders)
            return (begun - ended).cumsum()[:-1]

        size = np.empty(len(self._row), np.int32)
        for span, found in self._each(count, lambda i: (self._by_member.rows(i),), "counting hubs"):
            size[self._row[span]] = found
        return size

    def _distribute(self, start: Offsets, hub: Indices | FileArray) -> Counts:
        """Write each list to its region, and return the degrees."""
        number = (np.cumsum(self._is_hub, dtype=np.int32) - 1)[self._row]
        cursor, degree = start[: -1 : 1 << _SHIFT].copy(), np.empty(len(self._row), np.int32)
        for span, (lists, border, found) in self._each(
            partial(self._listed, start, number),
            lambda i: (self._by_member.pop(i), self._by_hub.pop(i)),
            "listing hubs",
        ):
            degree[self._row[span]] = found
            size = np.diff(border)
            for region in np.flatnonzero(size):
                piece = lists[border[region] : border[region + 1]]
                hub[cursor[region] : cursor[region] + len(piece)] = piece
            cursor += size
        return degree

    def _listed(
        self, start: Offsets, number: Indices, span: slice, runs: Indices, stars: Indices
    ) -> _Listed:
        """List the hubs of one range's points, and count their edges.

        `runs` have their members in this range, and `stars` have their hubs in it. `start` has
        the offsets of the final lists, and `number` has each position's number as a hub.
        """
        rows, runs = self._row[span], merged(runs)
        size, region = start[rows + 1] - start[rows], rows >> _SHIFT
        order = np.argsort(region, kind="stable")
        local, begin = starts(size[order]), np.empty(len(rows), np.int64)
        begin[order] = local[:-1]
        lists = np.empty(local[-1], np.int32)
        _list_hubs(runs[np.argsort(self._row[runs[:, 0]])], span.start, begin.copy(), lists)
        degree = size - self._is_hub[rows]
        _add_members(merged(stars), span.start, begin, begin + size, lists, degree)
        border = local[starts(np.bincount(region, minlength=self._parts))]
        return _Listed(number.take(lists), border, degree)

    def _sort_regions(self, start: Offsets, hub: Indices | FileArray) -> None:
        """Put the lists of each region into the order of their rows."""
        position = np.empty_like(self._row)
        position[self._row] = np.arange(len(position), dtype=np.int32)
        border = np.append(start[: -1 : 1 << _SHIFT], start[-1])

        def in_order(span: slice, lists: Indices) -> Indices:
            local, out = start[span.start : span.stop + 1] - start[span.start], np.empty_like(lists)
            _scatter(lists, np.argsort(position[span]), local, out)
            return out

        regions = [slice(*ends) for ends in pairwise(border)]
        done = self._each(in_order, lambda i: (hub[regions[i]],), "sorting lists")
        for region, (_, lists) in zip(regions, done, strict=True):
            hub[region] = lists


@kernel
def _list_hubs(runs: Indices, offset: int, cursor: Offsets, lists: Indices) -> None:
    """Append each run's hub to the lists of its members, at their `cursor`.

    `offset` is the first position of the range.
    """
    for i in range(len(runs)):
        for point in range(runs[i, 1] - offset, runs[i, 2] - offset):
            lists[cursor[point]] = runs[i, 0]
            cursor[point] += 1


@kernel
def _add_members(
    runs: Indices, offset: int, begin: Offsets, end: Offsets, lists: Indices, degree: Counts
) -> None:
    """Add to a hub's degree each member of its star that is not one of its own hubs."""
    for i in range(len(runs)):
        point, first, stop = runs[i, 0] - offset, runs[i, 1], runs[i, 2]
        members = stop - first
        for at in range(np.uint64(begin[point]), np.uint64(end[point])):
            members -= (first <= lists[at]) & (lists[at] < stop)
        degree[point] += members


@kernel
def _scatter(lists: Indices, rows: Rows, start: Offsets, out: Indices) -> None:
    """Copy lists that lie end to end, in the order of `rows`, to their places in `out`."""
    read = np.uint64(0)
    for row in rows:
        for i in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            out[i] = lists[read]
            read += np.uint64(1)
