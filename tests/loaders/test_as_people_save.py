"""Files as other tools write them: the right distance, or a doubt with advice that works."""

import io
import json
import shlex

import numpy as np
import openpyxl
import pytest
from loading import distance, load, outcome, refusal, written

import navspan
from navspan.loaders import read_pairs

BERLIN_PARIS = "Berlin", "Paris", 877.46
LINE = "\n".join(" ".join(str(abs(a - b) or 9999) for b in range(59)) for a in range(59))
TNTP = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
NAMED_GML = (
    'graph [ node [ id 0 name "1" ] node [ id 1 name "2" ] edge [ source 1 target 0 weight 3.5 ] ]'
)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def features(*members, **more):
    def feature(kind, position, properties, **own):
        geometry = {"type": kind, "coordinates": position}
        return {"type": "Feature", "geometry": geometry, "properties": properties, **own}

    listed = [feature(*each[:3], **dict(each[3:])) for each in members]
    return json.dumps({"type": "FeatureCollection", "features": listed, **more})


def two_points(a, b, crs):
    return features(
        ("Point", a, {"name": "A"}), ("Point", b, {"name": "B"}), crs={"properties": crs}
    )


CITIES = [["name", "lat", "lon"], ["Berlin", 52.52, 13.405], ["Paris", 48.8566, 2.3522]]
ROADS = [
    ("LineString", [[10, 60], [10.01, 60]], {}),
    ("LineString", [[10.01, 60], [10.01, 60.01]], {}),
]

READ_RIGHTLY = {
    "one half zeros": (",A,B,C\nA,0,10,14\nB,0,0,6\nC,0,0,0\n", "A", "B", 10),
    "numbered header": ("0,1,2\n0,3,7\n3,0,4\n7,4,0\n", 0, 1, 3),
    "numbered side": ("1,0,3,7,8\n2,3,0,4,5\n3,7,4,0,1\n4,8,5,1,0\n", 1, 2, 3),
    "large diagonal": (LINE, 0, 1, 1),
    "ragged": (",A,B,C\nA,0\nB,10,0\nC,14,6,0\n", "A", "B", 10),
    "ragged, no diagonal": ("A\nB,10\nC,14,6\n", "C", "B", 6),
    "ragged, upper": ("10 14 9\n6 7\n5\n", 1, 3, 7),
    "R": (
        '"","New.York","X1a","B"\n"New York",0,10,14\n"1a",10,0,6\n"B",14,6,0\n',
        "New York",
        "1a",
        10,
    ),
    "PHYLIP": ("  3\nAlpha  0 3\n 5\nBeta   3 0 4\nGamma  5 4 0\n", "Alpha", "Beta", 3),
    "PHYLIP, lower": ("3\nAlpha\nBeta 3\nGamma 5 4\n", "Gamma", "Beta", 4),
    "PHYLIP, strict": ("2\nE. coli K 0.0 3.0\nB. cereus13.0 0.0\n", "E. coli K", "B. cereus1", 3),
    "speed": ("from,to,metres,speed km/h\nA,B,100,30\nB,C,200,50\n", "A", "B", 100),
    "limit": ("u,v,weight_limit,dist\nA,B,7.5,100\n", "A", "B", 100),
    "index": (",source,target\n0,A,B\n1,B,C\n2,C,D\n", "A", "B", 1),
    "units": ("from,to,distance\nA,B,100 km\nB,C,200 km\nC,D,500 m\n", "A", "D", 300.5),
    "floats as ids": ("u,v,w\n1,2.0,1\n2,3.0,1\n", 1, 3, 2),
    "origin_id": ("trip_id,origin_id,destination_id,cost\n7,1,2,5\n8,2,3,1\n", 1, 3, 6),
    "from_index": ("from_index,to_index,distance\n1,2,5\n2,3,1\n", 1, 3, 6),
    "neo4j-admin": (":START_ID(City),:END_ID(City),:TYPE,length:float\na,b,ROAD,5\n", "a", "b", 5),
    "NetworkX": ("a b {'weight': 3.5}\nb c {'weight': np.float64(4.5)}\n", "a", "c", 8),
    "pgRouting": ("id,source,target,cost,reverse_cost\n1,1,2,3.5,-1\n2,2,3,-1,1\n", 1, 3, 4.5),
    "longitude first": (
        'name,"coordinates (lon, lat)"\nBerlin,"13.405, 52.52"\nParis,"2.3522, 48.8566"\n',
        *BERLIN_PARIS,
    ),
    "hemispheres": (
        "name,lat,NS,lon,EW\nBerlin,52.52,N,13.405,E\nLima,12.0464,S,77.0428,W\n",
        "Berlin",
        "Lima",
        11098,
    ),
    "letters": (
        "name,lat,lon\nBerlin,52.52 N,13.405 E\nLima,S12.0464,77°2′34″W\n",
        "Berlin",
        "Lima",
        11098,
    ),
    "degree signs": (
        "name,lat,lon\nBerlin,52.52°,13.405°\nParis,48.8566°,2.3522°\n",
        *BERLIN_PARIS,
    ),
    "WKT": (
        "name,geometry\nBerlin,POINT (13.405 52.52)\nParis,POINT (2.3522 48.8566)\n",
        *BERLIN_PARIS,
    ),
    "WKT, projected": ("name,wkt\na,POINT (500000 0)\nb,POINT (500003 4)\n", "a", "b", 5),
    "workbook": (
        workbook([[], [None, "Cities"], *([None, *row] for row in CITIES)]),
        *BERLIN_PARIS,
    ),
    "crs in degrees": (
        two_points([151.2, -33.9], [145, -37.8], {"name": "urn:ogc:def:crs:EPSG::4283"}),
        "A",
        "B",
        707.04,
    ),
    "index before names": (
        ",name,lat,lon\n0,Berlin,52.52,13.405\n1,Paris,48.8566,2.3522\n",
        *BERLIN_PARIS,
    ),
    "count before names": (
        "pop,city,lat,lon\n37,Berlin,52.52,13.405\n21,Paris,48.8566,2.3522\n",
        *BERLIN_PARIS,
    ),
    "Unicode forms": ("source,target,weight\nA,Zürich,1\nZu\u0308rich,B,2\n", "A", "B", 3),
    "repeated names": (
        "name,pop,lat,lon\nS,15,39.8,-89.64\nD,14,39.76,-84.19\nS,17,37,-93\n",
        0,
        1,
        465.67,
    ),
    "TNTP, sparse ids": (
        TNTP + "\t501\t777\t9\t4.5\t1\t;\n\t777\t902\t9\t2\t1\t;\n",
        501,
        902,
        6.5,
    ),
    "TNTP, empty cell": (TNTP + "\t1\t2\t9\t4.5\t1\t0.15\t;\n\t2\t3\t9\t2\t\t0.15\t;\n", 1, 3, 6.5),
    "EXACT_2D": (
        "DIMENSION : 2\nEDGE_WEIGHT_TYPE : EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n",
        1,
        2,
        5,
    ),
    "negative branch": ("((A:0.1,B:-0.002):0.05,C:0.3,D:0.2);", "A", "C", 0.45),
    "wrapped": ("((Alder:1,Bir\nch:2.\n0):1,Cedar:3);", "Birch", "Cedar", 6),
    "count line": ("  3  1\n\n((A:1,B:2):1,C:3);\n", "A", "C", 5),
    "NEXUS": (
        "#NEXUS\nbegin trees;\ntranslate 1 A, 2 B, 3 'C, d';\n"
        "tree t = [&R] ((1:1,2:2):3,3:4);\nend;",
        "A",
        "C, d",
        8,
    ),
    "lines": (features(*ROADS), 0, 2, 1.668),
}

