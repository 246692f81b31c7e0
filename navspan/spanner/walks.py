"""From hops to the input's own links."""

from itertools import pairwise

import numpy as np

from navspan.errors import NoPath
from navspan.metrics import Metric
from navspan.spanner.path import Path

ONLY_RELAYS = (
    "only relays are avoided: a hop stands for a walk over the input's links, which may pass the "
    "avoided points (--expand finds one that does not)"
)


def expanded(metric: Metric, path: Path) -> Path:
    stops, dead = metric.rows(path.ids).tolist(), metric.rows(path.avoided)
    if len(dead) and metric.hides_points:
        stops = [stops[0], stops[-1]]
    rows = stops[:1]
    for a, b in pairwise(stops):
        if not (walk := metric.walk(a, b, dead)):
            ends = f"{metric.ids[a]!r} and {metric.ids[b]!r}"
            raise NoPath(f"no walk joins {ends}{' round the avoided points' * bool(len(dead))}")
        rows += walk[1:]
    rows = _without_loops(rows)
    length = metric.link_weights(np.array(rows[:-1], int), np.array(rows[1:], int)).sum()
    return Path([metric.ids[row] for row in rows], float(length), rows, path.avoided, True)


def _without_loops(rows: list[int]) -> list[int]:
    """Leave each point by the link that the walk last left it by."""
    last, kept, step = {row: i for i, row in enumerate(rows)}, [], 0
    while step < len(rows):
        kept.append(rows[step])
        step = last[rows[step]] + 1
    return kept
