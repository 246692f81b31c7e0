"""Roads at a city's size: beside the last release, and real routes beside pandana."""

from functools import partial

import numpy as np

import navspan
from benchmarks.peers import built_afresh, pandana_network, race
from benchmarks.release import LAST, beside
from benchmarks.tools import best, random_pairs, real, report, timed

ROADS = {"DE": "graphs/DE.gr.gz", "NY": "graphs/NY.gr.gz"}


def _sizes() -> dict[str, float]:
    found = {}
    warm = built_afresh(real(ROADS["DE"]))  # so that no time below includes compiling
    warm.distances(*random_pairs(len(warm), 3_000_000))
    for name, path in ROADS.items():
        seconds, spanner = timed(partial(built_afresh, real(path)))
        pairs = random_pairs(len(spanner), 3_000_000)
        first = timed(partial(spanner.distances, *pairs))[0]
        found |= {
            f"{name}: edges per point": spanner.edge_count / len(spanner),
            f"{name}: s to build": seconds,
            f"{name}: ns for a pair in a first batch": first / 3e-3,
            f"{name}: ns for a pair in `distances`": best(partial(spanner.distances, *pairs))
            / 3e-3,
        }
    return found


def _routes(name: str, graph: navspan.Graph) -> None:
    u, v, weight = graph.edges()
    rng = np.random.default_rng(0)
    spanner = navspan.build(navspan.Graph(u, v, weight, graph.ids, also={"km": weight**0.5}))
    both = navspan.Graph(np.append(u, v), np.append(v, u), np.tile(weight, 2), directed=True)
    network, (a, b) = pandana_network(both)[1], random_pairs(len(graph), 10_000)
    sources, targets = ([graph.ids[row] for row in rows] for rows in (a, b))
    ours = best(lambda: spanner.paths_between(sources, targets, expand=True), 3)
    race(f"10,000 routes on {name}", ours, best(lambda: network.shortest_paths(a, b), 2))
    table = partial(spanner.table, sources[:1000], targets[:1000])
    plain, along = best(table), best(partial(table, along="km"))
    figure = (
        f"{along * 1e3:.1f} ms; the plain table {plain * 1e3:.1f} ms; {along / plain:.1f} times"
    )
    report(f"a 1,000 by 1,000 table of a second weight on {name}", figure)
    changed = weight * np.where(rng.random(len(u)) < 0.01, rng.uniform(0.5, 3, len(u)), 1)
    fresh, again = timed(lambda: navspan.build(navspan.Graph(u, v, changed, graph.ids)))
    seconds, new = timed(
        lambda: navspan.build(navspan.Graph(u, v, changed, graph.ids), like=spanner)
    )
    growth = new.edge_count / again.edge_count - 1
    figure = f"{seconds:.1f} s; a fresh build {fresh:.1f} s; {growth:+.1%} edges"
    report(f"an update of {name} with 1% of the weights changed", figure)


def city() -> None:
    beside(LAST, _sizes)
    for name, path in ROADS.items():
        _routes(name, real(path))
