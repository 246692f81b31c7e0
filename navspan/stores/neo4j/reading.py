"""A spanner from its nodes and relationships alone.

The points, edges and cover trees are read and checked against the digest. Only then does any
kernel see them: the navigator, which is a function of the forest, runs again.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from navspan.covers.base import Cover
from navspan.format import ARRAYS, places_of
from navspan.graphs.dijkstra import Adjacency
from navspan.graphs.lookup import edge_weights
from navspan.index import index_of
from navspan.index.navigation import navigation_of
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, assembled, cover_facts, metric_of, terms_of, unpack
from navspan.stores.facts import Damaged, Metadata
from navspan.stores.neo4j.attachments import attached_arrays
from navspan.stores.neo4j.connection import Client
from navspan.stores.neo4j.digest import FOREST, spanner_digest
from navspan.stores.neo4j.lists import (
    LISTS,
    NUMBERS,
    from_chunks,
    links_in,
    lists_digest,
    star_arrays,
)
from navspan.stores.neo4j.sealing import layout_digest
from navspan.support.arrays import Array, Rows, Weights, frozen, starts
from navspan.support.progress import progress
from navspan.support.ragged import Ragged
from navspan.trees.forest import finished_forest

_PAGE = 100_000  # values of one column in one answer
_VECTOR = 100  # numbers in an item, as a guess
_LOST_PARENT = -2  # no forest has it, so the digest fails
#: What reading may raise on values that navspan did not write.
GARBLED = (ValueError, TypeError, IndexError, KeyError, OverflowError)


def read_spanner(connection: Client, facts: Metadata, verify: bool) -> Spanner:
    """Read and check a spanner. `verify` also checks the lists that only repeat the graph."""
    what = f"the spanner {facts['name']!r} in {connection.uri}"
    try:
        attached = _read_attached(connection, facts)
    except GARBLED:
        raise Damaged(what, "the shapes or names of its links are not as they were saved") from None
    if "layout" in facts or (verify and "lists" in facts):
        packed = None
        with suppress(*GARBLED):
            packed = _read_lists(connection, facts)
        if packed is None:
            raise Damaged(what, "the lists of its points are not as they were saved")
        if "layout" in facts:
            packed.arrays.update(attached)
            return unpack(packed)
    try:
        ids, arrays, arcs = _read_arrays(connection, facts)
        whole = spanner_digest(ids, arrays, arcs) == facts["digest"]
    except GARBLED:
        whole = False
    if not whole:
        cause = "its points, edges or trees are not as they were saved"
        raise Damaged(what, f"{cause}; `navspan cypher integrity` can tell more")
    values = {**facts, **arrays, **attached}
    forest = finished_forest(*(arrays[name] for name in FOREST))
    derived = {"forest": forest, **cover_facts(facts)}
    cover = assembled(Cover, places_of(values, "_index.navigation.cover.") | derived)
    navigation = navigation_of(cover, facts["hops"], partial(edge_weights, arcs))
    if np.isnan(navigation.shortcut_weight).any():
        raise Damaged(what, "its trees ask for an edge that it does not have")
    metric, terms = metric_of(values, ids), terms_of(facts)
    return Spanner(metric, index_of(metric, navigation, terms.stretch, terms.hops), terms)


class _Pages:
    """Reads the columns of one build's records, a page of nodes at a time."""

    def __init__(self, connection: Client, build: str, bar: Any) -> None:
        self._connection, self._build, self._bar = connection, build, bar

    def __call__(self, name: str, first: int, end: int, values: float) -> dict[str, list[Any]]:
        """Run `read_<name>` on the nodes first to end - 1, and return whole columns.

        `values` is about how many numbers those nodes give, and sets the size of a page.
        """
        columns: dict[str, list[Any]] = {}
        for page in self.each(name, first, end, values):
            for key, column in page.items():
                columns.setdefault(key, []).extend(column)
        return columns

    def each(self, name: str, first: int, end: int, values: float) -> Iterator[dict[str, Any]]:
        step = max(1, int(_PAGE * (end - first) / max(values, end - first, 1)))
        # An empty range is read once too, for the names of its columns.
        for low in range(first, max(end, first + 1), step):
            span = {"first": low, "end": min(low + step, end)}
            page = self._connection.read(f"read_{name}", build=self._build, **span)[0]
            yield page
            self._bar.update(max(map(len, page.values())))


def _read_attached(connection: Client, facts: Metadata) -> dict[str, Array]:
    """Read the attachments. The last node is read in any case, so that lost facts show."""
    count, end = facts.get("attachments", 1), facts["nodes"]
    with progress("reading from Neo4j", count, "records") as bar:
        pages = _Pages(connection, facts["build"], bar)
        return attached_arrays(pages("attachments", end - count, end, _PAGE * count)["text"], facts)


def _read_lists(connection: Client, facts: Metadata) -> Packed | None:
    """Read the points' lists, or return None if a digest does not match.

    The result has ids and arrays only for the layout "lists".
    """
    count = facts["points"]
    with progress("reading from Neo4j", 2 * count, "records") as bar:
        pages = _Pages(connection, facts["build"], bar)
        parts: list[dict[str, Any]] = [
            {
                name: Ragged.of(x, LISTS[name]) if name in LISTS else np.array(x, int)
                for name, x in page.items()
            }
            for page in pages.each("lists", 0, count, count * facts["overlap"] + facts["edges"])
        ]
        columns: dict[str, Any] = {
            name: Ragged.joined([x.pop(name) for x in parts]) for name in LISTS
        }
        columns |= {name: np.concatenate([x[name] for x in parts]) for name in NUMBERS}
        if lists_digest(columns) != facts["lists"]:
            return None
        if "layout" not in facts:
            return Packed(facts, (), {})
        packed = Packed(facts, *_read_points(pages, facts))
        chunks = pages("chunks", count, facts["nodes"], _PAGE * (facts["nodes"] - count))["data"]
    if layout_digest(packed, facts["lists"], chunks) != facts["digest"]:
        return None
    packed.arrays.update(from_chunks(chunks) if chunks else star_arrays(columns))
    packed.arrays.update(_link_arrays(facts["metric"], count, links_in(columns)))
    return packed


