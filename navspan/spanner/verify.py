"""The promise, checked from its definition against distances that the spanner had no part in."""

import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from navspan.errors import NavspanWarning, expect
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weights
from navspan.spanner.builder import whole_number
from navspan.spanner.judge import BREACHES, Promise, count_relays, judge_paths
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Counts, Edges, Mask, Rows, Weights, frozen, owners, starts
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PAIRS = 40_000_000  # checked by default; fewer where each query has many trees to navigate
_MOST_LISTED = 30_000_000  # edges
_BLOCK = 100_000  # targets, where that is passed
_FAULT_TRIALS = 300


@dataclass
class CheckReport:
    """What `check` found.

    Args:
        pairs, sources, edges_weighed, fault_trials: how many of each it looked at.
        exhaustive: whether that was every pair, under every set of faults that is tolerated.
        faults_sampled: whether faults were only tried on some paths, as above 2 hops they are.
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
    faults_sampled: bool = False

    @property
    def ok(self) -> bool:
        return not self.breaches


def check(spanner: Spanner, pairs: int | None = None, seed: int = 0) -> CheckReport:
    """Verify that paths are made of real edges with true weights, within the hops and stretch.

    Each pair is asked in both directions. With faults, it counts each pair's good relays where
    paths have 2 hops, which is exact, and it kills the relays of some paths.

    Args:
        spanner: what to check.
        pairs: with more pairs than this, it checks those from enough random sources to make that
            many. The default is 40 million, or fewer where queries are slow.
        seed: for that sample.

    Raises:
        InputError: if an argument is of the wrong kind. A breach is reported, and not raised.

    Cost: two queries for each pair, and the true distances from each source.

    >>> check(build(Points([0, 1, 2]))).ok
    True
    """
    expect(spanner, Spanner)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    rows = rng.permutation(spanner.metric._required_rows())
    budget = int(_PAIRS / spanner._index.query_cost)
    budget = budget if pairs is None else whole_number("pairs", pairs, 1)
    directed = spanner.metric.directed
    exhaustive = len(rows) * (len(rows) - 1) // (1 if directed else 2) <= budget
    sources = rows if exhaustive else rows[: -(-budget // len(rows))]
    checker = _Checker(spanner, CheckReport(exhaustive=exhaustive, sources=len(sources)))
    place = np.full(len(spanner), -1)
    place[rows] = np.arange(len(rows))
    with progress("check", len(sources) * len(spanner), "pairs") as bar:
        for targets in checker.blocks:
            checker.focus(sources, targets)
            for first in range(0, len(sources), step := max(1, 500_000 // len(targets))):
                some = sources[first : first + step]
                partners = (np.not_equal if directed else np.greater)(
                    place[targets], place[some, None]
                )
                checker.sweep(some, targets, partners & (place[targets] >= 0))
                bar.update(partners.size)
    if spanner.faults and len(rows) > 2:
        for _ in range(_FAULT_TRIALS):
            checker.kill_relays(*rng.choice(rows, 2, replace=False))
    return checker.finished()


class _Checker:
    def __init__(self, spanner: Spanner, report: CheckReport) -> None:
        self.spanner, self.report = spanner, report
        self.counts: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        # An index that can give more hops than are promised needs the room to show them.
        room, self.asked = spanner._index.most_hops, spanner
        if room > spanner.hops:
            self.asked = Spanner(spanner.metric, spanner._index, spanner._terms._replace(hops=room))
        report.faults_sampled = bool(spanner.faults) and room > 2
        pieces = -(-len(spanner) // _BLOCK) if spanner.edge_count > _MOST_LISTED else 1
        self.blocks = np.array_split(np.arange(len(spanner), dtype=np.int32), pieces)
        if pieces > 1:
            self._count(spanner._index.degrees())
        else:
            edges = spanner.edges()
            self._count(degree := np.bincount(np.concatenate(edges[:2]), minlength=len(spanner)))
            self._know(_from_lesser_end(degree, edges, spanner.metric.directed))
            self._know_arcs(spanner._index.arcs)

    def _count(self, degree: Counts) -> None:
        spanner, breaches = self.spanner, self.report.breaches
        if (count := degree.sum() // 2) != spanner.edge_count:
            breaches.append(f"it has {count:,} edges, not {spanner.edge_count:,}")
        if 0 < (cap := spanner._terms.degree_cap) < degree.max():
            busiest = spanner.ids[int(degree.argmax())]
            breaches.append(f"{busiest!r} has {degree.max():,} edges, over the cap of {cap:,}")

    def _know(self, edges: Adjacency) -> None:
        spanner, tail = self.spanner, owners(edges.start)
        terms = spanner.stretch, spanner.hops, spanner._may_relay, not spanner.metric.measured
        self.promise = Promise(edges, *terms)
        twice = (np.diff(tail) == 0) & (np.diff(edges.target) == 0)
        self._note("an edge is listed twice", twice, tail, edges.target)

    def focus(self, u: Rows, v: Rows) -> None:
        """Of a huge spanner, only the edges that the ends in hand can need are listed."""
        if len(self.blocks) > 1:
            self._know(arcs := self.spanner._index.arcs_from(np.union1d(u, v)))
            self._know_arcs(arcs)

    def _know_arcs(self, arcs: Adjacency) -> None:
        """Those by which relays are counted, with NaN for the weight of one that is no edge."""
        self.arcs = None
        if self.spanner.faults and not self.report.faults_sampled:
            weight = edge_weights(self.promise.edges, owners(arcs.start), arcs.target)
            self.arcs = arcs._replace(weight=frozen(weight))

    def sweep(self, sources: Rows, targets: Rows, partners: Mask) -> None:
        """Each source's edges to the targets, and its pairs with those that its row marks."""
        metric = self.spanner.metric
        true = metric._distances_from(sources, targets).ravel()
        u, v = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
        weight = edge_weights(self.promise.edges, u, v)
        edge = np.flatnonzero(~np.isnan(weight))
        real = metric._link_weights(u[edge], v[edge]) if metric.measured else true[edge]
        wrong = ~np.isclose(weight[edge], real, rtol=1e-9, atol=0)
        self._note("an edge's weight is not the true distance", wrong, u[edge], v[edge])
        asked = partners.ravel()
        steiner = False if metric.required is None else ~metric.required[v[edge]]
        self.report.edges_weighed += int(np.count_nonzero(asked[edge] | steiner))
        u, v, true = frozen(u[asked], np.int32), frozen(v[asked], np.int32), true[asked]
        self._judge(u, v, true, [])
        if not metric.directed:
            self._judge(v, u, true, [])
        if self.arcs:
            self._count_relays(self.arcs, u, v, true)
        self.report.pairs += len(v)

    def kill_relays(self, a: int, b: int) -> None:
        dead: list[int] = []
        u, v = frozen([a], np.int32), frozen([b], np.int32)
        true = self.spanner.metric.distances(u, v)
        self.focus(u, v)
        with warnings.catch_warnings(action="ignore", category=NavspanWarning):
            for _ in range(self.spanner.faults):
                path = self.asked.paths(u, v, dead)[0][0]
                if path[2] >= 0:
                    dead.append(int(path[1]))
                    self._judge(u, v, true, dead)
        self.report.fault_trials += 1

    def _judge(self, u: Rows, v: Rows, true: Weights, dead: list[int]) -> None:
        rows, length = self.asked.paths(u, v, dead)
        verdict, extremes = np.empty(len(u), np.int32), []
        known = self.promise, frozen(sorted(dead), np.int32)

        def work(i: slice) -> None:
            extremes.append(
                judge_paths(*known, u[i], v[i], true[i], rows[i], length[i], verdict[i])
            )

        in_slices(len(u), work)
        for bit, breach in enumerate(BREACHES if verdict.any() else ()):
            self._note(breach, verdict & (1 << bit) > 0, u, v)
        self.report.worst_stretch = max(self.report.worst_stretch, *(x for x, _ in extremes))
        self.report.most_hops = max(self.report.most_hops, *(x for _, x in extremes))

    def _count_relays(self, arcs: Adjacency, u: Rows, v: Rows, true: Weights) -> None:
        found, enough = np.empty(len(u), np.int32), self.spanner.faults + 1
        known = self.promise, arcs
        in_slices(len(u), lambda i: count_relays(*known, u[i], v[i], true[i], enough, found[i]))
        self._note("a pair has too few good relays for the faults", found < enough, u, v)

    def _note(self, breach: str, bad: Mask, u: Rows, v: Rows) -> None:
        if bad.any():
            ids, first = self.spanner.ids, bad.argmax()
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
    """Each edge in the list of its end of lower degree, so that no list is long to search."""
    u, v, weight = edges
    rank = np.argsort(np.argsort(degree))
    turned = (rank[u] > rank[v]) & (not directed)
    tail, head = np.where(turned, v, u), np.where(turned, u, v)
    order = np.argsort(tail.astype(np.int64) << 32 | head, kind="stable")
    start = starts(np.bincount(tail, minlength=len(degree)))
    return Adjacency(frozen(start), frozen(head[order], np.int32), frozen(weight[order]), directed)
