"""The net hierarchy of the robust cover, as a binary tree of clusters."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.support.arrays import Counters, Records, Rows, Weights, counters
from navspan.support.jit import helper, kernel
from navspan.support.progress import in_steps

_CLUSTER = np.dtype(
    [
        ("radius", np.float64),  # about its centre
        ("first", np.int32),  # it holds point[first:end], and the first is its net point
        ("end", np.int32),
        ("left", np.int32),  # -1 where the points coincide; the right child is left + 1
        ("centre", np.int32),
    ],
    align=True,
)


class Clusters(NamedTuple):
    point: Rows
    cluster: Records
    scale: Weights  # per point: its distance from the net point that it split from


def net_clusters(space: Space) -> Clusters:
    """Build the tree of clusters.

    Each is halved between the point that joins the net next, and the one opposite it.
    """
    count = space.size
    tree = Clusters(
        np.arange(count, dtype=np.int32), np.zeros(2 * count, _CLUSTER), np.zeros(count)
    )
    tree.cluster["end"][0], tree.scale[0] = count, np.inf
    counts = counters(made=1)
    in_steps("nets", 2 * count, "clusters", lambda *span: _split_all(space, tree, counts, *span))
    return tree._replace(cluster=tree.cluster[: counts.made])


@kernel
def _split_all(space: Space, tree: Clusters, counts: Counters, first: int, stop: int) -> None:
    """Split each of the clusters `first` to `stop - 1` whose points do not all coincide."""
    for index in range(first, stop):
        if index >= counts.made:
            return
        own = tree.cluster[index]
        members = tree.point[own.first : own.end]
        far, reach = _farthest(space, members, members[0])
        own.left, own.centre = -1, members[0]
        if reach > 0:
            pole = members[far]
            opposite = members[_farthest(space, members, pole)[0]]
            own.centre = _between(space, members, pole, opposite)
            own.radius = _farthest(space, members, own.centre)[1]
            tree.scale[pole] = reach
            border = own.first + _partition(space, members, far, opposite)
            own.left = counts.made
            counts.made += 2
            left, right = tree.cluster[own.left], tree.cluster[own.left + 1]
            left.first, left.end = own.first, border
            right.first, right.end = border, own.end


@helper
def _farthest(space: Space, members: Rows, origin: int) -> tuple[int, float]:
    """Return the index of the member that is farthest from `origin`, and its distance."""
    place, reach = 0, 0.0
    for i in range(len(members)):
        length = distance(space, origin, members[i])
        if length > reach:
            place, reach = i, length
    return place, reach


@helper
def _between(space: Space, members: Rows, end: int, other: int) -> int:
    """Return the member that is most nearly halfway between two points."""
    best, least = members[0], np.inf
    for point in members:
        reach = max(distance(space, end, point), distance(space, other, point))
        if reach < least:
            best, least = point, reach
    return best


@helper
def _partition(space: Space, members: Rows, far: int, opposite: int) -> int:
    """Move the members that are nearer to members[far] than to `opposite` to the back.

    That point leads them. Return its new index.
    """
    rival, border = members[far], 1
    members[far], members[-1] = members[-1], rival
    for i in range(1, len(members) - 1):
        if distance(space, opposite, members[i]) <= distance(space, rival, members[i]):
            members[i], members[border] = members[border], members[i]
            border += 1
    members[-1], members[border] = members[border], rival
    return border
