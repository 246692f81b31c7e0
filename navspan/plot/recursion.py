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


def top_call(spanner: Spanner, tree: int) -> int:
    """The root of the tree's recursion tree, or -1 if the navigator does not have it."""
    nav, vertices = (
        spanner._index.navigation.navigator,
        np.flatnonzero(spanner._index.cover.forest.tree == tree),
    )
    calls = nav.entry["call"][vertices] if spanner._index.navigation.deep[tree] else np.array([-1])
    return int(calls[calls >= 0].min()) if calls.max() >= 0 else -1


def draw_recursion(axes: Any, spanner: Spanner, tree: int, marked: Mapping[int, str]) -> None:
    """`marked` gives a label to some calls, which are then always drawn."""
    forest, nav, top = (
        spanner._index.cover.forest,
        spanner._index.navigation.navigator,
        top_call(spanner, tree),
    )
    title = f"recursion tree of cover tree {tree} at {spanner.hops} hops"
    if top < 0:
        root = caption(spanner.ids[forest.point[forest.root[tree]]])
        _draw_tree(axes, np.array([-1]), np.array([0]), np.array([False]), lambda _: root, {})
        entitle(axes, f"{title}: one base case")
        return

    def label(i: int) -> str:
        inner = np.flatnonzero(nav.entry["call"] == calls[i])
        return _id_of(spanner, inner[0]) if len(inner) == 1 else f"{len(inner):,} vertices"

    node = nav.recursion.node
    calls = np.flatnonzero(roots(node["parent"]) == top)
    shape = restricted(node["parent"], calls), node["level"][calls], nav.call["base"][calls] == 0
    shown = _draw_tree(axes, *shape, label, _among(calls, marked), ("cuts its tree", "base case"))
    entitle(axes, f"{title}: {len(calls):,} calls{shown}")


def draw_contracted(axes: Any, spanner: Spanner, call: int, marked: Mapping[int, str]) -> None:
    nav = spanner._index.navigation.navigator
    parts = np.flatnonzero(nav.part["call"] == call)
    if not len(parts):
        why = "a base case has none" if spanner.hops > 2 else "they are for 3 hops or more"
        entitle(axes, f"no contracted tree: {why}")
        return
    node, entry = nav.contracted.node, nav.part["entry"][parts]
    shape = restricted(node["parent"], parts), node["level"][parts], entry >= 0

    def label(i: int) -> str:
        return _id_of(spanner, entry[i]) if entry[i] >= 0 else ""

    shown = _draw_tree(axes, *shape, label, _among(parts, marked), ("cut vertex", "component"))
    entitle(axes, f"contracted tree of call {call}: {(entry >= 0).sum():,} cut vertices{shown}")


def _id_of(spanner: Spanner, entry: int) -> str:
    vertex = spanner._index.navigation.navigator.entry["vertex"][entry]
    return caption(spanner.ids[spanner._index.cover.forest.point[vertex]])


def _among(nodes: Indices, marked: Mapping[int, str]) -> dict[int, str]:
    return {int(nodes.searchsorted(node)): text for node, text in marked.items()}


def _draw_tree(
    axes: Any,
    parent: Indices,
    level: Counts,
    is_cut: Mask,
    label: Callable[[int], str],
    marked: Mapping[int, str],
    kinds: tuple[str, str] = ("", "base case"),
) -> str:
    """The top levels, and the ways up from the marked nodes. Returns a note if that is not all."""
    levels = max(2, int(np.searchsorted(np.cumsum(np.bincount(level)), _MOST_NODES, side="right")))
    below = _below(parent, marked)
    shown = np.flatnonzero((level < levels) | (below > 0))
    above, page = restricted(parent, shown), np.zeros((len(parent), 2))
    page[shown] = np.column_stack([leaf_places(above), -level[shown]])
    child = shown[above >= 0]
    segments = list(np.stack([page[child], page[parent[child]]], axis=1))
    bold = (below[child] > 0) & (below[child] < len(marked))
    pens = {"colors": np.where(bold, INK, FAINT), "linewidths": np.where(bold, 1.8, 0.6)}
    axes.add_collection(LineCollection(segments, zorder=1, **pens))
    width = np.bincount(level[shown])[level[shown]]
    most = 60 if level.max() < 30 else 10
    for rows, colour, name in (is_cut[shown], ACCENT, kinds[0]), (~is_cut[shown], EDGE, kinds[1]):
        size = np.clip(1500 / width[rows], 4, most)
        axes.scatter(*page[shown[rows]].T, s=size, c=colour, lw=0, zorder=2, label=name)
    roomy = shown[(width <= _MOST_LABELS) & (level.max() < 30 and not marked)]
    for node, text in ({i: label(i) for i in roomy} | dict(marked)).items():
        style = {"textcoords": "offset points", "bbox": LABEL_BOX, "parse_math": False}
        offset = 0, -15 if marked and not is_cut[node] else 8
        axes.annotate(text, page[node], offset, ha="center", size=9, color=INK, **style)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return f" (the top {levels} of {level.max() + 1} levels)" * (len(shown) < len(parent))


def _below(parent: Indices, marked: Mapping[int, str]) -> Counts:
    """For each node, how many marked ones are in its subtree."""
    count = np.zeros(len(parent), np.int32)
    for node in marked:
        while node >= 0:
            count[node] += 1
            node = int(parent[node])
    return count
