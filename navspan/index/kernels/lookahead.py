"""Bring what the next queries will read into the cache. No answer depends on it.

In a large tree a query is a chain of some twenty cache misses, and nine tenths of its time is
waiting. The misses of different queries can wait side by side, so a block of queries goes down
the chain together, one link a pass.
"""

from navspan.graphs.ancestors import lowest_common
from navspan.index.navigation import Navigation
from navspan.support.arrays import (
    Rows,
)
from navspan.support.intrinsics import prefetch
from navspan.support.jit import helper
from navspan.trees.navigator import find_cuts, locate

BLOCK = 32
_LINKS = 4
_LARGE = 200_000  # entries; fewer stay in the cache anyway


@helper
def look_ahead(index: Navigation, u: Rows, v: Rows, hops: int) -> None:
    start, tree = index.cover.forest.start, index.cover.forest.tree
    if len(index.navigator.entry) < _LARGE or len(tree) > len(start):
        return  # where a point has several vertices, it is not known which will be read
    for link in range(_LINKS if hops == 2 else 2 * _LINKS):
        for i in range(len(u)):
            if link == 0:
                prefetch(start, u[i])
                prefetch(start, v[i])
                continue
            a, b = start[u[i]], start[v[i]]
            if max(a, b) < start[-1]:
                if link < _LINKS:
                    _fetch_ends(index, a, b, link)
                elif tree[a] == tree[b] and index.deep[tree[a]]:
                    _fetch_cuts(index, a, b, link - _LINKS)


@helper
def _fetch_ends(index: Navigation, a: int, b: int, link: int) -> None:
    nav, forest = index.navigator, index.cover.forest
    for end in a, b:
        if link == 1:
            prefetch(nav.entry, end)
            prefetch(forest.tree, end)
        elif link == 2:
            entry = nav.entry[end]
            prefetch(nav.recursion.node, entry.call)
            prefetch(nav.call, entry.call)
            prefetch(index.shortcut_weight, entry.row)
            prefetch(forest.point, entry.vertex)
        elif nav.entry[end].call >= 0:
            node = nav.recursion.node[nav.entry[end].call]
            prefetch(nav.recursion.ladder, node.rung)
            prefetch(nav.recursion.jump, node.jumps)
            prefetch(nav.recursion.exit, node.inlabel)
            prefetch(nav.recursion.node, node.parent)
            prefetch(nav.call, node.parent)


@helper
def _fetch_cuts(index: Navigation, a: int, b: int, link: int) -> None:
    nav = index.navigator
    top = lowest_common(nav.recursion, nav.entry[a].call, nav.entry[b].call)
    if nav.call[top].base:
        return
    if link == 0:
        for part in locate(nav, a, top), locate(nav, b, top):
            prefetch(nav.contracted.node, part)
            prefetch(nav.part, part)
        return
    x, _, y, _ = find_cuts(nav, a, b, top)
    if link > 1 and nav.call[top].hops > 3:
        x, y, link = nav.entry[x].next, nav.entry[y].next, link - 1
    _fetch_ends(index, x, y, link)
