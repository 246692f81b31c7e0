"""Edges, bits and operations."""

import math
from functools import partial

import numpy as np

import navspan
from benchmarks.tools import best, per_point, random_pairs, real, report, timed

USA, AIRPORTS, DE = "points/usa13509.tsp", "geo/airports.csv", "graphs/DE.gr.gz"
PR1002, PR2392, PINGS = "points/pr1002.tsp", "points/pr2392.tsp", "matrices/wonderproxy.csv"
COVERS = [
    (PR2392, {"cover": "hub", "stretch": 2}),
    (PR2392, {"cover": "robust", "stretch": 2}),
    (PR2392, {"cover": "hub", "stretch": 8}),
    (PR2392, {"cover": "ramsey", "stretch": 8}),
    (PR2392, {"cover": "ramsey", "trees": 4}),
    (PINGS, {"cover": "hub", "stretch": 8}),
    (PINGS, {"cover": "ramsey", "stretch": 8}),
    (PINGS, {"cover": "ramsey", "trees": 4}),
    (DE, {"cover": "hub", "stretch": 1.25}),
    (DE, {"cover": "separator", "stretch": 1.25}),
]


def _title(name: str, terms: dict) -> str:
    return ", ".join([name.split("/")[1].split(".")[0], *(f"{k} {v}" for k, v in terms.items())])


def edges(out: str | None = None) -> None:
    """With `out`, it also draws the curve of the manual."""
    curves, hops = {}, (2, 3, 4, 6, 8)
    inputs = {_title(name, {}): real(name) for name in (USA, AIRPORTS, DE)}
    for name, children in ("a path", 1), ("a binary tree", 2):
        parent = (np.arange(100_000) - 1) // children
        inputs[f"{name} of 10⁵ vertices"] = navspan.Tree(parent, np.ones(100_000))
    for name, metric in inputs.items():
        curves[name] = [per_point(navspan.build(metric, hops=k)) for k in hops]
        report(f"{name}, k = {hops}", " | ".join(curves[name]))
    for name, terms in (USA, {}), (PR1002, {}), (PR1002, {"cover": "robust"}):
        sizes = [per_point(navspan.build(real(name), faults=f, **terms)) for f in range(3)]
        report(f"{_title(name, terms)}, f = 0, 1, 2", " | ".join(sizes))
    roads = real("graphs/ChicagoRegional_net.tntp.gz", one_way="keep")
    report(
        "ChicagoRegional, directed",
        " | ".join(per_point(navspan.build(roads, hops=k)) for k in hops),
    )
    for name in USA, "points/pla85900.tsp.gz", DE:
        two, three = (timed(partial(navspan.build, real.__wrapped__(name), hops=k)) for k in (2, 3))
        report(
            f"{name} at 3 hops",
            f"{per_point(three[1])}, in {three[0] / two[0]:.1f} times the time of 2",
        )
    if out:
        _draw_curves(hops, curves, out)


def _draw_curves(hops: tuple[int, ...], curves: dict[str, list[str]], out: str) -> None:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(7, 3.8), layout="constrained").add_subplot()
    for name, sizes in curves.items():
        axes.plot(hops, list(map(float, sizes)), marker="o", label=name)
    axes.set(xlabel="hops", ylabel="edges per point", ylim=0, xticks=hops)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    axes.figure.savefig(out, dpi=110)


def covers() -> None:
    report("input", "edges per point | overlap | trees | stated | measured | build | query")
    for name, terms in COVERS:
        navspan.build(real(name), **terms)
        fresh = real.__wrapped__(name)  # a graph keeps its labels once it has them
        seconds, spanner = timed(lambda fresh=fresh, terms=terms: navspan.build(fresh, **terms))
        info, checked = spanner.info(), navspan.check(spanner, 5_000_000)
        assert checked.ok
        a, b = random_pairs(len(spanner), 100_000)
        query = best(lambda spanner=spanner, a=a, b=b: spanner.paths(a, b), 2) * 10
        report(
            _title(name, terms),
            f"{per_point(spanner)} | {info['overlap']:.1f} | {info['trees']:,} | "
            f"{spanner.stretch:.3g} | {checked.worst_stretch:.3g} | {seconds:.2f} s | "
            f"{query:.2f} µs",
        )


def routing() -> None:
    report(
        "input", "label bits, mean / most | table bits | header bits | decision | label / log² n"
    )
    for power in 3, 4, 5, 6:
        tree = navspan.Tree(np.arange(10**power) - 1, np.ones(10**power))
        _routing_row(f"a path of 10^{power}", navspan.build(tree))
    faulty = (PR2392, {"cover": "hub", "stretch": 2, "faults": 1})
    for name, terms in *COVERS[:2], faulty, *COVERS[3:5], *COVERS[8:]:
        _routing_row(_title(name, terms), navspan.build(real(name), **terms))


def _routing_row(title: str, spanner: navspan.Spanner) -> None:
    scheme, ids = navspan.RoutingScheme(spanner), spanner.ids
    sizes, (a, b) = scheme.sizes(), random_pairs(len(ids), 300)
    joined = np.isfinite(spanner.distances(a, b))
    packets = [
        (navspan.Router(scheme.table(ids[u])), navspan.Router.decode(scheme.label(ids[v])))
        for u, v in zip(a[joined], b[joined], strict=True)
    ]
    decision = best(lambda: [router.decide(label) for router, label in packets]) / len(packets)
    bits = [
        f"{sizes[f'mean_{k}_bits']:,.0f} / {sizes[f'max_{k}_bits']:,}" for k in ("label", "table")
    ]
    growth = sizes["max_label_bits"] / math.log2(len(ids)) ** 2
    report(
        title, f"{' | '.join(bits)} | {scheme.header_bits} | {decision * 1e6:.1f} µs | {growth:.1f}"
    )


def operations() -> None:
    count, calls = 100_000, [0]
    tree = navspan.Tree(np.arange(count) - 1, np.random.default_rng(0).random(count))

    def minus(x: float, y: float) -> float:
        calls[0] += 1
        return x - y

    for hops in 2, 3, 4:
        calls[0] = 0
        navspan.TreeProduct(tree, tree.weight, minus, hops)
        per_edge = calls[0] / navspan.build(tree, hops=hops).edge_count
        report(
            f"TreeProduct on a path of 10⁵, k={hops}", f"{per_edge:.1f} operations a spanner edge"
        )
