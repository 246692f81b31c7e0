"""Tables of points, places, edges and distances."""

import math

import pytest
from loading import distance, load, refusal, written

from navspan import InputError, NavspanWarning
from navspan.loaders.options import Options
from navspan.loaders.tables.records import from_records

PLAIN = "id,x,y\na,0,0.5\nb,3,4.5\nc,-1.25,2000\n"
SAVED_OTHERWISE = {
    "plain": PLAIN,
    "byte-order mark": "\ufeff" + PLAIN,
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "padding": PLAIN.replace(",", " , "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": "a 0 0,5\nb 3 4,5\nc -1,25 2000\n",
    "quoted decimal commas": 'id,x,y\na,0,"0,5"\nb,3,"4,5"\nc,"-1,25",2000\n',
    "thousands": "id;x;y\na;0;0,5\nb;3;4,5\nc;\u22121,25;2.000,0\n",
    "stated delimiter": "sep=:\n" + PLAIN.replace(",", ":"),
    "header case and units": PLAIN.replace("id,x,y", "ID,X (m),Y (m)"),
    "empty rows": "\n" + PLAIN.replace("\n", "\n,,\n\n"),
    "title": "Survey of 2024\nMade by, and for, us,,\n" + PLAIN,
    "comments": "# a survey\n# " + PLAIN,
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "column order": "y,id,x\n0.5,a,0\n4.5,b,3\n2000,c,-1.25\n",
    "no header": PLAIN.removeprefix("id,x,y\n"),
}


@pytest.mark.parametrize("content", SAVED_OTHERWISE.values(), ids=SAVED_OTHERWISE)
def test_points_however_they_were_saved(tmp_path, content):
    metric, warning = load(tmp_path, content)
    assert (metric.ids, warning) == (["a", "b", "c"], "")
    assert metric.coordinates.tolist() == [[0, 0.5], [3, 4.5], [-1.25, 2000]]


def test_ids_are_kept_exactly(tmp_path):
    ids = ["007", "7", "NAN", "NA", "null", "Zürich", "a`b'c\"}) //", "=1+1", "'=1", "<b>x</b>"]
    quoted = [point.replace('"', '""') for point in ids]
    content = "id,x,y\n" + "".join(f'"{point}",{i},0\n' for i, point in enumerate(quoted))
    assert load(tmp_path, content)[0].ids == ids


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_one_point_and_two_at_any_scale(tmp_path, scale):
    assert len(load(tmp_path, f"x,y\n{scale},0\n")[0]) == 1
    metric, _ = load(tmp_path, f"x,y\n0,0\n{3 * scale},{4 * scale}\n")
    assert distance(metric, 0, 1) == pytest.approx(5 * scale, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon\na,10,179.99\nb,10,-179.99\n",
        "stop_lon,stop_lat,name\n179.99,10,a\n-179.99,10,b\n",
        "Name;Länge;Breite\na;179,990;10\nb;-179,990;10\n",
        "name;Coordinates\na;10, 179.99\nb;10, -179.99\n",
    ],
)
def test_places(tmp_path, content):
    metric, _ = load(tmp_path, content)
    assert metric.coordinates.tolist() == [[179.99, 10], [-179.99, 10]]
    assert distance(metric, "a", "b") == pytest.approx(2.19, abs=0.01)


def test_antipodes(tmp_path):
    metric, _ = load(tmp_path, "lat,lon\n12,86\n-12,-94\n90,0\n-90,0\n")
    assert metric.distances([0, 2], [1, 3]) == pytest.approx(math.pi * 6371.0088)


def test_options_name_the_columns(tmp_path):
    content = "a,b,c,d\nk,p,1,2\nk,q,3,4\n"
    places, _ = load(tmp_path, content, id="b", lat="D", lon="3")
    assert (places.ids, places.lat.tolist(), places.lon.tolist()) == (["p", "q"], [2, 4], [1, 3])
    points, _ = load(tmp_path, content, id="none", columns="d")
    assert (list(points.ids), points.coordinates.tolist()) == ([0, 1], [[2], [4]])
    graph, _ = load(tmp_path, content, source="a", target="b", weight="d")
    assert distance(graph, "p", "q") == 6


