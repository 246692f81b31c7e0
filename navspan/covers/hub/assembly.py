"""From the hubs of cells to each point's sorted list, one range of positions at a time."""

from collections.abc import Callable, Iterable

import numpy as np

from navspan.geometry.split_tree import SplitTree, twin_counts
from navspan.graphs.labels import Labels
from navspan.support.arrays import (
    Counts,
    Indices,
    Offsets,
    Records,
    Rows,
    frozen,
    places,
    spans,
    starts,
)
from navspan.support.jit import kernel
from navspan.support.threads import in_slices

_SHIFT = 15  # a range has 2 ** _SHIFT positions, so that its lists stay in the cache


def hub_lists(tree: SplitTree, given: Iterable[Indices], copies: int) -> Labels:
    """Without distances. Hubs are numbered in the order of their rows, so edges come out sorted."""
    count, ranges = len(tree.points), _Ranges(tree, copies)
    for rows in given:
        ranges.add(rows[:, 0], rows[:, 1])
    ranges.add_own_hubs()
    sizes, number = np.empty(count, np.int64), np.cumsum(ranges.is_hub, dtype=np.int32) - 1
    ranges.each(lambda part: ranges.count(part, sizes), "sorting hubs")
    start = starts(sizes)
    hub, centre = np.empty(start[-1], np.int32), places(ranges.is_hub)
    ranges.each(lambda part: ranges.fill(part, number, start, hub), "listing hubs")
    return Labels(frozen(start), frozen(hub), np.empty(0), centre)


class _Ranges:
    """For each range of positions: keys of a hub's row and a cell that reaches into the range."""

    def __init__(self, tree: SplitTree, copies: int) -> None:
        self._tree, self._copies, count = tree, copies, len(tree.points)
        self._leaf = places(tree.cell["right"] < 0)
        self._twins = twin_counts(tree)
        self.keys: list[list[Indices]] = [[] for _ in range(((count - 1) >> _SHIFT) + 1)]
        self.is_hub = np.zeros(count, np.bool_)

    def add(self, cell: Indices, hub: Indices) -> None:
        """Up to `copies` points of a hub's leaf stand for it."""
        if self._copies > 1:
            times = np.minimum(self._twins[hub], self._copies)
            cell, hub = np.repeat(cell, times), spans(hub, times)
        row, cells = self._tree.row[hub], self._tree.cell
        self.is_hub[row] = True
        first, last = cells["first"][cell] >> _SHIFT, (cells["end"][cell] - 1) >> _SHIFT
        key, part = (
            np.repeat(row.astype(np.int64) << 32 | cell, last - first + 1),
            spans(first, last - first + 1),
        )
        sizes = np.bincount(part, minlength=len(self.keys))
        key = key[np.argsort(part.astype(np.uint16), kind="stable")]
        for keys, some in zip(self.keys, np.split(key, sizes.cumsum()[:-1]), strict=True):
            keys.append(some.copy())

    def add_own_hubs(self) -> None:
        first = self._tree.cell["first"][self._leaf]
        used = self.is_hub[self._tree.row[first]] | (self._twins[first] > 1)
        self.add(self._leaf[used], first[used])

    def each(self, work: Callable[[int], None], label: str) -> None:
        parts = range(len(self.keys))
        in_slices(len(parts), lambda some: [*map(work, parts[some])], 1, label)

    def count(self, part: int, sizes: Counts) -> None:
        self.keys[part] = [np.sort(np.concatenate(self.keys[part]))]
        rows = self._rows(part)
        cursor = np.zeros(len(rows), np.int64)
        _list_hubs(
            self._tree.cell, self.keys[part][0], part << _SHIFT, cursor, np.empty(0, np.int32)
        )
        sizes[rows] = cursor

    def fill(self, part: int, number: Indices, start: Offsets, hub: Indices) -> None:
        rows = self._rows(part)
        local = starts(start[rows + 1] - start[rows])
        lists = np.empty(local[-1], np.int32)
        _list_hubs(self._tree.cell, self.keys[part].pop(), part << _SHIFT, local[:-1], lists)
        _scatter(lists, rows, number, start, hub)

    def _rows(self, part: int) -> Rows:
        return self._tree.row[part << _SHIFT : (part + 1) << _SHIFT]


@kernel
def _list_hubs(cells: Records, keys: Indices, offset: int, cursor: Offsets, lists: Rows) -> None:
    """With no room in `lists`, this only counts. One hub's cells come in preorder."""
    last, covered = -1, 0
    for key in keys:
        row, cell = key >> 32, cells[key & 0xFFFFFFFF]
        first = max(cell.first - offset, covered if row == last else 0)
        end = min(cell.end - offset, len(cursor))
        for position in range(first, end):
            if len(lists):
                lists[cursor[position]] = row
            cursor[position] += 1
        last, covered = row, max(first, end)


@kernel
def _scatter(lists: Rows, rows: Rows, number: Indices, start: Offsets, hub: Indices) -> None:
    read = 0
    for row in rows:
        for i in range(start[row], start[row + 1]):
            hub[i] = number[lists[read]]
            read += 1
