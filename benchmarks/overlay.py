"""The greedy cover: sizes, caps, faults and updates."""

import statistics
from itertools import product

import numpy as np

import navspan
from benchmarks.tools import best, in_process, random_pairs, real, report, timed
from navspan.spanner.packing import pack
from navspan.stores.neo4j.records import tables

AIRPORTS, PINGS, PR2392 = "geo/airports.csv", "matrices/wonderproxy.csv", "points/pr2392.tsp"
#: By input, the hops, the cap and the faults.
BUILDS = {
    PR2392: [
        *((hops, None, 0) for hops in (2, 3, 4, 5, 6, 8)),
        *((2, 500, 0), (3, 50, 0), (4, 26, 0), (4, 50, 1), (6, 17, 0)),
    ],
    AIRPORTS: [*((hops, None, 0) for hops in (2, 3, 4)), (2, 800, 0), (4, 35, 0)],
    PINGS: [*((hops, None, 0) for hops in (2, 3, 4, 6)), (2, 55, 0), (4, 20, 0), (4, 40, 1)],
}


def _measured() -> navspan.Matrix:
    return navspan.Matrix(real(PINGS)._links, real(PINGS).ids, triangle="keep")


def build_one(name: str, hops: int, cap: int | None, faults: int) -> str:
    metric = _measured() if name == PINGS else real(name)
    terms = {"cover": "greedy", "hops": hops, "faults": faults}
    navspan.build(navspan.Points(np.arange(9.0)), **terms)
    seconds, spanner = timed(lambda: navspan.build(metric, max_degree=cap, **terms))
    assert navspan.check(spanner, len(spanner) ** 2).ok
    info, pairs = spanner.info(), random_pairs(len(spanner), 100_000)
    query = 10 * best(lambda: spanner.paths(*pairs), 3)
    records = sum(map(len, tables(spanner, pack(spanner).arrays)))
    sizes = f"{spanner.edge_count / len(spanner):.2f} | {info['max_degree']:,}"
    return f"{sizes} | {info['overlap']:.0f} | {query:.2f} µs | {records:,} | {seconds:.1f} s"


def greedy() -> None:
    columns = "edges per point | most links | overlap | a path | records in Neo4j | build | memory"
    report("input | hops | cap | faults", columns)
    for name, builds in BUILDS.items():
        for terms in builds:
            figures, peak = in_process(build_one, name, *terms)
            report(" | ".join(map(str, (name, *terms))), f"{figures} | {peak:.1f} GB")


def updates() -> None:
    """The airports that leave in one round are the ones that join in a later one."""
    rng, everyone = np.random.default_rng(0), real(AIRPORTS)
    order, step = rng.permutation(len(everyone)), len(everyone) // 100

    def present() -> navspan.GeoPoints:
        rows = order[5 * step :]
        return navspan.GeoPoints(everyone.lat[rows], everyone.lon[rows], rows)

    spanner, shares = navspan.build(present(), cover="greedy"), []
    for _ in range(50):
        leaving = 5 * step + rng.choice(len(order) - 5 * step, step, replace=False)
        order = np.concatenate(
            [
                order[step : 5 * step],
                order[leaving],
                np.delete(order[5 * step :], leaving - 5 * step),
                order[:step],
            ]
        )
        old, spanner = spanner, navspan.build(present(), like=spanner)
        shares.append(len(spanner.changes(old).added) / spanner.edge_count)
    assert navspan.check(spanner).ok
    growth = spanner.edge_count / navspan.build(present(), cover="greedy").edge_count - 1
    figure = f"a median {statistics.median(shares):.1%} new links; {growth:.1%} over a fresh build"
    report("50 rounds that each replace 1% of the airports", figure)

    old = navspan.build(_measured())
    new = navspan.build(_noisy(old.metric, 0.02, rng), like=old)
    report(
        "2% of Gaussian jitter in all pings",
        f"{len(new.changes(old).added) / new.edge_count:.1%} new links",
    )


def _noisy(pings: navspan.Matrix, deviation: float, rng: np.random.Generator) -> navspan.Matrix:
    noise = np.triu(rng.normal(0, deviation, pings._links.shape), 1)
    return navspan.Matrix(pings._links * (1 + noise + noise.T), pings.ids, triangle="keep")


def pruning() -> None:
    """17 updates with one fault, each on the first pings with 5% of new Gaussian noise."""
    first = _measured()
    report("hops | pruned", "over a fresh build | new links in the median update | at most")
    for hops, prune in product((2, 3, 4), (False, True)):
        rng = np.random.default_rng(0)
        spanner, shares = navspan.build(first, hops=hops, faults=1), []
        for _ in range(17):
            old = spanner
            spanner = navspan.build(_noisy(first, 0.05, rng), like=old, prune=prune)
            shares.append(len(spanner.changes(old).added) / old.edge_count)
        assert navspan.check(spanner).ok
        fresh = navspan.build(spanner.metric, hops=hops, faults=1)
        growth = spanner.edge_count / fresh.edge_count - 1
        new_links = f"{statistics.median(shares):.1%} | {max(shares):.1%}"
        report(f"{hops} | {prune}", f"{growth:+.1%} | {new_links}")


def impossible() -> None:
    """What the figures on wonderproxy owe to Dagupan, whose pings are impossible."""
    links, ids = real(PINGS)._links, real(PINGS).ids
    others = [row for row, node in enumerate(ids) if node != "Dagupan"]
    metrics = {
        "with": _measured(),
        "without": navspan.Matrix(links[others][:, others], np.take(ids, others), triangle="keep"),
    }
    report("hops | Dagupan", "edges per point | busiest relay | its share of pairs | mean stretch")
    for hops, name in product((2, 3, 4), metrics):
        found = navspan.report(navspan.build(metrics[name], hops=hops))
        busiest = found.busiest_relays[0]
        relay = f"{busiest['id']} | {busiest['share']:.0%}"
        report(
            f"{hops} | {name}", f"{found.mean_degree / 2:.1f} | {relay} | {found.mean_stretch:.2f}"
        )
