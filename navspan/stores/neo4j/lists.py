"""Hub lists as properties of the points.

A point's `tops` are the rows of its hubs, and its `dists` its distances to them. In a directed
graph, those from `turn` on are the hubs by which a path arrives. In a graph, `next` leads to the
same hub at the next vertex on the way: its row times `width`, plus the hub's place in its lists,
from 1. At the hub itself that is 0.

The layout "lists" has no other records for a cover of stars. For any other cover, a point also has
its arcs as `ups`, `weights` and `up_turn`, and the index itself is kept in chunks of bytes.
"""

import io
from collections.abc import Mapping
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from navspan.hubs.lists import HubLists
from navspan.metrics import Graph, Tree
from navspan.spanner import Spanner
from navspan.stores.base import Metadata
from navspan.stores.neo4j.digest import digest
from navspan.support.arrays import Array, Offsets, owners, pair_keys, starts

LISTS = "tops", "dists", "next", "ups", "weights", "linked", "lengths", "also"
NUMBERS = "turn", "up_turn", "hub"
_FLOATS = "dists", "weights", "lengths", "also"
_CHUNK_BYTES = 1 << 20


class Ragged:
    """A column with a list for each point."""

    def __init__(self, start: Offsets, values: Array) -> None:
        self.start, self.values = start, values

    @classmethod
    def of(cls, name: str, lists: list[list[Any]]) -> "Ragged":
        start = starts(np.fromiter(map(len, lists), np.int64, len(lists)))
        kind = np.float64 if name in _FLOATS else np.int64 if name == "next" else np.int32
        return cls(start, np.fromiter(chain.from_iterable(lists), kind, start[-1]))

    @classmethod
    def joined(cls, parts: list["Ragged"]) -> "Ragged":
        sizes = np.concatenate([np.diff(part.start) for part in parts])
        return cls(starts(sizes), np.concatenate([part.values for part in parts]))

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, part: slice) -> "Ragged":
        start = self.start[part.start : part.stop + 1]
        return Ragged(start - start[0], self.values[start[0] : start[-1]])

    def tolist(self) -> list[list[Any] | None]:
        """An empty list is no property."""
        values = self.values.tolist()
        return [values[a:b] or None for a, b in pairwise(self.start.tolist())]


def width_of(column: Any) -> int:
    if isinstance(column, Ragged):
        return 1 + len(column.values) // max(len(column), 1)
    return column.shape[1] if getattr(column, "ndim", 1) > 1 else 1


class PointLists(NamedTuple):
    columns: dict[str, Any]
    facts: Metadata


def point_lists(spanner: Spanner, whole: bool) -> PointLists:
    """Those that make Cypher quick on a graph; or, if they are to be the `whole` record, all."""
    index, metric, columns, facts = spanner._index, spanner.metric, {}, dict[str, Any]()
    stars = index.star_sides if whole else None
    if routes := index.routes:
        sides, link = routes.chains.lists, routes.chains.link
        start, at_hub = _start(sides), link["entry"] < 0
        width = int(np.diff(start).max()) + 1
        ahead = np.where(at_hub, 0, link["point"]).astype(np.int64)
        entry = np.where(at_hub, 0, ahead * width + link["entry"] - start[ahead] + 1)
        columns = _flat(sides) | {"next": Ragged(start, entry)}
        ones = np.ones(len(metric._link_ends()[0]) * 2)
        facts = {"flat": True, "longest": int(routes.entry_sums((ones, ones)).max(initial=0))}
        facts |= {"loops": bool(routes.may_loop.any()), "width": width}
    if stars:
        columns |= _flat(stars) | {"hub": _hub_numbers(stars, len(metric))}
        facts |= {"flat": True, "stars": True}
    elif whole:
        columns |= _arcs(spanner)
    if whole and isinstance(metric, Graph | Tree):
        columns |= _links(metric)
    return PointLists(columns, facts | ({"lists": lists_digest(columns)} if columns else {}))


def _start(sides: HubLists) -> Offsets:
    return np.append(sides.leaving.begin, len(sides.hub))


