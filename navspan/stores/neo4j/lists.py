"""Lists as properties of the points. `hubs/columns.py` describes those that hold hub lists.

The layout "lists" has no other records for a cover of stars. For any other cover, a point also has
its arcs as `ups`, `weights` and `up_turn`, and the index itself is kept in chunks of bytes.
The links of an input graph or tree are in `linked`, `lengths` and `also`.
"""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from navspan.hubs.columns import PointColumns, from_columns
from navspan.metrics import Graph, Tree
from navspan.spanner import Spanner
from navspan.stores.neo4j.digest import digest
from navspan.support.arrays import Array, owners, starts
from navspan.support.ragged import Ragged

#: The properties that are lists, each with the type of its values.
LISTS = {
    "tops": np.int32,
    "dists": np.float64,
    "next": np.int64,
    "ups": np.int32,
    "weights": np.float64,
    "linked": np.int32,
    "lengths": np.float64,
    "also": np.float64,
}
NUMBERS = "turn", "up_turn", "hub"
_CHUNK_BYTES = 1 << 20
_DIGESTED = 1 << 22  # values at a time


def width_of(column: Any) -> int:
    """Return about how many values a column has for each point."""
    if isinstance(column, Ragged):
        return 1 + len(column.values) // max(len(column), 1)
    return column.shape[1] if getattr(column, "ndim", 1) > 1 else 1


def point_lists(spanner: Spanner, whole: bool) -> PointColumns:
    """Return the lists that make Cypher quick on a graph, and the facts about them.

    If they are to be the `whole` record of the spanner, they include all its edges and links.
    """
    columns, facts = spanner._index.route_columns()
    if whole:
        edges = spanner._index.edge_columns()
        columns |= edges.columns
        facts |= edges.facts
        if isinstance(spanner.metric, Graph | Tree):
            columns |= _links(spanner.metric)
    if columns:
        facts["lists"] = lists_digest(columns)
    return PointColumns(columns, facts)


def _links(metric: Graph | Tree) -> dict[str, Any]:
    """Return the input's links as columns, with each link in the lists of its first end."""
    u, v, weight = metric.edges()
    order = np.argsort(u, kind="stable")
    start = starts(np.bincount(u, minlength=len(metric)))
    columns = {"linked": Ragged(start, v[order]), "lengths": Ragged(start, weight[order])}
    if isinstance(metric, Graph) and metric.also:
        also = np.column_stack(list(metric.also.values()))
        columns["also"] = Ragged(start * also.shape[1], also[order].ravel())
    return columns


def lists_digest(columns: Mapping[str, Any]) -> str:
    """Return a digest of the columns that have any value."""
    names, arrays = [], []
    for name, column in sorted(columns.items()):
        parts = [column.start, column.values] if isinstance(column, Ragged) else [column]
        if len(parts[-1]):
            names.append(name)
            arrays += parts
    return digest(names, _in_pieces(arrays))


def _in_pieces(arrays: list[Array]) -> Iterator[Array]:
    for array in arrays:
        for first in range(0, len(array), _DIGESTED):
            yield array[first : first + _DIGESTED]


def links_in(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Return the input's links from these columns, as a page of NAV_LINK relationships has them."""
    linked, also = columns["linked"], columns["also"].values
    links = {
        "tail": owners(linked.start),
        "head": linked.values,
        "weight": columns["lengths"].values,
    }
    if len(also):
        links["also"] = also.reshape(len(linked.values), -1).tolist()
    return links


def star_arrays(columns: Mapping[str, Any]) -> dict[str, Array]:
    """Return the hub lists in these columns, by the names of `navspan.format`."""
    lists = from_columns(columns)
    return {
        "stars.start": lists.start,
        "stars.hub": lists.hub,
        "stars.distance": lists.distance,
        "stars.centre": lists.centre,
    }


def as_chunks(arrays: Mapping[str, Any]) -> list[bytes]:
    """Return arrays as an npz file, cut into pieces."""
    file = io.BytesIO()
    np.savez(file, **arrays)
    data = file.getvalue()
    return [data[i : i + _CHUNK_BYTES] for i in range(0, len(data), _CHUNK_BYTES)]


def from_chunks(chunks: list[bytes]) -> dict[str, Array]:
    return dict(np.load(io.BytesIO(b"".join(chunks)), allow_pickle=False))
