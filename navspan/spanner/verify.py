"""The promise, checked from its definition against distances that the spanner had no part in."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from navspan.errors import expect
from navspan.metrics.linked import sparse_matrix
from navspan.spanner.builder import whole_number
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import (
    Mask,
    Rows,
    Weights,
    pair_keys,
)
from navspan.support.progress import progress

_ROUNDING = 1 + 1e-9
_PAIRS = 40_000_000  # checked by default; fewer where each query has many trees to navigate
_FAULT_TRIALS = 300


@dataclass
class CheckReport:
    """What `check` found.

    Args:
        pairs, sources, edges_weighed, fault_trials: how many of each it looked at.
        exhaustive: whether that was everything.
        worst_stretch, most_hops: the greatest among those pairs.
        breaches: a line for each kind of breach, with a count and an example.

    >>> report = check(build(Points([0, 1, 2])))
    >>> report.ok, report.pairs, report.exhaustive
    (True, 3, True)
    """

    pairs: int = 0
    exhaustive: bool = True
    sources: int = 0
    edges_weighed: int = 0
    fault_trials: int = 0
    worst_stretch: float = 1.0
    most_hops: int = 0
    breaches: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.breaches


def check(spanner: Spanner, pairs: int | None = None, seed: int = 0) -> CheckReport:
    """Verify that paths are made of real edges with true weights, within the hops and stretch.

    With faults, it also kills the relays of some paths.

    Args:
        spanner: what to check.
        pairs: with more pairs than this, it checks those from enough random sources to make that
            many. The default is 40 million, or fewer where queries are slow.
        seed: for that sample.

    Raises:
        InputError: if an argument is of the wrong kind. A breach is reported, and not raised.

    Cost: a query for each pair, and the true distances from each source.

    >>> check(build(Points([0, 1, 2]))).ok
    True
    """
    expect(spanner, Spanner)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    rows = rng.permutation(spanner.metric.required_rows())
    budget = _default_pairs(spanner) if pairs is None else whole_number("pairs", pairs, 1)
    exhaustive = len(rows) * (len(rows) - 1) // 2 <= budget
    sources = rows if exhaustive else rows[: -(-budget // len(rows))]
    checker = _Checker(spanner, CheckReport(exhaustive=exhaustive, sources=len(sources)))
    step = max(1, 500_000 // len(spanner))
    with progress("check", len(sources), "sources") as bar:
        for first in range(0, len(sources), step):
            some = sources[first : first + step]
            checker.sweep(some, np.sort(rows[first + len(some) :]))
            bar.update(len(some))
    if spanner.faults and len(rows) > 2:
        for _ in range(_FAULT_TRIALS):
            checker.kill_relays(*rng.choice(rows, 2, replace=False))
    return checker.finished()


def _default_pairs(spanner: Spanner) -> int:
    cover = spanner.index.cover
    if cover.rooted or len(cover.home):
        return _PAIRS
    return int(_PAIRS / max(1.0, spanner.info()["overlap"] ** 0.5))


class _Checker:
    def __init__(self, spanner: Spanner, report: CheckReport) -> None:
        self.spanner, self.report = spanner, report
        self.counts: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        u, v, self.weight = spanner.edges()
        keys = np.sort(pair_keys(u, v))
        twice = keys[1:][keys[1:] == keys[:-1]]
        self._note("an edge is listed twice", twice >= 0, twice >> 32, twice & 0xFFFFFFFF)
        self.number = sparse_matrix(len(spanner), u, v, np.arange(1, len(u) + 1, dtype=np.int32))
        self.number.sum_duplicates()
        self.weighed = np.zeros(len(u), np.bool_)
        self.weight = np.concatenate([[np.nan], self.weight])

    def sweep(self, sources: Rows, later: Rows) -> None:
        """The pairs among these sources and from them to the `later` rows, and their edges."""
        true = self.spanner.metric.distances_from(sources, np.arange(len(self.spanner)))
        own = self.number[sources].tocoo()
        wrong = ~np.isclose(self.weight[own.data], true[own.row, own.col], rtol=1e-9, atol=0)
        self._note("an edge's weight is not the true distance", wrong, sources[own.row], own.col)
        self.weighed[own.data - 1] = True
        i, j = np.triu_indices(len(sources), 1)
        i = np.concatenate([i, np.repeat(np.arange(len(sources)), len(later))])
        v = np.concatenate([sources[j], np.tile(later, len(sources))])
        self._judge(sources[i], v, true[i, v], [])
        self.report.pairs += len(v)

    def kill_relays(self, a: int, b: int) -> None:
        dead: list[int] = []
        u, v = np.array([a]), np.array([b])
        true = self.spanner.metric.distances(u, v)
        for _ in range(self.spanner.faults):
            path = self.spanner.paths(u, v, dead)[0][0]
            if path[2] >= 0:
                dead.append(int(path[1]))
                self._judge(u, v, true, dead)
        self.report.fault_trials += 1

    def _judge(self, u: Rows, v: Rows, true: Weights, dead: list[int]) -> None:
        rows, length = self.spanner.paths(u, v, dead)
        hops = np.count_nonzero(rows >= 0, axis=1) - 1
        joined = hops >= 0
        self._note("a pair is wrongly joined or apart", joined != np.isfinite(true), u, v)
        ends = (rows[:, 0] == u) & (rows[np.arange(len(u)), hops] == v)
        self._note("a path has the wrong ends", joined & ~ends, u, v)
        self._note("a path has too many hops", hops > self.spanner.hops, u, v)
        self._note("a path uses an avoided point", np.isin(rows, dead).sum(axis=1) > 0, u, v)
        total = np.where(joined, 0.0, np.inf)
        for hop in range(hops.max(initial=0)):
            going = np.flatnonzero(hops > hop)
            total[going] += self.weight[self.number[rows[going, hop], rows[going, hop + 1]]]
        self._note("a hop is not a spanner edge", np.isnan(total), u, v)
        off = (total > length * _ROUNDING) | (length > total * _ROUNDING)
        self._note("a length is not the sum of its edges", off, u, v)
        self._note("a path is shorter than the true distance", length * _ROUNDING < true, u, v)
        self._note(
            "the stretch is exceeded", length > self.spanner.stretch * _ROUNDING * true, u, v
        )
        apart = joined & (true > 0) & np.isfinite(true)
        worst = float((length[apart] / true[apart]).max(initial=1))
        self.report.worst_stretch = max(self.report.worst_stretch, worst)
        self.report.most_hops = max(self.report.most_hops, int(hops.max(initial=0)))

    def _note(self, fault: str, bad: Mask, u: Rows, v: Rows) -> None:
        if bad.any():
            ids, first = self.spanner.ids, bad.argmax()
            self.counts[fault] += int(bad.sum())
            self.examples.setdefault(fault, f"{ids[u[first]]!r} to {ids[v[first]]!r}")

    def finished(self) -> CheckReport:
        self.report.edges_weighed = int(self.weighed.sum())
        self.report.breaches = [
            f"{fault}: {count:,} times, such as {self.examples[fault]}"
            for fault, count in self.counts.items()
        ]
        return self.report
