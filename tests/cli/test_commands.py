"""The commands, end to end, on the folder store."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import inputs
import numpy as np
import pytest
from commands import NAVSPAN, output

import navspan

ROADS = "source,target,km\na,b,5\nb,c,3\nc,d,4\nd,e,1\na,e,20\nb,d,9\nx,y,2\n"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def roads(cli):
    Path("roads.csv").write_text(ROADS)
    cli("load", "roads.csv", "--weight", "km")


@pytest.fixture
def places(cli):
    globe = inputs.points("globe", 80)
    ids = [*inputs.HOSTILE_IDS, *(f"p{i}" for i in range(80 - len(inputs.HOSTILE_IDS)))]
    with open("places.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [("id", "lat", "lon"), *zip(ids, globe.lat, globe.lon, strict=True)]
        )
    cli("load", "places.csv", "--faults", 1)
    return navspan.open_store().open("places")


@pytest.mark.slow
def test_the_main_job_in_new_processes(store, name, data):
    where = "--store", store.location, "--json"
    line = "load", data("geo/airports.csv"), "--name", name, "--stretch", 1.25, "--hops", 2
    info = json.loads(output(*NAVSPAN, *line, *where))
    assert info.items() >= {"name": name, "points": 7884, "stretch": 1.25, "hops": 2}.items()
    path = json.loads(output(*NAVSPAN, "path", name, "JFK", "SYD", *where))
    assert path["ids"][0] == "JFK" and path["ids"][-1] == "SYD" and len(path["ids"]) <= 3
    assert 16_000 < path["length"] <= 1.25 * 16_020


def test_help_and_a_single_path_import_nothing_slow(roads):
    for words, slow in (["--help"], "numpy"), (["path", "roads", "a", "e"], "numba"):
        line = [sys.executable, "-X", "importtime", *NAVSPAN[1:], *words]
        imported = subprocess.run(line, capture_output=True, text=True, check=True).stderr.split()
        assert "click" in imported and not {slow, "scipy", "neo4j"} & set(imported)


def test_load_says_how_it_read_the_file(cli):
    Path("roads.csv").write_text(ROADS)
    result = cli("load", "roads.csv", "--hops", 4, "--json")
    assert "Read " in result.stderr and "km" in result.stderr
    assert json.loads(result.stdout).items() >= {"name": "roads", "points": 7, "hops": 4}.items()


def test_list_info_copy_and_drop(cli, roads):
    assert cli.json("info", "roads").items() >= {"points": 7, "stretch": 1, "hops": 2}.items()
    cli("mst", "roads", "--save", "mst")
    cli("copy", "roads", "--to", "elsewhere", "--name", "twin")
    assert [each["name"] for each in cli.json("list", "--store", "elsewhere")] == ["twin"]
    assert "mst" in cli("list", "twin", "--store", "elsewhere").stdout
    assert "also dropped its saved subgraphs: 'mst'" in cli("drop", "roads").stderr
    assert cli.json("list") == []


def test_path_and_its_links(cli, roads):
    assert cli.json("path", "roads", "a", "e")["length"] == 13
    assert cli("path", "roads", "a", "e", "--expand").stdout.startswith("a -> b -> c -> d -> e\n")


def test_paths_from_a_file(cli, roads):
    Path("pairs.csv").write_text("a,e\na,x\nc,c\n")
    printed = cli("paths", "roads", "pairs.csv", "--save", "batch").stdout
    assert [row["length"] for row in rows(printed)] == ["13.0", "inf", "0.0"]
    assert [row["length"] for row in cli.json("paths", "roads", "pairs.csv")] == [13, None, 0]
    cli("paths", "roads", "pairs.csv", "--out", "found.csv")
    assert Path("found.csv").read_text() == printed
    assert cli.json("info", "roads", "--subgraph", "batch")["weight"] == 13


def test_avoiding_points(cli, places):
    a, relay, b = next(p.ids for b in places.ids[1:] if (p := places.path("007", b)).hops == 2)
    for command in "path", "route":
        result = cli(command, "places", a, b, "--avoid", relay, "--json")
        assert relay not in json.loads(result.stdout)["ids"] and "Warning" not in result.stderr
    beyond = cli("path", "places", a, b, "--avoid", relay, "--avoid", "p67")
    assert "no longer promised" in beyond.stderr
    assert "an end of the path" in cli.error("path", "places", a, b, "--avoid", a)


def test_check_exits_with_1_on_a_breach(cli, places):
    assert cli("check", "places").stdout.startswith("OK: all 3,160 pairs")
    assert "a sample of" in cli("check", "places", "--pairs", 100).stdout
    places._terms = places._terms._replace(stretch=1.001)
    navspan.open_store().save("liar", places)
    assert "stretch is exceeded" in cli("check", "liar", code=1).stdout
    assert not cli.json("check", "liar", "--all", code=1)["ok"]


def test_subgraph_commands(cli, roads):
    Path("mine.csv").write_text("source,target\na,c\nc,e\n")
    assert cli.json("mst", "roads", "--save", "mst", "--out", "mst.csv")["weight"] >= 15
    assert len(rows(Path("mst.csv").read_text())) == 5
    assert cli.json("spt", "roads", "a", "--save", "spt")["stretch"] == 1
    assert cli.json("slt", "roads", "a", "--alpha", 1.5)["stretch"] <= 1.5
    assert cli.json("sparsify", "roads", "mine.csv")["weight"] <= 13
    assert "--replace" in cli.error("mst", "roads", "--save", "spt")
    cli("drop", "roads", "--subgraph", "spt")
    assert [each["name"] for each in cli.json("list", "roads")] == ["mst"]


def test_a_saved_tree_becomes_a_metric(cli, places):
    cli("mst", "places", "--save", "mst")
    cli("load", "--from-subgraph", "places", "mst", "--name", "tree", "--hops", 3)
    length = cli.json("path", "tree", "007", "7")["length"]
    assert cli.json("along", "tree", "007", "7")["value"] == pytest.approx(length)
    longest = cli.json("along", "places", "007", "7", "--op", "max", "--subgraph", "mst")
    assert longest == cli.json("along", "tree", "007", "7", "--op", "max")
    assert "not a tree" in cli.error("along", "places", "007", "7")


def test_verify_mst(cli):
    Path("tree.nwk").write_text("((a:1,b:5)m:2,c:3)r;")
    Path("heavy.csv").write_text("a,b,5\na,c,4\n")
    Path("light.csv").write_text("a,b,4.5\na,c,4\n")
    cli("load", "tree.nwk")
    assert cli.json("verify-mst", "tree", "heavy.csv")["minimum"]
    found = cli.json("verify-mst", "tree", "light.csv", code=1)["violations"]
    assert found == [{"source": "a", "target": "b", "weight": 4.5}]


def test_exported_tables_route_with_ports_from_a_file(cli, places):
    cli("tables", "places", "--out", "first")
    links = rows(Path("first/ports.csv").read_text("utf-8"))
    with open("ports.csv", "w", encoding="utf-8", newline="") as file:
        moved = [(link["source"], link["target"], 500 - int(link["port"])) for link in links]
        csv.writer(file).writerows([("source", "target", "port"), *moved])
    cli("tables", "places", "--out", "second", "--ports", "ports.csv")
    router = navspan.Router(Path("second/0.table").read_bytes())
    decision = router.decide(Path("second/7.label").read_bytes())
    shown = cli.json("route", "places", "007", "=1+1", "--ports", "ports.csv")
    assert shown["steps"][0]["port"] == decision.port > 400 and shown["header_bits"] == 9
    assert "delivers" in cli("route", "places", "007", "=1+1").stdout
    assert "not empty" in cli.error("tables", "places", "--out", "first")


def test_cypher_as_a_table_csv_and_json(cli, roads, database, name):
    cli("copy", "roads", "--to", database.uri, "--name", name)
    line = "cypher", "path", "--store", database.uri, "--param", f"name={name}"
    line += "--param", "source=a", "--param", "target=e"
    assert (
        cli.json(*line)[0]["length"] == 13 and rows(cli(*line, "--csv").stdout)[0]["hops"] in "12"
    )
    assert cli(*line).stdout.split()[:4] == ["ids", "length", "hops", "promised"]
    assert "top-hubs" in cli("cypher").stdout and "MATCH" in cli("cypher", "path", "--show").stdout


@pytest.mark.slow
def test_demo(cli):
    told = cli("demo").stdout
    assert "JFK -> " in told and "longest leg from JFK to SYD" in told
    longest = cli.json("along", "demo-airports", "JFK", "SYD", "--op", "max", "--subgraph", "mst")
    assert f"{longest['value']:,.0f} km" in told.splitlines()[3]
    explained = cli.json("explain", "demo-mst", "JFK", "SYD")
    assert not explained["advice"] and len(explained["steps"][0]["via"]) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("path roads a nowhere", "'nowhere'"),
        ("path roads a x", "no path joins"),
        ("path ways a b", "no spanner 'ways'"),
        ("paths roads nothing.csv", "nothing.csv"),
        ("load nothing.csv", "nothing.csv"),
        ("load roads.csv", "--replace"),
        ("load roads.csv --replace --stretch 0.9", "stretch must be"),
        ("load roads.csv --replace --hops 1", "hops must be"),
        ("load roads.csv --replace --faults 1", "not for a graph"),
        ("load roads.csv --replace --cover robust", "these do: hub, separator"),
        ("load roads.csv --replace --label City", "--label has no meaning"),
        ("load --label City --name cities", "needs a Neo4j URI"),
        ("load", "give one of FILE"),
        ("export roads --out roads.xyz", "csv"),
        ("export roads --out roads.geojson", "needs latitudes"),
        ("export roads --out no/such/folder.csv", "no/such/folder.csv"),
        ("plot roads --out x.png --tree 99", "no tree 99"),
        ("slt roads a --alpha 1", "alpha must be"),
        ("cypher summary", "needs a Neo4j URI"),
        ("list --store roads.csv", "is a file"),
    ],
)
def test_a_mistake_gets_one_line_and_harms_nothing(cli, roads, line, cause):
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert cause in cli.error(*line.split())
    assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_pipe_gets_utf_8_in_any_locale(places):
    env = os.environ | {"PYTHONIOENCODING": "cp1251"}
    assert "Zürich" in output(*NAVSPAN, "path", "places", "Zürich", "7", env=env, encoding="utf-8")


@pytest.mark.slow
def test_a_closed_pipe_is_no_traceback(cli, roads):
    np.savetxt("pairs.csv", [["a", "e"]] * 50_000, "%s", ",")
    line = [*NAVSPAN, "paths", "roads", "pairs.csv"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
