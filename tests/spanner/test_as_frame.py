"""Answers as data frames, and routes that follow and name the user's own links."""

import json
import math
import sys
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, Point
from shapely.geometry import shape

import navspan
from navspan import InputError

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
CRS, EAST, NORTH = "EPSG:25831", 430_000, 4_580_000
BIG = 2**60 + 1  # an integer that a float cannot hold


def at(*points):
    return [(EAST + x, NORTH + y) for x, y in points]


def town():
    """Of two ways from 1 to 2, the bent one is quicker. One way leads on by 3, and 4 is apart."""
    graph = nx.MultiDiGraph(crs=CRS)
    for node, (x, y) in enumerate(at((0, 0), (400, 0), (400, -300), (900, 0)), 1):
        graph.add_node(node, x=x, y=y)
    bent = LineString(at((0, 0), (0, 100), (400, 100), (400, 0)))
    for u, v, line in (1, 2, bent), (2, 1, bent.reverse()):
        graph.add_edge(u, v, 0, minutes=9, length=400)
        graph.add_edge(u, v, 1, minutes=6, length=600, geometry=line)
    graph.add_edge(2, 3, 0, minutes=3, length=300)
    graph.add_edge(3, 1, 0, minutes=50, length=500)
    return graph


@pytest.fixture(scope="module")
def spanner():
    return navspan.build(navspan.load(town(), weight="minutes", also="length", one_way="keep"))


def places(**named):
    points = [Point(point) for point in at(*named.values())]
    return gpd.GeoDataFrame({"name": list(named)}, geometry=points, crs=CRS)


HOMES = places(oak=(100, 110), elm=(410, -200))
SHOPS = places(mill=(405, -100), inn=(-5, 50)).to_crs(4326)


@pytest.mark.parametrize("snap", ["junction", "link"])
@pytest.mark.parametrize("along", [None, "length"])
def test_a_table_has_the_users_names(spanner, snap, along):
    table = spanner.table(HOMES, SHOPS, along=along, snap=snap, as_frame=True)
    assert table.index.tolist() == ["oak", "elm"]
    assert table.columns.tolist() == ["mill", "inn"]
    assert np.array_equal(table, spanner.table(HOMES, SHOPS, along=along, snap=snap))


def test_places_without_names_go_by_their_index_or_their_ids(spanner):
    table = spanner.table(HOMES.geometry.set_axis([7, 3]), [2, 1], as_frame=True)
    assert table.index.tolist() == [7, 3]
    assert table.columns.tolist() == [2, 1]


def test_a_column_that_is_unique_by_chance_names_no_place(spanner):
    shop = gpd.GeoDataFrame({"beds": [3], "kind": ["inn"]}, [7], geometry=[Point(EAST, NORTH)])
    assert spanner.table(shop.set_crs(CRS), [1], as_frame=True).index.tolist() == [7]


def test_nearest_has_the_commands_rows(spanner, cli):
    navspan.open_store(".navspan").save("town", spanner)
    HOMES.to_file("homes.gpkg")
    SHOPS.to_file("shops.gpkg")
    flags = "--from homes.gpkg --among shops.gpkg -k 2 --along length --snap link --out out.csv"
    cli("nearest", "town", *flags.split())
    frame = spanner.nearest(HOMES, SHOPS, 2, along="length", snap="link", as_frame=True)
    pd.testing.assert_frame_equal(frame, pd.read_csv("out.csv"), check_dtype=False)
    assert frame["source"].tolist() == ["oak", "oak", "elm", "elm"]


def test_integer_names_stay_exact_beside_a_source_without_an_answer(spanner):
    shops = SHOPS.geometry.set_axis([BIG, BIG + 1])
    frame = spanner.nearest(HOMES, shops, within=10, snap="link", as_frame=True)
    assert frame["target"].tolist() == [BIG + 1, None]


def test_pairs_are_rows(spanner):
    frame = spanner.distances_between([1, 1], [2, 3], along="length", as_frame=True)
    assert frame.to_dict("list") == {
        "source": [1, 1],
        "target": [2, 3],
        "length": [6, 9],
        "along": [600, 900],
    }


def test_a_route_follows_and_names_the_link_that_it_takes(spanner):
    routes = spanner.paths_between([1, 3, 2], [3, 4, 2], as_frame=True)
    assert routes.crs == CRS
    assert routes["length"].tolist() == [9, math.inf, 0]
    assert routes["along_length"].tolist() == [900, math.inf, 0]
    assert routes["ids"].tolist() == [[1, 2, 3], [], [2]]
    assert routes["links"].tolist() == [[(1, 2, 1), (2, 3, 0)], [], []]
    way = LineString(at((0, 0), (0, 100), (400, 100), (400, 0), (400, -300)))
    assert routes.geometry.tolist() == [way, None, LineString(at((400, 0), (400, 0)))]


@pytest.mark.parametrize("one_way", ["keep", "both"])
def test_a_route_between_places_is_cut_at_them(one_way):
    spanner = navspan.build(navspan.load(town(), weight="minutes", also="length", one_way=one_way))
    routes = spanner.paths_between(HOMES.geometry[[0, 0]], SHOPS, snap="link", as_frame=True)
    to_mill = LineString(at((100, 100), (400, 100), (400, 0), (400, -100)))
    to_inn = LineString(at((100, 100), (0, 100), (0, 50)))
    assert routes.geometry[0].equals_exact(to_mill, 1e-3)
    assert routes.geometry[1].equals_exact(to_inn, 1e-3)
    assert routes["along_length"].tolist() == pytest.approx([500, 150])
    assert [[key for _, _, key in links] for links in routes["links"]] == [[1, 0], [1]]


