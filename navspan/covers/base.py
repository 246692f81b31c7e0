"""What a cover is asked for, and what it hands to the navigator."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from navspan.metrics import Tree
from navspan.support.arrays import (
    Indices,
    Mask,
    Rows,
    frozen,
)
from navspan.trees.forest import Forest


class Wiring(NamedTuple):
    """What a build takes over from an earlier spanner, in the rows of the new metric."""

    links: tuple[Rows, Rows]  # each toward its hub
    two_hops: bool  # whether its paths had no more
    relay_class: Indices  # -1 for a point that had none
    prune: bool = False  # whether a link stays only where some pair needs it


class BuildOptions(NamedTuple):
    stretch: float  # infinite if that of the user's own trees is to be measured
    hops: int
    faults: int
    seed: int
    trees: int | None
    max_edges: int  # of the result
    work_edges: int  # of any forest, and of the stars that deeper trees are made of
    max_points: int | None
    max_degree: int | None = None
    relays: Rows | None = None
    like: Wiring | None = None
    executor: Any = None
    spool: Path | None = None
    given: tuple[Tree, ...] = ()  # the user's own cover

    def may_relay(self, count: int) -> Mask:
        """Mark those of `count` points that may relay."""
        relay = np.full(count, self.relays is None)
        if self.relays is not None:
            relay[self.relays] = True
        return relay

    @property
    def star_edges(self) -> int:
        """The most edges that a cover of stars may have.

        At 2 hops or with faults the stars are the result. Otherwise they are only a step toward
        deeper trees, and may be larger.
        """
        return self.max_edges if self.hops < 3 or self.faults else self.work_edges


class Shape:
    """How the trees of a rooted cover keep to the hops. The numbers are stored."""

    PLAIN = 0  # one undirected tree for each hub, or two stars in a directed graph
    LAYERED = 1  # a point may stand again in a tree, as a Steiner vertex; or directed trees
    SIDED = 2  # for an odd k: a hub has a tree of k // 2 levels, and a second with one level more
    BRIDGED = 3  # for k = 3: trees of two levels, whose inner vertices are joined in pairs


class Cover(NamedTuple):
    """A forest in which every pair of points shares a tree that keeps them within the stretch."""

    forest: Forest
    stretch: float  # infinite if it is unknown, so that the build has to measure it
    #: Even the way through the root is within the stretch, so two depths pick the tree.
    rooted: bool = False
    #: Of a Ramsey cover, per point: a tree that serves all its pairs.
    home: Indices = frozen([], np.int32)
    #: With faults, per Steiner vertex: the points that can stand for it, padded with -1.
    deputies: Rows = frozen(np.empty((0, 0)), np.int32)
    #: Per point: -1 if it may not relay. A tree's inner points all have the class of its root,
    #: unless it is a pair's own way. It is empty where all points are of class 0.
    relay_class: Indices = frozen([], np.int32)
    #: Of a directed graph: the edges of the first half of the trees lead to the root, and those of
    #: the second half lead from it. Tree t and tree t + half have the same root.
    directed: bool = False
    shape: int = Shape.PLAIN
    #: Of a graph: its hub labels use the stretch, so a pair may have no hub on a shortest path.
    relaxed: bool = False
    #: Of measured links: how many pairs have trees of their own, in which the classes may mix.
    pairs_with_own_ways: int = 0

    @property
    def has_sides(self) -> bool:
        """Whether each hub has two trees: one to leave a point by, and one to arrive by."""
        return self.directed or self.shape == Shape.SIDED
