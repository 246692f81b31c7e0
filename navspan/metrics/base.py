"""What every metric offers to covers, applications and stores."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError
from navspan.metrics.ids import Id, RowFinder
from navspan.support.arrays import Array, Edges, as_pairs, frozen
from navspan.support.threads import in_slices


class Metric(ABC):
    """Points with ids, and a distance between any two: infinite if they are not connected.

    Members with a leading underscore are for navspan's own layers, not for programs.
    """

    kind: ClassVar[str]
    _stored: ClassVar[tuple[str, ...]]  # the array attributes that, with the ids, define it

    ids: Sequence[Id]
    #: One row of coordinates a point, NaN where unknown; (longitude, latitude) if `geographic`.
    coordinates: Array | None = None
    geographic: bool = False
    #: For a tree with Steiner vertices, which points queries may name. None means all.
    required: Array | None = None
    #: How a loader read it, in one line.
    source: str = ""

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} points>"

    @cached_property
    def _finder(self) -> RowFinder:
        return RowFinder(self.ids)

    def row(self, point: Id) -> int:
        """The row of the point with this id."""
        return self._finder.row(point)

    def rows(self, points: Iterable[Id]) -> Array:
        """The rows of the points with these ids."""
        return np.fromiter(map(self._finder.row, points), np.int32)

    def _rows_of(self, points: Iterable[Id] | Id | None) -> Array:
        """Like `rows`, but one id alone is not taken for a sequence of letters."""
        points = () if points is None else points
        return self.rows([points] if isinstance(points, str | int | np.integer) else points)

    def distances(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The true distance between rows u[i] and v[i], for each i."""
        first, second = as_pairs(u, v, len(self))
        out = np.empty(len(first))
        if len(out):
            self._prepare()
            in_slices(len(out), lambda part: self._measure(first[part], second[part], out[part]))
        return out

    def _prepare(self) -> None:  # noqa: B027
        """Build what `_measure` reads, before threads share it."""

    @abstractmethod
    def _measure(self, u: Array, v: Array, out: Array) -> None:
        """Write the distances, the same to the last bit in both directions."""

    @abstractmethod
    def _spanning_edges(self) -> Edges:
        """A minimum spanning forest of the required points."""

    def _distances_from(self, sources: Array, targets: Array) -> Array:
        """A table with one row a source."""
        table = np.empty((len(sources), len(targets)))
        for i, source in enumerate(sources):
            table[i] = self.distances(source, targets)
        return table

    def _depths(self, root: Array) -> Array:
        """Each point's distance from root[point], where a component has one root."""
        return self.distances(root, np.arange(len(self)))

    @cached_property
    def _spanning_forest(self) -> Edges:
        return self._spanning_edges()

    def _expand(self, a: int, b: int) -> list[int]:
        """The rows of a shortest walk from a to b over the input's own links."""
        return [a, b]

    def _components(self) -> Array:
        """A number for each point, equal where points are connected."""
        return np.zeros(len(self), np.int32)

    def _required_rows(self) -> Array:
        return np.arange(len(self)) if self.required is None else np.flatnonzero(self.required)

    def _query_pairs(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
        """Rows that a navigator can be asked about."""
        pairs = as_pairs(u, v, len(self))
        for rows in pairs:
            if self.required is not None and not self.required[rows].all():
                steiner = self.ids[rows[~self.required[rows]][0]]
                raise InputError(f"{steiner!r} is a Steiner vertex, which queries cannot name")
        return pairs

    def _arrays(self) -> dict[str, Array]:
        found = {name: getattr(self, name) for name in self._stored}
        return {name: array for name, array in found.items() if array is not None}

    @classmethod
    def _restore(cls, ids: Sequence[Id], arrays: Mapping[str, Array], geographic: bool) -> Self:
        """The metric that gave these `_arrays`. The store has verified them."""
        metric = cls.__new__(cls)
        metric.ids, metric.geographic = ids, geographic
        for name, array in arrays.items():
            setattr(metric, name, frozen(array))
        return metric
