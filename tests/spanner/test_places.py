"""Tables, nearest targets, snapping, ancestors and expanded subgraphs, against brute force."""

import csv
import io
import json
from itertools import combinations
from pathlib import Path

import inputs
import numpy as np
import pytest
from definition import true_distances, walks, weight_table

import navspan
from navspan import InputError, NoPath

CASES = [
    ("digraph", {}),
    ("sparse", {}),
    ("roads", {"hops": 4}),
    ("globe", {}),
    ("pings", {}),
    ("forest", {}),
]


@pytest.fixture(scope="module", params=CASES, ids=str)
def spanner(request):
    return navspan.build(inputs.metric(request.param[0], 60), **request.param[1])


def test_a_table_has_the_lengths_of_the_paths(spanner):
    sources, targets = [5, 0, 5, 59], [7, 5, 5, *range(20, 50)]
    pairs = spanner.distances(np.repeat(sources, 33), np.tile(targets, 4)).reshape(4, 33)
    assert np.array_equal(spanner.table(sources, targets), pairs)
    assert spanner.table([], targets).shape == (0, 33) and spanner.table(sources, []).shape == (
        4,
        0,
    )


@pytest.mark.parametrize(("k", "within"), [(1, None), (3, None), (40, None), (None, 1.0), (2, 0)])
def test_the_nearest_are_the_least_of_the_table(spanner, k, within):
    among = [*range(59, 9, -1), 10]
    table = spanner.table(range(60), among[:-1])
    for row, found in zip(table, spanner.nearest(range(60), among, k, within), strict=True):
        wanted = sorted(x for x in row if x < np.inf and (within is None or x <= within))[:k]
        assert [length for _, length in found] == wanted
        assert all(row[among.index(point)] == x for point, x in found) and len(dict(found)) == len(
            found
        )


def test_the_forms_by_id_take_ids_that_are_integers():
    spanner = navspan.build(navspan.Graph([0, 1], [1, 2], [1, 10], [2, 0, 1, 3]))
    assert spanner.distances_between([2, 2], [0, 3]).tolist() == [1, np.inf]
    assert [path and path.ids[-1] for path in spanner.paths_between([2, 2], [1, 3])] == [1, None]


def test_snapping_finds_the_truly_nearest():
    places, others = inputs.points("antimeridian", 80), inputs.points("antimeridian", 20, 1)
    both = navspan.GeoPoints(np.r_[others.lat, places.lat], np.r_[others.lon, places.lon])
    true = true_distances(both, range(20))[:, 20:]
    ids, offsets = places.snap(lat=others.lat, lon=others.lon, offsets=True)
    assert ids == true.argmin(axis=1).tolist() and offsets == pytest.approx(true.min(axis=1))
    here, spanner = (others.lat[0], others.lon[0]), navspan.build(places)
    assert places.snap(lat=here[0], lon=here[1]) == ids[0] == spanner.path(here, 3).ids[0]
    assert spanner.table([here, 3], [ids[0]])[0, 0] == 0 == spanner.nearest([here], ids)[0][0][1]
    assert navspan.Points([[0, 0], [9, 9]], "ab").snap(at=[6, 5], offsets=True) == ("b", 5)
    with pytest.raises(InputError, match="not known to be degrees"):
        navspan.Points([[0, 0]]).snap(lat=1, lon=2)
    with pytest.raises(InputError, match="no coordinates"):
        inputs.graph("roads", 9).snap(lat=1, lon=2)


def test_lowest_common_ancestors():
    tree = inputs.tree("forest", 40)
    lines = [[v] for v in range(40)]
    for line in lines:
        while tree.parent[line[-1]] >= 0:
            line.append(int(tree.parent[line[-1]]))
    for ids in *combinations(range(40), 2), *combinations(range(0, 40, 3), 3):
        if common := [v for v in lines[ids[0]] if all(v in lines[other] for other in ids)]:
            assert tree.lca(*ids) == tree.lca(set(ids)) == common[0]
        else:
            with pytest.raises(NoPath):
                tree.lca(*ids)


@pytest.mark.parametrize("shape", ["roads", "zeros", "steiner"])
def test_expanded_trees_are_trees_of_real_links_and_no_worse(shape):
    metric = inputs.metric(shape, 80)
    spanner, links = navspan.build(metric, 1.5, hops=4), weight_table(80, *metric.edges())
    rooted = navspan.shortest_path_tree(spanner, 0), navspan.shallow_light_tree(spanner, 0)
    for tree in navspan.minimum_spanning_tree(spanner), *rooted:
        real = tree.expand()
        u, v, weight = real.edges()
        assert np.array_equal(links[u, v], weight) and real.weight <= tree.weight + 1e-9
        depth, before = (walks(80, *each.edges(), 0) for each in (real, tree))
        assert len(real.as_tree()) == 80 and np.isfinite(depth[before < np.inf]).all()
        assert tree.kind == "mst" or (depth <= before + 1e-9).all()


