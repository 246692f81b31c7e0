"""The promise, checked from its definition against distances that the spanner had no part in."""

import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from navspan.errors import NavspanWarning, expect
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weights
from navspan.spanner.builder import whole_number
from navspan.spanner.index import most_hops
from navspan.spanner.judge import BREACHES, Promise, count_relays, judge_paths
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Counts, Edges, Mask, Rows, Weights, frozen, owners, starts
from navspan.support.progress import progress
from navspan.support.threads import in_slices

_PAIRS = 40_000_000  # checked by default; fewer where each query has many trees to navigate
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
    rows = rng.permutation(spanner.metric.required_rows())
    budget = _default_pairs(spanner) if pairs is None else whole_number("pairs", pairs, 1)
    directed = spanner.metric.directed
    exhaustive = len(rows) * (len(rows) - 1) // (1 if directed else 2) <= budget
    sources = rows if exhaustive else rows[: -(-budget // len(rows))]
    checker = _Checker(spanner, CheckReport(exhaustive=exhaustive, sources=len(sources)))
    step, place = max(1, 500_000 // len(spanner)), np.full(len(spanner), -1)
    place[rows] = np.arange(len(rows))
    with progress("check", len(sources), "sources") as bar:
        for first in range(0, len(sources), step):
            some = sources[first : first + step]
            checker.sweep(
                some, (np.not_equal if directed else np.greater)(place, place[some, None])
            )
            bar.update(len(some))
    if spanner.faults and len(rows) > 2:
        for _ in range(_FAULT_TRIALS):
            checker.kill_relays(*rng.choice(rows, 2, replace=False))
    return checker.finished(sources)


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
        edges, room = spanner.edges(), most_hops(spanner.index)
        if len(edges[0]) != spanner.edge_count:
            report.breaches.append(f"it has {len(edges[0]):,} edges, not {spanner.edge_count:,}")
        degree = np.bincount(np.concatenate(edges[:2]), minlength=len(spanner))
        if 0 < (cap := spanner.terms.degree_cap) < degree.max():
            busiest = spanner.ids[int(degree.argmax())]
            report.breaches.append(
                f"{busiest!r} has {degree.max():,} edges, over the cap of {cap:,}"
            )
        terms = spanner.stretch, spanner.hops, spanner.may_relay, not spanner.metric.measured
        self.promise = Promise(_from_lesser_end(degree, edges, spanner.metric.directed), *terms)
        self.tail, head = owners(self.promise.edges.start), self.promise.edges.target
        twice = (np.diff(self.tail) == 0) & (np.diff(head) == 0)
        self._note("an edge is listed twice", twice, self.tail, head)
        # An index that can give more hops than are promised needs the room to show them.
        wider = Spanner(spanner.metric, spanner.index, spanner.terms._replace(hops=room))
        self.asked = wider if room > spanner.hops else spanner
        report.faults_sampled = bool(spanner.faults) and room > 2
        self.arcs = self._real_arcs() if spanner.faults and room <= 2 else None

    def _real_arcs(self) -> Adjacency:
        """The arcs by which relays are found, with NaN for the weight of one that is no edge."""
        arcs = self.spanner.arcs
        weight = edge_weights(self.promise.edges, owners(arcs.start), arcs.target)
        return arcs._replace(weight=frozen(weight))

    def sweep(self, sources: Rows, partners: Mask) -> None:
        """Each source's edges, and its pairs with the points that its row of the mask marks."""
        count, metric = len(self.spanner), self.spanner.metric
        true = metric.distances_from(sources, np.arange(count)).ravel()
        u, v = np.repeat(sources, count), np.tile(np.arange(count), len(sources))
        weight = edge_weights(self.promise.edges, u, v)
        edge = np.flatnonzero(~np.isnan(weight))
        real = metric.link_weights(u[edge], v[edge]) if metric.measured else true[edge]
        wrong = ~np.isclose(weight[edge], real, rtol=1e-9, atol=0)
        self._note("an edge's weight is not the true distance", wrong, u[edge], v[edge])
        asked = partners.ravel()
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

    def finished(self, sources: Rows) -> CheckReport:
        report, is_source = self.report, np.zeros(len(self.spanner), np.bool_)
        is_source[sources] = True
        weighed = is_source[self.tail] | is_source[self.promise.edges.target] & (
            not self.promise.edges.directed
        )
        report.edges_weighed = int(weighed.sum())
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
