"""The paper's bounds beside what is measured as n grows."""

from functools import cmp_to_key

import numpy as np

import navspan
from benchmarks.tools import best, in_process, per_point, random_pairs, real, report, timed

SIZES = 10**3, 10**4, 10**5


def _points(shape: str, count: int) -> navspan.Points:
    square = np.random.default_rng(0).random((count, 2))
    return navspan.Points(square if shape == "uniform" else square[:, 0])


def _path(count: int) -> navspan.Tree:
    return navspan.Tree(np.arange(count) - 1, np.random.default_rng(0).random(count))


def _robust(name: str, count: int = 0) -> tuple[float, str, int]:
    metric = _points(name, count) if count else real(name)
    navspan.build(_points("uniform", 99), 2, cover="robust")
    seconds, spanner = timed(lambda: navspan.build(metric, 2, cover="robust"))
    return seconds, per_point(spanner), spanner.info()["trees"]


def robust() -> None:
    for name in "points/pr2392.tsp", "points/usa13509.tsp", "points/pla85900.tsp.gz":
        (seconds, edges, _), memory = in_process(_robust, name)
        report(f"robust on {name}", f"{seconds:.1f} s, {memory:.1f} GB, {edges} edges per point")
    for shape, count in ("uniform", 3000), ("uniform", 8000), ("collinear", 10_000):
        small, large = (_robust(shape, size)[0] for size in (count, 10 * count))
        report(f"robust, {count:,} {shape} points and ten times", f"{large / small:.1f} times")


def _comparisons(tree: navspan.Tree, hops: int, method: str) -> float:
    calls = []
    key = cmp_to_key(lambda x, y: calls.append(None) or x - y)
    navspan.MstVerifier(tree, hops, weights=[*map(key, tree.weight.tolist())], method=method)
    return len(calls) / len(tree)


def _operations(tree: navspan.Tree, hops: int) -> float:
    calls = []
    navspan.TreeProduct(tree, tree.weight, lambda x, y: calls.append(None), hops)
    return len(calls) / len(tree)


def _decision(spanner: navspan.Spanner) -> float:
    scheme, router = navspan.RoutingScheme(spanner), navspan.Router
    pairs = random_pairs(len(spanner), 300).T.tolist()
    packets = [(router(scheme.table(u)), router.decode(scheme.label(v))) for u, v in pairs]
    return best(lambda: [node.decide(label) for node, label in packets]) / 300 * 1e6


def _label_bits(spanner: navspan.Spanner) -> float:
    return navspan.RoutingScheme(spanner).sizes(200)["max_label_bits"]


def _row(what: str, values: list[float]) -> None:
    report(what, " | ".join(f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in values))


def growth() -> None:
    trees = [*map(_path, SIZES)]
    for hops in 2, 3, 4:
        _row(
            f"1.1 edges, k={hops}", [navspan.build(x, hops=hops).edge_count / len(x) for x in trees]
        )
    spanners = [*map(navspan.build, trees)]
    _row("5.1 label bits", [*map(_label_bits, spanners)])
    _row("5.1 decision", [*map(_decision, spanners)])
    _row("5.6 operations, k=4", [_operations(tree, 4) for tree in trees])
    for hops, method in (4, "sort"), (4, "komlos"), (6, "komlos"):
        _row(f"5.7 {method}, k={hops}", [_comparisons(tree, hops, method) for tree in trees])

    planes = [_points("uniform", count) for count in (300, 1000, 3000)]
    built = [navspan.build(each, 8, cover="ramsey") for each in planes]
    _row("1.2 Ramsey trees", [each.info()["trees"] for each in built])
    _row("1.3 Ramsey decision", [*map(_decision, built)])
    built = [navspan.build(each, 2, cover="robust") for each in planes]
    _row("1.2 edges", [each.edge_count / len(each) for each in built])
    _row("1.3 label bits", [*map(_label_bits, built)])
    _row("4.1 trees", [each.info()["trees"] for each in built])
    _row("4.1 most at a point", [np.diff(each._index.cover.forest.start).max() for each in built])
    for what, make in (
        ("5.4", lambda x: navspan.shortest_path_tree(x, 0).stretch),
        (
            "5.5",
            lambda x: navspan.minimum_spanning_tree(x).lightness,
        ),
    ):
        _row(what, [*map(make, built)])
    mst = [each.metric._spanning_forest[:2] for each in built]
    _row("5.3", [navspan.sparsify(x, *edges).stretch for x, edges in zip(built, mst, strict=True)])
    built = [navspan.build(each, 2, faults=1, cover="robust") for each in planes]
    _row("4.2 edges", [each.edge_count / len(each) for each in built])
    _row("5.2 label bits", [*map(_label_bits, built)])
