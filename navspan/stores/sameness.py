"""Whether an update would store anything new."""

from typing import Any

import numpy as np

from navspan.covers import GIVEN
from navspan.format import ARRAYS, ATTACHED, FACTS, values_of
from navspan.metrics import Metric
from navspan.metrics.comparing import has_same_links, is_same
from navspan.metrics.items import FUNCTION
from navspan.spanner import Spanner
from navspan.spanner.provenance import provenance_of
from navspan.spanner.update import warn_of_growth

_OF_THE_READ = {"source", "read_at"}  # facts that may differ between two reads of the same data
_TERMS = "stretch", "hops", "faults", "cover", "seed", "degree_cap", "absent_relays"


def has_same_data(old: Metric, new: Metric) -> bool:
    """Return whether a store would keep the same of both. Rows from Neo4j may come in any order."""
    if old.kind != new.kind or _facts(old) != _facts(new):
        return False
    before, after = (values_of(metric, ARRAYS, "metric.") for metric in (old, new))
    # The order of an input's rows shows in these, so what they mean is compared, and not the bytes.
    links_before, links_after = (_taken(arrays, ATTACHED) for arrays in (before, after))
    if list(old.ids) == list(new.ids):
        if not _are_equal(before, after):
            return False
        return _are_equal(links_before, links_after) or has_same_links(old, new)
    if not new._origin or before.keys() != after.keys() or not is_same(old, new):
        return False
    if (links_before or links_after) and not has_same_links(old, new):
        return False
    in_new = new.rows(old.ids)
    of_points = [x.name for x in ARRAYS if x.on_point and np.ndim(before.get(x.name, 0)) == 1]
    return all(_is_equal(before[name], after[name][in_new]) for name in of_points)


def is_unchanged(old: Spanner, new: Spanner) -> bool:
    """Return whether two spanners have the same data and terms, and no link was pruned."""
    if _terms(old) != _terms(new) or not has_same_data(old.metric, new.metric):
        return False
    if new.cover == "greedy" and new.edge_count < old.edge_count:  # it has been pruned
        return False
    # The user's trees and distance function are data too, and show only in the index.
    if new.cover == GIVEN or _facts(new.metric).get("distance") == FUNCTION:
        return _are_equal(old._index.arrays(False), new._index.arrays(False))
    return True


def idle_update(old: Spanner, metric: Metric, asked: dict[str, Any]) -> Spanner | None:
    """Return the old spanner as an update of itself, or None if anything has changed.

    That spares the build. `asked` has the arguments of `build`, with None for those left out.
    """
    kept = old._terms._asdict() | {"max_degree": old._terms.degree_cap or np.inf}
    if any(value is not None and value != kept.get(key) for key, value in asked.items()):
        return None
    if not has_same_data(old.metric, metric):
        return None
    same = Spanner(old.metric, old._index, old._terms)
    warn_of_growth(same, pruned=False)
    provenance_of(same).is_update = True
    provenance_of(same).lineage.update(provenance_of(old).lineage)
    return same


def _taken(arrays: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Remove the arrays of these names, and return them."""
    return {name: arrays.pop(name) for name in names if name in arrays}


def _facts(metric: Metric) -> dict[str, Any]:
    facts = values_of(metric, FACTS, "metric.")
    return {name: value for name, value in facts.items() if name not in _OF_THE_READ}


def _terms(spanner: Spanner) -> list[Any]:
    """Return what a spanner was asked to be, in a form that can be compared."""
    terms = [getattr(spanner._terms, name) or None for name in _TERMS]
    depth = spanner._index.climb  # less where Neo4j has kept a directed spanner as stars
    return [*terms, set(spanner.relays or ()), spanner.metric.directed and depth]


def _are_equal(some: dict[str, Any], others: dict[str, Any]) -> bool:
    return some.keys() == others.keys() and all(_is_equal(some[x], others[x]) for x in some)


def _is_equal(a: Any, b: Any) -> bool:
    return np.array_equal(a, b, equal_nan=a.dtype.kind == "f")
