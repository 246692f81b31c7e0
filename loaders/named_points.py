"""Which column of a file or a frame holds the ids of a metric's points."""

import json
from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from navspan.errors import UnknownName
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Row, profile_of
from navspan.metrics import Metric
from navspan.support.arrays import Mask, Rows
from navspan.support.spreadsheet import unguarded

HEADER_WORDS = (
    *names.ID, *names.LABEL, *names.NAMING, *names.WEIGHT, *chain(*names.ENDS),
    "a", "first", "relay", "relays", "location", "junction",
)  # fmt: skip
_SAMPLED = 1000  # rows
_NODE = ("node", "nodeid", "vertex", "vertexid", "junction", "intersection", "osmid", "nn")
#: What may follow such a word in the name of a column of nodes. node_count is no such name.
_AFTER_NODE = ("id", "ids", "no", "nr", "number", "code", "key", "name")
_ROW_NUMBER = (*names.INDEX, "fid", "objectid", "ogcfid", "gid", "row", "rowid", "no", "nr")

# What a name says of a column, from least to most.
_AMOUNT, _NOTHING, _LABEL, _ID, _NODES = range(5)


class NamedPoints(NamedTuple):
    rows: Rows
    #: Whether each entry only names an earlier one again. Two shops at one junction do not.
    repeats: Mask
    column: int = 0  # that of the ids
    is_of_nodes: bool = False  # whether it only says at which node each row's own place is


def row_of(cell: str, metric: Metric) -> int:
    """Return the row of the id or alias in this cell, or -1."""
    for text in cell, unguarded(cell), unguarded(cell.strip()):
        with suppress(UnknownName):
            return metric.row(text)
    return -1


def own_row_of(cell: str, metric: Metric) -> int:
    """Return the row of the id in this cell, or -1 also for an alias."""
    row = row_of(cell, metric)
    by_alias = row >= 0 and metric.aliases is not None and metric.aliases[row] == cell.strip()
    return -1 if by_alias and str(metric.ids[row]) != cell.strip() else row


def repeated(values: Sequence[Hashable]) -> Mask:
    """Mark the values that equal an earlier one."""
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(value, i) != i for i, value in enumerate(values)], np.bool_)


def read(context: LoadContext, rows: list[Row], metric: Metric, headed: bool) -> NamedPoints:
    """Look up the points that rows of cells name. Unless `headed`, the first may be a point too."""
    first = rows[0][1]
    if not headed and len(rows) > 1:
        headed = _is_header(first, [cells for _, cells in rows[1 : _SAMPLED + 1]], metric)
    header, body = (first, rows[1:]) if headed else ([], rows)
    if not body:
        return NamedPoints(np.empty(0, np.int32), np.empty(0, np.bool_))
    column = _id_column(context, header, [cells for _, cells in body[:_SAMPLED]], metric)
    found = np.array([row_of(_cell(cells, column), metric) for _, cells in body], np.int32)
    if (found < 0).any():
        line, cells = body[int(np.argmax(found < 0))]
        unknown = _cell(cells, column) if (found >= 0).any() else " ".join(cells)
        fault = f"no point has the id {shown(unknown.strip())}"
        raise context.error(fault, line, UnknownName)
    if len(header) > 1 and _said_of(_cell(header, column), metric) == _NODES:
        return NamedPoints(found, np.zeros(len(found), np.bool_), column, is_of_nodes=True)
    labels = names.named(header, ["place", *names.LABEL])
    places = [
        (row, *(_cell(cells, i) for i in labels))
        for row, (_, cells) in zip(found.tolist(), body, strict=True)
    ]
    return NamedPoints(found, repeated(places), column)


def names_nodes(header: list[str], metric: Metric) -> bool:
    """Whether some column is named for the network's nodes."""
    return any(_said_of(name, metric) == _NODES for name in header)


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _is_header(first: list[str], body: list[list[str]], metric: Metric) -> bool:
    """Whether a first row has a word of headers, and no id where the other rows have theirs."""
    column = int(np.argmax([len(known) for known in _known_cells(body, metric)]))
    is_point = row_of(_cell(first, column), metric) >= 0
    return not is_point and bool(names.mentioning(first, HEADER_WORDS))


def _known_cells(body: list[list[str]], metric: Metric) -> list[list[str]]:
    """Return, for each column, the cells that name a point."""
    columns = ([_cell(cells, i) for cells in body] for i in range(max(map(len, body))))
    return [[cell for cell in cells if row_of(cell, metric) >= 0] for cells in columns]


class _IdCandidate(NamedTuple):
    """A column as evidence. Candidates compare by their fields, in this order."""

    is_of_nodes: bool  # it is named for the network's nodes, and names some
    is_likely: bool  # it mostly holds ids, and is no amount or row number by its name
    known: int  # how many of its cells name a point
    said: int  # what its name says
    own: int  # how many of them do so by the id, and not by an alias


def _id_column(
    context: LoadContext, header: list[str], body: list[list[str]], metric: Metric
) -> int:
    """Choose the column of ids, and warn of another that may have been meant."""
    known = _known_cells(body, metric)
    candidates = []
    for i, cells in enumerate(known):
        said = _said_of(_cell(header, i), metric) if header else _NOTHING
        is_likely = 2 * len(cells) >= len(body) and said != _AMOUNT
        own = sum(own_row_of(cell, metric) >= 0 for cell in cells)
        candidates.append(
            _IdCandidate(said == _NODES and bool(cells), is_likely, len(cells), said, own)
        )
    best = candidates.index(max(candidates))
    points = [[row_of(cell, metric) for cell in cells] for cells in known]
    counts_rows = not candidates[best].is_of_nodes and profile_of(known[best]).counts
    for i, rival in enumerate(candidates):
        if not header or not known[best] or points[i] == points[best]:
            continue
        fits = rival.known == len(body) and rival.is_likely
        is_equal = fits and rival.said == candidates[best].said
        if is_equal or (counts_rows and (fits or rival.said == _NODES)):
            context.repairs.append(
                f"took {shown(_cell(header, best))} for the ids, and not "
                f"{shown(_cell(header, i))}: to take another column, let it alone be named node_id"
            )
    return best


def _said_of(name: str, metric: Metric) -> int:
    """Return what the name of a column says of it: one of the constants above."""
    key = names.key(name)
    words = [word for word in names.words(name) if word not in _AFTER_NODE]
    if key == "id":
        return _ID
    if key in _ROW_NUMBER or key in (*names.AMOUNT, *names.WEIGHT):
        return _AMOUNT
    if (words and words[-1] in _NODE) or key == _own_id_key(metric):
        return _NODES
    return _LABEL if names.score(name, [*names.ID, *names.LABEL, *names.NAMING]) else _NOTHING


def _own_id_key(metric: Metric) -> str | None:
    """Return the name of the column that the metric took its own ids from."""
    reading = json.loads(metric._reading or '{"given": {}, "guessed": {}}')
    name = (reading["guessed"] | reading["given"]).get("id")
    return None if name is None or names.key(name) in names.LABEL else names.key(name)
