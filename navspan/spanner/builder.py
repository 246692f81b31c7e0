"""metric -> tree cover -> navigator -> Spanner."""

import logging
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Integral, Real
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from navspan.covers import can_keep_links, candidate_covers, default_cover, fewer_edges, idle_hops
from navspan.covers.base import BuildOptions, Cover
from navspan.errors import InputError, LimitError, NavspanWarning, expect
from navspan.hubs.lists import HubLists
from navspan.index import index_of
from navspan.metrics import Graph, Metric
from navspan.metrics.ids import Id
from navspan.spanner.hub_order import surviving_order
from navspan.spanner.relays import surviving_relays
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.spanner.wiring import matched_rows, surviving_wiring
from navspan.support.arrays import Rows, pair_keys
from navspan.support.limits import FOREST_EDGES, check_edges, default_max_edges
from navspan.support.tasks import checked_executor

MOST_HOPS = 100
_ORDER_DRIFT = 1.12  # the factor by which a graph's spanner may change size in one order of hubs
_DRIFT = 1.2  # times the size of a fresh build, beyond which an update says so


def build(
    metric: Metric,
    stretch: float | None = None,
    hops: int | None = None,
    faults: int | None = None,
    cover: str | None = None,
    seed: int | None = None,
    *,
    trees: int | None = None,
    max_degree: float | None = None,
    relays: Iterable[Id] | None = None,
    like: Spanner | None = None,
    max_edges: int | None = None,
    max_points: int | None = None,
    executor: Any = None,
    spool: str | os.PathLike[str] | None = None,
) -> Spanner:
    """A sparse network in which every connected pair has a path of few hops and bounded stretch.

    Args:
        metric: the points and their distances.
        stretch: a path is at most this many times its pair's distance. The default is 1 for
            graphs and trees, and 1.25 otherwise.
        hops: a path has at most this many edges. The default is 2.
        faults: both bounds still hold when any this many other points are avoided.
        cover: "hub", "greedy", "robust", "separator" or "ramsey". The default is "greedy" for
            max_degree, relays, like or a measured matrix, and otherwise "hub".
        seed: the same input and seed give the same spanner. The default is 0.
        trees: for "ramsey", a number of trees in place of a stretch.
        max_degree: no point gets more edges than this. `math.inf` lifts the cap of `like`.
        relays: the ids of the only points that may be inner points of a path.
        like: an earlier spanner, whose edges are kept where their ends still exist. Of a graph,
            the order of the hubs is kept instead, unless it no longer suits. Its stretch,
            hops, faults, seed, cap and relays become the defaults.
        max_edges, max_points: raise the limits on the result, and on work over all pairs.
        executor: a Dask client or a `concurrent.futures` executor, for the tasks of a large hub
            cover of points or places. The default is all local cores; the result is the same.
        spool: a folder in which the results of those tasks are kept, in place of memory. They
            take up its disk for as long as the spanner exists, and leave no file behind.

    Raises:
        InputError: if an argument is out of range, or the cover does not suit the metric.
        LimitError: if the work would pass a limit, or the cap cannot be met.

    Cost: near-linear for the hub cover of points in few dimensions, roads and trees, and at least
    quadratic for a matrix.

    >>> build(Points([[0, 0], [3, 4], [6, 8]], ids="abc")).path("a", "c").length
    10.0
    """
    if not isinstance(metric, Metric):
        raise InputError(f"expected a metric such as Points or Graph, not {type(metric).__name__}")
    if trees is not None and stretch is not None:
        raise InputError("give a stretch or a number of trees, not both")
    old = SpannerInfo(1.0 if metric.kind in ("graph", "tree") else 1.25, 2, 0, "", 0, 0)
    if like is not None:
        expect(like, Spanner)
        old = like._terms
    stretch = old.stretch if stretch is None else stretch
    if not isinstance(stretch, Real) or not 1 <= stretch <= sys.float_info.max:
        raise InputError(f"the stretch must be a finite number of at least 1, not {stretch!r}")
    cap = (old.degree_cap or None) if max_degree is None else max_degree
    usual = default_max_edges(len(metric))
    limit = usual if max_edges is None else whole_number("max_edges", max_edges, 1)
    options = BuildOptions(
        float(stretch),
        whole_number("hops", old.hops if hops is None else hops, 2, MOST_HOPS),
        whole_number("faults", old.faults if faults is None else faults, 0, 1000),
        whole_number("seed", old.seed if seed is None else seed, 0, 2**63 - 1),
        _optional("trees", trees),
        limit,
        min(max(limit, usual), FOREST_EDGES),
        _optional("max_points", max_points),
        _optional("max_degree", None if cap == math.inf else cap),
        None if relays is None else metric._rows_of(relays),
        executor=checked_executor(executor),
        spool=_folder(spool),
    )
    metric = metric._within(options.hops)
    if like is not None:
        return _updated(metric, cover, options, like)
    spanner = _built(metric, cover, options)
    spanner._terms = spanner._terms._replace(absent_relays="" if relays is None else "[]")
    if options.hops > 2 and (
        note := idle_hops(metric, spanner.cover, options, spanner._index.most_hops)
    ):
        logging.getLogger("navspan").info("Note: %s", note)
    return spanner


def _built(
    metric: Metric,
    name: str | None,
    options: BuildOptions,
    cost: Callable[[Spanner], int] = attrgetter("edge_count"),
) -> Spanner:
    name = default_cover(metric, options) if name is None else name
    candidates = candidate_covers(metric, name, options)
    spanner = min((_span(metric, name, each, options) for each in candidates), key=cost)
    check_edges(spanner.edge_count, options.max_edges, fewer_edges(metric, name, options))
    return spanner