def test_a_route_in_degrees_begins_at_its_place():
    line = LineString([(0, 60), (0.02, 60), (0.02, 60.01)])  # two legs of one length on the ground
    edges = gpd.GeoDataFrame({"u": [1], "v": [2], "length": [2230]}, geometry=[line], crs=4326)
    spanner = navspan.build(navspan.load(edges))
    routes = spanner.paths_between([Point(0.01, 60)], [2], snap="link", as_frame=True)
    assert routes.geometry[0].coords[0] == pytest.approx((0.01, 60), abs=1e-4)


def test_a_column_of_ids_names_links_that_are_taken_against_their_lines():
    lines = [LineString(at((0, 0), (x, 50), (0, 100))) for x in (90, 10)]
    columns = {"link_id": [70, 71], "u": ["a", "a"], "v": ["b", "b"]}
    spanner = navspan.build(navspan.load(gpd.GeoDataFrame(columns, geometry=lines, crs=CRS)))
    route = spanner.paths_between(["b"], ["a"], as_frame=True).iloc[0]
    assert route["links"] == [71]
    assert route.geometry == lines[1].reverse()


def test_routes_of_other_metrics():
    globe = navspan.build(navspan.GeoPoints([0, 0], [179, -179], "ab"))
    [line] = globe.paths_between(["a"], ["b"], as_frame=True).geometry
    assert line == LineString([(179, 0), (181, 0)])
    bare = navspan.build(navspan.Graph([0, 1], [1, 2], [1, 2], "abc"))
    frame = bare.paths_between(["a"], ["c"], as_frame=True)
    assert "geometry" not in frame
    assert frame["links"].tolist() == [[("a", "b"), ("b", "c")]]


def test_no_places_give_empty_frames(spanner):
    assert spanner.table([], [1], as_frame=True).shape == (0, 1)
    assert spanner.nearest([], [1], as_frame=True).shape == (0, 4)
    assert len(spanner.paths_between([], [], as_frame=True)) == 0


@pytest.mark.parametrize("snap", ["junction", "link"])
def test_a_frame_that_a_filter_has_emptied_has_no_places(spanner, snap):
    one = gpd.GeoDataFrame(geometry=[Point(EAST, NORTH)], crs=CRS)
    assert spanner.table(one[:0], one, snap=snap, as_frame=True).shape == (0, 1)
    assert spanner.nearest(one, one[:0], snap=snap) == [[]]


def test_routes_index_the_frames_of_an_undirected_osmnx_graph():
    ends = at((0, 0), (400, 0), (400, 300))
    nodes = gpd.GeoDataFrame({"osmid": [1, 2, 3]}, geometry=list(map(Point, ends)), crs=CRS)
    columns = {"u": [1, 2], "v": [2, 3], "key": 0, "from": [2, 2], "to": [1, 3], "length": 1}
    lines = [LineString(ends[:2]), LineString(ends[1:])]
    edges = gpd.GeoDataFrame(columns, geometry=lines, crs=CRS).set_index(["u", "v", "key"])
    graph = navspan.load(edges, nodes=nodes.set_index("osmid"), source="from", target="to")
    routes = navspan.build(graph).paths_between([1], [3], as_frame=True)
    assert routes["ids"][0] == [1, 2, 3]
    assert routes["links"][0] == edges.index.tolist()


def test_frames_name_the_extra(spanner, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"as_frame=True needs pandas.*\[geo\]"):
        spanner.table([1], [2], as_frame=True)


def written_route():
    features = json.loads(Path("route.geojson").read_text())["features"]
    lines = gpd.GeoSeries([shape(x["geometry"]) for x in features], crs=4326).to_crs(CRS)
    return [x["properties"] for x in features], lines


def test_geojson_follows_the_streets(spanner, cli):
    navspan.open_store(".navspan").save("town", spanner)
    told = cli.json("path", "town", 1, 3, "--expand", "--out", "route.geojson")
    properties, lines = written_route()
    assert told["links"] == [x["link"] for x in properties] == [[1, 2, 1], [2, 3, 0]]
    assert lines[0].equals_exact(town().edges[1, 2, 1]["geometry"], 1e-3)


def test_geojson_has_the_parts_of_links(spanner, cli):
    navspan.open_store(".navspan").save("town", spanner)
    ends = [f"@{x},{y}" for x, y in at((100, 110), (405, -100))]
    cli("path", "town", *ends, "--snap", "link", "--out", "route.geojson")
    properties, lines = written_route()
    assert [(x["source"], x["target"]) for x in properties] == [(None, 2), (2, None)]
    assert [x["weight"] for x in properties] == pytest.approx([4, 1])
    assert lines.length.tolist() == pytest.approx([400, 100])
    refused = cli("path", "town", *ends, "--snap", "link", "--out", "route.csv", code=1)
    assert "only GeoJSON" in refused.stderr


def test_on_piedmont_a_line_is_as_long_as_its_route(data):
    import osmnx

    graph = osmnx.load_graphml(data("graphs/piedmont.graphml"))
    spanner = navspan.build(navspan.load(graph, one_way="keep"))
    edges = osmnx.graph_to_gdfs(graph, nodes=False)
    doors = edges.sample(60, random_state=0).geometry.sample_points(1, rng=0).explode()
    doors = doors.reset_index(drop=True)
    routes = spanner.paths_between(doors[:30], doors[30:], snap="link", as_frame=True).dropna()
    assert len(routes) > 25
    assert routes.to_crs(32610).length.tolist() == pytest.approx(routes["length"], rel=0.005)
    assert all(link in edges.index for links in routes["links"] for link in links)
