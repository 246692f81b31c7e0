"""The order in which nodes try their neighbours toward one goal, where the classes do not suffice.

A packet carries only its goal, and each node sends it to the first live neighbour in its list. So
its walk from a node does not depend on where it came from. A change to one node's list therefore
harms no other node, if the walk from that node gets no longer and still arrives round the dead.
"""

from collections.abc import Callable
from itertools import pairwise
from math import inf

from navspan.support.arrays import DistanceTable

_MOST_TRIALS = 2000  # sets of dead nodes, beyond which a list does not count as safe


class Failover:
    """`usual` gives a node's list by the classes, which holds unless it is in `changed`."""

    def __init__(
        self, links: DistanceTable, goal: int, faults: int, usual: Callable[[int], list[int]]
    ) -> None:
        self._links, self._goal, self._faults, self._usual = links, goal, faults, usual
        self.changed: dict[int, list[int]] = {}

    def shorten(self, node: int, bound: float, neighbours: list[int]) -> None:
        """Put first the best of these neighbours that is safe, if the walk exceeds the bound."""
        before, length = self.changed[node], self._length(node)
        if length <= bound:
            return
        was_safe = self._is_safe(node)
        options = sorted((self._links[node, x] + self._length(x), x) for x in neighbours)
        for shorter, first in options:
            if shorter >= length:
                break
            self.changed[node] = [first, *before]
            if self._is_safe(node) or not was_safe:
                return
        self.changed[node] = before

    def _walk(self, node: int, dead: frozenset[int] = frozenset()) -> list[int]:
        """Return the nodes that a packet visits. There are none if it loops or is dropped."""
        walk = [node]
        while walk[-1] != self._goal:
            tried = self.changed.get(walk[-1]) or self._usual(walk[-1])
            onward = next((x for x in tried if x not in dead), None)
            if onward is None or onward in walk:
                return []
            walk.append(onward)
        return walk

    def _length(self, node: int) -> float:
        walk = self._walk(node)
        return sum(self._links[a, b] for a, b in pairwise(walk)) if walk else inf

    def _is_safe(self, node: int) -> bool:
        """Return whether the node's packets arrive under any tolerated faults."""
        dead_sets: list[frozenset[int]] = [frozenset()]
        for dead in dead_sets:  # which grows: only a death on the walk changes it
            walk = self._walk(node, dead)
            if not walk or len(dead_sets) > _MOST_TRIALS:
                return False
            if len(dead) < self._faults:
                dead_sets += [dead | {x} for x in walk[1:-1]]
        return True
