"""Seeded covers of a user's own, whose weights have nothing to do with the metric."""

import inputs
import numpy as np
from definition import required_rows, true_distances

from navspan import Tree


def random_tree(metric, shape, seed, share=1.0, steiner=0.5):
    """Return a tree with that share of the points, and so many Steiner vertices for each.

    Where the tree lacks points, half of those are Steiner vertices in it too.
    """
    rng = np.random.default_rng(seed)
    points = [metric.ids[row] for row in rng.permutation(required_rows(metric))]
    held = max(1, int(share * len(points)))
    ids = points[: (held + len(points)) // 2] + [f"s{i}" for i in range(int(steiner * held))]
    order = rng.permutation(len(ids))
    weight = rng.integers(3, size=len(ids)) * 1000.0
    parent = inputs.parents(shape, len(ids), rng)
    return Tree(parent, weight, [ids[i] for i in order], required=order < held)


def random_cover(metric, seed=0):
    """Return a deep tree of all the points, a partial one, a forest, and two small stars.

    Each two points that coincide get a tree of their own, as no other would keep them together.
    """
    rows = required_rows(metric)
    twins = rows[np.argwhere(np.triu(true_distances(metric)[np.ix_(rows, rows)] == 0, 1))]
    return [
        random_tree(metric, "random", seed),
        random_tree(metric, "binary", seed + 1, share=0.6),
        random_tree(metric, "forest", seed + 2, steiner=0),
        random_tree(metric, "star", seed + 3, share=0.2, steiner=3),
        random_tree(metric, "star", seed + 4, share=0.1, steiner=0),
        *(Tree([-1, 0], [0, 0], [metric.ids[row] for row in pair]) for pair in twins),
    ]
