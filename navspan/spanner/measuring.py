"""The stretch of a cover that promises none, measured on the paths of all pairs."""

import math
from typing import NamedTuple

import numpy as np

from navspan.errors import InputError
from navspan.index import Index
from navspan.spanner.judge import ROUNDING
from navspan.support.arrays import Rows, frozen
from navspan.support.progress import in_steps

_PAIRS_AT_ONCE = 500_000


class _Detour(NamedTuple):
    """The path of a pair, against its distance."""

    stretch: float
    u: int
    v: int
    length: float
    distance: float


def measured_stretch(index: Index, asked: float) -> float:
    """Return the stretch to promise: the one `asked` for, or the worst found if that is infinite.

    Raise InputError, naming the worst pair, if the index cannot keep that promise.
    """
    worst = _worst_detour(index)
    ids = index.metric.ids
    pair = f"{ids[worst.u]!r} and {ids[worst.v]!r}"
    if worst.length == math.inf:
        raise InputError(f"no tree of the cover joins {pair}: add one in which both are required")
    found = f"{pair} are {worst.distance:.10g} apart, and their path has length {worst.length:.10g}"
    if worst.stretch == math.inf:
        raise InputError(f"the cover has no finite stretch: {found}")
    if worst.stretch > asked * ROUNDING:
        raise InputError(
            f"the cover has stretch {worst.stretch:.10g}, not {asked:.10g}: {found}; "
            "add trees, or leave out the stretch to take the measured one"
        )
    if asked < math.inf:
        return asked
    return worst.stretch if worst.stretch > ROUNDING else 1.0


def _worst_detour(index: Index) -> _Detour:
    """Return the first pair of the greatest stretch, which is infinite if it has no path."""
    rows = index.metric._required_rows().astype(np.int32)
    worst = [_Detour(1.0, 0, 0, 0.0, 0.0)]  # and then that of each block of sources

    def measure(first: int, stop: int) -> None:
        worst.append(_worst_from(index, rows[first:stop], rows[first:]))

    sources_at_once = 1 + _PAIRS_AT_ONCE // len(rows)
    in_steps("measuring the stretch", len(rows) - 1, "points", measure, sources_at_once)
    return max(worst, key=lambda detour: detour.stretch)


def _worst_from(index: Index, sources: Rows, targets: Rows) -> _Detour:
    """Return the worst pair of a source and a later target. The way back is the same path."""
    table = index.metric._distances_from(sources, targets)
    i, j = np.nonzero(sources[:, None] < targets)
    u, v, distance = frozen(sources[i]), frozen(targets[j]), table[i, j]
    length = index.distances(u, v)
    stretch = np.ones(len(u))
    with np.errstate(divide="ignore", over="ignore"):  # either makes the stretch infinite
        np.divide(length, distance, out=stretch, where=length > distance)
    at = stretch.argmax()
    return _Detour(float(stretch[at]), int(u[at]), int(v[at]), length[at], distance[at])
