"""The formats that describe themselves. The files have no extension unless it is needed."""

import gzip
import io
import json
import math
import os
import random

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from loading import distance, load, loaded, refusal, written

from navspan import InputError, LimitError
from navspan.loaders.formats import FORMATS

TSPLIB = "NAME: t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n{}\nEOF\n"
EXPLICIT = (
    "DIMENSION : {}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {}\n"
    "EDGE_WEIGHT_SECTION\n{}\nDISPLAY_DATA_SECTION\n1 0 0\n"
)
DIMACS = "c roads\np sp 4 3\na 1 2 1.5\na 2 1 1.5\na 2 3 2\n"
MTX = "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 1.5\n3 2 2\n"
TNTP = (
    "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ from to cap len time ;\n"
    "\t1\t2\t99\t1.5\t7\t;\n\t2\t3\t99\t2\t8\t;\n"
)
GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight"><default>2</default></key>
<key id="a" for="node" attr.name="lat"/><key id="o" for="node" attr.name="lon"/>
<graph edgedefault="undirected">
<node id="1"><data key="a">10</data><data key="o">20</data></node>
<node id="2"/><node id="3"/><node id="4"/>
<edge source="1" target="2"><data key="w">1.5</data></edge>
<edge source="2" target="3"/>
</graph></graphml>"""
GML = """Creator "us"
graph [ # roads
  node [ id 0 label "1" Latitude 10 Longitude 20 ] node [ id 1 label "2" ]
  node [ id 2 label "&#51;" ] node [ id 3 label "4" ]
  edge [ source 0 target 1 weight 1.5 ] edge [ source 0 target 1 weight 1.5 ]
  edge [ source 1 target 2 weight 2 ]
]"""
NEWICK = "((a:1,'b''; [c]':2e0)90:1[note],\n(c_d:1,e:1)90:3,(f:1)node1:1);\n"
GRAPHS = {"dimacs": DIMACS, "mtx": MTX, "tntp": TNTP, "graphml": GRAPHML, "gml": GML}


def npy(array) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def geojson(*geometries) -> str:
    features = [{"id": 7 + i, "geometry": geometry} for i, geometry in enumerate(geometries)]
    return json.dumps({"type": "FeatureCollection", "features": features})


def point(*position):
    return {"type": "Point", "coordinates": position}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize(
    "save",
    [str.encode, lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))],
    ids=["plain", "gzipped utf-16 crlf"],
)
def test_one_graph_in_every_format(tmp_path, name, save):
    for options in {}, {"format": name}:
        graph, _ = load(tmp_path, save(GRAPHS[name]), **options)
        assert graph.ids == ["1", "2", "3", "4"]
        assert (distance(graph, 1, 3), distance(graph, 1, 4)) == (3.5, math.inf)


@pytest.mark.parametrize("content", [GRAPHML, GML])
def test_graphs_keep_the_coordinates_they_have(tmp_path, content):
    graph, warning = load(tmp_path, content)
    assert (graph.geographic, graph.coordinates[0].tolist(), warning) == (True, [20, 10], "")
    assert np.isnan(graph.coordinates[1:]).all()


def test_x_and_y_are_degrees_only_if_the_file_says_so(tmp_path):
    planar = GRAPHML.replace('"lat"', '"y"').replace('"lon"', '"x"')
    stated = planar.replace("</graph>", '<data key="crs">epsg:4326</data></graph>')
    for content, geographic in (planar, False), (stated, True):
        graph, _ = load(tmp_path, content)
        assert (graph.geographic, graph.coordinates[0].tolist()) == (geographic, [20, 10])


def test_one_way_arcs(tmp_path):
    graph, warning = load(tmp_path, DIMACS)
    assert distance(graph, 3, 2) == 2
    assert "counted 1 one-way arc in both directions, which shortens 17% of 12" in warning
    assert (
        "--one-way keep" in warning
        and distance(load(tmp_path, DIMACS, one_way="keep")[0], 3, 2) == math.inf
    )
    graph, _ = load(tmp_path, DIMACS, one_way="drop")
    assert (distance(graph, 1, 2), distance(graph, 2, 3)) == (1.5, math.inf)
    assert "line 5" in refusal(tmp_path, DIMACS, one_way="error")


def test_dimacs_without_a_problem_line(tmp_path):
    assert load(tmp_path, "a 0 9 1\na 9 4 2\n")[0].ids == ["0", "9", "4"]


def test_node_files_are_found_beside_their_networks(tmp_path):
    written(tmp_path, gzip.compress(b"Node X Y ;\n1 5 6 ;\n2 0 0 ;\n3 0 0 ;\n"), "t_node.tntp.gz")
    graph, _ = load(tmp_path, TNTP, "t_net.tntp", weight="free_flow_time")
    assert (distance(graph, 1, 3), graph.coordinates[0].tolist()) == (15, [5, 6])
    nodes = written(tmp_path, "0 5 6\n1 8 10\n", "r.cnode")
    graph, _ = load(tmp_path, "9 0 1 2.5\n", "r.cedge")
    assert (distance(graph, 0, 1), graph.coordinates[0].tolist()) == (2.5, [5, 6])
    assert distance(loaded(nodes)[0], 0, 1) == 5
    assert "line 2: the vertex '2'" in refusal(tmp_path, "0 0 1 1\n1 1 2 1\n", "r.cedge")


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "ATT"])
def test_tsplib_coordinates_are_not_rounded(tmp_path, kind):
    metric, _ = load(tmp_path, TSPLIB.format(kind, "01 0 0\n02 1.0e+00 1"))
    assert distance(metric, "01", "02") == math.sqrt(2)


def test_tsplib_in_space_and_on_the_globe(tmp_path):
    assert distance(load(tmp_path, TSPLIB.format("EUC_3D", "1 0 0 0\n2 1 2 2"))[0], 1, 2) == 3
    places, _ = load(tmp_path, TSPLIB.format("GEO", "1 10.30 -20.45\n2 -0.15 100.00"))
    assert places.coordinates == pytest.approx(np.array([[-20.75, 10.5], [100, -0.25]]))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 11 12 13 11 0 14 15\n12 14 0 16 13 15 16 0"),
        ("UPPER_ROW", "11 12 13 14 15 16"),
        ("LOWER_COL", "11 12 13 14 15 16"),
        ("LOWER_ROW", "11 12 14 13 15 16"),
        ("UPPER_COL", "11 12 14 13 15 16"),
        ("UPPER_DIAG_ROW", "0 11 12 13 0 14 15 0 16 0"),
        ("LOWER_DIAG_COL", "0 11 12 13 0 14 15 0 16 0"),
        ("LOWER_DIAG_ROW", "0 11 0 12 14 0 13 15 16 0"),
        ("UPPER_DIAG_COL", "0 11 0 12 14 0 13 15 16 0"),
    ],
)
def test_tsplib_layouts(tmp_path, layout, numbers):
    matrix, warning = load(tmp_path, EXPLICIT.format(4, layout, numbers))
    assert matrix.distances(*np.triu_indices(4, 1)).tolist() == [11, 12, 13, 14, 15, 16]
    assert warning == ""


def test_geojson(tmp_path):
    places, _ = load(tmp_path, geojson(point(20, 10, 500), point(-1.5, 2)))
    assert (places.ids, places.coordinates.tolist()) == (["7", "8"], [[20, 10], [-1.5, 2]])
    places, warning = load(tmp_path, geojson(None, point(1, 2)), skip_bad_rows=True)
    assert places.ids == ["8"] and "feature 1" in warning
    several = json.dumps({"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]})
    assert load(tmp_path, several)[0].lat.tolist() == [2, 4]


def test_newick(tmp_path):
    tree, warning = load(tmp_path, NEWICK)
    assert (distance(tree, "b'; [c]", "c_d"), distance(tree, "node1", "f")) == (7, 1)
    assert (tree.ids[:2], tree.required, warning) == (["node_0", "node_1"], None, "")
    tips, _ = load(tmp_path, NEWICK, tips_only=True)
    assert [tips.ids[i] for i in np.flatnonzero(tips.required)] == ["a", "b'; [c]", "c_d", "e", "f"]


@pytest.mark.parametrize(("content", "length"), [("((a,b),c);", 3), ("((a:2,b:2),c:2);", 4)])
def test_newick_with_missing_lengths(tmp_path, content, length):
    tree, warning = load(tmp_path, content)
    assert distance(tree, "a", "c") == length and "of no length" in warning


def test_newick_of_any_depth(tmp_path):
    tree, _ = load(tmp_path, "(" * 20_000 + "a" + ":1)" * 20_000 + "root;")
    assert distance(tree, "a", "root") == 20_000


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "i4", "u1"])
@pytest.mark.parametrize("order", "CF")
def test_npy_points(tmp_path, dtype, order):
    rows = [[1, 2], [4, 6], [0, 0]]
    assert load(tmp_path, npy(np.array(rows, dtype, order=order)))[0].coordinates.tolist() == rows


def test_arrays_of_other_kinds(tmp_path):
    assert load(tmp_path, npy([[0, 2], [2, 0]]))[0].kind == "matrix"
    assert load(tmp_path, npy([[0, 2], [2, 0]]), kind="points")[0].kind == "points"
    assert distance(load(tmp_path, npy([[0, 1, 0.5], [1, 2, 2]]), kind="edges")[0], 0, 2) == 2.5
    assert load(tmp_path, npy([[1, 2], [3, 4]]), lat="2", lon="1")[0].lat.tolist() == [2, 4]
    dense = "%%MatrixMarket matrix array real "
    assert distance(load(tmp_path, dense + "general\n3 2\n0\n3\n9\n0\n4\n9\n")[0], 0, 1) == 5
    assert distance(load(tmp_path, dense + "symmetric\n3 3\n0\n3\n4\n0\n5\n0\n")[0], 2, 1) == 5


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (TSPLIB.format("EUC_2D", "1 0 0"), "promises 2 points, not 1"),
        (TSPLIB.format("EUC_2D", "1 0 0\n2 1"), "line 6"),
        (TSPLIB.format("MAN_2D", "1 0 0\n2 1 1"), "'MAN_2D'"),
        (EXPLICIT.format(3, "UPPER_ROW", "1 2"), "promises 3 distances, not 2"),
        (EXPLICIT.format(3, "UPPER_ROW", "1\n2 -3"), "line 6: the distance '-3' is negative"),
        (DIMACS.removesuffix("a 2 3 2\n"), "promises 3 arcs, not 2"),
        (DIMACS.replace("a 2 3", "a 2 5"), "line 5: the vertex '5'"),
        (MTX.removesuffix("3 2 2\n"), "promises 2 entries, not 1"),
        (MTX.replace("1.5", "-1.5"), "line 4"),
        (MTX.replace("real", "complex"), "complex"),
        (TNTP.replace("LINKS> 2", "LINKS> 3"), "promises 3 links, not 2"),
        (GRAPHML[:-20], "cut short"),
        (GRAPHML.replace('target="3"', 'target="9"'), "line 9: the vertex '9'"),
        (GRAPHML.replace("1.5", "NaN"), "line 8"),
        (GRAPHML.replace("<default>2</default>", ""), "line 9: in 'weight', the value is empty"),
        ('<?xml version="1.0"?><kml/>', "not GraphML"),
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entities"),
        (GML[:-1], "cut short"),
        (GML.replace("target 2", "target 9"), "line 6: the vertex '9'"),
        ("graph [ " + "a [ " * 100_000, "nested"),
        ('{"a":' * 100_000, "nested"),
        (geojson(point(1, 2))[:-3], "cut short"),
        (geojson(point(35.7, 139.7)), "swapped"),
        (geojson({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}), "not a Point"),
        (geojson(), "no points"),
        ("((a:1,b:2):1,c", "cut short"),
        ("(a:1,\na:2);", "line 2: two tips are named 'a'"),
        ("(a:1,b:-2);", "'-2' is negative"),
        ("(a:0,5,b:0,3);", "decimal commas"),
        ("(a,b);\n(a,b);", "line 2"),
        (npy(np.ones((5, 2)))[:-8], "cut short"),
        (npy(np.array([{}])), "real numbers"),
        (npy([1, np.nan]), "row 1"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_a_fault_is_named(tmp_path, content, part):
    assert part in refusal(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        DIMACS.replace("sp 4", "sp 1000000000"),
        MTX.replace("4 4", "1000000000 1000000000"),
        TNTP.replace("NODES> 4", "NODES> 1000000000"),
        TSPLIB.format("EUC_2D", "1 0 0").replace(": 2", ": 1000000000"),
        EXPLICIT.format(1_000_000_000, "UPPER_ROW", "1"),
        npy(np.ones(1)).replace(b"(1,), }         ", b"(1000000000,), }"),
    ],
    ids=["dimacs", "mtx", "tntp", "tsplib", "explicit", "npy"],
)
def test_a_header_that_claims_a_billion_points(tmp_path, content):
    with pytest.raises(LimitError, match="--max-points"):
        load(tmp_path, content)


SAMPLES = GRAPHS | {
    "tsplib": TSPLIB.format("GEO", "1 0 0\n2 1 1"),
    "explicit": EXPLICIT.format(3, "UPPER_ROW", "1 2 3"),
    "newick": NEWICK,
    "geojson": geojson(point(1, 2), point(3, 4)),
    "npy": npy(np.ones((3, 2))),
    "places": 'name,lat,lon\n"a",1.5,2\nb,3,4\n',
    "nexus": "#NEXUS\nbegin trees;\ntranslate 1 'a, b', 2 c;\ntree t = (1:1,2[&prob=1]:2);\nend;",
    "phylip": " 3\nab 0 1 2\nc 1 0\n 1\nd 2 1 0\n",
    "networkx": "a b {'weight': 1.5}\nb c {'weight': np.float64(2.0)}\n",
    "lines": geojson({"type": "LineString", "coordinates": [[0, 0], [1, 1], [2, 1]]}),
    "angles": "name,lat,NS,lon\na,52°31'12,N,13.4 E\nb,12.04,S,77°W\n",
    "wkt": "name,geometry\na,POINT (1.25 2)\nb,POINT (3 4.75)\n",
    "units": "from,to,cost,reverse_cost\n1.0,2,1 km,-1 km\n2.0,3,20 m,2 km\n",
    "triangle": "a\nb,1\nc,2,1\nd,2,1,1\n",
    "edges": "# from to\na b\nb c\n",
    "matrix": ";a;b;c\na;0;1,5;2\nb;1,5;0;1\nc;2;1;0\n",
    "bare matrix": "0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n",
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_never_escapes_as_another_exception(tmp_path, name):
    sample, chance = SAMPLES[name], random.Random(0)
    data = sample if isinstance(sample, bytes) else sample.encode()
    for _ in range(200):
        at = chance.randrange(len(data))
        junk = bytes(chance.choices(b"\n\r \t,;:\"'()[]<>#-.019e\xff", k=chance.randrange(3)))
        try:
            metric, _ = load(
                tmp_path, data[:at] + junk + data[at + chance.choice([0, 1, 9, 999]) :]
            )
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert len(metric) > 0


PIECES = st.sampled_from(
    [
        *"\n\r \t,;:\"'()[]{}<>#-.019eNW°\0é",
        "nan",
        "1e999",
        "-1",
        "0 ",
        "9" * 30,
        "\n\n",
        "id",
        "lat",
    ]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.lists(PIECES, max_size=4)), max_size=5
)
OPTIONS = st.sampled_from(
    [{}] * 6
    + [{"kind": kind} for kind in ("points", "places", "edges", "matrix", "tree")]
    + [{"format": name} for name in FORMATS]
    + [{"skip_bad_rows": True}, {"header": "yes"}, {"header": "no"}, {"id": "2"}, {"missing": "0"}]
)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
@settings(
    max_examples=int(os.environ.get("NAVSPAN_FUZZ", 250)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(edits=EDITS, options=OPTIONS)
def test_hypothesis_finds_nothing_but_input_errors(tmp_path, name, edits, options):
    data = SAMPLES[name] if isinstance(SAMPLES[name], bytes) else SAMPLES[name].encode()
    for where, cut, pieces in edits:
        at = int(where * len(data))
        data = data[:at] + "".join(pieces).encode() + data[at + cut :]
    try:
        metric, _ = load(tmp_path, data, **options)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert len(metric) > 0
