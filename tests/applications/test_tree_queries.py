"""Theorems 5.6 and 5.7 and what rests on them, against naive walks."""

from functools import cmp_to_key
from itertools import pairwise, product

import inputs
import networkx
import numpy as np
import pytest
from definition import least_forest, required_rows

import navspan
from navspan import InputError, NoPath, Tree, TreeProduct


class Counted:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, x, y):
        self.calls += 1
        return self.function(x, y)


def edges_between(tree):
    """For each connected pair of required rows: the lower end of each edge on its path."""
    rows, found = required_rows(tree).tolist(), dict(networkx.shortest_path(tree.to_networkx()))
    return {
        (a, b): [x if tree.parent[x] == y else y for x, y in pairwise(found[a][b])]
        for a, b in product(rows, rows)
        if b in found[a]
    }


@pytest.mark.parametrize("hops", range(2, 7))
@pytest.mark.parametrize("shape", inputs.TREE_SHAPES)
@pytest.mark.slow
def test_concatenation_in_both_directions_with_few_operations(shape, hops):
    for count, required in (1, 1), (2, 1), (9, 1), (50, 1), (90, 0.4):
        tree, op = inputs.tree(shape, count, hops, required), Counted(str.__add__)
        words = TreeProduct(tree, [f"{row};" for row in range(count)], op, hops, identity="")
        for (a, b), edges in edges_between(tree).items():
            op.calls = 0
            assert words(a, b) == "".join(f"{edge};" for edge in edges)
            assert op.calls <= hops - 1


@pytest.mark.parametrize("hops", range(2, 7))
@pytest.mark.parametrize("shape", ["path", "caterpillar", "binary", "random"])
@pytest.mark.slow
def test_preprocessing_is_linear_in_the_spanner(shape, hops):
    for count, required in (300, 1), (10_000, 1), (10_000, 0.3):
        tree, op = inputs.tree(shape, count, 0, required), Counted(max)
        TreeProduct(tree, range(count), op, hops)
        assert op.calls <= 4 * (navspan.build(tree, hops=hops).edge_count + count)


@pytest.mark.parametrize(("name", "empty"), [("sum", 0), ("min", np.inf), ("max", -np.inf)])
def test_compiled_batches(name, empty):
    tree, values = inputs.tree("forest", 70), np.random.default_rng(0).normal(size=70)
    wanted = np.full((70, 70), np.nan)
    for pair, edges in edges_between(tree).items():
        wanted[pair] = getattr(values[edges], name)(initial=empty)
    for hops in 2, 3, 4:
        found = TreeProduct(tree, values, name, hops).batch(*np.divmod(np.arange(4900), 70))
        np.testing.assert_allclose(found, wanted.ravel())


def test_empty_and_impossible_products():
    words = TreeProduct(Tree([-1, 0, -1], [0, 1, 0]), "-a-", str.__add__)
    assert words.batch([0, 0], [1, 2]) == ["a", None]
    with pytest.raises(InputError, match="give an identity"):
        words(1, 1)
    with pytest.raises(NoPath):
        words(0, 2)
    with pytest.raises(InputError, match="3 vertices but 2 values"):
        TreeProduct(Tree([-1, 0, -1], [0, 1, 0]), "ab", max)


@pytest.mark.parametrize("hops", range(2, 7))
def test_verification_takes_one_comparison(hops):
    tree, compare = inputs.tree("random", 60, hops), Counted(lambda x, y: x - y)
    key, rng = cmp_to_key(compare), np.random.default_rng(0)
    verifier = navspan.MstVerifier(tree, hops, weights=list(map(key, tree.weight)))
    assert compare.calls <= 60 * np.log2(60)
    numeric = navspan.MstVerifier(tree, hops)
    for (a, b), edges in edges_between(tree).items():
        compare.calls, weight = 0, rng.choice(tree.weight)  # ties must not count as lighter
        wanted = weight < tree.weight[edges].max(initial=0)
        assert verifier.improves(a, b, key(weight)) == wanted == numeric.batch(a, b, [weight])[0]
        assert compare.calls <= 1


@pytest.mark.parametrize("shape", inputs.GRAPH_SHAPES)
@pytest.mark.parametrize("hops", [2, 3, 4])
def test_repair_after_each_tree_edge_rises(shape, hops):
    graph = inputs.graph(shape, 50, hops)
    least = networkx.minimum_spanning_tree(graph.to_networkx())
    tree = Tree.from_graph(navspan.Graph.from_networkx(least))
    repair = navspan.MstRepair(tree, *graph.edges(), hops)
    for a, b, weight in zip(*tree.edges(), strict=True):
        for rise in 0, 0.2, 100:
            table = networkx.to_numpy_array(graph.to_networkx(), nonedge=np.inf)
            table[a, b] = table[b, a] = weight + rise
            repaired = repair.raised(a, b, weight + rise)
            u, v, cost = repaired.edges()
            assert np.array_equal(table[u, v], cost) and len(u) == len(least.edges)
            assert cost.sum() == pytest.approx(least_forest(table))


@pytest.mark.parametrize("shape", inputs.GRAPH_SHAPES)
def test_flows_agree_with_one_flow_a_pair(shape):
    graph = inputs.graph(shape, 18)
    flows, network = navspan.MaxFlows(*graph.edges(), graph.ids, hops=3), graph.to_networkx()
    for a, b in zip(*np.triu_indices(18, 1), strict=True):
        wanted = networkx.maximum_flow_value(network, a, b, capacity="weight")
        assert flows(a, b) == flows.batch(b, a)[0] == pytest.approx(wanted)


def test_parallel_capacities_add_up_and_loops_carry_nothing():
    assert navspan.MaxFlows([0, 1, 1], [1, 0, 1], [2, 3, 9], "ab")("a", "b") == 5


@pytest.mark.parametrize("kind", [list, np.array])
def test_verification_tells_large_integers_apart(kind):
    verifier = navspan.MstVerifier(Tree([-1, 0], [0, 1]), weights=kind([0, 2**53 + 1]))
    assert verifier.batch([0, 0], [1, 1], kind([2**53, 2**53 + 1])).tolist() == [True, False]
    assert verifier.batch([0], [1], [2.0**53])[0] and verifier.improves(0, 1, 2.0**53)
