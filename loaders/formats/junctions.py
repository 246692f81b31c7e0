"""Where lines meet: at a shared position, but not on a bridge; and across a very small gap."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.distances import EARTH_RADIUS, unit_vectors
from navspan.loaders.context import LoadContext
from navspan.metrics.repairs import counted
from navspan.support.arrays import Coordinates, Floats, Indices, Mask, Rows, pair_keys

_CLEARANCE = 2  # metres of height between a road and a bridge over it
_ROUNDING = 1e-11  # of the coordinates' size: positions that differ by less are one
_SUSPECT_METRES = 1.0  # a gap on the globe that is worth a warning
_SUSPECT_SHARE = 1e-3  # such a gap in a plane, as a share of the usual segment


class Segments(NamedTuple):
    """The straight pieces of the lines. Each array has a row for each, and most have two ends."""

    position: Coordinates
    height: Floats  # NaN where there is none
    layer: Floats  # of its feature, and NaN at either end of a line
    owner: Indices  # the feature


class LineNetwork(NamedTuple):
    """Vertices with their positions and heights, and edges with the feature of each."""

    places: Coordinates
    height: Floats
    u: Rows
    v: Rows
    owner: Indices  # -1 for an edge that closes a gap


def network(context: LoadContext, segments: Segments, geographic: bool) -> LineNetwork:
    """Make a vertex of each distinct position, and an edge of each segment and closed gap."""
    places, first, found = np.unique(
        segments.position.reshape(-1, 2), axis=0, return_index=True, return_inverse=True
    )
    order = np.argsort(first)  # the vertices are numbered as they appear
    places, vertex = _lifted(context, places[order], np.argsort(order)[found.ravel()], segments)
    height = np.full(len(places), np.nan)
    np.fmax.at(height, vertex, segments.height.ravel())
    lines = LineNetwork(places, height, vertex[::2], vertex[1::2], segments.owner)
    return _joined(context, lines, geographic) if len(vertex) else lines


def _lifted(
    context: LoadContext, places: Coordinates, vertex: Rows, segments: Segments
) -> tuple[Coordinates, Rows]:
    """Give a line that passes a position at another level a vertex of its own there.

    `vertex` has the vertex of each end of each segment. It is returned with the longer `places`.
    """
    count = len(places)
    for level, gap in (segments.height.ravel(), _CLEARANCE), (segments.layer.ravel(), 1):
        known = np.flatnonzero(~np.isnan(level))
        ends = known[np.lexsort((level[known], vertex[known]))]
        # A group is the ends at one vertex and on one level. All but the lowest that pass move.
        fresh = np.diff(vertex[ends], prepend=-1) != 0
        begins = np.flatnonzero(fresh | (np.diff(level[ends], prepend=np.inf) >= gap))
        size = np.diff(begins, append=len(ends))
        passing = np.flatnonzero(size > 1)  # a lone end stops there, and so joins what it meets
        above = passing[1:][np.diff(vertex[ends[begins[passing]]]) == 0]
        places = np.concatenate([places, places[vertex[ends[begins[above]]]]])
        for new, group in enumerate(above.tolist(), len(places) - len(above)):
            vertex[ends[begins[group] : begins[group] + size[group]]] = new
    if crossings := len(places) - count:
        note = f"kept lines apart at {counted(crossings, 'crossing')} on two levels, as on a bridge"
        context.repairs.append(note)
    return places, vertex


def _joined(context: LoadContext, lines: LineNetwork, geographic: bool) -> LineNetwork:
    """Add an edge over each gap that is mere rounding, or is within --join."""
    from scipy.spatial import KDTree

    at = unit_vectors(*lines.places.T) * EARTH_RADIUS * 1000 if geographic else lines.places
    if not np.abs(at).max() < 1e150:  # their squares would overflow
        return lines
    tree = KDTree(at)
    a, b = tree.query_pairs(_ROUNDING * np.abs(at).max(), output_type="ndarray").T
    distinct = (lines.places[a] != lines.places[b]).any(axis=1)  # the others lie on two levels
    lines = _bridged(lines, a[distinct], b[distinct])
    usual = np.median(np.linalg.norm(at[lines.u] - at[lines.v], axis=1))
    suspect = _SUSPECT_METRES if geographic else float(f"{_SUSPECT_SHARE * usual:.1g}")
    reach = _reach(context)
    loose, segment, share = _near_misses(lines, at, suspect if reach is None else reach, geographic)
    if not len(loose) or reach == 0:
        return lines
    ends = f"{counted(len(loose), 'loose end')}, the first at {lines.places[loose[0]].tolist()}"
    if reach is None:
        context.doubt(
            f"lines nearly meet at {ends}, and were not joined (--join {suspect:g})", join="0"
        )
        return lines
    context.facts.append(f"joined at {ends}")
    return _attached(lines, loose, segment, share)


def _reach(context: LoadContext) -> float | None:
    """Parse --join, or return None if it is not given."""
    given = context.option("join")
    if given is None:
        return None
    try:
        if 0 <= float(given) < np.inf:
            return float(given)
    except ValueError:
        pass
    raise context.error(f"--join must be a distance of 0 or more, not {given!r}")


def _bridged(lines: LineNetwork, a: Rows, b: Rows) -> LineNetwork:
    """Add an edge of no feature from each a to its b, if they are level and have none yet."""
    new = ~np.isin(pair_keys(a, b), pair_keys(lines.u, lines.v)) & _is_level(lines, a, b)
    u, v = np.concatenate([lines.u, a[new]]), np.concatenate([lines.v, b[new]])
    return lines._replace(u=u, v=v, owner=np.pad(lines.owner, (0, new.sum()), constant_values=-1))


def _is_level(lines: LineNetwork, a: Rows, b: Rows) -> Mask:
    """Mark the pairs of vertices that are not known to lie at different heights."""
    return ~(np.abs(lines.height[a] - lines.height[b]) >= _CLEARANCE)


def _near_misses(
    lines: LineNetwork, at: Coordinates, reach: float, geographic: bool
) -> tuple[Rows, Indices, Floats]:
    """Find each loose end within reach of another line, the nearest segment, and how far along.

    A loose end is a vertex with one edge. The share along the segment is 0 or 1 if one of the
    segment's own ends is within reach.
    """
    from scipy.spatial import KDTree

    u, v = lines.u, lines.v
    loose = np.flatnonzero(np.bincount(np.concatenate([u, v])) == 1)
    along = at[v] - at[u]
    length = np.linalg.norm(along, axis=1)
    found = KDTree(at[loose]).query_ball_point(at[u] + along / 2, length / 2 + reach)
    segment = np.repeat(np.arange(len(u)), [len(each) for each in found])
    end = loose[np.array([i for each in found for i in each], int)]
    offset = at[end] - at[u[segment]]
    share = (offset * along[segment]).sum(axis=1) / np.maximum(length[segment] ** 2, 1e-300)
    share = share.clip(0, 1)
    foot = at[u[segment]] + share[:, None] * along[segment]
    if geographic:  # a long segment's chord runs underground
        foot *= 1000 * EARTH_RADIUS / np.linalg.norm(foot, axis=1, keepdims=True).clip(1)
    gap = np.linalg.norm(at[end] - foot, axis=1)
    own = np.empty(len(at), int)  # the feature of each loose end
    own[u] = own[v] = lines.owner
    nearer = np.where(share < 0.5, u[segment], v[segment])
    near = (gap <= reach) & (own[end] != lines.owner[segment]) & _is_level(lines, end, nearer)
    near &= (
        ~np.isin(pair_keys(end, nearer), pair_keys(u, v))
        & (end != nearer)
        & (lines.owner[segment] >= 0)
    )
    best = np.flatnonzero(near)[np.argsort(gap[near], kind="stable")]
    best = best[np.unique(end[best], return_index=True)[1]]
    to_end = np.linalg.norm(at[end[best]] - at[nearer[best]], axis=1) <= reach
    return end[best], segment[best], np.where(to_end, share[best].round(), share[best])


def _attached(lines: LineNetwork, loose: Rows, segment: Indices, share: Floats) -> LineNetwork:
    """Link each loose end to the vertex that it nearly meets, or put it into the segment."""
    inside = (share > 0) & (share < 1)
    vertex = np.where(share == 0, lines.u[segment], lines.v[segment])
    u, v, owner = lines.u.tolist(), lines.v.tolist(), lines.owner.tolist()
    for i in sorted(np.flatnonzero(inside), key=lambda i: -share[i]):
        u.append(loose[i])
        v.append(v[segment[i]])
        owner.append(owner[segment[i]])
        v[segment[i]] = loose[i]
    cut = lines._replace(u=np.array(u), v=np.array(v), owner=np.array(owner))
    return _bridged(cut, loose[~inside], vertex[~inside])
