"""Forwarding tables that any program can use: for each destination, the neighbours to try."""

from typing import Any

import numpy as np

from navspan.graphs.dijkstra import Adjacency, adjacency
from navspan.spanner import Spanner
from navspan.spanner.judge import ROUNDING
from navspan.support.arrays import Mask, Rows, Weights
from navspan.support.jit import kernel


class NextHops:
    """A neighbour is reached directly, so a relay forwards by the same rule as the source.

    The other routes go by any neighbour that may relay and keeps the stretch, the best first.
    """

    def __init__(self, spanner: Spanner) -> None:
        self._spanner, self._links = spanner, adjacency(spanner.to_scipy().sorted_indices())
        self._ids, self._targets = list(map(str, spanner.ids)), spanner.metric.required_rows()

    def of(self, node: int) -> dict[str, Any]:
        spanner, ids, everyone = self._spanner, self._ids, np.arange(len(self._ids))
        bound = (
            spanner.stretch
            * ROUNDING
            * spanner.metric.distances_from(everyone[[node]], everyone)[0]
        )
        hops = np.full((len(ids), max(spanner.faults, 1) + 1), -1, np.int32)
        _choose(self._links, spanner.may_relay, node, bound, hops, np.full(hops.shape, np.inf))
        own = slice(*self._links.start[node : node + 2])
        links = zip(self._links.target[own].tolist(), self._links.weight[own].tolist(), strict=True)
        routes = zip(self._targets.tolist(), hops[self._targets].tolist(), strict=True)
        return {
            "id": ids[node],
            "links": {ids[other]: weight for other, weight in links},
            "routes": {
                ids[goal]: [ids[x] for x in row if x >= 0] for goal, row in routes if row[0] >= 0
            },
        }


@kernel
def _choose(
    links: Adjacency, relay: Mask, node: int, bound: Weights, hops: Rows, lengths: Weights
) -> None:
    """Keep each row of `hops` sorted by its row of `lengths`."""
    for first in range(links.start[node], links.start[node + 1]):
        hops[links.target[first], 0], lengths[links.target[first], 0] = links.target[first], -1.0
    for first in range(links.start[node], links.start[node + 1]):
        via = links.target[first]
        for second in range(links.start[via], links.start[via + 1] if relay[via] else 0):
            goal, hop, length = (
                links.target[second],
                via,
                links.weight[first] + links.weight[second],
            )
            for i in range(hops.shape[1] if goal != node and length <= bound[goal] else 0):
                if length < lengths[goal, i]:
                    hop, hops[goal, i] = hops[goal, i], hop
                    length, lengths[goal, i] = lengths[goal, i], length
