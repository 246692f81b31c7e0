"""Cypher on a graph whose labels use the stretch, where a route can be shorter than its path."""

from itertools import pairwise, product

import numpy as np
import pytest
from definition import same_answers, weight_table

import navspan
from navspan.cypher import catalogue


@pytest.mark.parametrize("layout", ["graph", "lists"])
@pytest.mark.parametrize("directed", [False, True])
def test_cypher_agrees_with_python(database, name, layout, directed):
    rng = np.random.default_rng(0)
    u, v = (60 * rng.random((2, 240)) ** 2).astype(int)
    graph = navspan.Graph(u, v, rng.integers(20, size=240), range(60), directed=directed)
    spanner, some = navspan.build(graph, 5), list(range(5, 60, 9))
    database.store.save(name, spanner, layout=layout)
    link = weight_table(60, *graph.edges(), directed)
    pairs = np.divmod(np.arange(60 * 60), 60)
    walked = zip(spanner.paths_between(*pairs, expand=True), spanner.distances(*pairs), strict=True)
    shortened = [(x.ids[0], x.ids[-1]) for x, length in walked if x and x.length < length]
    assert shortened
    for a, b in [*product(some[:3], repeat=2), *shortened[:10]]:
        ends = {"name": name, "source": str(a), "target": str(b)}
        routes = database.run(catalogue()["route"].text, **ends)
        assert len(routes) == (spanner.distances(a, b)[0] < np.inf)
        for row in routes:
            path = spanner.path(a, b)
            rows = graph.rows(row["ids"]).tolist()
            assert rows == spanner.expand(path).ids
            assert row["length"] == sum(link[x] for x in pairwise(rows))
        if routes:
            assert (
                database.run(catalogue()["path"].text, **ends, avoid=[])[0]["length"] == path.length
            )
    ids = list(map(str, some))
    cells = database.run(catalogue()["table"].text, name=name, sources=ids, targets=ids)
    lengths = [np.inf if cell["length"] is None else cell["length"] for cell in cells]
    assert lengths == spanner.table(some, some).ravel().tolist()
    database.empty_cache()
    reopened = database.store.open(name)
    assert same_answers(reopened, spanner)
    routes = (each.paths_between(some, some[::-1], expand=True) for each in (reopened, spanner))
    ours, theirs = ([route and route.length for route in each] for each in routes)
    assert ours == theirs
