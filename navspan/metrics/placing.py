"""Which point a place stands for, and what the user must hear where that may not be meant."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from navspan.errors import InputError, NavspanWarning
from navspan.geometry.distances import check_degrees
from navspan.geometry.snapping import Snapper
from navspan.support.arrays import Coordinates, Mask, Rows, Weights, frozen

if TYPE_CHECKING:
    from navspan.metrics.base import Metric

_TINY = 1000  # vertices of an island, which also has at most half those of the main network
_MARGINS = 50  # a place is still inside within a network's extent divided by this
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
            if connected:
                notes += self._move_stranded(places, rows, offsets, labels)
            if notes:
                warnings.warn("; ".join(notes), NavspanWarning, stacklevel=5)
        return frozen(rows, np.int32), offsets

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
    def _stranded(self) -> tuple[Mask, Snapper] | None:
        """The vertices on dead ends and tiny islands, and a snapper to all the others."""
        part = self._metric._strong_components()
        size = np.bincount(part)[part]
        stranded = (size < _TINY) & (2 * size <= size.max())
        rows = self._rows[~stranded[self._rows]]
        if not stranded.any() or not len(rows):
            return None
        return stranded, Snapper(self._at, rows, self._metric.geographic)

    def _move_stranded(
        self, places: Coordinates, rows: Rows, offsets: Weights, labels: Sequence[Any] | None
    ) -> list[str]:
        """Move places off stranded vertices where the main network is near, and return notes.

        It changes `rows` and `offsets` in place.
        """
        if self._stranded is None:
            return []
        stranded, main = self._stranded
        stuck = stranded[rows] & (offsets > 0)
        other, distance = main.nearest(places[stuck])
        near = distance <= offsets[stuck] + self._near
        moved = stuck.copy()
        moved[stuck] = near
        rows[moved], offsets[moved] = other[near], distance[near]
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
