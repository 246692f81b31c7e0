"""Points in Euclidean space, and places on the globe."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError
from navspan.geometry.boruvka import euclidean_spanning_tree
from navspan.geometry.distances import (
    arc_distances,
    check_degrees,
    straight_distances,
    unit_vectors,
)
from navspan.geometry.space import Space, distance_table
from navspan.geometry.split_tree import SplitTree, split_tree
from navspan.metrics.base import Metric
from navspan.metrics.ids import checked_ids
from navspan.support.arrays import (
    Coordinates,
    DistanceTable,
    Edges,
    Floats,
    Rows,
    Weights,
    as_floats,
    as_rows,
    frozen,
)


class CoordinateMetric(Metric):
    """A metric whose distance grows with the straight line between `_vectors`."""

    coordinates: Coordinates

    def __init__(self, coordinates: Coordinates, ids: Iterable[Any] | None) -> None:
        self.ids = checked_ids(ids, len(coordinates))
        bad = np.argwhere(~(np.abs(coordinates) <= 1e290))
        if len(bad):
            raise InputError(
                f"row {bad[0, 0]} has the coordinate {coordinates[tuple(bad[0])]}: "
                "coordinates must be finite, and at most 1e290"
            )
        self.coordinates = frozen(coordinates)

    @cached_property
    def _vectors(self) -> Coordinates:
        return self.coordinates

    @property
    def _space(self) -> Space:
        return Space(vectors=self._vectors, sphere=self.geographic)

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        return distance_table(self._space, as_rows(sources, len(self)), as_rows(targets, len(self)))

    def _split_tree(self) -> SplitTree:
        return split_tree(self._vectors)

    def _spanning_edges(self) -> Edges:
        u, v = euclidean_spanning_tree(self._split_tree())
        return u, v, self.distances(u, v)


class Points(CoordinateMetric):
    """Points of any dimension under Euclidean distance.

    Args:
        coordinates: a row of numbers for each point, or one number each for points on a line.
        ids: a distinct id for each point. The default is the row numbers.

    Raises:
        InputError: if there are no points, a coordinate is not finite, or an id is repeated.

    Cost: a copy of the coordinates, and O(dimension) for a distance.

    >>> Points([[0, 0], [3, 4]]).distances([0], [1])
    array([5.])
    """

    kind = "points"

    def __init__(self, coordinates: ArrayLike, ids: Iterable[Any] | None = None) -> None:
        array = as_floats(coordinates, "coordinates")
        if array.ndim == 1:
            array = array[:, None]
        if array.ndim != 2 or array.shape[1] == 0:
            raise InputError(f"coordinates must have one row a point, not the shape {array.shape}")
        super().__init__(array, ids)

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        straight_distances(self.coordinates, u, v, out)


class GeoPoints(CoordinateMetric):
    """Places under great-circle distance, in km on a sphere of radius 6371.0088.

    Args:
        lat, lon: the degrees north and east of each place.
        ids: a distinct id for each place. The default is the row numbers.

    Raises:
        InputError: if there are no places, a degree is out of range, or an id is repeated.

    Cost: a copy of the degrees, and O(1) for a distance.

    >>> GeoPoints(lat=[0, 0], lon=[0, 1]).distances([0], [1]).round(1)
    array([111.2])
    """

    kind = "places"
    geographic = True

    def __init__(self, lat: ArrayLike, lon: ArrayLike, ids: Iterable[Any] | None = None) -> None:
        north, east = as_floats(lat, "lat"), as_floats(lon, "lon")
        if north.ndim != 1 or north.shape != east.shape:
            raise InputError(
                f"lat and lon must be flat and of one length, not {north.shape} and {east.shape}"
            )
        super().__init__(np.column_stack([east, north]), ids)
        check_degrees(east, north)

    @property
    def lat(self) -> Floats:
        """The degrees north of each place.

        >>> GeoPoints(lat=[52, 48], lon=[4, 2]).lat
        array([52., 48.])
        """
        return self.coordinates[:, 1]

    @property
    def lon(self) -> Floats:
        """The degrees east of each place.

        >>> GeoPoints(lat=[52, 48], lon=[4, 2]).lon
        array([4., 2.])
        """
        return self.coordinates[:, 0]

    @cached_property
    def _vectors(self) -> Coordinates:
        return frozen(unit_vectors(self.lon, self.lat))

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        arc_distances(self._vectors, u, v, out)
