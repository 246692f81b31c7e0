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
from navspan.metrics import positions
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

    This is the base of `Points`, `GeoPoints`, `Graph`, `Matrix`, `Tree` and `Items`, which is the
    one for a distance of your own. A point's *id* is text or an integer, and its *row* is its place
    in `ids`.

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
    #: The reference system of the coordinates, such as "EPSG:25831", or None if it is unknown.
    #: Degrees without one are taken for WGS 84.
    crs: str | None = None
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
    #: For such data: when it was read, as ISO 8601 text in UTC.
    _read_at: str | None = None
    #: By how much two measurements of one distance may differ, through rounding.
    _noise: float = 0.0
    _grain = 8192  # pairs, which are worth a thread

    def __new__(cls, *arguments: Any, **options: Any) -> Self:
        ours = (base for base in cls.__mro__ if base.__module__.startswith("navspan."))
        if not any("kind" in vars(base) for base in ours):
            raise InputError(
                f"{cls.__name__} is no kind of metric that navspan knows: for a distance of your "
                "own, use navspan.Items(items, distance) in place of a subclass of Metric"
            )
        return super().__new__(cls)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} points>"

    @cached_property
    def _finder(self) -> RowFinder:
        return RowFinder(self.ids, self.aliases)

    @cached_property
    def _id_array(self) -> Array:
        """The ids as an array, from which very many can be taken at once."""
        return np.fromiter(self.ids, object, len(self))

    def row(self, point: Id) -> int:
        """Return the row of a point.

        Args:
            point: its id or alias.

        Returns:
            Its place in `ids`.

        Raises:
            UnknownName: if no point has that id.

        >>> Points([0, 5], ids="ab").row("b")
        1
        """
        return self._finder.row(point)

    def rows(self, points: Iterable[Id]) -> Rows:
        """Return the rows of several points.

        Args:
            points: their ids or aliases.

        Returns:
            An array of their places in `ids`.

        Raises:
            UnknownName: for an id that no point has.

        >>> Points([0, 5], ids="ab").rows(["b", "a"]).tolist()
        [1, 0]
        """
        return np.fromiter(map(self._finder.row, points), np.int32)

    def _rows_of(self, points: Iterable[Id] | Id | None) -> Rows:
        """Return the rows of None, one id or several. One id is not taken for its letters."""
        if points is None:
            return self.rows([])
        if isinstance(points, str | int | np.integer):
            return self.rows([points])
        return self.rows(points)

    def snap(
        self,
        *,
        lat: ArrayLike | None = None,
        lon: ArrayLike | None = None,
        at: Any = None,
        offsets: bool = False,
        connected: bool = False,
    ) -> Any:
        """Find the point or vertex that is nearest to a place, or to each of many places.

        Args:
            lat, lon: the degrees of the places, if the metric is geographic or has a `crs`.
            at: or else their coordinates, in the metric's own plane or space. Any metric also takes
                Shapely points and polygons, and a GeoSeries or GeoDataFrame of them.
            offsets: whether to return how far off each point is, in km for degrees.
            connected: whether to pass over one-way dead ends and tiny islands, as queries do.

        Returns:
            An id for one place, and a list of ids for many. With `offsets`, a pair of that and the
            distance or distances.

        Raises:
            InputError: if the metric has no coordinates, or has another kind.

        >>> Points([[0, 0], [6, 8]], ids="ab").snap(at=[6, 7], offsets=True)
        ('b', 1.0)
        """
        if (at is None) == (lat is None) or (lat is None) != (lon is None):
            raise InputError("give lat and lon, or else at")
        degrees: list[Any] = [lon, lat]
        if np.shape(degrees[0]) != np.shape(degrees[1]):
            raise InputError("lat and lon must be of one length")
        if at is None:
            given, in_degrees = as_floats(degrees, "lat and lon").T, True
        else:
            given, in_degrees = positions.of_value(self, at)
        rows, off = self._nearest_rows(np.atleast_2d(given), in_degrees, connected)
        ids = [self.ids[row] for row in rows.tolist()]
        if given.ndim > 1:
            return (ids, off) if offsets else ids
        return (ids[0], float(off[0])) if offsets else ids[0]

    def _nearest_rows(
        self,
        coordinates: Coordinates,
        degrees: bool,
        connected: bool = True,
        labels: Sequence[Id] | None = None,
    ) -> tuple[Rows, Weights]:
        """Return each place's nearest row, and how far off it is. Degrees have longitude first."""
        if degrees and not self.geographic and self.crs is not None:
            coordinates, degrees = positions.of_coordinates(self, coordinates, None, True), False
        return self._placer.place(coordinates, degrees, connected, labels)

    @cached_property
    def _placer(self) -> Placer:
        return Placer(self)

    def _locate(self, place: Place) -> int:
        """Return the row of an id, or of the point nearest to coordinates or a geometry."""
        kind = place.__class__  # every single query comes here, and this is the quickest test
        if kind is not int and kind is not str and self._are_coordinates(place):
            return int(self._located([place])[0])
        return self._finder.row(place)  # type: ignore[arg-type]

    def _located(self, places: Iterable[Place]) -> Rows:
        """Return the rows of several places, or of a single id. A Steiner vertex is refused."""
        return self._snapped(*self._positions(places))

    def _positions(self, places: Iterable[Place]) -> tuple[Rows, Coordinates]:
        """Return each place's row if it is an id, or else -1; and its coordinates, or else NaN."""
        is_many = isinstance(places, Iterable) and not isinstance(places, str)
        listed: list[Any] = [*places] if is_many else [places]
        given = np.array([self._are_coordinates(place) for place in listed], np.bool_)
        found = positions.of_listed(self, listed, given) if given.any() else np.empty((0, 2))
        at = np.full((len(listed), *found.shape[1:]), np.nan)
        at[given] = found
        rows = np.full(len(listed), -1, np.int32)
        rows[~given] = self.rows(compress(listed, ~given))
        return rows, at

    def _snapped(self, rows: Rows, at: Coordinates) -> Rows:
        """Fill in the rows that `_positions` leaves open, with the nearest points."""
        given = rows < 0
        if given.any():
            rows[given] = self._nearest_rows(at[given], self.geographic)[0]
        return self._query_pairs(rows, rows)[0]

    def _are_coordinates(self, place: Place) -> bool:
        """Whether a place is given by coordinates or a geometry, and not by an id.

        A tuple is an id if the ids look like "(0, 1)", as those of NetworkX's grids do.
        """
        if isinstance(place, str | int):
            return False
        if isinstance(place, tuple):
            return not str(self.ids[0]).startswith("(")
        if isinstance(place, np.ndarray):
            return place.ndim == 1
        return isinstance(place, list) or positions.is_shape(place)

    def distances(self, u: ArrayLike, v: ArrayLike) -> Weights:
        """Return the true distances between pairs of rows.

        Args:
            u, v: the rows, and not the ids, at the two ends of each pair. If one is a single row,
                it is paired with each row of the other.

        Returns:
            The distance from u[i] to v[i] for each i, which is infinite if there is no way.

        >>> Points([0, 5, 7]).distances(0, [1, 2])
        array([5., 7.])
        """
        first, second = as_pairs(u, v, len(self))
        out = np.empty(len(first))
        if len(out):
            self._prepare()
            in_slices(len(out), lambda i: self._measure(first[i], second[i], out[i]), self._grain)
        return out

    def _prepare(self) -> None:  # noqa: B027
        """Build what `_measure` reads, before threads share it."""

    @abstractmethod
    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        """Write the distances, the same to the last bit both ways unless it is directed."""

    @abstractmethod
    def _spanning_edges(self) -> Edges:
        """Return a minimum spanning forest of the required points."""

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        """Return the distances from every source to every target, with a row for each source."""
        table = np.empty((len(sources), len(targets)))
        for i, source in enumerate(sources):
            table[i] = self.distances(source, targets)
        return table

    def _root_distances(self, root: Indices) -> Weights:
        """Return each point's distance from root[point]. A component has one root."""
        return self.distances(root, np.arange(len(self)))

    @cached_property
    def _spanning_forest(self) -> Edges:
        return self._spanning_edges()

    @property
    def _hides_points(self) -> bool:
        """Whether a distance can stand for a walk through other points."""
        return False

    def _within(self, hops: int) -> Self:
        """Return the metric whose distances a spanner of so many hops is held to."""
        return self

    def _need_symmetry(self, what: str) -> None:
        """Raise InputError if the metric is directed. `what` names the work that needs symmetry."""
        if self.directed:
            raise InputError(
                f"{what} needs distances that are the same both ways, and this graph is directed: "
                "load it without --one-way keep"
            )

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Rows]:
        """Return each pair's shortest walk over the links round the dead, or no rows if none is."""
        return list(np.column_stack([u, v]))

    def _walked_links(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        """Return the ends of the links on these pairs' shortest walks, perhaps with repeats."""
        return u, v

    def _link_weights(self, u: Rows, v: Rows) -> Weights:
        """Return the weight of the input's own link between each pair, or NaN if it has none."""
        return self.distances(u, v)

    def _components(self) -> Indices:
        """Label each point with its connected component."""
        return np.zeros(len(self), np.int32)

    def _strong_components(self) -> Indices:
        """Label each point with its strong component, in which all can reach each other."""
        return self._components()

    def _link_ends(self) -> tuple[Rows, Rows]:
        """Return the ends of the input's own links. Points and places have none."""
        return np.empty(0, np.int32), np.empty(0, np.int32)

    @property
    def _passable(self) -> Mask:
        """A mask of the points that a walk may pass through."""
        return np.ones(len(self), np.bool_) if self.zones is None else ~self.zones

    def _required_rows(self) -> Rows:
        return np.arange(len(self)) if self.required is None else np.flatnonzero(self.required)

    def _query_pairs(self, u: ArrayLike, v: ArrayLike) -> tuple[Rows, Rows]:
        """Return the ends of queries as two arrays of checked rows. A Steiner vertex is refused."""
        pairs = as_pairs(u, v, len(self))
        for rows in pairs:
            if self.required is not None and not self.required[rows].all():
                steiner = self.ids[rows[~self.required[rows]][0]]
                raise InputError(f"{steiner!r} is a Steiner vertex, which queries cannot name")
        return pairs

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by way of a function that no release has which would misread this metric."""
        format = format_of(values_of(self, (*FACTS, *ARRAYS), "metric."))
        if format > 2:
            return blank_of_format, (type(self), format), self.__getstate__()
        if format == 2:
            return blank, (type(self),), self.__getstate__()
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        """Return the stored values under their stored names, and no cache."""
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
    """Return a metric that is yet to be given its stored values."""
    return kind.__new__(kind)


def blank_of_format(kind: type[Metric], format: int) -> Metric:
    """Return a blank metric for a pickle, unless its format is newer than this release."""
    refuse_newer(format, "the pickle")
    return blank(kind)
