"""From a table of edges to a graph, by the rule of `metrics.direction`. All formats end here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.options import as_flags
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.vertices import Vertices
from navspan.loaders.tables.weights import weights
from navspan.metrics import Graph
from navspan.metrics.direction import Directions, RowWay
from navspan.metrics.ids import usable_aliases
from navspan.metrics.keeping import RowDetails
from navspan.metrics.listing import Arcs, Listing, Source, Weight, needed_cells
from navspan.metrics.repairs import both_ways_notes, counted, dropped_notes, one_way_arcs, percent
from navspan.metrics.weight_pairs import WeightPair, first_pair, pair_of
from navspan.support.arrays import Floats, Indices, Mask, frozen

_SAMPLED_ZONES = 50


class Streets(NamedTuple):
    """What the rows of a table say beside their ends."""

    way: Indices
    length: Weight | None  # None if no column gives it
    also: dict[str, Weight]
    flags: str = ""  # the titles of the columns of directions

    def mapped(self, change: Callable[[Floats], Floats]) -> "Streets":
        """Return these streets with a function applied to each array of weights."""

        def changed(weight: Weight) -> Weight:
            back = None if weight.back is None else change(weight.back)
            return weight._replace(there=change(weight.there), back=back)

        length = None if self.length is None else changed(self.length)
        also = {name: changed(weight) for name, weight in self.also.items()}
        return self._replace(length=length, also=also)


def also_names(table: TextTable) -> list[str]:
    """Return the names of the second weights that the user asked for."""
    context = table.context
    if context.option("also") is None or table.declined("also"):
        return []
    found = table.listed(context.option("also"))
    if found:
        context.facts.append(f"also {', '.join(map(shown, found))}")
    return found


def weight_pair(table: TextTable, weight: int | None) -> WeightPair | None:
    """Return the columns of the first weight, if there is one."""
    if weight is None:
        return None
    option = None if table.context.peek("one_way") == "keep" else "--one-way keep"
    pair, notes = first_pair(table.attributes, weight, option)
    table.context.repairs += notes
    return pair


def read_streets(
    table: TextTable, first: WeightPair | None, seconds: Mapping[str, int], lost: Mask | None = None
) -> Streets:
    """Read each row's direction and weights. The weights of `lost` rows are left unread."""
    pairs = {name: pair_of(table.header, column) for name, column in seconds.items()}
    directions = Directions(table.attributes, first, list(pairs.values()), _chosen_columns(table))
    if table.context.peek("one_way") not in (None, "both"):
        _check_directions(table, directions)
    way = directions.way
    length = None if first is None else read_weight(table, first, way, 0, lost)
    also = {name: read_weight(table, pair, way, -np.inf, lost) for name, pair in pairs.items()}
    return Streets(way, length, also, " or ".join(shown(flag.name) for flag in directions.flags))


def read_weight(
    table: TextTable, pair: WeightPair, way: Indices, least: float, lost: Mask | None
) -> Weight:
    """Read a weight. Where it has a column for each way, a closed direction needs no value."""
    if pair.back is None:
        return Weight(weights(table, pair.there, least, lost))
    there, back = needed_cells(way)
    if lost is not None:
        there, back = there & ~lost, back & ~lost
    values_there = weights(table, pair.there, least, ~there)
    values_back = weights(table, pair.back, least, ~back)
    return Weight(values_there, values_back, pair.named_back)


def _chosen_columns(table: TextTable) -> list[int] | None:
    """Return the columns that --direction chooses, or None if it leaves them open."""
    if not table.is_settled("direction"):
        return None
    column = table.settled("direction")
    return [] if column is None else [column]


def _check_directions(table: TextTable, directions: Directions) -> None:
    """Refuse a value that is no direction, and tell the user what was read and what was not."""
    context = table.context
    for name, cells, way in directions.flags:
        context.facts.append(f"directions from {shown(name)}")
        _reject_unknown(table, name, cells, way)
    for pair in directions.costs:
        context.facts.append(f"directions from {table.titles(pair.columns)}")
    context.repairs += directions.notes()
    if context.peek("one_way") == "keep" and not directions.flags:
        _tell_of_unread(table, directions)


def _reject_unknown(table: TextTable, name: str, cells: Sequence[str], way: Indices) -> None:
    def fault(row: int) -> str:
        return (
            f"in {shown(name)}, {shown(cells[row])} is no direction that navspan knows, such as "
            "yes, no or -1 (--one-way both lets every link count in both directions)"
        )

    table.reject(np.flatnonzero(way == RowWay.UNKNOWN), fault)


