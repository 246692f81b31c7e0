"""One run of the greedy algorithm: from the rules to hub lists."""

from typing import NamedTuple

import numpy as np

from navspan.covers.greedy.design import Overloaded, Unservable, check_links
from navspan.covers.greedy.network import Network, Rules, enter_links, serve_pairs
from navspan.covers.greedy.pairs import Pairs
from navspan.hubs.lists import HubLists
from navspan.support.arena import flattened, new_arena, with_room
from navspan.support.arrays import Rows, frozen, owners, starts
from navspan.support.progress import in_steps


class Limits(NamedTuple):
    edges: int
    degree: int  # the run is given up beyond it
    seeded_degree: int  # a point with so many links takes no more of the old ones


def greedy_stars(
    pairs: Pairs, rules: Rules, copies: int, seeds: tuple[Rows, Rows], limits: Limits
) -> tuple[HubLists, int]:
    """Hub lists in which every pair has a link or `copies` good relays, and their most links."""
    count = len(rules.relay)
    network = Network(
        pairs.new_needs(copies), new_arena(count), new_arena(count), np.zeros(count, np.int32)
    )

    def roomy() -> Network:
        nonlocal network
        network = network._replace(hubs=with_room(network.hubs), members=with_room(network.members))
        return network

    def enter(first: int, stop: int) -> int:
        u, v = (frozen(end[first:stop], np.int32) for end in seeds)
        return first + enter_links(rules, roomy(), u, v, limits.seeded_degree)

    def serve(first: int, stop: int) -> int:
        done, stuck = serve_pairs(rules, roomy(), u[first:stop], v[first:stop])
        if stuck:
            raise Unservable(u[first + done], v[first + done])
        if network.degree.max() > limits.degree:
            raise Overloaded
        check_links(network.degree, limits.edges, rules.relay)
        return first + done

    in_steps("old links", len(seeds[0]), "links", enter)
    for u, v in pairs.in_need(network.need):  # noqa: B007 (`serve` reads them)
        in_steps("pairs in need", len(u), "pairs", serve)
    return _labels(network, rules), int(network.degree.max())


def _labels(network: Network, rules: Rules) -> HubLists:
    """A link to a point that is no relay is a star of its own, so no path can go on from it."""
    start, head, weight = flattened(network.hubs)
    count, lone = len(rules.relay), np.flatnonzero(~rules.relay[head])
    centre, hub = np.concatenate([np.arange(count, dtype=np.int32), head[lone]]), head.copy()
    hub[lone] = count + np.arange(len(lone))
    point = np.concatenate([owners(start), centre])
    hub = np.concatenate([hub, np.arange(len(centre), dtype=np.int32)])
    order, weight = np.lexsort((hub, point)), np.concatenate([weight, np.zeros(len(centre))])
    return HubLists(starts(np.bincount(point)), hub[order], weight[order], centre)
