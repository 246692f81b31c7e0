"""Closed directions, ways back, hierarchies and frames of lines are read as they were meant."""

import json

import geopandas
import networkx as nx
import numpy as np
import pytest
from loading import distance, load, refusal
from shapely import LineString, Point

import navspan
from navspan import Graph, NavspanWarning, Tree

INF = float("inf")


def lines(*properties):
    features = [
        {
            "properties": said,
            "geometry": {"type": "LineString", "coordinates": [[0, i], [0, i + 1]]},
        }
        for i, said in enumerate(properties)
    ]
    return json.dumps({"features": features})


def test_a_direction_that_was_removed_stays_closed():
    graph = nx.MultiDiGraph(nx.cycle_graph(5))
    nx.set_edge_attributes(graph, 10, "length")
    nx.set_edge_attributes(graph, False, "oneway")
    graph.remove_edge(0, 1)
    with pytest.warns(NavspanWarning, match="1 two-way link to be closed.*rows='edges'"):
        assert distance(Graph.from_networkx(graph, "length", directed=True), 0, 1) == 40
    assert distance(Graph.from_networkx(graph, "length", directed=True, rows="edges"), 0, 1) == 10


def test_two_streets_between_the_same_junctions_change_no_other_street(tmp_path):
    chain = "".join(f"{i},{i + 1},1,no\n" for i in range(9))
    metric, _ = load(tmp_path, f"u,v,km,oneway\n{chain}a,b,1,no\nb,a,3,no\n", one_way="keep")
    assert distance(metric, "9", "0") == 9
    assert distance(metric, "b", "a") == 1


def test_an_edge_that_calls_itself_undirected_is_so_among_any_others(tmp_path):
    rows = "Source,Target,Weight,Type\na,b,1,Undirected\nb,a,1,Undirected\nb,c,2,Undirected\n"
    assert distance(load(tmp_path, rows, one_way="keep")[0], "c", "b") == 2


def test_an_update_remembers_that_each_direction_was_listed(tmp_path, cli):
    (tmp_path / "net.csv").write_text("u,v,km,oneway\na,b,1,no\nb,a,1,no\n")
    cli("load", "net.csv", "--one-way", "keep")
    (tmp_path / "net.csv").write_text("u,v,km,oneway\na,b,1,no\n")
    for _ in range(2):
        cli("load", "net.csv", "--update")
        assert "no path" in cli.error("path", "net", "b", "a")


@pytest.mark.parametrize(
    ("said", "is_open"),
    [
        ({"tags": {"oneway": "yes"}}, False),
        ({"tags": {"junction": "roundabout"}}, False),
        ({"tags": {"oneway:bicycle": "yes", "bus:oneway": "yes"}}, True),
        ({"tags": {"oneway": "yes"}, "oneway": "no"}, True),
        ({"tags": "lit=yes,oneway=yes"}, False),
        ({"other_tags": '"lanes"=>"2","oneway"=>"yes"'}, False),
        ({"other_tags": '"note"=>"not oneway"'}, True),
        ({"oneway": [False, True]}, False),
        ({"oneway": [False, False]}, True),
        ({"oneway": "reversible"}, True),
        ({"oneway": "UNKNOWN"}, True),
        ({"one_way": 2}, True),
    ],
    ids=str,
)
def test_what_exports_of_openstreetmap_write(tmp_path, said, is_open):
    metric, _ = load(tmp_path, lines(said, {"highway": "residential"}), one_way="keep")
    assert distance(metric, "0", "2") < INF
    assert (distance(metric, "2", "0") < INF) == is_open


WAYS = "source,target,length_m,cost_s,reverse_cost_s\n1,2,1000,40,90\n3,2,500,-36,36\n"


def test_an_undirected_graph_takes_a_second_weight_from_the_open_direction(tmp_path):
    metric, _ = load(tmp_path, WAYS, weight="length_m", also="cost_s")
    assert navspan.build(metric).table(["1"], ["3"], along="cost_s").tolist() == [[76]]


def test_a_second_weight_that_is_no_cost_may_be_negative(tmp_path):
    rows = "from,to,km,oneway,climb_ab,climb_ba\na,b,1,no,-5,5\n"
    spanner = navspan.build(load(tmp_path, rows, also="climb_ab", one_way="keep")[0])
    assert spanner.table(["a", "b"], ["a", "b"], along="climb_ab").tolist() == [[0, -5], [5, 0]]


