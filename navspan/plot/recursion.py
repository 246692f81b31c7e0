"""The recursion tree of one cover tree."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from navspan.graphs.rooted import restricted
from navspan.plot.layout import leaf_places
from navspan.plot.style import ACCENT, EDGE, FAINT, INK, LABEL_BOX, caption, new_axes
from navspan.spanner import Spanner
from navspan.support.arrays import (
    Counts,
    Indices,
    Mask,
)

_MOST_CALLS = 2500
_MOST_LABELS = 16  # on one level


def recursion_figure(spanner: Spanner, tree: int) -> Any:
    parent, level, base, labels = _calls(spanner, tree)
    levels = max(2, int(np.searchsorted(np.cumsum(np.bincount(level)), _MOST_CALLS, side="right")))
    shown = np.flatnonzero(level < levels)
    title = f"recursion tree of cover tree {tree} at {spanner.hops} hops: {len(parent):,} calls"
    if len(shown) < len(parent):
        title += f" (the top {levels} of {level.max() + 1} levels)"
    parent, level, base = restricted(parent, shown), level[shown], base[shown]
    page = np.column_stack([leaf_places(parent), -level])
    axes, child = new_axes(title, 6.5), np.flatnonzero(parent >= 0)
    segments = list(np.stack([page[child], page[parent[child]]], axis=1))
    axes.add_collection(LineCollection(segments, colors=FAINT, linewidths=0.6, zorder=1))
    width = np.bincount(level)[level]
    for rows, colour, name in (~base, ACCENT, "cuts its tree"), (base, EDGE, "base case"):
        size = np.clip(1500 / width[rows], 4, 60)
        axes.scatter(*page[rows].T, s=size, c=colour, lw=0, zorder=2, label=name)
    for i in np.flatnonzero(width <= _MOST_LABELS):
        style = {"textcoords": "offset points", "bbox": LABEL_BOX, "parse_math": False}
        axes.annotate(labels[shown[i]], page[i], (0, 8), ha="center", size=8, color=INK, **style)
    axes.legend(loc="upper right", frameon=False)
    return axes.figure


def _calls(spanner: Spanner, tree: int) -> tuple[Indices, Counts, Mask, list[str]]:
    """Per call: its parent, its level, whether it is a base case, and its inner vertices."""
    forest, nav = spanner.index.cover.forest, spanner.index.navigator
    if not spanner.index.deep[tree]:
        root = caption(spanner.ids[forest.point[forest.root[tree]]])
        return np.array([-1]), np.array([0]), np.array([spanner.hops > 2]), [root]
    inner = np.flatnonzero((forest.tree == tree) & (nav.entry["call"][: len(forest.tree)] >= 0))
    if not len(inner):  # it has no required vertex
        return np.array([-1]), np.array([0]), np.array([True]), [""]
    calls, first, size = np.unique(nav.entry["call"][inner], return_index=True, return_counts=True)
    labels = [
        caption(spanner.ids[point]) if count == 1 else f"{count:,} vertices"
        for point, count in zip(forest.point[inner[first]].tolist(), size.tolist(), strict=True)
    ]
    node = nav.recursion.node
    return (
        restricted(node["parent"], calls),
        node["level"][calls],
        nav.call["base"][calls] > 0,
        labels,
    )
