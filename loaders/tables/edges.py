"""A graph from a table of edges and, where there is one, a table of vertices."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CLOSE, HINTED, MENTIONED, PLAUSIBLE, Reading, decide
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.vertices import Vertices, node_file
from navspan.loaders.tables.weights import unused_numbers, weight_column, weights
from navspan.metrics import GeoPoints, Graph
from navspan.metrics.ids import plain_id, usable_aliases
from navspan.metrics.repairs import both_ways_notes, counted, dropped_notes, one_way_arcs
from navspan.support.arrays import Indices, Mask, Rows, Weights

Ends = tuple[int, int]


class Arcs(NamedTuple):
    u: Rows
    v: Rows
    length: Weights
    line: Indices

    def only(self, kept: Mask) -> "Arcs":
        return Arcs(self.u[kept], self.v[kept], self.length[kept], self.line[kept])

    def and_back(self, length: Weights) -> "Arcs":
        """These, and then each of them turned round with this length."""
        u, v = np.concatenate([self.u, self.v]), np.concatenate([self.v, self.u])
        return Arcs(u, v, np.concatenate([self.length, length]), np.tile(self.line, 2))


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


def read_edges(table: Table) -> Graph:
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
) -> Graph:
    """Without `vertices`, they are the ids that the edges name, in order of appearance.

    `directed` is None where the format does not say, so that --one-way makes arcs of the rows.
    """
    weight = weight_column(table, ends, guess=guess)
    back = None if weight is None else _reverse_column(table, weight)
    columns = [i for i in (weight, back) if i is not None]
    lengths = [weights(table, i, 0 if back is None else -np.inf) for i in columns]
    vertices, u, v = _end_rows(table, ends, vertices)
    table.close()
    u, v, line = u[table.good], v[table.good], np.array(table.lines, int)[table.good]
    lengths = [column[table.good] for column in lengths]
    if weight is None:
        lengths = [_implied_lengths(table, unused_numbers(table, ends), u, v, vertices)]
    else:
        table.context.facts.append(f"weights from {table.titles(columns)}")
    arcs = Arcs(u, v, lengths[0], line)
    if back is not None:  # as in pgRouting, where a negative cost means no way in that direction
        arcs = arcs.and_back(lengths[1])
        arcs = arcs.only(arcs.length >= 0)
    elif directed is False and table.context.peek("one_way") == "keep":
        arcs = arcs.and_back(arcs.length)
    return graph_of(table.context, arcs, vertices, directed=bool(directed) or back is not None)


def graph_of(context: LoadContext, arcs: Arcs, vertices: Vertices, *, directed: bool) -> Graph:
    rule = context.option("one_way")
    if rule in ("drop", "error") and (alone := one_way_arcs(arcs.u, arcs.v)).any():
        if rule == "error":
            raise context.error(
                "this arc has no way back; see --one-way", arcs.line[alone.argmax()]
            )
        context.repairs.append(
            f"dropped {counted(np.count_nonzero(alone), 'one-way arc')} (--one-way)"
        )
        arcs = arcs.only(~alone)
    elif rule != "keep" and (rule or directed):
        context.repairs += both_ways_notes(arcs[:3], len(vertices.ids), "--one-way keep")
    context.repairs += dropped_notes(*arcs[:3], rule == "keep")
    context.facts += ["directed"] * (rule == "keep")
    with context.naming_errors():
        place: dict[str, Any] = {
            "coordinates": vertices.coordinates,
            "geographic": vertices.geographic,
        }
        metric = Graph(*arcs[:3], vertices.ids, **place, directed=rule == "keep")
    metric.aliases = usable_aliases(metric.ids, vertices.aliases)
    return metric


def _reverse_column(table: Table, weight: int) -> int | None:
    name = names.key(table.header[weight])
    return next(iter(names.named(table.header, [f"reverse{name}"])), None) if name else None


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
