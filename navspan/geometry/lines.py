"""The nearest point on some lines to any coordinates. It needs Shapely, and pyproj for degrees."""

import gc
from typing import Any

import numpy as np

from navspan.geometry.distances import unit_vectors
from navspan.support.arrays import Coordinates, Floats, Indices, Offsets, Weights, owners

_METRES = 1000  # in a km
_NODE_CAPACITY = 4  # of the tree, in which the nearest is found sooner than at the default of 10
_ANTIPODE = 1e12  # metres on the map, for the one place that the projection cannot show


class LineFinder:
    """A tree over the segments of lines. Line i runs through points[start[i] : start[i + 1]].

    Geographic coordinates are (longitude, latitude). They are searched on a map that keeps angles,
    so that the nearest there is the nearest on the ground, and lengths are km on the ellipsoid.
    A line without length is never found.
    """

    def __init__(self, points: Coordinates, start: Offsets, geographic: bool) -> None:
        self._map = _LocalMap(points) if geographic else None
        line = owners(start)
        flat = self._flat(points)
        is_segment = (line[:-1] == line[1:]) & (flat[:-1] != flat[1:]).any(axis=1)
        first = np.flatnonzero(is_segment)
        self._line = line[first]
        self._ends = np.stack([flat[first], flat[first + 1]], axis=1)
        self._tree = _tree_of(self._ends)

        lengths = np.zeros(len(points))
        lengths[first + 1] = self._apart(points[first], points[first + 1])
        walked = np.cumsum(lengths)
        begin, end = walked[start[self._line]], walked[start[self._line + 1] - 1]
        shares = (walked[[first, first + 1]] - begin) / np.maximum(end - begin, 1e-300)
        self._shares = shares.T  # of its line, at the two ends of each segment

    def __len__(self) -> int:
        return len(self._line)

    def nearest(self, places: Coordinates) -> tuple[Indices, Floats, Weights]:
        """Return each place's nearest line, the share of it up to there, and how far off it is."""
        import shapely

        flat = self._flat(places)
        segment = self._tree.nearest(shapely.points(flat))
        a, b = self._ends[segment, 0], self._ends[segment, 1]
        along = ((flat - a) * (b - a)).sum(axis=1) / ((b - a) ** 2).sum(axis=1)
        along = np.clip(along, 0, 1)
        foot = a + along[:, None] * (b - a)
        before, after = self._shares[segment].T
        offsets = self._apart(places, self._map.degrees(foot) if self._map else foot)
        return self._line[segment], (1 - along) * before + along * after, offsets

    def _flat(self, coordinates: Coordinates) -> Coordinates:
        return self._map.flat(coordinates) if self._map else coordinates

    def _apart(self, a: Coordinates, b: Coordinates) -> Weights:
        return self._map.apart(a, b) if self._map else np.hypot(*(a - b).T)


def _tree_of(segments: Coordinates) -> Any:
    """Return Shapely's tree over segments, each of which has a row for either end."""
    import shapely

    # An object for each segment would set off collections that take longer than the tree.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return shapely.STRtree(shapely.linestrings(segments), _NODE_CAPACITY)
    finally:
        if was_collecting:
            gc.enable()


class _LocalMap:
    """The stereographic projection about the middle of some places.

    It keeps angles everywhere, also at a pole and across the antimeridian.
    """

    def __init__(self, places: Coordinates) -> None:
        from pyproj import Geod, Proj

        x, y, z = unit_vectors(*places.T).sum(axis=0)
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
        self._project = Proj(proj="stere", lon_0=lon, lat_0=lat, ellps="WGS84")
        self._earth = Geod(ellps="WGS84")

    def flat(self, degrees: Coordinates) -> Coordinates:
        return np.clip(np.column_stack(self._project(*degrees.T)), -_ANTIPODE, _ANTIPODE)

    def degrees(self, flat: Coordinates) -> Coordinates:
        return np.column_stack(self._project(*flat.T, inverse=True))

    def apart(self, a: Coordinates, b: Coordinates) -> Weights:
        return self._earth.inv(*a.T, *b.T)[2] / _METRES