#: The last is advice that the message gives.
IN_DOUBT = {
    "adjacency": (",a,b,c\na,0,1.5,0\nb,1.5,0,2.5\nc,0,2.5,0\n", "a", "c", 4, "--missing 0"),
    "minus one": ("0 20 -1 45\n20 0 15 30\n-1 15 0 18\n45 30 18 0\n", 0, 2, 35, "--missing -1"),
    "condensed": (npy([4.0, 10, 7, 6, 5, 8]), 0, 2, 10, "--kind matrix"),
    "condensed text": ("4\n10\n7\n6\n5\n8\n", 0, 2, 10, "--kind matrix"),
    "postcodes": (
        "10115,0.5,1.5\n20095,3.5,5.5\n80331,7.5,2.5\n50667,9.5,4.5\n",
        10115,
        20095,
        5,
        "--id 1",
    ),
    "savetxt": (
        "".join(f"{i:.18e} {i + 1:.18e} {0.5:.18e}\n" for i in (5, 1, 2, 3)),
        1,
        2,
        0.5,
        "--kind edges",
    ),
    "unused value": (
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 5 ] ]",
        1,
        2,
        5,
        "--weight value",
    ),
    "only a speed": ("from,to,speed\nA,B,30\n", "A", "B", 30, "--weight speed"),
    "two lengths": ("u,v,weight,length\nA,B,7.5,100\n", "A", "B", 100, "--weight length"),
    "x and y": (
        "X,Y,name\n13.405,52.52,Berlin\n2.3522,48.8566,Paris\n",
        *BERLIN_PARIS,
        "--lat Y --lon X",
    ),
    "brackets": (
        'name,coordinates\nBerlin,"[13.405, 52.52]"\nParis,"[2.3522, 48.8566]"\n',
        *BERLIN_PARIS,
        "--axis-order lon-lat",
    ),
    "projected": (two_points([0, 0], [30, 40], {"code": 3857}), "A", "B", 50, "--kind points"),
    "igraph": (NAMED_GML, 1, 2, 3.5, "--id name"),
    "two trees": ("(a:1,b:1);\n(a:2,b:3);\n", "a", "b", 2, "--tree 1"),
    "two sheets": (workbook([["x", "y"], [0, 0]], CITIES), *BERLIN_PARIS, "--sheet 3"),
}