@pytest.mark.parametrize("weight", [None, "car_time_ab", "car_time_ba"])
def test_either_column_of_a_pair_names_both(tmp_path, weight):
    rows = "from,to,car_time_ab,car_time_ba\na,b,2,6\n"
    metric, _ = load(tmp_path, rows, weight=weight, one_way="keep")
    assert (distance(metric, "a", "b"), distance(metric, "b", "a")) == (2, 6)


def test_the_costs_of_another_vehicle_close_nothing(tmp_path):
    rows = "from,to,bike_time_ab,bike_time_ba,car_time_ab,car_time_ba\na,b,-1,-1,2,6\n"
    metric, _ = load(tmp_path, rows, weight="car_time_ab", one_way="keep")
    assert distance(metric, "b", "a") == 6


@pytest.mark.parametrize(
    ("columns", "cells", "ways"),
    [
        ("cost,reverse_cost", "1,", (2, INF)),
        ("cost,reverse_cost", ",1", (INF, 2)),
        ("oneway,cost,reverse_cost", "no,1,inf", (2, INF)),
        ("oneway,FT_Minutes,TF_Minutes", "no,1,-1", (2, INF)),
        ("oneway,bike_time_ab,bike_time_ba", "no,5,-1", (2, 2)),
        ("oneway,delay_ab,delay_ba", "no,-2,3", (2, 2)),
        ("oneway,length_backward", "no,7", (2, 7)),
        ("oneway,other_tags", ',"""lit""=>""yes"""', (2, 2)),
        ("other_tags", '"""lit""=>""yes"""', (2, 2)),
        ("tags", "scenic", (2, INF)),
    ],
)
def test_what_the_columns_beside_the_weight_say(tmp_path, columns, cells, ways):
    table = f"from,to,length,{columns}\na,b,2,{cells}\n"
    metric, _ = load(tmp_path, table, weight="length", one_way="keep")
    assert (distance(metric, "a", "b"), distance(metric, "b", "a")) == ways


def test_costs_that_are_not_in_use_add_no_arc(tmp_path):
    rows = "".join(f"{a},{b},1,no,3,3\n" for a, b in ("ab", "ba", "bc", "cb", "cd"))
    table = f"u,v,length,oneway,time_forward,time_backward\n{rows}"
    assert distance(load(tmp_path, table, weight="length", one_way="keep")[0], "d", "c") == INF


def test_half_of_the_rows_are_enough_only_in_a_directed_graph(tmp_path):
    pairs = "ab", "ba", "bc", "ca"
    graph = nx.DiGraph([(a, b, {"weight": 1, "oneway": False}) for a, b in pairs])
    with pytest.warns(NavspanWarning, match="to be closed"):
        assert distance(Graph.from_networkx(graph, directed=True), "c", "b") == 2
    table = "u,v,km,oneway\n" + "".join(f"{a},{b},1,no\n" for a, b in pairs)
    assert distance(load(tmp_path, table, one_way="keep")[0], "c", "b") == 1


def test_the_way_back_has_the_same_unit(tmp_path):
    table = "from,to,t_ab (s),t_ba (s),t_ab (min),t_ba (min)\na,b,60,120,1,2\n"
    for weight, back in ("t_ab (min)", 2), ("t_ab (s)", 120):
        assert distance(load(tmp_path, table, weight=weight, one_way="keep")[0], "b", "a") == back


def test_an_undirected_graph_keeps_the_second_weight_that_was_named(tmp_path):
    table = "from,to,length,time_ab,time_ba\na,b,1,1,2\n"
    metric, _ = load(tmp_path, table, weight="length", also="time_ab,time_ba")
    assert (metric.also["time_ab"][0], metric.also["time_ba"][0]) == (1, 2)


def test_a_two_way_street_needs_both_its_weights(tmp_path):
    rows = "from,to,oneway,km_ab,km_ba\na,b,no,2,\nb,c,no,1,1\n"
    assert "line 2: in 'km_ba'" in refusal(tmp_path, rows, weight="km_ab", one_way="keep")


