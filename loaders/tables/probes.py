"""Measurements in the long form, as of pings: a row for each probe, of which some may be lost."""

from collections.abc import Sequence

import numpy as np

from navspan.loaders.context import LoadContext
from navspan.loaders.tables import matrix, names, numerals
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.vertices import Vertices
from navspan.loaders.tables.weights import LOST, number_and_unit
from navspan.metrics import Matrix
from navspan.metrics.listing import Arcs
from navspan.metrics.repairs import counted
from navspan.support.arrays import Counts, Indices, Mask, Weights, pair_keys

_TIMES = ("rtt", "ping", "latency")


def wants_matrix(context: LoadContext) -> bool:
    """Whether the options ask to read a table of edges as a matrix of measurements."""
    asked = any(map(context.peek, ("triangle", "asymmetric", "repeats")))
    return context.peek("kind") == "matrix" or (asked and context.peek("kind") != "tree")


def lost_rows(table: TextTable, weight: int, ends: Sequence[int]) -> Mask:
    """Mark the rows of probes that got no answer, and tell the user of them."""
    context = table.context
    cells = table.column(weight)
    missing = context.option("missing")
    probed = wants_matrix(context) or names.score(table.header[weight], _TIMES)
    failed = _failed(table)
    if not (probed or missing not in (None, "none") or failed.any()):
        return np.zeros(len(table), np.bool_)
    values = numerals.parse([number_and_unit(x)[0].replace(",", ".") for x in cells], ".", context)
    blank = np.array([cell.lower() in LOST for cell in cells], np.bool_)
    proper = np.array(table.column(ends[0]), object) != np.array(table.column(ends[1]), object)
    lost = blank | (failed & (values <= 0))
    negative = values < 0
    if missing is not None:  # "none" equals no number
        lost |= values == numerals.parse([missing], ".", context)[0]
        lost |= np.array(cells) == missing
    elif (negative & ~lost).any() and len(set(values[negative])) == 1:
        mark = values[negative][0]
        fault = f"{mark:g} is negative: if it means no answer, give --missing {mark:g}"
        table.reject(np.flatnonzero(negative & ~lost), lambda _: fault)
    elif zeros := np.count_nonzero((values == 0) & ~lost & proper):
        note = f"took {counted(zeros, 'time')} of 0 for measured (--missing 0 if that means lost)"
        context.doubt(note, missing="none")
    if lost.any():
        context.repairs.append(
            f"left out {counted(np.count_nonzero(lost), 'lost probe')} (--missing)"
        )
    return lost


def _failed(table: TextTable) -> Mask:
    """Mark the rows in which a column says that no answer came, or that the loss was 100%."""
    failed = np.zeros(len(table), np.bool_)
    for words, sign in (names.RECEIVED, 0), (names.LOSS, 100):
        for column in names.named(table.header, words):
            cells = [cell.rstrip("% ") for cell in table.column(column)]
            failed |= numerals.parse(cells, ".", table.context) == sign
    return failed


def measured(context: LoadContext, probes: Arcs, vertices: Vertices) -> Matrix:
    """Make a matrix in which each entry sums up the probes from its row to its column."""
    count = len(vertices.ids)
    probes = probes.only(probes.u != probes.v)
    matrix.check_size(context, count)
    key = pair_keys(probes.u, probes.v, True)
    order = np.lexsort((probes.length, key))
    _, first, size = np.unique(key[order], return_index=True, return_counts=True)
    rule = context.option("repeats") or "median"
    repeated = np.count_nonzero(size > 1)
    if repeated and not context.peek("repeats"):
        note = f"took the {rule} for {counted(repeated, 'pair')} with repeated probes (--repeats)"
        context.doubt(note, repeats=rule)
    table = np.full((count, count), np.nan)
    pair = order[first]  # one probe of each pair
    table[probes.u[pair], probes.v[pair]] = _summary(probes.length[order], first, size, rule)
    return matrix.matrix(context, table, vertices.ids, "none", vertices.aliases)


def _summary(values: Weights, first: Indices, size: Counts, rule: str) -> Weights:
    """Return the median, mean, min or max of consecutive groups, each in rising order."""
    if rule == "median":
        return (values[first + (size - 1) // 2] + values[first + size // 2]) / 2
    if rule == "mean":
        return np.add.reduceat(values, first) / size
    return values[first if rule == "min" else first + size - 1]
