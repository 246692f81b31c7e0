"""A directed graph with two weights, in each convention and by each way in, is the same graph."""

import json
import warnings
from typing import NamedTuple

import geopandas
import networkx as nx
import numpy as np
import pandas
import polars
import pytest
from scipy.sparse import coo_array
from shapely import LineString

import navspan

COUNT = 14


class Street(NamedTuple):
    a: int
    b: int
    there: tuple[float, float] | None  # its minutes and its km, or None if it is closed
    back: tuple[float, float] | None


def random_streets(seed, symmetric):
    """Most are two-way. The minutes are random reals, so that no two routes tie."""
    rng = np.random.default_rng(seed)
    pairs = list(nx.gnm_random_graph(COUNT, 26, seed=seed).edges) + [(COUNT, 0)]
    streets = []
    for number, ends in enumerate(pairs):
        a, b = rng.permutation(ends).tolist()
        there, back = (tuple(rng.uniform(1, 9, 2).round(6).tolist()) for _ in range(2))
        back = there if symmetric else back
        streets.append(
            Street(a, b, *{0: (there, None), 1: (None, back)}.get(number % 7, (there, back)))
        )
    return streets


def arcs_of(streets):
    for a, b, there, back in streets:
        if there:
            yield a, b, there, bool(back)
        if back:
            yield b, a, back, bool(there)


def each_arc(streets):
    for a, b, (minutes, km), _ in arcs_of(streets):
        yield a, b, {"minutes": minutes, "km": km}


def osmnx(streets):
    for a, b, (minutes, km), is_two_way in arcs_of(streets):
        yield a, b, {"minutes": minutes, "km": km, "oneway": not is_two_way}


def osmnx_with_closures(streets):
    """Some of the one-way streets were two-way, until a direction was removed."""
    for a, b, data in osmnx(streets):
        yield a, b, data | {"oneway": data["oneway"] and (a + b) % 2 == 0}


def flagged(both, forward, backward, spelt=lambda word: {"oneway": word}):
    def rows(streets):
        for a, b, there, back in streets:
            word = both if there and back else forward if there else backward
            yield a, b, dict(zip(("minutes", "km"), there or back, strict=True)) | spelt(word)

    return rows


def paired(there_name, back_name, closed, flags=lambda there, back: {}):
    def rows(streets):
        for a, b, there, back in streets:
            data = flags(there, back)
            for pattern, values in (there_name, there), (back_name, back):
                for name, value in zip(("minutes", "km"), values or (closed, closed), strict=True):
                    if value is not None:
                        data[pattern.format(name)] = value
            yield a, b, data

    return rows


def transcad(there, back):
    return {"direction": 0 if there and back else 1 if there else -1}


def osm2pgrouting(there, back):
    number, word = (2, "NO") if there and back else (1, "YES") if there else (-1, "REVERSED")
    is_untagged = there and back and there[0] < 5
    return (
        {"one_way": 0, "oneway": "UNKNOWN"} if is_untagged else {"one_way": number, "oneway": word}
    )


#: The rows, the pattern of the weights' names, and whether both ways must weigh the same.
CONVENTIONS = {
    "arcs": (each_arc, "{}", False),
    "osmnx": (osmnx, "{}", False),
    "closures": (osmnx_with_closures, "{}", False),
    "osm": (flagged("no", "yes", "-1"), "{}", True),
    "shapefile": (flagged("B", "FT", "TF"), "{}", True),
    "other_tags": (
        flagged("no", "yes", "-1", lambda x: {"other_tags": f'"a"=>"b","oneway"=>"{x}"'}),
        "{}",
        True,
    ),
    "tags": (
        flagged(
            "no", "yes", "-1", lambda x: {"tags": json.dumps({"oneway:bus": "no", "oneway": x})}
        ),
        "{}",
        True,
    ),
    "pgrouting": (paired("{}", "reverse_{}", -1.0), "{}", False),
    "osm2pgrouting": (paired("{}", "reverse_{}", -36.0, osm2pgrouting), "{}", False),
    "aequilibrae": (paired("{}_ab", "{}_ba", None, transcad), "{}_ab", False),
    "transcad": (paired("AB_{}", "BA_{}", 0.0, transcad), "AB_{}", False),
    "arcgis": (paired("FT_{}", "TF_{}", -1.0), "FT_{}", False),
}


def place(vertex):
    return [10 + vertex / 100, 50 + vertex**2 / 1000]


def as_frame(rows):
    return pandas.DataFrame([{"source": a, "target": b, **data} for a, b, data in rows])


def as_digraph(rows):
    return nx.MultiDiGraph([(a, b, data) for a, b, data in rows])


def as_lines(rows):
    shapes = [LineString([place(a), place(b)]) for a, b, _ in rows]
    return geopandas.GeoDataFrame(as_frame(rows), geometry=shapes, crs=4326)


