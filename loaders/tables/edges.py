"""A graph from a table of edges and, where there is one, a table of vertices."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.evidence import CLOSE, HINTED, MENTIONED, PLAUSIBLE, Reading, decide
from navspan.loaders.tables import names, probes
from navspan.loaders.tables.arcs import Arcs, graph_of, read_ways, reverse_column, second_weights
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.vertices import Vertices, node_file
from navspan.loaders.tables.weights import unused_numbers, weight_column, weights
from navspan.metrics import GeoPoints, Metric
from navspan.metrics.ids import plain_id
from navspan.metrics.repairs import counted
from navspan.support.arrays import Rows, Weights

Ends = tuple[int, int]


def end_readings(table: Table) -> Iterator[Reading[Ends]]:
    """By the names of two columns or, under names that say nothing, by their values."""
    header = table.header
    plain = names.plain_ends(header)
    scores = {ends: score for ends, score in names.ends(header) if _may_be_ends(table, ends)}
    if plain:
        scores[plain] = max(scores.get(plain, 0), MENTIONED + CLOSE)
    first = int(len(header) > 2 and table.is_index(0))
    if not scores and len(header) > 1:
        scores = {
            ends: _score_by_values(table, ends) for ends in sorted({(0, 1), (first, first + 1)})
        }
        if _is_weighed_pair(table):
            plain, scores[0, 1] = (0, 1), max(scores[0, 1], _weighed_pair_score(table))
    for ends, score in scores.items():
        options = dict(zip(("source", "target"), map(table.spelling, ends), strict=True))
        yield Reading(ends, score, " and ".join(map(table.title, ends)), options, ends == plain)


def share_ids(table: Table, ends: Ends) -> bool:
    return not table.profile(ends[0]).values.isdisjoint(table.profile(ends[1]).values)


def _may_be_ends(table: Table, ends: Ends) -> bool:
    exact = all(len(names.words(table.header[i])) == 1 for i in ends)
    return exact or all(_may_be_ids(table, i) for i in ends)


def _may_be_ids(table: Table, column: int) -> bool:
    return table.profile(column).whole or not table.profile(column).numeric


def _is_weighed_pair(table: Table) -> bool:
    """Three columns, of which the last is called a weight."""
    if len(table.header) != 3 or names.mentioning(table.header, names.COMMON_WEIGHT) != [2]:
        return False
    return not table.is_index(0) and (
        share_ids(table, (0, 1)) or _may_be_ids(table, 0) and _may_be_ids(table, 1)
    )


def _weighed_pair_score(table: Table) -> float:
    return MENTIONED if share_ids(table, (0, 1)) or not table.profile(1).numeric else HINTED


def _score_by_values(table: Table, ends: Ends) -> float:
    """Ids are text or whole numbers, of one sort at both ends, and come again at the other end."""
    a, b = map(table.profile, ends)
    if a.numeric != b.numeric or (a.numeric and not (a.whole and b.whole)):
        return 0
    if table.is_index(ends[0]):
        return PLAUSIBLE if not any(table.header) and len(table.header) <= 4 else 0
    weighed = names.mentioning(table.header, names.WEIGHT)
    shared, spare = share_ids(table, ends), len(table.header) - ends[1] - 1
    followed = bool(weighed) and min(weighed) > ends[1]
    if len(names.named([table.header[i] for i in ends], [*names.ID, *names.LABEL])) == 1:
        return MENTIONED if followed and shared and not a.numeric else 0
    if followed and (shared or spare == 1):
        return MENTIONED + CLOSE
    if not a.numeric:
        return MENTIONED if spare <= 1 else PLAUSIBLE if shared else 0
    score = PLAUSIBLE if spare <= 2 else PLAUSIBLE - CLOSE if shared else 0
    return score - CLOSE / 2 if ends[0] and not any(table.header) else score


def read_edges(table: Table) -> Metric:
    context, width = table.context, len(table.header)
    ends: list[int] = []
    if not (context.peek("source") and context.peek("target")):
        found = decide(context, "the ends", end_readings(table))
        ends += found or ((0, 1) if width in (2, 3) else ())
    for place, option in enumerate(("source", "target")):
        given = context.option(option)
        ends[place : place + 1] = [
            table.find(given, option) if given else table.only(ends[place : place + 1], option)
        ]
    if ends[0] == ends[1]:
        raise context.error(f"--source and --target are both {table.title(ends[0])}")
    context.facts.append(f"edges from {table.title(ends[0])} to {table.title(ends[1])}")
    return graph(table, ends, node_file(context), directed=None, guess=True)


def graph(
    table: Table,
    ends: Sequence[int],
    vertices: Vertices | None,
    *,
    directed: bool | None,
    guess: bool = False,
    first_passable: int = 0,
) -> Metric:
    """Without `vertices`, they are the ids that the edges name, in order of appearance.

    `directed` is None where the format does not say, so that --one-way makes arcs of the rows.
    Vertices that are numbered below `first_passable` are zones.
    """
    context, weight = table.context, weight_column(table, ends, guess=guess)
    back, as_matrix = reverse_column(table, weight), probes.wants_matrix(context)
    columns = [i for i in (weight, back) if i is not None]
    lost = np.zeros(len(table), np.bool_)
    if weight is not None and back is None:
        lost = probes.lost_rows(table, weight, ends)
    lengths = [weights(table, i, 0 if back is None else -np.inf, lost) for i in columns]
    way = np.zeros(len(table), np.int8) if as_matrix else read_ways(table)
    also = {} if as_matrix or context.peek("kind") == "tree" else second_weights(table, lost)
    vertices, u, v = _end_rows(table, ends, vertices)
    table.close()
    if first_passable > 1:
        zones = np.array(
            [x.isdecimal() and len(x) < 30 and int(x) < first_passable for x in vertices.keys]
        )
        vertices = vertices._replace(zones=zones if zones.any() else None)
    kept = table.good & ~lost
    u, v, lengths = u[kept], v[kept], [column[kept] for column in lengths]
    if weight is None:
        lengths = [_implied_lengths(table, unused_numbers(table, ends), u, v, vertices)]
    else:
        context.facts.append(f"weights from {table.titles(columns)}")
    also = {name: values[kept] for name, values in also.items()}
    rows, returns = Arcs(u, v, lengths[0], np.array(table.lines, int)[kept], also), lengths[1:]
    if as_matrix:
        arcs = rows.and_back(returns[0]) if returns else rows
        return probes.measured(context, arcs.only(arcs.length >= 0), vertices)
    return graph_of(
        context, rows, way[kept], vertices, directed=directed, back=next(iter(returns), None)
    )


def _end_rows(
    table: Table, ends: Sequence[int], vertices: Vertices | None
) -> tuple[Vertices, Rows, Rows]:
    """An id that a data frame wrote as 7.0, or in decomposed letters, is the plain one."""
    columns = [table.texts(end) for end in ends]
    spelt = dict.fromkeys(chain.from_iterable(zip(*map(table.kept, columns), strict=True)))
    as_numbers = all(table.profile(end).whole for end in ends)
    plain = {text: plain_id(text) if as_numbers or not text.isascii() else text for text in spelt}
    if vertices is None:
        first: dict[str, str] = {}
        twins = [
            key
            for text, key in plain.items()
            if first.setdefault(key, key if as_numbers else text) != text
        ]
        if twins and not as_numbers:
            table.context.repairs.append(
                f"took two Unicode spellings of {shown(twins[0])} for one id"
            )
        vertices = Vertices(list(first), list(first.values()), "the edges")
    row = {plain_id(key): i for i, key in enumerate(vertices.keys)}
    row |= {key: i for i, key in enumerate(vertices.keys)}
    found = {text: row.get(text, row.get(plain[text], -1)) for text in spelt}
    u, v = (_rows(table, cells, found, vertices.listing) for cells in columns)
    return vertices, u, v


def _rows(table: Table, cells: list[str], row: dict[str, int], listing: str) -> Rows:
    rows = np.fromiter(map(row.get, cells, repeat(-1)), np.int64, len(cells))
    lost = np.flatnonzero((rows < 0) & table.good)
    table.reject(lost, lambda i: f"the vertex {shown(cells[i])} is not in {listing}")
    return rows


def _implied_lengths(
    table: Table, unused: list[int], u: Rows, v: Rows, vertices: Vertices
) -> Weights:
    context, place = table.context, vertices.coordinates
    if place is not None and vertices.geographic and len(u) and not np.isnan(place).any():
        lengths, rule = GeoPoints(place[:, 1], place[:, 0]).distances(u, v), "the great-circle km"
    else:
        lengths, rule = np.ones(len(u)), "1"
    context.facts.append(f"each edge weighs {rule}")
    if (count := np.count_nonzero(u != v)) and context.option("weight") is None:
        beside = f", and not {table.titles(unused)}" if unused else ""
        option = table.reading(unused[0], 0, "weight").advice if unused else "--weight"
        note = f"took {rule} for {counted(count, 'edge')} of no weight{beside} ({option})"
        context.doubt(note, weight="none")
    return lengths
