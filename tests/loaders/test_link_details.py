"""Every way in keeps the user's own links, with their shapes and names."""

import json
import subprocess
import sys

import geopandas
import networkx
import numpy as np
import pandas
import pytest
from loading import load, loaded, refusal, written
from shapely import LineString, MultiLineString

import navspan

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")

NODES = "id,x,y\na,0,0\nb,4,0\nc,4,3\n"
ARCH = [(0, 0), (1, 1), (3, 2), (4, 0)]


def line_of(graph, i):
    links, at = graph._own_links, graph.coordinates
    line = [at[links.u[i]], *links.bends[links.start[i] : links.start[i + 1]], at[links.v[i]]]
    return [tuple(position.tolist()) for position in line]


def lines_of(graph):
    return [line_of(graph, i) for i in range(len(graph._own_links.u))]


def streets(seed):
    """A multigraph with loops, ties and parallel edges, and the line of each from u to v."""
    rng = np.random.default_rng(seed)
    graph, lines = networkx.MultiDiGraph(), {}
    at = [tuple(xy) for xy in (rng.random((6, 2)) * 1000).tolist()]
    for node, (x, y) in enumerate(at):
        graph.add_node(node, x=x, y=y)
    for u, v in rng.integers(0, 6, (40, 2)).tolist():
        bends = (rng.random((rng.integers(0, 4), 2)) * 1000).tolist()
        line = [at[u], *map(tuple, bends), at[v]]
        key = graph.add_edge(u, v, length=int(rng.integers(1, 4)), toll=int(rng.integers(3)))
        if bends:
            is_turned = u != v and rng.random() < 0.5
            graph.edges[u, v, key]["geometry"] = LineString(line[::-1] if is_turned else line)
        lines[u, v, key] = line
    return graph, lines


def from_networkx(graph, lines, folder, directed):
    return navspan.Graph.from_networkx(graph, "length", directed, also=["toll"])


def from_memory(graph, lines, folder, directed):
    return navspan.load(graph, **options_for(directed))


def from_graphml(graph, lines, folder, directed):
    graph = graph.copy()
    for _, _, data in graph.edges(data=True):
        if "geometry" in data:
            data["geometry"] = data["geometry"].wkt
    networkx.write_graphml(graph, folder / "streets.graphml")
    return navspan.load(folder / "streets.graphml", **options_for(directed))


def from_frame(graph, lines, folder, directed):
    rows = [
        {"u": u, "v": v, "key": key, "geometry": LineString(lines[u, v, key])} | data
        for u, v, key, data in graph.edges(keys=True, data=True)
    ]
    frame = geopandas.GeoDataFrame(rows, crs=25831).set_index(["u", "v", "key"])
    return navspan.load(frame, **options_for(directed))


def options_for(directed):
    return {"weight": "length", "also": "toll", "one_way": "keep" if directed else "both"}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("read", [from_networkx, from_memory, from_graphml, from_frame])
@pytest.mark.parametrize("seed", range(3))
def test_each_edge_of_a_multigraph_is_a_link(seed, read, directed, tmp_path):
    given, lines = streets(seed)
    graph = read(given, lines, tmp_path, directed)
    links = graph._own_links
    assert sorted(links.names) == sorted(given.edges(keys=True))
    for i, name in enumerate(links.names):
        assert (int(graph.ids[links.u[i]]), int(graph.ids[links.v[i]])) == name[:2]
        assert links.weight[i] == given.edges[name]["length"]
        assert links.also[i].tolist() == [given.edges[name]["toll"]]
        np.testing.assert_allclose(line_of(graph, i), lines[name])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_an_edge_stands_for_the_lightest_link_and_prefers_its_direction(seed, directed):
    graph = from_networkx(*streets(seed), None, directed)
    links = graph._own_links
    u, v = np.indices((6, 6)).reshape(2, -1)
    for a, b, found in zip(u, v, graph._links_between(u, v), strict=True):
        ways = [(a, b)] if directed else [(a, b), (b, a)]
        ranks = [
            (links.weight[i], links.also[i, 0], ends != (a, b), i)
            for i, ends in enumerate(zip(links.u, links.v, strict=True))
            if ends in ways and a != b
        ]
        assert found == (min(ranks)[-1] if ranks else -1)


