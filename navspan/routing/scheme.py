"""The designer's side of routing: a table and a label for each node of a spanner."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NoPath, expect
from navspan.graphs.lookup import edge_weights
from navspan.metrics.ids import Id
from navspan.routing.chains import Chains
from navspan.routing.next_hops import NextHops
from navspan.routing.ports import Ports
from navspan.routing.router import Decision, Router
from navspan.routing.wire import (
    CLIMBS,
    HUBS,
    LABEL,
    TABLE,
    TREES,
    Bits,
    Chain,
    Climb,
    Layout,
    chain_bits,
    climb_bits,
    encode,
)
from navspan.spanner import Path, Spanner
from navspan.support.arrays import (
    Indices,
    Rows,
    owners,
)


class RoutingScheme:
    """Routing within the spanner's hops, in the labeled, fixed-port model (Theorem 1.3).

    Args:
        spanner: any that is not directed.
        ports: three arrays: a node's row, a neighbour's row, and the node's port to it, for both
            ends of every spanner edge. Without it, each node numbers its neighbours from 1.

    Raises:
        InputError: if the ports do not match its edges.
        NoPath: from `route` and `trace`, if no live route joins the two nodes.

    Cost: sorting the edges. A table or label takes time in proportion to its size.

    >>> RoutingScheme(build(Points([0, 1, 2], ids="abc"))).route("a", "c").length
    2.0
    """

    def __init__(
        self, spanner: Spanner, ports: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None
    ) -> None:
        expect(spanner, Spanner)
        spanner.metric._need_symmetry("routing")
        index = spanner._index
        if spanner.faults and not index.climbs_avoid_faults:
            raise InputError("routing round faults above 2 hops needs --cover greedy")
        self.spanner = spanner
        self._ports = Ports(spanner, ports)
        self._chains: Chains | None = None
        is_own_cover = spanner.metric.kind == "tree" and not spanner._terms.other_trees
        one_tree_for_each_node = is_own_cover or spanner.cover == "ramsey"
        if one_tree_for_each_node and spanner.hops == 2:
            scheme = TREES
            self._chains = Chains(index.navigation)
        elif index.has_one_relay_at_most:
            scheme = HUBS
        else:
            scheme = CLIMBS
        key_bits = max(len(spanner), spanner.info()["trees"]).bit_length()
        self._layout = Layout(scheme, self._ports.network, key_bits, self._ports.bits)

    @property
    def header_bits(self) -> int:
        """The greatest size of a packet's header, in bits.

        A header is one port number or, above two hops, the rest of the path and its dead nodes.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> scheme.header_bits
        2
        """
        if self._layout.scheme == CLIMBS:
            fields = self.spanner.hops - 1  # the rest of the path
            if self.spanner.faults:
                fields += 1 + self.spanner.faults  # a zero, and the dead nodes
            return fields * self._layout.key_bits
        return self._layout.port_bits

    def ports(self) -> tuple[Rows, Rows, Indices]:
        """Return the ports, in the form that the constructor takes.

        Returns:
            Three arrays: a node's row, a neighbour's row, and the node's port to that neighbour.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> [column.tolist() for column in scheme.ports()]
        [[0, 1], [1, 0], [1, 1]]
        """
        return self._ports.listed()

    def table(self, point: Id) -> bytes:
        """Return a node's routing table, which the node itself keeps.

        Args:
            point: the node's id.

        Returns:
            The bytes that `Router` takes.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> Router(scheme.table("a")).decide(scheme.label("b")).port
        1
        """
        return self._encode(TABLE, self.spanner.metric.row(point))

    def label(self, point: Id) -> bytes:
        """Return a node's label, which is the address that a packet to it carries.

        Args:
            point: the node's id.

        Returns:
            The bytes that `Router.decide` takes.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> Router(scheme.table("b")).decide(scheme.label("b")).port is None
        True
        """
        return self._encode(LABEL, self.spanner.metric.row(point))

    def next_hops(self, point: Id) -> dict[str, Any]:
        """Return a node's forwarding table as JSON values, for any program to use.

        Args:
            point: the node's id.

        Returns:
            A dict of its `id`, its `links` with their weights, and its `paths` and `routes` by
            destination. The paths to one destination share no relay, and each keeps the promise.
            A route lists the neighbours to try, in order.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> scheme.next_hops("a")["routes"]
        {'b': ['b']}
        """
        return self._next_hops.of(self.spanner.metric.row(point))

    @cached_property
    def _next_hops(self) -> NextHops:
        return NextHops(self.spanner)

    def sizes(self, sample: int = 2000) -> dict[str, Any]:
        """Measure the labels, the tables and the header, in bits.

        Args:
            sample: the most nodes to measure. They are evenly spaced among the rows.

        Returns:
            A dict of `nodes`, `header_bits`, `mean_label_bits`, `max_label_bits`,
            `mean_table_bits` and `max_table_bits`.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> scheme.sizes()["nodes"]
        2
        """
        rows = self.spanner.metric._required_rows()
        step = math.ceil(len(rows) / max(sample, 1))
        rows = rows[::step].tolist()
        report: dict[str, Any] = {"nodes": len(rows), "header_bits": self.header_bits}
        for name, kind in ("label", LABEL), ("table", TABLE):
            bits = [8 * len(self._encode(kind, row)) for row in rows]
            report |= {f"mean_{name}_bits": float(np.mean(bits)), f"max_{name}_bits": max(bits)}
        return report

    def trace(self, a: Id, b: Id, avoid: Iterable[Id] = ()) -> list[tuple[Id, Decision]]:
        """Send a packet from router to router, and note what each decides.

        Args:
            a, b: the ids of the source and the destination.
            avoid: the ids of dead nodes.

        Returns:
            The id of each node that the packet visits, with its `Decision`.

        Raises:
            NoPath: if no live route joins the two nodes.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> [(node, decision.port) for node, decision in scheme.trace("a", "b")]
        [('a', 1), ('b', None)]
        """
        metric, ids = self.spanner.metric, self.spanner.ids
        here, goal = metric.row(a), metric.row(b)
        dead = set(
            self.spanner._dead_rows(metric._rows_of(avoid), *metric._query_pairs(here, goal))
        )
        label, header, steps = self._encode(LABEL, goal), None, []
        while True:
            behind = self._ports.behind(here)
            down = {port for port, neighbour in behind.items() if neighbour in dead}
            try:
                decision = Router(self._encode(TABLE, here)).decide(label, header, down, dead)
            except NoPath:
                raise NoPath(f"no live route joins {a!r} and {b!r}") from None
            steps.append((ids[here], decision))
            if decision.port is None:
                return steps
            here, header = behind[decision.port], decision.header

    def route(self, a: Id, b: Id, avoid: Iterable[Id] = ()) -> Path:
        """Return the path that a packet takes.

        Args:
            a, b: the ids of the source and the destination.
            avoid: the ids of dead nodes.

        Returns:
            A `Path`.

        Raises:
            NoPath: if no live route joins the two nodes.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> scheme.route("a", "b").ids
        ['a', 'b']
        """
        return self._path_through([node for node, _ in self.trace(a, b, avoid)])

    def _path_through(self, ids: list[Id]) -> Path:
        rows = self.spanner.metric.rows(ids)
        length = edge_weights(self.spanner._index.arcs, rows[:-1], rows[1:]).sum()
        return Path(ids, float(length), rows.tolist())

    def _encode(self, kind: bytes, row: int) -> bytes:
        if self._chains:
            chains = self._chain_list(kind, row)
            return encode(kind, self._layout, row, len(chains), chain_bits(self._layout, chains))
        if self._layout.scheme == CLIMBS:
            return self._encode_climbs(kind, row)
        return self._encode_hubs(kind, row)

    def _encode_hubs(self, kind: bytes, row: int) -> bytes:
        """Encode the row, port and distance of each of the node's hubs, all at once in numpy."""
        arcs = self.spanner._index.arcs
        own = slice(arcs.start[row], arcs.start[row + 1])
        hubs = arcs.target[own]  # a router never passes through one that is infinitely far
        distance = np.where(self.spanner._may_relay[hubs], arcs.weight[own], np.inf)
        fields = np.empty((len(hubs), 3), "<i8")
        fields[:, 0], fields[:, 2] = hubs, distance.view(np.int64)
        fields[:, 1] = self._arc_ports[kind][own] + 1
        bits = np.unpackbits(fields.view(np.uint8), axis=1, bitorder="little")[:, self._used_bits]
        packed = int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
        return encode(kind, self._layout, row, len(hubs), Bits(packed, bits.size))

    def _encode_climbs(self, kind: bytes, row: int) -> bytes:
        index, relay = self.spanner._index, self.spanner._may_relay
        distinct = {tuple(rows): length for rows, length in index.climbs(row) if relay[rows[-1]]}
        climbs = [Climb(list(rows), length) for rows, length in distinct.items()]
        ports = {}
        if kind == TABLE:
            ports = {neighbour: port for port, neighbour in self._ports.behind(row).items()}
        bits = climb_bits(self._layout, climbs, ports, self.spanner.hops, index.skips_tops)
        return encode(kind, self._layout, row, len(climbs), bits)

    @cached_property
    def _arc_ports(self) -> dict[bytes, Indices]:
        tail, head = owners(self.spanner._index.arcs.start), self.spanner._index.arcs.target
        return {TABLE: self._ports.between(tail, head), LABEL: self._ports.between(head, tail)}

    @cached_property
    def _used_bits(self) -> Indices:
        """Which bits are kept of a hub's row, port and distance, as three 64-bit words."""
        return np.r_[: self._layout.key_bits, 64 : 64 + self._layout.port_bits, 128:192]

    def _chain_list(self, kind: bytes, row: int) -> list[Chain]:
        """Return a chain for each of the node's trees. A label needs only its home tree."""
        assert self._chains
        index = self.spanner._index
        forest = index.cover.forest
        if kind == TABLE:
            vertices = np.arange(forest.start[row], forest.start[row + 1])
        else:
            vertices = index.vertices_to_reach(row)
        chains = []
        for vertex in vertices.tolist():
            cuts, turns = self._chains.of(vertex)
            linked = iter(self._ports_for(kind, row, cuts[cuts != row]))
            ports = [None if cut == row else next(linked) for cut in cuts]
            chains.append(Chain(int(forest.tree[vertex]), turns, ports))
        return chains

    def _ports_for(self, kind: bytes, row: int, relays: Rows) -> list[int]:
        """Return the node's ports to the relays for a table, and theirs to it for a label."""
        if kind == TABLE:
            return self._ports.between(row, relays).tolist()
        return self._ports.between(relays, row).tolist()
