"""How each slot's path is made of two shorter ones: a program for any semigroup to run.

A *term* is a path in the tree. The first n are the edges above the n vertices, and each later one
joins two earlier ones. The name 2t is term t taken forward, and 2t + 1 is it taken backward.
"""

import numpy as np

from navspan.support.arrays import (
    Indices,
)
from navspan.support.jit import helper, kernel

_EMPTY = -1


class Program:
    """The terms that have been derived so far."""

    def __init__(self, vertices: int) -> None:
        self._count = vertices
        self._blocks = [np.empty((0, 2), np.int32)]

    def steps(self) -> Indices:
        """Return the names of the first and second half of each term after the edges."""
        return np.concatenate(self._blocks)

    def derive(self, parent: Indices, term: Indices, tail: Indices, head: Indices) -> Indices:
        """Return the name of the path from each tail to its head, adding terms as needed.

        For each distinct head, every vertex that its paths pass costs one new term.
        """
        order = np.argsort(head, kind="stable")
        ends = np.stack([tail[order], head[order]], axis=1).astype(np.int32)
        names, steps = np.empty(len(order), np.int32), np.empty((0, 2), np.int32)
        while True:  # the first pass only counts
            scratch = np.full((3, len(parent)), -1, np.int32)
            needed = _derive(parent, term, ends, self._count, scratch, names, steps)
            if needed == len(steps):
                break
            steps = np.empty((needed, 2), np.int32)
        self._blocks.append(steps)
        self._count += needed
        named = np.empty_like(names)
        named[order] = names
        return named


@kernel
def _derive(
    parent: Indices,
    term: Indices,
    ends: Indices,
    known: int,
    scratch: Indices,
    names: Indices,
    steps: Indices,
) -> int:
    """Write the name of each path in `ends`, and return how many new terms that takes.

    The paths are sorted by head. `known` terms exist already, and the new ones go into `steps`.
    """
    # way[v] names the path from v to the head, wherever seen[v] is the head.
    seen, way, stack = scratch[0], scratch[1], scratch[2]
    made, top = 0, -1
    for i in range(len(ends)):
        v, head = ends[i, 0], ends[i, 1]
        if i == 0 or head != ends[i - 1, 1]:
            top = head  # the highest ancestor of the head that has a way so far
            seen[head], way[head] = head, _EMPTY
        size = 0
        while seen[v] != head:
            if v > top:  # parents come first, so the later of the two is not their LCA
                stack[size] = v
                size += 1
                v = parent[v]
            else:
                way[parent[top]], made = _join(term[top] ^ 1, way[top], known, made, steps)
                top = parent[top]
                seen[top] = head
        for j in range(size - 1, -1, -1):
            v = stack[j]
            way[v], made = _join(term[v], way[parent[v]], known, made, steps)
            seen[v] = head
        names[i] = way[v]
    return made


@helper
def _join(first: int, second: int, known: int, made: int, steps: Indices) -> tuple[int, int]:
    """Return the name of one path followed by another, and the new count of terms `made`."""
    if second == _EMPTY:
        return first, made
    if made < len(steps):
        steps[made, 0], steps[made, 1] = first, second
    return 2 * (known + made), made + 1
