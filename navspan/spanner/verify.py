"""The promise, checked from its definition against distances that the spanner had no part in."""

import math
import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navspan.errors import NavspanWarning, expect
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weights
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.metrics.weak import faults_outlived
from navspan.spanner.against import LostPair, check_against, has_changed
from navspan.spanner.builder import whole_number
from navspan.spanner.judge import BREACHES, Promise, count_relays, judge_paths
from navspan.spanner.spanner import Spanner
from navspan.spanner.weak import weak_pairs_of, weak_records
from navspan.support.arrays import Counts, Edges, Mask, Rows, Weights, frozen, owners, starts
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PAIRS = 40_000_000  # checked by default; fewer where each query has many trees to navigate
_MOST_LISTED = 30_000_000  # edges
_BLOCK = 100_000  # targets, where that is passed
_FAULT_TRIALS = 300
_PAIRS_AT_ONCE = 500_000


@dataclass
class CheckReport:
    """What `check` found.

    Args:
        pairs, sources, edges_weighed, fault_trials: how many of each it looked at.
        exhaustive: whether that was every pair, under every set of faults that is tolerated.
        faults_sampled: whether faults were only tried on some paths, as above 2 hops they are.
        worst_stretch, most_hops: the greatest among those pairs.
        breaches: a line for each kind of breach, with a count and an example.
        lost: against new distances, the pairs that have lost the promise, the worst first. Each
            has a `source` and a `target`; its longest `path`, with the `dead` that this goes round,
            its `length`, `bound` and `stretch`; its `stretch_without_faults`; and whether it is
            `reroutable` over the same links, which is None where too many are lost to search.
        weak_pairs: the pairs with no measured link that lack the ways for the faults. Each is a
            dict of its `source` and `target`, its number of separate `ways`, the length of its
            `best` way, and its `bound`. They are no breach.
        joined, left: the ids that only the new distances have, and those that they lack.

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
    faults_sampled: bool = False
    lost: list[LostPair] = field(default_factory=list)
    joined: list[Id] = field(default_factory=list)
    left: list[Id] = field(default_factory=list)
    weak_pairs: list[dict[str, Any]] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        """Whether no breach was found.

        >>> check(build(Points([0, 1, 2]))).ok
        True
        """
        return not self.breaches


def check(
    spanner: Spanner, pairs: int | None = None, seed: int = 0, against: Metric | None = None
) -> CheckReport:
    """Verify that paths are made of real edges with true weights, within the hops and stretch.

    Each pair is asked in both directions. With faults, it counts each pair's good relays where
    paths have 2 hops, which is exact, and it kills the relays of some paths.

    Args:
        spanner: what to check.
        pairs: with more pairs than this, it checks those from enough random sources to make that
            many. The default is 40 million, or fewer where queries are slow.
        seed: for that sample.
        against: new distances of the points, which are matched by id. The spanner's paths, under
            every set of faults that it tolerates, are then weighed at those distances and held
            to their bounds. The default for `pairs` is then at most 6 million.

    Returns:
        A `CheckReport`, which is `ok` if no breach was found.

    Raises:
        InputError: if an argument is of the wrong kind. A breach is reported, and not raised.

    Cost: two queries for each pair, and the true distances from each source.

    >>> spanner = build(Points([0, 1, 2], ids="abc"), cover="greedy")
    >>> check(spanner).ok
    True
    >>> check(spanner, against=Points([0, 3, 2], ids="abc")).lost[0].stretch
    2.0
    """
    expect(spanner, Spanner)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    if pairs is not None:
        pairs = whole_number("pairs", pairs, 1)
    if against is not None and has_changed(spanner, against):
        return check_against(spanner, against, CheckReport(), pairs, rng)
    rows = rng.permutation(spanner.metric._required_rows())
    budget = pairs or int(_PAIRS / spanner._index.query_cost)
    all_pairs = len(rows) * (len(rows) - 1)
    if not spanner.metric.directed:
        all_pairs //= 2
    exhaustive = all_pairs <= budget
    sources = rows if exhaustive else rows[: math.ceil(budget / len(rows))]
    checker = _Checker(spanner, CheckReport(exhaustive=exhaustive, sources=len(sources)))
    checker.check_pairs(sources, rows)
    if spanner.faults and len(rows) > 2:
        for _ in range(_FAULT_TRIALS):
            checker.kill_relays(*rng.choice(rows, 2, replace=False))
        for i in rng.permutation(len(checker.weak))[:_FAULT_TRIALS]:
            checker.kill_relays(checker.weak[i].u, checker.weak[i].v)
    return checker.finished()


class _Checker:
    """Asks a spanner for paths, and collects in a report how they breach its promise."""

    def __init__(self, spanner: Spanner, report: CheckReport) -> None:
        self.spanner = spanner
        self.report = report
        self.weak = weak_pairs_of(spanner)
        report.weak_pairs = weak_records(spanner)
        self.counts: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        # An index that can give more hops than are promised needs the room to show them.
        room = spanner._index.most_hops
        self.asked = spanner
        if room > spanner.hops:
            self.asked = Spanner(spanner.metric, spanner._index, spanner._terms._replace(hops=room))
        report.faults_sampled = bool(spanner.faults) and room > 2
        # The edges of a huge spanner are listed for one block of targets at a time.
        pieces = math.ceil(len(spanner) / _BLOCK) if spanner.edge_count > _MOST_LISTED else 1
        self.blocks = np.array_split(np.arange(len(spanner), dtype=np.int32), pieces)
        if pieces > 1:
            self._check_degrees(spanner._index.degrees())
        else:
            edges = spanner.edges()
            degree = np.bincount(np.concatenate(edges[:2]), minlength=len(spanner))
            self._check_degrees(degree)
            self._set_edges(_from_lesser_end(degree, edges, spanner.metric.directed))
            self._set_arcs(spanner._index.arcs)

    def check_pairs(self, sources: Rows, rows: Rows) -> None:
        """Check each pair of a source and one of `rows` once. The sources are the first rows."""
        place = np.full(len(self.spanner), -1)  # in `rows`, which lack the Steiner vertices
        place[rows] = np.arange(len(rows))
        with progress("check", len(sources) * len(self.spanner), "pairs") as bar:
            for targets in self.blocks:
                self._focus(sources, targets)
                step = max(1, _PAIRS_AT_ONCE // len(targets))
                for first in range(0, len(sources), step):
                    some = sources[first : first + step]
                    if self.spanner.metric.directed:
                        partners = (place[targets] != place[some, None]) & (place[targets] >= 0)
                    else:
                        partners = place[targets] > place[some, None]
                    self._sweep(some, targets, partners)
                    bar.update(partners.size)

    def _check_degrees(self, degree: Counts) -> None:
        """Compare the number of edges, and the most at one point, with what the spanner states."""
        spanner = self.spanner
        breaches = self.report.breaches
        count = degree.sum() // 2
        if count != spanner.edge_count:
            breaches.append(f"it has {count:,} edges, not {spanner.edge_count:,}")
        cap = spanner._terms.degree_cap
        if cap and degree.max() > cap:
            busiest = spanner.ids[int(degree.argmax())]
            breaches.append(f"{busiest!r} has {degree.max():,} edges, over the cap of {cap:,}")

    def _set_edges(self, edges: Adjacency) -> None:
        """Take these for the edges that paths may use, and note any that is listed twice."""
        spanner = self.spanner
        self.promise = Promise(
            edges, spanner.stretch, spanner.hops, spanner._may_relay, not spanner.metric.measured
        )
        tail = owners(edges.start)
        twice = (np.diff(tail) == 0) & (np.diff(edges.target) == 0)
        self._note("an edge is listed twice", twice, tail, edges.target)

    def _focus(self, u: Rows, v: Rows) -> None:
        """List the edges that paths between these ends can need, unless all are listed already."""
        if len(self.blocks) > 1:
            arcs = self.spanner._index.arcs_from(np.union1d(u, v))
            self._set_edges(arcs)
            self._set_arcs(arcs)

    def _set_arcs(self, arcs: Adjacency) -> None:
        """Take these for the arcs by which relays are counted. One that is no edge weighs NaN."""
        self.arcs = None
        if self.spanner.faults and not self.report.faults_sampled:
            weight = edge_weights(self.promise.edges, owners(arcs.start), arcs.target)
            self.arcs = arcs._replace(weight=frozen(weight))

    def _sweep(self, sources: Rows, targets: Rows, partners: Mask) -> None:
        """Check the edges from sources to targets, and the pairs that `partners` marks."""
        metric = self.spanner.metric
        true = metric._distances_from(sources, targets).ravel()
        u, v = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
        weight = edge_weights(self.promise.edges, u, v)
        edge = np.flatnonzero(~np.isnan(weight))
        real = metric._link_weights(u[edge], v[edge]) if metric.measured else true[edge]
        wrong = ~np.isclose(weight[edge], real, rtol=1e-9, atol=metric._noise)
        self._note("an edge's weight is not the true distance", wrong, u[edge], v[edge])
        asked = partners.ravel()
        steiner = False if metric.required is None else ~metric.required[v[edge]]
        self.report.edges_weighed += int(np.count_nonzero(asked[edge] | steiner))
        u, v = frozen(u[asked], np.int32), frozen(v[asked], np.int32)
        true = true[asked] + metric._noise
        self._judge(u, v, true, [])
        if not metric.directed:
            self._judge(v, u, true, [])
        if self.arcs:
            self._count_relays(self.arcs, u, v, true)
        self.report.pairs += len(v)

    def kill_relays(self, a: int, b: int) -> None:
        """For each fault, also avoid the first relay from a to b, and judge the new path."""
        dead: list[int] = []
        u, v = frozen([a], np.int32), frozen([b], np.int32)
        true = self.spanner.metric.distances(u, v) + self.spanner.metric._noise
        self._focus(u, v)
        with warnings.catch_warnings(action="ignore", category=NavspanWarning):
            for _ in range(faults_outlived(self.weak, self.spanner.faults, u, v)[0]):
                path = self.asked.paths(u, v, dead)[0][0]
                if path[2] >= 0:
                    dead.append(int(path[1]))
                    self._judge(u, v, true, dead)
        self.report.fault_trials += 1

    def _judge(self, u: Rows, v: Rows, true: Weights, dead: list[int]) -> None:
        """Ask for these pairs' paths round the dead, and note their breaches."""
        rows, length = self.asked.paths(u, v, dead)
        dead_rows = frozen(sorted(dead), np.int32)
        verdict = np.empty(len(u), np.int32)
        extremes = []

        def judge(i: slice) -> None:
            extremes.append(
                judge_paths(
                    self.promise, dead_rows, u[i], v[i], true[i], rows[i], length[i], verdict[i]
                )
            )

        in_slices(len(u), judge)
        if verdict.any():
            for bit, breach in enumerate(BREACHES):
                self._note(breach, (verdict & (1 << bit)) > 0, u, v)
        for stretch, hops in extremes:
            self.report.worst_stretch = max(self.report.worst_stretch, stretch)
            self.report.most_hops = max(self.report.most_hops, hops)

    def _count_relays(self, arcs: Adjacency, u: Rows, v: Rows, true: Weights) -> None:
        """Note the pairs whose good relays could all fail at once."""
        enough = self.spanner.faults + 1
        found = np.empty(len(u), np.int32)

        def count(i: slice) -> None:
            count_relays(self.promise, arcs, u[i], v[i], true[i], enough, found[i])

        in_slices(len(u), count)
        too_few = found <= faults_outlived(self.weak, self.spanner.faults, u, v)
        self._note("a pair has too few good relays for the faults", too_few, u, v)

    def _note(self, breach: str, bad: Mask, u: Rows, v: Rows) -> None:
        """Count the pairs that `bad` marks under a breach, and keep the first as its example."""
        if bad.any():
            ids = self.spanner.ids
            first = bad.argmax()
            self.counts[breach] += int(bad.sum())
            self.examples.setdefault(breach, f"{ids[u[first]]!r} to {ids[v[first]]!r}")

    def finished(self) -> CheckReport:
        report = self.report
        report.exhaustive &= not report.faults_sampled
        report.breaches += [
            f"{breach}: {count:,} times, such as {self.examples[breach]}"
            for breach, count in self.counts.items()
        ]
        return report


def _from_lesser_end(degree: Counts, edges: Edges, directed: bool) -> Adjacency:
    """List each edge at its end of lower degree, so that no list is long to search."""
    u, v, weight = edges
    rank = np.argsort(np.argsort(degree))
    turned = (rank[u] > rank[v]) & (not directed)
    tail, head = np.where(turned, v, u), np.where(turned, u, v)
    tail_then_head = (tail.astype(np.int64) << 32) | head
    order = np.argsort(tail_then_head, kind="stable")
    start = starts(np.bincount(tail, minlength=len(degree)))
    return Adjacency(frozen(start), frozen(head[order], np.int32), frozen(weight[order]), directed)
