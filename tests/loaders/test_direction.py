"""What a file says of direction is followed under --one-way keep, whatever its format."""

import json

import networkx
import numpy as np
import pytest
from definition import keeps_promise, true_distances
from loading import distance, load, refusal

import navspan

WAYS = {"forward": (2, np.inf), "backward": (np.inf, 2), "both": (2, 2)}
SAID = [
    *(("oneway", word, "forward") for word in ("yes", "True", "1", "FT", "From-To")),
    *(("oneway", word, "backward") for word in ("-1", "reverse", "TF")),
    *(("oneway", word, "both") for word in ("no", "False", "0", "B")),
    ("ONE_WAY", "Y", "forward"),
    ("directed", "false", "both"),
    ("bidirectional", "false", "forward"),
    ("is_oneway", "F", "both"),
    ("junction", "roundabout", "forward"),
    ("highway", "motorway", "forward"),
]


def table(name, word):
    return f"source,target,length,{name}\n0,1,2,{word}\n"


def graphml(name, word):
    keys = "".join(f'<key id="{x}" for="edge" attr.name="{x}"/>' for x in ("length", name))
    data = f'<data key="length">2</data><data key="{name}">{word}</data>'
    parts = f'<node id="0"/><node id="1"/><edge source="0" target="1">{data}</edge>'
    return f'<graphml>{keys}<graph edgedefault="undirected">{parts}</graph></graphml>'


def gml(name, word):
    return (
        f'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 length 2 {name} "{word}" ] ]'
    )


def geojson(name, word):
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 0]]}
    return json.dumps(
        {"type": "Feature", "properties": {"length": 2, name: word}, "geometry": line}
    )


def both_ways(metric, a="0", b="1"):
    return distance(metric, a, b), distance(metric, b, a)


@pytest.mark.parametrize("write", [table, graphml, gml, geojson])
def test_each_spelling_in_each_format(tmp_path, write):
    for name, word, way in SAID:
        metric, _ = load(tmp_path, write(name, word), one_way="keep", weight="length")
        assert both_ways(metric) == WAYS[way], (name, word)
        metric, warning = load(tmp_path, write(name, word), weight="length")
        assert both_ways(metric) == (2, 2) and ("--one-way keep" in warning) == (way != "both")
    assert "'maybe' is no direction" in refusal(tmp_path, write("oneway", "maybe"), one_way="keep")


def test_networkx_follows_the_same_attributes():
    graph = networkx.DiGraph([(0, 1, {"weight": 2, "oneway": False})])
    assert both_ways(navspan.Graph.from_networkx(graph, directed=True)) == (2, 2)


def test_a_graphml_edge_may_have_its_own_direction(tmp_path):
    text = graphml("name", "x").replace("<edge ", '<edge directed="true" ')
    assert both_ways(load(tmp_path, text, one_way="keep")[0]) == WAYS["forward"]


def test_a_reverse_cost_gives_the_direction_of_another_weight(tmp_path):
    text = "source,target,metres,cost,reverse_cost\n0,1,2,7,-1\n1,2,5,7,7\n"
    metric, _ = load(tmp_path, text, one_way="keep", weight="metres")
    assert both_ways(metric) == WAYS["forward"] and both_ways(metric, "1", "2") == (5, 5)


@pytest.mark.parametrize(
    ("rows", "ways"),
    [
        ("oneway,oneway:bicycle\n0,1,2,yes,no", WAYS["forward"]),
        ("cost,reverse_cost,oneway\n0,1,2,1,1,yes\n1,2,2,1,-1,yes", WAYS["forward"]),
        ("cost,reverse_cost\n0,1,2,1,Infinity", WAYS["forward"]),
        ("slope,reverse_slope\n0,1,2,-1,1", WAYS["forward"]),
        ("oneway\n0,1,2,no\n1,0,5,no\n1,2,1,no", (2, 5)),
    ],
)
def test_other_columns_and_rows_do_not_overrule_a_street(tmp_path, rows, ways):
    assert both_ways(load(tmp_path, f"u,v,length,{rows}", one_way="keep")[0]) == ways


def with_zones(seed, count=25):
    rng = np.random.default_rng(seed)
    rows = np.column_stack([rng.integers(1, count + 1, (90, 2)), rng.integers(4, size=90)])
    head = (
        f"<NUMBER OF NODES> {count}\n<NUMBER OF LINKS> 90\n<FIRST THRU NODE> 8\n<END OF METADATA>\n"
    )
    return (
        head
        + "~ init_node term_node capacity length\n"
        + "".join(f"{a} {b} 9 {x} ;\n" for a, b, x in rows)
    )


@pytest.mark.parametrize("seed", range(6))
def test_no_path_passes_a_zone(tmp_path, seed):
    metric, _ = load(tmp_path, with_zones(seed), one_way="keep")
    spanner, true = navspan.build(metric, hops=2 + seed % 3), true_distances(metric)
    assert metric.zones.sum() == 7 and keeps_promise(spanner) and navspan.check(spanner).ok
    for a, b in zip(*np.nonzero(np.isfinite(true)), strict=True):
        path = spanner.path(metric.ids[a], metric.ids[b])
        walk = spanner.expand(path)
        assert (
            walk.length == true[a, b] and not metric.zones[path.rows[1:-1] + walk.rows[1:-1]].any()
        )


def test_without_the_option_a_warning_tells_of_the_zones(tmp_path):
    assert "pass through 7 zones" in load(tmp_path, with_zones(0))[1]


def test_both_stores_keep_zones_and_aliases(tmp_path, store, name):
    zoned = navspan.build(load(tmp_path, with_zones(1), one_way="keep")[0])
    named = navspan.build(load(tmp_path, "zip,city,lat,lon\n501,Ulm,0,0\n502,Hof,1,0\n")[0])
    store.save(name, zoned), store.save(name + "2", named)
    assert np.array_equal(store.open(name, verify=True).metric.zones, zoned.metric.zones)
    assert store.open(name + "2", verify=True).path("Ulm", "502").ids == ["501", "502"]


def test_cypher_knows_zones_and_aliases(tmp_path, database, name):
    test_both_stores_keep_zones_and_aliases(tmp_path, store := database.store, name)
    found = store.cypher("path", name=name + "2", source="Ulm", target="502")
    assert found[0]["ids"] == ["501", "502"]
    true = true_distances(store.open(name).metric)
    for a, b in zip(*np.nonzero(np.isfinite(true[:10, :10])), strict=True):
        (found,) = store.cypher("path", name=name, source=str(a + 1), target=str(b + 1))
        assert found["length"] == true[a, b]
