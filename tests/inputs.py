"""Seeded inputs of every awkward shape."""

import warnings

import numpy as np

from navspan import GeoPoints, Graph, Matrix, Points, Tree

TREE_SHAPES = ("path", "star", "caterpillar", "broom", "binary", "random", "forest")
POINT_SHAPES = ("uniform", "clustered", "collinear", "grid", "duplicates", "space", "many axes")
PLACE_SHAPES = ("globe", "antimeridian", "poles")
GRAPH_SHAPES = ("roads", "sparse", "zeros")
HOSTILE_IDS = [
    *("007", "7", "NAN", "NA", "null", "Zürich"),
    *("a`b'c\"}) //", "=1+1", "<b>x</b>", "$x$", "a,b", "😀"),
]


def parents(shape: str, count: int, rng: np.random.Generator) -> np.ndarray:
    """Every parent precedes its children."""
    row, earlier = np.arange(count), (rng.random(count) * np.arange(count)).astype(int)
    spine = max(count // 3, 1)
    parent = {
        "path": row - 1,
        "star": 0 * row,
        "caterpillar": np.where(row < spine, row - 1, earlier % spine),
        "broom": np.minimum(row, spine) - 1,
        "binary": (row - 1) // 2,
        "random": np.maximum(earlier, row - 6),
        "forest": np.where(rng.random(count) < 0.08, -1, np.maximum(earlier, row - 3)),
    }[shape]
    parent[0] = -1
    return parent


def tree(shape: str, count: int, seed: int = 0, required: float = 1) -> Tree:
    """Rows are shuffled, some weights are zero, and about that share of the rows is required."""
    rng = np.random.default_rng(seed)
    above, name = parents(shape, count, rng), rng.permutation(count)
    parent = np.empty(count, int)
    parent[name] = np.where(above < 0, -1, name[above])
    mask = rng.random(count) < required
    mask[0] = True
    return Tree(parent, rng.random(count) * (rng.random(count) > 0.1), required=mask)


def points(shape: str, count: int, seed: int = 0) -> Points | GeoPoints:
    rng = np.random.default_rng(seed)
    square, pick = rng.random((count, 2)), rng.integers(4, size=count)
    if shape in PLACE_SHAPES:
        lat, lon = np.degrees(np.arcsin(2 * square[:, 0] - 1)), 360 * square[:, 1] - 180
        if shape == "antimeridian":
            lat, lon = lat / 30, np.where(pick == 0, 180, (lon / 60) % 360 - 180)
        if shape == "poles":
            lat = np.sign(lat) * (90 - pick * square[:, 0])
        return GeoPoints(lat, lon)
    return Points(
        {
            "uniform": square,
            "clustered": rng.random((4, 2))[pick] + square * 10.0 ** -(1 + 2 * pick[:, None]),
            "collinear": square[:, :1] * [3, 4],
            "grid": np.column_stack(np.divmod(np.arange(count), int(count**0.5))),
            "duplicates": square[rng.integers(max(count // 3, 1), size=count)],
            "space": rng.random((count, 3)),
            "many axes": rng.random((count, 9)),
        }[shape]
    )


def graph(shape: str, count: int, seed: int = 0) -> Graph:
    """Only "roads" is nearly planar. The others have loops, parallel edges and several parts."""
    rng = np.random.default_rng(seed)
    u, v = rng.integers(count, size=(2, count * 5 // 4))
    if shape == "roads":
        u = np.tile(np.arange(count), 2)
        v = np.minimum(u + np.repeat([1, int(count**0.5)], count), count - 1)
    weight = rng.integers(3, size=len(u)) if shape == "zeros" else 0.1 + rng.random(len(u))
    return Graph(u, v, weight, range(count))


def digraph(count: int, seed: int = 0) -> Graph:
    """With zero weights, parallel arcs, loops, and pairs that have a path only one way."""
    rng = np.random.default_rng(seed)
    u, v = rng.integers(count, size=(2, count * 2))
    weight = rng.integers(4, size=len(u)) * (rng.random(len(u)) if seed % 2 else 1)
    return Graph(u, v, weight, range(count), directed=True)


def matrix(count: int, seed: int = 0) -> Matrix:
    """Shortest paths over random links, some of them of length zero."""
    rng = np.random.default_rng(seed)
    table = rng.random((count, count)) ** 2 * (rng.random((count, count)) > 0.3 / count)
    table = np.minimum(table, table.T)
    np.fill_diagonal(table, 0)
    for k in range(count):
        table = np.minimum(table, table[:, [k]] + table[[k]])
    return Matrix(table)


def pings(count: int, seed: int = 0, missing: float = 0) -> Matrix:
    """Measured links, far from a metric. The first points of a larger table are the same."""
    draws = np.random.default_rng(seed).random((3, 300, 300))[:, :count, :count]
    place = draws[0, :, :2]
    table = np.linalg.norm(place - place[:, None], axis=2) * (0.3 + 2 * draws[1] ** 3)
    table = np.triu(np.where(draws[2] < missing, np.inf, table), 1)
    with warnings.catch_warnings(action="ignore"):
        return Matrix(table + table.T, triangle="keep")


def metric(name: str, count: int, seed: int = 0):
    """Any of the above, by the name of its shape. "steiner" is a tree with Steiner vertices."""
    if name == "matrix":
        return matrix(count, seed)
    if name == "digraph":
        return digraph(count, seed)
    if name == "pings":
        return pings(count, seed)
    if name == "steiner":
        return tree("random", count, seed, 0.5)
    make = tree if name in TREE_SHAPES else graph if name in GRAPH_SHAPES else points
    return make(name, count, seed)


def hostile() -> GeoPoints:
    places = points("globe", len(HOSTILE_IDS))
    return GeoPoints(places.lat, places.lon, HOSTILE_IDS)
