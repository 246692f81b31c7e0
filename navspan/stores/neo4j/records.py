"""A spanner as tables of nodes and relationships.

Every node of a build has a `number`, and a point's is its row. A tree vertex is its NavPoint
itself if it is the point's first required vertex in that tree, which spares a node and a
relationship for nearly every membership. Any other vertex is a NavVertex.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from navspan.format import ARRAYS
from navspan.graphs.rooted import roots
from navspan.index.arcs import reverse_duplicates
from navspan.index.navigation import Navigation
from navspan.metrics import Graph, Metric, Tree
from navspan.spanner import Spanner
from navspan.support.arrays import Array, Indices, owners
from navspan.trees.forest import is_required


@dataclass
class RecordTable:
    """Rows for the statement `write_<name>`: nodes by `number`, or links from `tail` to `head`."""

    name: str
    columns: dict[str, Any]

    @property
    def is_nodes(self) -> bool:
        return "number" in self.columns

    def __len__(self) -> int:
        return len(self.columns["number" if self.is_nodes else "tail"])


def links(name: str, tail: Indices, head: Indices, **columns: Array) -> RecordTable:
    return RecordTable(name, {"tail": tail, "head": head, **columns})


def tables(spanner: Spanner, arrays: Mapping[str, Array]) -> list[RecordTable]:
    """Return the records of the layout "graph". Nodes come before the links between them."""
    index, arcs = spanner._index.navigation, spanner._index.arcs
    numbers = _Numbers(index)
    tail = owners(arcs.start)
    back = reverse_duplicates(arcs)
    found = [
        *_points(spanner.metric, arrays),
        links("edges", tail[~back], arcs.target[~back], weight=arcs.weight[~back]),
        links("backs", tail[back], arcs.target[back], weight=arcs.weight[back]),
        *_cover(index, numbers),
        *_recursion(index, numbers, spanner.hops),
        *_lone_calls(index, numbers, spanner.hops),
        *_contracted(index, numbers),
    ]
    ids = found[0].columns["id"]
    for table in found[1:]:
        if table.is_nodes:
            table.columns["nav_name"] = _captions(table, ids)
    return sorted(found, key=lambda table: not table.is_nodes)


def _captions(table: RecordTable, ids: list[str]) -> list[str]:
    """Return each node's `nav_name`. Neo4j Browser shows a property whose name ends in "name"."""
    if table.name == "vertices":
        return [f"at {ids[row]}" for row in table.columns["row"].tolist()]
    numbers = table.columns["tree" if table.name == "trees" else "number"]
    kind = table.name.removesuffix("s")
    return [f"{kind} {number}" for number in numbers.tolist()]


class _Numbers:
    """The node number of each vertex, tree, call and part."""

    def __init__(self, index: Navigation) -> None:
        forest = index.cover.forest
        self._used = len(forest.start) - 1  # the points have the first numbers
        # The forest is sorted by point and tree, so a further vertex follows the first.
        again = (np.diff(forest.point, prepend=-1) == 0) & (np.diff(forest.tree, prepend=-1) == 0)
        self.extra = np.flatnonzero(again | ~is_required(forest))  # those that are a NavVertex
        self.vertex = forest.point.astype(np.int64)
        self.vertex[self.extra] = self._take(len(self.extra))
        self.tree = self._take(len(forest.root))
        self.call = self._take(len(index.navigator.call))
        self.lone_call = self._take(int(np.count_nonzero(~index.deep)))
        self.part = self._take(len(index.navigator.part))

    def _take(self, count: int) -> Indices:
        """Hand out the next free numbers."""
        self._used += count
        return np.arange(self._used - count, self._used)


def point_table(metric: Metric, arrays: Mapping[str, Array]) -> RecordTable:
    own = {}
    for stored in ARRAYS:
        if stored.on_point and len(arrays.get(stored.name, ())):
            own[stored.on_point] = arrays[stored.name]
    ids = list(map(str, metric.ids))
    return RecordTable(
        "points", {"number": np.arange(len(metric)), "id": ids, **own, "nav_name": ids}
    )


def _points(metric: Metric, arrays: Mapping[str, Array]) -> Iterator[RecordTable]:
    """Yield the points, and the input's own links if it has any."""
    yield point_table(metric, arrays)
    if isinstance(metric, Graph | Tree):
        u, v, weight = metric.edges()
        also = {"also": arrays["metric._also"]} if "metric._also" in arrays else {}
        yield links("links", u, v, weight=weight, **also)


