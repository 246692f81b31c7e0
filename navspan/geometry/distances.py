"""Euclidean and great-circle distance, accurate at every scale."""

import math

import numpy as np

from navspan.errors import InputError
from navspan.support.arrays import (
    Coordinates,
    Rows,
    Weights,
)
from navspan.support.jit import helper, kernel

EARTH_RADIUS = 6371.0088  # km


@helper
def euclidean(first: Coordinates, i: int, second: Coordinates, j: int) -> float:
    """Return the distance from first[i] to second[j]."""
    total = 0.0
    if first.shape[1] == 2:
        total = (first[i, 0] - second[j, 0]) ** 2 + (first[i, 1] - second[j, 1]) ** 2
    else:
        for axis in range(first.shape[1]):
            total += (first[i, axis] - second[j, axis]) ** 2
    if 1e-280 < total < 1e280:
        return math.sqrt(total)
    total = 0.0  # the squares have left the range of a float
    for axis in range(first.shape[1]):
        total = math.hypot(total, first[i, axis] - second[j, axis])
    return total


@kernel
def straight_distances(points: Coordinates, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = euclidean(points, u[i], points, v[i])


@helper
def great_circle(vectors: Coordinates, a: int, b: int) -> float:
    """Return the kilometres between two places that are given as unit vectors.

    Unlike an arcsine, this formula is accurate at the antipode.
    """
    together = 0.0
    for axis in range(3):
        together += (vectors[a, axis] + vectors[b, axis]) ** 2
    return 2 * EARTH_RADIUS * math.atan2(euclidean(vectors, a, vectors, b), math.sqrt(together))


@kernel
def arc_distances(vectors: Coordinates, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(out)):
        out[i] = great_circle(vectors, u[i], v[i])


def unit_vectors(lon: Coordinates, lat: Coordinates) -> Coordinates:
    """Return the unit vector of each place.

    Two spellings of a place give the same vector: a pole at any longitude, or 180 and -180.
    """
    wrapped = np.where(lon >= 180, lon - 360, lon)
    wrapped = np.where(lon < -180, lon + 360, wrapped)
    east = np.radians(wrapped)
    ring = np.where(np.abs(lat) == 90, 0.0, np.cos(np.radians(lat)))
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(np.radians(lat))])


def check_degrees(lon: Coordinates, lat: Coordinates) -> None:
    """Raise InputError for a degree that is out of range. NaN, an unknown place, passes."""
    for name, values, limit in ("latitude", lat, 90), ("longitude", lon, 360):
        bad = np.flatnonzero(np.abs(values) > limit)
        if len(bad):
            hint = "; latitude and longitude may be swapped" if name == "latitude" else ""
            raise InputError(
                f"row {bad[0]} has the {name} {values[bad[0]]}, outside -{limit} to {limit}{hint}"
            )
