"""Constant-time LCA and level ancestor against a walk up the parents."""

import inputs
import numpy as np
import pytest

from navspan.graphs.ancestors import index_ancestors, level_ancestor, lowest_common
from navspan.support.jit import kernel


@kernel
def ancestor(index, v, level):
    return level_ancestor(index, v, level)


@kernel
def common_ancestor(index, u, v):
    return lowest_common(index, u, v)


def lineage(parent, v):
    line = [v]
    while parent[line[-1]] >= 0:
        line.append(int(parent[line[-1]]))
    return line[::-1]


@pytest.mark.parametrize("shape", inputs.TREE_SHAPES)
@pytest.mark.parametrize("count", [1, 2, 3, 17, 64, 90])
def test_every_query(shape, count):
    parent = inputs.parents(shape, count, np.random.default_rng(count))
    index, lines = index_ancestors(parent), [lineage(parent, v) for v in range(count)]
    for u, line in enumerate(lines):
        assert [ancestor(index, u, level) for level in range(len(line))] == line
        for v, other in enumerate(lines):
            if common := set(line) & set(other):
                assert common_ancestor(index, u, v) == max(common)
