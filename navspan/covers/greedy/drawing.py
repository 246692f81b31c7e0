"""The cover of any network of k hops.

Each relay is a root in turn, the busiest first. Its tree holds the points within ⌈k/2⌉ links that
serve some pair which no earlier tree does. At an odd k one end must be within ⌊k/2⌋, so the root
has a low tree and a high one.
"""

from typing import NamedTuple

import numpy as np

from navspan.covers.base import Shape
from navspan.covers.greedy.design import Design, Task, bound_of
from navspan.geometry.space import Space, distances_in
from navspan.graphs.hops import Steps, forget, new_steps, spread
from navspan.support.arena import Arena
from navspan.support.arrays import Indices, Mask, Rows, Weights, pair_keys, places, starts
from navspan.support.intrinsics import lowest_bit
from navspan.support.jit import helper, kernel
from navspan.support.progress import progress
from navspan.trees.forest import Forest, sorted_forest

_MARGIN = 1 + 1e-12  # the design added up the same weights in another order


class _Tree(NamedTuple):
    """Its vertices, the root first."""

    point: Rows
    parent: Indices
    required: Mask


class _Ball(NamedTuple):
    """The points within some hops of the root in hand."""

    bits: Indices
    depth: Weights  # per point, and infinite outside
    step: Indices  # per point
    used: Mask  # per step: whether it is to be a vertex


def drawn(
    task: Task, design: Design, apart: Mask | None, kept: tuple[Rows, Rows]
) -> tuple[Forest, int]:
    """The forest and its shape. It has the links that it needs, and those to be `kept`."""
    low: list[_Tree] = []
    high: list[_Tree] = []
    direct: list[Indices] = [np.empty(0, np.int64)]
    for relay, links in zip(task.relay, design, strict=True):
        need = _all_pairs(len(relay), apart)
        _draw_class(task, links, relay, need, low, high)
        direct.append(_pairs_left(need))
    idle = np.setdiff1d(pair_keys(*kept), _links_of([*low, *high])) if len(kept[0]) else direct[0]
    stars = _stars(np.unique(np.concatenate([*direct, idle])), task.relay.sum(axis=0) > 0)
    sided = task.hops % 2 == 1
    forest = _forest([*low, *stars, *high, *stars] if sided else [*high, *stars], task.links)
    if sided:
        return forest, Shape.SIDED
    return forest, Shape.LAYERED if len(forest.parent) > forest.start[-1] else Shape.PLAIN


