"""What the folder and Neo4j both promise."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import inputs
import numpy as np
import pytest
from definition import Promise, keeps_promise, same_answers

import navspan
from navspan import InputError, NavspanWarning, StoreError, UnknownName

KINDS = [
    *((shape, {}) for shape in ("duplicates", "many axes", "poles", "zeros", "matrix", "forest")),
    *((shape, {"hops": 4}) for shape in ("uniform", "roads", "matrix", "path")),
    *(("steiner", {"hops": hops}) for hops in (2, 3, 6)),
    ("globe", {"faults": 2}),
    ("digraph", {}),
    ("pings", {"faults": 1, "max_degree": 40}),
    ("uniform", {"stretch": 2, "faults": 1, "hops": 4, "relays": range(40)}),
    ("clustered", {"cover": "robust", "stretch": 2, "hops": 3}),
    ("duplicates", {"cover": "robust", "stretch": 2, "faults": 1, "hops": 4}),
    ("sparse", {"cover": "separator", "stretch": 1.25, "hops": 3}),
    ("roads", {"cover": "separator"}),
    ("matrix", {"cover": "ramsey", "stretch": 3}),
    ("uniform", {"cover": "ramsey", "trees": 3, "hops": 4}),
]


def small(seed=0):
    return navspan.build(inputs.points("uniform", 60, seed))


def same_subgraph(first, second):
    same = first.info() == second.info() and first.paths() == second.paths()
    return same and all(map(np.array_equal, first.edges(), second.edges()))


@pytest.mark.parametrize(("shape", "terms"), KINDS, ids=str)
def test_a_reopened_spanner_gives_identical_answers(store, name, shape, terms):
    built = navspan.build(inputs.metric(shape, 70), **terms)
    assert store.save(name, built).items() >= built.info().items()
    for opened in store.open(name), store.open(name, verify=True):
        assert same_answers(built, opened)
    assert keeps_promise(opened)
    assert Promise(opened).holds(avoid=list(range(opened.faults))) >= 1


def test_building_into_the_store(store, name):
    points = inputs.points("uniform", 60)
    assert store.build(name, points, stretch=2) == store.info(name)
    assert same_answers(store.open(name), navspan.build(points, 2))
    with pytest.raises(InputError, match="exists"):  # and not about the stretch, which comes later
        store.build(name, points, stretch=0)
    assert store.build(name, points, replace=True, hops=3)["hops"] == 3


@pytest.mark.parametrize(
    "metric",
    [
        inputs.hostile(),
        navspan.Points([[0, 0]]),
        navspan.Points([1, 2, 4], ids=[30, -10, 2**70]),
        navspan.Graph([], [], [], ["a", "b"]),
        navspan.Tree([-1], [0]),
        navspan.Graph([0], [1], [1], "abc", coordinates=[[0, 1], [np.nan, np.nan], [2, 3]]),
    ],
    ids=["hostile", "one point", "integers", "no edges", "one vertex", "unplaced"],
)
def test_odd_inputs_come_back_whole(store, name, metric):
    store.save(name, navspan.build(metric))
    assert same_answers(navspan.build(metric), store.open(name, verify=True))


def test_names_stay_text(store, name):
    names = [name + text for text in ("a", "A", "/../x", "`'\"}) //", " ü😀", "$x")]
    for count, each in enumerate(names, 1):
        store.save(each, navspan.build(navspan.Points(range(count))))
    assert [len(store.open(each)) for each in names] == [1, 2, 3, 4, 5, 6]
    assert [each["name"] for each in store.list() if name in each["name"]] == sorted(names)
    for bad in "", "a\nb", "x" * 201, 7:
        with pytest.raises(InputError, match="printable characters"):
            store.save(bad, small())


def test_replace_and_drop(store, name):
    store.save(name, small(0))
    with pytest.raises(InputError, match="exists.*--replace"):
        store.save(name, small(1))
    old = store.open(name)
    store.save(name, small(1), replace=True)
    assert same_answers(old, small(0)) and same_answers(store.open(name), small(1))
    store.drop(name)
    assert name not in store
    for action in store.open, store.info, store.drop, store.subgraphs:
        with pytest.raises(UnknownName, match=f"no spanner '{name}'"):
            action(name)


def test_subgraphs_of_every_kind(store, name):
    spanner = navspan.build(inputs.graph("sparse", 60), hops=4)
    store.save(name, spanner)
    u, v, _ = spanner.metric.edges()
    results = {
        "mst": navspan.minimum_spanning_tree(spanner),
        "spt": navspan.shortest_path_tree(spanner, 3),
        "slt`'\"": navspan.shallow_light_tree(spanner, 3, 1.5),
        "sparse": navspan.sparsify(spanner, u, v),
        "path": navspan.Subgraph.from_paths(spanner, spanner.path(u[0], v[0])),
        "still": navspan.Subgraph.from_paths(spanner, spanner.path(5, 5)),
        "paths": navspan.Subgraph.from_paths(spanner, spanner.paths(0, np.arange(60))),
    }
    assert None in results["paths"].paths()
    for key, result in results.items():
        store.save_subgraph(name, key, result)
    assert store.subgraphs(name) == [{"name": k, **results[k].info()} for k in sorted(results)]
    assert all(same_subgraph(store.open_subgraph(name, k), results[k]) for k in results)


def test_the_life_of_a_subgraph(store, name):
    spanner = small()
    store.save(name, spanner)
    store.save_subgraph(name, "way", spanner.path(0, 1))
    with pytest.raises(InputError, match="subgraph 'way' exists"):
        store.save_subgraph(name, "way", spanner.path(2, 3))
    with pytest.raises(InputError, match="not an edge|not computed on"):
        store.save_subgraph(name, "way", navspan.minimum_spanning_tree(small(1)), replace=True)
    assert store.open_subgraph(name, "way").paths()[0].ids == spanner.path(0, 1).ids
    store.save_subgraph(name, "way", spanner.path(2, 3), replace=True)
    assert store.open_subgraph(name, "way").paths()[0].ids == spanner.path(2, 3).ids
    store.drop_subgraph(name, "way")
    for action in store.open_subgraph, store.drop_subgraph:
        with pytest.raises(UnknownName, match="no subgraph 'way'"):
            action(name, "way")


def test_subgraphs_go_with_their_spanner_and_that_is_said(store, name):
    store.save(name, small())
    store.save_subgraph(name, "way", small().path(0, 1))
    with pytest.warns(NavspanWarning, match="replacing .* subgraphs: 'way'"):
        store.save(name, small(), replace=True)
    assert store.subgraphs(name) == []
    store.save_subgraph(name, "other", small().path(0, 1))
    with pytest.warns(NavspanWarning, match="dropping .* subgraphs: 'other'"):
        store.drop(name)


def test_copy_there_and_back(store, name, tmp_path):
    spanner, other = navspan.build(inputs.hostile()), navspan.open_store(tmp_path / "other")
    mst = navspan.minimum_spanning_tree(spanner)
    store.save(name, spanner)
    store.save_subgraph(name, "mst", mst)
    store.copy(name, other)
    other.copy(name, store, name + "2")
    with pytest.raises(InputError, match="onto itself"):
        store.copy(name, navspan.open_store(store.location), replace=True)
    assert same_answers(store.open(name + "2", verify=True), spanner)
    assert same_subgraph(store.open_subgraph(name + "2", "mst"), mst)


@pytest.mark.parametrize("replace", [True, False])
def test_two_writers_to_one_name_leave_one_whole_spanner(store, name, replace):
    spanners = [navspan.build(inputs.points("uniform", 400, seed)) for seed in range(2)]
    with ThreadPoolExecutor(2) as pool:
        saves = [pool.submit(store.save, name, spanner, replace) for spanner in spanners]
    failures = [str(save.exception()) for save in saves if save.exception()]
    assert len(failures) == (not replace) and all("exists" in text for text in failures)
    opened = store.open(name, verify=True)
    winners = [each for each, save in zip(spanners, saves, strict=True) if not save.exception()]
    assert any(same_answers(opened, spanner) for spanner in winners)


def test_an_opened_spanner_pickles_as_a_reference(store, name):
    store.save(name, small())
    reference = pickle.dumps(store.open(name))
    assert len(reference) < 500 and same_answers(pickle.loads(reference), small())
    store.save(name, small(1), replace=True)
    stale = pickle.dumps(store.open(name))
    store.save(name, small(2), replace=True)
    with pytest.raises(StoreError, match="replaced or dropped"):
        pickle.loads(stale)


@pytest.mark.slow
def test_batches_spread_over_dask_workers(store, name):
    from dask.distributed import Client, LocalCluster

    store.save(name, small())
    spanner, chunks = store.open(name), np.array_split(np.arange(60), 6)
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    quiet["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(n_workers=2, **quiet) as cluster, Client(cluster) as client:
        found = client.gather(client.map(spanner.distances, chunks, v=0))
    assert np.array_equal(np.concatenate(found), small().distances(np.arange(60), 0))
