"""Following an option that a warning or a refusal of the loaders names gives the right answer."""

import ast
import gzip
import io
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
import pandas
import pytest
from loading import distance, outcome, written

import navspan
import navspan.loaders
import navspan.metrics.comparing
from navspan.loaders.options import as_flags, flag

DEGREE, INF = 111.195, float("inf")
KEEP = {"one_way": "keep"}
EDITS = {"distance": "levenshtein"}


class Advice(NamedTuple):
    content: str | bytes
    given: dict[str, Any]  # the options of the first try
    advised: dict[str, Any]  # those that its message names; None takes one away
    pair: str  # two ids, apart by a space
    length: float
    files: dict[str, str] = {}


def npy(rows):
    np.save(file := io.BytesIO(), np.array(rows, float))
    return file.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{number}")
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def geojson(*shapes, **more):
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}} for kind, at in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


EDGES = "from,to,km\na,b,2\nb,c,3\n"
ONE_WAY = "from,to,km,oneway\na,b,2,yes\nb,c,3,no\nc,a,9,no\n"
TWINS = "from,to,km,oneway\na,b,2,no\nb,a,2,no\nb,c,3,no\n"
OSMNX = "u,v,key,oneway,length,from,to\n1,4,0,False,9,4,1\n1,2,0,True,7,2,1\n2,4,0,False,5,4,2\n"
ZONES = """<NUMBER OF NODES> 4
<NUMBER OF LINKS> 3
<FIRST THRU NODE> 4
<END OF METADATA>
2 1 9 1 ;
1 3 9 1 ;
2 3 9 5 ;
"""
DIRECTED = """<graphml><key id="o" for="edge" attr.name="oneway"/><graph edgedefault="directed">
<node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>
<edge source="b" target="c"><data key="o">yes</data></edge></graph></graphml>"""
UTM = {"crs": {"properties": {"name": "EPSG:32632"}}}
SHEETS = workbook([["from", "to", "km"], ["a", "b", 2]], [["from", "to", "km"], ["a", "b", 7]])
ECHO = """,a,b,c,d,e,f,g,x
a,0,90,90,90,90,90,90,0.1
b,90,0,90,90,90,90,90,0.1
c,90,90,0,90,90,90,90,0.1
d,90,90,90,0,90,90,90,170
e,90,90,90,90,0,90,90,170
f,90,90,90,90,90,0,90,170
g,90,90,90,90,90,90,0,170
x,0.1,0.1,0.1,170,170,170,170,0
"""
PINGS = "src,dst,rtt\na,b,{}\nb,c,4\na,c,9\n"
BROKEN_TRIANGLE = ",a,b,c\na,0,1,9\nb,1,0,1\nc,9,1,0\n"

