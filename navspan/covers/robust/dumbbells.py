"""The pairs of clusters that the robust cover joins.

The *spare* of a pair is the least of t d(x, y) - d(x, z) - d(z, y), over x in one cluster, y in the
other and z in either. Where it is not negative, any of the pair's points is a good relay for it.
"""

import numpy as np

from navspan.covers.robust.clusters import Clusters
from navspan.geometry.space import Space, distance
from navspan.support.arrays import Indices, Records, Weights, places
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.threads import in_slices

_RESERVE = 0.02  # of a pair's slack must be spare, so that subtrees can hang under it
_ACCURACY = 0.7  # of the true spare is certified
_STEPS = 2000  # for one pair, which keeps its cost constant; one that needs more is split
_SPLIT, _APART = -1.0, -2.0


def dumbbells(
    space: Space, tree: Clusters, stretch: float, max_edges: int
) -> tuple[Indices, Weights]:
    """Return pairs of clusters, and a lower bound on the spare of each.

    Any two connected points lie on the two sides of a pair, or else they coincide.
    """
    cluster = tree.cluster
    left, radius, size = cluster["left"], cluster["radius"], cluster["end"] - cluster["first"]
    twins = places((left < 0) & (size > 1))
    inner = left[left >= 0]
    pairs = [np.column_stack([twins, twins])]
    spares: list[Weights] = [np.zeros(len(twins))]
    pending = np.column_stack([inner, inner + 1])
    total = 0
    while len(pending):
        spare = _spares(space, cluster, pending, stretch)
        pairs.append(pending[spare >= 0])
        spares.append(spare[spare >= 0])
        a, b = pending[spare == _SPLIT].T
        total += size[pairs[-1]].sum()
        check_edges((total + size[a].sum() + size[b].sum()) / 2, max_edges, "raise --stretch")
        wider = radius[a] >= radius[b]
        child, other = left[np.where(wider, a, b)], np.where(wider, b, a)
        pending = np.column_stack([np.concatenate([child, child + 1]), np.tile(other, 2)])
    return np.concatenate(pairs), np.concatenate(spares)


def _spares(space: Space, cluster: Records, pairs: Indices, stretch: float) -> Weights:
    out = np.empty(len(pairs))

    def judge(part: slice) -> None:
        _judge(space, cluster, pairs[part], stretch, np.empty((_STEPS + 3, 3), np.int32), out[part])

    in_slices(len(out), judge, 1024, "pairs")
    return out


@kernel
def _judge(
    space: Space, cluster: Records, pairs: Indices, stretch: float, stack: Indices, out: Weights
) -> None:
    """Write each pair's spare, or _SPLIT if it must be split, or _APART if it is not connected."""
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        apart = distance(space, cluster[a].centre, cluster[b].centre)
        if max(cluster[a].radius, cluster[b].radius) == np.inf:
            out[i] = _SPLIT
        elif apart == np.inf:
            out[i] = _APART
        else:
            stack[0, 0], stack[0, 1], stack[0, 2] = a, a, b
            stack[1, 0], stack[1, 1], stack[1, 2] = b, b, a
            out[i] = _spare(space, cluster, stack, stretch, (stretch - 1) * apart)


@helper
def _spare(space: Space, cluster: Records, stack: Indices, stretch: float, slack: float) -> float:
    """Return a lower bound on a pair's spare, or _SPLIT, by branch and bound.

    Each row of the stack is a cluster for x, one for z on the same side, and one for y.
    """
    size, least_seen, certified = 2, slack, slack
    for _ in range(_STEPS):
        size -= 1
        x, z, y = cluster[stack[size, 0]], cluster[stack[size, 1]], cluster[stack[size, 2]]
        direct, leg = distance(space, x.centre, y.centre), distance(space, x.centre, z.centre)
        seen = (stretch - 1) * direct - (leg + (distance(space, z.centre, y.centre) - direct))
        least_seen = min(least_seen, seen)
        if least_seen < _RESERVE * slack:
            return _SPLIT
        # Move the three points to the centres; or else let the detour be twice the first leg.
        bound = max(
            seen - (stretch + 1) * (x.radius + y.radius) - 2 * z.radius,
            (stretch - 1) * (direct - x.radius - y.radius) - 2 * (leg + x.radius + z.radius),
        )
        if bound >= _ACCURACY * least_seen:
            certified = min(certified, bound)
            if size == 0:
                return certified
            continue
        if x.radius >= max(z.radius, y.radius):
            widest = 0
        elif z.radius >= y.radius:
            widest = 1
        else:
            widest = 2
        for role in range(3):
            stack[size + 1, role] = stack[size, role]
        stack[size, widest] = cluster[stack[size, widest]].left
        stack[size + 1, widest] = stack[size, widest] + 1
        size += 2
    return _SPLIT