def _read_points(pages: _Pages, facts: Metadata) -> tuple[Sequence[Id], dict[str, Array]]:
    """Return the ids, and the arrays that are stored on the points."""
    count = facts["points"]
    # About how many numbers a point has.
    width = {"matrix": count, "items": _VECTOR}.get(facts["metric"], 2)
    points = pages("points", 0, count, count * width)
    ids: Sequence[Id] = points["id"] if facts["ids"] == "text" else list(map(int, points["id"]))
    if facts["ids"] == "rows" and ids == list(range(count)):
        ids = range(count)
    own = (x for x in ARRAYS if x.on_point and points[x.on_point])
    return ids, {x.name: np.array(points[x.on_point], x.type) for x in own}


def _read_arrays(
    connection: Client, facts: Metadata
) -> tuple[Sequence[Id], dict[str, Array], Adjacency]:
    """Read the layout "graph": the ids, the arrays of the metric and the cover, and the arcs."""
    count = facts["points"]
    vertices = round(count * facts["overlap"])
    with progress("reading from Neo4j", count + facts["edges"] + vertices, "records") as bar:
        pages = _Pages(connection, facts["build"], bar)
        ids, own = _read_points(pages, facts)
        arcs = _arcs(count, pages("arcs", 0, count, facts["edges"]))
        arrays = _link_arrays(facts["metric"], count, pages("links", 0, count, 3 * count))
        end = count + facts["vertices"]
        arrays |= _cover_arrays(
            count,
            pages("vertices", count, end, 0),
            pages("parents", 0, count, vertices),
            pages("parents", count, end, 0),
            pages("roots", end, end + facts["trees"], 0),
        )
    return ids, arrays | own, arcs


def sorted_links(columns: dict[str, list[Any]]) -> tuple[Rows, Rows, Weights]:
    tail, head = np.array(columns["tail"], np.int32), np.array(columns["head"], np.int32)
    order = np.lexsort((head, tail))
    return tail[order], head[order], np.array(columns["weight"], np.float64)[order]


def _arcs(count: int, columns: dict[str, list[Any]]) -> Adjacency:
    tail, head, weight = sorted_links(columns)
    return Adjacency(
        frozen(starts(np.bincount(tail, minlength=count))), frozen(head), frozen(weight)
    )


def _link_arrays(kind: str, count: int, links: dict[str, list[Any]]) -> dict[str, Array]:
    """Return the arrays of a tree or graph metric, from the input's own links."""
    u, v, weight = sorted_links(links)
    if kind == "tree":
        parent, above = np.full(count, -1, np.int32), np.zeros(count)
        parent[u], above[u] = v, weight
        return {"metric.parent": parent, "metric.weight": above}
    found = {"metric._u": u, "metric._v": v, "metric._weight": weight} if kind == "graph" else {}
    if links.get("also"):
        found["metric._also"] = np.array(links["also"])[np.lexsort((links["head"], links["tail"]))]
    return found


def _cover_arrays(
    count: int, extra: dict[str, list[Any]], *groups: dict[str, list[Any]]
) -> dict[str, Array]:
    """Rebuild the arrays of the forest on `count` points.

    `extra` has the columns of the NavVertex nodes. Each vertex of the forest is one row of the
    `groups`: its node, its parent's node or -1, its tree, and the weight of its edge up.
    """

    def column(name: str, kind: type) -> Array:
        return np.concatenate([np.array(group[name], kind) for group in groups])

    node, above = column("tail", int), column("head", int)
    tree, weight = column("tree", int), column("weight", float)
    key = _vertex_key(node, tree)
    order = np.argsort(key)  # points by row and tree, then the extra vertices by number

    # A NavVertex records its place in the forest. The others fill the gaps in that order.
    own = np.array(extra["vertex"], int)
    is_extra = np.zeros(len(node), np.bool_)
    is_extra[own] = True
    vertex = np.concatenate([np.flatnonzero(~is_extra), own])  # of each row, in that order
    row = np.empty(len(node), int)  # of each vertex
    row[vertex] = order

    parent_key = _vertex_key(above, tree)
    found = np.minimum(key[order].searchsorted(parent_key), len(node) - 1)
    parent = np.where(key[order][found] == parent_key, vertex[found], _LOST_PARENT)
    parent[above < 0] = -1

    point = node[row]
    point[own] = extra["row"]
    required = len(node) - extra["required"].count(False)
    start = starts(np.bincount(point[:required], minlength=count))
    deputies = np.array(extra["deputies"], int) if extra["deputies"] else np.empty((0, 0), int)
    forest = zip(FOREST, (start, tree[row], parent[row], point, weight[row]), strict=True)
    return {**dict(forest), "index.cover.deputies": deputies}


def _vertex_key(node: Array, tree: Array) -> Array:
    """Pack a node's number and a tree's into one integer, which sorts by node and then by tree."""
    return node << 32 | tree
