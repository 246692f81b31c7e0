"""Tree covers. Each turns a metric into one forest, and all feed the same navigator."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.hub.cover import hub_covers
from navspan.covers.ramsey import ramsey_cover
from navspan.covers.robust.cover import robust_cover
from navspan.covers.separator.cover import separator_cover
from navspan.errors import InputError
from navspan.metrics import Metric


class _Method(NamedTuple):
    candidates: Callable[[Any, BuildOptions], Iterator[Cover]]
    kinds: tuple[str, ...]  # of the metrics that it suits
    tolerant: bool  # whether it has a fault-tolerant form


def _single(
    make: Callable[[Any, BuildOptions], Cover],
) -> Callable[[Any, BuildOptions], Iterator[Cover]]:
    return lambda metric, options: iter([make(metric, options)])


_WITH_FAULTS = ("points", "places", "matrix")
_ALL = (*_WITH_FAULTS, "graph", "tree")
_METHODS = {
    "hub": _Method(hub_covers, _ALL, True),
    "robust": _Method(_single(robust_cover), _WITH_FAULTS, True),
    "separator": _Method(_single(separator_cover), ("graph",), False),
    "ramsey": _Method(_single(ramsey_cover), _ALL, False),
}


def candidate_covers(metric: Metric, name: str, options: BuildOptions) -> Iterator[Cover]:
    """One or more covers that meet the request. The one with the fewest edges is to be used."""
    suited = ", ".join(key for key, method in _METHODS.items() if metric.kind in method.kinds)
    if name not in _METHODS:
        raise InputError(f"there is no cover {name!r}; these suit this input: {suited}")
    if metric.kind not in _METHODS[name].kinds:
        raise InputError(f"the {name} cover does not suit {metric.kind} input; these do: {suited}")
    if options.faults and metric.kind not in _WITH_FAULTS:
        raise InputError(f"faults work for points, places and matrices, not for a {metric.kind}")
    if options.faults and not _METHODS[name].tolerant:
        raise InputError(f"the {name} cover has no fault-tolerant form; hub and robust have")
    if options.trees is not None and name != "ramsey":
        raise InputError("only the ramsey cover takes a number of trees")
    return _METHODS[name].candidates(metric, options)
