"""A network's crs, and places as geometries, in frames, and in other systems."""

import pickle
import subprocess
import sys

import geopandas
import networkx as nx
import numpy as np
import pandas
import polars
import pyproj
import pytest
import shapely
from towns import TABLE, UTM, X, Y, homes, town

import navspan
from navspan import InputError, NavspanWarning
from navspan.geometry.crs import converted, crs_name
from navspan.loaders import read_pairs, read_places
from navspan.loaders.places import places_of

FEET = "+proj=utm +zone=31 +datum=WGS84 +units=ft"
ED50 = 4230  # degrees on another datum, some 150 m from WGS 84
SYSTEMS = [UTM, 4326, ED50, 23031, 3857, FEET]
#: Two pieces, with their centroid between them.
HOOK = shapely.box(X + 90, Y + 90, X + 110, Y + 110).union(
    shapely.box(X + 399, Y, X + 400, Y + 400)
)


def network(crs=UTM):
    return navspan.load(town(crs)[1], one_way="keep")


@pytest.fixture(scope="module")
def spanner():
    return navspan.build(network(), 1)


@pytest.fixture(scope="module")
def in_degrees():
    return navspan.build(network(4326), 1)


@pytest.mark.parametrize("own", [UTM, 4326, ED50, FEET])
def test_the_same_places_in_any_crs_give_the_same_table(own):
    spanner = navspan.build(network(own), 1)
    for crs in SYSTEMS:
        places = homes().to_crs(crs)
        assert spanner.table(places, places.geometry).tolist() == TABLE


@pytest.mark.parametrize("crs", [4326, ED50, 23031])
def test_geojson_places_are_converted(spanner, tmp_path, crs):
    homes().to_crs(crs).to_file(tmp_path / "a.geojson")
    places = read_places(tmp_path / "a.geojson", spanner.metric)
    np.testing.assert_allclose(places.at, homes().get_coordinates(), atol=0.05, rtol=0)


def test_latitudes_and_longitudes_are_converted_for_a_projected_network(spanner, tmp_path):
    lon, lat = homes().to_crs(4326).get_coordinates().to_numpy().T
    frame = pandas.DataFrame({"lat": lat, "lon": lon})
    assert spanner.table(frame, frame).tolist() == TABLE
    assert spanner.metric.snap(lat=lat, lon=lon) == ["100", "102", "124"]
    trips = frame.add_prefix("from_").join(frame.add_prefix("to_"))
    trips.to_csv(tmp_path / "trips.csv", index=False)
    rows = read_pairs(tmp_path / "trips.csv", spanner.metric)[0]
    assert rows.tolist() == spanner.metric.rows([100, 102, 124]).tolist()


def test_the_srid_of_a_wkt_column_is_its_crs(spanner):
    frame = pandas.DataFrame({"wkt": "SRID=23031;" + homes().to_crs(23031).geometry.to_wkt()})
    frame["name"] = list("abc")
    assert spanner.table(frame, frame).tolist() == TABLE


def test_a_junction_stays_itself_through_a_conversion(spanner):
    nodes = town()[0].to_crs(ED50)
    assert not places_of(nodes, spanner.metric).offsets.any()


def test_a_network_without_a_crs_warns_of_projected_places_and_refuses_degrees():
    plane = navspan.build(navspan.Points(homes().get_coordinates()))
    with pytest.warns(NavspanWarning, match="EPSG:23031 as they are.*states no crs"):
        plane.table(homes().to_crs(23031), [0])
    with pytest.raises(InputError, match="not known to be degrees"):
        plane.table(homes().to_crs(4326), [0])


def test_a_plane_of_degrees_draws_no_converted_place_to_a_junction():
    graph = navspan.Graph([0], [1], [10], coordinates=[[2, 41], [2.01, 41]])
    graph.crs = "EPSG:4326"
    place = geopandas.GeoSeries([shapely.Point(2.003, 41)], crs=4326).to_crs(3857)
    assert navspan.build(graph).table([0], place, snap="link")[0, 0] == pytest.approx(3)


def test_places_under_a_false_crs_are_refused(spanner):
    with pytest.raises(InputError, match="row 0 has no finite position"):
        spanner.table(homes().set_crs(4326, allow_override=True), [100])


