"""A graph's links as its input lists them, with their shapes and names.

A graph keeps only the lightest link between two vertices, and no loop. A place may lie on any of
them, and a route has to say which one it takes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from navspan.support.arrays import Coordinates, Floats, Offsets, Rows, Weights


class OwnLinks(NamedTuple):
    """The links, parallel ones and loops included. Each of the graph's edges is among them.

    In a directed graph, link i leads only from u[i] to v[i], so a two-way street is two links whose
    shapes are each other's reverse. Otherwise it leads both ways.
    """

    u: Rows
    v: Rows
    weight: Weights
    also: Floats  # a column for each second weight, in the order of `Graph.also`
    #: Link i runs from the coordinates of u[i] through bends[start[i] : start[i + 1]] to those of
    #: v[i]. A link without a shape has no bends.
    start: Offsets
    bends: Coordinates
    #: What the user calls each link, such as OSMnx's (u, v, key) or a cell of a column of ids, with
    #: its own types. Both directions of one row have that row's name. None if the input has none.
    names: Sequence[Any] | None


class LinkPart(NamedTuple):
    """A stretch of one link, between two shares of its shape's length, counted from its u.

    It runs against the link if `end` is less than `begin`, which only an undirected graph allows.
    """

    link: int
    begin: float
    end: float


def straight_links(u: Rows, v: Rows, weight: Weights, also: Floats) -> OwnLinks:
    """Return links without shapes or names."""
    return OwnLinks(u, v, weight, also, np.zeros(len(u) + 1, np.int64), np.empty((0, 2)), None)
