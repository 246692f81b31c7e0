"""Queries with snap="link" answer as NetworkX does on a copy that is cut at the places."""

import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest

import navspan
from navspan import InputError, NavspanWarning
from navspan.metrics.own_links import LinkPart, OwnLinks

shapely = pytest.importorskip("shapely")
pyproj = pytest.importorskip("pyproj")

from cut_copy import CutCopy  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")


def graph_of(at, links, directed=True, geographic=False):
    """Return the graph with these links, each of which is (u, v, bends, weight, toll)."""
    u, v, bends, weight, toll = zip(*links, strict=True)
    graph = navspan.Graph(
        u, v, weight, range(len(at)),
        coordinates=at, geographic=geographic, directed=directed, also={"toll": toll},
    )  # fmt: skip
    start = np.cumsum([0, *map(len, bends)])
    points = np.array([point for shape in bends for point in shape], float).reshape(-1, 2)
    weights = np.array(weight, float), np.array(toll, float)[:, None]
    graph._own_links = OwnLinks(np.array(u), np.array(v), *weights, start, points, None)
    return graph


def street(weights=(10,), directed=True, at=((0, 0), (10, 0))):
    """Return the spanner of one straight street, with a second weight for the way back."""
    links = [(i, 1 - i, [], weight, 2 * weight) for i, weight in enumerate(weights)]
    return navspan.build(graph_of(at, links, directed))


class Town:
    """A small random graph with one-way streets, parallels, loops and zero weights, and places."""

    def __init__(self, seed, **terms):
        rng = np.random.default_rng(seed)
        count, self.directed = 9, seed % 4 != 3
        at = rng.random((count, 2))
        listed = []
        ring = zip(range(count), np.roll(range(count), 1), strict=True)  # so that none is stranded
        for u, v in [*ring, (2, 2), (4, 3), *rng.integers(count, size=(7, 2))]:
            bends = rng.random((2 if u == v else rng.integers(3), 2))
            ways = [(u, v, bends), (v, u, bends[::-1]), (u, v, bends)][: rng.integers(1, 4)]
            listed += [(*way, rng.random() * (rng.random() > 0.15), rng.normal()) for way in ways]
        self.graph = graph_of(at, listed, self.directed)
        zones = [0, 5] if seed % 4 == 2 else []
        if zones:
            self.graph.zones = np.isin(range(count), zones)
        self.links = [
            (u, v, shapely.LineString([at[u], *bends, at[v]]), *weights)
            for u, v, bends, *weights in listed
        ]
        points = [tuple(x) for x in rng.uniform(-0.1, 1.1, (34, 2)).tolist()]
        self.places = [*points, points[0], 0, 5, 7]
        shapes = [shapely.Point(x) if isinstance(x, tuple) else x for x in self.places]
        self.copy = CutCopy(self.links, self.directed, shapes, zones)
        self.table = self.copy.table(range(len(shapes)), range(len(shapes)))
        self.spanner = navspan.build(self.graph, **{"stretch": 1, **terms})
        self.pairs = [*zip(*product(self.places, repeat=2), strict=True)]


@pytest.fixture(scope="module", params=range(12))
def town(request):
    return Town(request.param)


def test_a_table_is_that_of_the_cut_copy(town, monkeypatch):
    monkeypatch.setattr("navspan.index.base._BLOCK_CELLS", 500)
    assert town.spanner.table(town.places, town.places, snap="link") == pytest.approx(town.table)


def test_pairs_are_those_of_the_cut_copy(town):
    found = town.spanner.distances_between(*town.pairs, snap="link")
    assert found == pytest.approx(town.table.ravel())


def test_a_second_weight_is_that_of_a_shortest_path_in_the_cut_copy(town):
    found = town.spanner.table(town.places, town.places, along="toll", snap="link")
    for i, j in np.random.default_rng(0).integers(len(found), size=(60, 2)):
        least, most = town.copy.tolls(i, j)
        assert least - 1e-9 <= found[i, j] <= most + 1e-9


def pieces(graph, path):
    """Return the parts and the whole links of an expanded path, in their order."""
    rows = np.array(path.rows, int)
    whole = [LinkPart(link, 0, 1) for link in graph._links_between(rows[:-1], rows[1:])]
    return [part for part in (path.parts[0], *whole, path.parts[1]) if part]


def summed(graph, path, values):
    if path is None:
        return np.inf
    return sum(abs(end - begin) * values[link] for link, begin, end in pieces(graph, path))


