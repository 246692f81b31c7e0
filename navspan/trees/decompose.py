"""Prune, Decompose and CreateContracted, each on all the trees of one round at once.

Every parent precedes its children, so a backward loop goes bottom-up and a forward one top-down.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.rooted import restricted
from navspan.support.arrays import Array
from navspan.support.jit import kernel


class Subtrees(NamedTuple):
    """The trees that one round of the recursion works on."""

    parent: Array
    required: Array
    entry: Array  # the navigator's entry for the vertex
    origin: Array  # which component of the previous round the vertex lies in
    term: Array  # the caller's name for the edge to the parent: see `Derive`

    def only(self, kept: Array) -> "Subtrees":
        return Subtrees(restricted(self.parent, kept), *(column[kept] for column in self[1:]))


def prune(parent: Array, required: Array) -> tuple[Array, Array]:
    """The required vertices and their LCAs, and each one's nearest ancestor among them."""
    kept, above = required.copy(), np.empty_like(parent)
    _prune(parent, kept, above, np.zeros(len(parent), np.int32))
    return np.flatnonzero(kept).astype(np.int32), above


@kernel
def _prune(parent: Array, kept: Array, above: Array, branches: Array) -> None:
    for v in range(len(parent) - 1, -1, -1):
        kept[v] |= branches[v] >= 2
        if parent[v] >= 0 and (kept[v] or branches[v]):
            branches[parent[v]] += 1
    for v in range(len(parent)):
        above[v] = parent[v] if parent[v] < 0 or kept[parent[v]] else above[parent[v]]


def decompose(parent: Array, required: Array, most_required: Array, most: Array) -> Array:
    """A mask of cut vertices that leaves no component over its tree's two limits.

    The limits are given per vertex. Each cut takes more than one of them, so a tree has at most
    its size over (most_required + 1) cuts.
    """
    cut = np.zeros(len(parent), np.bool_)
    _decompose(parent, required.astype(np.int32), np.ones_like(parent), most_required, most, cut)
    return cut


@kernel
def _decompose(
    parent: Array, required: Array, size: Array, most_required: Array, most: Array, cut: Array
) -> None:
    for v in range(len(parent) - 1, -1, -1):
        cut[v] = required[v] > most_required[v] or size[v] > most[v]
        if parent[v] >= 0 and not cut[v]:
            required[parent[v]] += required[v]
            size[parent[v]] += size[v]


def hop_diameters(parent: Array) -> Array:
    """For each tree, in the order of the roots, the most edges on a path."""
    longest = np.zeros_like(parent)
    _diameters(parent, np.zeros_like(parent), longest)
    return longest[parent < 0]


@kernel
def _diameters(parent: Array, height: Array, longest: Array) -> None:
    for v in range(len(parent) - 1, -1, -1):
        up = parent[v]
        if up >= 0:
            longest[up] = max(longest[up], longest[v], height[up] + height[v] + 1)
            height[up] = max(height[up], height[v] + 1)


def regions(parent: Array, top: Array) -> Array:
    """For each vertex, the number of its nearest ancestor (or itself) among the `top` ones."""
    region = np.empty_like(parent)
    _regions(parent, top, region)
    return region


@kernel
def _regions(parent: Array, top: Array, region: Array) -> None:
    count = 0
    for v in range(len(parent)):
        region[v] = count if top[v] else region[parent[v]]
        count += top[v]


class Contracted(NamedTuple):
    """The contracted trees: a *part* is one cut vertex, or one component between the cuts."""

    part: Array  # per vertex
    top: Array  # per part: its highest vertex
    parent: Array  # per part


def contract(parent: Array, cut: Array) -> Contracted:
    is_top = (parent < 0) | cut | cut[parent]
    part, top = regions(parent, is_top), np.flatnonzero(is_top)
    return Contracted(part, top, np.where(parent[top] < 0, -1, part[parent[top]]))
