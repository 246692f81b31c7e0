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
