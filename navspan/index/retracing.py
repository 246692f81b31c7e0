"""One query, retraced in plain Python and in the paper's terms. All points are rows here."""

from typing import NamedTuple

import numpy as np

from navspan.covers.base import Cover
from navspan.graphs.ancestors import lowest_common
from navspan.index.joining import join_climbs
from navspan.index.navigation import Navigation
from navspan.support.arrays import Indices
from navspan.support.jit import kernel
from navspan.trees.navigator import Navigator, find_cuts, locate


class RowStep(NamedTuple):
    """One call of FindPath. It has the fields of an explanation's `Step`, with rows for ids."""

    hops: int
    ends: tuple[int, int]
    call: int
    level: int
    base: bool
    via: list[int]
    calls: tuple[int, ...] = ()
    parts: tuple[int, ...] = ()


class Trace(NamedTuple):
    """How a query found its path."""

    tree: int
    rows: list[int]
    length: float
    steps: list[RowStep]
    meetings: int  # the pairs of vertices that it chose among
    best_by: str  # what the chosen pair is best in, as words
    home_of: int | None = None  # the end whose home tree it took without any choice


def meetings(cover: Cover, u: int, v: int) -> list[tuple[int, int]]:
    """List the pairs of a vertex of u and one of v that a query compares.

    They lie in one tree, or in the two trees of a hub that has two sides.
    """
    forest = cover.forest
    xs = np.arange(forest.start[u], forest.start[u + 1])
    ys = np.arange(forest.start[v], forest.start[v + 1])
    if len(cover.home):
        xs = xs[forest.tree[xs] == cover.home[min(u, v)]]
    apart = forest.tree[ys] - forest.tree[xs][:, None]
    if not cover.directed:  # a path may then take a hub's two trees in either order
        apart = np.abs(apart)
    wanted = len(forest.root) // 2 if cover.has_sides else 0
    i, j = np.nonzero(apart == wanted)
    return list(zip(xs[i].tolist(), ys[j].tolist(), strict=True))


def whole_tree_step(hops: int, rows: list[int]) -> RowStep:
    """Return the one step of a path in a tree that is not in the navigator.

    At 2 hops such a tree is a star, which is cut at its centre. Above that it is a base case.
    """
    via = list(dict.fromkeys(rows))[1:-1]
    return RowStep(hops, (rows[0], rows[-1]), call=-1, level=0, base=hops > 2, via=via)


class TreePath:
    """The path between two vertices of one tree: its `rows`, and the `steps` of FindPath."""

    def __init__(self, navigation: Navigation, hops: int, x: int, y: int) -> None:
        forest = navigation.cover.forest
        self._point = forest.point
        self._navigator = navigation.navigator
        self.tree = int(forest.tree[x])
        self.steps: list[RowStep] = []
        if navigation.deep[self.tree]:
            rows = self._rows(self._find_path(x, y))
        else:
            rows = self._rows(_by_own_edges(forest.parent, x, y))
            self.steps.append(whole_tree_step(hops, rows))
        self.rows: list[int] = []
        for row in rows:
            if row in self.rows:  # the path has come back to a point, and drops the loop
                del self.rows[self.rows.index(row) :]
            self.rows.append(row)

    def _rows(self, vertices: Indices | list[int]) -> list[int]:
        return self._point[vertices].tolist()

    def _find_path(self, a: int, b: int) -> list[int]:
        """Return the vertices of the path between two entries of the navigator (Algorithm 2)."""
        nav = self._navigator
        vertex = nav.entry["vertex"]
        if a == b:
            return [vertex[a]]
        top, x, y, a_part, b_part = _parting(nav, a, b)
        hops, base = int(nav.call["hops"][top]), bool(nav.call["base"][top])
        via = _by_own_edges(nav.base_parent, a, b)[1:-1] if base else list(dict.fromkeys((x, y)))
        u, v = self._rows(vertex[[a, b]])
        step = RowStep(
            hops,
            ends=(u, v),
            call=top,
            level=int(nav.recursion.node["level"][top]),
            base=base,
            via=self._rows(vertex[via]),
            calls=tuple(nav.entry["call"][[a, b]].tolist()),
            parts=(a_part, *nav.entry["part"][[x, y]].tolist(), b_part) if a_part >= 0 else (),
        )
        self.steps.append(step)
        if base or hops <= 3:
            return vertex[[a, *via, b]].tolist()
        lower_x, lower_y = nav.entry["next"][[x, y]].tolist()  # in the call for two hops fewer
        return [vertex[a], *self._find_path(lower_x, lower_y), vertex[b]]


@kernel
def _parting(nav: Navigator, a: int, b: int) -> tuple[int, int, int, int, int]:
    """Return the call where two entries part, its first and last cut between them, and their parts.

    The parts are nodes of the call's contracted tree, or -1 if it has none.
    """
    top = lowest_common(nav.recursion, nav.entry[a].call, nav.entry[b].call)
    if nav.call[top].base or nav.call[top].hops == 2:
        return top, nav.call[top].cut, nav.call[top].cut, -1, -1
    x, _, y, _ = find_cuts(nav, a, b, top)
    return top, x, y, locate(nav, a, top), locate(nav, b, top)


def _by_own_edges(parent: Indices, a: int, b: int) -> list[int]:
    return join_climbs(way_to_root(parent, a), way_to_root(parent, b))


def way_to_root(parent: Indices, vertex: int) -> list[int]:
    way = [vertex]
    while parent[way[-1]] >= 0:
        way.append(int(parent[way[-1]]))
    return way
