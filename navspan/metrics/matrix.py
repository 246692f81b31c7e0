"""Distance matrices, such as measured latencies."""

import copy
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NavspanWarning
from navspan.geometry.space import Space
from navspan.graphs.closure import one_link_more, shortest_walks
from navspan.metrics.entries import labelled, read_zeros, rounding_error
from navspan.metrics.ids import checked_ids, usable_aliases
from navspan.metrics.impossible import impossible_notes
from navspan.metrics.linked import LinkedMetric
from navspan.metrics.repairs import Doubt, percent
from navspan.metrics.weak import Demand, WeakPair, weak_pairs
from navspan.support.arrays import (
    DistanceTable,
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    frozen,
)
from navspan.support.limits import check_table

_BLAMED_PAIRS = 2000
_NOISE = 1e-4  # a repair by a smaller share of the entry is never told
_COARSE = 0.02  # a repair by a larger share is always told


class Matrix(LinkedMetric):
    """A square table of distances. One that is not quite a metric is repaired, with one warning.

    Args:
        distances: the table. NaN, infinity and masked cells are missing links, and so is one half
            that is all zeros. The diagonal becomes 0.
        ids: a distinct id for each row. The default is the row numbers, or a data frame's labels,
            and then the row numbers are aliases.
        asymmetric: what two entries that differ give: their "mean", "min" or "max", or an "error".
        triangle: where the triangle inequality fails, "repair" takes the shortest walk over the
            links for the distance, and "error" refuses the table. With "keep", every link weighs
            its entry, and a missing entry's distance is its best way over two links. Without
            one, it is the best way within the hops of the spanner. In a spanner's own `metric`, a
            pair that is weak for its faults has the length of its last separate way.
        missing: a value that means no link, such as 0 or -1; or "none" to take zeros as they are.
        max_points: raises the limit of 10,000 points.

    Raises:
        InputError: if the table is not square or has a negative entry.
        LimitError: if it has too many points.

    Cost: O(n³) time for the repair and O(n²) memory. A distance is one look-up.

    >>> Matrix([[0, 2], [2, 0]], ids="ab").distances([0], [1])
    array([2.])
    """

    kind = "matrix"
    #: In a spanner's own metric: its weak pairs, of which a store keeps only the number.
    _weak: Sequence[WeakPair] = ()
    _weak_count = 0

    def __init__(
        self,
        distances: ArrayLike,
        ids: Iterable[Any] | None = None,
        *,
        asymmetric: str = "mean",
        triangle: str = "repair",
        missing: float | str | None = None,
        max_points: int | None = None,
        _repairs: list[str] | None = None,  # a loader collects them for its own one warning
    ) -> None:
        if asymmetric not in ("mean", "min", "max", "error"):
            raise InputError(f"asymmetric must be mean, min, max or error, not {asymmetric!r}")
        if triangle not in ("repair", "keep", "error"):
            raise InputError(f"triangle must be repair, keep or error, not {triangle!r}")
        numbered = ids is None
        table, ids = labelled(distances, ids)
        if table.size and (table.ndim != 2 or table.shape[0] != table.shape[1]):
            raise InputError(f"a distance matrix must be square, not of shape {table.shape}")
        self.ids = checked_ids(ids, len(table) if table.size else 0)
        self.aliases = usable_aliases(self.ids, range(len(self)) if numbered else None)
        check_table(len(table), max_points, "a matrix", "give points or a graph instead")
        repairs = [] if _repairs is None else _repairs
        read_zeros(table, missing, repairs)
        if (table < 0).any():
            value = table[table < 0][0]
            self._refuse(table < 0, f"is negative: if it means no link, give --missing {value:g}")
        self._refuse(np.isfinite(table) & (table > 1e290), "is over 1e290")
        self._links = frozen(self._symmetric(table, asymmetric, repairs))
        self.measured = triangle == "keep"
        self._table = frozen(
            self._completed(repairs) if self.measured else self._closed(triangle, repairs)
        )
        repairs += impossible_notes(self._links, self.ids)
        if repairs and _repairs is None:
            warnings.warn(f"not a metric: {'; '.join(repairs)}", NavspanWarning, stacklevel=2)

    def _refuse(self, bad: Mask, fault: str) -> None:
        """Raise InputError for the first entry that `bad` marks, if there is one."""
        if bad.any():
            a, b = divmod(int(bad.argmax()), len(self))
            raise InputError(f"the distance from {self.ids[a]!r} to {self.ids[b]!r} {fault}")

    def _symmetric(self, table: DistanceTable, rule: str, repairs: list[str]) -> DistanceTable:
        """Return the links: one weight for each pair by the `rule`, and infinity if it has none."""
        table[np.isinf(table)] = np.nan
        if count := np.count_nonzero(table.diagonal() > 0):
            # A table of similarities has its greatest value, 1 or 100%, on the diagonal.
            greatest = (
                len(self) > 1
                and (table.diagonal() == np.nanmax(table)).all()
                and table[0, 0] in (1, 100)
            )
            doubt = ", and are the greatest: similarities are no distances" if greatest else ""
            repairs.append(f"{count:,} diagonal entries were set to 0{doubt}")
        np.fill_diagonal(table, 0)
        low, high = np.fmin(table, table.T), np.fmax(table, table.T)
        differing = low * (1 + 1e-12) < high
        if rule == "error":
            self._refuse(differing, "differs from the way back; see --asymmetric")
        if count := np.count_nonzero(differing) // 2:
            note = f"{count:,} asymmetric pairs took their {rule} (--asymmetric)"
            repairs.append(Doubt(note, asymmetric=rule))
        if rule == "min":
            links = low
        elif rule == "max":
            links = high
        else:
            links = (low + high) / 2
        links[np.isnan(links)] = np.inf
        return links

    def _completed(self, repairs: list[str]) -> DistanceTable:
        """Return the distances of measured links, where a missing entry is its best way over two.

        A pair that no two links join gets its shortest walk, until `_within` knows the hops.
        """
        missing = np.isinf(self._links)
        if not missing.any():
            return self._links
        table = np.where(missing, one_link_more(self._links, self._links), self._links)
        component = super()._components()
        self._far = np.isinf(table) & (component[:, None] == component)
        repairs.append(f"{np.count_nonzero(missing) // 2:,} empty pairs are missing links")
        return np.where(self._far, shortest_walks(self._links), table) if self._far.any() else table

    @cached_property
    def _far(self) -> Mask:
        """The connected pairs that no two links join."""
        return np.isinf(one_link_more(self._links, self._links)) & np.isfinite(self._table)

    def _within(self, hops: int) -> Self:
        """Return a copy in which each far pair has its best way over at most `hops` links."""
        if self._weak_count:  # its distances were fitted to the faults of some spanner
            based = copy.copy(self)
            based._weak, based._weak_count = (), 0
            based._table = frozen(self._completed([]))
            return based._within(hops)
        if not (self.measured and np.isinf(self._links).any() and self._far.any()):
            return self
        ways = self._links
        for _ in range(hops - 1):
            before = ways
            ways = one_link_more(before, self._links)
            if np.array_equal(ways, before):
                break
        self._refuse(
            self._far & np.isinf(ways),
            f"is missing, and no {'two' if hops == 2 else hops} links join them: measure it, "
            "raise --hops, or leave out --triangle keep",
        )
        limited = copy.copy(self)
        limited._table = frozen(np.where(self._far, np.minimum(ways, ways.T), self._table))
        return limited

    def _held_to(self, demand: Demand) -> Self:
        """Return a copy in which each weak pair has its last separate way for its distance.

        So every pair's bound is still the stretch times its distance. It starts from the result
        of `_within`, or from that of an earlier call.
        """
        based = self._within(demand.hops) if self._weak_count else self
        weak = list(weak_pairs(self._links, based._table, demand)) if self.measured else []
        if not weak:
            return based
        table = based._table.copy()
        for u, v, _, ways in weak:
            if not ways:
                raise InputError(
                    f"{self.ids[u]!r} and {self.ids[v]!r} have no measured link, and no way by the "
                    f"relays within {demand.hops} hops: measure it, raise --hops or allow more "
                    "relays"
                )
            table[u, v] = table[v, u] = ways[-1].length
        held = copy.copy(based)
        held._table, held._weak, held._weak_count = frozen(table), weak, len(weak)
        return held

    def _closed(self, rule: str, repairs: list[str]) -> DistanceTable:
        """Return the shortest walks over the links, and note or refuse each entry they beat."""
        table = shortest_walks(self._links)
        shorter = table * (1 + 1e-12) < self._links  # beyond rounding
        missing = np.isinf(self._links)
        broken = shorter & ~missing
        if rule == "error":
            self._refuse(broken, "breaks the triangle inequality; see --triangle")
        if broken.any() and not self._is_rounding(table, broken):
            note = (
                f"{np.count_nonzero(broken) // 2:,} pairs that break the triangle inequality took "
                f"their shortest path, {self._damage(table, broken)} "
                "(--triangle keep gives every link its measured weight)"
            )
            repairs.append(Doubt(note, triangle=rule))
        if count := np.count_nonzero(missing) // 2:
            repairs.append(f"{count:,} empty pairs are missing links")
        return np.where(shorter, table, self._links) if shorter.any() else self._links

    def _is_rounding(self, table: DistanceTable, broken: Mask) -> bool:
        """Whether the repair moves no entry by more than the rounding of a triangle's sides can."""
        entry = self._links[broken]
        three_sides = 3.01 * rounding_error(self._links)  # with a margin for floating point
        slack = np.clip(three_sides, _NOISE * entry, _COARSE * entry)
        return bool((entry - table[broken] <= slack).all())

    def _damage(self, table: DistanceTable, broken: Mask) -> str:
        """Say how far the repair moved these entries, and which points give the most shortcuts."""
        kept = table[broken] / self._links[broken]
        pairs = np.flatnonzero(broken)
        a, b = np.divmod(np.random.default_rng(0).permutation(pairs)[:_BLAMED_PAIRS], len(self))
        blame = np.bincount((self._links[a] + self._links[b]).argmin(axis=1)) / len(a)
        worst = [row for row in np.argsort(-blame, kind="stable")[:3] if blame[row]]
        points = ", ".join(f"{self.ids[row]!r} ({blame[row]:.0%})" for row in worst)
        moved = f"a median of {percent(1 - np.median(kept))} and up to {percent(1 - kept.min())}"
        return f"which is shorter by {moved}, most often by way of {points}"

    @property
    def _space(self) -> Space:
        return Space(self._table)

    def edges(self) -> Edges:
        u, v = np.nonzero(np.triu(np.isfinite(self._links), 1))
        return u.astype(np.int32), v.astype(np.int32), self._links[u, v]

    def _measure(self, u: Rows, v: Rows, out: Weights) -> None:
        out[:] = self._table[u, v]

    def _distances_from(self, sources: Rows, targets: Rows) -> DistanceTable:
        return self._table[np.ix_(sources, targets)]

    def _components(self) -> Indices:
        return np.isfinite(self._table).argmax(axis=1)  # the first point that each can reach

    @cached_property
    def _hides_points(self) -> bool:
        return not self.measured and not np.array_equal(self._links, self._table)

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Rows]:
        walks = list(np.column_stack([u, v]))
        indirect = np.flatnonzero(self._links[u, v] > self._table[u, v])
        if len(indirect):
            searched = super()._walks(u[indirect], v[indirect], dead)
            for pair, walk in zip(indirect, searched, strict=True):
                walks[pair] = walk
        return walks

    def _walked_links(self, u: Rows, v: Rows) -> tuple[Rows, Rows]:
        direct = self._links[u, v] <= self._table[u, v]
        if direct.all():
            return u, v
        a, b = super()._walked_links(u[~direct], v[~direct])
        return np.append(u[direct], a), np.append(v[direct], b)

    def _link_weights(self, u: Rows, v: Rows) -> Weights:
        return np.where(self._links[u, v] < np.inf, self._links[u, v], np.nan)
