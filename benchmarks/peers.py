"""Against pandana, scikit-bio, scipy and NetworkX."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import networkx
import numpy as np
from scipy.sparse import csgraph, triu

import navspan
from benchmarks.tools import best, located, per_point, random_pairs, real, report, timed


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


def pandana_network(graph: navspan.Graph) -> tuple[float, Any]:
    """pandana's network with one-way streets on, and the seconds that it takes to make."""
    import pandana
    import pandas

    u, v, weight = graph.edges()
    zeros, ends = (
        pandas.Series(np.zeros(len(graph))),
        (pandas.Series(x.astype(int)) for x in (u, v)),
    )
    arguments = zeros, zeros, *ends, pandas.DataFrame({"weight": weight})
    with _muted():
        return timed(lambda: pandana.Network(*arguments, twoway=False))


def race(what: str, ours: float, theirs: float, peer: str = "pandana") -> None:
    report(what, f"{ours:.3g} s; {peer} {theirs:.3g} s; {theirs / ours:,.1f} times as fast")


def built_afresh(graph: navspan.Graph) -> navspan.Spanner:
    """A graph keeps its labels, which are nearly all the work of a build."""
    return navspan.build(navspan.Graph(*graph.edges(), graph.ids, directed=graph.directed))


def roads() -> None:
    for name in "graphs/ChicagoRegional_net.tntp.gz", "graphs/DE.gr.gz":
        graph, short = real(name, one_way="keep"), name[7:].split(".")[0].removesuffix("_net")
        theirs, network = pandana_network(graph)
        race(f"building {short}", best(partial(built_afresh, graph), 2), theirs)
        spanner, (a, b) = navspan.build(graph), random_pairs(len(graph), 300_000)
        exact = spanner.distances(a, b)
        a, b, exact = (column[np.isfinite(exact)] for column in (a, b, exact))
        assert np.allclose(network.shortest_path_lengths(a[:999], b[:999]), exact[:999], atol=0.2)
        theirs = best(partial(network.shortest_path_lengths, a, b), 2)
        race(f"{len(a):,} distances on {short}", best(partial(spanner.distances, a, b)), theirs)
    _tables(spanner, network, a[:1000], b[:1000])


def _tables(spanner: navspan.Spanner, network: Any, a: np.ndarray, b: np.ndarray) -> None:
    import pandas

    sources, targets = ([spanner.ids[row] for row in rows] for rows in (a, b))
    with warnings.catch_warnings(action="ignore"):
        theirs, _ = timed(
            lambda: network.shortest_path_lengths(np.repeat(a, 1000), np.tile(b, 1000))
        )
    race("a 1,000 by 1,000 table on DE", best(lambda: spanner.table(sources, targets)), theirs)

    def their_nearest() -> None:
        network.net.initialize_category(reach, 3, b"depots", depots.values)
        network.net.find_all_nearest_pois(reach, 3, b"depots", 0)

    depots, among = pandas.Series(np.unique(b[:100])), targets[:100]
    found = spanner.nearest(spanner.ids, among, 3)
    reach = max(length for each in found for _, length in each)  # the least that finds them all
    ours = best(lambda: spanner.nearest(spanner.ids, among, 3), 3)
    race("the 3 nearest of 100 depots for every vertex of DE", ours, best(their_nearest, 3))


def phylogeny() -> None:
    from skbio import TreeNode

    name = "trees/gg13-5-73.tree.gz"
    tree, theirs = real(name), TreeNode.read(str(located(name)), convert_underscores=False)
    spanner, tips = navspan.build(tree), [tip.name for tip in theirs.tips()][:2000]
    table = theirs.cophenet(tips)
    assert np.allclose(table.data, spanner.table(table.ids, table.ids))
    ours, peer = best(lambda: spanner.table(tips, tips)), best(lambda: theirs.cophenet(tips), 2)
    race(f"a table of {len(tips):,} tips of gg13", ours, peer, "scikit-bio")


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