CASES = {
    # Direction
    "one-way streets": Advice(ONE_WAY, {}, KEEP, "b a", 12),
    "zones": Advice(ZONES, {}, KEEP, "2 3", 5),
    "an unknown direction": Advice(
        ONE_WAY.replace("yes", "maybe"), KEEP, {"one_way": "both"}, "b a", 2
    ),
    "a bad direction, skipped": Advice(
        ONE_WAY.replace("yes", "?"), KEEP, {"skip_bad_rows": True}, "b a", 12
    ),
    "a vague column": Advice(
        "from,to,km,dir\na,b,2,1\nb,c,3,0\n", KEEP, {"direction": "dir"}, "c b", 3
    ),
    "directions declined": Advice(
        ONE_WAY, KEEP | {"direction": "none"}, {"rows": "edges"}, "b a", 2
    ),
    "a closed direction": Advice(TWINS, KEEP, {"rows": "edges"}, "c b", 3),
    "an added direction": Advice(TWINS + "c,d,1,no\n", KEEP, {"rows": "arcs"}, "c b", INF),
    "a blank in a directed graph": Advice(DIRECTED, KEEP, {"rows": "edges"}, "b a", 1),
    "an unread way back": Advice(
        "from,to,km_ab,km_ba\na,b,2,6\n", {"weight": "km_ab"}, KEEP, "b a", 6
    ),
    "an arc alone": Advice(EDGES, {"one_way": "error"}, KEEP, "a c", 5),
    "dropped arcs": Advice(ONE_WAY, {"one_way": "drop"}, KEEP, "a b", 2),
    "a hierarchy": Advice("from,to,km\na,b,1\nc,b,2\n", {"kind": "tree"}, KEEP, "a c", 3),
    # Columns
    "two pairs of ends": Advice(
        "u,v,from,to,km\na,b,x,y,2\nb,c,y,z,3\n", {}, {"source": "u", "target": "v"}, "a c", 5
    ),
    "one column for both ends": Advice(
        EDGES, {"source": "to", "target": "to"}, {"source": "from"}, "a c", 5
    ),
    "unknown ends": Advice(
        "p,q,r,km\na,b,x,2\nb,c,y,3\n",
        {"header": "yes", "kind": "points"},
        {"source": "p", "target": "q", "kind": None},
        "a c",
        5,
    ),
    "two weights": Advice("from,to,km,miles\na,b,16,10\n", {}, {"weight": "miles"}, "a b", 10),
    "no weight": Advice("from,to,speed\na,b,16\n", {}, {"weight": "speed"}, "a b", 16),
    "no column at all": Advice("from,to\na,b\n", {}, {"weight": "none"}, "a b", 1),
    "a doubt, accepted": Advice(
        "from,to,km,miles\na,b,16,10\n", {"strict": True}, {"weight": "km"}, "a b", 16
    ),
    "a missing column": Advice(EDGES, {"weight": "m"}, {"weight": "km"}, "a c", 5),
    "a column twice": Advice(
        "from,to,km,km\na,b,2,7\n", {"weight": "km"}, {"weight": "4"}, "a b", 7
    ),
    "colliding ids": Advice(
        "stop_code,stop_id,x,y\n1,2,0,0\n2,3,300,0\n3,1,700,0\n", {}, {"id": "stop_id"}, "2 3", 300
    ),
    "no unique ids": Advice("name,n,x,y\na,5,0,0\na,5,300,400\n", {}, {"id": "none"}, "0 1", 500),
    "repeated ids": Advice("id,name,x,y\n1,a,0,0\n1,b,300,400\n", {}, {"id": "name"}, "a b", 500),
    "two spellings": Advice(
        "id,n,x,y\n\xfc,a,0,0\nu\u0308,b,300,400\n", {}, {"id": "n"}, "a b", 500
    ),
    "a counting column": Advice(
        "1 0 0\n2 300 400\n3 900 9\n", {"kind": "points"}, {"id": "1"}, "1 2", 500
    ),
    "unnamed coordinates": Advice(
        "p,q,r\n0.5,0.5,7.5\n3.5,4.5,1.5\n", {}, {"columns": "p,q"}, "0 1", 5
    ),
    "x and y in degrees": Advice(
        "id,x,y\na,10.25,50.25\nb,10.25,51.25\n", {}, {"lat": "y", "lon": "x"}, "a b", DEGREE
    ),
    "swapped degrees": Advice(
        "id,lat,lon\na,139,35\nb,139,36\n", {}, {"lat": "lon", "lon": "lat"}, "a b", DEGREE
    ),
    "swapped in one column": Advice(
        'id,coords\na,"139.5, 35.5"\nb,"139.5, 36.5"\n',
        {"axis_order": "lat-lon"},
        {"axis_order": "lon-lat"},
        "a b",
        DEGREE,
    ),
    "hemispheres": Advice(
        "id,lat,lat_dir,lon\na,1,N,0\nb,2,S,0\n", {}, {"signed": True}, "a b", DEGREE
    ),
    "a region": Advice(
        "id,region,lat,lon\na,N,1,0\nb,S,2,0\n", {}, {"signed": True}, "a b", DEGREE
    ),
    "a hemisphere in a name": Advice(
        "id,lat (S),lon\na,1,0\nb,2,0\n", {}, {"signed": True}, "a b", DEGREE
    ),
    # Text
    "a header in doubt": Advice("p,q\na,b\n", {}, {"header": "no"}, "p q", 1),
    "thousands": Advice('from,to,m\na,b,"1,234"\n', {}, {"decimal": "."}, "a b", 1234),
    "the other mark": Advice(
        "from;to;m\na;b;1,5\n", {"decimal": "."}, {"decimal": ","}, "a b", 1.5
    ),
    "a long delimiter": Advice(EDGES, {"delimiter": ",,"}, {"delimiter": ","}, "a c", 5),
    "a bad row": Advice(EDGES + "c,d,x\n", {}, {"skip_bad_rows": True}, "a c", 5),
    "skipped rows": Advice(
        EDGES + "c,d,x\n", {"skip_bad_rows": True}, {"skip_bad_rows": True}, "a c", 5
    ),
    "only bad rows": Advice(
        "from;to;km\na;b;1,5\n",
        {"skip_bad_rows": True, "decimal": "."},
        {"skip_bad_rows": None, "decimal": ","},
        "a b",
        1.5,
    ),
    "Cyrillic": Advice(
        "from,to,km\nя,ю,2\n".encode("cp1251"), {}, {"encoding": "cp1251"}, "я ю", 2
    ),
    "a byte of no code page": Advice(
        "from,to,km\nЃ,b,2\n".encode("cp1251"), {}, {"encoding": "cp1251"}, "Ѓ b", 2
    ),
    "no such encoding": Advice(EDGES, {"encoding": "klingon"}, {"encoding": "ascii"}, "a c", 5),
    "UTF-32 without a mark": Advice(
        EDGES.encode("utf-32-be"), {"encoding": "latin-1"}, {"encoding": "utf-32-be"}, "a c", 5
    ),
    # Measurements
    "a negative time": Advice(PINGS.format(-1), {}, {"missing": "-1"}, "a b", 13),
    "a time of zero": Advice(PINGS.format(0), {}, {"missing": "0"}, "a b", 13),
    "a lost probe": Advice(PINGS.format("timeout"), {}, {"missing": "timeout"}, "a b", 13),
    "repeated probes": Advice(
        PINGS.format(6) + "a,b,8\n", {"kind": "matrix"}, {"repeats": "min"}, "a b", 6
    ),
    "an unknown point to leave out": Advice(
        ",a,b,c\na,0,9,2\nb,9,0,3\nc,2,3,0\n", {"without": "x"}, {"without": "c"}, "a b", 9
    ),
    "impossible pings": Advice(ECHO, {"triangle": "repair"}, {"without": "x"}, "a b", 90),
    "a negative entry": Advice(
        ",a,b,c\na,0,-1,2\nb,-1,0,3\nc,2,3,0\n", {}, {"missing": "-1"}, "a b", 5
    ),
    "zeros": Advice(",a,b,c\na,0,0,2\nb,0,0,3\nc,2,3,0\n", {}, {"missing": "0"}, "a b", 5),
    "an asymmetric matrix": Advice(",a,b\na,0,2\nb,4,0\n", {}, {"asymmetric": "max"}, "a b", 4),
    "a broken triangle": Advice(
        BROKEN_TRIANGLE, {"triangle": "error"}, {"triangle": "repair"}, "a c", 2
    ),
    "too few rows": Advice(
        "0,0,0,0,0\n3,4,0,0,0\n", {"kind": "matrix"}, {"kind": "points"}, "0 1", 5
    ),
    # Formats
    "the wrong format": Advice(
        "3\n5\n9\n", {"format": "phylip"}, {"format": "table", "kind": "points"}, "0 2", 6
    ),
    "the wrong kind": Advice(
        "p sp 2 1\na 1 2 5\n", {"kind": "points"}, {"kind": "edges"}, "1 2", 5
    ),
    "several trees": Advice("(a:1,b:2);\n(a:3,b:4);", {}, {"tree": "2"}, "a b", 7),
    "no such tree": Advice("(a:1,b:2);\n(a:3,b:4);", {"tree": "9"}, {"tree": "1"}, "a b", 3),
    "several sheets": Advice(SHEETS, {}, {"sheet": "s1"}, "a b", 7),
    "no such sheet": Advice(SHEETS, {"sheet": "x"}, {"sheet": "s0"}, "a b", 2),
    "an array of edges": Advice(npy([[0, 1, 2.5], [1, 2, 3]]), {}, {"kind": "edges"}, "0 2", 5.5),
    "an array with ids": Advice(npy([[7, 0.5, 0], [9, 3.5, 4]]), {}, {"id": "1"}, "7 9", 5),
    "an array of degrees": Advice(
        npy([[50.25, 9.25], [51.25, 9.25], [7.5, 7.5]]), {}, {"lat": "1", "lon": "2"}, "0 1", DEGREE
    ),
    "a projection": Advice(
        geojson(("Point", [0, 0]), ("Point", [3, 4]), **UTM), {}, {"kind": "points"}, "0 1", 5
    ),
    "projected lines": Advice(
        geojson(("LineString", [[0, 0], [3, 4]]), **UTM), {}, {"kind": "edges"}, "0 1", 5
    ),
    "points among lines": Advice(
        geojson(("Point", [5, 5]), ("LineString", [[0, 0], [0, 1]])),
        {},
        {"kind": "edges", "skip_bad_rows": True},
        "0 1",
        DEGREE,
    ),
    "a gap": Advice(
        geojson(("LineString", [[0, 0], [1, 0]]), ("LineString", [[1, 4e-6], [1, 1]])),
        {},
        {"join": "1"},
        "0 3",
        2 * DEGREE,
    ),
    "no distance to join": Advice(
        geojson(("LineString", [[0, 0], [1, 0]])), {"join": "far"}, {"join": "0"}, "0 1", DEGREE
    ),
    "millionths of degrees": Advice(
        "p sp 2 2\na 1 2 5\na 2 1 5\n",
        {"nodes": "n.co"},
        {"columns": "x,y"},
        "1 2",
        5,
        {"n.co": "v 1 3000000 0\nv 2 0 4000000\n"},
    ),
    # Items
    "a distance on a graph": Advice(
        "p sp 2 2\na 1 2 5\na 2 1 5\n", {"distance": "cosine"}, {"distance": None}, "1 2", 5
    ),
    "a word or a header": Advice("word\ncat\ncart\n", EDITS, {"header": "no"}, "word cart", 3),
    "two columns of texts": Advice("a,cat,1\nb,cart,2\n", EDITS, {"columns": "2"}, "cat cart", 1),
    "repeated texts": Advice("cat\ncat\ncart\n", EDITS, {"id": "none"}, "1 2", 1),
    "a title over counts": Advice("list\ncat 9\ncart 7\n", EDITS, {"header": "yes"}, "cat cart", 1),
    # Limits
    "many points": Advice(EDGES, {"max_points": 2}, {"max_points": 3}, "a c", 5),
    "many bytes": Advice(
        gzip.compress(EDGES.encode()), {"max_bytes": 9}, {"max_bytes": 99}, "a c", 5
    ),
    "a large workbook": Advice(
        SHEETS, {"max_bytes": len(SHEETS), "sheet": "s0"}, {"max_bytes": 10**6}, "a b", 2
    ),
}
#: Advice about other commands, or on updates, frames and side files. Their own tests follow it.
ELSEWHERE = (
    "--store",
    "--update",
    "--replace",
    "--also none",
    "which vectors to use",
    "which layer to use",
    "give the options that suit",
    "the file was read as cp1252",
)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first_try(case, folder):
    for name, content in case.files.items():
        written(folder, content, name)
    return outcome(written(folder, case.content), **case.given)[1]


