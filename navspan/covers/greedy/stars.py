"""One run of the greedy algorithm: from the rules to hub lists."""

from functools import partial
from typing import NamedTuple

import numpy as np

from navspan.covers.greedy.design import Overloaded, Unservable, check_links
from navspan.covers.greedy.network import Rules, StarNetwork, enter_links, serve_pairs
from navspan.covers.greedy.pairs import BandedPairs
from navspan.covers.greedy.pruning import pruned_stars
from navspan.hubs.lists import HubLists, hub_lists
from navspan.support.arena import flattened, new_arena, with_room
from navspan.support.arrays import Rows, frozen, owners, starts
from navspan.support.progress import in_steps


class Limits(NamedTuple):
    edges: int
    degree: int  # the run is given up beyond it
    seeded_degree: int  # a point with so many links takes no more of the old ones
    prune: bool  # whether the links that no pair needs are taken out at the end


def greedy_stars(
    pairs: BandedPairs,
    rules: Rules,
    copies: int,
    fixed: tuple[Rows, Rows],
    seeds: tuple[Rows, Rows],
    limits: Limits,
) -> tuple[HubLists, int]:
    """Return hub lists in which every pair has a link or `copies` good relays.

    The second result is the most links at a point. The `fixed` links go in first, and then the
    `seeds`, which are an update's old links.
    """
    count = len(rules.relay)
    network = StarNetwork(
        pairs.new_needs(copies), new_arena(count), new_arena(count), np.zeros(count, np.int32)
    )

    def roomy() -> StarNetwork:
        nonlocal network
        network = network._replace(hubs=with_room(network.hubs), members=with_room(network.members))
        return network

    def enter(links: tuple[Rows, Rows], most: int, first: int, stop: int) -> int:
        u, v = (frozen(end[first:stop], np.int32) for end in links)
        return first + enter_links(rules, roomy(), u, v, most)

    def serve(first: int, stop: int) -> int:
        done, stuck = serve_pairs(rules, roomy(), u[first:stop], v[first:stop])
        if stuck:
            raise Unservable
        if network.degree.max() > limits.degree:
            raise Overloaded
        check_links(network.degree, limits.edges, rules.relay)
        return first + done

    in_steps("own ways", len(fixed[0]), "links", partial(enter, fixed, count))
    in_steps("old links", len(seeds[0]), "links", partial(enter, seeds, limits.seeded_degree))
    for u, v in pairs.in_need(network.need):  # noqa: B007 (`serve` reads them)
        in_steps("pairs in need", len(u), "pairs", serve)
    if limits.prune:
        network = pruned_stars(rules, network, copies, fixed, seeds)
    return _hub_lists(network, rules), int(network.degree.max())


def _hub_lists(network: StarNetwork, rules: Rules) -> HubLists:
    """Return the network as hub lists.

    A link to a point that is no relay is a star of its own, so no path can go on from it.
    """
    start, head, weight = flattened(network.hubs)
    count = len(rules.relay)
    lone = np.flatnonzero(~rules.relay[head])
    centre = np.concatenate([np.arange(count, dtype=np.int32), head[lone]])
    hub = head.copy()
    hub[lone] = count + np.arange(len(lone))
    point = np.concatenate([owners(start), centre])
    hub = np.concatenate([hub, np.arange(len(centre), dtype=np.int32)])
    weight = np.concatenate([weight, np.zeros(len(centre))])
    order = np.lexsort((hub, point))
    return hub_lists(starts(np.bincount(point)), hub[order], weight[order], centre)
