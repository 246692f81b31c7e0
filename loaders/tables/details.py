"""The shapes and names that the rows of a table give to their links."""

from collections.abc import Sequence
from typing import Any

from navspan.geometry.wkt import is_wkt_line
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.metrics.keeping import LINK_ID

_GEOMETRY = ("geometry", "geom", "wkt", "thegeom", "wktgeom", "geometrywkt", "shape")


def wkt_cells(table: TextTable) -> list[str] | None:
    """Return the column of lines in well-known text, if there is one."""
    columns = map(table.column, names.named(table.header, _GEOMETRY))
    return next((cells for cells in columns if any(map(is_wkt_line, cells))), None)


def link_names(
    table: TextTable, ends: Sequence[int], keys: Sequence[Any] = ()
) -> Sequence[Any] | None:
    """Return what the user calls each row, or None.

    That is the column that --link-id chooses, or else the first of these to tell the rows apart:
    the ends with a column `key`, a column of ids, the `keys` that the format gives to its edges,
    and a frame's index. A table of lines has no `ends`, and NetworkX's keys are whole triples.
    """
    if table.is_settled("link_id"):
        column = table.settled("link_id")
        return None if column is None else _values(table, column)
    if keys and isinstance(keys[0], tuple):
        return keys
    # OSMnx's key goes with its u and v, also where `from` and `to` put those in another order.
    u_and_v = names.named(table.header, ["u", "v"])
    ends = u_and_v if len(u_and_v) == 2 else ends
    keyed = [i for i in names.named(table.header, ["key"]) if i not in ends]
    if keyed and len(ends) == 2:
        triples = _triples(table, ends, _values(table, keyed[0]))
        if _are_distinct(table, triples):
            return triples
    # The keys of a multigraph start from 0 for each pair of ends. Other formats count all edges.
    has_keys = bool(keys) and all(keys)
    if has_keys and (set(keys) == {"0"} or not _are_distinct(table, keys)):
        triples = _triples(table, ends, _typed(keys))
        if _are_distinct(table, triples):
            return triples
    for column in names.named(table.header, LINK_ID):
        if column not in ends and table.is_unique(column):
            return _values(table, column)
    if has_keys and _are_distinct(table, keys):
        return _typed(keys)
    index = getattr(table.context.frame, "index", None)
    return _of_rows(table, index.tolist()) if index is not None and index.is_unique else None


def _triples(table: TextTable, ends: Sequence[int], keys: Sequence[Any]) -> list[Any]:
    """Return (u, v, key) for each row. Both ends are integers only if all ids are."""
    tails, heads = (_frame_values(table, end) for end in ends)
    if tails is None or heads is None:
        both = _typed(table.column(ends[0]) + table.column(ends[1]))
        tails, heads = both[: len(table)], both[len(table) :]
    return list(zip(tails, heads, keys, strict=True))


def _are_distinct(table: TextTable, values: Sequence[Any]) -> bool:
    kept = table.kept(values)
    return len(set(kept)) == len(kept)


def _values(table: TextTable, column: int) -> list[Any]:
    return _frame_values(table, column) or _typed(table.column(column))


def _typed(cells: Sequence[str]) -> list[Any]:
    """Return cells as integers, if that loses nothing of any. An empty one is None."""
    try:
        numbers = [int(cell) if cell else None for cell in cells]
        if all(str(number) == cell for number, cell in zip(numbers, cells, strict=True) if cell):
            return numbers
    except ValueError:
        pass
    return [cell or None for cell in cells]


def _frame_values(table: TextTable, column: int) -> list[Any] | None:
    """Return a column with its own types, if it is one of a frame's columns or of its index."""
    frame, name = table.context.frame, table.header[column]
    if frame is None:
        return None
    if list(frame.columns).count(name) == 1:
        values = frame[name].to_list()
    elif hasattr(frame, "index") and frame.index.names.count(name) == 1:
        values = frame.index.get_level_values(name).to_list()
    else:
        return None
    cells = table.column(column)
    return [x if cell else None for x, cell in zip(_of_rows(table, values), cells, strict=True)]


def _of_rows(table: TextTable, values: list[Any]) -> list[Any]:
    """Return a frame's values for the rows of its table, which counts them from 1."""
    return [values[line - 1] for line in table.lines]