def _tell_of_unread(table: TextTable, directions: Directions) -> None:
    """Warn of each column that sounds like the directions, where none was taken for them."""
    context = table.context
    is_unsaid = directions.way == RowWay.UNSAID
    for name, cells, way in directions.unread():
        unread = f"did not take {shown(name)} for the directions"
        if context.peek("direction") is not None:
            would_be_two_way = is_unsaid & np.isin(way, [RowWay.TWO_WAY, RowWay.BOTH])
            if would_be_two_way.any() and context.option("rows") is None:
                context.repairs.append(
                    f"{unread} (--direction none), so it makes no link two-way "
                    "(--rows edges makes all of them so)"
                )
        elif (way == RowWay.UNKNOWN).any():
            value = cells[int(np.argmax(way == RowWay.UNKNOWN))]
            context.repairs.append(f"{unread}, since {shown(value)} is none")
        elif is_unsaid.all():
            context.doubt(f"{unread} ({as_flags({'direction': name})})", direction="none")
        else:  # --direction none would not repeat this reading, so this is no doubt to accept
            context.repairs.append(f"{unread} ({as_flags({'direction': name})})")


def graph_of(
    context: LoadContext,
    listing: Listing,
    vertices: Vertices,
    lines: Indices,
    flags: str,
    details: RowDetails,
) -> Graph:
    """Make the graph that --one-way asks for. `lines` and `details` are of the listing's rows."""
    rule = context.option("one_way")
    listing = _by_convention(context, listing, rule)
    if rule == "keep":
        arcs = listing.arcs()
        context.repairs += listing.notes("--rows arcs", "--rows edges", flags)
        context.facts.append("directed")
    elif rule in ("drop", "error"):
        arcs = _two_way(context, listing.arcs(), rule, lines)
    else:
        arcs = listing.edges()
        if _states_directions(listing, rule):
            count = len(vertices.ids)
            context.repairs += both_ways_notes(listing.arcs().edges, count, "--one-way keep")
    context.repairs += dropped_notes(arcs.edges, arcs.row, rule == "keep")
    with context.naming_errors():
        graph = _graph(arcs, vertices, rule == "keep")
        if vertices.zones is not None and rule != "keep":
            _doubt_zones(context, _graph(listing.arcs(), vertices, True))
    context.repairs += graph._keep_links(arcs, details)
    return graph


def _by_convention(context: LoadContext, listing: Listing, rule: str | None) -> Listing:
    """Settle whether each direction has a row of its own: by --rows, as before, or by the rows."""
    is_silent = (listing.way == RowWay.UNSAID).all()
    if rule in ("drop", "error") and listing.source is Source.UNDIRECTED and is_silent:
        listing = replace(listing, source=Source.DIRECTED)  # the option says that they are arcs
    if rule in (None, "both"):
        return listing
    if context.option("rows") is not None:
        return replace(listing, rows=context.option("rows"))
    # What listed each direction still does so, however many of them have been closed since.
    if context.earlier.get("rows") == "arcs" and listing.source is not Source.UNDIRECTED:
        listing = replace(listing, listed_arcs_before=True)
    if listing.lists_arcs:
        context.guess(rows="arcs")
    return listing


def _states_directions(listing: Listing, rule: str | None) -> bool:
    """Whether to warn of the directions that an undirected reading loses.

    A plain table of edges has none, unless --one-way shows that the user takes its rows for arcs.
    """
    if listing.source in (Source.DIRECTED, Source.LINES) or (listing.way != RowWay.UNSAID).any():
        return True
    return listing.source is Source.TABLE and rule is not None


def _two_way(context: LoadContext, arcs: Arcs, rule: str, lines: Indices) -> Arcs:
    """Drop or refuse the arcs that have no way back."""
    alone = one_way_arcs(arcs.u, arcs.v)
    if alone.any():
        if rule == "error":
            line = lines[arcs.row[alone.argmax()]]
            raise context.error("this arc has no way back; see --one-way", line)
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
    """Warn of how many distances between zones get shorter when paths may pass through zones.

    A zone is a vertex where a path may only start or end, as it does in the graph `barred`.
    """
    from scipy.sparse.csgraph import dijkstra

    zones = np.flatnonzero(~barred._passable)
    sources = np.random.default_rng(0).permutation(zones)[:_SAMPLED_ZONES]
    true = barred._distances_from(sources, np.arange(len(barred)))
    shorter = dijkstra(barred._sparse, indices=sources) * (1 + 1e-9) < true
    if shorter.any():
        pairs = len(sources) * (len(zones) - 1)
        share = percent(np.count_nonzero(shorter[:, zones]) / max(pairs, 1))
        context.doubt(
            f"let paths pass through {counted(len(zones), 'zone')}, which the file forbids and "
            f"which shortens {share} of {counted(pairs, 'sampled distance')} between them "
            "(--one-way keep bars that)",
            one_way="both",
        )