def test_a_route_has_the_length_and_the_second_weight_of_its_links(town):
    graph, spanner = town.graph, town.spanner
    routes = spanner.paths_between(*town.pairs, expand=True, snap="link")
    lengths = town.table.ravel()
    assert [route.length if route else np.inf for route in routes] == pytest.approx(lengths)
    assert [summed(graph, x, graph._own_links.weight) for x in routes] == pytest.approx(lengths)
    tolls = pytest.approx([summed(graph, x, graph._own_links.also[:, 0]) for x in routes])
    assert spanner.distances_between(*town.pairs, along="toll", snap="link") == tolls
    assert spanner.table(town.places, town.places, along="toll", snap="link").ravel() == tolls


def test_a_route_leads_from_place_to_place_without_a_gap(town):
    def point(node):
        return node if isinstance(node, shapely.Point) else shapely.Point(at[node])

    at = town.graph.coordinates
    routes = town.spanner.paths_between(*town.pairs, expand=True, snap="link")
    for route, (a, b) in list(zip(routes, product(town.copy.nodes, repeat=2), strict=True))[::5]:
        if route is None:
            continue
        stops = [point(a), *map(point, route.rows), point(b)]
        for part, ends in (route.parts[0], stops[:2]), (route.parts[1], stops[-2:]):
            if part is not None:
                drawn = town.links[part.link][2].interpolate(part[1:], normalized=True)
                assert shapely.distance(drawn, ends).max() < 1e-9
                assert part.begin <= part.end or not town.directed
        assert town.graph._passable[route.rows[1:-1]].all()


def test_a_path_expands_to_its_route(town):
    paths = town.spanner.paths_between(*town.pairs, snap="link")[::7]
    routes = town.spanner.paths_between(*town.pairs, expand=True, snap="link")[::7]
    for path, route in zip(paths, routes, strict=True):
        if path is not None:
            walk = town.spanner.expand(path)
            assert (walk.ids, walk.parts) == (route.ids, route.parts)
            assert walk.length == pytest.approx(route.length)


@pytest.mark.parametrize("direction", ["to", "from"])
@pytest.mark.parametrize(("k", "within"), [(1, None), (3, None), (None, 0.4), (4, 0.2), (99, None)])
def test_the_nearest_are_the_least_of_the_table(town, k, within, direction, monkeypatch):
    monkeypatch.setattr("navspan.spanner.link_search._CANDIDATES", 200)
    monkeypatch.setattr("navspan.spanner.link_search._FIRST_DOORS", 1)
    places, spanner = town.places, town.spanner
    among = places[20:]
    names = [j if isinstance(place, tuple) else place for j, place in enumerate(among)]
    sides = (places, among) if direction == "to" else (among, places)
    tables = [spanner.table(*sides, along=along, snap="link") for along in (None, "toll")]
    lengths, tolls = tables if direction == "to" else (table.T for table in tables)
    orders = [
        [j for j in np.argsort(row, kind="stable") if row[j] <= (within or 1e9)][:k]
        for row in lengths
    ]
    for along, values in (None, lengths), ("toll", tolls):
        found = spanner.nearest(
            places, among, k, within, direction=direction, along=along, snap="link"
        )
        assert [[x for x, _ in row] for row in found] == [[names[j] for j in x] for x in orders]
        wanted = [values[i, j] for i, order in enumerate(orders) for j in order]
        assert [value for row in found for _, value in row] == pytest.approx(wanted)


def test_the_nearest_few_are_found_without_a_table(monkeypatch):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    at = [divmod(node, 20) for node in grid]
    spanner = navspan.build(graph_of(at, [(u, v, [], 1, 0) for u, v in grid.edges], False))
    homes, shops = np.random.default_rng(0).uniform(0, 19, (2, 200, 2))
    least = np.sort(spanner.table(homes, shops, snap="link"))[:, :2]
    monkeypatch.setattr("navspan.index.base.Index.table", None)
    found = spanner.nearest(homes, shops, k=2, snap="link")
    assert [[length for _, length in row] for row in found] == least.tolist()


@pytest.mark.parametrize("terms", [{"stretch": 2}, {"stretch": 1.5, "hops": 4}], ids=str)
def test_the_promise_holds_between_places(terms):
    town = Town(3, **terms)
    found = town.spanner.table(town.places, town.places, snap="link")
    assert (found >= town.table - 1e-9).all()
    assert (found <= terms["stretch"] * town.table + 1e-9).all()
    nearest = town.spanner.nearest(town.places, town.places[20:], snap="link")
    assert [row[0][1] for row in nearest] == pytest.approx(found[:, 20:].min(axis=1))


