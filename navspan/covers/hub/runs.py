"""Stars as runs, the form in which a task hands in its result.

A *run* is a row of (hub, first, end): the positions first to end - 1 all have that hub.
"""

import numpy as np

from navspan.geometry.split_tree import SplitTree
from navspan.support.arrays import Counts, Indices, pair_keys, places, spans


def runs_of(
    tree: SplitTree, given: Indices, twins: Counts, copies: int, position: Indices
) -> Indices:
    """Make runs of the `given` rows of (cell, hub).

    `position` takes the tree's positions to those of all points. A leaf is its own hub if it is
    anyone's, or has twins, which are points at the same place. Up to `copies` of them stand for
    it.
    """
    needed = twins > 1
    needed[given[:, 1]] = True
    own, cell = places(needed), tree.cell[given[:, 0]]
    hub = np.concatenate([given[:, 1], own])
    first = position[np.concatenate([cell["first"], own])]
    end = first + np.concatenate([cell["end"] - cell["first"], twins[own]])
    runs = np.column_stack([position[hub], first, end])
    if copies > 1:
        times = np.minimum(twins[hub], copies)
        runs = np.repeat(runs, times, axis=0)
        runs[:, 0] = spans(position[hub], times)
    return merged(runs)


def merged(runs: Indices) -> Indices:
    """Return the same stars in the fewest runs, in order.

    With starts and ends sorted apart, a gap is where a start lies beyond the end before it.
    """
    first, end = (np.sort(pair_keys(runs[:, 0], runs[:, i], directed=True)) for i in (1, 2))
    gap = np.ones(len(runs) + 1, np.bool_)
    gap[1:-1] = first[1:] > end[:-1]
    first, end = first[gap[:-1]], end[gap[1:]]
    return np.column_stack([first >> 32, first & 0xFFFFFFFF, end & 0xFFFFFFFF]).astype(np.int32)


def cut(runs: Indices, shift: int) -> Indices:
    """Cut the runs into pieces, none of which crosses a multiple of 2 ** shift."""
    first, last = runs[:, 1] >> shift, (runs[:, 2] - 1) >> shift
    pieces, part = np.repeat(runs, last - first + 1, axis=0), spans(first, last - first + 1)
    pieces[:, 1] = np.maximum(pieces[:, 1], part << shift)
    pieces[:, 2] = np.minimum(pieces[:, 2], (part + 1) << shift)
    return pieces


def memberships(runs: Indices) -> int:
    return int((runs[:, 2] - runs[:, 1]).sum())
