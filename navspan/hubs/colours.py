"""A table that finds two points' common hubs without a merge, for large batches.

Each hub has a *colour* that no other hub of any of its members has, and a *tag* from 1 among the
hubs of that colour. A point's row holds the tag and the distance of its hub of each colour, so one
vector comparison of two rows finds their common hubs. The table has as many colours as there is
memory for. The largest stars get them, and the hubs that are left stay in lists.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from navspan.geometry.space import Space
from navspan.hubs.lists import HubLists, hub_lists
from navspan.hubs.merging import entry_distance
from navspan.support.arrays import (
    Array,
    Counts,
    Indices,
    Mask,
    Offsets,
    Rows,
    Weights,
    frozen,
    starts,
)
from navspan.support.intrinsics import LANES, equal_lanes, least_sum, lowest_bit, prefetch
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices

_WORDS = 8  # of 64 colours each
_MOST_TAGS = 2**16 - 1
_CELL_BYTES, _COLOURING_BYTES = 10, 12  # the latter for an entry, with its copy among the rest
_LEAST_FILL = 16  # cells for each entry, beyond which further colours are not worth their room
_AHEAD = 8  # pairs, whose cache misses wait side by side


class Colours(NamedTuple):
    tag: Indices
    distance: Weights
    wide: Mask  # per row: whether it may have a colour beyond the first 64
    width: int  # of a row
    sides: int  # rows for each point: a directed graph has one to leave by and one to arrive by
    hub: Indices  # by first[colour] + tag
    first: Offsets


def colour_table(
    lists: HubLists, space: Space, most_bytes: float
) -> tuple[Colours, HubLists | None] | None:
    """Make the table, and the lists of the hubs without a colour. Return None if no table fits."""
    sides, hubs = len(lists.sides), lists.hub_count
    begins = [side.begin for side in lists.sides]
    start = np.append(np.column_stack(begins), len(lists.hub))
    rows = len(start) - 1
    cells_that_fit = (most_bytes - _COLOURING_BYTES * len(lists.hub)) / _CELL_BYTES
    cells_worth_it = _LEAST_FILL * len(lists.hub) + 64 * rows
    widest = min(cells_that_fit, cells_worth_it) / rows
    if widest < LANES or not hubs:
        return None
    hub = frozen(lists.hub % hubs if sides == 2 else lists.hub)
    colour, tag, used = _coloured(start, hub, hubs, int(widest) // LANES * LANES)
    width = math.ceil(np.count_nonzero(used) / LANES) * LANES
    first = starts(used) - 1  # since tags count from 1
    coloured = np.flatnonzero(tag)
    hub_of = np.empty(hubs, np.int32)
    hub_of[first[colour[coloured]] + tag[coloured]] = coloured
    tags, distances = _aligned(rows * width, np.uint16), _aligned(rows * width, np.float64)
    table = Colours(tags, distances, np.zeros(rows, np.bool_), width, sides, hub_of, first)
    fill = partial(_fill, table, lists, space, start, hub, colour, tag)
    in_slices(rows, lambda part: fill(part.start, part.stop))
    if table.wide.mean() > 0.2:  # a test that often fails costs more than it saves
        table.wide[:] = True
    return table, None if tag.all() else _only(lists, (tag == 0)[hub])


def _only(lists: HubLists, kept: Mask) -> HubLists:
    """Return the lists with only the `kept` entries."""
    entries = np.flatnonzero(kept)
    distance = lists.distance[entries] if len(lists.distance) else lists.distance
    start = entries.searchsorted(lists.start)
    return hub_lists(start, lists.hub[entries], distance, lists.centre, lists.two_sided)


def _aligned(count: int, kind: type) -> Array:
    """Return zeros that start at a cache line."""
    raw = np.zeros(count * np.dtype(kind).itemsize + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + len(raw) - 64].view(kind)


def _coloured(
    start: Offsets, hub: Indices, hubs: int, colours: int
) -> tuple[Indices, Indices, Counts]:
    """Return each hub's colour and its tag, or 0 if it gets none, and each colour's number of hubs.

    The largest stars go first, so the hubs that most pairs share lie in a row's first lines.
    """
    size = np.bincount(hub, minlength=hubs)
    member, colour, tag = (np.zeros(count, np.int32) for count in (len(hub), hubs, hubs))
    _transpose(start, hub, starts(size), member)
    taken, used = np.zeros((len(start), _WORDS), np.int64), np.zeros(64 * _WORDS, np.int64)
    taken[-1] = np.packbits(np.arange(64 * _WORDS) >= colours, bitorder="little").view("<i8")
    _colour(np.argsort(-size, kind="stable"), starts(size), member, taken, colour, tag, used)
    return colour, tag, used


@kernel
def _transpose(start: Offsets, hub: Indices, cursor: Offsets, member: Rows) -> None:
    """List the members of each hub's star."""
    for row in range(len(start) - 1):
        for i in range(start[row], start[row + 1]):
            member[cursor[hub[i]]] = row
            cursor[hub[i]] += 1