def test_an_undirected_networkx_graph_cannot_follow_its_flags():
    graph = nx.Graph([(0, 1, {"weight": 1, "oneway": True})])
    with pytest.warns(NavspanWarning, match="forgets which end"):
        Graph.from_networkx(graph, directed=True)
    graph.edges[0, 1].update({"from": 1, "to": 0})
    assert distance(Graph.from_networkx(graph, directed=True), 0, 1) == INF


@pytest.mark.parametrize(
    "table",
    [
        "child,parent\nann,bob\nbob,ceo\ncat,ceo\n",
        "parent,child\nbob,ann\nceo,bob\nceo,cat\n",
        "employee,manager\nann,bob\nbob,ceo\ncat,ceo\nceo,\n",
        "id,title,reports_to\nann,clerk,bob\nceo,chief,NULL\nbob,lead,ceo\ncat,lead,ceo\n",
        "node,parent_id,length\nann,bob,1\nbob,ceo,2\nceo,,\ncat,ceo,3\n",
        "child,parent\nann,bob\nbob,ceo\ncat,ceo\nceo,ceo\nx,y\n",
    ],
)
@pytest.mark.parametrize("one_way", [None, "keep"])
def test_a_table_of_parents_is_rooted_at_its_top(tmp_path, table, one_way):
    tree, _ = load(tmp_path, table, kind="tree", one_way=one_way)
    assert tree.lca("ann", "cat") == "ceo"
    assert tree.lca("ann", "bob") == "bob"


@pytest.mark.parametrize(
    "table",
    [
        ",id,name,parent_id\n0,1,A,\n1,2,B,1\n2,3,C,1\n3,4,D,2\n",
        "dept,employee_id,manager_id\n1,1,\n1,2,1\n2,3,1\n2,4,2\n",
        "from_station,to_station,manager,km\n1,2,1,1\n1,3,1,2\n2,4,2,5\n",
        "pid,ppid\n4,2\n1,-1\n2,1\n3,1\n",
    ],
)
def test_other_columns_of_small_numbers_are_not_the_children(tmp_path, table):
    tree, _ = load(tmp_path, table, kind="tree")
    assert sorted(tree.ids) == ["1", "2", "3", "4"]
    assert (tree.lca("4", "3"), tree.lca("4", "2")) == ("1", "2")


def test_a_chain_of_parents_is_rooted_by_its_names(tmp_path):
    for one_way in None, "keep":
        tree, _ = load(tmp_path, "child,parent\na,b\nb,c\n", kind="tree", one_way=one_way)
        assert tree.lca("a", "c") == "c"


def test_rows_of_other_names_keep_their_first_root_and_tell_of_the_top(tmp_path):
    table = "from,to,km\nann,bob,1\nbob,ceo,1\ncat,ceo,1\n"
    tree, warning = load(tmp_path, table, kind="tree")
    assert tree.lca("ann", "cat") == "ann"
    assert "not at 'ceo'" in warning
    assert load(tmp_path, table, kind="tree", one_way="keep")[0].lca("ann", "cat") == "ceo"


def test_a_child_of_two_parents_gets_a_warning(tmp_path):
    assert "two parents" in load(tmp_path, "child,parent,km\na,b,1\na,c,1\n", kind="tree")[1]


def test_a_directed_hierarchy_hangs_from_its_top():
    down = nx.DiGraph([("bob", "ann"), ("ceo", "bob"), ("ceo", "cat")])
    for graph in down, down.reverse():
        assert Tree.from_graph(graph).lca("ann", "cat") == "ceo"


CORNERS = [(1000000, 200000), (1000300, 200000), (1000300, 200400), (1000000, 200400)]
BLOCK = geopandas.GeoDataFrame(
    geometry=[LineString([CORNERS[i - 1], CORNERS[i]]) for i in range(4)], crs=2263
)


@pytest.mark.parametrize(
    "columns",
    [
        {"FromLeft": [1, 101, 1, 101], "ToLeft": [99, 199, 49, 149]},
        {"from": [1, 101, 201, 301], "to": [99, 199, 299, 399]},
        {"start": [2001] * 4, "end": [2030] * 4},
        {"u": [4, 1, 2, 3], "v": [1, 2, 3, 4], "length": [400, 300, 400, 300]},
        {"u": [1, 1, 3, 3], "v": [4, 2, 2, 4]},
    ],
    ids=lambda columns: ",".join(columns),
)
def test_a_frame_keeps_its_lines_beside_columns_that_sound_like_ends(columns):
    spanner = navspan.build(navspan.load(BLOCK.assign(**columns)))
    path = spanner.path(CORNERS[0], CORNERS[2])
    assert path.length == 700
    if "u" in columns:
        assert (path.ids[0], path.ids[-1]) == ("1", "3")


