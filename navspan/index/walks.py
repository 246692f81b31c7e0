"""Walks over the input's own links, found by searches where the index has no routes.

The *stops* of a walk are the points of the path that it expands, as a row padded with -1.
"""

from collections.abc import Callable
from itertools import chain, pairwise

import numpy as np

from navspan.metrics import Metric
from navspan.support.arrays import Offsets, Rows, Weights, owners, starts

#: Where each walk starts, and the rows of all of them, end to end. A missing walk is empty.
Walks = tuple[Offsets, Rows]


def searched(metric: Metric, stops: Rows, dead: Rows) -> Walks:
    """Find a walk by each row of stops, past none of the dead, with a search for each hop."""
    paths = [[row for row in rows if row >= 0] for rows in stops.tolist()]
    if len(dead) and metric._hides_points:  # the best way round need not pass the relays
        paths = [[rows[0], rows[-1]] if len(rows) > 1 else rows for rows in paths]
    hops = dict.fromkeys(hop for rows in paths for hop in pairwise(rows))
    u, v = np.array(list(hops), np.int32).reshape(-1, 2).T
    found = metric._walks(u, v, dead)
    walk_of_hop = {hop: walk.tolist() for hop, walk in zip(hops, found, strict=True)}
    walks = [_whole_walk(rows, walk_of_hop) for rows in paths]
    sizes = np.array([len(walk) for walk in walks], int)
    return starts(sizes), np.fromiter(chain.from_iterable(walks), np.int32)


def walk_lengths(start: Offsets, rows: Rows, weigh: Callable[[Rows, Rows], Weights]) -> Weights:
    """Return the sum of the links of each walk, or infinity where there is no walk."""
    walk = owners(start)
    link = np.flatnonzero(walk[1:] == walk[:-1])
    sums = np.bincount(walk[link], weigh(rows[link], rows[link + 1]), len(start) - 1)
    return np.where(np.diff(start) > 0, sums, np.inf)


def _whole_walk(path: list[int], walk_of_hop: dict[tuple[int, int], list[int]]) -> list[int]:
    """Join the walks of a path's hops. The result is empty if some hop has none."""
    rows = path[:1]
    for hop in pairwise(path):
        if not walk_of_hop[hop]:
            return []
        rows += walk_of_hop[hop][1:]
    return _without_loops(rows)


def _without_loops(rows: list[int]) -> list[int]:
    """Cut out the loops: leave each point by the link that the walk last left it by."""
    last_visit = {row: i for i, row in enumerate(rows)}
    kept = []
    step = 0
    while step < len(rows):
        kept.append(rows[step])
        step = last_visit[rows[step]] + 1
    return kept
