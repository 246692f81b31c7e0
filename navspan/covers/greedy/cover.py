"""The greedy cover: which designs to make for the hops, the faults and the cap on links."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.greedy.classes import spread_classes
from navspan.covers.greedy.design import Design, Overloaded, Problem, Unservable
from navspan.covers.greedy.drawing import drawn
from navspan.covers.greedy.few_edges import few_edges
from navspan.covers.greedy.low_degree import low_degree
from navspan.covers.greedy.network import NEED, Rules
from navspan.covers.greedy.own_ways import (
    NO_OWN_WAYS,
    Pairs,
    beyond_classes,
    beyond_stars,
    own_ways,
)
from navspan.covers.greedy.pairs import BandedPairs
from navspan.covers.greedy.pruning import pruned
from navspan.covers.greedy.stars import Limits, greedy_stars
from navspan.covers.stars import star_forest
from navspan.errors import InputError, LimitError
from navspan.geometry.space import Space
from navspan.hubs.stars import without_lone_hubs
from navspan.metrics import Items, Matrix, Metric
from navspan.metrics.points import CoordinateMetric
from navspan.support.arena import flattened
from navspan.support.arrays import Floats, Indices, Rows, frozen, owners, pair_keys, places
from navspan.support.limits import TABLE_POINTS, check_points, one_of
from navspan.trees.forest import Forest

PointSet = CoordinateMetric | Matrix | Items

GREEDY_POINTS = 30_000
MOST_CLASSES = 8  # with more, each class is too thin to gain from more hops
_MOST_HOPS = 8  # a path then climbs four links from each end, which is what Cypher follows
_TABLE_POINTS = 12_000  # up to which distances that are slow to compute are kept
_FEW_POINTS = 1000  # among which any design can be the best, and all are cheap
_LOOSE_CAP = 3  # times the degree of the low design, from which on that of few edges may fit
_SEARCH_POINTS = 3000  # up to which a refusal looks for a lower cap than the design reaches freely
_NO_LINKS = np.empty(0, np.int32), np.empty(0, np.int32)


class _Pricing(NamedTuple):
    """How a run of stars spreads the links. With the defaults, every link costs the same."""

    full: float = np.inf  # the degree at which a point becomes too dear, unless there is no choice
    slope: float = 0.0  # how much dearer it gets on the way there
    both_ways: bool = False
    keeps_all: bool = True  # of the old links, however full their ends are

    def prices(self, count: int) -> Floats:
        """Return the price of one more link at a point, for each degree that it may have."""
        degree = np.arange(1.0, count + 2)
        if not self.full:
            return degree**8
        wall = np.minimum(degree / self.full, 1.3) ** 64  # next to nothing until a point is full
        return 0.5 + self.slope * (degree / self.full) ** 2 + wall


#: The pricing that levels the degrees most. It ignores the cap, so the degree that it reaches is
#: a cap that a refusal can safely advise.
_LEVEL = _Pricing(0, both_ways=True, keeps_all=False)


def greedy_covers(metric: PointSet, options: BuildOptions) -> Iterator[Cover]:
    """Yield the greedy covers that meet the options and may have the fewest edges."""
    limit = greedy_limit(metric, options)
    check_points(len(metric), limit, "the greedy cover", _toward_hub_cover(metric, options))
    if options.faults >= NEED:
        raise InputError(f"the greedy cover tolerates at most {NEED - 1} faults")
    designer = _Designer(metric, options)
    # Above 2 hops, a pair's own ways may be too long for stars.
    stars_serve = options.hops == 2 or not designer.beyond_stars
    found = False
    if options.hops > 2 and (options.faults < MOST_CLASSES or not stars_serve):
        for cover in designer.networks():
            found = True
            yield cover
    from_stars = options.like is not None and options.like.two_hops
    missed_cap = designer.least_degree < len(metric) and not designer.own.ways
    is_settled = len(metric) > _FEW_POINTS and not from_stars and (found or missed_cap)
    if stars_serve and not is_settled:
        with suppress(Overloaded):
            yield designer.stars()
            found = True
    if not found:
        raise designer.cap_refusal()


def greedy_limit(metric: Metric, options: BuildOptions) -> int:
    """Return the most points that the greedy cover takes. Items need a table for it."""
    return options.max_points or (TABLE_POINTS if isinstance(metric, Items) else GREEDY_POINTS)


def _toward_hub_cover(metric: PointSet, options: BuildOptions) -> str:
    """Return the advice to use the hub cover, with the options that it does not take."""
    given = {
        "--max-degree": options.max_degree is not None,
        "--relays": options.relays is not None,
        "--triangle keep": isinstance(metric, Matrix) and metric.measured,
    }
    return "use the hub cover" + (f", without {one_of(given)}" if any(given.values()) else "")


class _LowCover(NamedTuple):
    cover: Cover
    degree: int  # the most links at a point of its design


class _Designer:
    """Runs the three designs on one metric: stars, low degree, and few edges."""

    def __init__(self, metric: PointSet, options: BuildOptions) -> None:
        self.options, self.count, self.space = options, len(metric), metric._space
        slow = self.space.sphere or self.space.vectors.shape[1] > 3
        self.is_flat = isinstance(metric, CoordinateMetric) and self.space.vectors.shape[1] <= 3
        if slow and self.count <= _TABLE_POINTS:
            rows = np.arange(self.count)
            self.space = Space(frozen(metric._distances_from(rows, rows)))
        self.measured = metric if isinstance(metric, Matrix) and metric.measured else None
        self.links = self.space if self.measured is None else Space(self.measured._links)
        self.all_pairs = BandedPairs(self.space)
        self.pairs, self.own = self.all_pairs, NO_OWN_WAYS  # for the design in hand
        self.cap = options.max_degree or self.count
        self.relay = options.may_relay(self.count)
        self.seeds = options.like.links if options.like else _NO_LINKS
        self.prune = options.like is not None and options.like.prune
        self.least_degree = self.count  # that any run which ignores the cap has reached

    @cached_property
    def beyond_stars(self) -> Pairs:
        """The pairs that stars cannot serve as they serve the others."""
        if self.measured is None:
            return set()
        return beyond_stars(self.measured, self.options, self.relay)

    def _excuse(self, pairs: Pairs) -> None:
        """Let the next designs leave out these pairs, and start from their own ways."""
        if self.measured is not None:
            self.own = own_ways(self.measured, self.options, self.relay, pairs)
            self.pairs = self.all_pairs.without(*self.own.pairs)

    def networks(self) -> Iterator[Cover]:
        """Yield the covers of more than two hops that meet the cap and may be the best."""
        classes = self._classes()
        relay = frozen([classes == each for each in range(self.options.faults + 1)])
        if self.measured is not None:
            self._excuse(beyond_classes(self.measured, self.options, relay))
        hops = min(self.options.hops, _MOST_HOPS)
        problem = Problem(self.space, self.links, self.options.stretch, hops, relay, self.cap)
        is_capped = self.cap < self.count - 1
        is_small = self.count <= _FEW_POINTS
        low_wins = hops > 4 and self.is_flat and not is_small and self.relay.all()
        wants_few = not self.options.like and not low_wins
        needs_low = is_capped or is_small or hops > 4 or not wants_few
        low = self._low(problem, classes) if needs_low else None
        if low is not None:
            yield low.cover
        is_cap_loose = low is not None and _LOOSE_CAP * low.degree <= self.cap
        if wants_few and (not is_capped or is_small or is_cap_loose):
            try:
                short = problem._replace(hops=min(hops, 4))
                design = few_edges(short, self.pairs, self.own.links, self.options.work_edges)
                yield self._cover_of(short, design, classes, _NO_LINKS)
            except Overloaded:  # or a pair without an entry, which no one link serves
                fallback = None if needs_low else self._low(problem, classes)
                if fallback is not None:
                    yield fallback.cover

    def _classes(self) -> Indices:
        """Return the class of each relay, and -1 for the other points."""
        options = self.options
        if not options.faults:
            return np.where(self.relay, 0, -1)
        earlier = options.like.relay_class if options.like else np.full(self.count, -1)
        return spread_classes(
            self.space, self.relay, options.faults + 1, earlier, self.pairs.first_twin
        )

    def _low(self, problem: Problem, classes: Indices) -> _LowCover | None:
        """Return the cover of low degree and its most links at a point, or None if over the cap.

        Where the cap is in the way, an update gives up more and more of its old links.
        """
        rooms = [self.cap, self.cap - 2, self.cap * 3 // 4, 0] if self.options.like else [0]
        for room in rooms:
            with suppress(Overloaded):
                problem, design = self._low_design(problem, room)
                if self.prune:
                    design = pruned(problem, design, self.own.links, self.seeds)
                kept = self.seeds if room else _NO_LINKS
                cover = self._cover_of(problem, design, classes, _among(design, kept))
                return _LowCover(cover, _most_links(design))
        self.least_degree = self._least_cap(problem)
        return None

    def _least_cap(self, problem: Problem) -> int:
        """Return a cap that the design of low degree meets: its degree, or less by bisection."""
        _, design = self._low_design(problem._replace(cap=self.count), 0)
        met = _most_links(design)
        missed = max(self.cap, met * 3 // 4)
        while met - missed > 1 and self.count <= _SEARCH_POINTS:
            middle = (met + missed) // 2
            try:
                self._low_design(problem._replace(cap=middle), 0)
                met = middle
            except Overloaded:
                missed = middle
        return met

    def _low_design(self, problem: Problem, room: int) -> tuple[Problem, Design]:
        """Return the design of low degree, and the problem that it solves.

        That has more hops than the given one if a long chain of measured links needs them.
        """
        try:
            return problem, low_degree(
                problem, self.pairs, self.own.links, self.seeds, room, self.options.work_edges
            )
        except Unservable:
            if problem.hops == self.options.hops:
                raise
        return self._low_design(problem._replace(hops=self.options.hops), room)

    def _cover_of(
        self, problem: Problem, design: Design, classes: Indices, kept: tuple[Rows, Rows]
    ) -> Cover:
        apart = np.isinf(self.space.table) if self.pairs.has_gaps else None
        forest, shape = drawn(problem, design, apart, kept, self.own)
        return self._cover(forest, classes)._replace(shape=shape)

    def stars(self) -> Cover:
        """Return the two-hop cover of the first pricing that meets the cap.

        Each pricing is harsher than the one before, and costs more edges.
        """
        self._excuse(self.beyond_stars)
        for pricing in self._pricings():
            with suppress(Overloaded):
                return self._cover(self._star_forest(pricing), np.where(self.relay, 0, -1))
        raise Overloaded

    def _pricings(self) -> Iterator[_Pricing]:
        """Yield the pricings to try, from the mildest to the harshest."""
        cap = self.cap
        if cap >= self.count - 1:
            yield _Pricing()
            return
        if self.options.like:
            yield _Pricing()  # an update keeps every old link, if that happens to meet the cap
        yield _Pricing(0.92 * cap)
        if self.options.like:
            yield _Pricing(cap, 2.0, both_ways=True)
        yield _Pricing(0.85 * cap, 2.0, keeps_all=False)
        yield _Pricing(0.75 * cap, 2.0, both_ways=True, keeps_all=False)
        yield _LEVEL

    def _star_forest(self, pricing: _Pricing) -> Forest:
        """Return the stars that this pricing gives, or raise Overloaded."""
        most = self.count if pricing == _LEVEL or pricing.full == np.inf else self.cap
        seeded = most if pricing.keeps_all else int(0.9 * pricing.full)
        limits = Limits(self.options.work_edges, most, seeded, self.prune)
        rules = Rules(
            distances=self.space,
            links=self.links,
            stretch=self.options.stretch,
            relay=self.relay,
            relays=places(self.relay),
            price=pricing.prices(self.count),
            both_ways=pricing.both_ways,
        )
        lists, degree = greedy_stars(
            self.pairs, rules, self.options.faults + 1, self.own.links, self.seeds, limits
        )
        if pricing == _LEVEL:
            self.least_degree = min(self.least_degree, degree)
        if degree > self.cap:
            raise Overloaded
        return star_forest(without_lone_hubs(lists))

    def _cover(self, forest: Forest, classes: Indices) -> Cover:
        relay_class = frozen(classes if classes.any() else [], np.int32)
        return Cover(
            forest,
            self.options.stretch,
            rooted=True,
            relay_class=relay_class,
            pairs_with_own_ways=len(self.own.pairs[0]),
        )

    def cap_refusal(self) -> LimitError:
        """Return the error for a cap that no design met, which names one that can be met."""
        options, least = self.options, self.least_degree
        changes = {
            "a larger --stretch": True,
            f"--hops {options.hops + 2}": options.hops < _MOST_HOPS - 1,
            "fewer --faults": options.faults > 0,
            "more --relays": not self.relay.all(),
        }
        return LimitError(
            f"found no network with at most {self.cap:,} links at a point; the least reached is "
            f"{least:,}: give --max-degree {least}, or try {one_of(changes)}"
        )


def _most_links(design: Design) -> int:
    return int(design[0].head["size"].max())


def _among(design: Design, links: tuple[Rows, Rows]) -> tuple[Rows, Rows]:
    """Return those of the links that the design has."""
    start, head, _ = flattened(design[0])
    has = np.isin(pair_keys(*links), pair_keys(owners(start), head))
    return links[0][has], links[1][has]
