"""Ramsey covers for any metric (Mendel and Naor): each point has a tree that serves all its pairs.

A tree is a random hierarchical partition of points that have no home yet, with every other point
hung from the nearest of those. Which points it serves is then computed exactly.
"""

from collections.abc import Iterator

import numpy as np

from navspan.covers.base import BuildOptions, Cover
from navspan.errors import InputError
from navspan.graphs.rooted import preorder
from navspan.metrics import Metric
from navspan.support.arrays import (
    DistanceTable,
    Floats,
    Indices,
    Rows,
    Weights,
    frozen,
)
from navspan.support.jit import kernel
from navspan.support.limits import check_edges, check_table
from navspan.support.progress import progress
from navspan.support.threads import in_slices
from navspan.trees.forest import sorted_forest

_CANDIDATES = 12  # random trees drawn for each one that is kept
_TREES_TO_FORETELL = 8  # from so many on, the size of the whole cover is estimated


def ramsey_cover(metric: Metric, options: BuildOptions) -> Cover:
    """Build a cover of the given stretch, or else one of the given number of trees."""
    rows = metric._required_rows()
    check_table(len(rows), options.max_points, "the ramsey cover", "use the hub cover")
    table = frozen(metric._distances_from(rows, rows))
    rng = np.random.default_rng(options.seed)
    if options.trees is None:
        trees, home = _until_served(table, options, rng)
        stretch = options.stretch
    else:
        if options.trees > len(rows):
            raise InputError(f"{options.trees} trees are more than the {len(rows)} points")
        limit = min(options.max_edges, options.work_edges)
        check_edges(
            options.trees * (len(rows) - 1), limit, "lower --trees" if options.trees > 1 else ""
        )
        trees, home, stretch = _in_so_many(table, options.trees, rng)
    count = len(rows)
    parent = np.concatenate(trees)
    first_of_tree = np.arange(len(parent)) // count * count
    parent = np.where(parent < 0, -1, parent + first_of_tree)
    point = np.tile(rows, len(trees))
    required = np.ones(len(parent), np.bool_)
    forest, number = sorted_forest(len(metric), parent, point, required, metric.distances)
    home_tree = np.full(len(metric), -1)
    home_tree[rows] = forest.tree[number[home * count + np.arange(count)]]
    return Cover(forest, stretch, home=frozen(home_tree, np.int32))


def _until_served(
    table: DistanceTable, options: BuildOptions, rng: np.random.Generator
) -> tuple[list[Indices], Indices]:
    """Add trees until each point has a *home*: one that keeps its pairs within the stretch.

    Return the parents in each tree, and the home of each point.
    """
    trees: list[Indices] = []
    home, unserved = np.zeros(len(table), np.int64), np.arange(len(table))
    with progress("ramsey cover", len(table), "points") as bar:
        while len(unserved):
            drawn = (
                (tree, _stretches(table, tree, unserved, options.stretch) <= options.stretch)
                for tree in _candidates(table, unserved, rng)
            )
            tree, served = max(drawn, key=lambda each: each[1].sum())
            home[unserved[served]] = len(trees)
            unserved = unserved[~served]
            trees.append(tree)
            if len(trees) >= _TREES_TO_FORETELL:
                # Later trees serve no more than early ones, so the count so far foretells the rest.
                ahead = len(trees) * len(table) / (len(table) - len(unserved)) / 2
                edges = max(len(trees), ahead) * (len(table) - 1)
                check_edges(edges, options.work_edges, "raise --stretch, or give --trees")
            bar.update(served.sum())
    return trees, home