def with_nodes(folder, table, **options):
    return load(folder, table, "links.csv", nodes=written(folder, NODES, "nodes.csv"), **options)


def one_link(folder, wkt, ends="a,b", **options):
    return with_nodes(folder, f'source,target,length,geometry\n{ends},5,"{wkt}"\n', **options)


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (0 0, 1 1, 3 2, 4 0)",
        "linestring(4 0,3 2,1 1,0 0)",
        "SRID=25831;LINESTRING Z (0 0 9, 1 1 9, 3 2 9, 4 0 9)",
        "LINESTRING (0.001 0, 1 1, 3 2, 4 0.001)",
        "MULTILINESTRING ((1 1, 3 2), (4 0, 3 2), (0 0, 1 1))",
    ],
)
def test_a_line_in_text_runs_from_u_to_v(wkt, tmp_path):
    graph, warning = one_link(tmp_path, wkt)
    assert lines_of(graph) == [ARCH]
    assert not warning


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (0 0, 1 x, 4 0)",
        "LINESTRING (0 0, 1 nan, 4 0)",
        "LINESTRING (0 0, 1 inf, 4 0)",
        "LINESTRING (0 0, 1, 4 0)",
        "LINESTRING (0 0, 1 1, 4",
        "LINESTRING (50 50, 51 51, 54 50)",
        "MULTILINESTRING ((0 0, 1 1), (3 2, 4 0))",
        "POINT (1 1)",
    ],
)
def test_a_bad_shape_is_drawn_straight(wkt, tmp_path):
    table = f'source,target,length,wkt\na,b,5,"{wkt}"\nb,c,4,"LINESTRING (4 0, 5 1, 4 3)"\nc,a,1,\n'
    graph, warning = with_nodes(tmp_path, table, strict=True)
    assert lines_of(graph) == [[(0, 0), (4, 0)], [(4, 0), (5, 1), (4, 3)], [(4, 3), (0, 0)]]
    assert "drew 1 link straight" in warning


@pytest.mark.parametrize(("ends", "line"), [("a,b", ARCH), ("a,a", [*ARCH, (0, 0)])])
def test_the_way_back_has_the_reverse_shape(ends, line, tmp_path):
    graph, _ = one_link(tmp_path, LineString(line).wkt, ends, one_way="keep", rows="edges")
    assert lines_of(graph) == [line, line[::-1]]


def test_rows_that_are_left_out_take_their_shapes_and_names_along(tmp_path):
    table = f'id,source,target,length,geometry\nx,b,c,-1,\ny,a,b,5,"{LineString(ARCH)}"\n'
    graph, _ = with_nodes(tmp_path, table, skip_bad_rows=True)
    assert lines_of(graph) == [ARCH]
    assert graph._own_links.names == ["y"]


def test_a_frame_drops_heights_and_joins_parts():
    parts = MultiLineString([[(0, 0, 7), (1, 1, 7)], [(1, 1, 7), (3, 2, 7), (4, 0, 7)]])
    columns = {"source": ["a", "b"], "target": ["b", "c"]}
    frame = geopandas.GeoDataFrame(columns, geometry=[parts, LineString([(4, 0), (4, 3)])])
    assert lines_of(navspan.load(frame)) == [ARCH, [(4, 0), (4, 3)]]


def test_graphml_needs_no_shapely(tmp_path):
    from_graphml(*streets(0), tmp_path, True)
    code = (
        "import sys; sys.modules['shapely'] = None; import navspan;"
        "assert len(navspan.load(sys.argv[1], weight='length')._own_links.bends)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "streets.graphml"], check=True)


ROADS = "source,target,length,{}\n1,2,5,{}\n2,3,4,{}\n"
GRAPHML = (
    '<graphml><graph><node id="a"/><node id="b"/><node id="c"/>'
    '<edge id="{}" source="a" target="b"/><edge id="{}" source="b" target="c"/></graph></graphml>'
)


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        (ROADS.format("link_id", 7, 8), {}, [7, 8]),
        (ROADS.format("EdgeID", "007", 8), {}, ["007", "8"]),
        (ROADS.format("id", 7, 7), {}, None),
        (ROADS.format("key", 0, 0), {}, [(1, 2, 0), (2, 3, 0)]),
        (ROADS.format("street", "A", "A"), {}, None),
        (ROADS.format("street", "A", "A"), {"link_id": "street"}, ["A", "A"]),
        (ROADS.format("street", "A", ""), {"link_id": "4"}, ["A", None]),
        (ROADS.format("id", 7, 8), {"link_id": "none"}, None),
        ("7 1 2 5.5\n8 2 3 4.5\n", {"format": "cedge"}, [7, 8]),
        (GRAPHML.format("e0", "e1"), {}, ["e0", "e1"]),
        (GRAPHML.format(0, 0), {}, [("a", "b", 0), ("b", "c", 0)]),
    ],
)
def test_the_names_in_a_file(content, options, names, tmp_path):
    assert load(tmp_path, content, **options)[0]._own_links.names == names


