"""One node of the network. It needs only the standard library and the bytes of its table."""

from collections.abc import Container, Iterable
from functools import lru_cache
from typing import NamedTuple

from navspan.errors import InputError, NoPath
from navspan.routing.climbs import best_path, header_of, read_header
from navspan.routing.wire import CLIMBS, HUBS, LABEL, TABLE, Bits, Chain, Record, decode


class Decision(NamedTuple):
    """What a node does with a packet.

    Args:
        port: where to send it, or None if it has arrived.
        header: what the next node is to be told, if it is a relay. At two hops, that is its port.

    >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
    >>> Router(scheme.table("b")).decide(scheme.label("b"))
    Decision(port=None, header=None)
    """

    port: int | None
    header: int | None = None


class _Label(NamedTuple):
    record: Record
    address: Bits | None  # in its one tree


@lru_cache(maxsize=4096)
def _decoded(label: bytes) -> _Label:
    record = decode(LABEL, label)
    return _Label(record, _address(record.chains[0])[0] if record.chains else None)


class Router:
    """One node, which decides from its table, a label and a header, and from nothing else.

    Args:
        table: the bytes that `RoutingScheme.table` gives for the node.

    Raises:
        InputError: if a table or label is damaged, or belongs to another network.
        NoPath: from `decide`, if the node has no live route.

    Cost: on a decoded label, a decision takes constant time for trees and Ramsey covers, and is
    otherwise linear in the label.

    >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
    >>> Router(scheme.table("a")).decide(scheme.label("b")).port
    1
    """

    def __init__(self, table: bytes) -> None:
        self._table = decode(TABLE, table)
        self._hubs = {hub.row: hub for hub in self._table.hubs}
        self._chains = {chain.tree: (chain, *_address(chain)) for chain in self._table.chains}

    @staticmethod
    def decode(label: bytes) -> _Label:
        """Decode a label once, for many decisions. The last few thousand are remembered.

        Args:
            label: the bytes that `RoutingScheme.label` gives for a node.

        Returns:
            An object that `decide` takes in place of those bytes.

        Raises:
            InputError: if the label is damaged.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> Router(scheme.table("a")).decide(Router.decode(scheme.label("b"))).port
        1
        """
        if isinstance(label, bytes):
            return _decoded(label)
        return _decoded.__wrapped__(label)  # only bytes can be remembered

    def decide(
        self,
        label: bytes | _Label,
        header: int | None = None,
        dead: Container[int] = (),
        avoid: Iterable[int] = (),
    ) -> Decision:
        """Decide the next step of a packet toward the label's node.

        Args:
            label: the destination's label, as bytes or from `decode`.
            header: what the last node's decision said to pass on, or None at the source.
            dead: this node's own dead ports.
            avoid: the rows of the dead nodes that this node has heard of. It matters above two
                hops, where a relay need not be the source's neighbour.

        Returns:
            A `Decision`, with the port to send on and the header for the next node.

        Raises:
            InputError: if the label or the header does not belong with this table.
            NoPath: if the node has no live route.

        >>> scheme = RoutingScheme(build(Points([0, 1], ids="ab")))
        >>> Router(scheme.table("a")).decide(scheme.label("b"))
        Decision(port=1, header=None)
        """
        target, address = label if isinstance(label, _Label) else self.decode(label)
        if target.layout != self._table.layout:
            raise InputError("the label belongs to another network than this table")
        if target.node == self._table.node:
            return Decision(None)
        if target.layout.scheme == CLIMBS:
            decision = self._by_climbs(target, header or 0, dead, avoid)
        elif header is not None:
            decision = Decision(header)
        elif target.layout.scheme == HUBS:
            decision = self._by_hubs(target, dead)
        else:
            decision = self._by_tree(target, address)
        if decision is None or decision.port in dead:
            raise NoPath(f"node {self._table.node} has no live route to node {target.node}")
        return decision

    def _by_hubs(self, target: Record, dead: Container[int]) -> Decision | None:
        """Take a direct link, or else the live common hub that gives the shortest way."""
        direct = self._hubs.get(target.node)
        if direct and direct.port not in dead:
            return Decision(direct.port)
        best, least = None, float("inf")
        for hub in target.hubs:
            if hub.row == self._table.node and hub.port not in dead:
                return Decision(hub.port)
            own = self._hubs.get(hub.row)
            if own and own.port not in dead and own.distance + hub.distance < least:
                best, least = Decision(own.port, hub.port), own.distance + hub.distance
        return best

    def _by_climbs(
        self, target: Record, header: int, dead: Container[int], avoid: Iterable[int]
    ) -> Decision | None:
        """Follow the path in the header, or find a new one if there is none or its next node is
        dead.
        """
        ports, bits = self._table.ports, target.layout.key_bits
        rows, met = read_header(header, bits)
        if rows and rows[0] not in ports:
            raise InputError("the header belongs to another node than this table")
        if not rows or ports[rows[0]] in dead:
            met += rows[:1]
            near = (row for row, port in ports.items() if port in dead and row != target.node)
            rows = best_path(self._table, target, dead, {*met, *avoid, *near})
            if not rows:
                return None
        rest = header_of(rows[1:], met, bits) if len(rows) > 1 else None
        return Decision(ports[rows[0]], rest)

    def _by_tree(self, target: Record, other: Bits | None) -> Decision | None:
        """Go by the cut vertex at the LCA in the recursion tree, which the two addresses give."""
        if other is None or target.chains[0].tree not in self._chains:
            return None
        theirs = target.chains[0]
        ours, address, ends = self._chains[theirs.tree]
        differing = (address.value ^ other.value) | 1 << min(address.size, other.size)
        common_prefix = (differing & -differing) - 1  # the bits below the lowest that differs
        level = (ends & common_prefix).bit_count()  # the whole turns among them
        first, second = ours.ports[level], theirs.ports[level]
        return Decision(second) if first is None else Decision(first, second)


def _address(chain: Chain) -> tuple[Bits, int]:
    """Encode a chain's turns, prefix-free in O(log n) bits, with a mask of their last bits."""
    address, ends = Bits(), 0
    for turn in chain.turns:
        address.put_gamma(turn)
        ends |= 1 << (address.size - 1)
    return address, ends
