"""What every metric offers to covers, applications and stores."""

import copyreg
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError
from navspan.format import ARRAYS, FACTS, format_of, places_of, refuse_newer, values_of
from navspan.metrics.ids import Id, Place, RowFinder
from navspan.metrics.placing import Placer
from navspan.support.arrays import (
    Array,
    Coordinates,
    DistanceTable,
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    as_floats,
    as_pairs,
)
from navspan.support.threads import in_slices


class Metric(ABC):
    """Points with ids, and a distance between any two: infinite if they are not connected.

    This is the base of `Points`, `GeoPoints`, `Graph`, `Matrix` and `Tree`. A point's *id* is text
    or an integer, and its *row* is its place in `ids`.

    Raises:
        UnknownName: from `row` and `rows`, for an id that no point has.
        InputError: from `distances`, for a row out of range.

    Cost: `row` takes constant time. Each kind of metric gives the cost of a distance.

    >>> metric = Points([0, 5], ids=["a", "b"])
    >>> metric.distances(metric.rows(["a"]), metric.rows(["b"]))
    array([5.])
    """

    kind: ClassVar[str]

    ids: Sequence[Id]
    #: A second text for each point, or "", by which queries find it too. Answers give its id.
    aliases: Array | None = None
    #: One row of coordinates a point, NaN where unknown; (longitude, latitude) if `geographic`.
    coordinates: Coordinates | None = None
    geographic: bool = False
    #: For a tree with Steiner vertices, which points queries may name. None means all.
    required: Mask | None = None
    #: Whether the distance from a to b may differ from the way back.
    directed: bool = False
    #: In a directed graph, the vertices at which a walk may begin or end, but which none passes.
    zones: Mask | None = None
    #: Whether each link weighs what was measured, so that a detour may be shorter than it.
    measured: bool = False
    #: How a loader read it, in one line.
    source: str = ""
    #: As JSON, the options that a loader was `given`, and those that it `guessed`.
    _reading: str = ""
    #: For the user's own Neo4j data: JSON that says how to read it again.
    _origin: str = ""

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} points>"

    @cached_property
    def _finder(self) -> RowFinder:
        return RowFinder(self.ids, self.aliases)

    @cached_property
    def _id_array(self) -> Array:
        """For taking very many ids at once."""
        return np.fromiter(self.ids, object, len(self))

    def row(self, point: Id) -> int:
        """The row of the point with this id."""
        return self._finder.row(point)

    def rows(self, points: Iterable[Id]) -> Rows:
        """The rows of the points with these ids."""
        return np.fromiter(map(self._finder.row, points), np.int32)

    def _rows_of(self, points: Iterable[Id] | Id | None) -> Rows:
        """Like `rows`, but one id alone is not taken for a sequence of letters."""
        points = () if points is None else points
        return self.rows([points] if isinstance(points, str | int | np.integer) else points)

    def snap(
        self,
        *,
        lat: ArrayLike | None = None,
        lon: ArrayLike | None = None,
        at: ArrayLike | None = None,
        offsets: bool = False,
        connected: bool = False,
    ) -> Any:
        """The id of the nearest point or vertex to a place, or a list of ids for many places.

        Give `lat` and `lon`, or else `at` for coordinates in the metric's own plane or space. With
        `offsets`, it also returns how far off each one is, in km for degrees. With `connected`, it
        passes over one-way dead ends and tiny islands, as queries do.
        """
        if (at is None) == (lat is None) or (lat is None) != (lon is None):
            raise InputError("give lat and lon, or else at")
        degrees: list[Any] = [lon, lat]
        if np.shape(degrees[0]) != np.shape(degrees[1]):
            raise InputError("lat and lon must be of one length")
        given = as_floats(at, "at") if at is not None else as_floats(degrees, "lat and lon").T
        rows, off = self._nearest_rows(np.atleast_2d(given), at is None, connected)
        ids = [self.ids[row] for row in rows.tolist()]
        found = (ids, off) if given.ndim > 1 else (ids[0], float(off[0]))
        return found if offsets else found[0]

    def _nearest_rows(
        self,
        coordinates: Coordinates,
        degrees: bool,
        connected: bool = True,
        labels: Sequence[Id] | None = None,
    ) -> tuple[Rows, Weights]:
        """The points for rows of (longitude, latitude) or coordinates, and how far off they are."""
        return self._placer.place(coordinates, degrees, connected, labels)

    @cached_property
    def _placer(self) -> Placer:
        return Placer(self)

    def _locate(self, place: Place) -> int:
        """The row of an id, or of the point nearest to a tuple of coordinates."""
        kind = place.__class__
        if kind is not int and kind is not str and self._are_coordinates(place):
            return int(self._located([place])[0])
        return self._finder.row(place)  # type: ignore[arg-type]

    def _located(self, places: Iterable[Place]) -> Rows:
        """`locate` for each, as rows that a query may name. One id stands for a list of it."""
        is_many = isinstance(places, Iterable) and not isinstance(places, str)
        listed: list[Any] = [*places] if is_many else [places]
        given = np.array([self._are_coordinates(place) for place in listed], np.bool_)
        rows = np.empty(len(listed), np.int32)
        rows[~given] = self.rows(compress(listed, ~given))
        if given.any():
            at = as_floats([*compress(listed, given)], "coordinates")
            at = at[:, ::-1] if self.geographic else at
            rows[given] = self._nearest_rows(at, self.geographic)[0]
        return self._query_pairs(rows, rows)[0]

    def _are_coordinates(self, place: Place) -> bool:
        """NetworkX's nodes may be tuples, which become ids such as "(0, 1)"."""
        if isinstance(place, tuple):
            return not str(self.ids[0]).startswith("(")
        return isinstance(place, list) or (isinstance(place, np.ndarray) and place.ndim == 1)

    def distances(self, u: ArrayLike, v: ArrayLike) -> Weights:
        """The true distance from row u[i] to row v[i], for each i. These are rows, and not ids."""
        first, second = as_pairs(u, v, len(self))
        out = np.empty(len(first))
        if len(out):
            self._prepare()
            in_slices(len(out), lambda part: self._measure(first[part], second[part], out[part]))
        return out

    def _prepare(self) -> None:  # noqa: B027
        """Build what `_measure` reads, before threads share it."""

    @abstractmethod
    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        """Write the distances, the same to the last bit both ways unless it is directed."""

    @abstractmethod
    def _spanning_edges(self) -> Edges:
        """A minimum spanning forest of the required points."""

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        """A table with one row a source."""
        table = np.empty((len(sources), len(targets)))
        for i, source in enumerate(sources):
            table[i] = self.distances(source, targets)
        return table

    def _root_distances(self, root: Indices) -> Weights:
        """Each point's distance from root[point], where a component has one root."""
        return self.distances(root, np.arange(len(self)))

    @cached_property
    def _spanning_forest(self) -> Edges:
        return self._spanning_edges()

    @property
    def _hides_points(self) -> bool:
        """Whether a distance can stand for a walk through other points."""
        return False

    def _within(self, hops: int) -> Self:
        """The distances that bound a spanner of so many hops."""
        return self

    def _need_symmetry(self, what: str) -> None:
        if self.directed:
            raise InputError(
                f"{what} needs distances that are the same both ways, and this graph is directed: "
                "load it without --one-way keep"
            )

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Rows]:
        """For each pair, a shortest walk over the input's links round the dead, or no rows."""
        return list(np.column_stack([u, v]))

    def _walked_links(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        """The links of all those walks, perhaps with repeats."""
        return u, v

    def _link_weights(self, u: Rows, v: Rows) -> Weights:
        """The weight of the input's own link between each pair, or NaN."""
        return self.distances(u, v)

    def _components(self) -> Indices:
        """A number for each point, equal where points are connected."""
        return np.zeros(len(self), np.int32)

    def _strong_components(self) -> Indices:
        """The same, where each of two points can reach the other."""
        return self._components()

    def _link_ends(self) -> tuple[Rows, Rows]:
        """The ends of the input's own links, if it is made of some."""
        return np.empty(0, np.int32), np.empty(0, np.int32)

    @property
    def _passable(self) -> Mask:
        return np.ones(len(self), np.bool_) if self.zones is None else ~self.zones

    def _required_rows(self) -> Rows:
        return np.arange(len(self)) if self.required is None else np.flatnonzero(self.required)

    def _query_pairs(self, u: ArrayLike, v: ArrayLike) -> tuple[Rows, Rows]:
        """Rows that a navigator can be asked about."""
        pairs = as_pairs(u, v, len(self))
        for rows in pairs:
            if self.required is not None and not self.required[rows].all():
                steiner = self.ids[rows[~self.required[rows]][0]]
                raise InputError(f"{steiner!r} is a Steiner vertex, which queries cannot name")
        return pairs

    def __reduce__(self) -> tuple[Any, ...]:
        """Each release lacks the function that makes a metric which it would misread."""
        format = format_of(values_of(self, (*FACTS, *ARRAYS), "metric."))
        if format > 2:
            return blank_of_format, (type(self), format), self.__getstate__()
        make = copyreg.__newobj__ if format == 1 else blank  # type: ignore[attr-defined]
        return make, (type(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the stored values under their stored names, and no cache."""
        values = values_of(self, (*FACTS, *ARRAYS), "metric.")
        stored = {name.removeprefix("metric."): value for name, value in values.items()}
        return self._unlisted(vars(self)) | stored

    def __setstate__(self, state: dict[str, Any]) -> None:
        values = {**state, **{f"metric.{name}": value for name, value in state.items()}}
        vars(self).update(self._unlisted(state) | places_of(values, "metric."))

    @classmethod
    def _unlisted(cls, attributes: dict[str, Any]) -> dict[str, Any]:
        """Return the ids, and whatever a program has attached, but no stored value or cache."""
        stored = {
            each.name.removeprefix("metric.")
            for each in (*FACTS, *ARRAYS)
            if each.place.startswith("metric.")
        }

        def is_ours(name: str) -> bool:
            # Earlier releases pickled some caches under their names without the underscore.
            is_member = hasattr(cls, name) or hasattr(cls, f"_{name}")
            return name.startswith("_") or name in stored or is_member

        return {name: value for name, value in attributes.items() if not is_ours(name)}


def blank(kind: type[Metric]) -> Metric:
    """A metric that is yet to be given its stored values."""
    return kind.__new__(kind)


def blank_of_format(kind: type[Metric], format: int) -> Metric:
    refuse_newer(format, "the pickle")
    return blank(kind)