def test_a_column_of_names_must_exist(tmp_path):
    message = refusal(tmp_path, ROADS.format("id", 7, 8), link_id="road")
    assert "--link-id 'road' is not among the columns" in message


@pytest.mark.parametrize(
    ("columns", "index", "names"),
    [
        ({"id": ["7", "8"]}, None, ["7", "8"]),
        ({"id": [7, 8]}, ["x", "y"], [7, 8]),
        ({}, [40, 30], [40, 30]),
        ({}, [4, 4], None),
        ({"key": [0, 0]}, None, [("1", "2", 0), ("2", "3", 0)]),
    ],
)
def test_the_names_in_a_frame_keep_their_types(columns, index, names):
    ends = {"source": ["1", "2"], "target": ["2", "3"], "length": [5, 4]}
    assert navspan.load(pandas.DataFrame(ends | columns, index))._own_links.names == names


@pytest.mark.parametrize("read", [navspan.load, navspan.Graph.from_networkx])
def test_the_names_in_a_multigraph_keep_their_types(read):
    names = [("1", (0, 2), "x"), ((0, 2), 3, "7")]
    graph = networkx.MultiDiGraph([(*name, {"weight": 1}) for name in names])
    assert read(graph)._own_links.names == names


def test_a_plain_networkx_graph_is_named_by_an_attribute():
    graph = networkx.Graph([("a", "b", {"edge_id": 7}), ("b", "c", {"edge_id": 8})])
    assert navspan.Graph.from_networkx(graph)._own_links.names == [7, 8]


def test_each_piece_of_a_line_has_its_name_and_a_closed_gap_none(tmp_path):
    lines = {"A": [[0, 0], [0, 1], [1, 1]], "B": [[1.000001, 1], [2, 1]]}
    features = [
        {"type": "Feature", "id": name, "geometry": {"type": "LineString", "coordinates": line}}
        for name, line in lines.items()
    ]
    graph, _ = load(tmp_path, json.dumps({"features": features}), "roads.geojson", join=1)
    assert set(graph._own_links.names) == {"A", "B", None}
    u, v = graph.rows("013"), graph.rows("124")
    assert [graph._own_links.names[i] for i in graph._links_between(u, v)] == ["A", "A", "B"]


def test_lines_without_ends_are_named_by_the_index():
    lines = geopandas.GeoSeries([LineString(ARCH[:3]), LineString(ARCH[2:])], [9, 5], crs=25831)
    assert navspan.load(lines)._own_links.names == [9, 9, 5]


def test_straight_nameless_links_keep_only_what_the_edges_lack(tmp_path):
    table = "source,target,length\na,b,5\nb,a,5\nb,c,4\nc,b,3\nc,c,1\n"
    graph, _ = with_nodes(tmp_path, table)
    assert sorted(graph._own_links.weight) == [1, 3, 4, 5]
    assert len(graph._own_ends) == 2


def test_a_graph_without_coordinates_or_names_keeps_nothing(tmp_path):
    assert load(tmp_path, "source,target,length\na,b,5\na,b,6\n")[0]._own_ends is None


@pytest.mark.data
def test_piedmont_has_the_shapes_that_osmnx_gives(data):
    osmnx = pytest.importorskip("osmnx")
    path = data("graphs/piedmont.graphml")
    frame = osmnx.graph_to_gdfs(osmnx.load_graphml(path), nodes=False)
    graph, _ = loaded(path, one_way="keep")
    found = dict(zip(graph._own_links.names, lines_of(graph), strict=True))
    assert found == {name: list(line.coords) for name, line in frame.geometry.items()}
