"""The targets of a search for the nearest, of which several may stand at one point."""

import numpy as np

from navspan.support.arrays import DistanceTable, Indices, Rows, Weights, frozen, spans


class Targets:
    """Groups places by their point, since the index searches among distinct points.

    `rows` are those points, in the order of their first places.
    """

    def __init__(self, places: Rows) -> None:
        _, first, point = np.unique(places, return_index=True, return_inverse=True)
        order = np.argsort(first)
        self.rows = frozen(places[first[order]], np.int32)
        group = np.argsort(order)[point]
        self._places = np.argsort(group, kind="stable")
        self._size = np.bincount(group)
        self._start = np.cumsum(self._size) - self._size

    def places_found(
        self, found: Indices, lengths: DistanceTable, k: int
    ) -> tuple[Indices, Indices, Weights]:
        """Turn each source's nearest points into its `k` nearest places.

        Returns the source, the place and the length of each answer, by source and nearest first.
        """
        reached = np.isfinite(lengths)
        size = np.zeros(found.shape, np.int64)
        size[reached] = self._size[found[reached]]
        nearer = np.cumsum(size, axis=1) - size
        taken = np.clip(k - nearer, 0, size)[reached]
        place = self._places[spans(self._start[found[reached]], taken)]
        return np.nonzero(reached)[0].repeat(taken), place, lengths[reached].repeat(taken)