@kernel
def _colour(
    order: Indices,
    start: Offsets,
    member: Rows,
    taken: Indices,
    colour: Indices,
    tag: Indices,
    used: Counts,
) -> None:
    """Give each hub in `order` the lowest colour that none of its members has.

    `taken` has a bit for each colour of each row. Its spare last row marks the colours that are
    too high, or out of tags.
    """
    for hub in order:
        for word in range(_WORDS):
            barred = taken[-1, word]
            for i in range(start[hub], start[hub + 1]):
                barred |= taken[member[i], word]
            if barred != -1:
                bit = lowest_bit(~barred)
                for i in range(start[hub], start[hub + 1]):
                    taken[member[i], word] |= 1 << bit
                colour[hub] = 64 * word + bit
                used[colour[hub]] += 1
                tag[hub] = used[colour[hub]]
                if tag[hub] == _MOST_TAGS:
                    taken[-1, word] |= 1 << bit
                break


@kernel
def _fill(
    table: Colours,
    lists: HubLists,
    space: Space,
    start: Offsets,
    hub: Indices,
    colour: Indices,
    tag: Indices,
    first: int,
    stop: int,
) -> None:
    for row in range(first, stop):
        for i in range(start[row], start[row + 1]):
            if tag[hub[i]]:
                cell = row * table.width + colour[hub[i]]
                table.tag[cell] = tag[hub[i]]
                table.distance[cell] = entry_distance(lists, space, row // table.sides, i)
                table.wide[row] |= colour[hub[i]] >= 64


@kernel
def choose_by_colour(table: Colours, u: Rows, v: Rows, hub: Indices, length: Weights) -> None:
    """Write what `choose_by_merge` would. Tags are fetched ahead, and then distances."""
    for i in range(len(u)):
        if i + 2 * _AHEAD < len(u):
            _fetch_tags(table, *_rows(table, u[i + 2 * _AHEAD], v[i + 2 * _AHEAD]))
            _fetch_distances(table, *_rows(table, u[i + _AHEAD], v[i + _AHEAD]))
        a, b, end = _rows(table, u[i], v[i])
        if len(hub):
            hub[i], least = _best_hub(table, a, b, end)
        else:
            least = _least_length(table, a, b, end)
        length[i] = 0.0 if u[i] == v[i] else least


@helper
def _rows(table: Colours, u: int, v: int) -> tuple[int, int, int]:
    """Return where the two points' rows start, and the colour from which on they share no hub."""
    a, b = u * table.sides, (v + 1) * table.sides - 1
    wide = table.wide[np.uint64(a)] & table.wide[np.uint64(b)]
    return a * table.width, b * table.width, table.width if wide else 64


@helper
def _common(table: Colours, a: int, b: int, lane: int) -> int:
    """Return a bit for each of the next 64 colours in which the two rows have the same hub."""
    bits = equal_lanes(table.tag, a + lane, b + lane)
    if lane + LANES < table.width:
        bits |= equal_lanes(table.tag, a + lane + LANES, b + lane + LANES) << LANES
    return bits


@helper
def _fetch_tags(table: Colours, a: int, b: int, end: int) -> None:
    for lane in range(0, end, LANES):
        prefetch(table.tag, a + lane)
        prefetch(table.tag, b + lane)


@helper
def _fetch_distances(table: Colours, a: int, b: int, end: int) -> None:
    bits = _common(table, a, b, 0)
    for line in range(0, 64, 8):
        needed = line if bits >> line & 255 else 0
        prefetch(table.distance, a + needed)
        prefetch(table.distance, b + needed)


@helper
def _least_length(table: Colours, a: int, b: int, end: int) -> float:
    least = least_sum(table.distance, a, b, _common(table, a, b, 0))[0]
    for lane in range(64, end, 64):
        bits = _common(table, a, b, lane)
        while bits:
            colour, bits = lane + lowest_bit(bits), bits & (bits - 1)
            least = min(least, _length(table, a, b, colour))
    return least


@helper
def _best_hub(table: Colours, a: int, b: int, end: int) -> tuple[int, float]:
    """Return the best common hub of two rows, and its length. A tie goes to the lowest hub."""
    least, ties = least_sum(table.distance, a, b, _common(table, a, b, 0))
    best = -1
    for lane in range(0, end, 64):
        bits = _common(table, a, b, lane) if lane else ties
        while bits:
            colour, bits = lane + lowest_bit(bits), bits & (bits - 1)
            total, tag = _length(table, a, b, colour), table.tag[np.uint64(a + colour)]
            hub = table.hub[np.uint64(table.first[np.uint64(colour)] + tag)]
            # Profiled: these comparisons are unpredictable, so they must not branch.
            better = (total < least) | ((total == least) & ((hub < best) | (best < 0)))
            best, least = hub if better else best, total if total < least else least
    return best, least


@helper
def _length(table: Colours, a: int, b: int, colour: int) -> float:
    return table.distance[np.uint64(a + colour)] + table.distance[np.uint64(b + colour)]
