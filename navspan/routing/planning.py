"""The order in which `Forwarding` lays its paths, and what it does about a pair that gets none."""

import numpy as np

from navspan.routing.laying import (
    COUNT,
    FOLLOW,
    SEARCH,
    Ground,
    Laid,
    lay,
    new_trail,
    nothing_laid,
)
from navspan.support.arrays import Counts, Indices, Mask, Rows
from navspan.support.progress import progress

_ROUNDS = 200
_BLOCK = 4096  # pairs for one call of the kernel, so that Ctrl-C is heard


class Stuck(Exception):
    """No plan was found that gives the pair of `rows` a path."""

    def __init__(self, rows: tuple[int, int], is_alone: bool) -> None:
        self.rows = rows
        self.is_alone = is_alone  # whether it found none even before any other path was laid


class Planner:
    """Finds next hops for the `wanted` pairs, from a spanner's links and the `old` next hops."""

    def __init__(self, ground: Ground, linked: Mask, wanted: Mask, old: Rows) -> None:
        self._ground, self._linked, self._old = ground, linked, old
        self._u, self._v = np.nonzero(np.triu(wanted, 1))
        self._direct = np.where(linked, np.arange(len(linked), dtype=np.int16), np.int16(-1))
        self._crowded = linked.sum(axis=1) >= ground.cap

    def next_hops(self) -> Rows:
        """Return the table of next hops, or raise Stuck.

        A pair that gets no path becomes urgent. The next round lays the urgent pairs first, by how
        often they were stuck, and then keeps all of the last round's paths that still agree. Ties
        fall by a seeded draw, which keeps the rounds from going in a circle.

        Urgent pairs displace the spanner's links only if they must: after the foremost was stuck
        again, and in the later half of the rounds.
        """
        order, rng = self._hardest_first(), np.random.default_rng(0)
        times_stuck = np.zeros(len(order), np.int32)
        urgent, last, may_displace = order[:0], self._old, True
        for done in range(_ROUNDS):
            last = self._round(urgent, order, last, may_displace)
            is_stuck = last[self._u, self._v] < 0
            if not is_stuck.any():
                return last
            foremost_is_stuck = bool(is_stuck[urgent[:1]].any())
            if foremost_is_stuck and may_displace:
                raise Stuck((self._u[urgent[0]], self._v[urgent[0]]), is_alone=True)
            may_displace = foremost_is_stuck or done >= _ROUNDS // 2
            times_stuck += is_stuck
            urgent = rng.permutation(np.flatnonzero(times_stuck))
            urgent = urgent[np.argsort(-times_stuck[urgent], kind="stable")]
        raise Stuck((self._u[urgent[0]], self._v[urgent[0]]), is_alone=False)

    def _hardest_first(self) -> Indices:
        """Return the order of the pairs: most hops needed, then fewest usable paths, then nearest.

        The pairs that have a link come last, so a link that a path needs outlasts an idle one.
        """
        u, v, pairs = self._u, self._v, np.arange(len(self._u))
        bound, laid = self._ground.bound[u, v], nothing_laid(self._ground, self._linked)
        needed = (laid.reach[u, :, v] > bound[:, None]).sum(axis=1)
        self._lay(laid, FOLLOW, pairs, self._direct)
        paths = self._lay(laid, COUNT, pairs, self._old)
        return np.lexsort((bound, paths, -needed))

    def _round(self, urgent: Indices, order: Indices, last: Rows, may_displace: bool) -> Rows:
        """Lay the urgent pairs, the last round's paths, the old ones, the links, and the rest."""
        laid = nothing_laid(self._ground, self._linked)
        if not may_displace:
            self._lay(laid, FOLLOW, order, np.where(last == self._direct, last, np.int16(-1)))
        self._lay(laid, SEARCH, urgent, last)
        for guide in last, self._old, self._direct:
            self._lay(laid, FOLLOW, order, guide)
        self._lay(laid, SEARCH, order, self._old)
        self._crowded = laid.link_count >= self._ground.cap
        return laid.next

    def _lay(self, laid: Laid, task: int, pairs: Indices, guide: Rows) -> Counts:
        """Do a task of `lay` for these pairs, and return how many paths it found for each."""
        u, v, found = self._u[pairs], self._v[pairs], np.zeros(len(pairs), np.int64)
        shared = self._ground, laid, new_trail(self._ground.hops), guide, self._crowded, task
        with progress("forwarding", len(pairs), "pairs") as bar:
            for first in range(0, len(pairs), _BLOCK):
                block = slice(first, first + _BLOCK)
                lay(*shared, u[block], v[block], found[block])
                bar.update(len(found[block]))
        return found
