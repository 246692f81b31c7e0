"""The designer's side of routing: a table and a label for each node of a spanner."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from navspan.covers.base import Shape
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
        if spanner.faults and spanner.hops > 2 and not spanner._index.rooted:
            raise InputError("routing round faults above 2 hops needs --cover greedy")
        self.spanner, self._ports = spanner, Ports(spanner, ports)
        one_tree = spanner.metric.kind == "tree" or spanner.cover == "ramsey"
        self._chains = Chains(spanner._index.navigation) if one_tree and spanner.hops == 2 else None
        key_bits = max(len(spanner), spanner.info()["trees"]).bit_length()
        scheme = TREES if self._chains else HUBS if spanner._index.most_hops <= 2 else CLIMBS
        self._layout = Layout(scheme, self._ports.network, key_bits, self._ports.bits)

    @property
    def header_bits(self) -> int:
        """A header is one port number or, above two hops, the rest of the path and its dead."""
        if self._layout.scheme == CLIMBS:
            faults = self.spanner.faults
            return (self.spanner.hops + (faults or -1)) * self._layout.key_bits
        return self._layout.port_bits

    def ports(self) -> tuple[Rows, Rows, Indices]:
        """The ports, in the form that the constructor takes."""
        return self._ports.listed()

    def table(self, point: Id) -> bytes:
        """What the node itself keeps, for `Router`."""
        return self._encode(TABLE, self.spanner.metric.row(point))

    def label(self, point: Id) -> bytes:
        """The node's address, which a packet to it carries."""
        return self._encode(LABEL, self.spanner.metric.row(point))

    def next_hops(self, point: Id) -> dict[str, Any]:
        """The node's `id`, its `links` with their weights, its `paths` and `routes`, as JSON.

        The paths to one destination share no relay, and each keeps the promise. A route lists the
        neighbours to try for it, in order.
        """
        return self._next_hops.of(self.spanner.metric.row(point))

    @cached_property
    def _next_hops(self) -> NextHops:
        return NextHops(self.spanner)

    def sizes(self, sample: int = 2000) -> dict[str, Any]:
        """Mean and greatest sizes in bits, over all nodes or that many evenly spaced ones."""
        rows = self.spanner.metric._required_rows()
        rows = rows[:: -(-len(rows) // max(sample, 1))].tolist()
        report: dict[str, Any] = {"nodes": len(rows), "header_bits": self.header_bits}
        for name, kind in ("label", LABEL), ("table", TABLE):
            bits = [8 * len(self._encode(kind, row)) for row in rows]
            report |= {f"mean_{name}_bits": float(np.mean(bits)), f"max_{name}_bits": max(bits)}
        return report

    def trace(self, a: Id, b: Id, avoid: Iterable[Id] = ()) -> list[tuple[Id, Decision]]:
        """Each node that a packet visits and what it decides, with the `avoid` nodes dead."""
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
        """The path that a packet takes."""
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
        ways = {(*x.rows,): x.length for x in index.climbs(row) if relay[x.rows[-1]]}
        climbs = [Climb([*rows], length) for rows, length in ways.items()]
        behind = self._ports.behind(row) if kind == TABLE else {}
        ports, bridged = {x: port for port, x in behind.items()}, index.shape == Shape.BRIDGED
        bits = climb_bits(self._layout, climbs, ports, self.spanner.hops, bridged)
        return encode(kind, self._layout, row, len(climbs), bits)

    @cached_property
    def _arc_ports(self) -> dict[bytes, Indices]:
        tail, head = owners(self.spanner._index.arcs.start), self.spanner._index.arcs.target
        return {TABLE: self._ports.between(tail, head), LABEL: self._ports.between(head, tail)}

    @cached_property
    def _used_bits(self) -> Indices:
        """Of a hub's row, port and distance, as three 64-bit words."""
        return np.r_[: self._layout.key_bits, 64 : 64 + self._layout.port_bits, 128:192]

    def _chain_list(self, kind: bytes, row: int) -> list[Chain]:
        """A table has all the node's trees, but a label only its home tree."""
        assert self._chains
        cover, chains = self.spanner._index.cover, []
        for vertex in range(cover.forest.start[row], cover.forest.start[row + 1]):
            tree = int(cover.forest.tree[vertex])
            if kind == TABLE or not len(cover.home) or cover.home[row] == tree:
                cuts, turns = self._chains.of(vertex)
                linked = iter(self._ports_for(kind, row, cuts[cuts != row]))
                chains.append(
                    Chain(tree, turns, [None if c == row else next(linked) for c in cuts])
                )
        return chains

    def _ports_for(self, kind: bytes, row: int, relays: Rows) -> list[int]:
        return self._ports.between(*((row, relays) if kind == TABLE else (relays, row))).tolist()
