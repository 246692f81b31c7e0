"""From the arcs of an input to the arrays in which a graph keeps its own links.

If the links have shapes or names, the arrays hold them all. Otherwise they hold only the loops and
the parallel links that differ from the graph's edges, and so for most inputs there are none.
"""

import json
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from navspan.geometry.wkt import Polylines, read_lines
from navspan.metrics.listing import Arcs
from navspan.metrics.own_links import OwnLinks, straight_links
from navspan.metrics.repairs import counted
from navspan.support.arrays import (
    Array,
    Coordinates,
    Floats,
    Mask,
    Offsets,
    Rows,
    owners,
    pair_keys,
    ranks_within,
    starts,
)

#: What a column of link ids is called, as `attributes.key` spells it. The first that suits counts.
LINK_ID = ("linkid", "edgeid", "id", "featureid", "fid", "objectid", "ogcfid", "gid", "edge")
_SLACK = 0.1  # of a shape's length, by which its ends may miss those of its link


class RowDetails(NamedTuple):
    """The shape and the name of each row of an input, or None if no row has one."""

    shapes: Sequence[Any] | None = None  # as `read_lines` takes them
    names: Sequence[Any] | None = None


class KeptLinks(NamedTuple):
    """The arrays that `navspan.format` stores of a graph's own links."""

    ends: Rows  # u and v of each link
    weights: Floats  # its weight, and then its second weights
    start: Offsets | None = None
    bends: Coordinates | None = None
    names: Array | None = None  # the bytes of a JSON list, which is parsed only when it is needed


def kept_links(
    edges: OwnLinks, directed: bool, at: Coordinates | None, arcs: Arcs, details: RowDetails
) -> tuple[KeptLinks | None, list[str]]:
    """Return what a graph has to keep of its arcs beside its `edges`, and notes for the user.

    `at` has the coordinates of its vertices.
    """
    if (at is None and details.names is None) or not len(arcs.u):
        return None, []
    start, bends, notes = None, None, []
    if details.shapes is not None and at is not None and at.shape[1] == 2:
        start, bends, misfits = _bends(read_lines(details.shapes), arcs, at)
        if count := len(np.unique(arcs.row[misfits])):
            links = counted(count, "link")
            notes.append(f"drew {links} straight whose shape is damaged or does not fit the ends")
        if not len(bends):
            start = bends = None
    ends = np.column_stack([arcs.u, arcs.v]).astype(np.int32)
    weights = np.column_stack([arcs.length, *arcs.also.values()])
    if details.names is not None:
        names = _as_json([details.names[row] for row in arcs.row.tolist()])
        return KeptLinks(ends, weights, start, bends, names), notes
    if bends is not None:
        return KeptLinks(ends, weights, start, bends), notes
    return _beside(edges, directed, KeptLinks(ends, weights)), notes


def restored_links(edges: OwnLinks, kept: KeptLinks) -> OwnLinks:
    """Return all links of a graph, from its edges and what it has kept beside them."""
    ends, weights = kept.ends, kept.weights
    if kept.names is None and kept.bends is None:
        ends = np.concatenate([np.column_stack([edges.u, edges.v]), ends])
        weights = np.concatenate([np.column_stack([edges.weight, edges.also]), weights])
    links = straight_links(
        ends[:, 0].copy(), ends[:, 1].copy(), weights[:, 0].copy(), weights[:, 1:]
    )
    if kept.start is not None and kept.bends is not None:
        links = links._replace(start=kept.start, bends=kept.bends)
    if kept.names is not None:
        links = links._replace(names=list(map(_with_tuples, json.loads(kept.names.tobytes()))))
    return links


def _beside(edges: OwnLinks, directed: bool, links: KeptLinks) -> KeptLinks | None:
    """Return those of some straight, nameless links that are not the same as an edge."""
    if len(links.ends) == len(edges.u):
        return None
    u, v = links.ends.T
    differs = u == v
    proper = np.flatnonzero(~differs)
    edge = pair_keys(edges.u, edges.v, True).searchsorted(pair_keys(u, v, directed)[proper])
    of_edges = np.column_stack([edges.weight, edges.also])
    differs[proper] = (links.weights[proper] != of_edges[edge]).any(axis=1)
    return KeptLinks(links.ends[differs], links.weights[differs]) if differs.any() else None


def _bends(lines: Polylines, arcs: Arcs, at: Coordinates) -> tuple[Offsets, Coordinates, Mask]:
    """Return the inner positions of each arc's line from u to v, and the arcs that it misfits."""
    sizes = np.diff(lines.start)[arcs.row]
    is_placed = ~np.isnan(at[arcs.u] + at[arcs.v]).any(axis=1)
    bent = np.flatnonzero((sizes > 2) & is_placed)
    row, tail, head = arcs.row[bent], at[arcs.u[bent]], at[arcs.v[bent]]
    first, last = lines.start[row], lines.start[row + 1] - 1
    with np.errstate(invalid="ignore", over="ignore"):  # a line that is not finite does not fit
        as_drawn = _span(tail, lines.at[first]) + _span(head, lines.at[last])
        reverse = _span(tail, lines.at[last]) + _span(head, lines.at[first])
        length = _lengths(lines)[row]
    fits = np.isfinite(length) & (np.minimum(as_drawn, reverse) <= _SLACK * length)
    # The ends of a loop do not tell its direction, so it is as drawn, or the way back of that.
    is_turned = np.where(as_drawn == reverse, arcs.backward[bent], reverse < as_drawn)

    counts = np.zeros(len(sizes), np.int64)
    counts[bent[fits]] = sizes[bent[fits]] - 2
    own = counts[bent]
    step = ranks_within(own) + 1
    position = np.where(is_turned.repeat(own), last.repeat(own) - step, first.repeat(own) + step)
    misfits = lines.damaged[arcs.row]
    misfits[bent[~fits]] = True
    return starts(counts), lines.at[position], misfits


def _span(a: Coordinates, b: Coordinates) -> Floats:
    return np.hypot(*(a - b).T)


def _lengths(lines: Polylines) -> Floats:
    """Return the length of each line, in the units of its coordinates."""
    line = owners(lines.start)
    within = line[1:] == line[:-1]
    steps = _span(lines.at[1:], lines.at[:-1])
    return np.bincount(line[1:][within], steps[within], len(lines.damaged)).astype(np.float64)


def _as_json(names: list[Any]) -> Array:
    """Write names as JSON. One that is no number, text or tuple of those becomes text."""

    def plain(value: Any) -> int | str:
        return int(value) if isinstance(value, Integral) else str(value)

    return np.frombuffer(json.dumps(names, separators=(",", ":"), default=plain).encode(), np.uint8)


def _with_tuples(name: Any) -> Any:
    """Return a name from JSON, which has lists in place of tuples."""
    return tuple(map(_with_tuples, name)) if isinstance(name, list) else name
