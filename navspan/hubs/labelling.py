"""The hub labels of a graph: the order of the hubs, how many stay exact, and when to refuse.

`pruning.py` makes the labels, and says what exact hubs and relaxed labels are.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from navspan.errors import LimitError
from navspan.graphs.dijkstra import Adjacency, adjacency, has_one_weight, sparse_matrix
from navspan.hubs.centrality import central_order, is_small_world
from navspan.hubs.contraction import importance_order
from navspan.hubs.estimates import FEWEST_LISTS, Estimate, LabelSample
from navspan.hubs.lists import HubLists
from navspan.hubs.pruning import Work, labelled
from navspan.support.arrays import Mask, Rows, distinct_edges, frozen, owners, ranks_within
from navspan.support.limits import check_forecast, edges_that_fit, forecast

_SMALL = 40_000  # vertices, which are contracted sooner than they are judged
_WORTHWHILE = 0.8  # of the exact labels' size, which relaxed ones must not exceed
# More exact hubs give shorter paths, so they are preferred within a factor of the least size. The
# first few shorten paths the most, and are worth a larger factor.
_NEAR, _NEAR_FOR_FIRST, _FIRST_HUBS = 1.1, 1.5, 16
_MARGIN = 0.9 / _NEAR_FOR_FIRST  # of a limit: it leaves room for more exact hubs, and for noise
_ADVISED_STRETCHES = 1.5, 2, 3, 5, 10, 20, 100
_CAUSE = "the graph has no small separators"
_SMALLER_PART = "use a smaller or sparser part of it"


class GraphLabels(NamedTuple):
    lists: HubLists
    stretch: float  # which is 1 unless they are relaxed
    exact_hubs: Rows  # of relaxed labels: the rows through which a path may be longer than it must


class Labeller:
    """Labels the graph with this CSR matrix at any stretch, in at most `max_edges` entries.

    `order` is that of an earlier graph's hubs, with all the other vertices after them.
    """

    def __init__(
        self, matrix: Any, directed: bool, passable: Mask, max_edges: int, order: Rows | None = None
    ) -> None:
        self._matrix, self._directed, self._passable = matrix, directed, frozen(passable)
        self.max_edges = max_edges
        self._given_order = order
        self._exact: HubLists | None = None

    def labels(self, stretch: float, goal: float = math.inf) -> GraphLabels:
        """Return labels within the stretch, which are exact unless relaxing saves a fifth.

        If they would be too large, the LimitError names a stretch that gives at most `goal` edges.
        """
        exact_hubs = self.plan(stretch).exact_hubs if stretch > 1 else 0
        if not exact_hubs and self._exact is not None:
            return GraphLabels(self._exact, 1.0, self._work.order[:0])
        try:
            self._judge(stretch)
            if exact_hubs:
                work = self._shared_work._replace(exact_hubs=exact_hubs, stretch=stretch)
                lists = labelled(work, self.max_edges, _SMALLER_PART)
                return GraphLabels(lists, stretch, work.order[:exact_hubs])
            self._exact = labelled(self._work, self.max_edges, _SMALLER_PART)
        except LimitError as error:
            advice = f"{_CAUSE}, so {self._better_stretch(stretch, goal)}{_SMALLER_PART}"
            raise LimitError(str(error).replace(_SMALLER_PART, advice)) from None
        return GraphLabels(self._exact, 1.0, self._work.order[:0])

    def plan(self, stretch: float) -> Estimate:
        """Choose the number of exact hubs, which is 0 for exact labels, and estimate the edges."""
        sample, count = self._sample, len(self._passable)
        exact = Estimate(0, sample.edges_to(count))
        if stretch == 1:
            return exact
        chosen, least = exact, math.inf
        for hubs in _hub_counts(count):
            near = _NEAR_FOR_FIRST if hubs <= _FIRST_HUBS else _NEAR
            most = min(_WORTHWHILE * exact.edges, near * least)
            if sample.edges_to(hubs) >= most:  # the exact hubs alone are too many
                break
            estimate = sample.relaxed(hubs, stretch)
            if estimate.edges <= most:
                chosen = estimate
            elif estimate.edges > near * least:  # the size is rising again
                break
            least = min(least, estimate.edges)
        sample.release()
        return chosen

    def _judge(self, stretch: float) -> None:
        """Refuse at once if a sample foretells too many edges for the limit or the memory."""
        if self._given_order is not None or self.has_small_separators:
            return
        # A few lists are enough to show that exact labels are far from the limit.
        if stretch == 1:
            glance = LabelSample(self._work, FEWEST_LISTS).edges_to(len(self._passable))
            if glance < edges_that_fit(self.max_edges) / 3:
                return
        check_forecast(self.plan(stretch).edges, self.max_edges, _SMALLER_PART)

    def _better_stretch(self, stretch: float, goal: float) -> str:
        """Return advice that names the least round stretch that fits, or nothing if none does."""
        if self._given_order is not None:  # an update goes on to a fresh build
            return ""
        room = _MARGIN * min(goal, edges_that_fit(self.max_edges))
        for larger in _ADVISED_STRETCHES:
            if larger > stretch and self._sample.fits(larger, room):
                return f"give --stretch {larger} with the hub cover, or "
        return ""

    @cached_property
    def _graphs(self) -> tuple[Adjacency, Adjacency]:
        """The arcs into each vertex, and those out of it."""
        along = adjacency(self._matrix)
        return adjacency(self._matrix.T.tocsr()) if self._directed else along, along

    @cached_property
    def _undirected(self) -> Adjacency:
        graph = self._graphs[1]
        if not self._directed:
            return graph
        tail = owners(graph.start)
        kept = self._passable[tail] & self._passable[graph.target]
        u, v, weight = distinct_edges(tail[kept], graph.target[kept], graph.weight[kept])
        return adjacency(sparse_matrix(len(self._passable), u, v, weight))

    @cached_property
    def has_small_separators(self) -> bool:
        """Whether a contraction suits the graph: it is no small world, and its parts have labels
        whose trend stays within the limit.
        """
        if is_small_world(self._undirected):
            return False
        return self._forecast() <= edges_that_fit(self.max_edges)

    def _forecast(self) -> float:
        """Estimate the size of exact labels, from balls round a vertex of the largest component."""
        from scipy.sparse.csgraph import breadth_first_order

        if len(self._passable) <= _SMALL:
            return 0
        members = np.flatnonzero(self._component == np.bincount(self._component).argmax())
        if len(members) <= _SMALL:
            return 0
        ball = breadth_first_order(self._matrix, members[len(members) // 2], False, False)

        def sample(size: int) -> float:
            part = self._matrix[ball[:size]][:, ball[:size]]
            labeller = Labeller(part, self._directed, np.ones(size, np.bool_), self.max_edges)
            order = importance_order(labeller._undirected)
            return len(labelled(labeller._work_in(order), self.max_edges, _SMALLER_PART).hub)

        limit = edges_that_fit(self.max_edges)
        try:
            return forecast(sample, len(ball), limit, min(len(ball) // 8, 1 << 16))
        except LimitError:
            return math.inf

    @cached_property
    def _component(self) -> Rows:
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._matrix, directed=False)[1]

    @cached_property
    def _work(self) -> Work:
        if self._given_order is not None:
            return self._work_in(self._given_order)
        if self.has_small_separators:
            return self._work_in(importance_order(self._undirected))
        return self._work_in(central_order(self._undirected))

    @cached_property
    def _shared_work(self) -> Work:
        """The same work, in which each component has a share of the first hubs by its size."""
        order = self._work.order
        component = self._component[order]
        sizes = np.bincount(component)
        rank = np.empty(len(order))  # of each hub, within its component
        rank[np.argsort(component, kind="stable")] = ranks_within(sizes)
        return self._work_in(order[np.argsort((rank + 1) / sizes[component], kind="stable")])

    def _work_in(self, order: Rows) -> Work:
        zones_last = frozen(order[np.argsort(~self._passable[order], kind="stable")], np.int32)
        sides = 2 if self._directed else 1
        breadth_first = has_one_weight(self._graphs[1])
        return Work(self._graphs, sides, zones_last, self._passable, breadth_first)

    @cached_property
    def _sample(self) -> LabelSample:
        return LabelSample(self._shared_work)


def _hub_counts(vertices: int) -> list[int]:
    """Return the numbers of exact hubs that are tried: 1, 2, 3, 4, 6, 8, 12 and so on."""
    counts = {factor << power for factor in (1, 3) for power in range(16)}
    return sorted(count for count in counts if count * count <= vertices)
