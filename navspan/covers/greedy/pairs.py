"""The pairs *in need*, which still lack a path, from near to far, without sorting them all."""

import copy
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from navspan.covers.greedy.network import NEED
from navspan.geometry.space import Space, distance, distances_in
from navspan.support.arrays import Counts, Floats, Mask, Rows, frozen, places
from navspan.support.jit import kernel
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_SAMPLED_PAIRS = 200_000
_APART = 255  # the band of a pair that is not connected, or is excused
_BANDS_TO_A_DOUBLING = 2  # of the number of pairs


class BandedPairs:
    """All pairs in bands of distance. A band is sorted only once the nearer ones are served."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._borders = _band_borders(space)
        count = space.size
        self.band = np.empty((count, count), np.uint8)  # only its lower half is ever touched
        in_slices(
            count,
            lambda rows: _assign_bands(space, self._borders, self.band, rows.start, rows.stop),
            16,
        )

    def without(self, u: Rows, v: Rows) -> Self:
        """Return a copy in which these pairs, each with u < v, are never in need."""
        if not len(u):
            return self
        rest = copy.copy(self)
        rest.band = self.band.copy()
        rest.band[v, u] = _APART
        return rest

    @cached_property
    def first_twin(self) -> Rows:
        """For each point, the first one at distance zero from it, which may be itself."""
        first = np.arange(len(self.band), dtype=np.int32)

        def find(rows: slice) -> None:
            _find_twins(self._space, self.band, first, rows.start, rows.stop)

        in_slices(len(first), find, 256)
        return frozen(first)

    def with_twin_relays(self, relay: Mask) -> tuple[Rows, Rows]:
        """Return the pairs of each point and the first relay that coincides with it."""
        relays, own = places(relay), np.arange(len(relay), dtype=np.int32)
        place, first = np.unique(self.first_twin[relays], return_index=True)
        relay_at = np.full(len(relay), -1, np.int32)
        relay_at[place] = relays[first]
        partner = relay_at[self.first_twin]
        has_one = (partner >= 0) & (partner != own)
        has_one &= self.band[np.maximum(own, partner), np.minimum(own, partner)] != _APART
        return own[has_one], partner[has_one]

    def new_needs(self, copies: int) -> Counts:
        """Return a table in which each connected pair needs `copies` paths."""
        need = np.full(self.band.shape, copies, np.uint8)
        _excuse(self.band, need)
        return need

    def in_need(
        self, need: Counts, settle: Callable[[int], object] | None = None
    ) -> Iterator[tuple[Rows, Rows]]:
        """Yield the pairs in need of each band, nearest first.

        `settle(band)` is called before a band is listed, and may clear needs.
        """
        with progress("greedy cover", len(self._borders) + 1, "bands") as bar:
            for band in range(len(self._borders) + 1):
                if settle is not None:
                    settle(band)
                count = _gather(self.band, band, need, np.empty((2, 0), np.int32))
                found = np.empty((2, count), np.int32)
                _gather(self.band, band, need, found)
                order = np.argsort(distances_in(self._space, *found), kind="stable")
                yield found[0][order], found[1][order]
                bar.update()

    def farthest(self, band: int) -> float:
        """Return the greatest distance that a pair in this band may have."""
        return float(self._borders[band]) if band < len(self._borders) else np.inf

    @property
    def has_gaps(self) -> bool:
        """Whether some pairs are not connected."""
        return bool(np.isinf(self._space.table[:1]).any())


def _band_borders(space: Space) -> Floats:
    """Return the distances at which the bands end, as quantiles of a sample of pairs."""
    count = space.size
    size = min(count**2, _SAMPLED_PAIRS)
    u, v = np.random.default_rng(0).integers(count, size=(2, size), dtype=np.int32)
    sample = np.sort(distances_in(space, u[u != v], v[u != v]))
    if not len(sample):
        return sample
    halvings = np.arange(_BANDS_TO_A_DOUBLING * count.bit_length(), 0, -1) / _BANDS_TO_A_DOUBLING
    shares = 2.0**-halvings
    return np.unique(sample[(shares * len(sample)).astype(int)])


@kernel
def _assign_bands(space: Space, borders: Floats, band: Counts, first: int, stop: int) -> None:
    for a in range(first, stop):
        for b in range(a):
            length, below = distance(space, a, b), 0
            for border in borders:
                below += border < length
            band[a, b] = below if length < np.inf else _APART


@kernel
def _find_twins(space: Space, band: Counts, twin: Rows, first: int, stop: int) -> None:
    for a in range(first, stop):
        for b in range(a):
            if band[a, b] == 0 and distance(space, a, b) == 0:
                twin[a] = b
                break


@kernel
def _excuse(band: Counts, need: Counts) -> None:
    """Clear the need of each point with itself, and of the pairs that are apart or excused."""
    for a in range(len(need)):
        need[a, a] = 0
        for b in range(a):
            if band[a, b] == _APART:
                need[a, b] = need[b, a] = 0


@kernel
def _gather(band: Counts, wanted: int, need: Counts, found: Rows) -> int:
    """Count the pairs in need in the `wanted` band, and list them unless `found` is empty."""
    count = 0
    for a in range(len(need)):
        bands, needs, here = band[a, :a], need[a, :a], 0
        for b in range(a):  # without a branch, so that this inner loop is vectorised
            here += (bands[b] == np.uint8(wanted)) & (needs[b] & np.uint8(NEED) != 0)
        if here == 0 or found.shape[1] == 0:
            count += here
            continue
        for b in range(a):
            if bands[b] == wanted and needs[b] & NEED:
                found[0, count], found[1, count] = a, b
                count += 1
    return count