@pytest.mark.parametrize(
    ("content", "ids", "said"),
    [
        ("town,north,east\np,1.5,2\nq,3,4\n", ["p", "q"], "took 'north', 'east' for coordinates"),
        ("1 0.5 2\n2 3.5 4\n3 1.5 7\n", ["1", "2", "3"], "column 1 counts the rows"),
        ("sort,x,y\nk,1,2\nk,3,4\n", [0, 1], "no column is a unique id"),
        ("source,target,year\np,q,1999\n", ["p", "q"], "took 'year' for the weights"),
        ("source,target\np,q\nq,r\n", ["p", "q", "r"], "took 1 for 2 edges of no weight"),
        ("a,b\nu,v\nb,u\n", ["a", "b", "u", "v"], "took 1 for 3 edges"),
    ],
)
def test_a_guess_is_a_warning(tmp_path, content, ids, said):
    metric, warning = load(tmp_path, content)
    assert list(metric.ids) == ids
    assert said in warning


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        ("id,x,y\n", ["no points"]),
        ("id,x,y\na,1,2\nb,3\n", ["line 3", "2 cells, not 3", "--skip-bad-rows"]),
        ("id,x,y\na,1,2\nb,3,5,4\nc,1,1\n", ["line 3", "4 cells, not 3"]),
        ('id,x,y\n"a\nb",1,2\nc,1_0,2\n', ["line 4", "'1_0'"]),
        ('id,x,y\na,1,2\n"b,3,4\n', ["line 3", "quotes"]),
        ("id,x,y\na,1,2\na,3,4\n", ["line 3", "'a'", "line 2", "--id"]),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", ["line 4", "total"]),
        ("id;x;y\na;1;2\nb;1.234;2\n", ["line 3", "'1.234'", "--decimal"]),
        ("id;x;y\na;1,234;2\n", ["line 2", "'1,234'", "--decimal"]),
        ("id;x;y\na;1,5;2\nb;1.234;2\n", ["line 3", "'1.234'", "--decimal"]),
        ("lat,lon\n1,2\n139.7,35.7\n", ["line 3", "139.7", "swapped"]),
        ("lat,height\n1,2\n", ["--lon"]),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", ["--lat", "'from_lat', 'to_lat'"]),
        ("1 2 5\n2 3 4\n3 1 4\n4 1 1\n", ["--kind"]),
        ("x,y,u,v\n1,2,3,4\n", ["--kind"]),
        ("p,q\nr,s\n", ["line 1", "--header"]),
        ("u,v\nv,w\n", ["line 1", "--header"]),
        ("0,1\n0.5,1.5\n2.5,3.5\n", ["line 1", "--header"]),
        ("1.5,oops\n2.5,1\n3.5,2\n", ["line 1", "--header"]),
        ("source,target,time,toll\na,b,1,2\n", ["--weight"]),
        ("source,target,weight\na,b,1\nb,c,-1\n", ["line 3", "'-1' is negative"]),
        ("source,target,weight\na,b,NaN\n", ["line 2", "'NaN'"]),
        ("source,target,weight\na,b,inf\n", ["line 2", "'inf'"]),
        (",a,b,c\na,0,1,1\nb,1,0,1\n", ["3 columns", "2 rows", "cut short"]),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1\n", ["line 4", "1 distance, not 3"]),
        (",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1,0\n", ["line 4", "'d'"]),
        (",a,b\na,0,-1\nb,1,0\n", ["line 2", "negative"]),
        ("0 1 1 1\n1 0 1 1\n1 1 0 1\n", ["cut short", "--kind"]),
        (",1,2\n1,,3\n2,3,\n", ["line 1", "--header"]),
        ('name,coordinates\na,"[13.4, 52.5]"\n', ["--axis-order lon-lat"]),
        ("0 0 0\n1 0 0\n0 1 0\n", ["--kind"]),
    ],
)
def test_a_doubt_or_a_fault_is_named(tmp_path, content, parts):
    message = refusal(tmp_path, content)
    assert [part for part in parts if part not in message] == []


@pytest.mark.parametrize(("decimal", "x"), [(".", 1.234), (",", 1234)])
def test_the_decimal_mark_can_be_given(tmp_path, decimal, x):
    assert load(tmp_path, "x;y\n1.234;2\n", decimal=decimal)[0].coordinates.tolist() == [[x, 2]]


def test_bad_rows_are_skipped_and_counted(tmp_path):
    content = "id,lat,lon\na,1,2\nb,x,2\nc,1\nd,99,2\n,1,2\nf,3,4\n"
    metric, warning = load(tmp_path, content, skip_bad_rows=True)
    assert (metric.ids, metric.lat.tolist()) == (["a", "f"], [1, 3])
    assert "skipped 4 bad rows, the first at line 3" in warning


def test_zero_parallel_and_looping_edges(tmp_path):
    content = "from,to,km\na,b,5\nb,a,3\na,b,4\nb,c,0\nc,c,1\nd,d,1\n"
    graph, warning = load(tmp_path, content)
    assert (distance(graph, "a", "c"), distance(graph, "a", "d")) == (3, math.inf)
    assert "ignored 2 loops; dropped 2 edges parallel to a lighter one" in warning


def test_integer_weights_do_not_overflow(tmp_path):
    content = "".join(f"{i} {i + 1} 2000000000\n" for i in range(3))
    assert distance(load(tmp_path, content, kind="edges")[0], 0, 3) == 6_000_000_000


def test_an_edge_list_as_a_tree(tmp_path):
    tree, _ = load(tmp_path, "a b 1\nb c 2\n", kind="tree")
    assert (tree.kind, distance(tree, "a", "c")) == ("tree", 3)
    assert "not a tree" in refusal(tmp_path, "a b 1\nb c 2\nc a 1\n", kind="tree")


