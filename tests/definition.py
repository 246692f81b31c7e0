"""The promise from its definition, with distances from numpy and scipy alone."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial.distance import cdist

SLACK = 1 + 1e-9


def weight_table(count, u, v, weight, directed=False):
    """Dense, with inf where there is no edge, so that zero weights are kept."""
    table = np.full((count, count), np.inf)
    table[u, v] = weight
    if not directed:
        table[v, u] = weight
    return table


def walks(count, u, v, weight, sources=None, directed=False):
    """The lengths of the shortest walks over distinct edges."""
    ends = np.asarray(u, np.int32), np.asarray(v, np.int32)
    return csgraph.dijkstra(csr_array((weight, ends), (count, count)), directed, sources)


def true_distances(metric, sources=None):
    rows = np.arange(len(metric)) if sources is None else np.atleast_1d(sources)
    if metric.kind == "points":
        scale = 2.0 ** np.frexp(np.abs(metric.coordinates).max())[1]
        return cdist(metric.coordinates[rows] / scale, metric.coordinates / scale) * scale
    if metric.measured:
        entry = weight_table(len(metric), *metric.edges())
        np.fill_diagonal(entry, 0)
        two_links = np.array([(entry[row, :, None] + entry).min(axis=0) for row in rows])
        return np.where(np.isinf(entry[rows]), two_links, entry[rows])
    if metric.zones is not None:  # only the source's own arcs may leave a zone
        u, v, weight = metric.edges()
        kept = (~metric.zones[u] | (u == row) for row in rows)
        found = zip(rows, kept, strict=True)
        return np.array([walks(len(metric), u[k], v[k], weight[k], row, True) for row, k in found])
    if metric.kind != "places":
        return walks(len(metric), *metric.edges(), rows, metric.directed)
    lat, east = np.radians(metric.lat), np.radians((metric.lon - metric.lon[rows, None]) % 360)
    sin, cos = np.sin(lat), np.where(np.abs(metric.lat) == 90, 0, np.cos(lat))
    north = cos[rows, None] * sin - sin[rows, None] * cos * np.cos(east)
    ahead = sin[rows, None] * sin + cos[rows, None] * cos * np.cos(east)
    return 6371.0088 * np.arctan2(np.hypot(cos * np.sin(east), north), ahead)  # Vincenty


def least_forest(table):
    """The weight of a minimum spanning forest of a dense table, by Prim."""
    total, near, left = 0.0, np.full(len(table), np.inf), np.ones(len(table), bool)
    while left.any():
        v = np.flatnonzero(left)[near[left].argmin()]
        total += near[v] if near[v] < np.inf else 0
        left[v], near = False, np.minimum(near, table[v])
    return total


def required_rows(metric):
    return np.arange(len(metric)) if metric.required is None else np.flatnonzero(metric.required)


class Promise:
    """Checks a spanner's edges at once, and its paths on demand."""

    def __init__(self, spanner, true=None):
        self.spanner = spanner
        self.true = true_distances(spanner.metric) if true is None else true
        u, v, weight = spanner.edges()
        self.edge = weight_table(len(spanner), u, v, weight, spanner.metric.directed)
        ways = 1 if spanner.metric.directed else 2
        assert np.isfinite(self.edge).sum() == ways * len(u) == ways * spanner.edge_count
        np.testing.assert_allclose(weight, self.true[u, v], rtol=1e-9)
        if spanner.metric.measured:
            assert np.array_equal(weight, weight_table(len(spanner), *spanner.metric.edges())[u, v])

    def holds(self, avoid=(), sources=None):
        """For all ordered pairs of the points that are left. Returns the worst stretch."""
        alive = np.setdiff1d(required_rows(self.spanner.metric), avoid)
        u, v = (x.ravel() for x in np.meshgrid(alive if sources is None else sources, alive))
        rows, length = self.spanner.paths(u, v, avoid)
        assert rows.shape == (len(u), self.spanner.hops + 1)
        assert not np.isin(rows, avoid).any()
        return self.covers(u, v, rows, length)

    def covers(self, u, v, rows, length):
        true, used = self.true[u, v], rows >= 0
        joined = np.isfinite(true)
        assert not used[~joined].any() and np.isinf(length[~joined]).all()
        u, v, rows, length, true, used = (x[joined] for x in (u, v, rows, length, true, used))
        assert (used[:, :-1] >= used[:, 1:]).all()
        assert (rows[:, 0] == u).all() and (rows[np.arange(len(v)), used.sum(1) - 1] == v).all()
        legs = np.where(used[:, 1:], self.edge[rows[:, :-1], rows[:, 1:]], 0)
        assert np.allclose(legs.sum(axis=1), length, rtol=1e-9, atol=0)
        assert (length <= self.spanner.stretch * SLACK * true).all()
        return (length[true > 0] / true[true > 0]).max(initial=1)


def keeps_promise(spanner, true=None):
    return Promise(spanner, true).holds() <= spanner.stretch * SLACK


def same_answers(first, second):
    """To the last bit."""
    u, v = np.random.default_rng(0).choice(required_rows(first.metric), (2, 3000))
    ours, theirs = (
        (*each.edges(), *each.paths(u, v), each.metric.distances(u, v)) for each in (first, second)
    )
    same = [*first.ids] == [*second.ids] and first.info() == second.info()
    return same and all(map(np.array_equal, ours, theirs))
