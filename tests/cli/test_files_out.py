"""Exports that other tools read, and pictures."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import inputs
import networkx
import numpy as np
import pytest

import navspan
from navspan.plot.layout import lines
from navspan.support.spreadsheet import float_cells, unguarded


def edge_set(graph, ids):
    return {(frozenset((ids[a], ids[b])), w) for a, b, w in zip(*graph.edges(), strict=True)}


@pytest.fixture(scope="module")
def spanner():
    return navspan.build(inputs.hostile())


@pytest.mark.parametrize("format", ["csv", "graphml"])
def test_an_export_loads_again(spanner, tmp_path, format):
    for graph in spanner, navspan.minimum_spanning_tree(spanner):
        navspan.write_edges(graph, tmp_path / f"out.{format}")
        loaded = navspan.load(tmp_path / f"out.{format}")
        assert edge_set(loaded, [*map(unguarded, loaded.ids)]) == edge_set(graph, spanner.ids)


def test_a_spreadsheet_sees_no_formula(spanner, tmp_path):
    navspan.write_edges(spanner, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert "'=1+1" in cells and not any(cell.startswith("=") for cell in cells)


def test_networkx_reads_the_graphml(spanner, tmp_path):
    navspan.write_edges(spanner, tmp_path / "out.graphml")
    graph = networkx.read_graphml(tmp_path / "out.graphml")
    assert dict(graph.nodes(data="label")) == {point: point for point in spanner.ids}
    edges = graph.edges(data="weight")
    assert {(frozenset((a, b)), weight) for a, b, weight in edges} == edge_set(spanner, spanner.ids)


def test_geojson_keeps_a_path_in_order_and_cuts_it_at_the_antimeridian(tmp_path):
    spanner = navspan.build(navspan.GeoPoints([0, 10], [170, -170], ["a", "<b>"]))
    path = navspan.Subgraph.from_paths(spanner, spanner.path("a", "<b>"))
    navspan.write_edges(path, tmp_path / "out.geojson")
    (feature,) = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]
    assert feature["properties"].items() >= {"source": "a", "target": "<b>", "step": 0}.items()


@pytest.mark.parametrize("ends", [[180, -170], [-170, 180], [-180, 170], [180, -180]])
def test_an_end_on_the_antimeridian_makes_no_empty_part(tmp_path, ends):
    navspan.write_edges(navspan.build(navspan.GeoPoints([0, 10], ends)), tmp_path / "out.geojson")
    line = json.loads((tmp_path / "out.geojson").read_text())["features"][0]["geometry"]
    assert line["type"] == "LineString" and np.ptp(line["coordinates"], axis=0)[0] <= 10


def test_ids_stay_text_in_an_svg(spanner, tmp_path):
    navspan.draw(spanner, tmp_path / "out.svg", path=spanner.path("007", "=1+1"))
    svg = ElementTree.parse(tmp_path / "out.svg")
    assert {text.text for text in svg.iterfind(".//{*}text")} >= set(inputs.HOSTILE_IDS)


@pytest.mark.parametrize(
    ("shape", "count", "hops"),
    [
        ("uniform", 2, 2),
        ("poles", 90, 4),
        ("many axes", 90, 2),
        ("sparse", 90, 2),
        ("path", 200, 4),
    ],
)
@pytest.mark.slow
def test_every_kind_of_picture(cli, shape, count, hops, tmp_path):
    from matplotlib.image import imread

    navspan.open_store().save("net", navspan.build(inputs.metric(shape, count), hops=hops))
    cli("mst", "net", "--save", "mst")
    for options in [], ["--path", 0, 0], ["--subgraph", "mst"], ["--tree", 0], ["--recursion", 0]:
        cli("plot", "net", "--out", "out.png", *options)
        assert imread(tmp_path / "out.png")[60:, :, :3].min() < 0.7  # ink below the title
    cli("plot", "net", "--out", "out.png", "--contracted")
    end = navspan.open_store().open("net").nearest([0], range(count), None)[0][-1][0]
    assert "hop" in cli("explain", "net", 0, end, "--out", "out.svg").stdout
    assert "recursion tree of cover tree" in (tmp_path / "out.svg").read_text()


def test_a_base_case_is_said_to_be_one(cli):
    navspan.open_store().save("net", navspan.build(inputs.metric("uniform", 30)))
    assert "try --cover ramsey" in cli("plot", "net", "--recursion", "--out", "out.png").stderr
    assert "try --cover ramsey" in cli("explain", "net", 0, 9).stdout


def test_an_id_cannot_move_the_cursor_in_an_explanation(cli):
    navspan.open_store().save("net", navspan.build(navspan.Points([0, 1], ["a", "b\x07\rc"])))
    told = cli("explain", "net", "a", "b\x07\rc").stdout
    assert "FindPath" in told and told.replace("\n", "").isprintable()


def test_a_notebook_shows_ids_as_text(spanner):
    for shown in spanner.path("007", "<b>x</b>"), navspan.explain(spanner, "007", "<b>x</b>"):
        assert "&lt;b&gt;x" in shown._repr_html_() and "<b>" not in shown._repr_html_()
    assert f"<td>{spanner.edge_count}</td>" in spanner._repr_html_()
    assert navspan.draw(spanner, tree="largest")._repr_png_().startswith(b"\x89PNG")


def test_an_edge_follows_the_great_circle_and_breaks_at_the_rim():
    ends = np.array([[140.0, 36.0], [-122.0, 38.0]])
    (line,) = lines(ends, np.array([0]), np.array([1]), geographic=True)
    assert np.nanmax(np.abs(np.diff(line[:, 0]))) < 5 and np.isnan(line[:, 0]).sum() == 1
    lon, lat = line[~np.isnan(line[:, 0])].T
    curve, steps = navspan.GeoPoints(lat, lon), np.arange(len(lat) - 1)
    direct = curve.distances(0, len(lat) - 1)[0]
    assert curve.distances(steps, steps + 1).sum() == pytest.approx(direct, rel=1e-4)


def test_line_ends_in_ids_stay_inside_their_cells(cli):
    ids = ["a\r=1+1", "x\r\ny", "x\ny"]
    navspan.open_store().save("odd", navspan.build(navspan.Points([0, 1, 3], ids)))
    Path("pairs.csv").write_bytes(b'source,target\r\n"a\r=1+1","x\r\ny"\r\n"a\r=1+1","x\ny"\r\n')
    printed = cli("paths", "odd", "pairs.csv").stdout_bytes.decode()
    found = list(csv.reader(io.StringIO(printed, newline="")))[1:]
    assert [row[:3] for row in found] == [[ids[0], ids[1], "1.0"], [ids[0], ids[2], "3.0"]]
    cli("export", "odd", "--out", "edges.csv")
    assert sorted(navspan.load("edges.csv").ids) == sorted(ids)


def test_floats_are_spelt_as_python_spells_them():
    rng = np.random.default_rng(0)
    values = [0.0, -0.0, 3.0, 1e-4, 1e15, 1e16, np.inf, np.nan]
    values += (rng.normal(size=9999) * 10.0 ** rng.integers(-9, 20, 9999)).tolist()
    assert float_cells(values) == [*map(repr, values)] and float_cells([]) == []
