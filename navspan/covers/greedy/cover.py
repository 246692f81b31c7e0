"""The greedy cover: which runs to make for the hops, the faults and the cap on links."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.deepen import STAR_SHARE, Spread, deepened
from navspan.covers.greedy.classes import spread_classes
from navspan.covers.greedy.network import NEED, Rules
from navspan.covers.greedy.pairs import Pairs
from navspan.covers.greedy.stars import Limits, Overloaded, Unservable, greedy_stars, joined
from navspan.covers.stars import star_forest, without_lone_hubs
from navspan.errors import InputError, LimitError
from navspan.geometry.space import Space
from navspan.graphs.hubs import Labels
from navspan.metrics import Matrix
from navspan.metrics.points import CoordinateMetric
from navspan.support.arrays import Floats, Indices, Mask, Rows, distinct_edges, frozen, places
from navspan.support.limits import check_points
from navspan.trees.forest import Forest

GREEDY_POINTS = 30_000
MOST_CLASSES = 8  # with more, each class is too thin to gain from deeper trees
_TABLE_POINTS = 12_000  # up to which distances that are slow to compute are kept
_FEW_POINTS = 1000  # among which stars can beat deeper trees


class _Pricing(NamedTuple):
    """How a run spreads the links. With the defaults, every link costs the same."""

    full: float = np.inf  # the degree at which a point becomes too dear, unless there is no choice
    slope: float = 0.0  # how much dearer it gets on the way there
    both_ways: bool = False
    keeps_all: bool = True  # of the old links, however full their ends are

    def prices(self, count: int) -> Floats:
        degree = np.arange(1.0, count + 2)
        if not self.full:
            return degree**8
        return (
            0.5 + self.slope * (degree / self.full) ** 2 + np.minimum(degree / self.full, 1.3) ** 64
        )


#: It gives the least degree, and does not depend on the cap. So a cap of what it reaches is met.
_LEVEL = _Pricing(0, both_ways=True, keeps_all=False)


def greedy_covers(metric: CoordinateMetric | Matrix, options: BuildOptions) -> Iterator[Cover]:
    limit = options.max_points or GREEDY_POINTS
    check_points(
        len(metric), limit, "the greedy cover", "use the hub cover, without a cap or relays"
    )
    if options.faults >= NEED:
        raise InputError(f"the greedy cover tolerates at most {NEED - 1} faults")
    designer, found = _Designer(metric, options), False
    levels = min(options.hops // 2, max(STAR_SHARE))
    if levels > 1 and options.faults < MOST_CLASSES:
        with suppress(Unservable, Overloaded):
            yield designer.deep(levels)
            found = True
    if found and len(metric) > _FEW_POINTS:
        return
    try:
        yield designer.stars()
    except Overloaded:
        if not found:
            raise designer.cap_refusal() from None
    except Unservable as pair:
        a, b = (metric.ids[row] for row in pair.args)
        raise InputError(
            f"{a!r} and {b!r} have no measured link, and fewer than {options.faults + 1} relays "
            "keep them within the stretch: measure it, raise --stretch, lower --faults, "
            "or allow more relays"
        ) from None


class _Designer:
    def __init__(self, metric: CoordinateMetric | Matrix, options: BuildOptions) -> None:
        self.options, self.count, self.space = options, len(metric), metric.space
        slow = self.space.sphere or self.space.vectors.shape[1] > 3
        if slow and self.count <= _TABLE_POINTS:
            rows = np.arange(self.count)
            self.space = Space(frozen(metric.distances_from(rows, rows)))
        self.links = (
            Space(metric.links) if isinstance(metric, Matrix) and metric.measured else self.space
        )
        self.pairs, self.cap = Pairs(self.space), options.max_degree or self.count
        self.relay = np.full(self.count, options.relays is None)
        if options.relays is not None:
            self.relay[options.relays] = True
        self.least_degree = self.count  # that any run which ignores the cap has reached

    def stars(self) -> Cover:
        """The first pricing that meets the cap."""
        classes, cap = np.where(self.relay, 0, -1), self.cap
        pricings = self._pricings(
            _Pricing(0.92 * cap),
            _Pricing(0.85 * cap, 2.0, keeps_all=False),
            _Pricing(0.75 * cap, 2.0, both_ways=True, keeps_all=False),
        )
        terms = self.options.stretch, self.options.faults + 1, classes
        for pricing in pricings:
            with suppress(Overloaded):
                labels, degree = self._run(
                    *terms, pricing, self.count if pricing == _LEVEL else cap
                )
                if self._meets_cap(degree, pricing):
                    return self._cover(star_forest(without_lone_hubs(labels)), classes)
        raise Overloaded

    def deep(self, levels: int) -> Cover:
        """A deepened cover for each class. Its stars may pass the cap, as their trees will not."""
        options, classes = self.options, np.where(self.relay, 0, -1)
        if options.faults:
            earlier = options.like.relay_class if options.like else np.full(self.count, -1)
            classes = spread_classes(self.space, self.relay, options.faults + 1, earlier)
        tight, stars = options.stretch ** STAR_SHARE[levels], _Pricing()
        for _ in range(2):  # neither run depends on the cap, so that a refusal's advice holds
            labels, star_degree = self._run(tight, 1, classes, stars, self.count, deep=True)
            for pricing in self._pricings(_Pricing(0.9 * self.cap), _Pricing(0.9 * self.cap, 10)):
                kept = options.like.links if options.like and pricing.keeps_all else None
                prices = frozen(pricing.prices(2 * (options.faults + 1) * self.count))
                spread = Spread(prices, self.links) if pricing.full < np.inf else Spread()
                forest = deepened(labels, levels, options.stretch / tight, classes, kept, spread)
                if self._meets_cap(_most_links(forest), pricing):
                    return self._cover(forest, classes)
            stars = _Pricing(star_degree / 5, 2.0, keeps_all=False)
        raise Overloaded

    def _pricings(self, *under_a_cap: _Pricing) -> tuple[_Pricing, ...]:
        """Each is harsher than the one before, and costs more edges."""
        return (_Pricing(),) if self.cap >= self.count - 1 else (*under_a_cap, _LEVEL)

    def _run(
        self,
        stretch: float,
        copies: int,
        classes: Indices,
        pricing: _Pricing,
        most: int,
        deep: bool = False,
    ) -> tuple[Labels, int]:
        """The stars of every class, and the most links at a point within one class."""
        prices, runs = pricing.prices(self.count), []
        seeded = most if pricing.keeps_all else int(0.9 * pricing.full)
        limits = Limits(self.options.work_edges, most, seeded)
        for each in range(self.options.faults + 1 if deep else 1):
            relay = classes == each
            relays = places(relay)
            rules = Rules(self.space, self.links, stretch, relay, relays, prices, pricing.both_ways)
            runs.append(greedy_stars(self.pairs, rules, copies, self._seeds(relay, deep), limits))
        return joined([labels for labels, _ in runs]), max(degree for _, degree in runs)

    def _seeds(self, relay: Mask, deep: bool) -> tuple[Rows, Rows]:
        if self.options.like is None:
            return np.empty(0, np.int32), np.empty(0, np.int32)
        (u, v), (point, root) = self.options.like[:2]
        useful = relay[root] & deep
        return np.concatenate([u, point[useful]]), np.concatenate([v, root[useful]])

    def _meets_cap(self, degree: int, pricing: _Pricing) -> bool:
        if pricing == _LEVEL:
            self.least_degree = min(self.least_degree, degree)
        return degree <= self.cap

    def _cover(self, forest: Forest, classes: Indices) -> Cover:
        relay_class = frozen(classes if classes.any() else [], np.int32)
        return Cover(forest, self.options.stretch, rooted=True, relay_class=relay_class)

    def cap_refusal(self) -> LimitError:
        options, changes = self.options, ["a larger --stretch"]
        changes += ["--hops 4"] * (options.hops < 4)
        changes += ["fewer --faults"] * (options.faults > 0) + ["more --relays"] * (
            not self.relay.all()
        )
        least = self.least_degree
        return LimitError(
            f"found no network with at most {self.cap:,} links at a point; the least reached is "
            f"{least:,}: give --max-degree {least}, or try {' or '.join(changes)}"
        )


def _most_links(forest: Forest) -> int:
    child = forest.parent >= 0
    u, v, _ = distinct_edges(
        forest.point[child], forest.point[forest.parent[child]], forest.weight[child]
    )
    return int(np.bincount(np.concatenate([u, v])).max(initial=0))
