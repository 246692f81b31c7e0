"""A graph from a table of edges and, where there is one, a table of vertices."""

import re
from collections.abc import Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import LoadContext, counted, shown
from navspan.loaders.tables import dialect, names, points
from navspan.loaders.tables.columns import Table
from navspan.metrics import GeoPoints, Graph
from navspan.support.arrays import (
    Coordinates,
    Mask,
    Rows,
    Weights,
    pair_keys,
)

_FLOAT = re.compile(r"\d+(\.0+|(\.\d+)?E\+\d+)", re.ASCII)


class Vertices(NamedTuple):
    keys: Sequence[str]  # what the edges call them
    ids: Sequence[str]
    listing: str  # where they are listed, for the message about one that is not
    coordinates: Coordinates | None = None
    geographic: bool = False


def numbered(context: LoadContext, count: int) -> Vertices:
    """The vertices 1 to `count` that a header announces."""
    context.check_points(count)
    ids = list(map(str, range(1, count + 1)))
    return Vertices(ids, ids, f"the header's 1 to {count}")


def listed(table: Table, key: int, label: int, listing: str, *, globe: bool = False) -> Vertices:
    """The vertices in a table. On the `globe`, x and y are longitude and latitude."""
    coordinates, geographic = None, globe or points.names_degrees(table)
    if geographic:
        coordinates = points.degrees(table, *points.degree_columns(table), optional=True)
    elif axes := points.axis_columns(table):
        coordinates = table.numbers(axes, optional=True)
    ids = points.unique_ids(table, label)
    keys = ids if key == label else _keys(table, key)
    table.close()
    coordinates = None if coordinates is None else coordinates[table.good]
    return Vertices(table.kept(keys), table.kept(ids), listing, coordinates, geographic)


def _keys(table: Table, column: int) -> list[str]:
    keys = points.unique_ids(table, column)
    table.context.facts.pop()  # they only join edges to vertices, and are not the ids
    return keys


def node_file(context: LoadContext, sibling: str | None = None) -> Vertices | None:
    """The vertices in the file that --nodes names, or else in a sibling of this name."""
    path = context.option("nodes")
    if path is None and sibling:
        nearby = (Path(context.origin).with_name(sibling + packed) for packed in ("", ".gz"))
        path = next((str(found) for found in nearby if found.is_file()), None)
    if path is None:
        return None
    companion = context.companion(path)
    rows = dialect.split(files.read_text(companion), companion)
    dialect.settle_header(rows)
    if rows.header is None and rows.width in (3, 4):
        rows.header = ["id", "x", "y", "z"][: rows.width]
    table = rows.table()
    key = table.chosen("id", names.named(table.header, names.ID)[:1] or [0])
    context.facts.append(f"vertices from {Path(path).name}")
    context.guessed_encoding |= companion.guessed_encoding
    return listed(table, key, key, path)


def weight_column(table: Table, ends: Sequence[int]) -> int | None:
    """The column that --weight names, or the one whose name says that it is a length."""
    if table.declined("weight"):
        return None
    found = (
        names.named(table.header, ["weight"])
        or names.named(table.header, ["length"])
        or [i for i in names.mentioning(table.header, names.WEIGHT) if table.is_numeric(i)]
    )
    found = [i for i in found if i not in ends]
    return table.chosen("weight", found) if found or table.context.option("weight") else None


def graph(
    table: Table,
    ends: Sequence[int],
    weight: int | None,
    vertices: Vertices | None,
    *,
    directed: bool,
) -> Graph:
    """Without `vertices`, they are the ids that the edges name, in order of appearance."""
    context = table.context
    tails, heads = map(table.texts, ends)
    lengths = None if weight is None else table.numbers([weight], least=0)[:, 0]
    if vertices is None:
        pairs = zip(table.kept(tails), table.kept(heads), strict=True)
        ids = list(dict.fromkeys(chain.from_iterable(pairs)))
        vertices = Vertices(ids, ids, "the edges")
        _note_respelled(context, ids)
    row = {key: i for i, key in enumerate(vertices.keys)}
    u, v = (_rows(table, cells, row, vertices.listing) for cells in (tails, heads))
    table.close()
    u, v = u[table.good], v[table.good]
    if weight is not None:
        context.facts.append(f"weights from {table.title(weight)}")
    lengths = _implied_lengths(context, u, v, vertices) if lengths is None else lengths[table.good]
    if context.option("one_way") or directed:
        kept = _arcs_to_keep(table, u, v)
        u, v, lengths = u[kept], v[kept], lengths[kept]
    _count_dropped(context, u, v, lengths)
    with context.naming_errors():
        place, geographic = vertices.coordinates, vertices.geographic
        return Graph(u, v, lengths, vertices.ids, coordinates=place, geographic=geographic)


def _note_respelled(context: LoadContext, ids: list[str]) -> None:
    """Data frames and spreadsheets may write 7 in one column and 7.0 in the other."""
    known = set(ids)
    for text in filter(_FLOAT.fullmatch, ids):
        if (plain := f"{float(text):.17g}") != text and plain in known:
            context.repairs.append(f"kept ids such as {plain!r} and {shown(text)} apart")
            return


def _rows(table: Table, cells: list[str], row: dict[str, int], listing: str) -> Rows:
    rows = np.fromiter(map(row.get, cells, repeat(-1)), np.int64, len(cells))
    table.reject(
        np.flatnonzero(rows < 0), lambda i: f"the vertex {shown(cells[i])} is not in {listing}"
    )
    return rows


def _implied_lengths(context: LoadContext, u: Rows, v: Rows, vertices: Vertices) -> Weights:
    place = vertices.coordinates
    if place is not None and vertices.geographic and len(u) and not np.isnan(place).any():
        lengths, rule = GeoPoints(place[:, 1], place[:, 0]).distances(u, v), "the great-circle km"
    else:
        lengths, rule = np.ones(len(u)), "1"
    context.facts.append(f"each edge weighs {rule}")
    if (count := np.count_nonzero(u != v)) and context.option("weight") is None:
        context.repairs.append(f"took {rule} for {counted(count, 'edge')} of no weight (--weight)")
    return lengths


def _arcs_to_keep(table: Table, u: Rows, v: Rows) -> Mask:
    context, rule = table.context, table.context.option("one_way")
    alone = ~np.isin(v << 32 | u, u << 32 | v)
    if alone.any():
        if rule == "error":
            line = table.lines[np.flatnonzero(table.good)[alone.argmax()]]
            raise context.error("this arc has no way back; see --one-way", line)
        arcs = counted(np.count_nonzero(alone), "one-way arc")
        done = f"dropped {arcs}" if rule == "drop" else f"counted {arcs} in both directions"
        context.repairs.append(f"{done} (--one-way)")
    return ~alone if rule == "drop" else np.ones_like(alone)


def _count_dropped(context: LoadContext, u: Rows, v: Rows, lengths: Weights) -> None:
    proper = u != v
    if loops := np.count_nonzero(~proper):
        context.repairs.append(f"ignored {counted(loops, 'loop')}")
    pairs, pair = np.unique(pair_keys(u[proper], v[proper]), return_inverse=True)
    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, pair, lengths[proper])
    if heavier := np.count_nonzero(lengths[proper] > least[pair] * (1 + 1e-12)):  # past rounding
        context.repairs.append(f"dropped {counted(heavier, 'edge')} parallel to a lighter one")
