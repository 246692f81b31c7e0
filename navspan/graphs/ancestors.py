"""Lowest common ancestors and level ancestors of a forest, each in constant time.

LCA is Schieber and Vishkin's, in linear space. LA is by ladders, with jump pointers at the leaves
only (Bender and Farach-Colton). In the forests given here every parent precedes its children.
"""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import (
    Indices,
    Records,
    frozen,
)
from navspan.support.jit import helper, kernel

_NODE = np.dtype(
    [
        ("level", np.int32),
        ("inlabel", np.int32),  # the preorder number in its subtree with most trailing zeros
        ("ascendant", np.int32),  # the lowest set bit of each ancestor's inlabel
        ("rung", np.int32),  # its place on its ladder; the ancestor i levels up is at rung + i
        ("reach", np.int32),  # the level at the top of that ladder
        ("foot", np.int32),  # the level of the leaf at the bottom
        ("jumps", np.int32),  # where that leaf's ancestors 1, 2, 4, ... levels up are listed
        ("parent", np.int32),
    ],
    align=True,
)


class Ancestors(NamedTuple):
    node: Records
    exit: Indices  # per inlabel: the parent of the highest node that has it
    ladder: Indices
    jump: Indices


@helper
def _top_bit(x: int) -> int:
    """The index of the highest set bit of x > 0, read off the exponent of its float."""
    return int(np.float64(x).view(np.int64) >> 52) - 1023


@helper
def lowest_common(index: Ancestors, u: int, v: int) -> int:
    """The LCA of two nodes of one tree."""
    a, b = index.node[u], index.node[v]
    if a.inlabel != b.inlabel:
        shared = a.ascendant & b.ascendant & -(1 << _top_bit(a.inlabel ^ b.inlabel))
        below = (shared & -shared) - 1
        u = _climb_out(index, u, a.inlabel, a.ascendant & below)
        v = _climb_out(index, v, b.inlabel, b.ascendant & below)
    return u if index.node[u].level < index.node[v].level else v


@kernel
def common_ancestor(index: Ancestors, u: int, v: int) -> int:
    """`lowest_common` for a caller in Python."""
    return lowest_common(index, u, v)


@helper
def _climb_out(index: Ancestors, v: int, inlabel: int, lower: int) -> int:
    """The lowest ancestor of v on the LCA's inlabel path. `lower` marks the paths under it."""
    if lower == 0:
        return v
    bit = 1 << _top_bit(lower)
    return index.exit[inlabel & -bit | bit]


@helper
def level_ancestor(index: Ancestors, v: int, level: int) -> int:
    """The ancestor of v at a level no deeper than its own."""
    node = index.node[v]
    if level >= node.level - 1:
        return v if level == node.level else node.parent
    if level < node.reach:
        node = index.node[index.jump[node.jumps + _top_bit(node.foot - level)]]
    return index.ladder[node.rung + node.level - level]


def index_ancestors(parent: Indices) -> Ancestors:
    count = len(parent)
    node, exits = np.zeros(count, _NODE), np.zeros(count + 1, np.int32)
    node["parent"] = parent
    ladder, jump = np.empty(2 * count, np.int32), np.empty(0, np.int32)
    if count:
        _label(node, exits, np.ones(count, np.int32))
        ladder = ladder[: _raise_ladders(node, ladder, np.arange(count, dtype=np.int32))]
        leaves = node["level"][node["level"] == node["foot"]]
        jump = np.empty(np.frexp(leaves)[1].sum(), np.int32)  # the bit lengths
        _list_jumps(node, ladder, jump)
    return Ancestors(*map(frozen, (node, exits, ladder, jump)))


@kernel
def _label(node: Records, exits: Indices, cursor: Indices) -> None:
    """Give each node its level, inlabel and ascendant, and fill in `exits`.

    `cursor` holds each subtree's size, and then the next free preorder number in it.
    """
    for v in range(len(node) - 1, -1, -1):
        if node[v].parent >= 0:
            cursor[node[v].parent] += cursor[v]
    next_root = 1
    for v in range(len(node)):
        own, size = node[v], cursor[v]
        if own.parent < 0:
            first, next_root = next_root, next_root + size
        else:
            first = cursor[own.parent]
            cursor[own.parent] += size
            own.level, own.ascendant = node[own.parent].level + 1, node[own.parent].ascendant
        cursor[v] = first + 1
        last = first + size - 1
        bit = 1 << _top_bit((first - 1) ^ last)
        own.inlabel = last & -bit
        own.ascendant |= bit
        if own.parent < 0 or node[own.parent].inlabel != own.inlabel:
            exits[own.inlabel] = own.parent


@kernel
def _raise_ladders(node: Records, ladder: Indices, leaf: Indices) -> int:
    """Cut the forest into longest paths, and extend each upward by its own length."""
    for v in range(len(node) - 1, -1, -1):
        up = node[v].parent
        if up >= 0 and node[leaf[v]].level > node[leaf[up]].level:
            leaf[up] = leaf[v]
    used = 0
    for top in range(len(node)):
        if node[top].parent >= 0 and leaf[node[top].parent] == leaf[top]:
            continue
        v, foot = leaf[top], node[leaf[top]].level
        reach = max(0, 2 * node[top].level - foot - 1)
        for level in range(foot, reach - 1, -1):
            if level >= node[top].level:
                node[v].rung, node[v].reach, node[v].foot = used, reach, foot
            ladder[used], v = v, node[v].parent
            used += 1
    return used


@kernel
def _list_jumps(node: Records, ladder: Indices, jump: Indices) -> None:
    """List each leaf's ancestors 1, 2, 4, ... levels up, for all the nodes of its path."""
    used = 0
    for v in range(len(node) - 1, -1, -1):
        own = node[v]
        if own.level < own.foot:
            own.jumps = node[ladder[own.rung - 1]].jumps
            continue
        own.jumps, above, span = used, own.parent, 1
        while span <= own.level:
            jump[used] = above
            used += 1
            if 2 * span <= own.level:  # a node `span` above a leaf has a ladder that long
                above = ladder[node[above].rung + span]
            span *= 2
