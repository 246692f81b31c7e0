"""Distances on demand inside a kernel, from coordinates or from a table."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import euclidean, great_circle
from navspan.support.arrays import Coordinates, DistanceTable, Rows, Weights, frozen
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices

_NONE = frozen(np.empty((0, 0)))


class Space(NamedTuple):
    """Points as a table of distances, or else as vectors, which may lie on the unit `sphere`."""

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


def distances_in(space: Space, u: Rows, v: Rows) -> Weights:
    """Return the distance from each u[i] to v[i]."""
    u, v = frozen(u, np.int32), frozen(v, np.int32)
    out = np.empty(len(u))
    in_slices(len(u), lambda i: _measure(space, u[i], v[i], out[i]))
    return out


@kernel
def _measure(space: Space, u: Rows, v: Rows, out: Weights) -> None:
    for i in range(len(u)):
        out[i] = distance(space, u[i], v[i])


def distance_table(space: Space, sources: Rows, targets: Rows) -> DistanceTable:
    """Return the distances from every source to every target."""
    table = np.empty((len(sources), len(targets)))
    grain = 1 + 50_000 // (len(targets) + 1)  # rows that are enough work for a thread
    in_slices(len(table), lambda i: _fill(space, sources[i], targets, table[i]), grain, "distances")
    return table


@kernel
def _fill(space: Space, sources: Rows, targets: Rows, table: DistanceTable) -> None:
    for i in range(len(sources)):
        for j in range(len(targets)):
            table[i, j] = distance(space, sources[i], targets[j])
