"""One query, retraced in the paper's terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np

from navspan.errors import expect
from navspan.graphs.ancestors import lowest_common
from navspan.graphs.lookup import edge_weights
from navspan.metrics.ids import Id, Place
from navspan.spanner.path import Path
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Indices
from navspan.support.jit import kernel
from navspan.trees.navigator import Navigator, find_cuts, locate


class Step(NamedTuple):
    """One call of FindPath."""

    hops: int  # its k
    ends: tuple[Id, Id]
    call: int  # β, where the ends part in the recursion tree; -1 if the whole tree is a base case
    level: int
    base: bool
    via: list[Id]  # the cut vertices x and y, the one cut for k = 2, or the walk in a base case
    calls: tuple[int, ...] = ()  # that the ends are inner vertices of
    parts: tuple[int, ...] = ()  # in the contracted tree: u', x, y and v'


@dataclass
class Explanation:
    """How `explain` found a path. Printed, it is the story in words.

    Args:
        path: the path that results.
        tree: the number of the cover tree that served the pair; None from a point to itself.
        reason: why it was that tree.
        steps: each call of FindPath, with its `hops`, `ends`, `call`, `level`, `base` and `via`.
        advice: if the tree is a base case, what would show more.

    >>> explain(build(Points([0, 1, 2], ids="abc")), "a", "c").path.length
    2.0
    """

    path: Path
    tree: int | None
    reason: str
    steps: list[Step]
    advice: str = ""

    def __str__(self) -> str:
        hops = f"{self.path.hops} hop{'s' * (self.path.hops != 1)}"
        result = f"{_arrows(self.path.ids)}: {hops}, of length {self.path.length:.7g}."
        return "\n".join(filter(None, [self.reason, *map(_told, self.steps), result, self.advice]))

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(line)}</p>" for line in str(self).split("\n"))


def explain(spanner: Spanner, a: Place, b: Place) -> Explanation:
    """Retrace `spanner.path(a, b)`: the choice of a tree, and each call of Algorithm 2 in it.

    Args:
        spanner: any spanner.
        a, b: two ids or places.

    Raises:
        NoPath: if they are not connected.

    Cost: the query, in plain Python.

    >>> explain(build(Tree([-1, 0, 1, 2, 3], [1] * 5, "abcde")), "a", "e").steps[0].via
    ['c']
    """
    expect(spanner, Spanner)
    path = spanner.path(a, b)
    u, v = path.rows[0], path.rows[-1]
    ids, forest = spanner.ids, spanner._index.cover.forest
    if u == v:
        return Explanation(Path([ids[u]], 0.0, [u]), None, "A point needs no tree to itself.", [])
    choices = [_Walk(spanner, x, y) for x, y in _candidates(spanner, u, v)]
    best = min(choices, key=_Walk.cost)
    tree = int(forest.tree[best.ends[0]])
    if spanner._index.rooted:  # the index knows how the two climbs are joined
        ends, via = (path.ids[0], path.ids[-1]), path.ids[1:-1]
        best.steps = [Step(spanner.hops, ends, -1, 0, True, via)]
    else:
        path = best.path()
    reason = _reason(spanner, tree, len(choices), min(u, v))
    return Explanation(path, tree, reason, best.steps, base_case_advice(spanner, tree))


def base_case_advice(spanner: Spanner, tree: int) -> str:
    """Empty, unless the whole tree is one call of the recursion."""
    index, forest = spanner._index.navigation, spanner._index.cover.forest
    if index.deep[tree]:
        calls = index.navigator.entry["call"][np.flatnonzero(forest.tree == tree)]
        if not index.navigator.call["base"][calls[calls >= 0]].all():
            return ""
    cover = {"graph": "--cover separator", "tree": "fewer --hops"}.get(spanner.metric.kind)
    cure = cover or "--cover ramsey"
    if spanner.metric.directed or spanner.metric.measured or spanner.cover in cure:
        cure = "a tree metric"
    return f"Tree {tree} is a base case, so it needs no shortcut. To see a recursion, try {cure}."


def _candidates(spanner: Spanner, u: int, v: int) -> Iterator[tuple[int, int]]:
    """Pairs of their vertices in one tree, or in the two trees of a hub that has two sides."""
    cover, forest = spanner._index.cover, spanner._index.cover.forest
    xs, ys = (np.arange(forest.start[row], forest.start[row + 1]) for row in (u, v))
    if len(cover.home):
        xs = xs[forest.tree[xs] == cover.home[min(u, v)]]
    apart = forest.tree[ys] - forest.tree[xs][:, None]
    wanted = len(forest.root) // 2 if cover.has_sides else 0
    i, j = np.nonzero((apart if cover.directed else np.abs(apart)) == wanted)
    return zip(xs[i].tolist(), ys[j].tolist(), strict=True)


def _reason(spanner: Spanner, tree: int, shared: int, first: int) -> str:
    cover, forest, ids = spanner._index.cover, spanner._index.cover.forest, spanner.ids
    size = f"Tree {tree} of {len(forest.root):,} has {np.count_nonzero(forest.tree == tree):,}"
    told = f"{size} vertices, and its root is {ids[forest.point[forest.root[tree]]]}."
    if len(cover.home):
        return f"{told} It is the home tree of {ids[first]}, so it serves all pairs of that point."
    if shared == 1:
        return f"{told} It is the only tree that has both points."
    best = "the shortest way through its root" if cover.rooted else "the shortest path"
    return f"{told} The two points meet in a tree {shared} times, and this gives {best}."


class _Walk:
    """FindPath between two vertices, with its steps."""

    def __init__(self, spanner: Spanner, x: int, y: int) -> None:
        self._spanner, self._forest, self.ends = spanner, spanner._index.cover.forest, (x, y)
        self.steps: list[Step] = []
        if spanner._index.navigation.deep[self._forest.tree[x]]:
            self._vertices = self._find_path(spanner._index.navigation.navigator, x, y)
        else:
            self._vertices = _by_parents(self._forest.parent, x, y)
            ids = self._ids(self._vertices)
            via = [*dict.fromkeys(ids)][1:-1]
            self.steps.append(Step(spanner.hops, (ids[0], ids[-1]), -1, 0, True, via))

    def cost(self) -> float:
        if self._spanner._index.rooted:
            return self._forest.depth[[*self.ends]].sum()
        return self.path().length

    def path(self) -> Path:
        """A path that comes back to a point drops the loop."""
        rows: list[int] = []
        for row in self._forest.point[self._vertices].tolist():
            rows = [*rows[: rows.index(row) if row in rows else None], row]
        way = np.array(rows, np.int32)
        length = sum(edge_weights(self._spanner._index.arcs, way[:-1], way[1:]).tolist(), 0.0)
        return Path([self._spanner.ids[row] for row in rows], length, rows)

    def _ids(self, vertices: Indices | list[int]) -> list[Id]:
        return [self._spanner.ids[row] for row in self._forest.point[vertices].tolist()]

    def _find_path(self, nav: Navigator, a: int, b: int) -> list[int]:
        vertex = nav.entry["vertex"]
        if a == b:
            return [vertex[a]]
        top, x, y, a_part, b_part = _parting(nav, a, b)
        hops, base = int(nav.call["hops"][top]), bool(nav.call["base"][top])
        via = _by_parents(nav.base_parent, a, b)[1:-1] if base else [*dict.fromkeys((x, y))]
        parts = (a_part, *nav.entry["part"][[x, y]].tolist(), b_part) if a_part >= 0 else ()
        (u, v), level = self._ids(vertex[[a, b]]), int(nav.recursion.node["level"][top])
        calls = tuple(nav.entry["call"][[a, b]].tolist())
        self.steps.append(
            Step(hops, (u, v), top, level, base, self._ids(vertex[via]), calls, parts)
        )
        if base or hops <= 3:
            return vertex[[a, *via, b]].tolist()
        return [vertex[a], *self._find_path(nav, *nav.entry["next"][[x, y]].tolist()), vertex[b]]


@kernel
def _parting(nav: Navigator, a: int, b: int) -> tuple[int, int, int, int, int]:
    """The call where two entries part, its first and last cut between them, and their parts."""
    top = lowest_common(nav.recursion, nav.entry[a].call, nav.entry[b].call)
    if nav.call[top].base or nav.call[top].hops == 2:
        return top, nav.call[top].cut, nav.call[top].cut, -1, -1
    x, _, y, _ = find_cuts(nav, a, b, top)
    return top, x, y, locate(nav, a, top), locate(nav, b, top)


def _by_parents(parent: Indices, a: int, b: int) -> list[int]:
    up, down = [a], [b]
    for line in up, down:
        while parent[line[-1]] >= 0:
            line.append(int(parent[line[-1]]))
    while up[-2:-1] == down[-2:-1] != []:
        del up[-1], down[-1]
    return up + down[-2 if up[-1] == down[-1] else -1 :: -1]


def _told(step: Step) -> str:
    (a, b), head = step.ends, f"FindPath({step.ends[0]}, {step.ends[1]}, k = {step.hops}):"
    if step.base:
        where = "the whole tree is" if step.call < 0 else f"both are in call {step.call},"
        walk = _arrows([a, *step.via, b])
        return f"{head} {where} a base case, so the path takes the tree's own edges: {walk}."
    head += f" they part at call {step.call}, on level {step.level} of the recursion tree."
    if step.hops == 2:
        return f"{head} Its one cut vertex is {step.via[0]}, and both have an edge to it."
    x, y = step.via[0], step.via[-1]
    if step.parts[1] == step.parts[2]:
        return f"{head} In its contracted tree, the only cut vertex on their way is {x}."
    rest = "An edge joins any two cuts." if step.hops == 3 else "FindPath joins those at k - 2."
    return f"{head} In its contracted tree, the first cut vertex is {x} and the last is {y}. {rest}"


def _arrows(ids: list[Id]) -> str:
    return " -> ".join(map(str, ids))
