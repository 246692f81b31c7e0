"""An update: a build that takes over what it can from an earlier spanner.

Points and matrices keep the old links, a graph keeps the order of its hubs, and named relays stay
relays. Throughout, `new_row[p]` is the row that the old point p has now, or -1 if it has gone.
A spanner's *density* is its number of edges per point.
"""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from navspan.covers import can_keep_links
from navspan.covers.base import BuildOptions, Wiring
from navspan.errors import InputError, LimitError, NavspanWarning
from navspan.index import Index
from navspan.metrics import Graph, Metric
from navspan.spanner.assembly import assemble
from navspan.spanner.changes import matched_rows
from navspan.spanner.provenance import provenance_of
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Rows, owners, pair_keys

_DRIFT = 1.2  # times the size of a fresh build, beyond which an update says so
_ORDER_DRIFT = 1.12  # the factor by which a graph's spanner may change size in one order of hubs
_KNOWN_VERTICES = 0.98  # the share of a graph's vertices that must have been there before
_KNOWN_LINKS = 0.9  # the share of its links that must have been there, with a similar weight
_SIMILAR = 2  # the factor by which a similar weight may differ


def update(
    old: Spanner, metric: Metric, cover: str | None, options: BuildOptions, prune: bool
) -> Spanner:
    """Build a spanner of `metric` that is as much like `old` as the cover allows."""
    new_row = matched_rows(old.metric, metric)
    check_fit(old, metric, new_row)
    absent: list[str] | None = []
    if options.relays is None:
        relays, absent = _surviving_relays(old, metric, new_row)
        options = options._replace(relays=relays)

    if can_keep_links(metric, cover, old.cover, options):
        wiring = _surviving_wiring(old._index, new_row, len(metric))._replace(prune=prune)
        spanner = _with_old_links(old, metric, cover, options, wiring)
        warn_of_growth(spanner, prune)
    elif isinstance(metric, Graph) and (cover or old.cover) == "hub":
        spanner = _with_old_hub_order(old, metric, options, new_row)
    else:
        spanner = assemble(metric, cover or old.cover, options)
    if prune and spanner.cover != "greedy":
        message = f"--prune does nothing here: the {spanner.cover} cover keeps no old links"
        warnings.warn(message, NavspanWarning, stacklevel=3)
    spanner = _with_terms(spanner, absent_relays=absent)

    # A store lets an update replace only the build that it was made from.
    provenance = provenance_of(spanner)
    provenance.is_update = True
    provenance.lineage.update(provenance_of(old).lineage)
    return spanner


def check_fit(old: Spanner, metric: Metric, new_row: Rows) -> None:
    """Refuse an input that cannot be a later state of the old one."""
    if new_row.max() < 0:
        raise InputError(f"the earlier spanner shares no id with this input: it has {old.ids[0]!r}")
    if old.metric.kind == "matrix" and old.metric.measured and not metric.measured:
        raise InputError('the earlier spanner has measured links: give triangle="keep" again')
    if old.metric.directed and not metric.directed:
        raise InputError("the earlier spanner is directed: give --one-way keep again")


def _surviving_relays(
    old: Spanner, metric: Metric, new_row: Rows
) -> tuple[Rows | None, list[str] | None]:
    """Return the rows of the named relays that are points now, and the ids of those that are not.

    A relay that returns after an absence is one again. Both are None if no relays were named.
    """
    if metric.kind == "graph":  # its zones do not relay, but that names no relays
        return None, None
    if old.relays is None and old._terms.absent_relays is None:
        return None, None
    row_of = {str(point): row for row, point in enumerate(metric.ids)}
    absent_before = old._terms.absent_relays or []
    returned = np.array([row_of[point] for point in absent_before if point in row_of], np.int32)
    still_absent = [point for point in absent_before if point not in row_of]
    stayed = new_row[old._may_relay & (new_row >= 0)]
    left = [str(old.ids[row]) for row in np.flatnonzero(old._may_relay & (new_row < 0)).tolist()]
    return np.append(stayed, returned), still_absent + left


def _with_old_links(
    old: Spanner, metric: Metric, cover: str | None, options: BuildOptions, wiring: Wiring
) -> Spanner:
    """Build the greedy spanner that changes the fewest edges, and warn of what that costs."""
    keeping = options._replace(like=wiring)

    def cost(new: Spanner) -> int:
        """Count the edges added, and those removed or, in pruning, all that it has."""
        changes = new.changes(old)
        return len(changes.added) + (new.edge_count if wiring.prune else len(changes.removed))

    spanner = assemble(metric, cover, keeping, cost)
    has_lost_links = spanner.changes(old).kept < len(np.unique(pair_keys(*wiring.links)))
    if options.max_degree and has_lost_links and not wiring.prune:
        uncapped = assemble(metric, cover, keeping._replace(max_degree=None), cost)
        _warn_of_tight_cap(old, spanner, uncapped)

    if cover is None and old.cover != spanner.cover:
        warnings.warn(
            f"the {old.cover} cover becomes a greedy one, which alone can keep the old links; "
            f"--cover {old.cover} builds it afresh",
            NavspanWarning,
            stacklevel=3,
        )
    return _with_terms(spanner, fresh_density=_fresh_density(spanner, options))


