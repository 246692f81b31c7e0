"""The steps of a build: metric -> tree cover -> index -> Spanner."""

import math
from collections.abc import Callable
from operator import attrgetter

from navspan.covers import candidate_covers, default_cover, fewer_edges
from navspan.covers.base import BuildOptions, Cover
from navspan.covers.given import GIVEN
from navspan.hubs.lists import HubLists
from navspan.index import index_of
from navspan.metrics import Matrix, Metric
from navspan.metrics.weak import Demand
from navspan.spanner.measuring import measured_stretch
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.support.limits import check_edges


def assemble(
    metric: Metric,
    name: str | None,
    options: BuildOptions,
    cost: Callable[[Spanner], int] = attrgetter("edge_count"),
) -> Spanner:
    """Make a spanner of each candidate that the named cover offers, and return the cheapest."""
    if name is None:
        name = default_cover(metric, options)
    if isinstance(metric, Matrix) and name == "greedy":
        relay = options.may_relay(len(metric))
        metric = metric._held_to(Demand(options.stretch, options.hops, options.faults, relay))
    candidates = candidate_covers(metric, name, options)
    spanner = min((_spanner_of(metric, name, each, options) for each in candidates), key=cost)
    check_edges(spanner.edge_count, options.max_edges, fewer_edges(metric, name, options))
    return spanner


def _spanner_of(
    metric: Metric, name: str, cover: Cover | HubLists, options: BuildOptions
) -> Spanner:
    stretch = getattr(cover, "stretch", options.stretch)  # a number of Ramsey trees sets its own
    index = index_of(metric, cover, stretch, options.hops)
    check_edges(index.listing_size, options.work_edges, fewer_edges(metric, name, options))
    if stretch == math.inf:
        stretch = measured_stretch(index, options.stretch)
    degree = index.degrees()
    terms = SpannerInfo(
        stretch=stretch,
        hops=options.hops,
        faults=options.faults,
        cover=name,
        seed=options.seed,
        edges=int(degree.sum()) // 2,
        max_degree=int(degree.max()),
        degree_cap=options.max_degree or 0,
        absent_relays=None if options.relays is None else [],
        other_trees=name == GIVEN and metric.kind == "tree" and options.hops == 2,
        pairs_with_own_ways=getattr(cover, "pairs_with_own_ways", 0),
    )
    return Spanner(metric, index, terms)
