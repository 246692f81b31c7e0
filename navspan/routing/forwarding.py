"""Tables that ordinary routers can follow: one next hop for each destination."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from navspan.errors import InputError, LimitError, NavspanError, NoPath, expect
from navspan.graphs.closure import shortest_walks
from navspan.graphs.separate import WayFinder
from navspan.metrics.ids import Id
from navspan.routing.laying import Ground
from navspan.routing.planning import Planner, Stuck
from navspan.spanner import Spanner
from navspan.spanner.judge import ROUNDING
from navspan.spanner.weak import weak_pairs_of
from navspan.support.arrays import Mask, Rows
from navspan.support.limits import check_memory

MOST_NODES = 5000
_PAIR_BYTES = 200  # at the peak, for each ordered pair


class Forwarding:
    """One next hop for each node and destination, which keeps a spanner's hops and stretch.

    A pair's path is the same both ways, and each part of it is the path of its own ends. So a
    router needs only a packet's destination, and a reply comes back by the way that the packet
    went. That can take a few links that the spanner lacks. `added` lists them, each as two ids and
    a weight, and the spanner itself does not change.

    Only relays are inner nodes, and the tables give no node more neighbours than the spanner's
    cap. They may leave a link of the spanner unused, to make room under the cap or to keep an old
    entry. The same arguments give the same plan.

    Args:
        spanner: an undirected spanner of at most 5,000 points.
        like: an earlier plan, or its tables as {node: {destination: next hop}}. Ids are matched as
            text. Each old path that still keeps the promise stays, with its links, unless it leaves
            another pair without a path. Entries that lead nowhere are ignored.
        avoid: the ids of dead nodes, which get no table and are in none. They may be more than the
            spanner's faults.

    Raises:
        InputError: if the spanner is directed, or `like` is no table of tables.
        UnknownName: for an id in `avoid` that no point has.
        LimitError: if there are too many points.
        NoPath: if no plan is found. It names a pair that cannot get a link of its own, since that
            was not measured or would pass the cap.

    Cost: O(n²) memory, and a bounded search for each pair: seconds for a thousand points.

    >>> plan = Forwarding(build(Tree([-1, 0, 1], [0, 1, 1], "abc")))
    >>> plan.next_hop("a", "c"), plan.added
    ('b', [])
    """

    def __init__(
        self,
        spanner: Spanner,
        like: "Forwarding | Mapping[Any, Mapping[Any, Any]] | None" = None,
        avoid: Iterable[Id] = (),
    ) -> None:
        expect(spanner, Spanner)
        metric, count = spanner.metric, len(spanner)
        metric._need_symmetry("forwarding")
        if count > MOST_NODES:
            raise LimitError(
                f"forwarding works on all pairs, and {count:,} points are over its limit of "
                f"{MOST_NODES:,}: RoutingScheme has tables for larger networks"
            )
        check_memory(_PAIR_BYTES * count**2, "RoutingScheme has tables for larger networks")
        self._metric = metric
        self._is_live = ~np.isin(np.arange(count), metric._rows_of(avoid))
        self._is_goal = self._is_live & np.isin(np.arange(count), metric._required_rows())
        ground = _ground(spanner, self._is_live)
        u, v, _ = spanner.edges()
        linked = np.zeros((count, count), np.bool_)
        linked[u, v] = linked[v, u] = self._is_live[u] & self._is_live[v]
        wanted = np.outer(self._is_goal, self._is_goal) & (ground.bound >= 0)
        np.fill_diagonal(wanted, False)
        try:
            self._next = _plan(spanner, ground, linked, wanted, self._old_hops(like))
        except Stuck as stuck:
            raise self._no_plan(ground, stuck) from None
        _verify(ground, wanted, self._next)
        u, v = np.nonzero(np.triu((self._next == np.arange(count)) & ~linked))
        links = zip(u.tolist(), v.tolist(), metric.distances(u, v).tolist(), strict=True)
        self.added = [(metric.ids[a], metric.ids[b], weight) for a, b, weight in links]

    def __repr__(self) -> str:
        return f"<Forwarding for {self._is_live.sum():,} nodes: {len(self.added):,} links added>"

    def next_hop(self, a: Id, b: Id) -> Id:
        """Return the neighbour to which one node sends the packets for another.

        Args:
            a, b: the ids of the node and of the destination.

        Returns:
            The neighbour's id, or that of `a` if it is the destination itself.

        Raises:
            NoPath: if they are not connected.
            InputError: if either is avoided, or the destination is a Steiner vertex.

        >>> Forwarding(build(Tree([-1, 0, 1], [0, 1, 1], "abc"))).next_hop("c", "a")
        'b'
        """
        ids, node, goal = self._metric.ids, self._live_row(a), self._live_row(b)
        if not self._is_goal[goal]:
            raise InputError(f"{ids[goal]!r} is a Steiner vertex, which is no destination")
        hop = node if node == goal else int(self._next[node, goal])
        if hop < 0:
            raise NoPath(f"no path joins {ids[node]!r} and {ids[goal]!r}")
        return ids[hop]

    def table(self, a: Id) -> dict[Id, Id]:
        """Return a node's next hop toward each other live destination that it reaches.

        A Steiner vertex is no destination, and has entries only for the packets that pass it.

        Args:
            a: the node's id.

        Returns:
            A dict from each destination's id to that of the next hop.

        Raises:
            InputError: if the node is avoided.

        >>> Forwarding(build(Points([0, 1, 3], ids="abc")), avoid=["b"]).table("a")
        {'c': 'c'}
        """
        ids, hops = self._metric.ids, self._next[self._live_row(a)]
        goals = np.flatnonzero(self._is_goal & (hops >= 0))
        entries = zip(goals.tolist(), hops[goals].tolist(), strict=True)
        return {ids[goal]: ids[hop] for goal, hop in entries}

    def _live_row(self, node: Id) -> int:
        row = self._metric.row(node)
        if not self._is_live[row]:
            raise InputError(f"{self._metric.ids[row]!r} is avoided, so it is in no table")
        return row

    def _tables(self) -> Iterator[tuple[Id, dict[Id, Id]]]:
        return ((node, self.table(node)) for node in compress(self._metric.ids, self._is_live))

    def _old_hops(self, like: Any) -> Rows:
        """Return the entries of `like` by today's rows, with -1 where there is none."""
        rows = {str(node): row for row, node in enumerate(self._metric.ids)}
        old = np.full((len(rows), len(rows)), -1, np.int16)
        if like is None:
            return old
        expect(like, Forwarding, Mapping)
        tables = like._tables() if isinstance(like, Forwarding) else like.items()
        for node, table in tables:
            if not isinstance(table, Mapping):
                kind = type(table).__name__
                raise InputError(f"like must give {node!r} a dict of next hops, not {kind}")
            for goal, hop in table.items():
                if str(node) in rows and str(goal) in rows:
                    old[rows[str(node)], rows[str(goal)]] = rows.get(str(hop), -1)
        return old

    def _no_plan(self, ground: Ground, stuck: Stuck) -> NoPath:
        """Return the error that names a pair without a path, why it has no link, and the cure."""
        a, b = (self._metric.ids[row] for row in stuck.rows)
        if ground.weight[stuck.rows] < np.inf:
            cause, cure = f"their own link would pass the cap of {ground.cap}", "raise --max-degree"
        else:
            cause, cure = "their own link was not measured", "measure it"
        rivals = "" if stuck.is_alone else " and agrees with the paths of the other pairs"
        other = "raise --stretch or --hops"
        if not self._is_live.all():
            other = "build again without the avoided nodes"
        return NoPath(
            f"found no path between {a!r} and {b!r} that keeps the hops and the stretch in all its "
            f"parts{rivals}, and {cause}: {cure}, or {other}"
        )


