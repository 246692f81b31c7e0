"""A recursion tree, and a contracted tree of one of its calls."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from navspan.graphs.rooted import restricted, roots
from navspan.plot.layout import leaf_places
from navspan.plot.style import ACCENT, EDGE, FAINT, INK, LABEL_BOX, caption, entitle
from navspan.spanner import Spanner
from navspan.support.arrays import Counts, Indices, Mask

_MOST_NODES = 2500
_MOST_LABELS = 16  # on one level
_MANY_LEVELS = 30  # from which on the nodes are small, and have no labels


def top_call(spanner: Spanner, tree: int) -> int:
    """Return the root of the tree's recursion tree, or -1 if the navigator does not have it."""
    calls = spanner._index.calls_of(tree)
    return int(calls[0]) if len(calls) else -1


def draw_recursion(axes: Any, spanner: Spanner, tree: int, marked: Mapping[int, str]) -> None:
    """Draw the recursion tree of a cover tree. The `marked` calls are labelled and always shown."""
    forest, nav = spanner._index.cover.forest, spanner._index.navigation.navigator
    top = top_call(spanner, tree)
    title = f"recursion tree of cover tree {tree} at {spanner.hops} hops"
    if top < 0:
        root = caption(spanner.ids[forest.point[forest.root[tree]]])
        is_star = spanner.hops == 2
        _draw_tree(axes, np.array([-1]), np.array([0]), np.array([is_star]), lambda _: root, {})
        entitle(axes, f"{title}: one {'star, cut at its centre' if is_star else 'base case'}")
        return

    def label(i: int) -> str:
        inner = np.flatnonzero(nav.entry["call"] == calls[i])
        return _id_of(spanner, inner[0]) if len(inner) == 1 else f"{len(inner):,} vertices"

    node = nav.recursion.node
    calls = np.flatnonzero(roots(node["parent"]) == top)
    parent, level = restricted(node["parent"], calls), node["level"][calls]
    is_cut = nav.call["base"][calls] == 0
    shown = _draw_tree(axes, parent, level, is_cut, label, _among(calls, marked))
    entitle(axes, f"{title}: {len(calls):,} calls{shown}")


def draw_contracted(axes: Any, spanner: Spanner, call: int, marked: Mapping[int, str]) -> None:
    """Draw the contracted tree of a call. The `marked` parts are labelled and always shown."""
    nav = spanner._index.navigation.navigator
    parts = np.flatnonzero(nav.part["call"] == call)
    if not len(parts):
        why = (
            "a base case has none"
            if spanner.hops > 2
            else "they are for deep trees at 3 hops or more"
        )
        entitle(axes, f"no contracted tree: {why}")
        return
    node, entry = nav.contracted.node, nav.part["entry"][parts]
    parent, level = restricted(node["parent"], parts), node["level"][parts]

    def label(i: int) -> str:
        return _id_of(spanner, entry[i]) if entry[i] >= 0 else ""

    kinds = "cut vertex", "component"
    shown = _draw_tree(axes, parent, level, entry >= 0, label, _among(parts, marked), kinds)
    entitle(axes, f"contracted tree of call {call}: {(entry >= 0).sum():,} cut vertices{shown}")


def _id_of(spanner: Spanner, entry: int) -> str:
    vertex = spanner._index.navigation.navigator.entry["vertex"][entry]
    return caption(spanner.ids[spanner._index.cover.forest.point[vertex]])


def _among(nodes: Indices, marked: Mapping[int, str]) -> dict[int, str]:
    """Return the marks by their places among these sorted nodes."""
    return {int(nodes.searchsorted(node)): text for node, text in marked.items()}


def _draw_tree(
    axes: Any,
    parent: Indices,
    level: Counts,
    is_cut: Mask,
    label: Callable[[int], str],
    marked: Mapping[int, str],
    kinds: tuple[str, str] = ("cuts its tree", "base case"),
) -> str:
    """Draw the top levels, and the ways up from the marked nodes.

    `kinds` names the nodes that are cuts and those that are not. Returns a note for the title if
    some nodes are left out.
    """
    nodes_down_to = np.cumsum(np.bincount(level))
    levels = max(2, int(np.searchsorted(nodes_down_to, _MOST_NODES, side="right")))
    below = _below(parent, marked)
    shown = np.flatnonzero((level < levels) | (below > 0))
    above = restricted(parent, shown)
    page = np.zeros((len(parent), 2))  # the position of each node
    page[shown] = np.column_stack([leaf_places(above), -level[shown]])

    child = shown[above >= 0]
    segments = list(np.stack([page[child], page[parent[child]]], axis=1))
    bold = (below[child] > 0) & (below[child] < len(marked))  # on a way between marked nodes
    pens = {"colors": np.where(bold, INK, FAINT), "linewidths": np.where(bold, 1.8, 0.6)}
    axes.add_collection(LineCollection(segments, zorder=1, **pens))

    is_low = level.max() < _MANY_LEVELS
    width = np.bincount(level[shown])[level[shown]]  # of each node's level
    size = np.clip(1500 / width, 4, 60 if is_low else 10)
    for rows, colour, name in (is_cut[shown], ACCENT, kinds[0]), (~is_cut[shown], EDGE, kinds[1]):
        axes.scatter(*page[shown[rows]].T, s=size[rows], c=colour, lw=0, zorder=2, label=name)

    labels = dict(marked)
    if is_low and not marked:
        labels = {node: label(node) for node in shown[width <= _MOST_LABELS]}
    for node, text in labels.items():
        style = {"textcoords": "offset points", "bbox": LABEL_BOX, "parse_math": False}
        rise = -15 if marked and not is_cut[node] else 8
        axes.annotate(text, page[node], (0, rise), ha="center", size=9, color=INK, **style)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    if len(shown) == len(parent):
        return ""
    return f" (the top {levels} of {level.max() + 1} levels)"


def _below(parent: Indices, marked: Mapping[int, str]) -> Counts:
    """Count, for each node, the marked ones in its subtree."""
    count = np.zeros(len(parent), np.int32)
    for node in marked:
        while node >= 0:
            count[node] += 1
            node = int(parent[node])
    return count
