"""Files and frames that name points, and where their places go."""

import geopandas
import numpy as np
import pandas
import polars
import pytest
from loading import written

import navspan
from navspan import InputError, NavspanWarning
from navspan.loaders import read_ids, read_pairs, read_places

IDS = ["a", "b", "c", "d", "stub", "Москва"]
AT = np.array([[10, 50], [10.01, 50], [10.01, 50.01], [10, 50.01], [10.001, 50], [10.005, 50.01]])
ARCS = [0, 1, 2, 5, 3, 0], [1, 2, 5, 3, 0, 4], [1, 2, 4, 8, 16, 32]
FRAME = {"name": ["home", "shop"], "lat": [50.0, 50.0101], "lon": [9.9999, 10.01]}


@pytest.fixture
def ring():
    """One-way streets round a block, and a dead end beside a."""
    return navspan.build(navspan.Graph(*ARCS, IDS, coordinates=AT, geographic=True, directed=True))


def test_a_workbook_gives_ids_places_and_pairs(ring, tmp_path):
    pandas.DataFrame(FRAME).to_excel(tmp_path / "places.xlsx", index=False)
    pandas.DataFrame({"from": ["a", "b"], "to": ["c", "d"]}).to_excel(tmp_path / "pairs.xlsx")
    assert read_places(tmp_path / "places.xlsx", ring.metric).labels == ["home", "shop"]
    assert read_ids(tmp_path / "places.xlsx", ring.metric) == ["a", "c"]
    assert np.array_equal(read_pairs(tmp_path / "pairs.xlsx", ring.metric)[:2], [[0, 1], [2, 3]])


def test_an_encoding_serves_only_the_files_that_need_it(ring, tmp_path, cli):
    navspan.open_store().save("g", ring)
    old, new = (written(tmp_path, "name,\nМосква,\n".encode(x), x) for x in ("cp1251", "utf-8"))
    assert "--encoding" in cli.error("table", "g", "--from", old)
    shown = cli("table", "g", "--from", old, "--to", new, "--encoding", "cp1251").stdout
    assert shown.split() == [",Москва", "Москва,0.0"]


@pytest.mark.parametrize(
    "header", ["from_lat,from_lon,to_lat,to_lon", "lat1,lng1,lat2,lng2", "o_y,o_x,d_y,d_x"]
)
def test_trips_may_be_given_by_coordinates(ring, tmp_path, header):
    trips = written(tmp_path, f"trip,{header}\nt,50,10,50.01,10.01\n")
    assert np.array_equal(read_pairs(trips, ring.metric)[:2], [[0], [2]])


def test_small_numbers_beside_a_trip_are_not_its_ends(tmp_path):
    trips = written(tmp_path, "trip,riders,from_x,from_y,to_x,to_y\n1,2,0,0,3,0\n")
    line = navspan.Points([[x, 0] for x in range(4)])
    assert np.array_equal(read_pairs(trips, line)[:2], [[0], [3]])


def test_pairs_come_before_their_amount(tmp_path):
    pairs = written(tmp_path, "depot,customer,qty\n1,3,2\n2,4,1\n3,5,4\n")
    assert np.array_equal(read_pairs(pairs, navspan.Points(range(9)))[:2], [[1, 2, 3], [3, 4, 5]])


def test_python_takes_frames_and_arrays(ring):
    frame = pandas.DataFrame(FRAME)
    shapes = geopandas.GeoSeries.from_xy(frame.lon, frame.lat, crs=4326)
    array = frame[["lat", "lon"]].to_numpy()
    mapped = geopandas.GeoDataFrame(frame[["name"]], geometry=shapes).to_crs(32632)
    listed = pandas.DataFrame({"id": ["a", "c"]})
    for places in frame, polars.DataFrame(FRAME), shapes, mapped, array, array.tolist(), listed:
        assert ring.table(places, places).tolist() == [[0, 3], [28, 0]]
        assert ring.nearest(["b"], places) == [[("c", 2)]]
    assert navspan.load(polars.DataFrame(FRAME)).ids == ["home", "shop"]


def test_a_matrix_of_a_frame_is_asked_by_label_or_by_row():
    frame = pandas.DataFrame([[0, 1, 2], [1, 0, 3], [2, 3, 0]], [*"abc"], [*"abc"])
    assert navspan.Matrix(frame).rows(["c", 2, 0]).tolist() == [2, 2, 0]
    assert navspan.Matrix(frame.set_axis([1, 2, 3]).set_axis([1, 2, 3], axis=1)).row(1) == 0
    assert navspan.Matrix(frame.add_prefix("to_"), ids="xyz").ids == [*"xyz"]


def test_a_place_outside_the_network_gets_a_warning(ring):
    with pytest.warns(NavspanWarning, match="outside the network.*may be swapped"):
        ring.table([(10.0, 50.0)], ["a"])
    with pytest.warns(NavspanWarning, match="outside the network, up to 111 km"):
        ring.nearest(["b"], [(49.0, 10.0)])


def test_a_place_is_not_put_on_a_dead_end(ring):
    with pytest.warns(NavspanWarning, match="dead end.*went to the main network"):
        assert ring.path((50.0, 10.0009), "b").length == 1
        assert ring.metric.snap(lat=50, lon=10.0009, connected=True) == "a"
    assert ring.metric.snap(lat=50, lon=10.0009) == "stub" == ring.path("a", (50, 10.001)).ids[-1]


def test_degrees_are_refused_on_a_projected_graph():
    graph = navspan.Graph(*ARCS, IDS, coordinates=AT * 1e5)
    with pytest.raises(InputError, match="look like degrees"):
        navspan.build(graph).path((50, 10), "b")