def _ground(spanner: Spanner, is_live: Mask) -> Ground:
    """Return the terms of a spanner as tables. A pair that is not connected has a bound of -1."""
    metric, rows = spanner.metric, np.arange(len(spanner))
    true = metric._distances_from(rows, rows)
    true = np.minimum(true, true.T)  # they may differ by rounding
    np.fill_diagonal(true, 0)
    weight = metric._link_weights(rows[:, None], rows) if metric.measured else true
    weight = np.where(np.outer(is_live, is_live) & ~np.isnan(weight), weight, np.inf)
    np.fill_diagonal(weight, 0)
    with np.errstate(over="ignore"):
        bound = np.minimum(spanner.stretch * true * ROUNDING, np.finfo(float).max)
    return Ground(
        weight=weight,
        bound=np.where(true < np.inf, bound, -1.0),
        floor=shortest_walks(weight) if metric.measured else true,
        relay=spanner._may_relay & is_live,
        hops=min(spanner.hops, len(rows)),
        cap=spanner._terms.degree_cap or len(rows),
    )


def _plan(spanner: Spanner, ground: Ground, linked: Mask, wanted: Mask, old: Rows) -> Rows:
    """Return the next hops, or raise Stuck.

    A weak pair's bound allows for the death of its best way. While that way lives, the pair is
    held to the stretch of its base, unless no plan is found that way.
    """
    finder, bound = WayFinder(ground.weight, ground.relay, ground.hops), ground.bound.copy()
    for u, v, base, _ in weak_pairs_of(spanner):
        tight = min(spanner.stretch * base * ROUNDING, bound[u, v])
        if finder.lengths_from(u, ground.relay)[v] <= tight:
            bound[u, v] = bound[v, u] = tight
    if (bound < ground.bound).any():
        with suppress(Stuck):
            return Planner(ground._replace(bound=bound), linked, wanted, old).next_hops()
    return Planner(ground, linked, wanted, old).next_hops()


def _verify(ground: Ground, wanted: Mask, next_hops: Rows) -> None:
    """Walk every wanted pair as routers would, and raise an error if one breaks the promise."""
    rows = np.arange(len(wanted))
    is_sound = (next_hops == rows).sum(axis=1).max() <= ground.cap
    for goal in rows:
        source = here = np.flatnonzero(wanted[goal])
        length = np.zeros(len(source))
        for _ in range(ground.hops):
            hop = next_hops[here, goal]
            length = length + ground.weight[here, hop]
            is_kept = (hop >= 0) & (length <= ground.bound[goal, source])
            is_kept &= next_hops[hop, source] == here  # the way back is the same
            goes_on = hop != goal
            source, here, length = source[goes_on], hop[goes_on], length[goes_on]
            is_sound &= is_kept.all() and ground.relay[here].all()
        is_sound &= not len(source)
    if not is_sound:
        raise NavspanError("the tables fail their own check, which is a fault of navspan")