def _all_pairs(count: int, apart: Mask | None) -> Indices:
    """Row p has a bit for each earlier point that it is connected to."""
    need = np.zeros((count, -(-count // 64) * 8), np.uint8)
    for p in range(1, count):
        bits = np.ones(p, np.bool_) if apart is None else ~apart[p, :p]
        need[p, : -(-p // 8)] = np.packbits(bits, bitorder="little")
    return need.view("<i8")


def _pairs_left(need: Indices) -> Indices:
    """They have a direct link."""
    row, word = np.nonzero(need)
    which, bit = np.nonzero(
        np.unpackbits(need[row, word, None].view(np.uint8), 1, bitorder="little")
    )
    return pair_keys(row[which], 64 * word[which] + bit)


def _draw_class(
    task: Task, links: Arena, relay: Mask, need: Indices, low: list[_Tree], high: list[_Tree]
) -> None:
    count, heights = len(relay), (task.hops // 2, (task.hops + 1) // 2)
    steps = new_steps(count, heights[1])
    balls = [_new_ball(need.shape[1], steps) for _ in dict.fromkeys(heights)]
    point, parent, number = np.empty((3, len(steps.point)), np.int32)
    out = _Tree(point, parent, np.empty(len(point), np.bool_))
    roots = places(relay)[np.argsort(-links.head["size"][:count][relay], kind="stable")]
    with progress("trees", len(roots), "roots") as bar:
        for root in roots.tolist():
            if _serve_from(task, links, relay, root, steps, balls[0], balls[-1], need):
                for ball, trees in zip(balls[::-1], (high, low), strict=False):
                    size = _list_used(steps, steps.end[-1], ball.used, number, out)
                    trees.append(_Tree._make(column[:size].copy() for column in out))
            bar.update()


def _new_ball(words: int, steps: Steps) -> _Ball:
    used = np.zeros(len(steps.point), np.bool_)
    return _Ball(np.zeros(words, np.int64), steps.best.copy(), steps.last.copy(), used)


@kernel
def _serve_from(
    task: Task,
    links: Arena,
    relay: Mask,
    root: int,
    steps: Steps,
    low: _Ball,
    high: _Ball,
    need: Indices,
) -> bool:
    """Mark the steps that serve a pair in need, and return whether there are any."""
    height, served = (task.hops + 1) // 2, False
    spread(steps, links, relay, root, height, np.inf)
    _enter(low, steps, steps.end[task.hops // 2])
    _enter(high, steps, steps.end[height])
    for word in range(len(high.bits)):
        members = high.bits[word]
        while members:
            p, members = 64 * word + lowest_bit(members), members & (members - 1)
            served |= _serve_pairs_of(task, p, low, high, need[p])
    for point in steps.point[: steps.end[height]]:
        low.bits[point >> 6] = high.bits[point >> 6] = 0
        low.depth[point] = high.depth[point] = np.inf
    forget(steps, height)
    return served


@helper
def _enter(ball: _Ball, steps: Steps, count: int) -> None:
    for step in range(count):
        point = steps.point[step]
        ball.bits[point >> 6] |= 1 << (point & 63)
        ball.depth[point], ball.step[point] = steps.length[step], step


@helper
def _serve_pairs_of(task: Task, p: int, low: _Ball, high: _Ball, need: Indices) -> bool:
    partners, served = high.bits if low.depth[p] < np.inf else low.bits, False
    for word in range((p >> 6) + 1):
        bits = need[word] & partners[word]
        while bits:
            bit, bits = lowest_bit(bits), bits & (bits - 1)
            q = 64 * word + bit
            one, other = low.depth[p] + high.depth[q], high.depth[p] + low.depth[q]
            if min(one, other) <= _MARGIN * bound_of(task, p, q):
                need[word] ^= 1 << bit
                near, far = (p, q) if one <= other else (q, p)
                low.used[low.step[near]] = high.used[high.step[far]] = served = True
    return served


@kernel
def _list_used(steps: Steps, count: int, used: Mask, number: Indices, out: _Tree) -> int:
    """The used steps and those above them, of which each point's last is its own vertex."""
    for step in range(count - 1, 0, -1):
        if used[step]:
            used[steps.parent[step]] = True
    size, used[0] = 0, True
    for step in range(count):
        if used[step]:
            out.point[size], number[step], used[step] = steps.point[step], size, False
            out.parent[size] = number[steps.parent[step]] if step else -1
            steps.last[steps.point[step]], size = size, size + 1
    for vertex in range(size):
        out.required[vertex] = steps.last[out.point[vertex]] == vertex
    return size


def _links_of(trees: list[_Tree]) -> Indices:
    keys = [pair_keys(tree.point[1:], tree.point[tree.parent[1:]]) for tree in trees]
    return np.concatenate([np.empty(0, np.int64), *keys])


def _stars(keys: Indices, relay: Mask) -> list[_Tree]:
    """A link between two points that may not relay is a tree of its own."""
    a, b = keys >> 32, keys & 0xFFFFFFFF
    centre, leaf = np.where(relay[a], a, b), np.where(relay[a], b, a)
    group = np.where(relay[centre], centre, len(relay) + np.arange(len(keys)))
    order = np.argsort(group, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(keys) else []
    return [
        _Tree(np.append(centre[i[0]], leaf[i]), np.append(-1, 0 * i), np.ones(len(i) + 1, np.bool_))
        for i in groups
    ]


def _forest(trees: list[_Tree], links: Space) -> Forest:
    nothing = _Tree(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.bool_))
    point, parent, required = map(np.concatenate, zip(nothing, *trees, strict=True))
    sizes = np.array([len(tree.point) for tree in trees], int)
    parent = np.where(parent < 0, -1, parent + np.repeat(starts(sizes)[:-1], sizes))
    ends = parent.astype(np.int32), point.astype(np.int32)
    return sorted_forest(links.size, *ends, required, lambda u, v: distances_in(links, u, v))[0]
