"""The vertices of a graph, from a header, a node file or a table of attributes."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.evidence import NAMED
from navspan.loaders.formats import FORMATS, binary_format
from navspan.loaders.tables import degrees, dialect, names, points
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.ids import Naming, checked, unique_ids
from navspan.support.arrays import Coordinates, Mask

_DIMACS = re.compile(r"^p +aux +sp +co\b|\A(c\b.*\n)*v +\d+ +-?\d+ +-?\d+\s*$", re.MULTILINE)


class Vertices(NamedTuple):
    keys: Sequence[str]  # what the edges call them
    ids: Sequence[str]
    listing: str  # where they are listed, for the message about one that is not
    coordinates: Coordinates | None = None
    geographic: bool = False
    aliases: Sequence[str | int] | None = None
    zones: Mask | None = None


def numbered(context: LoadContext, count: int) -> Vertices:
    """Return the vertices 1 to `count` that a header announces."""
    context.check_points(count)
    ids = list(map(str, range(1, count + 1)))
    return Vertices(ids, ids, f"the header's 1 to {count}")


def listed(
    table: TextTable,
    key: int,
    naming: Naming,
    listing: str,
    *,
    globe: bool = False,
    coordinates: Coordinates | None = None,
) -> Vertices:
    """Read the vertices of a table, which edges name by the column `key`.

    On the `globe`, x and y are longitude and latitude. Given `coordinates` replace the table's.
    """
    geographic = coordinates is None and (globe or points.places_score(table) > 0)
    if geographic:
        coordinates = degrees.degrees(table, *degrees.degree_columns(table), optional=True)
    elif coordinates is None and (axes := points.axis_columns(table)):
        coordinates = table.numbers(axes, optional=True)
    naming = checked(table, naming)
    if key != naming.ids:
        unique_ids(table, key)
    table.close()
    coordinates = None if coordinates is None else coordinates[table.good]
    keys = table.kept(table.column(key))
    ids, aliases = naming.cells(table)
    return Vertices(keys, ids or keys, listing, coordinates, geographic, aliases)


def node_file(context: LoadContext, sibling: str | None = None) -> Vertices | None:
    """Read the vertices that --nodes or a layer gives, or else those in a sibling of this name."""
    from navspan.loaders import frames  # which reads its edges by way of this module

    path = context.option("nodes")
    if context.node_frame is not None:
        context.facts.append("vertices from the nodes")
        return frames.vertices(context.node_frame, context, "the nodes")
    if path is None and sibling:
        nearby = (Path(context.origin).with_name(sibling + packed) for packed in ("", ".gz"))
        path = next((str(found) for found in nearby if found.is_file()), None)
    if path is None:
        return None
    companion = context.companion(path)
    data = files.read_bytes(companion)
    context.facts.append(f"vertices from {Path(path).name}")
    format = FORMATS[binary_format(data) or "table"]
    if format.has_layers:
        from navspan.loaders.formats import layers

        frame = layers.node_frame(format.parse(data, companion), companion)
        return frames.vertices(frame, context, path)
    text = files.decode(data, companion)
    if _DIMACS.search(text, 0, 4096):
        return _dimacs_vertices(text, companion)
    rows = dialect.split(text, companion)
    dialect.settle_header(rows)
    if rows.header is None and rows.width in (3, 4):
        rows.header = ["id", "x", "y", "z"][: rows.width]
    table = rows.table()
    key = key_column(table)
    context.guessed_encoding |= companion.guessed_encoding
    return listed(table, key, Naming(key), path)


def key_column(table: TextTable) -> int:
    """Return the column by which edges name the vertices of a table."""
    return table.choose("id", "the ids", {_likely_key(table): NAMED}) or 0


def _likely_key(table: TextTable) -> int:
    """Return the column that is called an id, or else the first, or the text after an index."""
    if called_ids := names.named(table.header, names.ID):
        return called_ids[0]
    has_index = table.is_index(0) and any(table.header)
    return 1 if has_index and not table.profile(1).numeric else 0


def _dimacs_vertices(text: str, context: LoadContext) -> Vertices:
    """Read a `.co` file. Road networks have millionths of degrees, and other graphs a plane."""
    rows = ((n, line.split()[1:]) for n, line in files.numbered_lines(text) if line[0] == "v")
    table = TextTable.of_rows(context, ["id", "x", "y"], rows)
    found = listed(table, 0, Naming(0), context.origin)
    assert found.coordinates is not None
    reach = np.abs(found.coordinates).max(axis=0, initial=0)
    if context.option("columns") or reach.max() < 2e6 or (reach > [180e6, 90e6]).any():
        return found
    if "TIGER" not in text[:4096]:  # as the files of the ninth DIMACS challenge say
        context.doubt("took x and y for millionths of degrees (--columns x,y keeps a plane)")
    return found._replace(coordinates=found.coordinates / 1e6, geographic=True)
