"""Hub lists as columns with a value for each point, which is how Cypher reads them.

The names are stored:

- `tops` are the rows of a point's hubs, and `dists` are its distances to them.
- `turn` is the place in those at which the arriving side starts, if there are two sides.
- `hub` is the point's own number as a hub, or -1.
- `next` leads to the same hub at the next vertex of a route. It is that vertex's row times
  `width`, plus the hub's place in its lists, counted from 1. At the hub itself it is 0.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from navspan.hubs.lists import HubLists, hub_lists
from navspan.hubs.routes import Routes
from navspan.support.ragged import Ragged


class PointColumns(NamedTuple):
    columns: dict[str, Any]  # by name: an array or a Ragged
    facts: dict[str, Any]  # what a query has to know in order to read them


def star_columns(lists: HubLists) -> PointColumns:
    """Return the columns from which `from_columns` makes these lists again."""
    columns = _list_columns(lists) | {"hub": lists.hub_numbers().astype(np.int64)}
    return PointColumns(columns, {"flat": True, "stars": True})


def route_columns(routes: Routes) -> PointColumns:
    """Return the columns by which a query finds a pair's hub, and follows the route through it."""
    lists, link = routes.chains.lists, routes.chains.link
    width = int(np.diff(lists.start).max()) + 1
    at_hub = link["entry"] < 0
    ahead = np.where(at_hub, 0, link["point"]).astype(np.int64)
    place = link["entry"] - lists.start[ahead] + 1
    onward = Ragged(lists.start, np.where(at_hub, 0, ahead * width + place))
    facts = {
        "flat": True,
        "longest": routes.longest_chain(),
        # Under `loops`, the query text of 0.3 cuts a loop out and keeps its length. So it must
        # keep the loops of relaxed labels, and later text looks at the fact `relaxed` too.
        "loops": not routes.relaxed and bool(routes.may_loop.any()),
        "width": width,
    }
    return PointColumns(_list_columns(lists) | {"next": onward}, facts)


def _list_columns(lists: HubLists) -> dict[str, Any]:
    columns: dict[str, Any] = {
        "tops": Ragged(lists.start, lists.centre[lists.hub]),
        "dists": Ragged(lists.start, lists.distance),
    }
    if lists.two_sided:
        columns["turn"] = lists.arriving.begin - lists.start[:-1]
    return columns


def from_columns(columns: Mapping[str, Any]) -> HubLists:
    """Make hub lists of what `star_columns` gave. With only one side, `turn` is empty."""
    tops, turn = columns["tops"], columns["turn"]
    number = np.asarray(columns["hub"], np.int32)
    centre = np.argsort(number, kind="stable")[np.count_nonzero(number < 0) :]
    hub = number[tops.values]
    two_sided = len(turn) > 0
    if two_sided:
        first_arriving = np.repeat(tops.start[:-1] + turn, np.diff(tops.start))
        hub[np.arange(len(hub)) >= first_arriving] += len(centre)
        centre = np.tile(centre, 2)
    return hub_lists(tops.start, hub, columns["dists"].values, centre, two_sided)
