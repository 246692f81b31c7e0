"""Tables of path lengths, and the nearest targets, for any spanner."""

from collections.abc import Callable, Iterator
from numbers import Integral, Real

import numpy as np

from navspan.errors import InputError
from navspan.graphs.labels import Labels
from navspan.spanner.buckets import buckets_of, fill_table, find_nearest
from navspan.support.arrays import DistanceTable, Indices, Rows, Weights
from navspan.support.progress import progress
from navspan.support.threads import in_slices

Distances = Callable[[Rows, Rows], Weights]

_BLOCK_CELLS = 500_000
_FEW = 32  # targets for each source, up to which they are kept in order as they are found


def table_blocks(
    stars: Labels | None, distances: Distances, sources: Rows, targets: Rows
) -> Iterator[DistanceTable]:
    """The rows of the table, some at a time. Stars go by buckets, and deeper trees pair by pair."""
    buckets, width = stars and buckets_of(stars, targets), len(targets)
    step = max(1, _BLOCK_CELLS // max(width, 1))

    def block(some: Rows) -> DistanceTable:
        if not (stars and buckets):
            pairs = np.repeat(some, width), np.tile(targets, len(some))
            return distances(*pairs).reshape(len(some), width)
        table = np.empty((len(some), width))
        in_slices(
            len(some),
            lambda i: fill_table(stars, buckets, some[i], targets, table[i]),
            1 + 50_000 // (width + 1),
        )
        return table

    with progress("table", len(sources), "sources") as bar:
        for first in range(0, len(sources), step):
            yield block(sources[first : first + step])
            bar.update(step)


def nearest_targets(
    stars: Labels | None, distances: Distances, sources: Rows, targets: Rows, k: int, within: float
) -> Iterator[tuple[Indices, DistanceTable]]:
    """For some sources at a time: the places of their k nearest targets, and the lengths.

    The targets are distinct. A length is infinite where a source has fewer than k within reach.
    """
    if stars and k <= _FEW:
        place = np.full(len(stars.start), -1, np.int32)
        place[targets] = np.arange(len(targets))
        found = np.full((len(sources), k), -1, np.int32)
        lengths = np.full(found.shape, np.inf)
        known, own = (stars, buckets_of(stars, targets, nearest_first=True)), place[sources]
        in_slices(
            len(own),
            lambda i: find_nearest(*known, sources[i], own[i], within, found[i], lengths[i]),
            1024,
        )
        yield found, lengths
        return
    for table in table_blocks(stars, distances, sources, targets):
        table[table > within] = np.inf
        width = min(k, np.isfinite(table).sum(axis=1).max())
        order = np.argsort(table, axis=1, kind="stable")[:, :width]
        yield order, np.take_along_axis(table, order, axis=1)


def nearest_terms(k: int | None, within: float | None, targets: int) -> tuple[int, float]:
    if k is not None and not (isinstance(k, Integral) and k > 0):
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if within is not None and not (isinstance(within, Real) and within >= 0):
        raise InputError(f"within must be a length of at least 0, not {within!r}")
    return max(1, min(k or targets, targets)), np.inf if within is None else float(
        min(within, 1e308)
    )
