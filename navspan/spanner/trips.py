"""The trips from some places to others, when each place stands for a point."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from navspan.errors import InputError, NavspanWarning
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.metrics.placing import ON_LINKS
from navspan.spanner.path import Path
from navspan.spanner.targets import Targets
from navspan.support.arrays import Coordinates, DistanceTable, Indices, Rows, Weights, frozen

if TYPE_CHECKING:
    from navspan.loaders.places import Places
    from navspan.spanner.spanner import Spanner

#: For a block of sources: how many they are, and then the source within the block, the target and
#: the length of each answer, by source and nearest first.
Answers = tuple[int, Indices, Indices, Weights]


class Trips:
    """Answers the queries on many places. Sources and targets are known by their positions."""

    def __init__(self, spanner: "Spanner", sources: "Places", targets: "Places") -> None:
        self.spanner, self.sources, self.targets = spanner, sources, targets
        self._index = spanner._index

    def pairs(self, along: str | None) -> Weights:
        """Return the length, or the second weight, from each source to its own target."""
        u, v = self.spanner.metric._query_pairs(self.sources.rows, self.targets.rows)
        if along is None:
            return self._index.distances(u, v)
        return self.spanner._along(along).pairs(u, v)

    def paths(self, avoid: Iterable[Id], expand: bool) -> list[Path | None]:
        """Return the path from each source to its own target."""
        spanner = self.spanner
        u, v = spanner.metric._query_pairs(self.sources.rows, self.targets.rows)
        dead = spanner.metric._rows_of(avoid)
        return spanner._walks(u, v, dead) if expand else self._paths(u, v, dead)

    def _paths(self, u: Rows, v: Rows, dead: Rows) -> list[Path | None]:
        padded_rows, lengths = self.spanner.paths(u, v, dead)
        ids = self.spanner.ids
        avoided = tuple(ids[row] for row in dead)
        found: list[Path | None] = []
        for way, length in zip(padded_rows.tolist(), lengths.tolist(), strict=True):
            rows = [row for row in way if row >= 0]
            found.append(Path([ids[row] for row in rows], length, rows, avoided) if rows else None)
        return found

    def table(self, along: str | None) -> DistanceTable:
        table = np.empty((len(self.sources.rows), len(self.targets.rows)))
        first = 0
        for block in self.table_blocks(along):
            table[first : first + len(block)] = block
            first += len(block)
        return table

    def table_blocks(self, along: str | None) -> Iterator[DistanceTable]:
        """Yield the table for some sources at a time."""
        u, v = self.sources.rows, self.targets.rows
        return self._index.table(u, v) if along is None else self.spanner._along(along).table(u, v)

    @property
    def target_names(self) -> Sequence[Any]:
        """What `Spanner.nearest` calls each target."""
        return [self.spanner.ids[row] for row in self.targets.rows.tolist()]

    def nearest(
        self,
        names: Sequence[Any],
        k: int | None,
        within: float | None,
        direction: str,
        along: str | None,
    ) -> Iterator[list[Any]]:
        """Yield, for each source, the name, the length and any second weight of its nearest."""
        if direction not in ("to", "from"):
            raise InputError(f"direction must be 'to' or 'from', not {direction!r}")
        k, within = nearest_terms(k, within, len(names))
        named = np.fromiter(names, object, len(names))
        inward = direction == "from"
        done = 0  # the sources of earlier blocks
        for count, source, target, length in self._search(k, within, inward):
            columns = [named[target].tolist(), length.tolist()]
            if along is not None:
                columns.append(self._sums(done + source, target, inward, along).tolist())
            answers = list(zip(*columns, strict=True))
            bounds = np.searchsorted(source, np.arange(count + 1)).tolist()
            yield from (answers[first:stop] for first, stop in pairwise(bounds))
            done += count

    def nearest_rows(
        self, k: int | None, within: float | None, direction: str, along: str | None
    ) -> Iterator[tuple[Any, ...]]:
        """Yield a row of `nearest_columns` for each answer, with the places' labels.

        A source without an answer has one row, whose other cells are None.
        """
        answers = self.nearest(self.targets.labels, k, within, direction, along)
        empty = [None] * (len(nearest_columns(along)) - 1)
        for source, found in zip(self.sources.labels, answers, strict=True):
            for rank, (label, length, *second) in enumerate(found, 1):
                yield source, label, length, rank, *second
            if not found:
                yield source, *empty

    def _search(self, k: int, within: float, inward: bool) -> Iterator[Answers]:
        """Yield the sources' nearest targets, by the trips to the sources if `inward`."""
        targets = Targets(self.targets.rows)
        backward = inward and self.spanner.metric.directed
        wanted = max(1, min(k, len(targets.rows)))
        search = self._index.nearest(self.sources.rows, targets.rows, wanted, within, backward)
        for found, lengths in search:
            yield len(found), *targets.places_found(found, lengths, k)

    def _sums(self, source: Indices, target: Indices, inward: bool, along: str) -> Weights:
        """Return the second weight of the trips between these sources and targets."""
        u, v = frozen(self.sources.rows[source]), frozen(self.targets.rows[target])
        return self.spanner._along(along).pairs(*((v, u) if inward else (u, v)))


def nearest_columns(along: str | None) -> list[str]:
    columns = ["source", "target", "length", "rank"]
    return columns if along is None else [*columns, "along"]


def nearest_terms(k: int | None, within: float | None, targets: int) -> tuple[int, float]:
    """Check the arguments of a search among so many targets, and put numbers in place of None."""
    if k is not None and not (isinstance(k, Integral) and k > 0):
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if within is not None and not (isinstance(within, Real) and within >= 0):
        raise InputError(f"within must be a length of at least 0, not {within!r}")
    reach = np.inf if within is None else float(min(within, 1e308))
    return max(1, min(k or targets, targets)), reach


def warn_of_shared_junctions(
    metric: Metric, *sides: tuple[Rows, Coordinates], stacklevel: int = 4
) -> None:
    """Warn if places with different coordinates stand for one junction of a graph.

    Each side has its places' rows and their coordinates, which are NaN for an id.
    """
    snapped = [side for side in sides if not np.isnan(side[1]).all()]
    if metric.kind != "graph" or not snapped:
        return
    rows, at = map(np.concatenate, zip(*snapped, strict=True))
    given = ~np.isnan(at[:, 0])
    rows, at = rows[given], at[given]
    one = np.empty(len(metric), np.int64)  # one of the places at each junction
    one[rows] = np.arange(len(rows))
    shared = rows[(at != at[one[rows]]).any(axis=1)]
    if not len(shared):
        return
    at = at[np.isin(rows, shared)]
    at = at[np.lexsort(at.T)]
    count = 1 + np.count_nonzero((at[1:] != at[:-1]).any(axis=1))
    warnings.warn(
        f"{count:,} different places share a junction with another, and count as 0 apart: "
        f"{ON_LINKS} puts each on its nearest link",
        NavspanWarning,
        stacklevel=stacklevel,
    )
