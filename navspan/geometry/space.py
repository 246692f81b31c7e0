"""Distances on demand inside a kernel, from coordinates or from a table."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import euclidean, great_circle
from navspan.support.arrays import Coordinates, DistanceTable, frozen
from navspan.support.jit import helper

_NONE = frozen(np.empty((0, 0)))


class Space(NamedTuple):
    """It has a table, or else vectors."""

    table: DistanceTable = _NONE
    vectors: Coordinates = _NONE
    sphere: bool = False

    @property
    def size(self) -> int:
        return max(len(self.table), len(self.vectors))


@helper
def distance(space: Space, a: int, b: int) -> float:
    if len(space.table):
        return space.table[a, b]
    if space.sphere:
        return great_circle(space.vectors, a, b)
    return euclidean(space.vectors, a, space.vectors, b)
