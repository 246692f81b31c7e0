"""One spanner's edges among the points of another, matched by id."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from navspan.covers.base import Wiring
from navspan.index import Index
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.support.arrays import Edges, Mask, Rows, owners, pair_keys


class Changes(NamedTuple):
    """Each edge is two ids and a weight."""

    added: list[tuple[Id, Id, float]]
    removed: list[tuple[Id, Id, float]]
    kept: int


def matched_rows(old: Metric, new: Metric) -> Rows:
    """The new row of each old point, or -1. As everywhere, 7 and "7" are one id.

    Aliases match only where no id does, as when a file's other column has become the id.
    """
    if len(old) == len(new) and list(old.ids) == list(new.ids):
        return np.arange(len(old), dtype=np.int32)
    for names in new.ids, () if new.aliases is None else new.aliases.tolist():
        row = {str(point): i for i, point in enumerate(names)}
        found = np.array([row.get(str(point), -1) for point in old.ids], np.int32)
        if found.max() >= 0:
            break
    return found


def changes(old_metric: Metric, old: Edges, new_metric: Metric, new: Edges) -> Changes:
    row, old_ids, new_ids = matched_rows(old_metric, new_metric), old_metric.ids, new_metric.ids
    before, after = pair_keys(row[old[0]], row[old[1]]), pair_keys(new[0], new[1])
    stays = np.isin(before, after)  # the key of an edge that has lost an end is negative
    added = _listed(new_ids, new, ~np.isin(after, before))
    return Changes(added, _listed(old_ids, old, ~stays), int(stays.sum()))


def _listed(ids: Sequence[Id], edges: Edges, chosen: Mask) -> list[tuple[Id, Id, float]]:
    rows = zip(*(column[chosen].tolist() for column in edges), strict=True)
    return [(ids[a], ids[b], weight) for a, b, weight in rows]


def surviving_wiring(index: Index, row: Rows, count: int) -> Wiring:
    """What is left among `count` points, where the old point p has become row[p]."""
    arcs, classes = index.arcs, np.full(count, -1, np.int32)
    if len(index.relay_class):
        classes[row[row >= 0]] = index.relay_class[row >= 0]
    short_first = np.argsort(arcs.weight, kind="stable")
    links = _surviving(row, owners(arcs.start)[short_first], arcs.target[short_first])
    return Wiring(links, index.most_hops <= 2, classes)


def _surviving(row: Rows, u: Rows, v: Rows) -> tuple[Rows, Rows]:
    both = (row[u] >= 0) & (row[v] >= 0)
    return row[u[both]], row[v[both]]
