"""A graph's links as streets, on which places lie.

A *street* is all the links that have the same ends and the same shape, in either direction. A
*spot* is where a place lies: at a share of a street's length, or at a junction.
"""

from typing import TYPE_CHECKING

import numpy as np

from navspan.geometry.lines import LineFinder
from navspan.metrics.own_links import LinkPart, OwnLinks
from navspan.support.arrays import Array, Coordinates, Indices, Mask, Rows, Weights, spans, starts

if TYPE_CHECKING:
    from navspan.metrics.graph import Graph

#: At a junction the street is NONE, and the row is its own. Otherwise the row is the nearer end's.
SPOT = np.dtype([("street", np.int32), ("row", np.int32), ("share", np.float64)])
Spots = Array
NONE = -1
_AT_AN_END = 1e-7  # a share within which only rounding keeps a place from the junction


def at_junctions(rows: Rows) -> Spots:
    spots = np.zeros(len(rows), SPOT)
    spots["street"], spots["row"] = NONE, rows
    return spots


class StreetMap:
    """The streets of a graph whose ends have coordinates.

    Street s runs from ends[s, 0], at the share 0, to ends[s, 1]. Its lightest link towards
    ends[s, e] is towards[s, e], which is NONE against a one-way street.
    """

    def __init__(self, graph: "Graph") -> None:
        assert graph.coordinates is not None
        self.links = links = graph._own_links
        self._at, self._geographic = graph.coordinates, graph.geographic
        known = np.isfinite(self._at[:, 0]) & np.isfinite(self._at[:, 1])
        placed = np.flatnonzero(known[links.u] & known[links.v])
        self._reversed, key = _oriented(links)
        _, first, street = np.unique(key[placed], return_index=True, return_inverse=True, axis=0)
        self._drawn = placed[first]  # a link that has each street's shape
        self.ends = key[self._drawn, :2].astype(np.int32)
        self.of_link = np.full(len(links.u), NONE)
        self.of_link[placed] = street.ravel()

        # As among a graph's edges, the least second weights decide between equally light links.
        order = np.lexsort((*links.also[placed].T[::-1], links.weight[placed]))
        link = placed[order]
        self.towards = np.full((len(first), 2), NONE)
        for end in 0, 1:
            leads = (self._reversed[link] != end) | (not graph.directed)
            served, lightest = np.unique(self.of_link[link[leads]], return_index=True)
            self.towards[served, end] = link[leads][lightest]

    def part(self, link: int, begin: float, end: float) -> LinkPart:
        """Return the stretch of a link between two shares of its street."""
        if self._reversed[link]:
            return LinkPart(link, 1 - begin, 1 - end)
        return LinkPart(link, begin, end)

    def finder(self, chosen: Indices) -> "StreetFinder":
        """Return what finds the nearest spot on the chosen streets."""
        links, drawn = self.links, self._drawn[chosen]
        bends = np.diff(links.start)[drawn]
        start = starts(bends + 2)
        points = np.empty((start[-1], 2))
        points[start[:-1]] = self._at[links.u[drawn]]
        points[spans(start[:-1] + 1, bends)] = links.bends[spans(links.start[drawn], bends)]
        points[start[1:] - 1] = self._at[links.v[drawn]]
        lines = LineFinder(points, start, self._geographic)
        return StreetFinder(lines, chosen, self.ends[chosen], self._reversed[drawn])


class StreetFinder:
    """Finds spots on some streets, given their lines and which of those are drawn backwards."""

    def __init__(self, lines: LineFinder, streets: Indices, ends: Rows, backwards: Mask) -> None:
        self._lines, self._streets, self._ends, self._backwards = lines, streets, ends, backwards

    def __len__(self) -> int:
        return len(self._lines)

    def nearest(self, places: Coordinates) -> tuple[Spots, Weights]:
        """Return the nearest spot to each place, and how far off it is."""
        line, share, offsets = self._lines.nearest(places)
        share = np.where(self._backwards[line], 1 - share, share)
        spots = at_junctions(self._ends[line, (share > 0.5).astype(int)])
        inside = np.minimum(share, 1 - share) > _AT_AN_END
        spots["street"][inside] = self._streets[line[inside]]
        spots["share"][inside] = share[inside]
        return spots, offsets


def _oriented(links: OwnLinks) -> tuple[Mask, Array]:
    """Return which links run against their street, and its two ends and the number of its shape."""
    ahead, behind = np.zeros((2, len(links.u)), np.int64)  # the shape from u, and that from v
    numbers = {b"": 0}
    bends = links.bends + 0.0  # so that -0.0 has the bytes of 0.0
    for link in np.flatnonzero(np.diff(links.start)).tolist():
        shape = bends[links.start[link] : links.start[link + 1]]
        ahead[link] = numbers.setdefault(shape.tobytes(), len(numbers))
        behind[link] = numbers.setdefault(shape[::-1].tobytes(), len(numbers))
    against = np.where(links.u == links.v, ahead > behind, links.u > links.v)
    key = np.where(against, [links.v, links.u, behind], [links.u, links.v, ahead])
    return against, key.T
