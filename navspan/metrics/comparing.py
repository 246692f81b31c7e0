"""Whether two readings of some data gave the same metric."""

from collections import Counter
from typing import Any

import numpy as np

from navspan.metrics.base import Metric
from navspan.metrics.graph import Graph
from navspan.metrics.items import Items
from navspan.metrics.linked import LinkedMetric
from navspan.support.arrays import Rows, distinct_edges, pair_keys


def is_same(a: Metric, b: Metric) -> bool:
    """Whether two metrics have the same ids, coordinates and distances, in any order of rows."""
    if (a.kind, a.directed, {*a.ids}) != (b.kind, b.directed, {*b.ids}):
        return False
    in_b = b.rows(a.ids)
    if isinstance(a, Items) and isinstance(b, Items):
        return a._has_items_of(b, in_b)
    if a.coordinates is not None and b.coordinates is not None:
        if not np.array_equal(a.coordinates, b.coordinates[in_b], equal_nan=True):
            return False
    elif not isinstance(a, LinkedMetric):
        rows = np.arange(len(a), dtype=np.int32)
        ours, theirs = a._distances_from(rows, rows), b._distances_from(in_b, in_b)
        return np.allclose(ours, theirs, rtol=1e-12, atol=0)
    if isinstance(a, LinkedMetric) and isinstance(b, LinkedMetric):
        u, v, weight = a.edges()
        is_ordered = a.directed or a.kind == "tree"  # a tree's edges lead from child to parent
        if isinstance(a, Graph) and isinstance(b, Graph) and not _same_also(a, b, in_b):
            return False
        renumbered = distinct_edges(in_b[u], in_b[v], weight, is_ordered)
        return all(map(np.array_equal, renumbered, distinct_edges(*b.edges(), is_ordered)))
    return True


def has_same_links(a: Metric, b: Metric) -> bool:
    """Whether two graphs on the same ids have the same own links, in any order of rows."""
    assert isinstance(a, Graph)
    assert isinstance(b, Graph)
    return _counted_links(a, b.rows(a.ids)) == _counted_links(b, np.arange(len(b)))


def _counted_links(graph: Graph, row: Rows) -> Counter[Any]:
    """Count the links that are alike, with row[p] in place of each end p."""
    links = graph._own_links
    found: Counter[Any] = Counter()
    for i, (u, v) in enumerate(zip(row[links.u].tolist(), row[links.v].tolist(), strict=True)):
        ends, bends = (u, v), links.bends[links.start[i] : links.start[i + 1]]
        if v < u and not graph.directed:
            ends, bends = (v, u), bends[::-1]
        name = None if links.names is None else links.names[i]
        found[ends, links.weight[i], links.also[i].tobytes(), bends.tobytes(), repr(name)] += 1
    return found


def _same_also(a: Graph, b: Graph, in_b: Rows) -> bool:
    """Whether b has each second weight of a. Row p of a is row in_b[p] of b."""
    u, v, _ = a.edges()
    order = np.argsort(pair_keys(in_b[u], in_b[v], a.directed))
    return all(np.array_equal(x[order], b.also.get(name, ())) for name, x in a.also.items())
