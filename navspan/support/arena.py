"""Many growing lists of (key, value) in one pool, for kernels that cannot allocate.

A full list moves to the end of the pool with half as much room again. A kernel asks `arena_fits`
before each step, and returns to Python for `with_room` when the answer is no.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import (
    Counters,
    Indices,
    Offsets,
    Records,
    Weights,
    counters,
    starts,
)
from navspan.support.jit import helper, kernel

_HEAD = np.dtype([("start", np.int64), ("size", np.int32), ("room", np.int32)], align=True)


class Arena(NamedTuple):
    head: Records  # per list: where it starts, its size and its room
    key: Indices
    value: Weights
    pool: Counters  # how much is `used`, and how much is `wanted` by the step that did not fit


def new_arena(lists: int, room: int = 0) -> Arena:
    entries = np.empty(room, np.int32), np.empty(room, np.float64)
    return Arena(np.zeros(lists, _HEAD), *entries, counters(used=0, wanted=0))


@helper
def arena_fits(arena: Arena, need: int) -> bool:
    """Return whether `need` more entries fit in the pool, and note that for `with_room`."""
    arena.pool.wanted = need
    return arena.pool.used + need <= len(arena.key)


@helper
def arena_span(arena: Arena, owner: int) -> tuple[int, int]:
    """Return where a list begins and ends in `key` and `value`."""
    head = arena.head[owner]
    return head.start, head.start + head.size


@helper
def arena_reserve(arena: Arena, owner: int, room: int) -> None:
    """Move a list to the end of the pool, with room for so many entries."""
    head, end = arena.head[owner], arena.pool.used
    for i in range(head.size):
        arena.key[end + i] = arena.key[head.start + i]
        arena.value[end + i] = arena.value[head.start + i]
    head.start, head.room = end, room
    arena.pool.used = end + room


@helper
def arena_need(arena: Arena, owner: int) -> int:
    """Return how much of the pool it takes to append one entry to this list."""
    head = arena.head[owner]
    return head.size + max(head.size // 2, 8) if head.size == head.room else 0


@helper
def arena_bound(arena: Arena, owner: int, entries: int) -> int:
    """Return a bound on how much of the pool it takes to append so many entries to a list."""
    return 5 * (arena.head[owner].size + entries) + 64


@helper
def arena_append(arena: Arena, owner: int, key: int, value: float) -> None:
    head = arena.head[owner]
    if head.size == head.room:
        arena_reserve(arena, owner, arena_need(arena, owner))
    arena.key[head.start + head.size] = key
    arena.value[head.start + head.size] = value
    head.size += 1


@helper
def arena_clear(arena: Arena, owner: int) -> None:
    arena.head[owner].size = 0
    arena.head[owner].room = 0


def with_room(arena: Arena) -> Arena:
    """Return the arena, compacted if its last step did not fit."""
    return compacted(arena) if arena.pool.used + arena.pool.wanted > len(arena.key) else arena


def compacted(arena: Arena) -> Arena:
    """Return the lists without gaps, with room for the step that did not fit and many more."""
    live = np.flatnonzero(arena.head["room"])
    live = live[np.argsort(arena.head["start"][live])]
    start = starts(arena.head["room"][live])
    need, key, value = start[-1] + arena.pool.wanted, arena.key, arena.value
    if 1.6 * need + len(arena.head) > len(key):  # fresh pages cost as much as the copy
        room = 5 * need // 2 + 4 * len(arena.head)
        key, value = np.empty(room, np.int32), np.empty(room, np.float64)
    _copy_lists(arena, live, start, key, value)
    arena.head["start"][live] = start[:-1]
    return Arena(arena.head, key, value, counters(used=start[-1], wanted=0))


def flattened(arena: Arena) -> tuple[Offsets, Indices, Weights]:
    """Return all the lists end to end, as offsets, keys and values."""
    return gathered(arena, np.arange(len(arena.head)))


def gathered(arena: Arena, lists: Indices) -> tuple[Offsets, Indices, Weights]:
    """Return the given lists end to end, as offsets, keys and values."""
    start = starts(arena.head["size"][lists])
    key, value = np.empty(start[-1], np.int32), np.empty(start[-1], np.float64)
    _copy_lists(arena, lists.astype(np.int64), start, key, value)
    return start, key, value


def arena_of(count: int, lists: Indices, start: Offsets, key: Indices, value: Weights) -> Arena:
    """Return an arena of `count` lists, in which `lists` hold what `gathered` gave for them."""
    head = np.zeros(count, _HEAD)
    head["start"][lists] = start[:-1]
    head["size"][lists] = head["room"][lists] = np.diff(start)
    return Arena(head, key.copy(), value.copy(), counters(used=len(key), wanted=0))


@kernel
def _copy_lists(arena: Arena, lists: Indices, start: Offsets, key: Indices, value: Weights) -> None:
    """Copy list `lists[j]` into `key` and `value` at `start[j]`, for each j.

    The pool may be the arena's own, if the lists are in their order there.
    """
    for j in range(len(lists)):
        head = arena.head[lists[j]]
        source, target = np.uint64(head.start), np.uint64(start[j])
        for i in range(np.uint64(head.size)):
            key[target + i], value[target + i] = arena.key[source + i], arena.value[source + i]
