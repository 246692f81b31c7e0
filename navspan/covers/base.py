"""What a cover is asked for, and what it hands to the navigator."""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import (
    Indices,
    Rows,
    frozen,
)
from navspan.trees.forest import Forest


class BuildOptions(NamedTuple):
    stretch: float
    hops: int
    faults: int
    seed: int
    trees: int | None
    max_edges: int
    max_points: int | None


class Cover(NamedTuple):
    """A forest in which every pair of points shares a tree that keeps them within the stretch."""

    forest: Forest
    stretch: float
    #: Even the way through the root is within the stretch, so two depths pick the tree.
    rooted: bool = False
    #: Of a Ramsey cover, per point: a tree that serves all its pairs.
    home: Indices = frozen([], np.int32)
    #: With faults, per Steiner vertex: the points that can stand for it, padded with -1.
    deputies: Rows = frozen(np.empty((0, 0)), np.int32)