@pytest.mark.data
@pytest.mark.parametrize("one_way", ["keep", "both"])
def test_piedmont_is_as_its_cut_copy(data, one_way, tmp_path):
    streets = nx.read_graphml(data("graphs/piedmont.graphml"), force_multigraph=True)
    for *_, edge in streets.edges(data=True):
        edge["toll"] = float(edge["length"]) ** 0.5
    nx.write_graphml(streets, tmp_path / "tolled.graphml")
    graph = navspan.load(tmp_path / "tolled.graphml", one_way=one_way, also=["toll"])
    plane = pyproj.Proj(proj="aeqd", lon_0=-122.23, lat_0=37.82, ellps="WGS84")
    at = {node: (float(x["x"]), float(x["y"])) for node, x in streets.nodes(data=True)}
    links = []
    for u, v, edge in streets.edges(data=True):
        line = shapely.from_wkt(edge.get("geometry")) or shapely.LineString([at[u], at[v]])
        line = shapely.transform(line, lambda points: np.column_stack(plane(*points.T)))
        links.append((u, v, line, float(edge["length"]), edge["toll"]))
    main = max(nx.strongly_connected_components(streets), key=len)
    rng = np.random.default_rng(0)
    near = [
        links[i][2].interpolate(rng.random(), normalized=True) for i in rng.integers(200, size=150)
    ]
    points = shapely.points(shapely.get_coordinates(near) + rng.normal(0, 15, (150, 2)))
    closest = shapely.STRtree([x[2] for x in links]).nearest(points)
    points = [x for x, i in zip(points, closest, strict=True) if {*links[i][:2]} <= main]
    copy = CutCopy(links, graph.directed, points)
    wanted = copy.table(range(len(points)), range(len(points)))

    places = np.column_stack(plane(*shapely.get_coordinates(points).T, inverse=True)[::-1])
    spanner = navspan.build(graph, stretch=1)
    assert spanner.table(places, places, snap="link") == pytest.approx(wanted, abs=1e-3)
    found = spanner.nearest(places[:70], places[70:], k=3, snap="link")
    lengths = np.array([[length for _, length in row] for row in found])
    assert lengths == pytest.approx(np.sort(wanted[:70, 70:])[:, :3], abs=1e-3)
    routes = spanner.paths_between(places, places[::-1], expand=True, snap="link")
    lengths = [summed(graph, route, graph._own_links.weight) for route in routes]
    assert lengths == pytest.approx(wanted[:, ::-1].diagonal(), abs=1e-3)
    tolls = spanner.table(places[:1], places[:25], along="toll", snap="link")[0]
    assert tolls == pytest.approx([copy.tolls(0, j)[0] for j in range(25)], abs=1e-3)


@pytest.mark.parametrize("origin", [(10, 0), (25, 80), (179.9995, -17), (0, 89.9999)], ids=str)
def test_nearness_and_shares_are_true_on_the_ground(origin):
    def moved(start, azimuth, metres):
        return pyproj.Geod(ellps="WGS84").fwd(*start, azimuth, metres)[:2]

    plane = pyproj.Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
    north, corner, east = (plane(*x, inverse=True) for x in ((0, 300), (0, 0), (100, 0)))
    far = [moved(origin, 200, metres) for metres in (1_000_000, 1_000_100)]
    links = [(0, 1, [corner], 400, 0), (2, 3, [], 1, 0)]
    graph = graph_of([north, east, *far], links, directed=False, geographic=True)
    # Each is 10 cm nearer to one arm of the bend than to the other.
    places = [plane(*x, inverse=True)[::-1] for x in ((40, 40.1), (40.1, 40))]
    found = navspan.build(graph).table([0], places, snap="link")
    assert found[0] == pytest.approx([259.9, 340.1], abs=1e-2)


def test_a_two_way_street_is_left_either_way_at_its_own_weight():
    found = street([10, 30]).table([(2, 1)], [0, 1], snap="link")
    assert found[0] == pytest.approx([6, 8])


def test_a_one_way_street_is_not_driven_backwards():
    spanner = street()
    assert spanner.path((2, 1), (7, -1), snap="link") == navspan.Path(
        [], pytest.approx(5), [], parts=(pytest.approx((0, 0.2, 0.7)), None)
    )
    with pytest.raises(navspan.NoPath, match=r"\(7, 0\) to \(2, 0\)"):
        spanner.path((7, 0), (2, 0), snap="link")


def test_a_path_on_one_link_has_no_hops_and_survives_a_pickle():
    path = street().path((2, 1), (7, 1), snap="link")
    assert path.hops == 0
    assert pickle.loads(pickle.dumps(path)).parts == path.parts


