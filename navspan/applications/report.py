"""What it would take to run a spanner as a network."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navspan.errors import expect
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.spanner.builder import whole_number
from navspan.spanner.weak import weak_records
from navspan.support.arrays import Counts, Floats, Rows
from navspan.support.progress import progress

_PAIRS = 10_000_000
_PAIRS_AT_ONCE = 500_000
_BUSIEST = 5
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Report:
    """The figures that `report` gives.

    Args:
        points, edges: how many it has.
        mean_degree, max_degree: the links at a point.
        total_length, lightness: the sum of the links' weights, and that over the MST's.
        pairs, exhaustive: how many connected pairs were followed, and whether that was all.
        mean_stretch, worst_stretch, mean_hops: over those pairs.
        exact_share: the share of those pairs whose path is no longer than their distance.
        busiest_relays: the `id`, the `share` of those pairs that pass it, and the `degree` of each.
        degrees, loads: for each row, its links and that share.
        weak_pairs: as in a `CheckReport`. Their stretch is measured against their last way.

    >>> report(build(Points([0, 1, 2]), hops=2)).worst_stretch
    1.0
    """

    points: int
    edges: int
    mean_degree: float
    max_degree: int
    total_length: float
    lightness: float
    pairs: int
    exhaustive: bool
    mean_stretch: float
    worst_stretch: float
    mean_hops: float
    busiest_relays: list[dict[str, Id | float]]
    degrees: Counts = field(repr=False, compare=False)
    loads: Floats = field(repr=False, compare=False)
    exact_share: float = 1.0
    weak_pairs: list[dict[str, Any]] = field(default_factory=list)

    def info(self) -> dict[str, Any]:
        """Return the figures as plain values.

        Returns:
            A dict of every field but the arrays `degrees` and `loads`.

        >>> report(build(Points([0, 1, 2]))).info()["points"]
        3
        """
        return {key: x for key, x in vars(self).items() if not isinstance(x, np.ndarray)}


def report(spanner: Spanner, pairs: int | None = None, seed: int = 0) -> Report:
    """Measure a spanner's links, loads, length and stretch, with equal traffic for all pairs.

    Args:
        spanner: the network.
        pairs: with more pairs than this, it follows those from enough random sources to make that
            many. The default is 10 million.
        seed: for that sample.

    Returns:
        A `Report` of those figures.

    Raises:
        InputError: if an argument is of the wrong kind.

    Cost: a query for each pair, and the metric's MST.

    >>> report(build(Points([0, 1, 2]))).max_degree
    2
    """
    expect(spanner, Spanner)
    spanner.metric._need_symmetry("a report on links and relays")
    traffic = _Traffic(
        spanner, whole_number("pairs", pairs or _PAIRS, 1), whole_number("seed", seed, 0)
    )
    u, v, weight = spanner.edges()
    degrees = np.bincount(u, minlength=len(spanner)) + np.bincount(v, minlength=len(spanner))
    least = spanner.metric._spanning_forest[2].sum()
    loads = traffic.passing / max(traffic.pairs, 1)
    busiest = [row for row in np.argsort(-loads, kind="stable")[:_BUSIEST].tolist() if loads[row]]
    return Report(
        points=len(spanner),
        edges=len(u),
        mean_degree=float(degrees.mean()),
        max_degree=int(degrees.max()),
        total_length=float(weight.sum()),
        lightness=float(weight.sum() / least) if least else 1.0,
        pairs=traffic.pairs // 2 if traffic.exhaustive else traffic.pairs,
        exhaustive=traffic.exhaustive,
        mean_stretch=traffic.stretch / traffic.apart if traffic.apart else 1.0,
        worst_stretch=traffic.worst if traffic.apart else 1.0,
        mean_hops=1 + float(loads.sum()) if traffic.pairs else 0.0,
        busiest_relays=[
            {"id": spanner.ids[row], "share": float(loads[row]), "degree": int(degrees[row])}
            for row in busiest
        ],
        degrees=degrees,
        loads=loads,
        exact_share=1 - traffic.longer / max(traffic.pairs, 1),
        weak_pairs=weak_records(spanner),
    )


class _Traffic:
    """Follows the paths from some sources to all points, and keeps sums over those pairs."""

    def __init__(self, spanner: Spanner, budget: int, seed: int) -> None:
        self.pairs = 0  # those that are connected
        self.apart = 0  # those at a distance above zero, which alone have a stretch
        self.stretch = 0.0  # the sum over those
        self.worst = 0.0
        self.longer = 0  # those whose path is longer than their distance
        self.passing = np.zeros(len(spanner), np.int64)  # the paths that each point relays
        rows = spanner.metric._required_rows()
        self.exhaustive = len(rows) * (len(rows) - 1) // 2 <= budget
        sources = np.random.default_rng(seed).permutation(rows)
        if not self.exhaustive:
            sources = sources[: math.ceil(budget / len(rows))]
        step = max(1, _PAIRS_AT_ONCE // len(rows))
        with progress("report", len(sources), "sources") as bar:
            for first in range(0, len(sources), step):
                self._add(spanner, sources[first : first + step], rows)
                bar.update(step)

    def _add(self, spanner: Spanner, sources: Rows, targets: Rows) -> None:
        true = spanner.metric._distances_from(sources, targets).ravel()
        rows, length = spanner.paths(
            np.repeat(sources, len(targets)), np.tile(targets, len(sources))
        )
        self.pairs += int(np.count_nonzero(rows[:, 1] >= 0))
        relays = rows[:, 1:-1][rows[:, 2:] >= 0]  # the points with one before and one after
        self.passing += np.bincount(relays, minlength=len(spanner))
        apart = (true > 0) & (true < np.inf)
        stretch = length[apart] / true[apart]
        self.apart += len(stretch)
        self.longer += int(np.count_nonzero(stretch > _ROUNDING))
        self.stretch += float(stretch.sum())
        self.worst = max(self.worst, float(stretch.max(initial=0)))
