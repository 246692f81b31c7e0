"""The promise and the sizes on published data."""

import os
from pathlib import Path

import numpy as np
import pytest
from definition import SLACK, Promise, true_distances

import navspan

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

DATA = os.environ.get("NAVSPAN_DATA")
FILES = sorted(str(path.relative_to(DATA)) for path in Path(DATA).glob("*/*")) if DATA else []
WORDS = "items/words.txt.gz"
#: The exact labels of this graph are over the limit.
STRETCHES = {"graphs/deezer_HU.csv.gz": 3}


@pytest.mark.parametrize("name", [name for name in FILES if name != WORDS])
def test_every_file_builds_and_passes_check(data, name):
    metric = navspan.load(data(name), **{"skip_bad_rows": True} if "Bahnhof" in name else {})
    assert navspan.check(navspan.build(metric, STRETCHES.get(name)), 300_000).breaches == []


def test_a_stretch_saves_most_edges_of_a_social_graph(data):
    spanner = navspan.build(navspan.load(data("graphs/facebook.csv.gz")), 2)
    assert spanner.edge_count <= 22 * len(spanner)
    assert navspan.report(spanner, 500_000).mean_stretch <= 1.3


def test_the_first_words_keep_the_promise(data):
    words = navspan.load(data(WORDS), distance="levenshtein").ids[:3000]
    spanner = navspan.build(navspan.Items(words, "levenshtein", words))
    assert navspan.check(spanner, 300_000).breaches == []
    assert spanner.edge_count <= 7 * len(words)


@pytest.mark.parametrize(
    ("name", "hops"), [("points/pr2392.tsp", 2), ("points/pr2392.tsp", 6), ("geo/airports.csv", 2)]
)
def test_all_pairs(data, name, hops):
    metric = navspan.load(data(name))
    blocks = np.array_split(np.arange(len(metric)), 40)
    true = np.concatenate([true_distances(metric, block) for block in blocks])
    promise = Promise(navspan.build(metric, 1.25, hops), true)
    assert max(promise.holds(sources=block) for block in blocks) <= 1.25 * SLACK


@pytest.mark.parametrize(
    ("name", "stretch", "hops", "most"),
    [
        ("points/usa13509.tsp", 1.25, 2, 35),
        ("points/usa13509.tsp", 1.25, 4, 19),
        ("points/usa13509.tsp", 1.25, 6, 15),
        ("geo/airports.csv", 1.25, 2, 41),
        ("points/pr1002.tsp", 3, 2, 8.5),
    ],
)
def test_edges_a_point(data, name, stretch, hops, most):
    spanner = navspan.build(navspan.load(data(name)), stretch, hops)
    assert spanner.edge_count <= most * len(spanner)


@pytest.mark.parametrize(("hops", "most"), [(2, 45), (4, 10)])
def test_delaware_agrees_with_dijkstra(data, hops, most):
    spanner = navspan.build(navspan.load(data("graphs/DE.gr.gz")), hops=hops)
    assert spanner.stretch == 1 and spanner.edge_count <= most * len(spanner)
    for source in range(0, len(spanner), 2000):
        found = spanner.distances(source, np.arange(len(spanner)))
        assert np.array_equal(found, true_distances(spanner.metric, source)[0])


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("points/pr2392.tsp", {"cover": "robust", "stretch": 2}),
        ("graphs/DE.gr.gz", {"cover": "separator", "stretch": 1.25}),
        ("points/pr2392.tsp", {"cover": "ramsey", "stretch": 8}),
        ("points/pr2392.tsp", {"cover": "ramsey", "trees": 4}),
        ("matrices/wonderproxy.csv", {"cover": "ramsey", "stretch": 8}),
        ("matrices/wonderproxy.csv", {"cover": "ramsey", "trees": 4}),
    ],
    ids=str,
)
def test_the_covers_of_the_paper_at_real_size(data, name, terms):
    assert navspan.check(navspan.build(navspan.load(data(name)), **terms), 300_000).breaches == []
