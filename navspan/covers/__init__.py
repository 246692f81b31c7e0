"""Tree covers. Each turns a metric into one forest, and all feed the same navigator."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.given import GIVEN, given_cover
from navspan.covers.greedy.cover import MOST_CLASSES, greedy_covers, greedy_limit
from navspan.covers.hub.cover import hub_covers
from navspan.covers.ramsey import ramsey_cover
from navspan.covers.robust.cover import robust_cover
from navspan.covers.separator.cover import separator_cover
from navspan.errors import InputError, NavspanWarning
from navspan.hubs.lists import HubLists
from navspan.metrics import Items, Metric
from navspan.support.limits import check_table, one_of


class _Method(NamedTuple):
    candidates: Callable[[Any, BuildOptions], Iterator[Cover | HubLists]]
    kinds: tuple[str, ...]  # of the metrics that it suits
    features: tuple[str, ...] = ()  # the keys of `_features` that it can give


def _single(
    make: Callable[[Any, BuildOptions], Cover],
) -> Callable[[Any, BuildOptions], Iterator[Cover]]:
    """Wrap a function that makes one cover as one that yields candidates."""
    return lambda metric, options: iter([make(metric, options)])


_POINT_SETS = ("points", "places", "matrix", "items")
_ALL = (*_POINT_SETS, "graph", "tree")
_OVERLAY = ("measured", "max_degree", "relays", "like")
_USEFUL_HOPS = 8  # beyond which the hub cover and the greedy one gain nothing
#: How a user asks for each feature.
_FLAGS = {
    "faults": "--faults",
    "directed": "--one-way keep",
    "trees": "--trees",
    "measured": "--triangle keep",
    "max_degree": "--max-degree",
    "relays": "--relays",
    "like": "--update",
}

#: These covers rest on the triangle inequality, which the distance of items may break.
_NEED_TRIANGLES = "robust", "ramsey"
#: All that does not combine is said here.
_METHODS = {
    "hub": _Method(hub_covers, _ALL, ("faults", "directed")),
    "greedy": _Method(greedy_covers, _POINT_SETS, ("faults", *_OVERLAY)),
    "robust": _Method(_single(robust_cover), _POINT_SETS, ("faults",)),
    "separator": _Method(_single(separator_cover), ("graph",)),
    "ramsey": _Method(_single(ramsey_cover), _ALL, ("trees",)),
    # The user's trees fix every edge and relay, and a shortcut may join two points that have no
    # link. So no feature combines with them. An update needs the trees again, and keeps no links.
    GIVEN: _Method(_single(given_cover), _ALL),
}


def _features(metric: Metric, options: BuildOptions) -> list[str]:
    """Return the features that this build asks for, as keys of `_FLAGS`."""
    asked = {
        "faults": options.faults > 0,
        "directed": metric.directed,
        "trees": options.trees is not None,
        "measured": metric.measured and not isinstance(metric, Items),  # which have no gaps
        "max_degree": options.max_degree is not None,
        "relays": options.relays is not None,
        "like": options.like is not None,
    }
    return [feature for feature, is_asked in asked.items() if is_asked]


def can_keep_links(metric: Metric, name: str | None, old: str, options: BuildOptions) -> bool:
    """Return whether an update can start from the links of a spanner whose cover is `old`.

    Otherwise it builds afresh with the old options, as it must for a graph.
    """
    if old == GIVEN and name is None:  # no other cover replaces the user's trees unasked
        return False
    fits = old == "greedy" or len(metric) <= greedy_limit(metric, options)
    return metric.kind in _POINT_SETS and (name == "greedy" or (name is None and fits))


def default_cover(metric: Metric, options: BuildOptions) -> str:
    """Return the name of the hub cover, unless only the greedy one gives what is asked."""
    if set(_features(metric, options)) & set(_OVERLAY):
        return "greedy"
    small = metric.kind in _POINT_SETS and len(metric) <= greedy_limit(metric, options)
    if small and 0 < options.faults < MOST_CLASSES and options.hops >= 4:
        message = "with faults, the hub cover keeps to 2 hops; --cover greedy saves edges with more"
        warnings.warn(message, NavspanWarning, stacklevel=4)
    return "hub"


def idle_hops(metric: Metric, name: str, options: BuildOptions, used: int) -> str:
    """Return a warning if fewer hops would give the same spanner, and else an empty string.

    `used` is the most hops that any path of the spanner has.
    """
    if used >= options.hops and name != "robust":
        return ""
    greedy = metric.kind in _POINT_SETS and len(metric) <= greedy_limit(metric, options)
    next_hop_helps = name == "hub" and options.hops in (3, 5, 7) and not options.faults
    cures = {
        "--cover greedy": greedy and name != "greedy" and options.faults < MOST_CLASSES,
        f"--hops {options.hops + 1}": next_hop_helps,
        "fewer --faults": options.faults > 0,
        "a larger --stretch": metric.kind != "tree" and name != GIVEN,
    }
    gain = "saves few edges or none" if name == "robust" else f"saves nothing over {used}"
    advice = one_of(cures)
    message = f"--hops {options.hops} {gain} with the {name} cover"
    return f"{message}; try {advice}" if advice else message


def fewer_edges(metric: Metric, name: str, options: BuildOptions) -> str:
    """Return advice on which options make the spanner smaller, which is empty if none does."""
    own_trees = name == GIVEN or (name == "hub" and metric.kind == "tree")
    hub_trees = name == "hub" and not own_trees
    most_hops = _USEFUL_HOPS if hub_trees or name == "greedy" else math.inf
    return one_of(
        {
            "raise --stretch": not (own_trees or options.trees),
            "raise --hops": options.hops < most_hops and not (hub_trees and options.faults),
            "lower --faults": options.faults > 0,
            "lower --trees": (options.trees or 0) > 1,
        }
    )


def candidate_covers(
    metric: Metric, name: str, options: BuildOptions
) -> Iterator[Cover | HubLists]:
    """Return the covers that meet the options, of which the smallest is to be used.

    A cover of stars may come as its hub lists alone.
    """
    features = _features(metric, options)
    for feature in features:
        if feature in ("faults", *_OVERLAY) and metric.kind not in _POINT_SETS:
            raise InputError(
                f"{_FLAGS[feature]} works for points, places and matrices, and for items, "
                f"not for a {metric.kind}; "
                "--triangle keep reads a table of measured links as a matrix"
            )
    named = (key for key in _METHODS if key != GIVEN)
    suited = ", ".join(key for key in named if metric.kind in _METHODS[key].kinds)
    if name not in _METHODS:
        raise InputError(f"there is no cover {name!r}; these suit this input: {suited}")
    if metric.kind not in _METHODS[name].kinds:
        raise InputError(f"the {name} cover does not suit {metric.kind} input; these do: {suited}")
    for feature in features:
        if feature not in _METHODS[name].features:
            others = ", ".join(key for key, x in _METHODS.items() if feature in x.features)
            raise InputError(
                f"the {name} cover does not take {_FLAGS[feature]}; these do: {others}"
            )
    if isinstance(metric, Items) and name in _NEED_TRIANGLES:
        check_table(len(metric), options.max_points, f"the {name} cover", "use the hub cover")
        metric._need_triangles(f"the {name} cover")
    return _METHODS[name].candidates(metric, options)
