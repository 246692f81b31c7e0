"""Measurements that cannot be true, such as a ping that the sender's own host answered.

Two nodes that are next to each other are about equally far from every other node. So a link is
*impossible* if most other nodes are far nearer to one of its ends than the link allows.
"""

import shlex
from collections.abc import Sequence

import numpy as np

from navspan.metrics.ids import Id
from navspan.metrics.repairs import counted
from navspan.support.arrays import DistanceTable, Rows

#: The factors by which an impossible link is shorter than the other nodes allow: where a node has
#: several such links, and where a link stands alone.
_AMONG_SEVERAL, _ALONE = 30, 100
_JITTER = 0.4  # the share by which the pings of two nodes in one city may differ
_WITNESSES = 64  # the nodes that are asked
_FEWEST_WITNESSES = 3
_MOST_TESTED = 100_000  # links, the shortest first
_MOST_NAMED = 5  # nodes
_FEWEST_BLAMED = 3  # links at a node that is named; for one link, either end may be at fault


def impossible_notes(links: DistanceTable, ids: Sequence[Id]) -> list[str]:
    """Return a note on the nodes with impossible links, if there are any."""
    u, v = _impossible_links(links, _AMONG_SEVERAL)
    blamed = _blamed(u, v)
    if len(u) and not blamed:
        u, v = _impossible_links(links, _ALONE)
    if not len(u):
        return []
    example = f"{links[u[0], v[0]]:g} between {ids[u[0]]!r} and {ids[v[0]]!r}"
    found = f"{counted(len(u), 'impossibly short link')}, such as {example}, which paths will take"
    if not blamed:
        return [f"{found}: measure again, or leave such a cell empty"]
    named = ", ".join(f"{ids[node]!r} has {count:,}" for node, count in blamed.items())
    flags = shlex.join(word for node in blamed for word in ("--without", str(ids[node])))
    return [f"{found}: {named} of them ({flags} leaves such nodes out)"]


def _impossible_links(links: DistanceTable, factor: int) -> tuple[Rows, Rows]:
    """Return the ends of the impossible links, the shortest first. Zeros have their own note."""
    witnesses = links[:, :: 1 + len(links) // _WITNESSES]
    lengths = witnesses[np.isfinite(witnesses) & (witnesses > 0)]
    if not len(lengths):
        return np.empty(0, np.int32), np.empty(0, np.int32)
    u, v = np.nonzero(np.triu((links > 0) & (links < np.median(lengths) / factor)))
    shortest = np.argsort(links[u, v], kind="stable")[:_MOST_TESTED]
    u, v = u[shortest], v[shortest]
    from_u, from_v = witnesses[u], witnesses[v]
    knows_both = np.isfinite(from_u + from_v) & (from_u > 0) & (from_v > 0)
    with np.errstate(invalid="ignore"):  # between two missing links
        gap = np.abs(from_u - from_v)
    allowed = np.maximum(factor * links[u, v, None], _JITTER * np.minimum(from_u, from_v))
    against = (knows_both & (gap > allowed)).sum(axis=1)
    is_impossible = (2 * against > knows_both.sum(axis=1)) & (against >= _FEWEST_WITNESSES)
    return u[is_impossible], v[is_impossible]


def _blamed(u: Rows, v: Rows) -> dict[int, int]:
    """Return the nodes that have most of these links, each with its number of them."""
    blamed: dict[int, int] = {}
    while len(u) and len(blamed) < _MOST_NAMED:
        count = np.bincount(np.concatenate([u, v]))
        node = int(count.argmax())
        if count[node] < _FEWEST_BLAMED:
            break
        blamed[node] = int(count[node])
        elsewhere = (u != node) & (v != node)
        u, v = u[elsewhere], v[elsewhere]
    return blamed
