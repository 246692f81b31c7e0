"""A graph from a table of edges and, where there is one, a table of vertices."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, repeat
from typing import Any

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.evidence import CLOSE, MENTIONED, PLAUSIBLE, Reading, decide
from navspan.loaders.tables import established, hierarchy, names, probes
from navspan.loaders.tables.arcs import (
    Streets,
    also_names,
    graph_of,
    read_streets,
    read_weight,
    weight_pair,
)
from navspan.loaders.tables.columns import Ends, TextTable
from navspan.loaders.tables.details import link_names, wkt_cells
from navspan.loaders.tables.shapes import Shapes, vertex_positions
from navspan.loaders.tables.vertices import Vertices, node_file
from navspan.loaders.tables.weights import unused_numbers, weight_column
from navspan.metrics import GeoPoints, Metric
from navspan.metrics.direction import Directions, RowWay, swapped, turned_rows
from navspan.metrics.ids import plain_id
from navspan.metrics.keeping import RowDetails
from navspan.metrics.listing import Listing, Source, Weight
from navspan.metrics.repairs import counted
from navspan.metrics.weight_pairs import WeightPair
from navspan.support.arrays import Indices, Mask, Rows, Weights


def end_readings(table: TextTable) -> Iterator[Reading[Ends]]:
    """Score pairs of columns as the ends of edges: by their names, or else by their values."""
    header = table.header
    plain = established.plain_ends(header)
    scores = {ends: score for ends, score in names.ends(header) if _may_be_ends(table, ends)}
    if plain:
        scores[plain] = max(scores.get(plain, 0), MENTIONED + CLOSE)
    first = 1 if len(header) > 2 and table.is_index(0) else 0
    if not scores and len(header) > 1:
        scores = {
            ends: _score_by_values(table, ends) for ends in sorted({(0, 1), (first, first + 1)})
        }
        if pair_score := established.weighed_pair_score(table):
            plain = (0, 1)
            scores[plain] = max(scores[plain], pair_score)
    for ends, score in scores.items():
        if plain and ends != plain and _is_same_reading(table, ends, plain):
            continue
        options = dict(zip(("source", "target"), map(table.spelling, ends), strict=True))
        yield Reading(ends, score, " and ".join(map(table.title, ends)), options, ends == plain)


def _is_same_reading(table: TextTable, ends: Ends, other: Ends) -> bool:
    """Whether one pair of columns is `from` and `to`, and only puts the other pair in order."""
    return any(
        [table.header[i] for i in order] == ["from", "to"] and _turned_rows(table, rest) is not None
        for order, rest in ((ends, other), (other, ends))
    )


def _may_be_ends(table: TextTable, ends: Ends) -> bool:
    """Whether columns named like ends are so: by names of one word, or by holding ids."""
    exact = all(len(names.words(table.header[i])) == 1 for i in ends)
    return exact or all(table.may_hold_ends(i) for i in ends)


def _score_by_values(table: TextTable, ends: Ends) -> float:
    """Score two columns as the ends of edges, by what they hold.

    Ids are text or whole numbers, of one sort at both ends, and come again at the other end.
    """
    a, b = map(table.profile, ends)
    if a.numeric != b.numeric or (a.numeric and not (a.whole and b.whole)):
        return 0
    if table.is_index(ends[0]):
        return PLAUSIBLE if not any(table.header) and len(table.header) <= 4 else 0
    weighed = names.mentioning(table.header, names.WEIGHT)
    shared = table.share_ids(ends)
    spare = len(table.header) - ends[1] - 1  # the columns after the ends
    followed = bool(weighed) and min(weighed) > ends[1]
    if len(names.named([table.header[i] for i in ends], [*names.ID, *names.LABEL])) == 1:
        return MENTIONED if followed and shared and not a.numeric else 0
    if followed and (shared or spare == 1):
        return MENTIONED + CLOSE
    if not a.numeric:
        if spare <= 1:
            return MENTIONED
        return PLAUSIBLE if shared else 0
    if spare <= 2:
        score = PLAUSIBLE
    elif shared:
        score = PLAUSIBLE - CLOSE
    else:
        score = 0
    # Without a header, the first two columns win a tie against the next two.
    return score - CLOSE / 2 if ends[0] and not any(table.header) else score


def read_edges(
    table: TextTable, shapes: Shapes | None = None, readings: Iterable[Reading[Ends]] | None = None
) -> Metric:
    """Find the columns of the ends, among these `readings` if there are any, and read the graph."""
    context = table.context
    found = None
    if not (context.peek("source") and context.peek("target")):
        if context.peek("kind") == "tree" and not established.plain_ends(table.header):
            found = hierarchy.named_ends(table)
        found = found or decide(context, "the ends", readings or end_readings(table))
        if found is None and len(table.header) in (2, 3):
            found = (0, 1)
    ends = []
    for end, option in enumerate(("source", "target")):
        if given := context.option(option):
            ends.append(table.find(given, option))
        else:
            ends.append(table.only([found[end]] if found else [], option))
    if ends[0] == ends[1]:
        raise context.error(f"--source and --target are both {table.title(ends[0])}")
    context.facts.append(f"edges from {table.title(ends[0])} to {table.title(ends[1])}")
    return graph(table, ends, node_file(context), Source.TABLE, guess=True, shapes=shapes)


def graph(
    table: TextTable,
    ends: Sequence[int],
    vertices: Vertices | None,
    source: Source,
    *,
    guess: bool = False,
    first_passable: int = 0,
    shapes: Shapes | None = None,
    keys: Sequence[Any] = (),
) -> Metric:
    """Make the metric of a table of edges, whose weights are yet to be found.

    Without `vertices`, they are the ids that the edges name, in order of appearance. Those that
    are numbered below `first_passable` are zones. With `guess`, any numbers may be the weights.
    `keys` are the ids that a format gives to its edges beside their attributes.
    """
    weight = weight_column(table, ends, guess=guess)
    is_tree = table.context.peek("kind") == "tree"
    parent = hierarchy.parent_end(table, ends) if is_tree else None
    if parent is not None:
        table = hierarchy.with_tops_as_loops(table, ends[1 - parent], ends[parent], weight)
    streets, lost = read_rows(table, ends, weight)
    vertices, u, v = _end_rows(table, ends, vertices)
    table.close()
    kept = table.good & ~lost
    if parent is not None:
        kept &= u != v
    if first_passable > 1:
        vertices = _with_zones(vertices, first_passable)
    u, v = swapped(u, v, _turned_rows(table, ends))
    if parent == 1:
        u, v = v, u  # so that the arcs of a hierarchy lead down, even if it is a chain
    if weight is None:
        lengths = _implied_lengths(table, ends, kept, (u, v), vertices, shapes)
        streets = streets._replace(length=Weight(lengths))
    if shapes is not None and vertices.coordinates is None:
        at = vertex_positions(shapes, u[kept], v[kept], np.flatnonzero(kept), len(vertices.ids))
        vertices = vertices._replace(coordinates=at, geographic=shapes.geographic)
    details = None
    if not (is_tree or probes.wants_matrix(table.context)):
        drawn = wkt_cells(table) if shapes is None else shapes.lines
        details = RowDetails(drawn, link_names(table, ends, keys))
    metric = metric_of(table, kept, (u, v), streets, vertices, source, details)
    if is_tree:
        return hierarchy.as_tree(table.context, metric, u[kept], v[kept], parent is not None)
    return metric


def read_rows(table: TextTable, ends: Sequence[int], weight: int | None) -> tuple[Streets, Mask]:
    """Read the directions and weights of the rows, and find those that are lost probes."""
    context = table.context
    first = weight_pair(table, weight)
    lost = np.zeros(len(table), np.bool_)
    if first is not None and first.back is None:
        lost = probes.lost_rows(table, first.there, ends)
    if probes.wants_matrix(context):
        streets = _read_probes(table, first, lost)
    else:
        wanted = [] if context.peek("kind") == "tree" else also_names(table)
        seconds = {name: table.find(name, "also") for name in wanted}
        streets = read_streets(table, first, seconds, lost)
    if first is not None:
        context.facts.append(f"weights from {table.titles(first.columns)}")
    return streets, lost


def _read_probes(table: TextTable, first: WeightPair | None, lost: Mask) -> Streets:
    """Read measurements, each of which is of its own direction whatever other columns say."""
    way: Indices = np.full(len(table), RowWay.UNSAID, np.int8)
    if first is None:
        return Streets(way, None, {})
    if first.back is not None:
        way = Directions(table.attributes, first, chosen=[]).way
    return Streets(way, read_weight(table, first, way, 0, lost), {})


def metric_of(
    table: TextTable,
    kept: Mask,
    ends: tuple[Rows, Rows],
    streets: Streets,
    vertices: Vertices,
    source: Source,
    details: RowDetails | None = None,
) -> Metric:
    """Make the graph, or the matrix of measurements, of the rows that are `kept`."""
    way, length, also, flags = streets.mapped(lambda values: values[kept])
    assert length is not None
    listing = Listing(source, ends[0][kept], ends[1][kept], way[kept], length, also)
    if probes.wants_matrix(table.context):
        return probes.measured(table.context, listing.edges(), vertices)
    of_kept = RowDetails(*(x and list(compress(x, kept.tolist())) for x in details or ()))
    lines = np.array(table.lines, int)[kept]
    return graph_of(table.context, listing, vertices, lines, flags, of_kept)


def _turned_rows(table: TextTable, ends: Sequence[int]) -> Mask | None:
    """Find the rows that other columns, `from` and `to`, say are the other way round."""
    if {table.header[end] for end in ends} & {"from", "to"} or "from" not in table.header:
        return None
    return turned_rows(table.attributes, table.column(ends[0]), table.column(ends[1]))


def _with_zones(vertices: Vertices, first_passable: int) -> Vertices:
    """Mark the vertices that are numbered below `first_passable` as zones."""
    zones = np.array(
        [x.isdecimal() and len(x) < 30 and int(x) < first_passable for x in vertices.keys]
    )
    return vertices._replace(zones=zones if zones.any() else None)


def _end_rows(
    table: TextTable, ends: Sequence[int], vertices: Vertices | None
) -> tuple[Vertices, Rows, Rows]:
    """Return the vertices, and the rows in them of each edge's two ends.

    An id that a data frame wrote as 7.0, or in decomposed letters, is the plain one.
    """
    columns = [table.texts(end) for end in ends]
    spelt = dict.fromkeys(chain.from_iterable(zip(*map(table.kept, columns), strict=True)))
    as_numbers = all(table.profile(end).whole for end in ends)
    plain = {text: plain_id(text) if as_numbers or not text.isascii() else text for text in spelt}
    if vertices is None:
        first: dict[str, str] = {}  # the spelling that each vertex keeps
        twins = []
        for text, key in plain.items():
            first.setdefault(key, key if as_numbers else text)
            if first[key] != text:
                twins.append(key)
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


def _rows(table: TextTable, cells: list[str], row: dict[str, int], listing: str) -> Rows:
    rows = np.fromiter(map(row.get, cells, repeat(-1)), np.int64, len(cells))
    lost = np.flatnonzero((rows < 0) & table.good)
    table.reject(lost, lambda i: f"the vertex {shown(cells[i])} is not in {listing}")
    return rows


def _implied_lengths(
    table: TextTable,
    ends: Sequence[int],
    kept: Mask,
    rows: tuple[Rows, Rows],
    vertices: Vertices,
    shapes: Shapes | None,
) -> Weights:
    """Weigh the rows of a table that has no weights: by their lines, their ends' degrees, or 1."""
    context, place = table.context, vertices.coordinates
    is_declined = context.option("weight") is not None
    if shapes is not None and not is_declined and np.isfinite(shapes.length[kept]).all():
        context.facts.append(
            f"lines weighed by their length{' in km' if shapes.geographic else ''}"
        )
        return shapes.length
    u, v = rows[0][kept], rows[1][kept]
    lengths = np.ones(len(table))
    rule = "1"
    if place is not None and vertices.geographic and len(u) and not np.isnan(place).any():
        lengths[kept] = GeoPoints(place[:, 1], place[:, 0]).distances(u, v)
        rule = "the great-circle km"
    context.facts.append(f"each edge weighs {rule}")
    count = np.count_nonzero(u != v)
    if count and not is_declined:
        unused = unused_numbers(table, ends)
        beside = f", and not {table.titles(unused)}" if unused else ""
        option = table.reading(unused[0], 0, "weight").advice if unused else "--weight"
        note = f"took {rule} for {counted(count, 'edge')} of no weight{beside} ({option})"
        context.doubt(note, weight="none")
    return lengths
