"""The greedy cover: sizes, caps, faults and updates."""

import statistics

import numpy as np

import navspan
from benchmarks.tools import in_process, per_point, real, report, timed

AIRPORTS, PINGS = "geo/airports.csv", "matrices/wonderproxy.csv"
BUILDS = [
    ("points/usa13509.tsp", {}),
    (AIRPORTS, {}),
    (AIRPORTS, {"max_degree": 800}),
    (AIRPORTS, {"hops": 4, "max_degree": 200}),
    (AIRPORTS, {"hops": 4, "faults": 1}),
    ("points/pr2392.tsp", {}),
    ("points/pr2392.tsp", {"max_degree": 500}),
    (PINGS, {}),
    (PINGS, {"faults": 1}),
    (PINGS, {"max_degree": 55}),
]


def _measured() -> navspan.Matrix:
    return navspan.Matrix(real(PINGS).links, real(PINGS).ids, triangle="keep")


def build_one(name: str, terms: dict) -> str:
    metric = _measured() if name == PINGS else real(name)
    navspan.build(navspan.Points(np.arange(9.0)), hops=4, cover="greedy")
    seconds, spanner = timed(lambda: navspan.build(metric, cover="greedy", **terms))
    assert navspan.check(spanner, len(spanner) ** 2).ok
    return f"{per_point(spanner)} | {spanner.info()['max_degree']:,} | {seconds:.1f} s"


def greedy() -> None:
    report("input", "edges per point | most links | build | memory")
    for name, terms in BUILDS:
        figures, peak = in_process(build_one, name, terms)
        report(f"{name} {terms}", f"{figures} | {peak:.1f} GB")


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
    noise = np.triu(rng.normal(0, 0.02, old.metric.links.shape), 1)
    new = navspan.build(
        navspan.Matrix(old.metric.links * (1 + noise + noise.T), old.ids, triangle="keep"), like=old
    )
    report(
        "2% of Gaussian jitter in all pings",
        f"{len(new.changes(old).added) / new.edge_count:.1%} new links",
    )
