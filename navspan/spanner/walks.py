"""From hops to the input's own links."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from navspan.index import Index
from navspan.metrics import Metric
from navspan.spanner.path import Path, long_path
from navspan.support.arrays import Offsets, Rows, Weights, owners, starts

ONLY_RELAYS = (
    "only relays are avoided: a hop stands for a walk over the input's links, which may pass the "
    "avoided points (--expand finds one that does not)"
)


def padded(metric: Metric, paths: Sequence[Path | None]) -> Rows:
    rows = np.full((len(paths), max((len(x.ids) for x in paths if x), default=1)), -1, np.int32)
    for row, path in zip(rows, paths, strict=True):
        if path:
            row[: len(path.ids)] = metric.rows(path.ids)
    return rows


def traced(index: Index, stops: Rows, dead: Rows) -> tuple[Offsets, Rows]:
    """The walks by these padded stops, end to end. A search is the last resort."""
    if not len(dead) and index.routes:
        return index.routes.walks(stops)
    return searched(index.metric, stops, dead)


def searched(metric: Metric, stops: Rows, dead: Rows) -> tuple[Offsets, Rows]:
    listed = [[row for row in rows if row >= 0] for rows in stops.tolist()]
    if len(dead) and metric._hides_points:
        listed = [[rows[0], rows[-1]] if len(rows) > 1 else rows for rows in listed]
    hops = dict.fromkeys(hop for rows in listed for hop in pairwise(rows))
    u, v = np.array([*hops], np.int32).reshape(-1, 2).T
    walks = {hop: walk.tolist() for hop, walk in zip(hops, metric._walks(u, v, dead), strict=True)}
    joined = [_joined(rows[:1], [walks[hop] for hop in pairwise(rows)]) for rows in listed]
    whole = np.fromiter((row for rows in joined for row in rows), np.int32)
    return starts(np.array([*map(len, joined)], int)), whole


def walk_lengths(start: Offsets, rows: Rows, weigh: Callable[[Rows, Rows], Weights]) -> Weights:
    """Infinite where there is no walk."""
    walk = owners(start)
    link = np.flatnonzero(walk[1:] == walk[:-1])
    sums = np.bincount(walk[link], weigh(rows[link], rows[link + 1]), len(start) - 1)
    return np.where(np.diff(start) > 0, sums, np.inf)


def as_paths(
    metric: Metric, walks: tuple[Offsets, Rows], lengths: Weights, stops: Rows, dead: Rows
) -> list[Path | None]:
    """The lists are filled last, so that the garbage collector meets them while they are empty."""
    (start, rows), ids = walks, metric.ids
    avoided = tuple(ids[row] for row in dead.tolist())
    ways = [rows[a:b] for a, b in pairwise(start.tolist())]
    relays = (tuple([ids[x] for x in way if x >= 0]) for way in stops.tolist())
    paths = [
        long_path([], length, way, avoided, own) if len(way) else None
        for way, length, own in zip(ways, lengths.tolist(), relays, strict=True)
    ]
    is_many = len(rows) > 1000
    for path, way in zip(paths, ways, strict=True):
        if path:
            path.ids += metric._id_array.take(way).tolist() if is_many else [ids[x] for x in way]
    return paths


def _joined(start: list[int], walks: list[list[int]]) -> list[int]:
    return _without_loops(start + [row for walk in walks for row in walk[1:]]) if all(walks) else []


def _without_loops(rows: list[int]) -> list[int]:
    """Leave each point by the link that the walk last left it by."""
    last, kept, step = {row: i for i, row in enumerate(rows)}, [], 0
    while step < len(rows):
        kept.append(rows[step])
        step = last[rows[step]] + 1
    return kept
