"""The cover for planar and minor-free graphs: one tree for each shortest-path separator.

A round removes one shortest path from every component that is left. A shortest walk between two
vertices meets a first such path, while all of it is still in that path's component. Both ends hang
off the path at portals near where the walk meets it, so the stretch holds on any graph. Only the
number of rounds, and so the size, depends on there being good separators.
"""

from typing import Any

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.covers.separator.portals import portals
from navspan.graphs.rooted import preorder
from navspan.metrics import Graph
from navspan.support.arrays import (
    Counts,
    Indices,
    Mask,
    Rows,
    Weights,
    owners,
)
from navspan.support.jit import kernel
from navspan.support.limits import check_edges
from navspan.support.progress import progress
from navspan.trees.forest import sorted_forest

_TRIES = 6  # paths tried in each component
_RESOLUTION = 1e-7


def separator_cover(graph: Graph, options: BuildOptions) -> Cover:
    """Build the cover by rounds of separators, until no edge is left."""
    graph._hub_labels(1.0, options.work_edges)  # they weigh the edges, and are quicker to refuse
    rng = np.random.default_rng(options.seed)
    matrix = graph._sparse
    row: Rows = np.arange(len(graph), dtype=np.int32)
    parents: list[Indices] = [np.empty(0, np.int32)]
    points: list[Rows] = [np.empty(0, np.int32)]
    used = 0  # the vertices of the forest so far
    with progress("separator cover", len(graph), "vertices") as bar:
        while matrix.nnz:
            matrix, row = _keep(matrix, row, np.diff(matrix.indptr) > 0)
            above, place, on_path = _separators(matrix, rng)
            start, portal = portals(matrix, on_path, place, options.stretch)
            spine = np.flatnonzero(on_path)
            vertex = used + np.cumsum(on_path) - 1
            parents += [np.where(above[spine] < 0, -1, vertex[above[spine]]), vertex[portal]]
            points += [row[spine], row[owners(start)]]
            used += len(spine) + len(portal)
            check_edges(used, options.work_edges, "raise --stretch or use the hub cover")
            matrix, row = _keep(matrix, row, ~on_path)
            bar.update(len(graph) - len(row) - bar.n)
    parent, point = np.concatenate(parents, dtype=np.int32), np.concatenate(points)
    forest, _ = sorted_forest(len(graph), parent, point, np.ones(used, np.bool_), graph.distances)
    return Cover(forest, options.stretch)


def _keep(matrix: Any, row: Rows, mask: Mask) -> tuple[Any, Rows]:
    """Return the subgraph of the vertices in the mask, and their entries of `row`."""
    return matrix[mask][:, mask], row[mask]


def _separators(matrix: Any, rng: np.random.Generator) -> tuple[Indices, Weights, Mask]:
    """Find in each component the best separator among a few shortest paths.

    Return, per vertex, its predecessor on the path, its distance along it, and whether it is on it.
    """
    from scipy.sparse.csgraph import connected_components, dijkstra

    count, component = connected_components(matrix, directed=False)
    above = np.zeros(len(component), np.int32)
    place = np.zeros(len(component))
    on_path = np.zeros(len(component), np.bool_)
    least = np.full(count, np.inf)  # per component: the cost of its best path so far
    distance = np.empty(0)
    for attempt in range(_TRIES):
        # Every other path starts at the rim, as seen from the start of the one before.
        merit = distance if attempt % 2 else rng.random(len(component))
        last_of_component = np.cumsum(np.bincount(component)) - 1
        sources = np.lexsort((merit, component))[last_of_component]
        distance, parent, _ = dijkstra(
            matrix, indices=sources, min_only=True, return_predecessors=True
        )
        parent = np.maximum(parent, -1)
        path = _heavy_paths(parent, _visible(matrix, parent, distance))
        rest, whole = _keep(matrix, component, ~path)
        piece = connected_components(rest, directed=False)[1]
        cost = np.bincount(whole, np.bincount(piece)[piece], minlength=count)  # sizes, squared
        better = (cost < least)[component]
        above[better], place[better] = parent[better], distance[better]
        on_path[better] = path[better]
        least = np.minimum(least, cost)
    return above, place, on_path


def _visible(matrix: Any, parent: Indices, distance: Weights) -> Mask:
    """Return whether the edge above each vertex is heavy enough to show in its distance.

    Where rounding swallows an edge, a path can seem shortest and not be, so it must end there.
    """
    weight = matrix[np.arange(len(parent)), np.maximum(parent, 0)]
    return (weight == 0) | (weight > _RESOLUTION * distance)


def _heavy_paths(parent: Indices, visible: Mask) -> Mask:
    """Mark the path from each root that follows the largest subtree, and so the centroid."""
    size, heavy = np.ones(len(parent), np.int32), np.full(len(parent), -1, np.int32)
    path = np.zeros(len(parent), np.bool_)
    _mark_heavy_paths(parent, preorder(parent), visible, size, heavy, path)
    return path


@kernel
def _mark_heavy_paths(
    parent: Indices, order: Indices, visible: Mask, size: Counts, heavy: Indices, path: Mask
) -> None:
    for v in order[::-1]:
        up = parent[v]
        if up >= 0:
            size[up] += size[v]
            if heavy[up] < 0 or size[v] > size[heavy[up]]:
                heavy[up] = v
    for v in order:
        path[v] = parent[v] < 0 or (path[parent[v]] and heavy[parent[v]] == v and visible[v])