def _span(metric: Metric, name: str, cover: Cover | HubLists, options: BuildOptions) -> Spanner:
    stretch = getattr(cover, "stretch", options.stretch)  # a number of Ramsey trees sets its own
    index = index_of(metric, cover, stretch, options.hops)
    check_edges(index.listing_size, options.work_edges, fewer_edges(metric, name, options))
    degree = index.degrees()
    promise = stretch, options.hops, options.faults, name, options.seed
    sizes = int(degree.sum()) // 2, int(degree.max()), options.max_degree or 0
    return Spanner(metric, index, SpannerInfo(*promise, *sizes))


def _updated(metric: Metric, name: str | None, options: BuildOptions, old: Spanner) -> Spanner:
    row = matched_rows(old.metric, metric)
    if row.max() < 0:
        raise InputError(f"the earlier spanner shares no id with this input: it has {old.ids[0]!r}")
    if old.metric.measured and not metric.measured:
        raise InputError('the earlier spanner has measured links: give triangle="keep" again')
    absent = "" if options.relays is None else "[]"
    if options.relays is None:
        relays, absent = surviving_relays(old, metric, row)
        options = options._replace(relays=relays)
    if old.metric.directed and not metric.directed:
        raise InputError("the earlier spanner is directed: give --one-way keep again")
    if can_keep_links(metric, name, old.cover, options):
        spanner = _rewired(metric, name, options, old, row)
    elif isinstance(metric, Graph) and (name or old.cover) == "hub":
        spanner = _relabelled(metric, options, old, row)
    else:
        spanner = _built(metric, name or old.cover, options)
    spanner._terms = spanner._terms._replace(absent_relays=absent)
    spanner._lineage, spanner._is_update = dict(old._lineage), True
    return spanner


def _rewired(
    metric: Metric, name: str | None, options: BuildOptions, old: Spanner, row: Rows
) -> Spanner:
    """The candidate that changes the fewest edges. It is set beside a fresh one if it has grown."""
    wiring = surviving_wiring(old._index, row, len(metric))

    def keeping(terms: BuildOptions) -> Spanner:
        terms = terms._replace(like=wiring)
        return _built(metric, name, terms, lambda new: new.edge_count - 2 * new.changes(old).kept)

    spanner = keeping(options)
    if options.max_degree and spanner.changes(old).kept < len(np.unique(pair_keys(*wiring.links))):
        _tell_of_tight_cap(old, spanner, keeping(options._replace(max_degree=None)))
    density, fresh = spanner.edge_count / len(metric), old._terms.fresh_density
    if not fresh and old.cover == "greedy":
        fresh = old.edge_count / len(old)
    if (
        density > _DRIFT * fresh
        or _promise(spanner) != _promise(old)
        or len(metric) < 0.9 * len(old)
    ):
        fresh = density
        with suppress(LimitError):  # an update can meet a cap that a fresh build misses
            fresh = _built(metric, "greedy", options).edge_count / len(metric)
    if density > _DRIFT * fresh:
        warnings.warn(
            f"keeping the old links makes it {density / fresh - 1:.0%} larger than a fresh build, "
            "which --replace without --update gives",
            NavspanWarning,
            stacklevel=3,
        )
    spanner._terms = spanner._terms._replace(fresh_density=fresh)
    if name is None and old.cover != spanner.cover:
        warnings.warn(
            f"the {old.cover} cover becomes a greedy one, which alone can keep the old links; "
            f"--cover {old.cover} builds it afresh",
            NavspanWarning,
            stacklevel=3,
        )
    return spanner


def _relabelled(graph: Graph, options: BuildOptions, old: Spanner, row: Rows) -> Spanner:
    """A build in the old order of hubs, or a fresh one where that order no longer suits.

    The order is judged by its result, against the last fresh build under the same promise.
    """
    same_promise = _promise(options) == _promise(old)
    order = surviving_order(old, graph, row) if same_promise else None
    if order is not None:
        fresh = old._terms.fresh_density or old.edge_count / len(old)
        most_labels = min(options.work_edges, int(_DRIFT * old._index.sizes[1]))
        with suppress(LimitError):
            spanner = _built(graph._with_hub_order(order, most_labels), "hub", options)
            if fresh / _ORDER_DRIFT <= spanner.edge_count / len(graph) <= fresh * _ORDER_DRIFT:
                spanner.metric = spanner._index.metric = graph
                spanner._terms = spanner._terms._replace(fresh_density=fresh)
                return spanner
    return _built(graph, "hub", options)


def _tell_of_tight_cap(old: Spanner, new: Spanner, free: Spanner) -> None:
    lost = free.changes(old).kept - new.changes(old).kept
    if lost > 0:
        warnings.warn(
            f"the cap of {new._terms.degree_cap} forced out {lost:,} of the {old.edge_count:,} old "
            f"links, which --max-degree {free._terms.max_degree} would keep",
            NavspanWarning,
            stacklevel=4,
        )


def _promise(terms: Spanner | BuildOptions) -> tuple[float, int, int]:
    return terms.stretch, terms.hops, terms.faults


def _folder(spool: object) -> Path | None:
    if spool is not None and not isinstance(spool, str | os.PathLike):
        raise InputError(f"spool must be the path of a folder, not {type(spool).__name__}")
    return None if spool is None else Path(spool).expanduser().absolute()


def _optional(name: str, value: object) -> int | None:
    return None if value is None else whole_number(name, value, 1)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most > 2**31 else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)
