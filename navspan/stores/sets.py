"""Saved sets: subgraphs of the kind "set", with a path of no hops for each member."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, NavspanWarning, UnknownName
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.spanner import Spanner

SET = "set"
_NAMED = 10  # ids in one warning


def why_no_sets(spanner: Spanner) -> str | None:
    """Return why the queries could not give this spanner's lengths from hub lists, or None."""
    index = spanner._index
    # Above a stretch of 1, other covers have common hubs that `Spanner.path` does not look at.
    takes_best_hub = spanner.cover in ("hub", "greedy") or spanner.stretch == 1
    if index.climb <= 1 and takes_best_hub and not spanner.metric.directed:
        return None
    if index.route_columns().facts:
        return None
    return (
        f"a set needs paths that meet at one hub, which the {spanner.cover} cover at "
        f"{spanner.hops} hops does not give here: build it with --cover hub --hops 2"
    )


def set_of(metric: Metric, rows: Sequence[int], parameters: dict[str, Any]) -> Subgraph:
    """Make the set of these points, each once, in the order in which they first come."""
    members = np.array(list(dict.fromkeys(rows)), np.int32)
    metric._query_pairs(members, members)  # which refuses a Steiner vertex
    nowhere = np.empty(0, np.int32)
    paths = np.column_stack([np.zeros_like(members), members])
    described = parameters | {"members": len(members)}
    return Subgraph(metric, SET, described, (nowhere, nowhere, np.empty(0)), None, paths)


def labelled_rows(metric: Metric, ids: Iterable[Id], label: str) -> list[int]:
    """Return the rows for the ids of a label's nodes, and warn of those that are not points."""
    rows, others = [], []
    for point in ids:
        try:
            rows.append(metric.row(point))
        except UnknownName:
            others.append(point)
    if others:
        _warn(f"nodes labeled {label!r} that are not points are left out", others)
    return rows


def surviving_rows(metric: Metric, old: Subgraph, name: str) -> list[int]:
    """Return the rows that a set's members have in a later metric, and warn of those that left."""
    row_of = {str(metric.ids[row]): row for row in metric._required_rows().tolist()}
    left = [point for point in old.members if str(point) not in row_of]
    if left:
        _warn(f"the set {name!r} loses the members that are no longer points", left)
    return [row_of[str(point)] for point in old.members if str(point) in row_of]


def check_choice(ids: object, label: str | None, id: str | None, direction: str) -> None:
    """Refuse arguments of `save_set` that do not describe one set."""
    if (ids is None) == (label is None):
        raise InputError("a set needs either ids or a label")
    if id is not None and label is None:
        raise InputError("--id names a property of the nodes of a --label, and there is none")
    if direction not in ("to", "from"):
        raise InputError(f"direction must be 'to' or 'from', not {direction!r}")


def _warn(what: str, ids: list[Id]) -> None:
    more = f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else ""
    listed = ", ".join(map(repr, ids[:_NAMED]))
    warnings.warn(f"{what}: {listed}{more}", NavspanWarning, stacklevel=4)
