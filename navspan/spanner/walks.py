"""From hops to the input's own links."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from navspan.metrics import Metric
from navspan.spanner.path import Path

ONLY_RELAYS = (
    "only relays are avoided: a hop stands for a walk over the input's links, which may pass the "
    "avoided points (--expand finds one that does not)"
)


def expanded(metric: Metric, paths: Sequence[Path | None]) -> list[Path | None]:
    """The walk of each path, or None where there is none. All must avoid the same points."""
    dead = metric.rows(next((path.avoided for path in paths if path), ()))
    stops: list[list[int]] = [metric.rows(path.ids).tolist() if path else [] for path in paths]
    if len(dead) and metric.hides_points:
        stops = [[rows[0], rows[-1]] if len(rows) > 1 else rows for rows in stops]
    hops = dict.fromkeys(hop for rows in stops for hop in pairwise(rows))
    u, v = np.array([*hops], np.int32).reshape(-1, 2).T
    walks = {hop: walk.tolist() for hop, walk in zip(hops, metric.walks(u, v, dead), strict=True)}
    joined = [_joined(rows[:1], [walks[hop] for hop in pairwise(rows)]) for rows in stops]
    links = np.array([link for rows in joined for link in pairwise(rows)], np.int32).reshape(-1, 2)
    owner = np.repeat(np.arange(len(paths)), np.array([len(rows[1:]) for rows in joined], int))
    lengths = np.bincount(owner, metric.link_weights(*links.T), len(paths)).tolist()
    return [
        Path(
            [metric.ids[x] for x in rows],
            float(length),
            rows,
            path.avoided,
            path.stops or (*path.ids,),
        )
        if path and rows
        else None
        for path, rows, length in zip(paths, joined, lengths, strict=True)
    ]


def _joined(start: list[int], walks: list[list[int]]) -> list[int]:
    return _without_loops(start + [row for walk in walks for row in walk[1:]]) if all(walks) else []


def _without_loops(rows: list[int]) -> list[int]:
    """Leave each point by the link that the walk last left it by."""
    last, kept, step = {row: i for i, row in enumerate(rows)}, [], 0
    while step < len(rows):
        kept.append(rows[step])
        step = last[rows[step]] + 1
    return kept
