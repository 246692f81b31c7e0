"""Trees of any depth, through the paper's navigator."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from navspan.graphs.dijkstra import NO_ARCS
from navspan.graphs.lookup import arcs_at, edge_weights
from navspan.index.base import Climb, Index, Solve
from navspan.index.kernels.navigating import Faults, general_paths
from navspan.index.retracing import Trace, TreePath, meetings
from navspan.support.arrays import Rows


class NavigatedIndex(Index):
    rooted = False

    @property
    def query_cost(self) -> float:
        """Without a home tree, a query navigates each tree that its points share."""
        if len(self.cover.home):
            return 1
        trees_per_point = self.sizes[1] / len(self.metric)
        return max(1, trees_per_point) ** 0.5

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

    @property
    def climbs_avoid_faults(self) -> bool:
        """Above 2 hops, `climbs` keeps only the best ways to each top, which may all be dead."""
        return self.hops <= 2

    def climbs(self, row: int) -> Iterator[Climb]:
        """Yield the best way along the arcs to each point, for each hop count that improves it."""
        least = {row: 0.0}
        level: dict[int, Climb] = {row: ([], 0.0)}  # by top, the climbs of one number of hops
        for _ in range(self.climb):
            below, level = level, {}
            for point, (rows, so_far) in below.items():
                for top, weight in arcs_at(self.arcs, point):
                    length = so_far + weight
                    if length < least.get(top, np.inf):
                        least[top] = length
                        level[top] = [*rows, top], length
            yield from level.values()

    def retrace(self, u: int, v: int) -> Trace:
        paths = [TreePath(self.navigation, self.hops, x, y) for x, y in meetings(self.cover, u, v)]
        best = min(paths, key=self._length)
        return Trace(
            best.tree,
            best.rows,
            self._length(best),
            best.steps,
            meetings=len(paths),
            best_by="the shortest path",
            home_of=min(u, v) if len(self.cover.home) else None,
        )

    def _length(self, path: TreePath) -> float:
        rows = np.array(path.rows, np.int32)
        return sum(edge_weights(self.arcs, rows[:-1], rows[1:]).tolist(), 0.0)
