"""Data frames, masked arrays and NetworkX graphs get the care that files get."""

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from loading import distance, load
from shapely import LineString

import navspan
from navspan import Graph, InputError, Matrix, NavspanWarning, Tree

TABLE = np.array([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
CITIES = pd.DataFrame(
    {"name": ["Berlin", "Paris"], "lat": [52.52, 48.8566], "lon": [13.405, 2.3522]}
)


def test_frames_of_places_edges_and_distances():
    for frame in CITIES, CITIES.set_index("name"), CITIES[::-1]:
        assert distance(navspan.load(frame), "Berlin", "Paris") == pytest.approx(877.46, rel=1e-4)
    edges = pd.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "km": [1.5, 2]})
    assert distance(navspan.load(edges), 1, 3) == 3.5
    assert distance(navspan.load(pd.DataFrame(TABLE, [*"abc"], [*"abc"])[[*"cab"]]), "b", "c") == 5
    with pytest.raises(InputError, match="a data frame, row 2: in 'lat', the value is empty"):
        navspan.load(CITIES.assign(lat=pd.array([1, pd.NA], "Float64")))


def test_geopandas_frames_go_by_their_crs():
    places = geopandas.points_from_xy(CITIES.lon, CITIES.lat)
    frame = geopandas.GeoDataFrame(CITIES[["name"]], geometry=places, crs=4326)
    assert distance(navspan.load(frame), "Berlin", "Paris") == pytest.approx(877.46, rel=1e-4)
    assert distance(navspan.load(frame.to_crs(3035)), "Berlin", "Paris") == pytest.approx(
        879e3, rel=0.01
    )
    with pytest.warns(NavspanWarning, match="distorts"):
        navspan.load(frame.to_crs(3857))
    roads = geopandas.GeoDataFrame(geometry=[LineString([(0, 0), (3, 4), (3, 9)])], crs=3035)
    assert distance(navspan.load(roads), 0, 2) == 10


def test_the_labels_of_a_frame_are_the_ids_and_align_the_table():
    frame = pd.DataFrame(TABLE, [2, 0, 1], [2, 0, 1])
    for each in frame, frame[[0, 1, 2]], frame.rename(columns=str):
        assert Matrix(each).ids == [2, 0, 1] and distance(Matrix(each), 0, 1) == 5
    with pytest.raises(InputError, match="same labels"):
        Matrix(pd.DataFrame(TABLE, [*"abc"], [*"abd"]))


@pytest.mark.parametrize(
    "table",
    [np.ma.masked_equal(TABLE, 5), pd.DataFrame(TABLE, dtype="Int64").replace(5, pd.NA)],
    ids=["masked", "NA"],
)
def test_masked_cells_are_missing(table):
    with pytest.warns(NavspanWarning, match="1 empty pairs"):
        assert distance(Matrix(table), 1, 2) == 7


def test_an_unused_attribute_is_named():
    with pytest.warns(NavspanWarning, match="took 1 for 1 edge.*weight='distance'"):
        Graph.from_networkx(nx.Graph([(0, 1, {"distance": 5})]))


@pytest.mark.parametrize("crs", ["epsg:4326", "{'init': 'epsg:4326'}"])
def test_an_osmnx_graph_keeps_its_places_and_warns_of_one_way_streets(tmp_path, crs):
    streets = nx.MultiDiGraph([(7, 9, {"length": 5.0})], crs=crs)
    streets.add_nodes_from([(7, {"x": -122.2, "y": 37.8}), (9, {"x": -122.3, "y": 37.9})])
    with pytest.warns(NavspanWarning, match="1 one-way arc"):
        graph = Graph.from_networkx(streets, "length")
    for each in graph, load(tmp_path, "\n".join(nx.generate_graphml(streets)))[0]:
        assert each.geographic and each.coordinates[0].tolist() == [-122.2, 37.8]


def test_whole_floats_name_integer_ids():
    for ids in None, [0, 1], "01":
        assert navspan.build(navspan.Points([0, 2], ids)).path(0.0, np.float64(1)).length == 2


def test_a_tree_from_networkx():
    assert distance(Tree.from_graph(nx.path_graph(4)), 0, 3) == 3
    with pytest.raises(InputError, match="expected a Graph"):
        Tree.from_graph([(0, 1)])