def _surviving_wiring(index: Index, new_row: Rows, count: int) -> Wiring:
    """Return the links, shortest first, and the relay classes that remain among `count` points."""
    stays = new_row >= 0
    classes = np.full(count, -1, np.int32)
    if len(index.relay_class):
        classes[new_row[stays]] = index.relay_class[stays]
    arcs = index.arcs
    short_first = np.argsort(arcs.weight, kind="stable")
    u = new_row[owners(arcs.start)[short_first]]
    v = new_row[arcs.target[short_first]]
    both_stay = (u >= 0) & (v >= 0)
    return Wiring((u[both_stay], v[both_stay]), index.has_one_relay_at_most, classes)


def _warn_of_tight_cap(old: Spanner, capped: Spanner, uncapped: Spanner) -> None:
    lost = uncapped.changes(old).kept - capped.changes(old).kept
    if lost > 0:
        warnings.warn(
            f"the cap of {capped._terms.degree_cap} forced out {lost:,} of the {old.edge_count:,} "
            f"old links, which --max-degree {uncapped._terms.max_degree} would keep",
            NavspanWarning,
            stacklevel=4,
        )


def _fresh_density(new: Spanner, options: BuildOptions) -> float:
    """Return the density of a fresh greedy build.

    It makes one, since any change in the distances or the terms may change that density.
    """
    try:
        with warnings.catch_warnings(action="ignore", category=NavspanWarning):
            return _density(assemble(new.metric, "greedy", options))
    except InputError:  # an update can meet terms that a fresh build misses
        return _density(new)


def warn_of_growth(spanner: Spanner, pruned: bool) -> None:
    """Warn if an update that has kept its links is much larger than a fresh build."""
    fresh = spanner._terms.fresh_density
    if spanner.cover == "greedy" and fresh and _density(spanner) > _DRIFT * fresh:
        advice = "" if pruned else "; --prune drops the old links that no pair needs"
        warnings.warn(
            f"keeping the old links makes it {_density(spanner) / fresh - 1:.0%} larger than a "
            f"fresh build, which --replace without --update gives{advice}",
            NavspanWarning,
            stacklevel=4,
        )


def _with_old_hub_order(
    old: Spanner, graph: Graph, options: BuildOptions, new_row: Rows
) -> Spanner:
    """Build in the old order of hubs, or afresh where that order no longer suits.

    The order is judged by its result, against the last fresh build under the same promise.
    """
    order = None
    if _promise(options) == _promise(old):
        order = _surviving_order(old, graph, new_row)
    if order is not None:
        fresh = old._terms.fresh_density or _density(old)
        _, old_labels = old._index.sizes
        most_labels = min(options.work_edges, int(_DRIFT * old_labels))
        with suppress(LimitError):
            trial = assemble(graph._with_hub_order(order, most_labels), "hub", options)
            if fresh / _ORDER_DRIFT <= _density(trial) <= fresh * _ORDER_DRIFT:
                # The result has the caller's graph, so that no later build inherits this order.
                terms = trial._terms._replace(fresh_density=fresh)
                return Spanner(graph, trial._index.with_metric(graph), terms)
    return assemble(graph, "hub", options)


def _surviving_order(old: Spanner, graph: Graph, new_row: Rows) -> Rows | None:
    """Return the old hubs and then the other vertices, or None if the graph changed too much."""
    if old.cover != "hub" or not isinstance(old.metric, Graph):
        return None
    if (new_row >= 0).sum() < _KNOWN_VERTICES * len(graph):
        return None
    if old.metric.directed != graph.directed or not _is_same_network(old.metric, graph, new_row):
        return None
    hubs = new_row[old._index.hubs]
    with_repeats = np.concatenate([hubs[hubs >= 0], np.arange(len(graph))])
    _, first_place = np.unique(with_repeats, return_index=True)
    return with_repeats[np.sort(first_place)]


def _is_same_network(old: Graph, new: Graph, new_row: Rows) -> bool:
    """Whether most links are in both graphs at similar weights. A change of unit does not count."""
    old_u, old_v, old_weight = old.edges()
    u, v, weight = new.edges()
    old_keys = pair_keys(new_row[old_u], new_row[old_v], new.directed)
    _, in_old, in_new = np.intersect1d(old_keys, pair_keys(u, v, new.directed), return_indices=True)
    before, after = old_weight[in_old], weight[in_new]
    positive = (before > 0) & (after > 0)
    log_ratio = np.log(after[positive]) - np.log(before[positive])
    log_unit = np.median(log_ratio) if len(log_ratio) else 0
    similar = np.count_nonzero(np.abs(log_ratio - log_unit) <= np.log(_SIMILAR))
    still_zero = np.count_nonzero((before == 0) & (after == 0))
    return bool(similar + still_zero >= _KNOWN_LINKS * max(len(old_weight), len(weight)))


def _density(spanner: Spanner) -> float:
    return spanner.edge_count / len(spanner)


def _promise(terms: Spanner | BuildOptions) -> tuple[float, int, int]:
    return terms.stretch, terms.hops, terms.faults


def _with_terms(spanner: Spanner, **changed: Any) -> Spanner:
    """Return a new spanner on the same index, with these fields of its terms changed."""
    return Spanner(spanner.metric, spanner._index, spanner._terms._replace(**changed))