def by_file(write):
    def load(rows, weight, also, path):
        write(rows, path)
        return navspan.load(path, weight=weight, also=[also], one_way="keep")

    return load


def by_frame(make):
    return lambda rows, weight, also, _: navspan.load(
        make(rows), weight=weight, also=[also], one_way="keep"
    )


WAYS_IN = {
    "csv": by_file(lambda rows, path: as_frame(rows).to_csv(path, index=False)),
    "graphml": by_file(lambda rows, path: nx.write_graphml(as_digraph(rows), path)),
    "edgelist": by_file(lambda rows, path: nx.write_edgelist(as_digraph(rows), path)),
    "geojson": by_file(lambda rows, path: path.write_text(as_lines(rows).to_json())),
    "pandas": by_frame(as_frame),
    "polars": by_frame(lambda rows: polars.DataFrame(as_frame(rows).to_dict("list"), strict=False)),
    "geopandas": by_frame(as_lines),
    "networkx": lambda rows, weight, also, _: navspan.Graph.from_networkx(
        as_digraph(rows), weight, directed=True, also=[also]
    ),
}


def written(convention, seed):
    """The true graph, its rows, and the names of the two weights."""
    rows, pattern, symmetric = CONVENTIONS[convention]
    streets = random_streets(seed, symmetric)
    true = as_digraph(each_arc(streets))
    return nx.DiGraph(true), list(rows(streets)), pattern.format("minutes"), pattern.format("km")


def assert_same_routes(metric, true, along, named=str):
    spanner, vertices = navspan.build(metric), sorted(true)
    minutes, km = np.full((2, len(vertices), len(vertices)), np.inf)
    for a, (lengths, routes) in nx.all_pairs_dijkstra(true, weight="minutes"):
        for b, route in routes.items():
            cell = vertices.index(a), vertices.index(b)
            minutes[cell], km[cell] = lengths[b], nx.path_weight(true, route, "km")
    ends = [named(vertex) for vertex in vertices]
    assert spanner.table(ends, ends) == pytest.approx(minutes)
    if along is not None:
        assert spanner.table(ends, ends, along=along) == pytest.approx(km)


@pytest.mark.parametrize("way_in", WAYS_IN)
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_the_distances_are_those_of_networkx(tmp_path, convention, way_in):
    for seed in range(3):
        true, rows, weight, also = written(convention, seed)
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", navspan.NavspanWarning)
            metric = WAYS_IN[way_in](rows, weight, also, tmp_path / "input")
        said = " ".join(str(warning.message) for warning in heard)
        assert ("way back" in said) == has_closures(rows, convention, way_in)
        named = (lambda vertex: tuple(place(vertex)[::-1])) if way_in == "geojson" else str
        if (convention, way_in) == ("arcs", "geojson"):
            assert "to be closed" in said  # a line is two-way, unless most are drawn both ways
        assert_same_routes(metric, true, also, named)


def has_closures(rows, convention, way_in):
    pairs = {(a, b) for a, b, _ in rows}
    lone = [data for a, b, data in rows if (b, a) not in pairs]
    if (convention, way_in) == ("arcs", "geojson"):
        return bool(lone)
    return convention == "closures" and not all(data["oneway"] for data in lone)


def test_a_sparse_matrix_lists_arcs():
    true, rows, *_ = written("arcs", 0)
    u, v, minutes = zip(*((a, b, data["minutes"]) for a, b, data in rows), strict=True)
    matrix = coo_array((minutes, (u, v)), shape=(COUNT + 1, COUNT + 1))
    assert_same_routes(navspan.Graph.from_scipy(matrix, directed=True), true, None)
    with pytest.warns(navspan.NavspanWarning, match="one-way arcs.*directed=True"):
        navspan.Graph.from_scipy(matrix)
    with warnings.catch_warnings(action="error"):
        navspan.Graph.from_scipy(matrix + matrix.T)


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_neo4j_gives_the_same(database, name, convention):
    true, rows, weight, also = written(convention, 1)
    create = """
        UNWIND $rows AS row
        MERGE (a:Stop {test: $name, key: row[0]}) MERGE (b:Stop {test: $name, key: row[1]})
        CREATE (a)-[r:$($name)]->(b) SET r = row[2]"""
    database.run(create, name=name, rows=[list(row) for row in rows])
    columns = ", ".join(f"r.{x} AS {x}" for x in {x: 0 for *_, data in rows for x in data})
    query = f"MATCH (a)-[r:`{name}`]->(b) RETURN a.key AS source, b.key AS target, {columns}"
    try:
        by_type = database.store.load_graph(name, weight, "key", directed=True, also=[also])
        by_query = database.store.load_query(query, weight=weight, also=[also], one_way="keep")
    finally:
        database.run("MATCH (n:Stop {test: $name}) DETACH DELETE n", name=name)
    assert_same_routes(by_type, true, also)
    assert_same_routes(by_query, true, also)
