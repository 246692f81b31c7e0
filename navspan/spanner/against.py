"""A spanner's paths, weighed at other distances than those it was built for.

Rows are those of the spanner throughout. `_NewDistances.row` gives those of the new metric.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from navspan.errors import InputError, expect
from navspan.graphs.dijkstra import adjacency, sparse_matrix
from navspan.graphs.hops import Steps, forget, new_steps, spread
from navspan.metrics import Items, Matrix, Metric
from navspan.metrics.comparing import is_same
from navspan.metrics.ids import Id
from navspan.metrics.items import FUNCTION
from navspan.metrics.weak import Demand, WeakPair, faults_outlived
from navspan.spanner.changes import matched_rows
from navspan.spanner.judge import ROUNDING
from navspan.spanner.spanner import Spanner
from navspan.spanner.update import check_fit
from navspan.spanner.weak import records_of
from navspan.support.arena import Arena, arena_of
from navspan.support.arrays import Counts, Indices, Mask, Rows, Weights, frozen
from navspan.support.jit import kernel
from navspan.support.progress import progress

if TYPE_CHECKING:
    from navspan.spanner.verify import CheckReport

_PATHS = 6_000_000  # weighed by default, which also bounds the list of lost pairs
_PAIRS_AT_ONCE = 500_000
_MOST_SEARCHED = 2_000_000_000  # paths times edges, up to which other paths are looked for

Dead = tuple[int, ...]  # sorted
#: It gives the padded rows of the paths from u to v round the dead.
Routing = Callable[[Rows, Rows, Dead], Rows]


@dataclass(slots=True)
class LostPair:
    """A pair that has lost the promise at the new distances."""

    source: Id
    target: Id
    stretch: float  # of `path`; infinite if it is broken, or if there is none
    stretch_without_faults: float
    length: float
    bound: float
    path: list[Id]  # the longest that the spanner gives the pair under its faults
    dead: list[Id]  # the points that it goes round
    reroutable: bool | None  # whether the same links have other paths that keep the promise


def has_changed(spanner: Spanner, metric: Metric) -> bool:
    """Return whether the metric may differ from the spanner's own. Refuse one that cannot serve."""
    expect(metric, Metric)
    old = spanner.metric
    for kind in old.kind, metric.kind:
        if kind in ("graph", "tree"):
            raise InputError(
                f"--against works for points, places, matrices and items, not for a {kind}, whose "
                "hops stand for routes: --triangle keep reads a table of measured links as a matrix"
            )
    if isinstance(metric, Items) and metric.distance == FUNCTION:  # which cannot be compared
        return True
    return old.measured != metric.measured or not is_same(old, metric)