def _flat(sides: HubLists) -> dict[str, Any]:
    start = _start(sides)
    columns: dict[str, Any] = {
        "tops": Ragged(start, sides.centre[sides.hub]),
        "dists": Ragged(start, sides.distance),
    }
    return columns | (
        {"turn": sides.arriving.begin - start[:-1]} if sides.arriving.first_hub else {}
    )


def _hub_numbers(sides: HubLists, count: int) -> Array:
    hubs, number = sides.arriving.first_hub or len(sides.centre), np.full(count, -1)
    number[sides.centre[:hubs]] = np.arange(hubs)
    return number


def _arcs(spanner: Spanner) -> dict[str, Any]:
    if not spanner.metric.directed:
        arcs = spanner._index.arcs
        return {"ups": Ragged(arcs.start, arcs.target), "weights": Ragged(arcs.start, arcs.weight)}
    forest = spanner._index.cover.forest
    child = np.flatnonzero(forest.parent >= 0)
    owner = 2 * forest.point[child] + 2 * forest.tree[child] // len(
        forest.root
    )  # by point and side
    up = forest.point[forest.parent[child]]
    _, once = np.unique(pair_keys(owner, up, True), return_index=True)
    start = starts(np.bincount(owner[once], minlength=2 * len(spanner)))
    lists = {
        "ups": Ragged(start[::2], up[once]),
        "weights": Ragged(start[::2], forest.weight[child[once]]),
    }
    return lists | {"up_turn": start[1::2] - start[:-1:2]}


def _links(metric: Graph | Tree) -> dict[str, Any]:
    u, v, weight = metric.edges()
    order, start = np.argsort(u, kind="stable"), starts(np.bincount(u, minlength=len(metric)))
    columns = {"linked": Ragged(start, v[order]), "lengths": Ragged(start, weight[order])}
    if also := list(getattr(metric, "also", {}).values()):
        columns["also"] = Ragged(start * len(also), np.column_stack(also)[order].ravel())
    return columns


def lists_digest(columns: Mapping[str, Any]) -> str:
    """Of the columns that have any value."""
    filled = {name: x for name, x in sorted(columns.items()) if len(getattr(x, "values", x))}
    parts = ((x.start, x.values) if isinstance(x, Ragged) else (x,) for x in filled.values())
    pieces = (
        array[i : i + (1 << 22)] for array in chain(*parts) for i in range(0, len(array), 1 << 22)
    )
    return digest(list(filled), pieces)


def links_in(columns: Mapping[str, Any]) -> dict[str, Any]:
    """As a page of NAV_LINK relationships has them."""
    linked, also = columns["linked"], columns["also"].values
    found = {
        "tail": owners(linked.start),
        "head": linked.values,
        "weight": columns["lengths"].values,
    }
    return found | ({"also": also.reshape(len(linked.values), -1).tolist()} if len(also) else {})


def star_arrays(columns: Mapping[str, Any]) -> dict[str, Array]:
    """By their stored names."""
    tops, number = columns["tops"], np.asarray(columns["hub"], np.int32)
    centre = np.argsort(number, kind="stable")[np.count_nonzero(number < 0) :]
    hub = number[tops.values]
    if len(columns["turn"]):
        first_arriving = np.repeat(tops.start[:-1] + columns["turn"], np.diff(tops.start))
        hub[np.arange(len(hub)) >= first_arriving] += len(centre)
        centre = np.tile(centre, 2)
    lists = tops.start, hub, columns["dists"].values, centre
    return {
        f"stars.{name}": x
        for name, x in zip(("start", "hub", "distance", "centre"), lists, strict=True)
    }


def as_chunks(arrays: Mapping[str, Array]) -> list[bytes]:
    np.savez(file := io.BytesIO(), **{k: x for k, x in arrays.items() if k.startswith("index.")})  # type: ignore[arg-type]
    data = file.getvalue()
    return [data[i : i + _CHUNK_BYTES] for i in range(0, len(data), _CHUNK_BYTES)]


def from_chunks(chunks: list[bytes]) -> dict[str, Array]:
    return dict(np.load(io.BytesIO(b"".join(chunks)), allow_pickle=False))
