"""Theorem 4.1, by Definition 4.1: the stretch survives any choice of leaves."""

import inputs
import numpy as np
import pytest
from definition import SLACK, true_distances

import navspan


def worst_way(true, leaves, vertices):
    """The heaviest walk that takes one leaf under each vertex of a tree path."""
    weight = np.zeros(1)
    for here, there in zip(vertices, vertices[1:], strict=False):
        weight = (weight[:, None] + true[np.ix_(leaves[here], leaves[there])]).max(axis=0)
    return weight.item()


@pytest.mark.parametrize("name", ["uniform", "clustered", "grid", "duplicates", "globe", "matrix"])
@pytest.mark.parametrize("stretch", [pytest.param(1.25, marks=pytest.mark.slow), 2, 6])
def test_every_pair_has_a_tree_that_survives_the_worst_leaves(name, stretch):
    metric = inputs.metric(name, 60)
    forest = navspan.build(metric, stretch, cover="robust")._index.cover.forest
    true, best = true_distances(metric), np.full((60, 60), np.inf)
    lines = [[leaf] for leaf in range(forest.start[-1])]
    leaves = [[] for _ in forest.parent]
    for line in lines:
        while forest.parent[line[-1]] >= 0:
            line.append(forest.parent[line[-1]])
        for vertex in line:
            leaves[vertex].append(forest.point[line[0]])
    assert all(point in under for point, under in zip(forest.point, leaves, strict=True))
    for tree in range(len(forest.root)):
        members = [line for line in lines if forest.tree[line[0]] == tree]
        for i, up in enumerate(members):
            for down in members[:i]:
                top = next(vertex for vertex in up if vertex in down)
                path = up[: up.index(top)] + down[down.index(top) :: -1]
                x, y = forest.point[[up[0], down[0]]]
                best[x, y] = best[y, x] = min(best[x, y], worst_way(true, leaves, path))
    np.fill_diagonal(best, 0)
    assert (best <= stretch * SLACK * true).all()


def test_coinciding_points_cost_a_few_vertices_each():
    spanner = navspan.build(navspan.Points([0] * 6000 + [1] * 6000), 2, cover="robust")
    assert spanner.info()["overlap"] < 2 and navspan.check(spanner, 50_000).ok
