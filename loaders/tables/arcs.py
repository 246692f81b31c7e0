"""From rows of edges, and what their file says of direction, to a graph. All formats end here."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.options import as_flags
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.vertices import Vertices
from navspan.loaders.tables.weights import weights
from navspan.metrics import Graph, direction
from navspan.metrics.direction import Way
from navspan.metrics.ids import usable_aliases
from navspan.metrics.repairs import both_ways_notes, counted, dropped_notes, one_way_arcs, percent
from navspan.support.arrays import Edges, Floats, Indices, Mask, Rows, Weights, frozen

_SAMPLED_ZONES = 50


class Arcs(NamedTuple):
    u: Rows
    v: Rows
    length: Weights
    line: Indices
    also: Mapping[str, Floats] = MappingProxyType({})

    @property
    def edges(self) -> Edges:
        return self.u, self.v, self.length

    def only(self, kept: Mask) -> "Arcs":
        also = {name: values[kept] for name, values in self.also.items()}
        return Arcs(self.u[kept], self.v[kept], self.length[kept], self.line[kept], also)

    def and_back(self, length: Weights) -> "Arcs":
        """These, and then each of them turned round with this length."""
        u, v = np.concatenate([self.u, self.v]), np.concatenate([self.v, self.u])
        also = {name: np.tile(values, 2) for name, values in self.also.items()}
        return Arcs(u, v, np.concatenate([self.length, length]), np.tile(self.line, 2), also)


def also_names(context: LoadContext) -> list[str]:
    names = [name.strip() for name in (context.option("also") or "").split(",") if name.strip()]
    context.facts += [f"also {', '.join(map(shown, names))}"] if names else []
    return names


def second_weights(table: Table, unread: Mask | None = None) -> dict[str, Floats]:
    columns = {name: table.find(name, "also") for name in also_names(table.context)}
    return {name: weights(table, i, -np.inf, unread) for name, i in columns.items()}


def reverse_column(table: Table, weight: int | None) -> int | None:
    """The weights of the ways back. As in pgRouting, a negative one in either means no way."""
    name = "" if weight is None else names.key(table.header[weight])
    others = [f"{name}reverse", f"rev{name}"] if table.context.peek("one_way") == "keep" else []
    found = names.named(table.header, [f"reverse{name}", *others])
    return found[0] if name and found else None


def read_ways(table: Table) -> Indices:
    """The `Way` of each row. Under --one-way keep, a value that is not known is an error."""
    if table.is_settled("direction"):
        if (given := table.settled("direction")) is None:
            return np.full(len(table), Way.UNSAID, np.int8)
        return _flagged_ways(table, [given])
    columns = list(direction.telling_columns(table.header, table.column))
    signed = _signed_ways(table)
    if not columns:
        _doubt_vague_columns(table)
    flagged = _flagged_ways(table, columns)
    if signed is None:
        return flagged
    return np.where((signed == Way.BOTH) & (flagged != Way.UNSAID), flagged, signed)


def _flagged_ways(table: Table, columns: list[int]) -> Indices:
    way = direction.implied_ways(table.header, table.column, len(table))
    for column in columns:
        way = direction.overruled(way, _known_ways(table, column))
    return np.where(way == Way.UNSAID, Way.UNKNOWN, way) if columns else way


def _known_ways(table: Table, column: int) -> Indices:
    context, cells = table.context, table.column(column)
    way = direction.ways_in(table.header[column], cells)
    if context.peek("one_way") not in (None, "both"):
        context.facts.append(f"directions from {table.title(column)}")
        table.reject(
            np.flatnonzero(way == Way.UNKNOWN),
            lambda i: (
                f"in {table.title(column)}, {shown(cells[i])} is no direction that navspan knows, "
                "such as yes, no or -1 (--direction none leaves the column unread)"
            ),
        )
        lettered = {*cells} <= {"T", "F", ""} and any(cells)
        if lettered and not direction.is_boolean(table.header[column]):
            note = f"took F in {table.title(column)} for forward and T for backward"
            context.doubt(
                f"{note}: for true and false, write those", direction=table.spelling(column)
            )
    return way


def _signed_ways(table: Table) -> Indices | None:
    """From a cost and its reverse, whichever column gives the weights."""
    for column in table.others()[:200]:
        is_weight = names.score(table.header[column], [*names.WEIGHT, *names.DURATION])
        if is_weight and (back := reverse_column(table, column)) is not None:
            forward, backward = (
                np.array([not _is_closed(cell) for cell in table.column(i)], np.bool_)
                for i in (column, back)
            )
            if table.context.peek("one_way") == "keep":
                table.context.facts.append(f"directions from {table.titles([column, back])}")
            return np.select(
                [forward & backward, forward, backward],
                [Way.BOTH, Way.FORWARD, Way.BACKWARD],
                Way.CLOSED,
            )
    return None


def _is_closed(cell: str) -> bool:
    """A negative or infinite cost, or none at all."""
    negative = cell[:1] in ("-", "\u2212") and bool(cell.strip("-\u22120.,"))
    return negative or cell.lower() in ("", "inf", "infinity", "nan", "na", "null")


def _doubt_vague_columns(table: Table) -> None:
    vague = set(direction.VAGUE) - {"type"}
    for column, name in enumerate(table.header if table.context.peek("one_way") == "keep" else ()):
        if direction.plain_name(name) in vague and any(table.column(column)):
            advice = as_flags({"direction": table.spelling(column)})
            note = f"did not take {table.title(column)} for the directions ({advice})"
            table.context.doubt(note, direction="none")


def graph_of(
    context: LoadContext,
    rows: Arcs,
    way: Indices,
    vertices: Vertices,
    *,
    directed: bool | None,
    back: Weights | None = None,
) -> Graph:
    """`directed` is what the format says of a row whose `way` is unsaid, or None if nothing.

    `back` are the weights from v to u, where they have their own column.
    """
    rule = context.option("one_way")
    follows, stated = rule == "keep", bool((way != Way.UNSAID).any())
    if directed is False and rule in ("drop", "error") and not stated:
        directed = True  # the option says that the rows are arcs
    arcs = _arcs(rows, way, back, directed)
    if rule in ("drop", "error"):
        arcs = _two_way(context, arcs, rule)
    elif not follows and (directed or stated or (rule and directed is None)):
        context.repairs += both_ways_notes(arcs.edges, len(vertices.ids), "--one-way keep")
    if rule in (None, "both") and back is None:
        arcs = rows
    listed = rows if back is None and rule != "drop" else arcs
    context.repairs += dropped_notes(*listed.edges, follows and directed is not False)
    with context.naming_errors():
        graph = _graph(arcs, vertices, follows)
        if vertices.zones is not None and not follows:
            _doubt_zones(context, _graph(_arcs(rows, way, back, directed), vertices, True))
    context.facts += ["directed"] if follows else []
    return graph


def _arcs(rows: Arcs, way: Indices, back: Weights | None, directed: bool | None) -> Arcs:
    """A blank or unknown cell in a column of directions is two-way, unless the format has arcs."""
    way = np.where(way == Way.UNKNOWN, Way.FORWARD if directed else Way.BOTH, way)
    if back is not None:  # its sign says the rest
        way = np.where(way == Way.UNSAID, Way.BOTH, way)
    way = np.where(way == Way.UNSAID, Way.BOTH if directed is False else Way.FORWARD, way)
    lists_arcs = directed is not False and back is None
    kept = direction.open_ways(rows.u, rows.v, way, lists_arcs=lists_arcs)
    arcs = rows.and_back(rows.length if back is None else back)
    return arcs.only(np.concatenate(kept) & (arcs.length >= 0))


def _two_way(context: LoadContext, arcs: Arcs, rule: str) -> Arcs:
    alone = one_way_arcs(arcs.u, arcs.v)
    if alone.any():
        if rule == "error":
            raise context.error(
                "this arc has no way back; see --one-way", arcs.line[alone.argmax()]
            )
        context.repairs.append(
            f"dropped {counted(np.count_nonzero(alone), 'one-way arc')} (--one-way)"
        )
    return arcs.only(~alone)


def _graph(arcs: Arcs, vertices: Vertices, directed: bool) -> Graph:
    graph = Graph(
        *arcs.edges,
        vertices.ids,
        coordinates=vertices.coordinates,
        geographic=vertices.geographic,
        directed=directed,
        also=arcs.also,
    )
    graph.aliases = usable_aliases(graph.ids, vertices.aliases)
    if directed and vertices.zones is not None:
        graph.zones = frozen(vertices.zones)
    return graph


def _doubt_zones(context: LoadContext, barred: Graph) -> None:
    """What passing through the zones does to the distances between some of them."""
    from scipy.sparse.csgraph import dijkstra

    zones = np.flatnonzero(~barred.passable)
    sources = np.random.default_rng(0).permutation(zones)[:_SAMPLED_ZONES]
    true = barred.distances_from(sources, np.arange(len(barred)))
    shorter = dijkstra(barred.sparse, indices=sources) * (1 + 1e-9) < true
    if shorter.any():
        pairs = len(sources) * (len(zones) - 1)
        share = percent(np.count_nonzero(shorter[:, zones]) / max(pairs, 1))
        context.doubt(
            f"let paths pass through {counted(len(zones), 'zone')}, which the file forbids and "
            f"which shortens {share} of {counted(pairs, 'sampled distance')} between them "
            "(--one-way keep bars that)",
            one_way="both",
        )
