"""A spanner's queries on many ids or places."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from navspan.metrics.ids import Id, Place
from navspan.spanner.framing import nearest_frame, pairs_frame, routes_frame, table_frame
from navspan.spanner.path import Path
from navspan.spanner.trips import Trips
from navspan.support.arrays import DistanceTable, Weights


class PlaceQueries(ABC):
    """The base of `Spanner` that holds those methods."""

    @abstractmethod
    def _trips(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        snap: str,
        distinct: bool = False,
        labelled: bool = False,
    ) -> Trips:
        """Find the places of both sides. With `distinct`, an id counts once among the targets.

        The labels of a list cost as much as its rows, so it may have none unless `labelled`.
        """

    def paths_between(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        avoid: Iterable[Id] = (),
        *,
        expand: bool = False,
        snap: str = "junction",
        as_frame: bool = False,
    ) -> list[Path | None] | Any:
        """Find the paths between many pairs of ids or places.

        Args:
            sources, targets: where each path starts and ends.
            avoid: the ids that no path may have as relays.
            expand: whether to give each as a walk over the input's own links, as `expand` does.
            snap: "link" to put each place on its nearest link, and not at its nearest junction.
            as_frame: whether to give a GeoDataFrame in the network's crs, with a row for each
                expanded route: its `source`, `target`, `length`, `ids` and `geometry`. A graph
                adds its own `links`, and `along_NAME` for each second weight. Without coordinates
                it is a plain DataFrame.

        Returns:
            A `Path` for each pair, or None if it has none.

        >>> spanner = build(Graph([0, 1], [1, 2], [1, 2], ids="abc"))
        >>> [path.ids for path in spanner.paths_between(["a", "c"], ["c", "b"], expand=True)]
        [['a', 'b', 'c'], ['c', 'b']]
        """
        trips = self._trips(sources, targets, snap, labelled=as_frame)
        if as_frame:
            return routes_frame(trips, trips.paths(avoid, expand=True))
        return trips.paths(avoid, expand)

    def distances_between(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        *,
        along: str | None = None,
        snap: str = "junction",
        as_frame: bool = False,
    ) -> Weights | Any:
        """Return the lengths of the paths between many pairs of ids or places.

        Args:
            sources, targets: where each path starts and ends.
            along: the name of a second weight, to add up along each route in place of its length.
            snap: "link" to put each place on its nearest link, and not at its nearest junction.
            as_frame: whether to give a DataFrame of `source`, `target`, `length` and any `along`.

        Returns:
            A value for each pair, which is infinite if it has no path.

        >>> graph = Graph([0, 1], [1, 2], [1, 2], ids="abc", also={"toll": [5, 4]})
        >>> build(graph).distances_between(["a"], ["c"])
        array([3.])
        >>> build(graph).distances_between(["a"], ["c"], along="toll")
        array([9.])
        """
        trips = self._trips(sources, targets, snap, labelled=as_frame)
        return pairs_frame(trips, along) if as_frame else trips.pairs(along)

    def table(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        *,
        along: str | None = None,
        snap: str = "junction",
        as_frame: bool = False,
    ) -> DistanceTable | Any:
        """Return the lengths of the paths from every source to every target.

        At a stretch above 1 these are the lengths of the spanner's paths, and not true distances.

        Args:
            sources, targets: ids or places.
            along: the name of a second weight, to add up along each route in place of its length.
            snap: "link" to put each place on its nearest link, and not at its nearest junction.
            as_frame: whether to give a DataFrame, with the places' names on both sides.

        Returns:
            An array with a row for each source and a column for each target.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.table(["a", "b"], ["b", "c"]).tolist()
        [[1.0, 3.0], [0.0, 2.0]]
        """
        trips = self._trips(sources, targets, snap, labelled=as_frame)
        return table_frame(trips, along) if as_frame else trips.table(along)

    def nearest(
        self,
        sources: Iterable[Place],
        among: Iterable[Place],
        k: int | None = 1,
        within: float | None = None,
        *,
        direction: str = "to",
        along: str | None = None,
        snap: str = "junction",
        as_frame: bool = False,
    ) -> list[list[tuple[Id, float]]] | Any:
        """Find, for each source, the candidates to which it has the shortest paths.

        At a stretch above 1, the nearest by path may not be truly nearest.

        Args:
            sources: the ids or places to search from.
            among: the candidates. If several places stand for one point, its id can come once for
                each of them. An id that is merely listed twice is one candidate.
            k: the most answers for a source, or None for no limit.
            within: the greatest length of a path that counts.
            direction: "to" for the paths to the candidates, or "from" for those from them.
            along: the name of a second weight to give in place of each length. The lengths still
                decide which are nearest.
            snap: "link" to put each place on its nearest link, and not at its nearest junction.
            as_frame: whether to give a DataFrame of `source`, `target`, `length`, `rank` and any
                `along`, with the places' names. A source that reaches none has a row without them.

        Returns:
            For each source, a list of ids with their lengths, nearest first. On links, a place
            has its name in a data frame, or else its position in `among`, in place of an id.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.nearest(["b"], ["a", "c"], k=2)
        [[('a', 1.0), ('c', 2.0)]]
        """
        trips = self._trips(sources, among, snap, distinct=True, labelled=as_frame)
        if as_frame:
            return nearest_frame(trips, k, within, direction, along)
        found = trips.nearest(trips.target_names, k, within, direction, along)
        if along is None:
            return list(found)
        return [[(point, second) for point, _, second in answers] for answers in found]
