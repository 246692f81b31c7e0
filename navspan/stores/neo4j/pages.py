"""A set's hub lists turned round: at each hub, the members that have it, nearest first.

They are cut into *pages*, each a NAV_IN from the hub to itself. A page is as long as all those
before it, within bounds, so a query reads about as much as it answers. Its properties are:

- `members`: for each, its place in the set times 2**32, plus its row. So they sort by place.
- `lengths`: their distances, and `least`: the first of those.
- `first`: how many members the hub's earlier pages have.
- `own`: true if it serves only a query whose source is the hub itself.
"""

from typing import Any, NamedTuple

import numpy as np

from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError
from navspan.spanner import Spanner
from navspan.stores.facts import Metadata
from navspan.stores.neo4j.records import RecordTable, links
from navspan.stores.sets import why_no_sets
from navspan.support.arrays import Indices, Mask, Rows, Weights, ranks_within, spans
from navspan.support.ragged import Ragged

_SHORTEST, _LONGEST = 8, 16_384  # members on a page; both are powers of two


class _Memberships(NamedTuple):
    hub: Rows
    place: Indices  # of the member in the set
    length: Weights
    own: Mask


def source_side(spanner: Spanner, chosen: Subgraph) -> int:
    """Return the side of a source's lists that meets the set: 0 to leave it, and 1 to arrive."""
    return int(spanner.metric.directed and chosen.parameters["direction"] == "from")


def pages_of(spanner: Spanner, facts: Metadata, chosen: Subgraph) -> RecordTable:
    """Return the pages of a set, for the stored spanner that has these facts."""
    if reason := why_no_sets(spanner):
        raise InputError(reason)
    members = chosen.path_index[:, 1]
    if facts.get("flat"):
        columns = spanner._index.route_columns().columns or spanner._index.edge_columns().columns
        listed = _from_lists(columns, members, 1 - source_side(spanner, chosen))
        parts = [listed, _themselves(members, own=True)]  # a point need not be in its own lists
    elif facts["climb"] > 1 or spanner.metric.directed:
        raise InputError(
            f"an earlier release saved {facts['name']!r} without the hub lists that a set needs: "
            "use a copy that `navspan copy` makes"
        )
    else:
        parts = [_from_edges(spanner, members), _themselves(members, own=False)]
    return _paged(_Memberships(*map(np.concatenate, zip(*parts, strict=True))), members)


def _from_lists(columns: dict[str, Any], members: Rows, side: int) -> _Memberships:
    """Return the entries on one side of the members' hub lists."""
    tops = columns["tops"]
    begin, end = tops.start[members], tops.start[members + 1]
    if "turn" in columns:
        turn = begin + columns["turn"][members]
        begin, end = (turn, end) if side else (begin, turn)
    entry = spans(begin, end - begin)
    place = np.repeat(np.arange(len(members), dtype=np.int32), end - begin)
    own = np.zeros(len(entry), np.bool_)
    return _Memberships(tops.values[entry], place, columns["dists"].values[entry], own)


def _from_edges(spanner: Spanner, members: Rows) -> _Memberships:
    """Return an entry for each edge up from a member. A hub that may not relay must be an end."""
    start, target, weight, _ = spanner._index.arcs
    columns = {"tops": Ragged(start, target), "dists": Ragged(start, weight)}
    entries = _from_lists(columns, members, side=0)
    barred = ~spanner._may_relay
    if spanner.metric.zones is not None:
        barred = barred | spanner.metric.zones
    return entries._replace(own=barred[entries.hub])


def _themselves(members: Rows, own: bool) -> _Memberships:
    count = len(members)
    return _Memberships(
        members, np.arange(count, dtype=np.int32), np.zeros(count), np.full(count, own)
    )


def _paged(entries: _Memberships, members: Rows) -> RecordTable:
    """Sort the entries, and cut those of each hub into pages.

    The pages go by hub, which mixes long and short ones in each batch that writes or deletes them.
    """
    group = 2 * entries.hub.astype(np.int64) + entries.own
    order = np.lexsort((entries.place, entries.length, group))
    rank = ranks_within(np.unique(group, return_counts=True)[1])
    is_power_of_two = (rank & (rank - 1)) == 0
    heads = np.flatnonzero((rank % _LONGEST == 0) | (is_power_of_two & (rank >= _SHORTEST)))
    start = np.append(heads, len(order))
    place, length = entries.place[order].astype(np.int64), entries.length[order]
    hub = entries.hub[order[heads]]
    columns: dict[str, Any] = {
        "members": Ragged(start, (place << 32) + members[place]),
        "lengths": Ragged(start, length),
        "least": length[heads],
        "first": rank[heads],
        "own": entries.own[order[heads]],
    }
    return links("pages", hub, hub, **columns)