@pytest.mark.parametrize("which", ["spanner", "in_degrees"])
def test_a_shapely_point_is_taken_wherever_a_place_is(request, which):
    spanner = request.getfixturevalue(which)
    places = homes().to_crs(spanner.metric.crs).geometry
    a, b, c = places
    assert spanner.path(a, b).length == 400
    assert spanner.paths_between([a, 102], [b, c])[1].length == 600
    assert spanner.distances_between(places.to_numpy(), places.values[::-1])[0] == 800
    assert spanner.table(a, [b, 124]).tolist() == [[400, 800]]
    assert spanner.nearest([a], [b, c]) == [[("102", 400)]]
    assert spanner.metric.snap(at=b) == "102"
    assert spanner.metric.snap(at=[a, c]) == ["100", "124"]
    assert spanner.metric.snap(at=homes().to_crs(3857)) == ["100", "102", "124"]


def test_a_polygon_stands_for_a_point_inside_it(spanner, tmp_path):
    frame = geopandas.GeoDataFrame({"name": ["park"]}, geometry=[HOOK], crs=UTM)
    frame.to_crs(4326).to_file(tmp_path / "a.geojson")
    from_file = read_places(tmp_path / "a.geojson", spanner.metric)
    assert from_file.labels == ["park"]
    assert not HOOK.contains(HOOK.centroid)
    for places in from_file, places_of(frame, spanner.metric), places_of([HOOK], spanner.metric):
        assert HOOK.contains(shapely.Point(places.at[0]))


@pytest.mark.parametrize("bad", [None, shapely.Point(), shapely.Polygon()])
def test_missing_geometry_names_its_row(spanner, bad):
    places = homes().set_axis(["a", "b", "c"]).geometry
    places["b"] = bad
    with pytest.raises(InputError, match="row 'b' is missing or empty"):
        spanner.table(places, [100])
    with pytest.raises(InputError, match="row 1 is missing or empty"):
        spanner.table(list(places), [100])


def test_a_polygon_stands_for_the_same_point_in_any_crs(spanner):
    parks = geopandas.GeoSeries([HOOK], crs=UTM)
    turned = parks.to_crs("+proj=laea +lat_0=90 +lon_0=90 +datum=WGS84")
    found, wanted = (places_of(x, spanner.metric).at for x in (turned, parks))
    np.testing.assert_allclose(found, wanted, atol=0.01, rtol=0)


def test_a_line_is_no_place(spanner):
    with pytest.raises(InputError, match="is a LineString"):
        spanner.path(shapely.LineString([(X, Y), (X + 1, Y)]), 100)


def test_only_places_that_are_given_by_coordinates_have_a_position(in_degrees):
    places = places_of([101, (41.37, 2.165)], in_degrees.metric)
    np.testing.assert_equal(places.at, [[np.nan, np.nan], [2.165, 41.37]])


def test_places_unpack_into_three(spanner):
    labels, _, _ = places_of([101], spanner.metric)
    assert labels == ["101"]


@pytest.mark.parametrize(
    ("frame", "labels"),
    [
        (homes(), [0, 1, 2]),
        (homes().iloc[[2, 0]], [2, 0]),
        (homes(jobs=[5, 7, 9]).iloc[1:], [1, 2]),
        (homes(jobs=[5, 7, 9], name=list("abc")), list("abc")),
        (homes(clinic_id=[5, 7, 9]), [5, 7, 9]),
        (homes(home=[5, 7, 9], street=list("abc")).set_index("home"), [5, 7, 9]),
        (homes(id=[5, 5, 9]), [0, 1, 2]),
        (homes(plot=homes().buffer(9)), [0, 1, 2]),
        (homes().set_axis(list("aab")), list("aab")),
        (homes().get_coordinates().astype(int).iloc[1:], [1, 2]),
        (polars.DataFrame({"x": [X], "y": [Y], "id": [4]}), [4]),
        (pandas.DataFrame({"node_id": [100, 100], "name": ["a", "b"]}), ["a", "b"]),
        (pandas.DataFrame({"node_id": [100, 100], "jobs": [1, 2]}, [8, 9]), [8, 9]),
        (pandas.DataFrame({"id": [100, 101]}), ["100", "101"]),
    ],
)
def test_labels_are_the_users_names(spanner, frame, labels):
    assert places_of(frame, spanner.metric).labels == labels


@pytest.mark.parametrize("crs", [UTM, 4326])
def test_nodes_may_be_a_frame_in_any_crs(crs):
    nodes, edges = town()
    nodes["x"] = 0  # as after to_crs, which leaves the columns alone
    graph = navspan.load(edges, nodes=nodes.to_crs(crs).iloc[::-1], one_way="keep")
    assert graph.ids[0] == 124
    assert graph.crs == UTM
    np.testing.assert_allclose(graph.coordinates[0], [X + 400, Y + 400], atol=0.01, rtol=0)


