"""A spanner, a subgraph or a cover tree, drawn on the points."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from navspan.applications.subgraph import Subgraph
from navspan.metrics import Graph, Tree
from navspan.plot.layout import lines, positions
from navspan.plot.style import ACCENT, EDGE, FAINT, INK, LABEL_BOX, caption, entitle, new_axes
from navspan.spanner import Path, Spanner
from navspan.support.arrays import Coordinates, Mask, Rows, Weights

_MOST_EDGES = 300_000
_MOST_SHAPES = 20_000  # beyond this an SVG holds the edges as one image
_MOST_LABELS = 60
_STREETS: dict[str, Any] = {"colors": "#6f7f92", "linewidths": 0.9}


def network_figure(
    spanner: Spanner,
    path: Path | None,
    subgraph: Subgraph | None,
    tree: int | None,
    axes: Any = None,
) -> Any:
    """Draw the subgraph, or else the cover tree, or else all edges, with any path on top."""
    metric = spanner.metric
    page = positions(metric)
    u, v, weight, title, marked = _chosen_edges(spanner, subgraph, tree)
    on_links = any(each and each.expanded for each in (path, subgraph))
    if on_links and isinstance(metric, Graph | Tree) and subgraph is None and tree is None:
        u, v, weight = metric.edges()
        title = f"{len(metric):,} points and their own links"
    if len(u) > _MOST_EDGES:
        title += f" (a random {_MOST_EDGES:,} drawn)"
        kept = np.random.default_rng(0).choice(len(u), _MOST_EDGES, replace=False)
        u, v, weight = u[kept], v[kept], weight[kept]
    if path is not None:
        steps = "links" if path.expanded else "hops"
        title += f"; a path of {path.hops} {steps} and length {path.length:,.6g}"
    on_edge = np.isin(np.arange(len(page)), [u, v])
    if path is None and len(u):
        page = _near(page, on_edge)
    axes = _frame(axes, page, metric.geographic)
    entitle(axes, title)
    pens = _STREETS if on_links and subgraph is None else _pens(weight, len(page))
    drawn = LineCollection(lines(page, u, v, metric.geographic), zorder=1, **pens)
    drawn.set_rasterized(len(u) > _MOST_SHAPES)
    axes.add_collection(drawn)
    _draw_points(axes, page, on_edge)
    way = metric.rows(path.ids if path else [])
    if path is not None:
        marked = way[np.isin(way, metric.rows(path.stops or path.ids))]
        hops = lines(page, way[:-1], way[1:], metric.geographic)
        axes.add_collection(LineCollection(hops, colors=ACCENT, linewidths=2.2, zorder=3))
    axes.scatter(*page[marked].T, s=45, c=ACCENT, edgecolors="white", zorder=4)
    labelled = marked[:_MOST_LABELS] if on_links else _labelled(page, marked, on_edge)
    for row in labelled:
        _label(axes, caption(metric.ids[row]), page[row], _away(page, way, row))
    axes.autoscale_view()
    return axes.figure


def _draw_points(axes: Any, page: Coordinates, on_edge: Mask) -> None:
    """Draw a dot for each point: smaller where there are many, and faint if it has no edge."""
    size = float(np.clip(6000 / max(np.isfinite(page[:, 0]).sum(), 1), 0.3, 16))
    for rows, colour in (~on_edge, FAINT), (on_edge, INK):
        axes.scatter(*page[rows].T, s=size, c=colour, lw=0, zorder=2, rasterized=size < 0.4)


def _away(page: Coordinates, way: Rows, row: int) -> tuple[bool, bool]:
    """Find the side of a point that a path leaves free: whether it is right, and above."""
    near = []  # the points up to two steps before and after it
    for i in np.flatnonzero(way == row):
        near += [other for other in way[max(i - 2, 0) : i + 3] if other != row]
    steps = np.nan_to_num(page[near] - page[row])
    directions = steps / np.maximum(np.hypot(*steps.T), 1e-300)[:, None]
    right, above = directions.sum(axis=0) <= 0
    return right, above


def _label(axes: Any, text: str, at: Coordinates, side: tuple[bool, bool]) -> None:
    """Write a label on that side of a point. It lies over the points, but under a path."""
    right, above = side
    place = {"ha": "left" if right else "right", "va": "bottom" if above else "top"}
    style = {"textcoords": "offset points", "bbox": LABEL_BOX, "parse_math": False}
    offset = 6 if right else -6, 6 if above else -6
    axes.annotate(text, at, offset, color=INK, zorder=2.5, **place, **style)


def _chosen_edges(
    spanner: Spanner, subgraph: Subgraph | None, tree: int | None
) -> tuple[Rows, Rows, Weights, str, Rows]:
    """Return the edges to draw, a title, and the rows to mark."""
    if subgraph is not None:
        named = [subgraph.parameters.get(key) for key in ("root", "source", "target")]
        marked = spanner.metric.rows(point for point in named if point is not None)
        title = (
            f"{subgraph.kind}: {len(subgraph.edges()[0]):,} edges of weight {subgraph.weight:,.6g}"
        )
        return *subgraph.edges(), title, marked
    if tree is not None:
        forest = spanner._index.cover.forest
        child = np.flatnonzero((forest.tree == tree) & (forest.parent >= 0))
        ends = forest.point[child], forest.point[forest.parent[child]]
        title = f"cover tree {tree}: {len(child) + 1:,} vertices"
        return *ends, forest.weight[child], title, forest.point[forest.root[[tree]]]
    title = (
        f"{len(spanner):,} points, {spanner.edge_count:,} edges: "
        f"every pair within {spanner.hops} hops and stretch {spanner.stretch:.4g}"
    )
    return *spanner.edges(), title, np.empty(0, int)


def _near(page: Coordinates, subject: Mask) -> Coordinates:
    """Take the points that lie far from the subject off the page, so that it fills the frame."""
    known = page[subject & ~np.isnan(page).any(axis=1)]
    if not len(known):
        return page
    low, high = known.min(axis=0), known.max(axis=0)
    margin = (high - low).max() / 4
    is_near = ((low - margin <= page) & (page <= high + margin)).all(axis=1)
    return np.where(is_near[:, None], page, np.nan)


def _labelled(page: Coordinates, marked: Rows, on_edge: Mask) -> list[int]:
    """Choose the rows to label: the marked ones and, if others are few, those with room."""
    rows = marked[:_MOST_LABELS].tolist()
    others = np.flatnonzero((on_edge | (len(page) <= _MOST_LABELS)) & ~np.isnan(page).any(axis=1))
    if 0 < len(others) <= _MOST_LABELS:
        room = np.ptp(page[others], axis=0).max() * np.array([0.03, 0.015])
        for row in others.tolist():
            if not (np.abs(page[rows] - page[row]) <= room).all(axis=1).any():
                rows.append(row)
    return rows


def _frame(axes: Any, page: Coordinates, geographic: bool) -> Any:
    """Return the axes, or new ones that fit the points, set to the map's proportions."""
    known = page[~np.isnan(page).any(axis=1)] if not np.isnan(page).all() else np.zeros((1, 2))
    width, height = np.ptp(known, axis=0)
    middle = (known[:, 1].min() + known[:, 1].max()) / 2
    aspect = 1 / max(np.cos(np.radians(middle)), 0.2) if geographic else 1
    if axes is None:
        inches = 13 * aspect * height / (width or 1) + 0.5  # for 13 across, and a title
        (axes,) = new_axes(float(np.clip(inches, 3, 12)))
    axes.set_aspect(aspect, adjustable="datalim")
    axes.margins(0.015)
    return axes


def _pens(weight: Weights, points: int) -> dict[str, Any]:
    """Return the edges' colours and width. Long ones are paler, so that local structure shows."""
    colours = np.repeat(to_rgba_array(EDGE), len(weight), axis=0)
    opacity = colours[:, 3]
    if len(weight) <= points:  # as sparse as a tree
        median = np.median(weight) if len(weight) else 0
        opacity[:] = np.where(weight > 10 * median, 0.5, 0.8)
        return {"colors": colours, "linewidths": 0.7}
    short = np.quantile(weight, 0.1) or 1
    faintest = 0.012 + 30 / len(weight) ** 0.9
    opacity[:] = np.clip(0.4 * short / np.maximum(weight, short), faintest, 1)
    return {"colors": colours, "linewidths": float(np.clip(60 / np.sqrt(len(weight)), 0.15, 1))}
