"""Which point a place stands for, and what the user must hear where that may not be meant."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from navspan.errors import InputError, NavspanWarning
from navspan.geometry.crs import is_in_degrees
from navspan.geometry.distances import check_degrees
from navspan.geometry.snapping import Snapper
from navspan.metrics.streets import NONE, Spots, StreetFinder, StreetMap, at_junctions
from navspan.support.arrays import Coordinates, Mask, Rows, Weights, frozen
from navspan.support.extras import need

if TYPE_CHECKING:
    from navspan.metrics.base import Metric
    from navspan.metrics.graph import Graph

ON_LINKS = 'snap="link" (--snap link)'
_TINY = 1000  # vertices of an island, which also has at most half those of the main network
_MARGINS = 50  # a place is still inside within a network's extent divided by this
_CENTIMETRE = 0.01  # by which a conversion to another datum and back may move a place
_DEGREE = 111_000  # metres, roughly
_PROJECTED = 10_000  # no map in degrees lies so far from its origin


class Placer:
    """Finds the point that each place stands for, and warns where that may not be meant.

    The *main network* is the largest set of vertices that can all reach each other.
    """

    def __init__(self, metric: "Metric") -> None:
        rows = metric._required_rows()
        known = metric.coordinates
        if known is not None:
            rows = rows[np.isfinite(known[rows]).all(axis=1)]
        if known is None or not len(rows):
            raise InputError("these points have no coordinates to snap to: see --nodes")
        self._metric = metric
        self._rows = rows
        self._at = known
        self._all = Snapper(known, rows, metric.geographic)

    def place(
        self, places: Coordinates, degrees: bool, connected: bool, labels: Sequence[Any] | None
    ) -> tuple[Rows, Weights]:
        """Return the row for each place, and how far off it is. Warnings use the `labels`.

        With `connected`, a place next to a dead end or a tiny island goes to the main network.
        """
        self._check(places, degrees)
        rows, offsets = self._all.nearest(places)
        if offsets.any():  # a point's own coordinates are a name of it
            notes = self._outside(places, offsets, labels)
            if connected and self._main is not None:
                stuck = self._stranded[rows] & (offsets > 0)
                notes += self._move(places, stuck, self._main, rows, offsets, labels)
            _warn(notes)
        return frozen(rows, np.int32), offsets

    def unrounded(self, places: Coordinates) -> Coordinates:
        """Give a converted place that is within rounding of a point that point's coordinates."""
        self._check(places, self._metric.geographic)
        rows, offsets = self._all.nearest(places)
        rounding = _CENTIMETRE
        if self._metric.geographic:
            rounding /= 1000  # offsets are in km
        elif is_in_degrees(self._metric.crs):
            rounding /= _DEGREE
        return np.where((offsets < rounding)[:, None], self._at[rows], places)

    def _check(self, places: Coordinates, degrees: bool) -> None:
        """Refuse places whose coordinates are not of the metric's kind."""
        geographic = self._metric.geographic
        width = self._at.shape[1]
        if degrees != geographic:
            own = "degrees, so give lat and lon" if geographic else "not known to be degrees"
            raise InputError(f"the coordinates of these points are {own}")
        if places.shape[1:] != (width,) or not np.isfinite(places).all():
            raise InputError(f"each place needs {width} finite coordinates")
        if degrees:
            check_degrees(*places.T)
        elif places.any() and np.abs(places).max() <= 180 and self._is_projected:
            raise InputError(
                "these look like degrees, but the network is projected: give its own x and y, "
                f"such as {self._at[self._rows[0]].round().tolist()}, or load it unprojected"
            )

    @cached_property
    def _is_projected(self) -> bool:
        nearest = np.abs(self._at[self._rows]).max(axis=1).min()
        return self._metric.kind == "graph" and bool(nearest > _PROJECTED)

    @cached_property
    def _near(self) -> float:
        """Twice the span of a long link. No place among the links is farther from a vertex."""
        u, v = self._metric._link_ends()
        spans = self._all.apart(self._at[u], self._at[v])
        spans = spans[np.isfinite(spans)]
        return 2 * float(np.quantile(spans, 0.99, method="higher")) if len(spans) else 0

    @cached_property
    def _far(self) -> float:
        """The distance from every point beyond which a place is outside the network.

        Points without links may lie far apart, so for them it is their whole extent.
        """
        extent = self._all.extent or np.inf
        return max(self._near, extent / _MARGINS) if self._near else extent

    def _outside(
        self, places: Coordinates, offsets: Weights, labels: Sequence[Any] | None
    ) -> list[str]:
        """Return a note on the places that lie outside the network, if there are any."""
        far = offsets > self._far
        if not far.any():
            return []
        note = f"{self._named(far, places, labels)} outside the network, "
        unit = " km" if self._metric.geographic else ""
        note += f"up to {offsets.max():.3g}{unit} from it"
        swapped = places[far, ::-1]
        fits = not self._metric.geographic or (np.abs(swapped[:, 1]) <= 90).all()
        if fits and np.median(self._all.nearest(swapped)[1]) <= self._far:
            order = "latitude" if self._metric.geographic else "x"
            return [f"{note}: the coordinates may be swapped, since {order} comes first"]
        return [f"{note}, which no length includes"]

    @cached_property
    def _stranded(self) -> Mask:
        """The vertices on dead ends and tiny islands."""
        part = self._metric._strong_components()
        size = np.bincount(part)[part]
        return (size < _TINY) & (2 * size <= size.max())

    @cached_property
    def _main(self) -> Snapper | None:
        """A snapper to the vertices that are not stranded, if there are both kinds."""
        rows = self._rows[~self._stranded[self._rows]]
        if not self._stranded.any() or not len(rows):
            return None
        return Snapper(self._at, rows, self._metric.geographic)

    def _move(
        self,
        places: Coordinates,
        stuck: Mask,
        main: Snapper | StreetFinder,
        found: Rows | Spots,
        offsets: Weights,
        labels: Sequence[Any] | None,
    ) -> list[str]:
        """Move the stuck places to the main network where that is near, and return notes.

        It changes `found` and `offsets` in place.
        """
        other, distance = main.nearest(places[stuck])
        near = distance <= offsets[stuck] + self._near
        moved = stuck.copy()
        moved[stuck] = near
        found[moved], offsets[moved] = other[near], distance[near]
        where = "nearest to a one-way dead end or a tiny island"
        outcomes = (moved, "and went to the main network"), (stuck & ~moved, "far from the rest")
        return [
            f"{self._named(chosen, places, labels)} {where}, {outcome}"
            for chosen, outcome in outcomes
            if chosen.any()
        ]

    def _named(self, chosen: Mask, places: Coordinates, labels: Sequence[Any] | None) -> str:
        """Return the start of a sentence on the chosen places, which names the first of them."""
        first = int(chosen.argmax())
        more = np.count_nonzero(chosen) - 1
        if labels is not None:
            name = repr(labels[first])
        elif self._metric.geographic:
            lon, lat = places[first].tolist()
            name = str((lat, lon))
        else:
            name = str(tuple(places[first].tolist()))
        return f"the place {name} and {more:,} more are" if more else f"the place {name} is"