def test_a_place_beyond_the_end_of_a_link_is_the_junction():
    links = [(0, 1, [], 1, 0), (0, 2, [], 1, 0), (1, 0, [(5, 5)], 1, 0), (2, 0, [(6, 6)], 1, 0)]
    spanner = navspan.build(graph_of([(0, 0), (9, 0), (0, 9)], links))
    paths = spanner.paths_between([(-1, -1)] * 2, [1, 2], snap="link")
    assert [(x.ids, x.parts) for x in paths] == [([0, 1], (None, None)), ([0, 2], (None, None))]


def test_a_junction_under_a_bridge_is_named_by_its_coordinates():
    links = [(0, 1, [], 10, 0), (1, 2, [], 1, 0), (2, 3, [], 1, 0)]
    spanner = navspan.build(graph_of([(0, 0), (8, 0), (8, 8), (4, 0)], links, False))
    assert spanner.table([(4, 0)], [0], snap="link").tolist() == [[12]]


def test_a_link_whose_end_has_no_coordinates_is_passed_over():
    links = [(0, 2, [(5, 1)], 1, 0), (0, 1, [], 10, 0)]
    spanner = navspan.build(graph_of([(0, 0), (10, 0), (np.nan, np.nan)], links, False))
    assert spanner.table([(5, 1)], [2], snap="link").tolist() == [[6]]


def test_a_place_by_a_dead_end_goes_to_the_main_network():
    links = [(0, 1, [], 10, 0), (1, 0, [], 10, 0), (1, 2, [], 1, 0)]
    spanner = navspan.build(graph_of([(0, 0), (10, 0), (6, 2)], links))
    with pytest.warns(NavspanWarning, match=r"\(7.0, 2.0\) is nearest to a one-way dead end"):
        assert spanner.table([(7, 2)], [0], snap="link")[0] == pytest.approx([7])


def test_a_place_outside_is_warned_of():
    with pytest.warns(NavspanWarning, match="outside the network.*may be swapped"):
        street(at=[(0, 500), (10, 500)]).table([(500, 5)], [0], snap="link")


def test_the_default_warns_of_different_places_at_one_junction():
    with pytest.warns(NavspanWarning, match='3 different places share.*snap="link"') as caught:
        street().table([(1, 0), (1, 0), (9, 0)], [(2, 0), (3, 0), 1])
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_ids_equal_coordinates_points_and_links_give_no_such_warning():
    street().table([(1, 0), 0, 0], [(1, 0), (9, 0), 1])
    street().table([(1, 0)], [(2, 0)], snap="link")
    navspan.build(navspan.Points([[0, 0], [9, 0]])).table([(1, 0)], [(2, 0)])


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        (navspan.Points([[0, 0], [1, 1]]), "needs a graph"),
        (navspan.Matrix([[0, 1], [1, 0]]), "needs a graph"),
        (navspan.Graph([0], [1], [1]), "no coordinates"),
        (navspan.Graph([0], [1], [1], coordinates=[[0, 0, 0], [1, 1, 1]]), "two coordinates"),
        (navspan.Graph([0], [1], [1], coordinates=[[0, 0], [0, 0]]), "different coordinates"),
        (navspan.Graph([], [], [], "ab", coordinates=[[0, 0], [0, 1]]), "different coordinates"),
    ],
)
def test_a_metric_without_links_on_a_map_is_refused(metric, message):
    with pytest.raises(InputError, match=message):
        navspan.build(metric).table([(0, 1)], [(1, 0)], snap="link")


def test_what_does_not_go_with_links_is_refused():
    spanner = street()
    path = spanner.path((2, 1), 1, snap="link")
    for call, message in [
        (lambda: spanner.table([0], [1], snap="edge"), "'junction' or 'link'"),
        (lambda: spanner.path((2, 1), 1, [0], snap="link"), "cannot avoid"),
        (lambda: spanner.expand(path, [0]), "cannot avoid"),
        (lambda: spanner.distances_between([0, 1], [1], snap="link"), "2 rows"),
        (lambda: spanner.table([0], [1], along="km", snap="link"), "no second weight"),
        (lambda: navspan.Subgraph.from_paths(spanner, path), "part of a link"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_no_places_give_no_answers():
    spanner = street()
    assert spanner.table([], [(1, 1)], snap="link").shape == (0, 1)
    assert spanner.table([(1, 1)], [], snap="link").shape == (1, 0)
    assert spanner.nearest([(1, 1)], [], snap="link") == [[]]
    assert spanner.paths_between([], [], expand=True, snap="link") == []
