"""Between `Path` objects and the arrays in which the index takes paths and gives walks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from navspan.errors import InputError
from navspan.index.walks import Walks
from navspan.metrics import Metric
from navspan.metrics.placing import ON_LINKS
from navspan.spanner.path import Path, long_path
from navspan.support.arrays import Rows, Weights

ONLY_RELAYS = (
    "only relays are avoided: a hop stands for a walk over the input's links, which may pass the "
    "avoided points (--expand finds one that does not)"
)
NO_PARTS = f"a subgraph has whole edges, and a path with {ON_LINKS} takes part of a link"
_MANY_ROWS = 1000  # from which on an array of all the ids pays for its making


def padded(metric: Metric, paths: Sequence[Path | None]) -> Rows:
    """Return the rows of each path, padded with -1 to the length of the longest."""
    width = max((len(path.ids) for path in paths if path), default=1)
    rows = np.full((len(paths), width), -1, np.int32)
    for row, path in zip(rows, paths, strict=True):
        if path and any(path.parts):
            raise InputError(NO_PARTS)
        if path:
            row[: len(path.ids)] = metric.rows(path.ids)
    return rows


def as_paths(
    metric: Metric, walks: Walks, lengths: Weights, stops: Rows, dead: Rows
) -> list[Path | None]:
    """Return a Path for each walk, or None for an empty one.

    The ids are filled in last, so that the garbage collector meets their lists while still empty.
    """
    start, rows = walks
    ids = metric.ids
    avoided = tuple(ids[row] for row in dead.tolist())
    ways = [rows[a:b] for a, b in pairwise(start.tolist())]
    stop_ids = (tuple([ids[x] for x in way if x >= 0]) for way in stops.tolist())
    paths = [
        long_path([], length, way, avoided, own_stops) if len(way) else None
        for way, length, own_stops in zip(ways, lengths.tolist(), stop_ids, strict=True)
    ]
    for path, way in zip(paths, ways, strict=True):
        if path and len(rows) > _MANY_ROWS:
            path.ids += metric._id_array.take(way).tolist()
        elif path:
            path.ids += [ids[x] for x in way]
    return paths
