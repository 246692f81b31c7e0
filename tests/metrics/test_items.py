"""Items: named distances and functions, through every cover, against tables made apart."""

import pickle
import sys

import numpy as np
import pytest
from definition import Promise, least_forest
from scipy.spatial.distance import cdist, pdist, squareform

import navspan
from navspan import InputError, Items, LimitError, build, check
from navspan.metrics import named

VECTORS = np.random.default_rng(0).normal(size=(70, 4))
WORDS = [
    "".join(np.random.default_rng(i).choice(list("abcé"), i % 7)) for i in range(70)
]  # with repeats, and empty ones


def edits(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j + 1] + 1, row[j] + 1, above[j] + (x != y)))
    return row[-1]


def wild():
    """Numbers under a random table, which breaks most triangles and has zeros."""
    table = squareform(np.random.default_rng(1).integers(0, 30, 70 * 69 // 2) ** 2.0)
    return Items(range(70), lambda some, others: table[np.ix_(some, others)]), table


def sample(name):
    """Return items, and the table of their distances."""
    if name == "wild":
        return wild()
    if name == "levenshtein":
        return Items(WORDS, name), np.array([[edits(a, b) for b in WORDS] for a in WORDS], float)
    if name == "function":
        return Items(VECTORS, cdist), squareform(pdist(VECTORS))
    return Items(VECTORS, name), squareform(pdist(VECTORS, name))


def promise(spanner, table):
    """The definition, which is given the table since items list no links of their own."""

    class Tabled:
        metric = navspan.Points(np.zeros(len(table)))

        def __getattr__(self, name):
            return getattr(spanner, name)

        def __len__(self):
            return len(table)

    return Promise(Tabled(), table)


@pytest.mark.parametrize("name", named.ON_VECTORS)
def test_a_name_gives_scipys_distance_in_any_block(name):
    is_boolean = name in ("dice", "jaccard", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
    vectors = np.random.default_rng(0).random((70, 40))
    vectors = vectors > 0.5 if is_boolean else vectors
    items, (u, v) = Items(vectors, name), np.triu_indices(70, 1)
    np.testing.assert_allclose(items.distances(u, v), pdist(vectors, name), rtol=1e-9)
    table = items._space.table
    assert np.array_equal(table, table.T)
    assert np.array_equal(table[u, v], items.distances(v, u))
    assert not table.diagonal().any()


@pytest.mark.parametrize("name", named.ON_TEXTS)
def test_every_distance_on_texts_passes_check(name):
    assert check(build(Items(WORDS, name), 1.5)).breaches == []


@pytest.mark.parametrize("name", ["levenshtein", "cosine", "mahalanobis", "wild"])
@pytest.mark.parametrize(
    "terms",
    [
        {"stretch": 1},
        {},
        {"stretch": 2, "hops": 3},
        {"stretch": 2, "hops": 4},
        {"hops": 6},
        {"faults": 1},
        {"cover": "greedy"},
        {"hops": 3, "cover": "greedy"},
        {"hops": 4, "max_degree": 40},
        {"relays": range(0, 70, 2)},
    ],
    ids=str,
)
def test_each_pair_is_within_the_stretch_of_its_own_distance(name, terms):
    items, table = sample(name)
    spanner = build(items, **terms)
    promise(spanner, table).holds(avoid=spanner._index.hubs[: spanner.faults])
    assert check(spanner).breaches == []


@pytest.mark.parametrize("cover", ["robust", "ramsey"])
def test_covers_that_need_the_triangle_inequality_test_a_function_for_it(cover):
    items, table = sample("function")
    promise(build(items, cover=cover), table).holds()
    with pytest.raises(InputError, match="needs the triangle inequality, and from 0 to"):
        build(sample("cosine")[0], cover=cover)


@pytest.mark.parametrize("cover", ["greedy", "robust", "ramsey"])
def test_a_cover_that_needs_a_table_has_its_limit(cover):
    with pytest.raises(LimitError, match="10,001 points"):
        build(Items(np.arange(10_001), "cityblock"), cover=cover)


def test_the_hub_cover_makes_no_table(monkeypatch):
    cells, whole = [], Items._distances_from

    def noted(self, sources, targets):
        cells.append(len(sources) * len(targets))
        return whole(self, sources, targets)

    monkeypatch.setattr(Items, "_distances_from", noted)
    spanner = build(Items(np.random.default_rng(0).random((3000, 2)), "cityblock"))
    assert max(cells) <= 1000**2
    assert spanner.edge_count < 12 * 3000  # central points first would give several times that
    assert check(spanner, 200_000).breaches == []


@pytest.mark.parametrize("name", ["levenshtein", "cosine", "wild"])
def test_the_applications(name):
    items, table = sample(name)
    spanner = build(items)
    assert items._spanning_forest[2].sum() == pytest.approx(least_forest(table))
    assert navspan.minimum_spanning_tree(spanner).weight <= 3 * least_forest(table) + 1e-9
    assert navspan.shortest_path_tree(spanner, 5).stretch <= 3 + 1e-9
    assert len(navspan.shallow_light_tree(spanner, 5).edges()[0]) == 69
    assert navspan.report(spanner).worst_stretch <= 3 + 1e-9
    assert navspan.RoutingScheme(spanner).route(1, 9).length <= 3 * table[1, 9] + 1e-9


def test_an_update_keeps_links_and_needs_no_old_function():
    old = pickle.loads(pickle.dumps(build(Items(VECTORS[:60], cdist), cover="greedy")))
    new = build(Items(VECTORS, "euclidean"), like=old)
    assert new.changes(old).removed == []
    promise(new, cdist(VECTORS, VECTORS)).holds()


def test_equal_vectors_are_at_distance_zero():
    items = Items(np.tile(VECTORS, (2, 1)), "cosine")
    assert not items.distances(np.arange(70), np.arange(70, 140)).any()
    assert check(build(items)).breaches == []


@pytest.mark.parametrize("name", ["cosine", "jensenshannon"])
def test_proportional_vectors_differ_only_by_rounding(name):
    items = Items(np.vstack([scale * np.abs(VECTORS) for scale in (1, 3, 7)]), name)
    assert check(build(items)).breaches == []


def test_a_function_whose_rounding_depends_on_the_block_passes_check():
    unit = np.random.default_rng(0).normal(size=(150, 50)).astype(np.float32)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    items = Items(np.tile(unit, (2, 1)), lambda some, others: 1 - some @ others.T)
    assert check(build(items, 1.5, faults=1)).breaches == []
    assert items._noise < 1e-4


def test_check_is_strict_with_a_function_that_repeats_itself():
    scale = [1.0]
    spanner = build(Items(VECTORS, lambda some, others: scale[0] * cdist(some, others)))
    assert check(spanner).ok
    scale[0] += 1e-7
    assert not check(spanner).ok


def test_rounding_between_the_two_ways_is_evened_out():
    items = Items(VECTORS, lambda a, b: cdist(a, b) + 1e-12 * a[:, :1])
    table = items._space.table
    assert np.array_equal(table, table.T)
    assert not table.diagonal().any()


def test_a_negative_function_is_refused_in_any_unit():
    with pytest.raises(InputError, match="which is negative"):
        Items(VECTORS, lambda some, others: -1e-12 * cdist(some, others))


def test_integers_that_floats_would_merge_are_refused():
    with pytest.raises(InputError, match="unpackbits"):
        Items(np.array([[2**60], [2**60 + 1]]), "hamming")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.nan, "is nan, which is not a number"),
        (-1, "is -1, which is negative"),
        (np.inf, "is inf"),
        (50, "must be the same both ways"),
    ],
)
def test_one_bad_value_is_named(value, message):
    table = cdist(VECTORS, VECTORS)
    table[3, 41] = value
    with pytest.raises(InputError, match=f"from (3 to 41|41 to 3) .*{message}"):
        build(Items(range(70), lambda some, others: table[np.ix_(some, others)]))


