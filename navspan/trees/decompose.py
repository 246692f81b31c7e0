"""Prune, Decompose and CreateContracted, each on all the trees of one round at once.

Every parent precedes its children, so a backward loop goes bottom-up and a forward one top-down.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.rooted import restricted
from navspan.support.arrays import (
    Array,
    Counts,
    Indices,
    Mask,
    places,
)
from navspan.support.jit import kernel


class Subtrees(NamedTuple):
    """The trees that one round of the recursion works on."""

    parent: Indices
    required: Mask
    entry: Indices  # the navigator's entry for the vertex
    origin: Indices  # which component of the previous round the vertex lies in
    term: Indices  # the caller's name for the edge to the parent: see `Derive`

    def only(self, kept: Indices) -> "Subtrees":
        columns: list[Array] = [column[kept] for column in self[1:]]
        return Subtrees(restricted(self.parent, kept), *columns)


def prune(parent: Indices, required: Mask) -> tuple[Indices, Indices]:
    """Return the required vertices and their LCAs, and each one's nearest ancestor among them."""
    kept, above = required.copy(), np.empty_like(parent)
    _prune(parent, kept, above, np.zeros(len(parent), np.int32))
    return places(kept), above


@kernel
def _prune(parent: Indices, kept: Mask, above: Indices, branches: Counts) -> None:
    for v in range(len(parent) - 1, -1, -1):
        kept[v] |= branches[v] >= 2
        if parent[v] >= 0 and (kept[v] or branches[v]):
            branches[parent[v]] += 1
    for v in range(len(parent)):
        above[v] = parent[v] if parent[v] < 0 or kept[parent[v]] else above[parent[v]]


def decompose(parent: Indices, required: Mask, most_required: Counts, most: Counts) -> Mask:
    """Return a mask of cut vertices that leaves no component over its tree's two limits.

    The limits are given per vertex. Each cut takes more than one of them, so a tree has at most its
    size over (most_required + 1) cuts.
    """
    cut = np.zeros(len(parent), np.bool_)
    _decompose(parent, required.astype(np.int32), np.ones_like(parent), most_required, most, cut)
    return cut


@kernel
def _decompose(
    parent: Indices, required: Counts, size: Counts, most_required: Counts, most: Counts, cut: Mask
) -> None:
    for v in range(len(parent) - 1, -1, -1):
        cut[v] = required[v] > most_required[v] or size[v] > most[v]
        if parent[v] >= 0 and not cut[v]:
            required[parent[v]] += required[v]
            size[parent[v]] += size[v]


def hop_diameters(parent: Indices) -> Counts:
    """Return the most edges on a path of each tree, in the order of the roots."""
    longest = np.zeros_like(parent)
    _diameters(parent, np.zeros_like(parent), longest)
    return longest[parent < 0]


@kernel
def _diameters(parent: Indices, height: Counts, longest: Counts) -> None:
    for v in range(len(parent) - 1, -1, -1):
        up = parent[v]
        if up >= 0:
            longest[up] = max(longest[up], longest[v], height[up] + height[v] + 1)
            height[up] = max(height[up], height[v] + 1)


def regions(parent: Indices, top: Mask) -> Indices:
    """Return for each vertex the number of its nearest `top` ancestor, which may be itself."""
    region = np.empty_like(parent)
    _regions(parent, top, region)
    return region


@kernel
def _regions(parent: Indices, top: Mask, region: Indices) -> None:
    count = 0
    for v in range(len(parent)):
        region[v] = count if top[v] else region[parent[v]]
        count += top[v]


class Contracted(NamedTuple):
    """The contracted trees: a *part* is one cut vertex, or one component between the cuts."""

    part: Indices  # per vertex
    top: Indices  # per part: its highest vertex
    parent: Indices  # per part


def contract(parent: Indices, cut: Mask) -> Contracted:
    is_top = (parent < 0) | cut | cut[parent]
    part, top = regions(parent, is_top), places(is_top)
    return Contracted(part, top, np.where(parent[top] < 0, -1, part[parent[top]]))
