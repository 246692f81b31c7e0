"""Forwarding tables that any program can use: paths to each destination, and neighbours to try."""

from functools import cached_property
from typing import Any

import numpy as np

from navspan.graphs.dijkstra import Adjacency, adjacency
from navspan.graphs.hops import Steps, new_steps, spread
from navspan.graphs.lookup import arcs_at
from navspan.spanner import Spanner
from navspan.spanner.judge import ROUNDING
from navspan.support.arena import Arena, arena_of
from navspan.support.arrays import Mask, Rows, Weights, frozen
from navspan.support.jit import kernel

Paths = dict[int, list[list[int]]]  # by destination, the best first


class NextHops:
    def __init__(self, spanner: Spanner) -> None:
        self._spanner, self._links = spanner, adjacency(spanner.to_scipy().sorted_indices())
        self._ids, self._targets = list(map(str, spanner.ids)), spanner.metric._required_rows()

    def of(self, node: int) -> dict[str, Any]:
        ids, links = self._ids, arcs_at(self._links, node)
        if self._spanner._index.has_one_relay_at_most:
            paths = tried = self._by_one_relay(node)
        else:
            paths, tried = self._by_classes(node)
        return {
            "id": ids[node],
            "links": {ids[other]: weight for other, weight in links},
            "paths": {
                ids[goal]: [[ids[row] for row in way] for way in ways]
                for goal, ways in paths.items()
            },
            "routes": {
                ids[goal]: [*dict.fromkeys(ids[way[1]] for way in ways)]
                for goal, ways in tried.items()
            },
        }

    def _by_one_relay(self, node: int) -> Paths:
        """Return the best paths of at most 2 hops to each destination.

        A neighbour is reached directly, so a relay forwards by the same rule as the source.
        """
        spanner, everyone = self._spanner, np.arange(len(self._ids))
        true = spanner.metric._distances_from(everyone[[node]], everyone)[0]
        hops = np.full((len(everyone), max(spanner.faults, 1) + 1), -1, np.int32)
        bound = spanner.stretch * ROUNDING * true
        _choose(self._links, spanner._may_relay, node, bound, hops, np.full(hops.shape, np.inf))
        routes = zip(self._targets.tolist(), hops[self._targets].tolist(), strict=True)
        return {
            goal: [[node, goal] if x == goal else [node, x, goal] for x in row if x >= 0]
            for goal, row in routes
            if row[0] >= 0
        }

    def _by_classes(self, node: int) -> tuple[Paths, Paths]:
        """Return the best path by each class of relays: by length, and in the order to try.

        That order starts at the node's own class, and goes round. Within a class, each node's way
        is better than the last one's. A packet leaves a class only where it meets a dead node, and
        some class has none. So it never loops.
        """
        spanner, count = self._spanner, self._spanner.faults + 1
        relays = [spanner._may_relay]
        if count > 1:
            own = max(int(spanner._relay_class[node]), 0)
            relays = [frozen(spanner._relay_class == (own + i) % count) for i in range(count)]
        classes = [self._best_ways(node, relay) for relay in relays]
        found = {goal: [ways[goal] for ways in classes] for goal in classes[0]}
        paths = {goal: [[*way] for _, way in sorted({*ways})] for goal, ways in found.items()}
        return paths, {goal: [[*way] for _, way in ways] for goal, ways in found.items()}

    def _best_ways(self, node: int, relay: Mask) -> dict[int, tuple[float, tuple[int, ...]]]:
        """Return, by destination, the length and the rows of the best path by these relays."""
        hops = self._spanner.hops
        steps = new_steps(len(relay), hops)
        _search(steps, self._arena, relay, node, hops)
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
        return {goal: (length, ways[step]) for goal, length, step in found}

    @cached_property
    def _arena(self) -> Arena:
        links, count = self._links, len(self._ids)
        return arena_of(count, np.arange(count), links.start, links.target, links.weight)


@kernel
def _search(steps: Steps, links: Arena, relay: Mask, node: int, hops: int) -> None:
    spread(steps, links, relay, node, hops, np.inf)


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
