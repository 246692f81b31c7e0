"""metric -> tree cover -> navigator -> Spanner."""

import math
from numbers import Integral, Real

from navspan.covers import candidate_covers
from navspan.covers.base import BuildOptions, Cover
from navspan.errors import InputError
from navspan.metrics import Metric
from navspan.spanner.arcs import list_arcs, reverse_duplicates
from navspan.spanner.index import index_cover
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.support.limits import check_edges, default_max_edges

MOST_HOPS = 100


def build(
    metric: Metric,
    stretch: float | None = None,
    hops: int = 2,
    faults: int = 0,
    cover: str = "hub",
    seed: int = 0,
    *,
    trees: int | None = None,
    max_edges: int | None = None,
    max_points: int | None = None,
) -> Spanner:
    """A sparse network in which every connected pair has a path of few hops and bounded stretch.

    Args:
        metric: the points and their distances.
        stretch: a path is at most this many times its pair's distance. The default is 1 for
            graphs and trees, and 1.25 otherwise.
        hops: a path has at most this many edges.
        faults: both bounds still hold when any this many other points are avoided.
        cover: "hub", "robust", "separator" or "ramsey".
        seed: the same input and seed give the same spanner.
        trees: for "ramsey", a number of trees in place of a stretch.
        max_edges, max_points: raise the limits on the result, and on work over all pairs.

    Raises:
        InputError: if an argument is out of range, or the cover does not suit the metric.
        LimitError: if the work would pass a limit. The message says what to change.

    Cost: near-linear for the hub cover of points in few dimensions, roads and trees, and at least
    quadratic for a matrix.

    >>> build(Points([[0, 0], [3, 4], [6, 8]], ids="abc")).path("a", "c").length
    10.0
    """
    if not isinstance(metric, Metric):
        raise InputError(f"expected a metric such as Points or Graph, not {type(metric).__name__}")
    if trees is not None and stretch is not None:
        raise InputError("give a stretch or a number of trees, not both")
    if stretch is None:
        stretch = 1.0 if metric.kind in ("graph", "tree") else 1.25
    if not isinstance(stretch, Real) or not 1 <= stretch < math.inf:
        raise InputError(f"the stretch must be a finite number of at least 1, not {stretch!r}")
    limit = default_max_edges(len(metric)) if max_edges is None else max_edges
    limit = min(whole_number("max_edges", limit, 1), 2**30)  # vertices are numbered in 32 bits
    options = BuildOptions(
        float(stretch),
        whole_number("hops", hops, 2, MOST_HOPS),
        whole_number("faults", faults, 0, 1000),
        whole_number("seed", seed, 0, 2**63 - 1),
        None if trees is None else whole_number("trees", trees, 1),
        limit,
        max(limit, default_max_edges(len(metric))),
        None if max_points is None else whole_number("max_points", max_points, 1),
    )
    candidates = candidate_covers(metric, cover, options)
    spanner = min((_span(metric, cover, each, options) for each in candidates), key=_size)
    exact = metric.kind == "tree" or (metric.kind == "graph" and cover == "hub" and hops < 4)
    check_edges(spanner.edge_count, limit, "raise --hops" if exact else "raise --stretch or --hops")
    return spanner


def _span(metric: Metric, name: str, cover: Cover, options: BuildOptions) -> Spanner:
    index = index_cover(cover, options.hops, metric.distances)
    if cover.deputies.size:  # nearly every shortcut has a leaf at one end, and many coincide
        pairs = len(index.shortcut_weight) * cover.deputies.shape[1] / 4
        check_edges(pairs, options.work_edges, "lower --faults or raise --stretch")
    repeats = reverse_duplicates(list_arcs(index, metric.distances))
    edges = int(len(repeats) - repeats.sum())
    terms = SpannerInfo(cover.stretch, options.hops, options.faults, name, options.seed, edges)
    return Spanner(metric, index, terms)


def _size(spanner: Spanner) -> int:
    return spanner.edge_count


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most > 2**31 else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)
