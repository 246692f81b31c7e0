"""GeoPackage, Shapefile and Parquet: as networks, as side files and in updates."""

import gzip
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas
import pytest
from loading import distance, loaded, refusal
from towns import UTM, homes, town

import navspan
from navspan import InputError, LimitError
from navspan.loaders import read_ids, read_pairs, read_places

KEEP = {"one_way": "keep"}
SUFFIXES = ["gpkg", "shp", "parquet"]


def save(frame, path, **options):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        frame.to_file(path, **options)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    (folder / "shapes").mkdir()
    for name, frame in zip(("nodes", "edges"), town(), strict=True):
        save(frame, folder / "town.gpkg", layer=name)
        save(frame, folder / f"shapes/{name}.shp")
        save(frame, folder / f"{name}.parquet")
    shutil.make_archive(folder / "town", "zip", folder, "shapes")
    (folder / "packed").write_bytes(gzip.compress((folder / "town.gpkg").read_bytes()))
    return folder


@pytest.fixture(scope="module")
def graph():
    return navspan.load(town()[1], **KEEP)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("town.gpkg", None),
        ("packed", None),
        ("shapes", None),
        ("town.zip", None),
        ("shapes/edges.shp", None),
        ("shapes/edges.shp", "shapes/nodes.shp"),
        ("edges.parquet", "nodes.parquet"),
        ("edges.parquet", "town.gpkg"),
    ],
)
def test_a_network_is_that_of_its_frames(folder, graph, name, nodes):
    found, warning = loaded(folder / name, nodes=nodes and folder / nodes, **KEEP)
    assert warning == ""
    assert found.crs == UTM
    assert distance(found, 100, 101) == 300
    assert distance(found, 101, 100) == 100
    np.testing.assert_equal(found.coordinates[found.rows(graph.ids)], graph.coordinates)


def test_the_layer_of_nodes_gives_the_vertices(folder):
    assert navspan.load(folder / "town.gpkg", **KEEP).ids == list(range(100, 125))


@pytest.mark.parametrize("directed", [False, True])
def test_osmnx_geopackages_keep_the_distances(data, tmp_path, directed):
    osmnx = pytest.importorskip("osmnx")
    path = data("graphs/piedmont.graphml")
    osmnx.save_graph_geopackage(osmnx.load_graphml(path), tmp_path / "a.gpkg", directed=directed)
    found, _ = loaded(tmp_path / "a.gpkg", **KEEP)
    true, _ = loaded(path, **KEEP)
    assert found.ids == list(map(int, true.ids))
    np.testing.assert_allclose(found.to_scipy().toarray(), true.to_scipy().toarray())


def test_a_layer_is_chosen_by_name_or_number(folder):
    assert navspan.load(folder / "town.gpkg", sheet="nodes").kind == "points"
    assert navspan.load(folder / "town.gpkg", sheet=2, **KEEP).kind == "graph"
    with pytest.raises(InputError, match="not among the layers 'nodes', 'edges'"):
        navspan.load(folder / "town.gpkg", sheet="roads")


def test_several_layers_are_listed(tmp_path):
    for layer in "homes", "shops":
        path = save(homes(), tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(InputError, match="--sheet which layer to use, of 'homes', 'shops'"):
        navspan.load(path)


def test_a_primary_key_of_its_own_name_gives_the_ids(tmp_path):
    path = save(homes(id=[7, 8, 11]), tmp_path / "a.gpkg", FID="id")
    assert navspan.load(path).ids == ["7", "8", "11"]


def test_a_geopackage_with_a_write_ahead_log_is_read(tmp_path):
    path = save(homes(), tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode=WAL")
    assert len(loaded(path)[0]) == 3  # which also refuses a warning of GDAL


def test_plain_parquet_is_read_as_its_csv(tmp_path):
    frame = pandas.DataFrame({"source": [1, 2], "target": [2, 3], "weight": [0.5, 2]})
    assert distance(navspan.load(save(frame, tmp_path / "a.parquet")), 1, 3) == 2.5


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_side_files(tmp_path, graph, suffix):
    path = save(homes(name=["a", "b", "ü"]).to_crs(4326), tmp_path / f"homes.{suffix}")
    places = read_places(path, graph)
    assert places.labels == ["a", "b", "ü"]
    assert [graph.ids[row] for row in places.rows] == ["100", "102", "124"]
    assert read_ids(path, graph) == ["100", "102", "124"]
    path = save(homes(source=[100, 101, 102], target=[103, 104, 105]), path)
    u, v, _ = read_pairs(path, graph)
    assert [graph.ids[u[0]], graph.ids[v[0]]] == ["100", "103"]


def test_a_layer_of_bare_points_names_relays(tmp_path, graph):
    assert read_ids(save(homes(), tmp_path / "a.gpkg"), graph) == ["100", "102", "124"]


def test_an_update_reads_the_layers_again(cli, tmp_path):
    path = tmp_path / "town.gpkg"
    nodes, edges = town()
    save(nodes, path, layer="nodes")
    save(edges, path, layer="edges")
    cli("load", path, "--one-way", "keep")
    save(edges.assign(length=7.0), path, layer="edges")
    cli("load", path, "--update")
    save(homes(name=list("abc")), tmp_path / "homes.shp")
    assert "a,0.0,28.0,56.0" in cli("table", "town", "--from", tmp_path / "homes.shp").stdout
    assert UTM in cli("info", "town").stdout


@pytest.mark.parametrize("name", ["town.gpkg", "edges.parquet", "town.zip"])
def test_a_file_that_is_cut_short_is_refused(folder, tmp_path, name):
    assert "cut short" in refusal(tmp_path, (folder / name).read_bytes()[:-60][:9000])


def test_a_missing_part_of_a_shapefile_is_named(tmp_path):
    path = save(homes(), tmp_path / "homes.shp")
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its 'homes\.dbf'"):
        navspan.load(path)


def test_an_archive_is_held_to_the_limit(folder):
    with pytest.raises(LimitError, match="unpacks to over"):
        navspan.load(folder / "town.zip", max_bytes=(folder / "town.zip").stat().st_size)


def test_a_path_is_never_a_virtual_file(folder):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        navspan.load(f"/vsizip/{folder}/town.zip/shapes/edges.shp")


@pytest.mark.parametrize("format", ["gpkg", "shapefile"])
def test_a_file_cannot_lead_to_another(folder, tmp_path, format):
    source = f"<SrcDataSource>{folder}/shapes/nodes.shp</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="nodes">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for part in "a.shx", "a.dbf":
        (tmp_path / part).touch()
    assert "does not begin as one" in refusal(tmp_path, text, "a.shp", format=format)
