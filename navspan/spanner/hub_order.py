"""What the update of a graph takes over: the order of the hubs, for as long as it suits."""

import numpy as np

from navspan.metrics import Graph
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Rows, pair_keys

_KNOWN_VERTICES = 0.98  # the share of the vertices that must have been there before
_KNOWN_LINKS = 0.9  # the share of the links that must have been there, with a similar weight
_SIMILAR = 2  # the factor by which a similar weight may differ


def surviving_order(old: Spanner, graph: Graph, row: Rows) -> Rows | None:
    """The old hubs and then the other vertices, or None if the graph has changed too much.

    The old point p has become row[p].
    """
    if old.cover != "hub" or not isinstance(old.metric, Graph):
        return None
    if (row >= 0).sum() < _KNOWN_VERTICES * len(graph):
        return None
    if old.metric.directed != graph.directed or not _has_known_links(old.metric, graph, row):
        return None
    hubs = row[old._index.hubs]
    every = np.concatenate([hubs[hubs >= 0], np.arange(len(graph))])
    return every[np.sort(np.unique(every, return_index=True)[1])]


def _has_known_links(old: Graph, new: Graph, row: Rows) -> bool:
    """Whether the ids still name the same network. A change of unit does not count."""
    (old_u, old_v, before), (u, v, after) = old.edges(), new.edges()
    old_keys = pair_keys(row[old_u], row[old_v], new.directed)
    _, was, now = np.intersect1d(old_keys, pair_keys(u, v, new.directed), return_indices=True)
    needed = _KNOWN_LINKS * max(len(before), len(after))
    before, after = before[was], after[now]
    positive = (before > 0) & (after > 0)
    change = np.log(after[positive]) - np.log(before[positive])
    unit = np.median(change) if len(change) else 0
    similar = np.count_nonzero(np.abs(change - unit) <= np.log(_SIMILAR))
    return bool(similar + np.count_nonzero((before == 0) & (after == 0)) >= needed)