@pytest.mark.parametrize("count", [2, 3])
def test_the_same_years_on_every_line_are_no_ends(count):
    frame = BLOCK[:count].assign(valid_from=2000, valid_to=2020)
    assert len(navspan.load(frame)) == count + 1


def test_mileposts_do_not_join_separate_roads():
    shapes = [LineString([(x, y), (x + 10, y)]) for y in (0, 500) for x in (0, 10)]
    posts = {"from": [0, 10, 0, 10], "to": [10, 20, 10, 20]}
    with pytest.warns(NavspanWarning, match="2 parts"):
        assert len(navspan.load(geopandas.GeoDataFrame(posts, geometry=shapes, crs=2263))) == 6


def test_a_frame_of_points_with_opening_hours_is_points():
    shops = {"name": ["a", "b"], "from": [8, 9], "to": [17, 18]}
    frame = geopandas.GeoDataFrame(shops, geometry=[Point(0, 0), Point(300, 400)], crs=2263)
    assert distance(navspan.load(frame), "a", "b") == 500


def test_a_quoted_line_break_does_not_hide_the_delimiter(tmp_path):
    text = 'from,to,note,minutes\na,b,"one lane\nno lorries",4.5\nb,c,main road,6\na,d,low road,9\n'
    assert distance(load(tmp_path, text)[0], "a", "c") == 10.5


def test_the_name_of_a_column_may_hold_a_comma(tmp_path):
    text = 'from,to,minutes,"length, m",toll\na,b,2,700,3\n'
    for also in ["length, m", "toll"], "toll,length, m":
        metric, _ = load(tmp_path, text, weight="minutes", also=also)
        assert {name: x.tolist() for name, x in metric.also.items()} == {
            "length, m": [700],
            "toll": [3],
        }


def test_nexus_may_write_no_diagonal_in_two_words(tmp_path):
    text = "#NEXUS\nbegin distances; dimensions ntax=3; format labels no diagonal triangle=upper;"
    metric, _ = load(tmp_path, text + "matrix\nA 1 2\nB 1.5\nC\n; end;")
    assert distance(metric, "A", "C") == 2


@pytest.mark.parametrize(
    ("first", "options"),
    [
        ("from;to;km\nя;b;1,5\n".encode(), ["--delimiter", ";", "--decimal", ","]),
        ("я b 1.5\n".encode(), ["--delimiter", "space", "--header", "no"]),
        ("from,to,km\nя,b,1.5\n".encode("cp1251"), ["--encoding", "cp1251"]),
    ],
)
def test_an_update_takes_a_file_that_is_written_otherwise(tmp_path, cli, first, options):
    (tmp_path / "net.csv").write_bytes(first)
    cli("load", "net.csv", *options)
    cli("load", "-", "--name", "net", "--update", input="from,to,km\nя,b,2.5\n".encode())
    assert cli.json("path", "net", "я", "b")["length"] == 2.5


def test_an_update_tells_where_a_remembered_mark_changes_the_numbers(tmp_path, cli):
    (tmp_path / "net.csv").write_text("from;to;km\na;b;1,5\n")
    cli("load", "net.csv", "--decimal", ",")
    assert "Warning" not in cli("load", "net.csv", "--update").stderr
    (tmp_path / "net.csv").write_text("from,to,km\na,b,1.500\n")
    assert "remembers --decimal ," in cli("load", "net.csv", "--update").stderr
    cli("load", "net.csv", "--update", "--decimal", ".")
    assert cli.json("path", "net", "a", "b")["length"] == 1.5


def test_an_update_can_clear_the_second_weights(tmp_path, cli):
    (tmp_path / "net.csv").write_text("from,to,minutes,km\na,b,1,7\n")
    cli("load", "net.csv", "--also", "km")
    (tmp_path / "net.csv").write_text("from,to,minutes\na,b,2\n")
    assert "--also none" in cli.error("load", "net.csv", "--update")
    cli("load", "net.csv", "--update", "--also", "none")
    assert navspan.open_store().open("net").metric.also == {}
    assert np.isfinite(cli.json("path", "net", "a", "b")["length"])
