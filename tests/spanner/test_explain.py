"""`explain` retraces a query by itself, and must end where the query does."""

from itertools import product

import inputs
import pytest

import navspan

CASES = [
    ("grid", {}),
    ("duplicates", {"cover": "greedy"}),
    ("clustered", {"cover": "robust", "stretch": 3}),
    ("uniform", {"cover": "robust", "stretch": 3, "faults": 1}),
    ("matrix", {"cover": "ramsey", "stretch": 5}),
    ("roads", {"cover": "separator", "stretch": 1.5}),
    ("sparse", {}),
    ("directed", {}),
    ("path", {}),
    ("forest", {}),
]


@pytest.mark.parametrize(
    "hops", [2, *(pytest.param(k, marks=pytest.mark.slow) for k in (3, 4, 5, 6))]
)
@pytest.mark.parametrize(("shape", "terms"), CASES)
def test_it_agrees_with_path_on_all_pairs(shape, terms, hops):
    count = 60 if shape == "path" and hops > 2 else 18
    metric = inputs.digraph(count) if shape == "directed" else inputs.metric(shape, count)
    spanner = navspan.build(metric, hops=hops, **terms)
    for a, b in product(spanner.ids, repeat=2):
        try:
            path = spanner.path(a, b)
        except navspan.NoPath:
            with pytest.raises(navspan.NoPath):
                navspan.explain(spanner, a, b)
            continue
        told = navspan.explain(spanner, a, b)
        assert told.path.ids == path.ids and told.path.length == pytest.approx(path.length)
        assert set(path.ids) <= {a, b, *(point for step in told.steps for point in step.via)}
        assert str(told).count("FindPath(") == len(told.steps)


@pytest.mark.parametrize(("hops", "is_base"), [(2, False), (4, True)])
def test_a_tree_without_shortcuts_is_a_base_case_only_above_2_hops(hops, is_base):
    told = navspan.explain(navspan.build(inputs.metric("sparse", 40), hops=hops), 0, 1)
    assert [step.base for step in told.steps] == [is_base]
    assert ("base case" in str(told)) == is_base


@pytest.mark.parametrize("hops", [2, 4])
def test_a_base_case_is_one_in_neo4j_too(hops, database, name):
    spanner = navspan.build(inputs.metric("sparse", 40), hops=hops)
    database.store.save(name, spanner)
    told = navspan.explain(spanner, 0, 1)
    calls = database.store.cypher("recursion-tree", name=name, tree=told.tree)
    assert [call["base"] for call in calls] == [step.base for step in told.steps]
