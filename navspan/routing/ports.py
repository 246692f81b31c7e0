"""Port numbers: at each node, one for each of its links."""

import numpy as np
import xxhash
from numpy.typing import ArrayLike

from navspan.errors import InputError
from navspan.spanner import Spanner
from navspan.support.arrays import (
    Indices,
    Rows,
    as_integers,
    as_pairs,
    ranks_within,
)

_LOW = 0xFFFFFFFF


class Ports:
    def __init__(
        self, spanner: Spanner, given: tuple[ArrayLike, ArrayLike, ArrayLike] | None
    ) -> None:
        u, v, weight = spanner.edges()
        self._link = np.sort(np.concatenate([_keys(u, v), _keys(v, u)]))
        if given is None:
            self._port = ranks_within(np.bincount(self._link >> 32)) + 1
        else:
            self._port = self._adopted(spanner, *given)
        self.bits = int(self._port.max(initial=0) + 1).bit_length()  # 0 is kept for "no port"
        digest = xxhash.xxh32()
        for array in self._link, self._port, weight:
            digest.update(array.data)
        self.network = digest.intdigest()

    def _adopted(self, spanner: Spanner, u: ArrayLike, v: ArrayLike, ports: ArrayLike) -> Indices:
        """Check the user's ports, and return them in the order of the links."""
        node, neighbour = as_pairs(u, v, len(spanner))
        port = as_integers(ports, "ports").astype(np.int64)
        if len(port) != len(node) or (len(port) and not 0 <= port.min() <= port.max() < _LOW):
            raise InputError(f"expected {len(node)} ports, each from 0 to {_LOW - 1}")
        link = _keys(node, neighbour)
        order = np.argsort(link)
        if not np.array_equal(link[order], self._link):
            odd = np.setxor1d(link, self._link)
            odd = odd if len(odd) else link[order][1:][np.diff(link[order]) == 0]
            a, b = spanner.ids[odd[0] >> 32], spanner.ids[odd[0] & _LOW]
            raise InputError(f"each end of each spanner edge needs one port, unlike {a!r} to {b!r}")
        used = np.sort(_keys(node, port))
        if len(twice := used[1:][np.diff(used) == 0]):
            raise InputError(
                f"{spanner.ids[twice[0] >> 32]!r} has the port {twice[0] & _LOW} twice"
            )
        return port[order]

    def listed(self) -> tuple[Rows, Rows, Indices]:
        return self._link >> 32, self._link & _LOW, self._port.copy()

    def between(self, nodes: Rows | int, neighbours: Rows | int) -> Indices:
        """Return the port of each node to its neighbour."""
        return self._port[self._link.searchsorted(_keys(nodes, neighbours))]

    def behind(self, node: int) -> dict[int, int]:
        """The neighbour behind each of the node's ports."""
        own = slice(*self._link.searchsorted([node << 32, (node + 1) << 32]))
        return dict(zip(self._port[own].tolist(), (self._link[own] & _LOW).tolist(), strict=True))


def _keys(high: Indices | int, low: Indices | int) -> Indices:
    """Pack two numbers into one, so that keys sort by `high` and then by `low`."""
    return np.asarray(high, np.int64) << 32 | low