def test_a_node_file_gives_vertices_and_great_circle_lengths(tmp_path):
    nodes = written(tmp_path, "id,lat,lon\na,0,0\nb,0,90\nalone,5,5\n", "nodes.csv")
    graph, warning = load(tmp_path, "source,target\na,b\n", nodes=nodes)
    assert distance(graph, "a", "b") == pytest.approx(math.pi / 2 * 6371.0088)
    assert (distance(graph, "a", "alone"), graph.geographic) == (math.inf, True)
    assert "great-circle" in warning
    message = refusal(tmp_path, "source,target\na,b\nb,z\n", nodes=nodes)
    assert "line 3: the vertex 'z' is not in" in message and "nodes.csv" in message


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,3,4\nb,3,0,5.5\nc,4,5.5,0\n",
        "town,a,b,c,\na,0,3,4,\nb,3,0,5.5,\nc,4,5.5,0,\n",
        ";C;A;B\na;4;0;3\nb;5,5;3;0\nc;0;4;5,5\n",
        '"a" "b" "c"\n"a" 0 3 4\n"b" 3 0 5.5\n"c" 4 5.5 0\n',
        "a,b,c\n0,3,4\n3,0,5.5\n4,5.5,0\n",
        "a,0,3,4\nb,3,0,5.5\nc,4,5.5,0\n",
        ",a,b,c\na,,,\nb,3,,\nc,4,5.5,\n",
    ],
)
def test_labelled_matrices(tmp_path, content):
    matrix, warning = load(tmp_path, content)
    assert (matrix.kind, matrix.ids, warning) == ("matrix", ["a", "b", "c"], "")
    assert matrix.distances([0, 0, 1], [1, 2, 2]).tolist() == [3, 4, 5.5]


@pytest.mark.parametrize("count", [4, 58, 59, 60, 61, 70])
def test_bare_matrices_on_both_sides_of_the_rows_looked_at(tmp_path, count):
    content = "\n".join(" ".join(str(abs(a - b)) for b in range(count)) for a in range(count))
    matrix, _ = load(tmp_path, content)
    assert (matrix.kind, distance(matrix, 1, count - 1)) == ("matrix", count - 2)


def test_numbers_as_labels(tmp_path):
    assert load(tmp_path, ",5,7\n5,0,3\n7,3,0\n")[0].ids == ["5", "7"]
    assert load(tmp_path, ",5,7\n5,,3\n7,3,\n", header="yes")[0].ids == ["5", "7"]
    assert distance(load(tmp_path, ",5,7\n5,,3\n7,3,\n", header="no")[0], 0, 2) == 7
    frame, _ = load(tmp_path, ",0,1\n0,1.5,2\n1,2.5,3\n2,4,4\n")
    assert frame.coordinates.tolist() == [[1.5, 2], [2.5, 3], [4, 4]]


def test_a_bare_matrix_with_an_empty_last_column(tmp_path):
    matrix, _ = load(tmp_path, "0,1,1,\n1,0,1,\n1,1,0,\n2,2,2,\n")
    assert (matrix.kind, distance(matrix, 0, 3)) == ("matrix", 2)


def test_every_repair_of_a_matrix_is_in_one_warning(tmp_path):
    content = ",é,b,c,d\né,7,1,9,\nb,3,0,1,\nc,9,1,0,1\nd,,,1,0\n".encode("cp1252")
    matrix, warning = load(tmp_path, content)
    assert matrix.distances([0, 0, 0], [1, 2, 3]).tolist() == [2, 3, 4]
    for part in "1 diagonal", "1 asymmetric", "triangle", "2 empty", "cp1252":
        assert part in warning
    assert distance(load(tmp_path, content, asymmetric="min")[0], "é", "b") == 1
    assert "--triangle" in refusal(tmp_path, content, triangle="error")
    assert "--max-points" in refusal(tmp_path, content, max_points=3)


def test_records_are_read_like_a_table():
    rows = [[7, 1.5, 2], [8, None, 3], [9, 1e-9, 4]]
    with pytest.raises(InputError, match="the query, row 2: in 'n.lat', the value is empty"):
        from_records(["n.id", "n.lat", "n.lon"], rows, Options(), "the query")
    with pytest.warns(NavspanWarning, match="skipped 1 bad row"):
        places = from_records(["id", "lat", "lon"], rows, Options(skip_bad_rows=True), "the query")
    assert (places.ids, places.lat.tolist()) == (["7", "9"], [1.5, 1e-9])
    graph = from_records(["a.id", "b.id", "r.km"], [[1, 2, 0.5], [2, 3, 1]], Options(), "the query")
    assert distance(graph, 1, 3) == 1.5
    with pytest.raises(InputError, match="no points"):
        from_records(["x", "y"], [], Options(), "the query")


def test_coordinates_under_less_usual_names_or_none(tmp_path):
    assert load(tmp_path, "id,decimalLatitude,decimalLongitude\na,1,2\n")[0].kind == "places"
    grid, warning = load(tmp_path, "station_no,easting,northing\n17,1,2\n19,4,6\n")
    assert distance(grid, "17", "19") == 5 and not warning
    bare = "Paris,48.86,2.35\nRome,41.9,12.5\n"
    assert "for degrees give --lat" in load(tmp_path, bare)[1]
    assert load(tmp_path, bare, header=False, columns=[2, 3])[1] == ""
