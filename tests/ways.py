"""The rule for pairs with no measured link, by brute force, and a spanner held to it."""

from itertools import combinations, pairwise

import numpy as np
from definition import SLACK, weight_table

import navspan


def all_ways(links, relay, hops, u, v, limit=np.inf):
    """Every simple way within the hops and the limit, as its length and inner points, in order."""
    found, open_ways = [], [(0.0, (u,))]
    for length, rows in open_ways:
        reach = length + links[rows[-1]]
        fits = np.isfinite(reach) & (reach <= limit)
        if fits[v]:
            found.append((reach[v], frozenset(rows[1:])))
        if len(rows) == hops - 1:  # only the last link is left
            fits &= reach + links[v] <= limit
        if len(rows) < hops:
            onward = set(np.flatnonzero(fits & relay).tolist()) - {*rows, v}
            open_ways += [(reach[x], (*rows, x)) for x in onward]
    return sorted(found, key=lambda way: way[0])


def has_separate(inners, count):
    """Whether so many of these sets are disjoint."""
    return count == 0 or any(
        has_separate([x for x in inners[:i] if not x & inner], count - 1)
        for i, inner in enumerate(inners)
    )


def last_way(ways, count):
    """The most separate ways up to `count`, and the least length that the longest can have."""
    inners = [inner for _, inner in ways]
    for wanted in range(count, 0, -1):
        for i, (length, inner) in enumerate(ways):
            if has_separate([x for x in inners[:i] if not x & inner], wanted - 1):
                return wanted, length
    return 0, np.inf


class Rule:
    """Each pair's bound, the number of ways that it is owed, and whether it is weak."""

    def __init__(self, metric, stretch, hops, faults, relays=None):
        self.links = links = weight_table(len(metric), *metric.edges())
        np.fill_diagonal(links, 0)
        self.relay = np.isin(range(len(links)), range(len(links)) if relays is None else relays)
        self.hops, self.faults = hops, faults
        self.bound, self.owed = stretch * links, np.full(links.shape, faults + 1)
        self.weak = {}  # the base of each weak pair
        everyone = np.ones(len(links), bool)
        for u, v in np.argwhere(np.triu(np.isinf(links))).tolist():
            base = (links[u] + links[v]).min()
            if base == np.inf:
                base = all_ways(links, everyone, hops, u, v)[0][0]
            by_one = np.sort((links[u] + links[v])[self.relay])
            limit = by_one[faults] * SLACK if len(by_one) > faults else np.inf
            count, last = last_way(all_ways(links, self.relay, hops, u, v, limit), faults + 1)
            if count <= faults or last > stretch * base * SLACK:
                self.weak[u, v], base = base, last
            self.bound[u, v] = self.bound[v, u] = stretch * base
            self.owed[u, v] = self.owed[v, u] = count

    def dead_sets(self):
        points = range(len(self.links))
        return [dead for size in range(self.faults + 1) for dead in combinations(points, size)]

    def length_of(self, rows, edge, dead=()):
        """Assert that the rows are a live path over these edges, and return its length."""
        assert len(rows) <= self.hops + 1
        assert self.relay[list(rows[1:-1])].all()
        assert not set(rows) & set(dead)
        return sum(edge[a, b] for a, b in pairwise(rows))

    def best_left(self, u, v, dead):
        ways = all_ways(self.links, self.relay, self.hops, u, v)
        return next((length for length, inner in ways if inner.isdisjoint(dead)), np.inf)

    def allowed(self, u, v, dead):
        """The greatest length of the pair's path. It is infinite only if no way is left."""
        if len(dead) < self.owed[u, v]:
            return self.bound[u, v] * SLACK
        return max(self.bound[u, v], self.best_left(u, v, dead)) * SLACK

    def hold(self, spanner):
        """Assert that every pair's path keeps the rule, under every set of faults."""
        edge = edges_of(spanner)
        assert np.array_equal(edge[edge < np.inf], self.links[edge < np.inf])
        for dead in self.dead_sets():
            alive = np.setdiff1d(range(len(edge)), dead)
            u, v = (x.ravel() for x in np.meshgrid(alive, alive))
            rows, length = spanner.paths(u, v, dead)
            found, used = length < np.inf, rows >= 0
            legs = np.where(used[:, 1:], edge[rows[:, :-1], rows[:, 1:]], 0)
            assert np.allclose(legs.sum(axis=1)[found], length[found], rtol=1e-9, atol=0)
            assert (rows[found, 0] == u[found]).all()
            assert (rows[found, used[found].sum(axis=1) - 1] == v[found]).all()
            assert not np.isin(rows, dead).any()
            assert self.relay[rows[:, 1:-1][used[:, 2:]]].all()
            for i in np.flatnonzero(length > self.bound[u, v] * SLACK):
                assert length[i] <= self.allowed(u[i], v[i], dead)


def edges_of(spanner):
    return weight_table(len(spanner), *spanner.edges())


def sparse_pings(count, seed, missing):
    """Pings with many blank cells. The last node hangs on one link, which is a bridge."""
    rng = np.random.default_rng(seed)
    place = rng.random((count, 2))
    table = np.linalg.norm(place - place[:, None], axis=2) * (0.5 + rng.random((count, count)))
    blank = rng.random((count, count)) < missing
    blank[0] = False  # so that any two nodes have a way
    blank[1:, -1] = True
    table = np.triu(np.where(blank, np.inf, table), 1)
    return navspan.Matrix(table + table.T, triangle="keep")
