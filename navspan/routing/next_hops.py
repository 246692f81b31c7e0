"""Forwarding tables that any program can use: paths to each destination, and neighbours to try."""

from functools import cache, cached_property
from typing import Any

import numpy as np

from navspan.graphs.dijkstra import Adjacency, adjacency
from navspan.graphs.hops import new_steps, search
from navspan.graphs.lookup import arcs_at
from navspan.graphs.separate import Way, WayFinder
from navspan.routing.failover import Failover
from navspan.spanner import Spanner
from navspan.spanner.judge import ROUNDING
from navspan.support.arena import Arena, arena_of
from navspan.support.arrays import DistanceTable, Mask, Rows, Weights, frozen, owners
from navspan.support.jit import kernel

Paths = dict[int, list[list[int]]]  # by destination, the best first
Ways = dict[int, Way]  # by destination
Routes = dict[int, list[int]]  # the neighbours to try


class NextHops:
    def __init__(self, spanner: Spanner) -> None:
        self._spanner, self._links = spanner, adjacency(spanner.to_scipy().sorted_indices())
        self._ids, self._targets = list(map(str, spanner.ids)), spanner.metric._required_rows()
        self._first_hops, self._toward = cache(self._first_hops_of), cache(self._routes_toward)

    def of(self, node: int) -> dict[str, Any]:
        ids, links = self._ids, arcs_at(self._links, node)
        if self._spanner._index.has_one_relay_at_most:
            paths = self._by_one_relay(node)
            routes = {goal: [way[1] for way in ways] for goal, ways in paths.items()}
        else:
            paths, routes = self._by_classes(node)
        return {
            "id": ids[node],
            "links": {ids[other]: weight for other, weight in links},
            "paths": {
                ids[goal]: [[ids[row] for row in way] for way in ways]
                for goal, ways in paths.items()
            },
            "routes": {
                ids[goal]: [ids[row] for row in dict.fromkeys(tried)]
                for goal, tried in routes.items()
            },
        }

    def _by_one_relay(self, node: int) -> Paths:
        """Return the best paths of at most 2 hops to each destination.

        A neighbour is reached directly, so a relay forwards by the same rule as the source.
        """
        spanner, bound = self._spanner, self._bounds(node)
        hops = np.full((len(bound), max(spanner.faults, 1) + 1), -1, np.int32)
        _choose(self._links, spanner._may_relay, node, bound, hops, np.full(hops.shape, np.inf))
        routes = zip(self._targets.tolist(), hops[self._targets].tolist(), strict=True)
        return {
            goal: [[node, goal] if x == goal else [node, x, goal] for x in row if x >= 0]
            for goal, row in routes
            if row[0] >= 0
        }

    def _by_classes(self, node: int) -> tuple[Paths, Routes]:
        """Return the best path by each class of relays, and their first hops in the order to try.

        That order starts at the node's own class, and goes round. Within a class, each node's way
        is better than the last one's. A packet leaves a class only where it meets a dead node, and
        some class has none. So it never loops.
        """
        spanner = self._spanner
        classes = [self._best_ways(node, relay, spanner.hops) for relay in self._classes(node)]
        found = {
            goal: [ways[goal] for ways in classes if goal in ways]
            for goal in sorted(set().union(*classes))
        }
        paths = {goal: [[*way.rows] for way in sorted({*ways})] for goal, ways in found.items()}
        routes = {goal: [way.rows[1] for way in ways] for goal, ways in found.items()}
        if spanner._terms.pairs_with_own_ways:
            for goal, own in self._own_ways(node, classes).items():
                paths[goal] = [[*way.rows] for way in own]
                routes[goal] = self._toward(goal).get(node) or [way.rows[1] for way in own]
        return paths, routes

    def _classes(self, node: int) -> list[Mask]:
        """Return the relays of each class, from the node's own class on."""
        spanner, count = self._spanner, self._spanner.faults + 1
        if count == 1:
            return [spanner._may_relay]
        own = max(int(spanner._relay_class[node]), 0)
        return [frozen(spanner._relay_class == (own + i) % count) for i in range(count)]

    def _own_ways(self, node: int, classes: list[Ways]) -> dict[int, list[Way]]:
        """Return separate ways to each destination that some class does not reach in its bound."""
        own = {}
        for goal, bound in enumerate(self._bounds(node).tolist()):
            is_served = all(goal in ways and ways[goal].length <= bound for ways in classes)
            if goal != node and bound < np.inf and not is_served:
                own[goal] = self._finder.separate(node, goal, len(classes), bound)
        return own

    def _routes_toward(self, goal: int) -> Routes:
        """Return the neighbours to try for each node that has its own ways to this goal.

        Those ways come after the classes, whose order is what prevents loops. A node that its own
        class does not connect starts by its best way, so a packet arrives if nobody is dead.
        """
        spanner, bounds = self._spanner, self._bounds(goal)

        def by_classes(node: int) -> list[int]:
            return [row for row in self._first_hops(node)[:, goal].tolist() if row >= 0]

        failover = Failover(self._table, goal, spanner.faults, by_classes)
        classes = [self._best_ways(goal, relay, spanner.hops) for relay in self._classes(goal)]
        for node, own in self._own_ways(goal, classes).items():
            tried = [*by_classes(node), *(way.rows[-2] for way in own)]
            if self._first_hops(node)[0, goal] < 0 and (best := self._finder.shortest(node, goal)):
                tried.insert(0, best.rows[1])
            failover.changed[node] = tried
        for node in sorted(failover.changed, key=bounds.__getitem__):
            relays = [row for row, _ in arcs_at(self._links, node) if spanner._may_relay[row]]
            failover.shorten(node, bounds[node], relays)
        return failover.changed

    def _first_hops_of(self, node: int) -> Rows:
        """Return the first hop by each class to each point, or -1. It may take one hop too many."""
        first = np.full((self._spanner.faults + 1, len(self._ids)), -1, np.int32)
        for by_class, relay in zip(first, self._classes(node), strict=True):
            for hops in self._spanner.hops + 1, self._spanner.hops:
                for goal, way in self._best_ways(node, relay, hops).items():
                    by_class[goal] = way.rows[1]
        return first

    def _bounds(self, node: int) -> Weights:
        """Return the greatest length that the path to each point may have."""
        everyone = np.arange(len(self._ids))
        true = self._spanner.metric._distances_from(everyone[[node]], everyone)[0]
        return self._spanner.stretch * ROUNDING * true

    @cached_property
    def _table(self) -> DistanceTable:
        table = np.full((len(self._ids), len(self._ids)), np.inf)
        table[owners(self._links.start), self._links.target] = self._links.weight
        np.fill_diagonal(table, 0)
        return table

    @cached_property
    def _finder(self) -> WayFinder:
        return WayFinder(self._table, self._spanner._may_relay, self._spanner.hops)

    def _best_ways(self, node: int, relay: Mask, hops: int) -> Ways:
        """Return the best way by these relays, within the hops, to each destination."""
        steps = new_steps(len(relay), hops)
        search(steps, self._arena, relay, node, hops)
        ways: list[tuple[int, ...]] = [(node,)]
        later = slice(1, steps.end[hops])
        for point, parent in zip(
            steps.point[later].tolist(), steps.parent[later].tolist(), strict=True
        ):
            ways.append((*ways[parent], point))
        goals = self._targets[(steps.best[self._targets] < np.inf) & (self._targets != node)]
        found = zip(
            goals.tolist(), steps.best[goals].tolist(), steps.last[goals].tolist(), strict=True
        )
        return {goal: Way(length, ways[step]) for goal, length, step in found}

    @cached_property
    def _arena(self) -> Arena:
        links, count = self._links, len(self._ids)
        return arena_of(count, np.arange(count), links.start, links.target, links.weight)


@kernel
def _choose(
    links: Adjacency, relay: Mask, node: int, bound: Weights, hops: Rows, lengths: Weights
) -> None:
    """Write each goal's best first hops, within its `bound`, into its row of `hops`, best first."""
    for first in range(links.start[node], links.start[node + 1]):
        neighbour = links.target[first]
        hops[neighbour, 0] = neighbour
        lengths[neighbour, 0] = -1.0  # so that no relay comes before the direct link
    for first in range(links.start[node], links.start[node + 1]):
        via = links.target[first]
        if not relay[via]:
            continue
        for second in range(links.start[via], links.start[via + 1]):
            goal = links.target[second]
            length = links.weight[first] + links.weight[second]
            if goal == node or not length <= bound[goal]:
                continue
            hop = via
            for i in range(hops.shape[1]):  # insert it, and move the worse ones down
                if length < lengths[goal, i]:
                    hop, hops[goal, i] = hops[goal, i], hop
                    length, lengths[goal, i] = lengths[goal, i], length
