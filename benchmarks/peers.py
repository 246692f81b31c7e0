"""Against pandana, scipy and NetworkX."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import networkx
import numpy as np
from scipy.sparse import csgraph, triu

import navspan
from benchmarks.tools import best, per_point, random_pairs, real, report, timed


@contextmanager
def _muted() -> Iterator[None]:
    """pandana prints from C++."""
    saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
        os.close(nowhere)


def roads() -> None:
    import pandana
    import pandas

    graph = real("graphs/DE.gr.gz")
    u, v, weight = graph.edges()
    zeros, ends = (
        pandas.Series(np.zeros(len(graph))),
        (pandas.Series(x.astype(int)) for x in (u, v)),
    )
    arguments = zeros, zeros, *ends, pandas.DataFrame({"weight": weight})
    with _muted():
        theirs, network = best(lambda: pandana.Network(*arguments), 3), pandana.Network(*arguments)
    ours = best(lambda: navspan.build(navspan.Graph(u, v, weight, graph.ids)), 3)
    report(
        "building DE", f"{ours:.2f} s; pandana {theirs:.2f} s; {ours / theirs:.1f} times as long"
    )

    spanner, (a, b) = navspan.build(graph), random_pairs(len(graph), 1_000_000)
    exact = spanner.distances(a, b)
    a, b, exact = (column[np.isfinite(exact)] for column in (a, b, exact))
    assert np.allclose(network.shortest_path_lengths(a[:1000], b[:1000]), exact[:1000], rtol=1e-4)
    peer = 200_000 / best(lambda: network.shortest_path_lengths(a[:200_000], b[:200_000]), 3)
    for name, query in ("distances", spanner.distances), ("paths", spanner.paths):
        rate = len(a) / best(lambda query=query: query(a, b))
        figure = f"{rate / 1e6:.1f} M/s; pandana's distances {peer / 1e6:.2f} M/s"
        report(f"batch `{name}` on DE", f"{figure}; {rate / peer:.0f} times the rate")


def single() -> None:
    spanner = navspan.build(real("points/usa13509.tsp"))
    matrix, ids = spanner.to_scipy(), spanner.ids
    pairs = [(ids[a], ids[b]) for a, b in random_pairs(len(ids), 20_000).T]
    ours = best(lambda: sum(spanner.path(a, b).length for a, b in pairs)) / len(pairs)
    sources = range(0, len(ids), 500)
    search = best(
        lambda: [csgraph.dijkstra(matrix, indices=i, return_predecessors=True) for i in sources]
    )
    theirs = search / len(sources)
    figure = f"{ours * 1e6:.1f} µs; scipy's Dijkstra {theirs * 1e3:.1f} ms"
    report("one `path` call on usa13509", f"{figure}; {theirs / ours:,.0f} times as fast")


def networkx_spanner() -> None:
    points = real("points/pr1002.tsp")
    u, v = np.triu_indices(len(points), 1)
    complete = navspan.Graph(u, v, points.distances(u, v)).to_networkx()
    theirs, peer = timed(lambda: networkx.spanner(complete, 3, weight="weight", seed=0))
    ours, spanner = best(lambda: navspan.build(points, stretch=3)), navspan.build(points, stretch=3)
    report(
        "pr1002 at stretch 3",
        f"{per_point(spanner)} edges per point in {ours * 1e3:.0f} ms; networkx.spanner "
        f"{len(peer.edges) / len(points):.1f} in {theirs:.1f} s; "
        f"1/{len(peer.edges) / spanner.edge_count:.1f} of the edges, "
        f"{theirs / ours:,.0f} times as fast",
    )


def applications() -> None:
    points = real("points/pla85900.tsp.gz")
    spanner = navspan.build(points)
    matrix = spanner.to_scipy()
    upper = triu(matrix).tocsr()

    def fresh_mst() -> None:
        vars(points).pop("spanning_forest", None)  # the metric's own MST counts too
        navspan.minimum_spanning_tree(spanner)

    races = {
        "SPT": (
            lambda: navspan.shortest_path_tree(spanner, spanner.ids[0]),
            lambda: csgraph.dijkstra(matrix, indices=0, return_predecessors=True),
        ),
        "MST": (fresh_mst, lambda: csgraph.minimum_spanning_tree(upper)),
    }
    for name, (mine, other) in races.items():
        ours, theirs = best(mine, 3), best(other, 3)
        figure = f"{ours * 1e3:.0f} ms; scipy on the spanner's edges {theirs * 1e3:.0f} ms"
        report(f"{name} of pla85900", f"{figure}; {theirs / ours:.1f} times as fast")