def _cover(index: Navigation, numbers: _Numbers) -> Iterator[RecordTable]:
    """Yield the cover trees: their nodes, roots, NavVertex nodes and parent links."""
    forest, deputies, extra = index.cover.forest, index.cover.deputies, numbers.extra
    size = np.bincount(forest.tree, minlength=len(forest.root))
    yield RecordTable("trees", {"number": numbers.tree, "tree": np.arange(len(size)), "size": size})
    yield links("roots", numbers.tree, numbers.vertex[forest.root])
    columns = {"number": numbers.vertex[extra], "vertex": extra, "tree": forest.tree[extra]}
    columns |= {"row": forest.point[extra], "required": extra < forest.start[-1]}
    if deputies.size:  # a robust cover's extra vertices are its Steiner vertices
        columns["deputies"] = deputies
    yield RecordTable("vertices", columns)
    yield links("places", numbers.vertex[extra], forest.point[extra])
    child = np.flatnonzero(forest.parent >= 0)
    ends = numbers.vertex[child], numbers.vertex[forest.parent[child]]
    yield links("parents", *ends, tree=forest.tree[child], weight=forest.weight[child])


def _recursion(index: Navigation, numbers: _Numbers, hops: int) -> Iterator[RecordTable]:
    """Yield the navigator's calls, with their inner vertices and the links among them."""
    forest, nav = index.cover.forest, index.navigator
    inner = nav.entry[nav.entry["call"] >= 0]
    tree = np.zeros(len(nav.call), np.int32)
    tree[inner["call"]] = forest.tree[inner["vertex"]]
    node = nav.recursion.node
    base = nav.call["base"] > 0
    columns = {"tree": tree, "hops": nav.call["hops"], "base": base, "level": node["level"]}
    yield RecordTable("calls", {"number": numbers.call, **columns})
    yield links("inners", numbers.call[inner["call"]], numbers.vertex[inner["vertex"]])
    child = np.flatnonzero(node["parent"] >= 0)
    yield links("subcalls", numbers.call[node["parent"][child]], numbers.call[child])
    top = np.flatnonzero((node["parent"] < 0) & (nav.call["hops"] == hops))
    yield links("recursions", numbers.tree[tree[top]], numbers.call[top])
    # Above 3 hops, a call hands its cut vertices on to a recursion of their own at k - 2.
    handing = inner[(nav.call["hops"][inner["call"]] > 3) & ~base[inner["call"]]]
    call, first = np.unique(handing["call"], return_index=True)
    lower = roots(node["parent"])[nav.entry["call"][handing["next"][first]]]
    yield links("recursions", numbers.call[call], numbers.call[lower])


def _lone_calls(index: Navigation, numbers: _Numbers, hops: int) -> Iterator[RecordTable]:
    """Yield one call for each tree that is not in the navigator.

    At 2 hops that is a star cut at its centre, and above it is a base case.
    """
    forest = index.cover.forest
    lone = np.flatnonzero(~index.deep)
    number = numbers.lone_call
    columns = {"hops": np.full(len(lone), hops), "base": np.full(len(lone), hops > 2)}
    yield RecordTable(
        "calls", {"number": number, "tree": lone, "level": np.zeros_like(lone), **columns}
    )
    yield links("recursions", numbers.tree[lone], number)
    yield links("inners", number, numbers.vertex[forest.root[lone]])


def _contracted(index: Navigation, numbers: _Numbers) -> Iterator[RecordTable]:
    """Yield the parts of the contracted trees, and the vertex or call that each stands for."""
    nav = index.navigator
    parent = nav.contracted.node["parent"]
    cut = nav.part["entry"] >= 0
    yield RecordTable("parts", {"number": numbers.part, "cut": cut})
    top, child = np.flatnonzero(parent < 0), np.flatnonzero(parent >= 0)
    yield links("contractions", numbers.call[nav.part["call"][top]], numbers.part[top])
    yield links("subparts", numbers.part[parent[child]], numbers.part[child])
    vertex = nav.entry["vertex"][nav.part["entry"][cut]]
    yield links("meanings", numbers.part[cut], numbers.vertex[vertex])
    call = np.flatnonzero(nav.call["part"] >= 0)
    yield links("meanings", numbers.part[nav.call["part"][call]], numbers.call[call])
