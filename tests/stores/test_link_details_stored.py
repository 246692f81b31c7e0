"""The shapes and names of a graph's own links outlast pickles and both stores."""

import gzip
import json
import pickle
import shutil

import networkx
import numpy as np
import pytest
from released import FORMATS
from test_released_formats import RESTORE

import navspan
from navspan.format import ATTACHED
from navspan.spanner.packing import pack
from navspan.stores.facts import Damaged
from navspan.stores.neo4j.copies import LocalCopies
from navspan.stores.sameness import has_same_data

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

STORED = FORMATS / "4" / "own_links"
PLACES = {1: (0, 0), 2: (4, 0), 3: (4, 3)}
STREETS = [
    (1, 2, 0, 5, "LINESTRING (0 0, 1 1, 3 2, 4 0)"),
    (1, 2, 'the "long"\nway', 6, "LINESTRING (4 0, 2 -3, 0 0)"),
    (2, 3, 0, 3, None),
    (3, 3, 0, 2, "LINESTRING (4 3, 5 3, 5 4, 4 3)"),
    (3, 1, 0, 5, None),
]


def town(streets=STREETS, nodes=(1, 2, 3)):
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from((node, {"pos": PLACES[node]}) for node in nodes)
    for u, v, key, weight, line in streets:
        graph.add_edge(u, v, key, weight=weight, toll=-weight, geometry=line)
    return navspan.Graph.from_networkx(graph, directed=True, also=["toll"])


def links_of(graph):
    return [x.tolist() if isinstance(x, np.ndarray) else x for x in graph._own_links]


@pytest.fixture(scope="module")
def spanner():
    return navspan.build(town())


def test_a_pickled_graph_keeps_them():
    assert links_of(pickle.loads(pickle.dumps(town()))) == links_of(town())


def test_a_pickled_spanner_keeps_them(spanner):
    assert links_of(pickle.loads(pickle.dumps(spanner)).metric) == links_of(town())


def test_a_store_keeps_them(store, name, spanner):
    store.save(name, spanner)
    assert links_of(store.open(name).metric) == links_of(town())


def test_they_need_no_newer_format(spanner):
    assert pack(spanner).facts["format"] == 3  # for the second weight


def test_plain_edges_store_nothing():
    graph = networkx.DiGraph([(1, 2), (2, 1), (2, 3)])
    networkx.set_node_attributes(graph, PLACES, "pos")
    assert (
        pack(navspan.build(navspan.Graph.from_networkx(graph))).arrays.keys().isdisjoint(ATTACHED)
    )


@pytest.mark.neo4j
def test_a_cold_open_joins_many_attachments(database, name, layout, spanner, monkeypatch):
    monkeypatch.setattr("navspan.stores.neo4j.lists._CHUNK_BYTES", 200)
    database.store.save(name, spanner, layout=layout)
    database.empty_cache()
    assert links_of(database.store.open(name, verify=True).metric) == links_of(town())
    database.store.drop(name)
    assert not database.builds()


@pytest.mark.neo4j
@pytest.mark.parametrize(
    "damage",
    ["SET a.text = 'AAAA' + a.text", "DELETE a", "REMOVE s.attached, s.attachments"],
)
def test_a_damaged_attachment_is_refused(database, name, layout, spanner, damage):
    database.store.save(name, spanner, layout=layout)
    found = "MATCH (s:NavSpanner {name: $name}), (a:NavAttachment {build: s.build})"
    database.run(f"{found} {damage}", name=name)
    database.empty_cache()
    with pytest.raises(Damaged, match="shapes or names"):
        database.store.open(name)


@pytest.mark.neo4j
def test_a_local_copy_that_lacks_them_is_passed_over(database, name, spanner):
    database.store.save(name, spanner)
    arrays = {key: x for key, x in pack(spanner).arrays.items() if key not in ATTACHED}
    LocalCopies().keep(pack(spanner)._replace(facts=database.store._facts(name), arrays=arrays))
    assert links_of(database.store.open(name).metric) == links_of(town())


def test_the_stored_folder_and_pickle_open(tmp_path):
    store = navspan.open_store(shutil.copytree(STORED / "store", tmp_path / "store"))
    assert links_of(store.open("town").metric) == links_of(town())
    pickled = pickle.loads((STORED / "spanner.pickle").read_bytes())
    assert links_of(pickled.metric) == links_of(town())


@pytest.mark.neo4j
def test_the_stored_neo4j_graphs_open(database, name, layout):
    graph = json.loads(gzip.decompress((STORED / f"{layout}.json.gz").read_bytes()))
    for labels, properties in graph["nodes"]:
        if labels == ["NavSpanner"]:
            properties["name"] = name
    database.run(RESTORE, **graph)
    assert links_of(database.store.open(name, verify=True).metric) == links_of(town())


@pytest.mark.parametrize(
    "street",
    [
        (1, 2, 1, 6, STREETS[1][4]),
        (1, 2, STREETS[1][2], 7, STREETS[1][4]),
        (1, 2, STREETS[1][2], 6, "LINESTRING (4 0, 2 -2, 0 0)"),
    ],
    ids=["name", "weight", "shape"],
)
@pytest.mark.parametrize("nodes", [(1, 2, 3), (3, 1, 2)])
def test_another_link_is_a_change(street, nodes):
    old, new = town(), town([STREETS[0], street, *STREETS[2:]], nodes)
    old._origin = new._origin = "{}"
    assert not has_same_data(old, new)


@pytest.mark.parametrize("nodes", [(1, 2, 3), (3, 1, 2)])
def test_another_order_of_rows_is_no_change(nodes):
    old, new = town(), town(STREETS[::-1], nodes)
    old._origin = new._origin = "{}"  # as from Neo4j, whose points may come in any order too
    assert has_same_data(old, new)