def _in_so_many(
    table: DistanceTable, count: int, rng: np.random.Generator
) -> tuple[list[Indices], Indices, float]:
    """Return `count` trees, the home of each point, and the stretch that they reach.

    Each tree aims at the points that the trees before it serve worst.
    """
    trees: list[Indices] = []
    everyone = np.arange(len(table))
    best = np.full(len(table), np.inf)  # per point: its stretch in its home so far
    home = np.zeros_like(everyone)
    unserved = everyone
    with progress("ramsey cover", count, "trees") as bar:
        for later in range(count - 1, -1, -1):
            left = int(len(unserved) * later / (later + 1.5))  # for the later trees
            drawn = (
                (tree, np.minimum(best, _stretches(table, tree, everyone, np.inf)))
                for _ in range(max(1, 16 // count))
                for tree in _candidates(table, unserved, rng)
            )
            tree, reached = min(drawn, key=lambda each: np.sort(each[1])[-left - 1])
            home[reached < best] = len(trees)
            best = reached
            unserved = np.argsort(-best, kind="stable")[: max(left, 1)]
            trees.append(tree)
            bar.update()
    if best.max() == np.inf:
        raise InputError("so few trees leave a pair with no bound on its stretch: raise --trees")
    return trees, home, float(best.max())


def _candidates(
    table: DistanceTable, unserved: Rows, rng: np.random.Generator
) -> Iterator[Indices]:
    """Yield random trees over more and fewer of the unserved points.

    The last is a star, which is sure to serve its centre.
    """
    for i in range(_CANDIDATES):
        size = len(unserved) ** rng.uniform(0.5, 1.2) if i < _CANDIDATES - 1 else 1
        core = rng.permutation(unserved)[: max(1, int(size))]
        yield _partition_tree(table, core, rng.uniform(1.5, 4), rng.uniform(0.6, 1))


def _partition_tree(table: DistanceTable, core: Rows, ratio: float, shift: float) -> Indices:
    """Return each point's parent in a tree that partitions `core` and hangs the rest on.

    `core` is in the random order in which points become centres.
    """
    stranded = np.isinf(table[core].min(axis=0))
    if stranded.any():  # each component without a point of the core gets its first one
        core = np.append(core, np.unique(np.isfinite(table[stranded]).argmax(axis=1)))
    parent = core[table[core].argmin(axis=0)].astype(np.int32)
    parent[core] = -1
    stack, radii = np.empty((len(core) + 1, 2), np.int64), np.empty(len(core) + 1)
    _partition(table, core, ratio, shift, stack, radii, parent)
    return parent


@kernel
def _partition(
    table: DistanceTable,
    core: Rows,
    ratio: float,
    shift: float,
    stack: Indices,
    radii: Weights,
    parent: Indices,
) -> None:
    """Set the parents by Calinescu, Karloff and Rabani's partitions, at radii falling by `ratio`.

    core[first:end] is a cluster, with its centre first. A point that the centre's shrunken ball
    leaves out becomes a centre under it, and takes the other such points within its own ball.
    """
    stack[0, 0], stack[0, 1], radii[0] = 0, len(core), np.inf
    size = 1
    while size:
        size -= 1
        first, end, radius = stack[size, 0], stack[size, 1], radii[size]
        centre, widest = core[first], 0.0
        for i in range(first, end):
            widest = max(widest, table[centre, core[i]])
        if widest == 0:
            for i in range(first + 1, end):
                parent[core[i]] = centre
            continue
        # A cluster that is not connected splits into its components, by a huge radius.
        radius = 1e300 if widest == np.inf else min(radius / ratio, widest * shift * 0.99)
        while first < end:
            leader, border = core[first], first + 1
            if leader != centre and widest < np.inf:
                parent[leader] = centre
            for i in range(border, end):
                if table[leader, core[i]] <= radius:
                    core[i], core[border] = core[border], core[i]
                    border += 1
            stack[size, 0], stack[size, 1], radii[size] = first, border, radius
            first, size = border, size + 1


def _stretches(table: DistanceTable, parent: Indices, points: Rows, enough: float) -> Floats:
    """Return each point's worst stretch to any other in the tree, or a value over `enough`."""
    worst, order = np.ones(len(points)), preorder(parent)
    weight = table[np.arange(len(parent)), parent]

    def measure(part: slice) -> None:
        way, seen = np.empty(len(parent)), np.full(len(parent), -1)
        _measure(table, parent, weight, order, points[part], enough, way, seen, worst[part])

    in_slices(len(points), measure, grain=256)
    return worst


@kernel
def _measure(
    table: DistanceTable,
    parent: Indices,
    weight: Weights,
    order: Indices,
    points: Rows,
    enough: float,
    way: Weights,
    seen: Rows,
    worst: Weights,
) -> None:
    """Compute `_stretches` into `worst`. `way` holds the tree distances from the point in hand."""
    for i in range(len(points)):
        x = v = points[i]
        way[x], seen[x] = 0.0, x
        while parent[v] >= 0:
            way[parent[v]], seen[parent[v]] = way[v] + weight[v], x
            v = parent[v]
        for y in order:
            if seen[y] != x:
                way[y] = way[parent[y]] + weight[y] if parent[y] >= 0 else np.inf
            if way[y] > worst[i] * table[x, y] * (1 + 1e-13):
                worst[i] = way[y] / table[x, y]
                if worst[i] > enough:
                    break
