"""The cover of any network of k hops.

Each relay is a root in turn, the busiest first. Its tree holds the points within ⌈k/2⌉ links that
serve some pair which no earlier tree does. At an odd k one end must be within ⌊k/2⌋, so the root
has a low tree and a high one.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from navspan.covers.base import Shape
from navspan.covers.greedy.design import Design, Problem, bound_of
from navspan.covers.greedy.own_ways import OwnWays, halves
from navspan.geometry.space import Space, distances_in
from navspan.graphs.hops import Steps, forget, new_steps, spread
from navspan.support.arena import Arena
from navspan.support.arrays import (
    Indices,
    Mask,
    Rows,
    Weights,
    pair_keys,
    pair_rows,
    places,
    starts,
)
from navspan.support.intrinsics import lowest_bit
from navspan.support.jit import helper, kernel
from navspan.support.progress import progress
from navspan.trees.forest import Forest, sorted_forest

_MARGIN = 1 + 1e-12  # the design added up the same weights in another order


class _DrawnTree(NamedTuple):
    """The vertices of one tree, the root first."""

    point: Rows
    parent: Indices
    required: Mask


class _Ball(NamedTuple):
    """The points within some hops of the root in hand."""

    bits: Indices  # a bit for each point, in words of 64
    depth: Weights  # per point, and infinite outside
    step: Indices  # per point
    used: Mask  # per step: whether it is to be a vertex


def drawn(
    problem: Problem, design: Design, apart: Mask | None, kept: tuple[Rows, Rows], own: OwnWays
) -> tuple[Forest, int]:
    """Return the forest of a design, and its shape.

    The forest has the links that some pair needs, and those to be `kept`. `apart` marks the pairs
    that are not connected. Each of the `own` ways is a tree, with its root in the middle.
    """
    low: list[_DrawnTree] = []
    high: list[_DrawnTree] = []
    direct: list[Indices] = [np.empty(0, np.int64)]
    first, second = own.pairs
    for relay, links in zip(problem.relay, design, strict=True):
        need = _all_pairs(len(relay), apart)
        np.bitwise_and.at(need, (second, first >> 6), ~(1 << (first.astype(np.int64) & 63)))
        _draw_class(problem, links, relay, need, low, high)
        direct.append(_pairs_left(need))
    for way in own.ways:
        shorter, longer = halves(way)
        if problem.hops % 2 == 1:
            low.append(_branches(shorter))
            high.append(_branches(longer))
        else:
            high.append(_branches(shorter, longer))
    if len(kept[0]):
        direct.append(np.setdiff1d(pair_keys(*kept), _links_of([*low, *high])))
    stars = _stars(np.unique(np.concatenate(direct)), problem.relay.sum(axis=0) > 0)
    if problem.hops % 2 == 1:
        return _forest([*low, *stars, *high, *stars], problem.links), Shape.SIDED
    forest = _forest([*high, *stars], problem.links)
    has_steiner_vertices = len(forest.parent) > forest.start[-1]
    return forest, Shape.LAYERED if has_steiner_vertices else Shape.PLAIN


def _branches(*lines: tuple[int, ...]) -> _DrawnTree:
    """Return the tree of some lines of points, all of which start at its root."""
    point, parent = [lines[0][0]], [-1]
    for line in lines:
        above = 0
        for row in line[1:]:
            parent.append(above)
            above = len(point)
            point.append(row)
    return _DrawnTree(np.array(point), np.array(parent), np.ones(len(point), np.bool_))


def _all_pairs(count: int, apart: Mask | None) -> Indices:
    """Return a bit table in which row p marks each earlier point that p is connected to."""
    need = np.zeros((count, math.ceil(count / 64) * 8), np.uint8)
    for p in range(1, count):
        bits = np.ones(p, np.bool_) if apart is None else ~apart[p, :p]
        need[p, : math.ceil(p / 8)] = np.packbits(bits, bitorder="little")
    return need.view("<i8")


def _pairs_left(need: Indices) -> Indices:
    """Return the keys of the pairs that no tree serves, each of which has a direct link."""
    row, word = np.nonzero(need)
    which, bit = np.nonzero(
        np.unpackbits(need[row, word, None].view(np.uint8), 1, bitorder="little")
    )
    return pair_keys(row[which], 64 * word[which] + bit)


def _draw_class(
    problem: Problem,
    links: Arena,
    relay: Mask,
    need: Indices,
    low: list[_DrawnTree],
    high: list[_DrawnTree],
) -> None:
    """Append the trees of one class of relays to `low` and `high`, and clear their pairs."""
    count = len(relay)
    steps = new_steps(count, (problem.hops + 1) // 2)
    low_ball = high_ball = _new_ball(need.shape[1], steps)
    outputs = [(high_ball, high)]
    if problem.hops % 2 == 1:
        low_ball = _new_ball(need.shape[1], steps)
        outputs.append((low_ball, low))
    point, parent, number = np.empty((3, len(steps.point)), np.int32)
    out = _DrawnTree(point, parent, np.empty(len(point), np.bool_))
    roots = places(relay)[np.argsort(-links.head["size"][:count][relay], kind="stable")]
    with progress("trees", len(roots), "roots") as bar:
        for root in roots.tolist():
            if _serve_from(problem, links, relay, root, steps, low_ball, high_ball, need):
                for ball, trees in outputs:
                    size = _list_used(steps, steps.end[-1], ball.used, number, out)
                    trees.append(_DrawnTree._make(column[:size].copy() for column in out))
            bar.update()


def _new_ball(words: int, steps: Steps) -> _Ball:
    used = np.zeros(len(steps.point), np.bool_)
    return _Ball(np.zeros(words, np.int64), steps.best.copy(), steps.last.copy(), used)


@kernel
def _serve_from(
    problem: Problem,
    links: Arena,
    relay: Mask,
    root: int,
    steps: Steps,
    low: _Ball,
    high: _Ball,
    need: Indices,
) -> bool:
    """Mark the steps that serve a pair in need, and return whether there are any."""
    height, served = (problem.hops + 1) // 2, False
    spread(steps, links, relay, root, height, np.inf)
    _enter(low, steps, steps.end[problem.hops // 2])
    _enter(high, steps, steps.end[height])
    for word in range(len(high.bits)):
        members = high.bits[word]
        while members:
            p = 64 * word + lowest_bit(members)
            members &= members - 1  # clears that bit
            served |= _serve_pairs_of(problem, p, low, high, need[p])
    for point in steps.point[: steps.end[height]]:
        low.bits[point >> 6] = high.bits[point >> 6] = 0
        low.depth[point] = high.depth[point] = np.inf
    forget(steps, height)
    return served


@helper
def _enter(ball: _Ball, steps: Steps, count: int) -> None:
    """Put the points of the first `count` steps into the ball."""
    for step in range(count):
        point = steps.point[step]
        ball.bits[point >> 6] |= 1 << (point & 63)
        ball.depth[point], ball.step[point] = steps.length[step], step


@helper
def _serve_pairs_of(problem: Problem, p: int, low: _Ball, high: _Ball, need: Indices) -> bool:
    """Serve the pairs of p and earlier points by this root. Return whether there were any."""
    partners = high.bits if low.depth[p] < np.inf else low.bits
    served = False
    for word in range((p >> 6) + 1):
        bits = need[word] & partners[word]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - 1
            q = 64 * word + bit
            one, other = low.depth[p] + high.depth[q], high.depth[p] + low.depth[q]
            if min(one, other) <= _MARGIN * bound_of(problem, p, q):
                need[word] ^= 1 << bit
                near, far = (p, q) if one <= other else (q, p)
                low.used[low.step[near]] = high.used[high.step[far]] = served = True
    return served


@kernel
def _list_used(steps: Steps, count: int, used: Mask, number: Indices, out: _DrawnTree) -> int:
    """Write the used steps and those above them as a tree, and return its size.

    A point's last step is its required vertex, and any earlier one is a Steiner vertex.
    """
    for step in range(count - 1, 0, -1):
        if used[step]:
            used[steps.parent[step]] = True
    used[0] = True
    size = 0
    for step in range(count):
        if used[step]:
            used[step] = False
            number[step] = size
            out.point[size] = steps.point[step]
            out.parent[size] = number[steps.parent[step]] if step else -1
            steps.last[steps.point[step]] = size
            size += 1
    for vertex in range(size):
        out.required[vertex] = steps.last[out.point[vertex]] == vertex
    return size


def _links_of(trees: list[_DrawnTree]) -> Indices:
    """Return the keys of the edges of the trees."""
    keys = [pair_keys(tree.point[1:], tree.point[tree.parent[1:]]) for tree in trees]
    return np.concatenate([np.empty(0, np.int64), *keys])


def _stars(keys: Indices, relay: Mask) -> list[_DrawnTree]:
    """Group links into stars round their relays.

    A link between two points that may not relay is a tree of its own.
    """
    if not len(keys):
        return []
    a, b = pair_rows(keys)
    centre, leaf = np.where(relay[a], a, b), np.where(relay[a], b, a)
    group = np.where(relay[centre], centre, len(relay) + np.arange(len(keys)))
    order = np.argsort(group, kind="stable")
    stars = []
    for links in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        point = np.append(centre[links[0]], leaf[links])
        parent = np.append(-1, np.zeros_like(links))
        stars.append(_DrawnTree(point, parent, np.ones(len(point), np.bool_)))
    return stars


def _forest(trees: list[_DrawnTree], links: Space) -> Forest:
    nothing = _DrawnTree(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.bool_))
    point, parent, required = map(np.concatenate, zip(nothing, *trees, strict=True))
    sizes = np.array([len(tree.point) for tree in trees], int)
    parent = np.where(parent < 0, -1, parent + np.repeat(starts(sizes)[:-1], sizes))
    parent, point = parent.astype(np.int32), point.astype(np.int32)
    forest, _ = sorted_forest(links.size, parent, point, required, partial(distances_in, links))
    return forest