def test_a_table_of_edges_takes_the_crs_of_its_nodes(tmp_path):
    nodes, edges = town(4326)
    edges.drop(columns="geometry").to_csv(tmp_path / "edges.csv")
    graph = navspan.load(tmp_path / "edges.csv", nodes=nodes.rename_axis(None), one_way="keep")
    assert (graph.crs, graph.geographic) == ("EPSG:4326", True)


def test_nodes_have_their_ids_in_a_column_of_ids_or_else_in_the_index():
    nodes, edges = town()
    noted = nodes.rename_axis(None).assign(note=[f"n{i}" for i in range(len(nodes))])
    by_column = nodes.assign(junction_id=nodes.index).reset_index(drop=True)
    for frame in noted, by_column:
        assert navspan.load(edges, nodes=frame, one_way="keep").ids[:2] == [100, 101]


def test_nodes_without_a_use_are_refused():
    with pytest.raises(InputError, match="--nodes has no meaning"):
        navspan.load(homes(), nodes=homes())


def test_a_crs_comes_from_networkx_unless_degrees_are_read_instead():
    graph = nx.Graph([(1, 2, {"weight": 1})], crs="+init=epsg:25831")
    nx.set_node_attributes(graph, {1: {"x": X, "y": Y}, 2: {"x": X + 1, "y": Y}})
    assert navspan.Graph.from_networkx(graph).crs == UTM
    assert navspan.Tree.from_graph(navspan.load(graph)).crs == UTM
    nx.set_node_attributes(graph, {node: {"lat": 41.0, "lon": 2.0} for node in graph})
    assert navspan.Graph.from_networkx(graph).crs is None
    assert navspan.load(graph).crs is None


def test_a_store_keeps_the_crs(spanner, store):
    store.save("town", spanner)
    assert store.open("town").metric.crs == UTM
    assert store.info("town")["crs"] == UTM


def test_a_pickle_keeps_the_crs(spanner):
    assert pickle.loads(pickle.dumps(spanner)).info()["crs"] == UTM
    assert pickle.loads(pickle.dumps(spanner.metric)).crs == UTM


def test_the_crs_needs_no_newer_format(tmp_path):
    store = navspan.open_store(tmp_path)
    store.save("homes", navspan.build(navspan.load(homes())))
    assert store.info("homes")["format"] <= 3


@pytest.mark.parametrize(
    "text", [4326, "epsg:4326", "urn:ogc:def:crs:EPSG::4326", "urn:ogc:def:crs:OGC:1.3:CRS84"]
)
def test_one_system_has_one_name(text):
    assert crs_name(text) == "EPSG:4326"


@pytest.mark.parametrize("version", ["WKT1_GDAL", "WKT2_2019"])
def test_well_known_text_is_named_by_its_own_code_alone(version):
    assert crs_name(pyproj.CRS(UTM).to_wkt(version)) == UTM
    unlisted = pyproj.CRS("+proj=tmerc +lon_0=2.5 +datum=WGS84").to_wkt(version)
    assert crs_name(unlisted) == unlisted


def test_converted_degrees_have_the_longitude_first():
    np.testing.assert_allclose(converted(np.array([[500_000.0, 0]]), UTM, 4326), [[3, 0]])


WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(dict.fromkeys("geopandas pandas pyarrow pyogrio pyproj shapely".split()))
import navspan
from navspan.loaders import read_places
graph = navspan.load("town.graphml")
print(graph.crs, read_places("own.geojson", graph).rows)
for job in lambda: read_places("other.geojson", graph), lambda: navspan.load("a.gpkg"):
    try:
        job()
    except navspan.InputError as error:
        print(error)
"""


@pytest.mark.slow
def test_without_the_geo_libraries(tmp_path):
    graph = nx.Graph([(1, 2, {"weight": 1, "geometry": "LINESTRING (0 0, 1 1)"})], crs=UTM)
    nx.set_node_attributes(graph, {1: {"x": X, "y": Y}, 2: {"x": X + 500, "y": Y + 500}})
    nx.write_graphml(graph, tmp_path / "town.graphml")
    homes().to_file(tmp_path / "own.geojson")
    homes().to_crs(4326).to_file(tmp_path / "other.geojson")
    homes().to_file(tmp_path / "a.gpkg")
    command = [sys.executable, "-c", WITHOUT_THE_EXTRA]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    own, other, geopackage = done.stdout.splitlines()
    assert own == f"{UTM} [0 0 1]"
    assert other.endswith("needs pyproj: install navspan with the extra [geo]")
    assert geopackage.endswith("needs GeoPandas: install navspan with the extra [geo]")