def check_against(
    spanner: Spanner,
    metric: Metric,
    report: "CheckReport",
    pairs: int | None,
    rng: np.random.Generator,
) -> "CheckReport":
    """Fill an empty report with the pairs that have lost the promise at the metric's distances."""
    new = _NewDistances(spanner, metric)
    rows = rng.permutation(np.flatnonzero(new.row >= 0))
    budget = pairs or max(1, int(_PATHS / spanner._index.query_cost) // _paths_of_a_pair(spanner))
    report.exhaustive = len(rows) * (len(rows) - 1) // 2 <= budget
    report.sources = len(rows) if report.exhaustive else math.ceil(budget / len(rows))
    report.edges_weighed = spanner.edge_count
    report.left = [spanner.ids[row] for row in np.flatnonzero(new.row < 0).tolist()]
    report.joined = [metric.ids[row] for row in np.setdiff1d(range(len(metric)), new.row).tolist()]
    known = set(new.row.tolist())
    weak = [pair for pair in new.weak if pair.u in known and pair.v in known]
    report.weak_pairs = records_of(weak, metric.ids, spanner.stretch)

    ends = []
    step = max(1, _PAIRS_AT_ONCE // len(rows))
    with progress("check", report.sources, "sources") as bar:
        for first in range(0, report.sources, step):
            places = np.arange(first, min(first + step, report.sources))
            source, target = np.nonzero(places[:, None] < np.arange(len(rows)))
            a, b = rows[first + source], rows[target]
            ends.append(_note_losses(new, np.minimum(a, b), np.maximum(a, b), report))
            bar.update(len(places))
    _note_other_paths(new, np.concatenate(ends, axis=1), report.lost)
    report.lost.sort(key=lambda pair: (-pair.stretch, -pair.stretch_without_faults))
    report.breaches = _summary(spanner, report.lost)
    return report


class _NewDistances:
    """The spanner's links and bounds as another metric has them."""

    def __init__(self, spanner: Spanner, metric: Metric) -> None:
        self.spanner = spanner
        self.row = matched_rows(spanner.metric, metric)
        check_fit(spanner, metric, self.row)
        self.metric = metric
        self.weak: Sequence[WeakPair] = ()  # by the rows of the new metric
        with suppress(InputError):  # some pair has no way within the hops, and is found to be lost
            self.metric = metric._within(spanner.hops)
            if isinstance(self.metric, Matrix):
                relay = np.full(len(metric), spanner.relays is None)
                relay[self.row[spanner._may_relay & (self.row >= 0)]] = True
                demand = Demand(spanner.stretch, spanner.hops, spanner.faults, relay)
                self.metric = self.metric._held_to(demand)
                self.weak = self.metric._weak

    def faults(self, u: Rows, v: Rows) -> Counts:
        """Return how many deaths each pair's bound holds under."""
        return faults_outlived(self.weak, self.spanner.faults, self.row[u], self.row[v])

    def distances(self, u: Rows, v: Rows) -> Weights:
        return self.metric.distances(self.row[u], self.row[v])

    def weights(self, u: Rows, v: Rows) -> Weights:
        """Return what each link weighs now: infinity if it is blank, or if an end has left."""
        a, b = self.row[u], self.row[v]
        stays = (a >= 0) & (b >= 0)
        weigh = self.metric._link_weights if self.metric.measured else self.metric.distances
        weight = np.full(len(u), np.inf)
        weight[stays] = weigh(a[stays], b[stays])
        return np.where(np.isnan(weight), np.inf, weight)

    def lengths(self, paths: Rows) -> Weights:
        """Return the length of each padded path, which is infinite if it is empty."""
        path, hop = np.nonzero(paths[:, 1:] >= 0)
        weight = self.weights(paths[path, hop], paths[path, hop + 1])
        return np.where(paths[:, 0] < 0, np.inf, np.bincount(path, weight, len(paths)))

    def stretches(self, length: Weights, true: Weights) -> Weights:
        """Return each length over its distance. A path that is broken has an infinite stretch."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(length == 0, 1.0, length / (true + self.metric._noise))
        return np.where(length == np.inf, np.inf, ratio)

    def own_paths(self, u: Rows, v: Rows, dead: Dead) -> Rows:
        """Return the paths that the spanner gives."""
        avoided = frozen(dead, np.int32)
        return self.spanner._index.paths(u, v, avoided, self.spanner.hops, False)[0]

    def best_paths(self, u: Rows, v: Rows, dead: Dead) -> Rows:
        """Return the shortest paths over the spanner's links now, within its hops and relays."""
        relay = self.spanner._may_relay.copy()
        relay[list(dead)] = False
        paths = np.full((len(u), self.spanner.hops + 1), -1, np.int32)
        _search(self._links, frozen(relay), self._steps, u, v, paths)
        return paths

    @cached_property
    def _links(self) -> Arena:
        u, v, _ = self.spanner.edges()
        count = len(self.spanner)
        links = adjacency(sparse_matrix(count, u, v, self.weights(u, v), False))
        return arena_of(count, np.arange(count), links.start, links.target, links.weight)

    @cached_property
    def _steps(self) -> Steps:
        return new_steps(len(self.spanner), self.spanner.hops)


def _paths_of_a_pair(spanner: Spanner) -> int:
    """Return the most paths that `_under_faults` asks of a pair in one direction."""
    relays = spanner._index.most_hops - 1
    return sum(relays**dead for dead in range(spanner.faults + 1))


def _under_faults(
    routing: Routing, u: Rows, v: Rows, faults: Counts
) -> Iterator[tuple[Indices, Dead, Rows]]:
    """Yield every path that the pairs get with at most so many dead, with the fewest dead first.

    Each item has the places of some pairs, the dead, and those pairs' paths. A death changes a
    path only if it is that of a relay on it, so no other needs to be tried.
    """
    level: dict[Dead, list[Indices]] = {(): [np.arange(len(u))]}
    while level:
        next_level = defaultdict(list)
        for dead, groups in level.items():
            some = np.unique(np.concatenate(groups))
            paths = routing(frozen(u[some], np.int32), frozen(v[some], np.int32), dead)
            yield some, dead, paths
            tolerant = faults[some] > len(dead)
            exposed = some[tolerant]
            for relay, passing in _by_relay(paths[tolerant]):
                next_level[tuple(sorted([*dead, relay]))].append(exposed[passing])
        level = next_level


def _by_relay(paths: Rows) -> Iterator[tuple[int, Indices]]:
    """Yield each inner point of the paths, with the places of those that pass it."""
    path, hop = np.nonzero(paths[:, 2:] >= 0)
    relay = paths[path, hop + 1]
    order = np.argsort(relay, kind="stable")
    relays, firsts = np.unique(relay[order], return_index=True)
    yield from zip(relays.tolist(), np.split(path[order], firsts)[1:], strict=True)


class _Longest:
    """The longest of the spanner's paths for each pair, in either direction and under faults."""

    def __init__(self, new: _NewDistances, u: Rows, v: Rows) -> None:
        spanner = new.spanner
        self.length = np.full(len(u), -np.inf)  # it stays so for a pair without a path
        self.without_faults = self.length.copy()
        self.path = np.full((len(u), spanner.hops + 1), -1, np.int32)
        self.dead = np.full((len(u), spanner.faults), -1, np.int32)
        self.most_hops = self.fault_trials = 0
        for ends in (u, v), (v, u):
            for some, dead, paths in _under_faults(new.own_paths, *ends, new.faults(u, v)):
                counts = (paths[:, 0] >= 0) | bool(dead)  # no path round the dead is a broken one
                self._add(some[counts], dead, paths[counts], new.lengths(paths[counts]))

    def _add(self, some: Indices, dead: Dead, paths: Rows, length: Weights) -> None:
        if dead:
            self.fault_trials += len(some)
        else:
            self.without_faults[some] = np.maximum(self.without_faults[some], length)
        self.most_hops = max(self.most_hops, int((paths[:, 1:] >= 0).sum(axis=1).max(initial=0)))
        longer = length > self.length[some]
        worse = some[longer]
        self.length[worse], self.path[worse] = length[longer], paths[longer]
        self.dead[worse] = -1
        self.dead[worse, : len(dead)] = dead


def _note_losses(new: _NewDistances, u: Rows, v: Rows, report: "CheckReport") -> Rows:
    """Add these pairs to the report, and return the ends of the lost ones as two rows."""
    spanner, true, longest = new.spanner, new.distances(u, v), _Longest(new, u, v)
    has_path = longest.length >= 0
    length = np.where(has_path, longest.length, np.inf)
    stretch = np.where(has_path | (true < np.inf), new.stretches(length, true), 1.0)
    without_faults = new.stretches(np.where(has_path, longest.without_faults, np.inf), true)
    report.pairs += len(u)
    report.fault_trials += longest.fault_trials
    report.most_hops = max(report.most_hops, longest.most_hops)
    report.worst_stretch = float(stretch.max(initial=report.worst_stretch))

    ids = spanner.ids
    lost = np.flatnonzero(stretch > spanner.stretch * ROUNDING)
    for i in lost.tolist():
        path = [ids[row] for row in longest.path[i].tolist() if row >= 0]
        source, target = (path[0], path[-1]) if path else (ids[u[i]], ids[v[i]])
        pair = LostPair(
            source,
            target,
            stretch=float(stretch[i]),
            stretch_without_faults=float(without_faults[i]),
            length=float(length[i]),
            bound=spanner.stretch * float(true[i]),
            path=path,
            dead=[ids[row] for row in longest.dead[i].tolist() if row >= 0],
            reroutable=None,
        )
        report.lost.append(pair)
    return np.stack([u[lost], v[lost]])


def _note_other_paths(new: _NewDistances, ends: Rows, lost: list[LostPair]) -> None:
    """Note whether each pair's best paths would keep the promise, unless that is too much work."""
    spanner = new.spanner
    if not 0 < len(lost) * _paths_of_a_pair(spanner) * spanner.edge_count <= _MOST_SEARCHED:
        return
    order = np.argsort(ends[0], kind="stable")  # so that the pairs of a source share a search
    u, v = ends[:, order]
    longest = np.zeros(len(u))
    for some, _, paths in _under_faults(new.best_paths, u, v, new.faults(u, v)):
        longest[some] = np.maximum(longest[some], new.lengths(paths))
    served = new.stretches(longest, new.distances(u, v)) <= spanner.stretch * ROUNDING
    for place, is_served in zip(order.tolist(), served.tolist(), strict=True):
        lost[place].reroutable = is_served


def _summary(spanner: Spanner, lost: list[LostPair]) -> list[str]:
    """Return a line for each way in which pairs are lost, with a count and the worst of them."""
    kinds: dict[str, list[LostPair]] = {}
    for pair in lost:
        if pair.stretch_without_faults == math.inf:
            kind = "a path is broken"
        elif pair.stretch_without_faults > spanner.stretch * ROUNDING:
            kind = "a path exceeds the stretch"
        else:
            kind = "only a path round dead points is broken or too long"
        kinds.setdefault(kind, []).append(pair)
    lines = []
    for kind, pairs in kinds.items():
        worst = pairs[0]
        line = f"{kind}: {len(pairs):,} pairs, such as {worst.source!r} to {worst.target!r}"
        lines.append(line if worst.stretch == math.inf else f"{line}, at {worst.stretch:.4g}")
    return lines


@kernel
def _search(links: Arena, relay: Mask, steps: Steps, u: Rows, v: Rows, paths: Rows) -> None:
    """Write the shortest path of each pair backward into its row of `paths`, if there is one."""
    hops = paths.shape[1] - 1
    for i in range(len(u)):
        if i == 0 or u[i] != u[i - 1]:
            spread(steps, links, relay, u[i], hops, np.inf)
        step = steps.last[v[i]] if steps.best[v[i]] < np.inf else -1
        place = 0
        while step >= 0:
            paths[i, place] = steps.point[step]
            step, place = steps.parent[step], place + 1
        if i + 1 == len(u) or u[i + 1] != u[i]:
            forget(steps, hops)