@pytest.mark.parametrize("title", CASES)
def test_following_the_advice_gives_the_right_answer(tmp_path, title):
    case = CASES[title]
    message = first_try(case, tmp_path)
    assert any(flag(name) in message for name in case.advised)
    options = {name: x for name, x in (case.given | case.advised).items() if x is not None}
    metric, said = outcome(tmp_path / "input", **options)
    assert metric is not None, said
    assert distance(metric, *case.pair.split()) == pytest.approx(case.length, rel=1e-4)


def advising_texts():
    """The pieces of text in the loaders that name an option, other than docstrings and help."""
    for path in Path(navspan.loaders.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        docstrings = {id(x.value) for x in ast.walk(tree) if isinstance(x, ast.Expr)}
        for node in ast.walk(tree):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and id(node) not in docstrings and re.search(r"(^|[ (])--[a-z]", node.value):
                yield node.value


def test_no_advice_is_left_untried(tmp_path):
    said = "\n".join(first_try(case, tmp_path) for case in CASES.values())
    untried = [text for text in advising_texts() if text not in said]
    assert [text for text in untried if not any(x in text for x in ELSEWHERE)] == []


@pytest.mark.parametrize("title", CASES)
def test_what_strict_advises_repeats_the_reading_that_it_refused(tmp_path, title):
    case = CASES[title]
    first_try(case, tmp_path)
    lenient, _ = outcome(tmp_path / "input", **(case.given | {"strict": False}))
    _, refusal = outcome(tmp_path / "input", **(case.given | {"strict": True}))
    if lenient is None or "to accept that" not in refusal:
        assert lenient is not None or refusal
        return
    guessed = json.loads(lenient._reading)["guessed"]
    accepting = {
        x: guessed[x] for x in guessed if as_flags({x: guessed[x]}) in refusal.split("give ")[-1]
    }
    strict, said = outcome(tmp_path / "input", **(case.given | accepting | {"strict": True}))
    assert strict is not None, said
    assert navspan.metrics.comparing.is_same(lenient, strict)


@pytest.mark.parametrize("ends", [{}, {"source": "u", "target": "v"}])
def test_from_and_to_put_the_ends_of_osmnx_in_order(tmp_path, ends):
    metric, warning = outcome(written(tmp_path, OSMNX), one_way="keep", **ends)
    assert (distance(metric, "1", "2"), distance(metric, "2", "1")) == (14, 7)
    assert warning == ""


def test_a_frame_of_two_columns_of_vectors_takes_the_one_that_is_named():
    frame = pandas.DataFrame({"id": [*"ab"], "p": [[0, 0], [3, 4]], "q": [[0, 0], [6, 8]]})
    with pytest.raises(navspan.InputError, match="say with --columns which vectors"):
        navspan.load(frame, distance="euclidean")
    assert distance(navspan.load(frame, distance="euclidean", columns="q"), "a", "b") == 10
