"""The nearest of some points to any coordinates."""

import numpy as np

from navspan.geometry.distances import EARTH_RADIUS, unit_vectors
from navspan.support.arrays import Coordinates, Rows, Weights


class Snapper:
    """A k-d tree over the points `rows`, which finds the nearest of them to any coordinates.

    Geographic coordinates are (longitude, latitude), and their offsets are great-circle km.
    """

    def __init__(self, coordinates: Coordinates, rows: Rows, geographic: bool) -> None:
        from scipy.spatial import KDTree

        self._rows, self._geographic = rows, geographic
        self._scale = 1.0
        if not geographic:  # dividing by a power of two is exact, and keeps the squares in range
            _, exponent = np.frexp(np.abs(coordinates[rows]).max())
            self._scale = 2.0**exponent
        self._tree = KDTree(self._vectors(coordinates[rows]))

    def nearest(self, coordinates: Coordinates) -> tuple[Rows, Weights]:
        """Return the row of the nearest point to each place, and how far off it is."""
        chord, found = self._tree.query(self._vectors(coordinates))
        return self._rows[np.minimum(found, len(self._rows) - 1)], self._length(chord)

    def apart(self, a: Coordinates, b: Coordinates) -> Weights:
        """Return the distance from each a[i] to b[i]."""
        return self._length(np.linalg.norm(self._vectors(a) - self._vectors(b), axis=1))

    @property
    def extent(self) -> float:
        """The diagonal of the box round the points."""
        return float(self._length(np.linalg.norm([self._tree.maxes - self._tree.mins], axis=1))[0])

    def _length(self, chord: Weights) -> Weights:
        """Convert distances in the k-d tree to the points' own unit."""
        if self._geographic:
            return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))
        return chord * self._scale

    def _vectors(self, coordinates: Coordinates) -> Coordinates:
        """Convert coordinates to those of the k-d tree."""
        return unit_vectors(*coordinates.T) if self._geographic else coordinates / self._scale
