"""The navigation structure of Section 3.1, and FindPath (Algorithm 2).

A *call* is a node of an augmented recursion tree, and an *entry* is an inner vertex of a call.
Entry v is the forest's vertex v; the recursions for k - 2, k - 4, ... have entries of their own.
A *part* is a vertex of a contracted tree.

Each spanner edge has a *slot*. The slots of an entry lie side by side: first its edges to the
border cuts of each component that held it, outermost first, and then its edges inside its own
call. All entries of a component give the same *column* to the same cut, so that the slot of an
edge is the entry's `row` plus that column, with no search.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.ancestors import Ancestors, level_ancestor, lowest_common
from navspan.support.arrays import (
    Indices,
    Records,
)
from navspan.support.jit import helper

ENTRY = np.dtype(
    [
        ("row", np.int64),
        ("call", np.int32),  # -1 if Prune dropped the vertex, or its tree is a base case
        ("vertex", np.int32),
        ("part", np.int32),  # of a cut vertex, for k >= 3
        ("next", np.int32),  # of a cut vertex: its entry for k - 2, or for k = 3 its rank as a cut
    ],
    align=True,
)
CALL = np.dtype(
    [
        ("hops", np.int16),
        ("base", np.int16),
        ("columns", np.int32),  # those that the calls above have given out
        ("part", np.int32),  # the component that it works on, in its parent's contracted tree
        ("cut", np.int32),  # for k = 2: the entry of its one cut vertex
    ],
    align=True,
)
PART = np.dtype(
    [
        ("entry", np.int32),  # -1 for a component
        ("column", np.int32),  # that the component has for the cut, on the edge to the parent
        ("call", np.int32),
    ],
    align=True,
)


class Navigator(NamedTuple):
    entry: Records
    base_parent: Indices  # per entry of a base case: its parent there, or -1
    call: Records
    recursion: Ancestors  # over calls
    part: Records
    contracted: Ancestors  # over parts


class Shortcuts(NamedTuple):
    """The forest vertices at the two ends of each slot. It points toward the cut or the root."""

    tail: Indices
    head: Indices


def room_for_hops(count: int) -> Indices:
    """Return an array of `count` rows for `walk_up` and `find_path` to write into."""
    return np.empty((count, 2), np.int64)


@helper
def walk_up(parent: Indices, a: int, b: int, hops: Indices, first: int) -> int:
    """Write the walk from a to b by their LCA into `hops` from row `first`, and return its end.

    Each row of `hops` is the vertex reached, and twice the lower vertex of the edge taken, plus one
    if it is taken downward.
    """
    rise, fall = _level(parent, a), _level(parent, b)
    x, y, end = a, b, first
    while x != y:
        if rise >= fall:
            x, rise = parent[x], rise - 1
        else:
            y, fall = parent[y], fall - 1
        end += 1
    while a != x:
        hops[first, 0], hops[first, 1] = parent[a], 2 * a
        a, first = parent[a], first + 1
    for i in range(end - 1, first - 1, -1):
        hops[i, 0], hops[i, 1] = b, 2 * b + 1
        b = parent[b]
    return end


@helper
def _level(parent: Indices, v: int) -> int:
    level = 0
    while parent[v] >= 0:
        v, level = parent[v], level + 1
    return level


@helper
def find_path(nav: Navigator, a: int, b: int, hops: Indices) -> int:
    """Write the path between two required vertices of one tree, and return its hops, in O(k).

    Each row of `hops` is the vertex reached, and twice the slot taken, plus one if it is taken from
    head to tail. The hops near b wait in the last rows until the middle is known.
    """
    front, back = 0, len(hops)
    while a != b:
        top = lowest_common(nav.recursion, nav.entry[a].call, nav.entry[b].call)
        call = nav.call[top]
        if call.base:
            front = _cross_base(nav, a, b, call.columns, hops, front)
            break
        x = y = call.cut
        x_column = y_column = call.columns
        if call.hops > 2:
            x, x_column, y, y_column = find_cuts(nav, a, b, top)
        if a != x:
            hops[front, 0], hops[front, 1] = nav.entry[x].vertex, 2 * (nav.entry[a].row + x_column)
            front += 1
        if b != y:
            back -= 1
            hops[back, 0] = nav.entry[b].vertex
            hops[back, 1] = 2 * (nav.entry[b].row + y_column) + 1
        if x != y and call.hops == 3:
            hops[front, 0], hops[front, 1] = nav.entry[y].vertex, _clique(nav, x, y, call.columns)
            front += 1
        if call.hops <= 3:
            break
        a, b = nav.entry[x].next, nav.entry[y].next
    for i in range(back, len(hops)):
        hops[front, 0], hops[front, 1] = hops[i, 0], hops[i, 1]
        front += 1
    return front


@helper
def _cross_base(nav: Navigator, a: int, b: int, column: int, hops: Indices, first: int) -> int:
    """Write the path within a base case as `find_path` does, and return the end of its rows."""
    end = walk_up(nav.base_parent, a, b, hops, first)
    for i in range(first, end):
        slot = nav.entry[hops[i, 1] >> 1].row + column
        hops[i, 0], hops[i, 1] = nav.entry[hops[i, 0]].vertex, 2 * slot + (hops[i, 1] & 1)
    return end


@helper
def _clique(nav: Navigator, x: int, y: int, columns: int) -> int:
    """Return twice the slot between cuts x and y, plus one if it leads from y to x.

    For k = 3, each cut has a slot for every cut of lower rank.
    """
    if nav.entry[x].next > nav.entry[y].next:
        return 2 * (nav.entry[x].row + columns + nav.entry[y].next)
    return 2 * (nav.entry[y].row + columns + nav.entry[x].next) + 1


@helper
def find_cuts(nav: Navigator, a: int, b: int, top: int) -> tuple[int, int, int, int]:
    """Return the first and last cut of call `top` between a and b, each with its column."""
    a_part, b_part = locate(nav, a, top), locate(nav, b, top)
    common = lowest_common(nav.contracted, a_part, b_part)
    x, x_column = _first_cut(nav, a_part, b_part, common)
    y, y_column = _first_cut(nav, b_part, a_part, common)
    return x, x_column, y, y_column


@helper
def locate(nav: Navigator, entry: int, top: int) -> int:
    """Return the part that holds an entry in call `top`'s contracted tree (LocateContracted)."""
    own = nav.entry[entry]
    if own.call == top:
        return own.part
    child = level_ancestor(nav.recursion, own.call, nav.recursion.node[top].level + 1)
    return nav.call[child].part


@helper
def _first_cut(nav: Navigator, here: int, there: int, common: int) -> tuple[int, int]:
    """Return the entry and column of the first cut from part `here` to `there` (FindCut).

    `common` is the LCA of the two parts.
    """
    if nav.part[here].entry >= 0:
        return nav.part[here].entry, nav.part[here].column
    node = nav.contracted.node[here]
    if here != common:
        return nav.part[node.parent].entry, nav.part[here].column
    below = nav.part[level_ancestor(nav.contracted, there, node.level + 1)]
    return below.entry, below.column
