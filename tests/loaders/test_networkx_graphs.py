"""`load` reads a NetworkX graph as it reads that graph's GraphML."""

import networkx as nx
import numpy as np
import pytest
from loading import distance, loaded

import navspan
from navspan import InputError

KEEP = {"one_way": "keep"}


@pytest.fixture(scope="module")
def piedmont(data):
    osmnx = pytest.importorskip("osmnx")
    path = data("graphs/piedmont.graphml")
    graph = osmnx.load_graphml(path)
    return {
        "plain": graph,
        "projected": osmnx.project_graph(graph),
        "undirected": osmnx.convert.to_undirected(graph),
        "timed": osmnx.add_edge_travel_times(osmnx.add_edge_speeds(graph.copy())),
    }


@pytest.mark.parametrize(
    ("form", "options", "crs"),
    [
        ("plain", {}, "EPSG:4326"),
        ("plain", KEEP, "EPSG:4326"),
        ("projected", KEEP, "EPSG:32610"),
        ("undirected", KEEP, "EPSG:4326"),
        ("timed", {"weight": "travel_time", "also": "length", **KEEP}, "EPSG:4326"),
    ],
)
def test_an_osmnx_graph_equals_its_graphml(piedmont, tmp_path, form, options, crs):
    import osmnx

    path = tmp_path / "town.graphml"
    osmnx.save_graphml(piedmont[form], path)
    saved, saved_warning = loaded(path, **options)
    graph, warning = loaded(piedmont[form], **options)
    assert graph.ids == list(map(int, saved.ids))
    np.testing.assert_equal(graph.edges(), saved.edges())
    np.testing.assert_equal(graph.also, saved.also)
    np.testing.assert_equal(graph.coordinates, saved.coordinates)
    assert (graph.crs, saved.crs) == (crs, crs)
    assert graph.source == saved.source.replace("GraphML", "a NetworkX graph")
    assert warning == saved_warning.replace(str(path), "a NetworkX graph")


@pytest.mark.parametrize("nodes", [[7, 3, 5], "abc", [(0, 1), (1, 1), (2, 1)], [1, "b", 2.5]])
def test_ids_are_those_of_from_networkx(nodes):
    graph = nx.path_graph(nodes)
    assert navspan.load(graph, weight="none").ids == navspan.Graph.from_networkx(graph).ids


def test_directions_and_weights_follow_the_options():
    graph = nx.DiGraph([(1, 2, {"length": 5, "time": 1}), (2, 1, {"length": 7, "time": 3})])
    assert distance(navspan.load(graph, **KEEP), 2, 1) == 7
    assert distance(navspan.load(graph, weight="time", **KEEP), 2, 1) == 3


def test_an_attribute_can_give_the_ids():
    graph = nx.Graph([(1, 2, {"weight": 5})])
    nx.set_node_attributes(graph, {1: "a", 2: "b"}, "code")
    assert navspan.load(graph, id="code").ids == ["a", "b"]


def test_pos_is_a_position_in_the_plane():
    graph = nx.Graph([(1, 2, {"weight": 5})])
    nx.set_node_attributes(graph, {1: (0.25, 0.5), 2: [3, 4]}, "pos")
    assert navspan.load(graph).coordinates.tolist() == [[0.25, 0.5], [3, 4]]


def test_a_bad_edge_is_named_by_its_ends():
    graph = nx.MultiGraph([(1, 2, {"length": 5}), (2, 3, {"length": -1})])
    with pytest.raises(InputError, match=r"the edge \(2, 3, 0\)"):
        navspan.load(graph)
