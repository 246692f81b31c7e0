"""`build`: it checks the arguments, and makes a fresh spanner or an update."""

import logging
import math
import os
import sys
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from navspan.covers import idle_hops
from navspan.covers.base import BuildOptions
from navspan.covers.given import GIVEN, checked_trees
from navspan.errors import InputError, expect
from navspan.metrics import Metric, Tree
from navspan.metrics.ids import Id
from navspan.spanner.assembly import assemble
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.spanner.update import update
from navspan.spanner.weak import tell_of_weak_pairs
from navspan.support.limits import FOREST_EDGES, default_max_edges
from navspan.support.tasks import checked_executor

MOST_HOPS = 100
_MOST_FAULTS = 1000
_LARGEST_SEED = 2**63 - 1


def build(
    metric: Metric,
    stretch: float | None = None,
    hops: int | None = None,
    faults: int | None = None,
    cover: str | Tree | Iterable[Tree] | None = None,
    seed: int | None = None,
    *,
    trees: int | None = None,
    max_degree: float | None = None,
    relays: Iterable[Id] | None = None,
    like: Spanner | None = None,
    prune: bool = False,
    strict: bool = False,
    max_edges: int | None = None,
    max_points: int | None = None,
    executor: Any = None,
    spool: str | os.PathLike[str] | None = None,
) -> Spanner:
    """Build a sparse network that gives every connected pair a short path of few hops.

    Args:
        metric: the points and their distances.
        stretch: a path is at most this many times its pair's distance. The default is 1 for
            graphs and trees, 3 for items, and 1.25 otherwise. For your own trees it is the worst
            of all pairs.
        hops: a path has at most this many edges. The default is 2.
        faults: both bounds still hold when any this many other points are avoided.
        cover: "hub", "greedy", "robust", "separator" or "ramsey". The default is "greedy" for
            max_degree, relays, like or a measured matrix, and otherwise "hub".
            Or your own cover: one or more `Tree`s over the metric's ids, whose paths are measured
            on all pairs. A Steiner vertex that is no point stands at the nearest point below it.
        seed: the same input and seed give the same spanner. The default is 0.
        trees: for "ramsey", a number of trees in place of a stretch.
        max_degree: no point gets more edges than this. `math.inf` lifts the cap of `like`.
        relays: the ids of the only points that may be inner points of a path.
        like: an earlier spanner, whose edges are kept where their ends still exist. Of a graph,
            the order of the hubs is kept instead, unless it no longer suits. Its stretch,
            hops, faults, seed, cap and relays become the defaults. Your own trees have to be
            given again, and their stretch is measured anew.
        prune: with `like`, keep an old edge only where some pair needs it. Where an update keeps
            no edges, as of a graph, it does nothing, and a warning says so.
        strict: refuse weak pairs, in place of a warning. Such a pair has no measured link, and
            fewer than faults + 1 separate ways within the stretch of its best way.
        max_edges, max_points: raise the limits on the result, and on work over all pairs.
        executor: a Dask client or a `concurrent.futures` executor, for the tasks of a large hub
            cover of points or places. The default is all local cores; the result is the same.
        spool: a folder in which the results of those tasks are kept, in place of memory. They
            take up its disk for as long as the spanner exists, and leave no file behind.

    Returns:
        The spanner, with the index that finds its paths.

    Raises:
        InputError: if an argument is out of range, or the cover does not suit the metric. It
            names a pair that your own trees do not join, or not within the stretch.
        UnknownName: for an id in your own trees that should be a point and is none.
        LimitError: if the work would pass a limit, or the cap cannot be met.

    Cost: near-linear for the hub cover of points in few dimensions, roads and trees, and at least
    quadratic for a matrix, for items or for your own trees.

    >>> points = Points([[0, 0], [3, 4], [6, 8]], ids="abc")
    >>> build(points).path("a", "c").length
    10.0
    >>> build(points, cover=[Tree([-1, 0, 0], [0, 5, 10], ids="abc")]).stretch
    3.0
    """
    if not isinstance(metric, Metric):
        raise InputError(f"expected a metric such as Points or Graph, not {type(metric).__name__}")
    if trees is not None and stretch is not None:
        raise InputError("give a stretch or a number of trees, not both")
    if prune and like is None:
        raise InputError("prune needs an earlier spanner: give it as like")
    default = _default_terms(metric, like)
    given: tuple[Tree, ...] = ()
    if cover is not None and not isinstance(cover, str):
        given, cover = checked_trees(cover), GIVEN
    if stretch is None:
        stretch = math.inf if given else default.stretch
    elif not isinstance(stretch, Real) or not 1 <= stretch <= sys.float_info.max:
        raise InputError(f"the stretch must be a finite number of at least 1, not {stretch!r}")
    if max_degree is None:
        max_degree = default.degree_cap or None
    usual_limit = default_max_edges(len(metric))
    limit = usual_limit if max_edges is None else whole_number("max_edges", max_edges, 1)
    options = BuildOptions(
        stretch=float(stretch),
        hops=whole_number("hops", default.hops if hops is None else hops, 2, MOST_HOPS),
        faults=whole_number(
            "faults", default.faults if faults is None else faults, 0, _MOST_FAULTS
        ),
        seed=whole_number("seed", default.seed if seed is None else seed, 0, _LARGEST_SEED),
        trees=_optional("trees", trees),
        max_edges=limit,
        work_edges=min(max(limit, usual_limit), FOREST_EDGES),
        max_points=_optional("max_points", max_points),
        max_degree=_optional("max_degree", None if max_degree == math.inf else max_degree),
        relays=None if relays is None else metric._rows_of(relays),
        executor=checked_executor(executor),
        spool=_folder(spool),
        given=given,
    )
    metric = metric._within(options.hops)
    if like is not None:
        spanner = update(like, metric, cover, options, bool(prune))
    else:
        spanner = assemble(metric, cover, options)
    tell_of_weak_pairs(spanner, strict)
    if like is None and options.hops > 2:
        note = idle_hops(metric, spanner.cover, options, spanner._index.most_hops)
        if note:
            logging.getLogger("navspan").info("Note: %s", note)
    return spanner


def _default_terms(metric: Metric, like: Spanner | None) -> SpannerInfo:
    """Return the terms that stand in for the arguments which were left out."""
    if like is not None:
        expect(like, Spanner)
        return like._terms
    # Below a stretch of 3, a general metric may need nearly all its pairs as edges.
    stretch = {"graph": 1.0, "tree": 1.0, "items": 3.0}.get(metric.kind, 1.25)
    return SpannerInfo(stretch, hops=2, faults=0, cover="", seed=0, edges=0)


def _folder(spool: object) -> Path | None:
    if spool is not None and not isinstance(spool, str | os.PathLike):
        raise InputError(f"spool must be the path of a folder, not {type(spool).__name__}")
    return None if spool is None else Path(spool).expanduser().absolute()


def _optional(name: str, value: object) -> int | None:
    return None if value is None else whole_number(name, value, 1)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return the argument called `name` as an int, or raise InputError if it is out of range."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most > 2**31 else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)
