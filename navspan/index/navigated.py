"""Trees of any depth, through the paper's navigator."""

from collections.abc import Iterator
from functools import partial

from navspan.graphs.dijkstra import NO_ARCS
from navspan.index.base import Climb, Index, Solve
from navspan.index.kernels.navigating import Faults, general_paths
from navspan.support.arrays import Rows


class NavigatedIndex(Index):
    rooted = False

    @property
    def query_cost(self) -> float:
        """Without a home tree, a query navigates each tree that its points share."""
        return 1 if len(self.cover.home) else max(1, self.sizes[1] / len(self.metric)) ** 0.5

    @property
    def listing_size(self) -> float:
        """Nearly every shortcut has a leaf at one end, and many coincide."""
        return len(self.navigation.shortcut_weight) * self.cover.deputies.shape[1] / 4

    def _solver(self, pairs: int, dead: Rows) -> Solve:
        arcs = self.arcs if len(dead) and self.cover.deputies.size else NO_ARCS
        return partial(general_paths, self.navigation, Faults(dead, arcs))

    @property
    def most_hops(self) -> int:
        return max(2 * self.height, int(self.navigation.navigator.call["hops"].max(initial=0)))

    @property
    def climb(self) -> int:
        return self.hops if self.hops > 2 else 1

    def climbs(self, row: int) -> Iterator[Climb]:
        """To each point, the best way along the arcs for each number of hops that improves it."""
        arcs, least, level = self.arcs, {row: 0.0}, {row: Climb([], 0.0)}
        for _ in range(self.climb):
            below, level = level, {}
            for point, way in below.items():
                own = slice(*arcs.start[point : point + 2])
                steps = zip(arcs.target[own].tolist(), arcs.weight[own].tolist(), strict=True)
                for top, weight in steps:
                    if (length := way.length + weight) < least.get(top, float("inf")):
                        least[top], level[top] = length, Climb([*way.rows, top], length)
            yield from level.values()