class LinkPlacer(Placer):
    """Finds the spot on a graph's links that each place stands for, by the same rules."""

    def __init__(self, graph: "Graph") -> None:
        super().__init__(graph)
        if self._at.shape[1] != 2:
            raise InputError(f"{ON_LINKS} needs a map, with two coordinates for each vertex")
        need("shapely", ON_LINKS)
        if graph.geographic:
            need("pyproj", ON_LINKS)
        self.streets = StreetMap(graph)
        self._links = self.streets.finder(np.arange(len(self.streets.ends)))
        if not self._links:
            raise InputError(f"{ON_LINKS} needs a link whose two ends have different coordinates")

    def spots(
        self, places: Coordinates, connected: bool, labels: Sequence[Any] | None
    ) -> tuple[Spots, Weights]:
        """Return the spot for each place, and how far off it is, as `place` does for rows."""
        self._check(places, self._metric.geographic)
        rows, offsets = self._all.nearest(places)
        spots = at_junctions(rows)
        free = offsets > 0  # a junction's own coordinates name it, even under a bridge
        spots[free], offsets[free] = self._links.nearest(places[free])
        notes = self._outside(places, offsets, labels)
        stuck = free & np.where(
            spots["street"] == NONE,
            self._stranded[spots["row"]],
            self._stranded_streets[spots["street"]],
        )
        if connected and stuck.any() and self._main_links:
            notes += self._move(places, stuck, self._main_links, spots, offsets, labels)
        _warn(notes)
        return spots, offsets

    @cached_property
    def _stranded_streets(self) -> Mask:
        u, v = self.streets.ends.T
        return self._stranded[u] | self._stranded[v]

    @cached_property
    def _main_links(self) -> StreetFinder:
        return self.streets.finder(np.flatnonzero(~self._stranded_streets))


def _warn(notes: list[str]) -> None:
    if notes:
        warnings.warn("; ".join(notes), NavspanWarning, stacklevel=6)