@pytest.mark.parametrize("name", READ_RIGHTLY)
def test_a_clear_reading_is_taken(tmp_path, name):
    content, a, b, length = READ_RIGHTLY[name]
    assert distance(load(tmp_path, content)[0], a, b) == pytest.approx(length, rel=1e-3)


@pytest.mark.parametrize("name", IN_DOUBT)
def test_a_doubt_is_said_and_its_advice_works(tmp_path, name):
    content, a, b, length, advice = IN_DOUBT[name]
    assert advice in outcome(written(tmp_path, content))[1]
    words = shlex.split(advice)
    options = {
        flag[2:].replace("-", "_"): x for flag, x in zip(words[::2], words[1::2], strict=True)
    }
    assert distance(load(tmp_path, content, **options)[0], a, b) == pytest.approx(length, rel=1e-3)


def test_a_padded_node_file(tmp_path):
    written(
        tmp_path,
        "Node \tX \tY \t;\n" + "".join(f"{i}  \t{i}.5 \t \t2.5 \t \t; \n" for i in (1, 2, 3)),
        "p_node.tntp",
    )
    graph, _ = load(tmp_path, TNTP + "\t1\t2\t9\t4.5\t1\t;\n\t2\t3\t9\t2\t1\t;\n", "p_net.tntp")
    assert distance(graph, 1, 3) == 6.5 and graph.coordinates[0].tolist() == [1.5, 2.5]


def test_a_property_named_id_beats_the_row_numbers_of_the_features(tmp_path):
    places = [[10.75, 59.91], [5.32, 60.39], [14.4, 67.28]]
    content = features(
        *(("Point", at, {"id": i + 1}, ("id", str(i))) for i, at in enumerate(places))
    )
    for options in {}, {"id": "id"}:
        assert distance(load(tmp_path, content, **options)[0], 1, 2) == pytest.approx(
            305.14, rel=1e-3
        )


def test_lines_keep_their_one_way_streets_and_a_given_weight(tmp_path):
    street = "LineString", [[0, 0], [0, 1], [0, 3]], {"oneway": "yes", "minutes": 6}
    graph, warning = load(tmp_path, features(street), weight="minutes")
    assert distance(graph, 0, 1) == pytest.approx(2) and "2 one-way arcs" in warning
    assert "fall into 2 parts" in load(tmp_path, features(street, ROADS[0]))[1]


@pytest.mark.parametrize(
    "content",
    ["((a:1,b:1)95:1,c:1);", "((a:1,b:1):1[95],c:1);", "((a:1,b:1)[&posterior=95,x=1]:1,c:1);"],
)
def test_support_values_are_kept(tmp_path, content, store, name):
    store.save(name, navspan.build(load(tmp_path, content)[0]))
    tree = store.open(name, verify=True).metric
    assert tree.support[tree.parent[tree.row("a")]] == 95 and np.isnan(tree.support).sum() == 4


@pytest.mark.parametrize(
    ("content", "found"),
    [
        (",orig,dest\n0,3,4\n1,4,2\n", [(3, 4), (4, 2)]),
        ("trip,origin,dest\n1,3,4\n2,4,2\n", [(3, 4), (4, 2)]),
        ("trip,home,work\n1,3,4\n2,4,2\n", [(3, 4), (4, 2)]),
        (",0,1\n0,3,4\n1,4,2\n", [(3, 4), (4, 2)]),
        ("source,target\n3.0,4.0\n", [(3, 4)]),
        (":END_ID,:START_ID\n4,3\n", [(3, 4)]),
    ],
)
def test_pairs(tmp_path, content, found, recwarn):
    u, v, _ = read_pairs(written(tmp_path, content), navspan.Points(range(5), "01234"))
    assert list(zip(u, v, strict=True)) == found and not recwarn


def test_pairs_without_a_header_whose_first_column_may_be_an_index(tmp_path):
    with pytest.warns(navspan.NavspanWarning, match="not column 2 and column 3.*source and target"):
        read_pairs(written(tmp_path, "0,3,4\n1,4,2\n"), navspan.Points(range(5)))


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"SQLite format 3\0", "SQLite"),
        ('<?xml version="1.0"?>\n<osm version="0.6"/>', "OpenStreetMap"),
        ("*Vertices 2\n1 a\n2 b\n", "Pajek"),
        ("digraph g {\n a -> b\n}", "Graphviz"),
        (" 2 12\nalpha  ACGTACGTACGT\n", "alignment"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, what):
    assert what in (message := refusal(tmp_path, content)) and "does not read" in message


def test_standard_input(cli):
    assert "--name" in cli.error("load", "-")
    cli("load", "-", "--name", "piped", input="id,x,y\na,0,0\nb,3,4\n")
    assert "a,b,5.0" in cli("paths", "piped", "-", input="a,b\n").stdout
