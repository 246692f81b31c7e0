"""One query, retraced in the paper's terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np

from navspan.covers.given import GIVEN
from navspan.errors import expect
from navspan.index.retracing import RowStep, Trace
from navspan.metrics.ids import Id, Place
from navspan.spanner.path import Path
from navspan.spanner.spanner import Spanner


class Step(NamedTuple):
    """One call of FindPath."""

    hops: int  # its k
    ends: tuple[Id, Id]
    call: int  # β, where the ends part in the recursion tree; -1 if the tree has no recursion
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
        advice: if the tree needs no shortcut, what would show a recursion.

    >>> explain(build(Points([0, 1, 2], ids="abc")), "a", "c").path.length
    2.0
    """

    path: Path
    tree: int | None
    reason: str
    steps: list[Step]
    advice: str = ""

    def __str__(self) -> str:
        hops = "1 hop" if self.path.hops == 1 else f"{self.path.hops} hops"
        result = f"{_arrows(self.path.ids)}: {hops}, of length {self.path.length:.7g}."
        lines = [self.reason, *map(_told, self.steps), result, self.advice]
        return "\n".join(line for line in lines if line)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(line)}</p>" for line in str(self).split("\n"))


def explain(spanner: Spanner, a: Place, b: Place) -> Explanation:
    """Retrace `spanner.path(a, b)`: the choice of a tree, and each call of Algorithm 2 in it.

    Args:
        spanner: any spanner.
        a, b: two ids or places.

    Returns:
        An `Explanation`, which tells the story when it is printed.

    Raises:
        NoPath: if they are not connected.

    Cost: the query, in plain Python.

    >>> explain(build(Tree([-1, 0, 1, 2, 3], [1] * 5, "abcde")), "a", "e").steps[0].via
    ['c']
    """
    expect(spanner, Spanner)
    path = spanner.path(a, b)
    u, v = path.rows[0], path.rows[-1]
    ids = spanner.ids
    if u == v:
        return Explanation(Path([ids[u]], 0.0, [u]), None, "A point needs no tree to itself.", [])
    trace = spanner._index.retrace(u, v)
    steps = [_by_ids(step, ids) for step in trace.steps]
    path = Path([ids[row] for row in trace.rows], trace.length, trace.rows)
    advice = base_case_advice(spanner, trace.tree)
    return Explanation(path, trace.tree, _reason(spanner, trace), steps, advice)


def _by_ids(step: RowStep, ids: Sequence[Id]) -> Step:
    u, v = step.ends
    via = [ids[row] for row in step.via]
    ends = ids[u], ids[v]
    return Step(step.hops, ends, step.call, step.level, step.base, via, step.calls, step.parts)


def base_case_advice(spanner: Spanner, tree: int) -> str:
    """Say how to see a recursion if this tree is only one call. Otherwise say nothing."""
    index, metric = spanner._index, spanner.metric
    calls = index.calls_of(tree)
    if not index.navigation.navigator.call["base"][calls].all():
        return ""
    is_star = spanner.hops == 2 and not len(calls)
    what = "a star" if is_star else "a base case"
    cures = {"graph": "--cover separator", "tree": "fewer --hops"}
    cure = cures.get(metric.kind, "--cover ramsey --trees 1")
    is_followed = spanner.cover == "separator" or (
        spanner.cover == "ramsey" and index.sizes[0] == 1
    )
    if metric.directed or metric.measured or is_followed:
        cure = "a tree metric"
    elif spanner.cover == GIVEN:
        cure = "deeper trees"
    return f"Tree {tree} is {what}, so it needs no shortcut. To see a recursion, try {cure}."


def _reason(spanner: Spanner, trace: Trace) -> str:
    """Describe the tree that served the pair, and say why it was that one."""
    forest, ids = spanner._index.cover.forest, spanner.ids
    size = np.count_nonzero(forest.tree == trace.tree)
    root = ids[forest.point[forest.root[trace.tree]]]
    if trace.home_of is not None:
        why = f"It is the home tree of {ids[trace.home_of]}, so it serves all pairs of that point."
    elif trace.meetings == 1:
        why = "It is the only tree that has both points."
    else:
        meet = f"The two points meet in a tree {trace.meetings} times"
        why = f"{meet}, and this gives {trace.best_by}."
    which = f"Tree {trace.tree} of {len(forest.root):,}"
    return f"{which} has {size:,} vertices, and its root is {root}. {why}"


def _told(step: Step) -> str:
    """Put one call of FindPath into words."""
    a, b = step.ends
    head = f"FindPath({a}, {b}, k = {step.hops}):"
    own_edges = f"so the path takes the tree's own edges: {_arrows([a, *step.via, b])}."
    if step.call < 0:
        what = "a base case" if step.base else "a star, cut at its centre"
        return f"{head} the whole tree is {what}, {own_edges}"
    if step.base:
        return f"{head} both are in call {step.call}, a base case, {own_edges}"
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
