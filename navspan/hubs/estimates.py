"""What a graph's labels would be like, from those of a few random vertices.

In exact labels, v has the hub h if no vertex on their shortest paths comes before h in the order.
So one search from v finds its list. Relaxed labels keep the exact hubs of that list, and those
others to which the exact hubs give no way within the stretch.
"""

from typing import NamedTuple

import numpy as np

from navspan.graphs.dijkstra import Search, dequeue, enqueue, new_search, reset, searches_within
from navspan.hubs.pruning import ONE_CORE, TIE, GrowingLabels, Work, opposite_list
from navspan.support.arena import Arena, arena_span
from navspan.support.arrays import Indices, Rows, Weights, frozen
from navspan.support.jit import helper, kernel
from navspan.support.threads import in_slices

_SCANNED_ARCS = 5e7  # by all the searches of a sample
FEWEST_LISTS, _MOST_LISTS = 12, 256
_FEW_HUBS = 1, 2, 4, 8  # numbers of exact ones, which tell whether a stretch fits a limit


class _Entries(NamedTuple):
    """The entries of the sampled lists, without each vertex's own."""

    owner: Indices  # the number of the list
    hub: Indices
    distance: Weights


class Estimate(NamedTuple):
    exact_hubs: int
    edges: float


class LabelSample:
    """The exact lists of some random vertices. Of a small graph it has them all."""

    def __init__(self, work: Work, most: int = _MOST_LISTS) -> None:
        lists = work.sides * len(work.order)
        affordable = np.clip(searches_within(work.graphs[0], _SCANNED_ARCS), FEWEST_LISTS, most)
        owners = np.random.default_rng(0).choice(lists, min(lists, affordable), replace=False)
        self._work = work
        self._entries = _exact_entries(work, owners)
        self._edges_per_entry = lists / len(owners)
        self._labels: GrowingLabels | None = None
        #: By the number of exact hubs: the length of each entry's best way through those.
        self._ways: dict[int, Weights] = {}

    def edges_to(self, hubs: int) -> float:
        """Estimate the edges that the first so many hubs have in exact labels."""
        return self._edges_per_entry * np.count_nonzero(self._entries.hub < hubs)

    def relaxed(self, hubs: int, stretch: float) -> Estimate:
        """Estimate the labels with so many exact hubs. Rising numbers share their work."""
        if hubs not in self._ways:
            if self._labels is None or self._labels.hubs > hubs:
                self._labels = GrowingLabels(self._work)
            list(self._labels.grow(hubs))
            self._ways[hubs] = _ways(self._work, self._labels.lists, self._entries)
        is_kept = self._ways[hubs] / stretch > self._entries.distance * TIE
        is_kept |= self._entries.hub < hubs
        return Estimate(hubs, self._edges_per_entry * np.count_nonzero(is_kept))

    def fits(self, stretch: float, edges: float) -> bool:
        """Return whether a few exact hubs bring the labels down to so many edges."""
        counts = (hubs for hubs in _FEW_HUBS if hubs * hubs <= len(self._work.order))
        is_fit = any(self.relaxed(hubs, stretch).edges <= edges for hubs in counts)
        self.release()
        return is_fit

    def release(self) -> None:
        """Free the labels of the exact hubs, which only further estimates would need."""
        self._labels = None


def _exact_entries(work: Work, owners: Indices) -> _Entries:
    count = len(work.order)
    number = np.empty(count, np.int32)
    number[work.order] = np.arange(count)
    lists = {}

    def search_from(part: slice) -> None:
        search, earliest = new_search(work.graphs[0]), np.empty(count, np.int32)
        for owner in owners[part].tolist():
            _search(work, number, owner, search, earliest)
            earliest[owner // work.sides] = 0  # which leaves out the vertex's own entry
            hubs = np.flatnonzero((search.distance < np.inf) & (number < earliest))
            lists[owner] = _Entries(np.full(len(hubs), owner), number[hubs], search.distance[hubs])

    grain = len(owners) if count <= ONE_CORE else 3
    in_slices(len(owners), search_from, grain, "sample of labels")
    columns = zip(*(lists[owner] for owner in sorted(lists)), strict=True)
    return _Entries._make(frozen(np.concatenate(column)) for column in columns)


@kernel
def _search(work: Work, number: Indices, owner: int, search: Search, earliest: Indices) -> None:
    """Search from a list's vertex. `earliest` gets the least hub number on the ways to each."""
    root, side = owner // work.sides, owner % work.sides
    graph = work.graphs[1 - side]
    reset(search)
    size = enqueue(search, 0, root, 0.0, work.breadth_first)
    earliest[root] = len(number)
    while size:
        distance, v, size = dequeue(search, size, work.breadth_first)
        if distance > search.distance[v] or (v != root and not work.passable[v]):
            continue
        passed = min(earliest[v], number[v])
        for arc in range(graph.start[v], graph.start[v + 1]):
            other, way = graph.target[arc], distance + graph.weight[arc]
            if way < search.distance[other]:
                size = enqueue(search, size, other, way, work.breadth_first)
                earliest[other] = passed
            elif way == search.distance[other]:
                earliest[other] = min(earliest[other], passed)


def _ways(work: Work, lists: Arena, entries: _Entries) -> Weights:
    """Return the length of each entry's best way through the hubs that the lists have so far."""
    out = np.empty(len(entries.hub))
    _fill_ways(work, lists, entries.owner, frozen(work.order[entries.hub]), out)
    return out


@kernel
def _fill_ways(work: Work, lists: Arena, owner: Indices, vertex: Rows, out: Weights) -> None:
    for i in range(len(out)):
        other = opposite_list(work, vertex[i], owner[i] % work.sides)
        out[i] = _best_way(lists, owner[i], other)


@helper
def _best_way(lists: Arena, first: int, second: int) -> float:
    (i, i_end), (j, j_end) = arena_span(lists, first), arena_span(lists, second)
    best = np.inf
    while i < i_end and j < j_end:
        if lists.key[i] == lists.key[j]:
            best = min(best, lists.value[i] + lists.value[j])
        if lists.key[i] <= lists.key[j]:
            i += 1
        else:
            j += 1
    return best
