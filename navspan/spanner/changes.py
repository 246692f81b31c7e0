"""The difference between two spanners, whose points are matched by id."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.support.arrays import Edges, Mask, Rows, pair_keys


class Changes(NamedTuple):
    """The edges that were added and removed, each as two ids and a weight, and how many stayed."""

    added: list[tuple[Id, Id, float]]
    removed: list[tuple[Id, Id, float]]
    kept: int


def matched_rows(old: Metric, new: Metric) -> Rows:
    """Return the new row of each old point, or -1. As everywhere, 7 and "7" are one id.

    Aliases match only where no id does, as when a file's other column has become the id.
    """
    if len(old) == len(new) and list(old.ids) == list(new.ids):
        return np.arange(len(old), dtype=np.int32)
    found = _rows_among(old.ids, new.ids)
    if found.max() < 0 and new.aliases is not None:
        return _rows_among(old.ids, new.aliases.tolist())
    return found


def _rows_among(ids: Sequence[Id], names: Sequence[Id]) -> Rows:
    row = {str(name): i for i, name in enumerate(names)}
    return np.array([row.get(str(point), -1) for point in ids], np.int32)


def edge_changes(old_metric: Metric, old: Edges, new_metric: Metric, new: Edges) -> Changes:
    """Compare two lists of edges, each on the points of its own metric."""
    new_row = matched_rows(old_metric, new_metric)
    before = pair_keys(new_row[old[0]], new_row[old[1]])
    after = pair_keys(new[0], new[1])
    stays = np.isin(before, after)  # the key of an edge that has lost an end is negative
    added = _listed(new_metric.ids, new, ~np.isin(after, before))
    removed = _listed(old_metric.ids, old, ~stays)
    return Changes(added, removed, int(stays.sum()))


def _listed(ids: Sequence[Id], edges: Edges, chosen: Mask) -> list[tuple[Id, Id, float]]:
    u, v, weights = (column[chosen].tolist() for column in edges)
    return [(ids[a], ids[b], weight) for a, b, weight in zip(u, v, weights, strict=True)]