@pytest.mark.parametrize(
    ("items", "distance", "message"),
    [
        (WORDS, edits, "two single items, so wrap it"),
        (VECTORS, lambda a, b: np.linalg.norm(a - b), "two single items, so wrap it"),
        ([1, 2, 4], lambda a, b: abs(a - b), "two single items, so wrap it"),
        (VECTORS, lambda a, b: cdist(b, a), r"shape \(33, 32\), and not .* \(32, 33\)$"),
        (VECTORS, lambda a, b: None, "gave None"),
        (VECTORS, lambda a, b: "far", "gave no table"),
        (VECTORS, lambda a, b: 1 / 0, "raised ZeroDivisionError: division by zero$"),
        (VECTORS, lambda a, b: np.exp(-cdist(a, b)), "a similarity is no distance"),
        (VECTORS, "cosin", "there is no distance 'cosin'"),
        (VECTORS, 3, "a name or a function"),
        (VECTORS, "levenshtein", "compares texts"),
        (WORDS, "cosine", "compares vectors"),
        ("word", "levenshtein", "a list or an array"),
        ([], "levenshtein", "no points"),
        (["\ud800"], "levenshtein", "surrogate"),
        ([[0, 0], [1, 2]], "cosine", "not a number"),
        ([[0, np.nan], [1, 2]], "cityblock", "must be finite"),
        ([[0, 0], [2, 1]], "jensenshannon", "not all zero"),
        ([[0, 1], [2, 1]], "seuclidean", "column 2 is constant"),
        ([[0, 0], [1, 2], [2, 4]], "mahalanobis", "singular"),
    ],
)
def test_bad_input(items, distance, message):
    with pytest.raises(InputError, match=message):
        Items(items, distance)


@pytest.mark.parametrize("count", [1, 2])
def test_very_few_items(count):
    spanner = build(Items(VECTORS[:count], cdist), hops=4)
    assert navspan.minimum_spanning_tree(spanner).info()["edges"] == count - 1


def test_without_rapidfuzz_the_extra_is_named(monkeypatch):
    stored = pickle.dumps(build(Items(["a", "ab"], "levenshtein")))
    monkeypatch.setitem(sys.modules, "rapidfuzz", None)
    assert pickle.loads(stored).path(0, 1).length == 1
    with pytest.raises(navspan.NavspanError, match=r"extra \[text\]"):
        Items(WORDS, "levenshtein")


def test_a_subclass_of_metric_is_pointed_to_items():
    class Mine(navspan.Metric):
        kind = "mine"

    class Sites(navspan.Points):
        pass

    with pytest.raises(InputError, match=r"Mine .* navspan.Items\(items, distance\)"):
        Mine()
    assert len(build(Sites([0, 1]))) == 2