@pytest.fixture
def town(cli):
    """A one-way ring of four junctions, about 111 m apart."""
    Path("nodes.csv").write_text("id,lat,lon\na,0,0\nb,0,0.001\nc,0.001,0.001\nd,0.001,0\n")
    Path("town.csv").write_text("from,to,length\na,b,1\nb,c,2\nc,d,4\nd,a,8\n")
    Path("homes.csv").write_text("name,lat,lon\n=1+1,0,-0.0001\nmill,0.0011,0.001\n")
    Path("depots.csv").write_text("name,lat,lon\nwest,0.001,0\ntwin,0.001,0\neast,0,0.001\n")
    cli("load", "town.csv", "--nodes", "nodes.csv", "--one-way", "keep")


def test_the_commands_on_places(cli, town):
    result = cli("table", "town", "--from", "homes.csv", "--to", "depots.csv")
    assert result.stdout == ",west,twin,east\n'=1+1,7.0,7.0,1.0\nmill,4.0,4.0,13.0\n"
    assert "0.0111 km from its point" in result.stderr
    found = cli.json(
        "nearest", "town", "--from", "homes.csv", "--among", "depots.csv", "--within", 5
    )
    assert [(row["target"], row["rank"]) for row in found] == [
        ("east", 1),
        ("west", 1),
        ("twin", 2),
    ]
    Path("ids.txt").write_text("b\n")
    assert [row["length"] for row in cli.json("nearest", "town", "--among", "ids.txt")] == [
        1,
        0,
        13,
        9,
    ]
    assert [row["id"] for row in cli.json("snap", "town", "homes.csv")] == ["a", "c"]
    assert len(cli("table", "town").stdout.splitlines()) == 5


def test_a_route_along_the_streets(cli, town):
    cli("path", "town", "@0,0.0011", "a", "--expand", "--out", "route.geojson")
    features = json.loads(Path("route.geojson").read_text())["features"]
    assert [each["properties"]["target"] for each in features] == ["c", "d", "a"]
    Path("pairs.csv").write_text("b,a\n")
    (row,) = csv.DictReader(io.StringIO(cli("paths", "town", "pairs.csv", "--expand").stdout))
    assert (row["length"], row["via1"], row["via2"]) == ("14.0", "c", "d")
    assert cli.json("paths", "town", "pairs.csv", "--expand", "--avoid", "c")[0]["length"] is None
    cli("spt", "town", "b", "--save", "spt")
    cli("export", "town", "--subgraph", "spt", "--expand", "--out", "tree.csv")
    assert (
        navspan.load("tree.csv").edges()[2].sum()
        == 14
        == cli.json("spt", "town", "b", "--expand")["weight"]
    )


@pytest.mark.slow
def test_a_picture_of_a_route_labels_its_ends_and_relays(cli):
    ids = [f"junction{i}" for i in range(20)]
    spanner = navspan.build(navspan.Graph(range(19), range(1, 20), [1] * 19, ids))
    navspan.open_store().save("line", spanner)
    cli("plot", "line", "--path", ids[0], ids[-1], "--expand", "--out", "route.svg")
    drawn = Path("route.svg").read_text()
    assert [x for x in ids if f">{x}<" in drawn] == spanner.path(ids[0], ids[-1]).ids


def test_the_lca_command_gives_the_support(cli):
    Path("tree.nwk").write_text("((a:1,b:1,c:1)95:1,d:1)root;")
    cli("load", "tree.nwk")
    assert cli.json("lca", "tree", "a", "b", "c")["support"] == 95
    assert cli.json("lca", "tree", "a", "d") == {"lca": "root", "support": None}


@pytest.mark.parametrize("terms", [{"k": 0}, {"k": 1.5}, {"within": -1}, {"within": float("nan")}])
def test_nearest_names_a_bad_term(terms):
    with pytest.raises(InputError, match=f"{next(iter(terms))} must be"):
        navspan.build(navspan.Points([0, 1])).nearest([0], [1], **terms)


def test_a_walk_goes_round_a_point_that_no_path_can_avoid():
    spanner = navspan.build(navspan.Graph([0, 1, 0, 3], [1, 2, 3, 2], [1, 1, 2, 2]))
    assert spanner.expand(spanner.path(0, 2), avoid=[1]).ids == [0, 3, 2]


def test_a_place_in_a_list_must_be_an_id():
    with pytest.raises(InputError):
        navspan.build(navspan.Points([0, 1])).table(None, None)
