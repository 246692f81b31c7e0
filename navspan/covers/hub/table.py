"""Hub lists from a table of all distances, certified pair by pair."""

import numpy as np

from navspan.covers.base import BuildOptions
from navspan.covers.nets import farthest_first
from navspan.graphs.labels import Labels
from navspan.support.arena import (
    Arena,
    arena_append,
    arena_fits,
    arena_span,
    compacted,
    flattened,
    is_full,
    new_arena,
)
from navspan.support.arrays import (
    DistanceTable,
    Indices,
    Weights,
    frozen,
)
from navspan.support.jit import helper, kernel
from navspan.support.limits import check_edges
from navspan.support.progress import progress


def table_hubs(table: DistanceTable, options: BuildOptions) -> Labels:
    """Each point in turn becomes a hub of every later one that it shares too few good hubs with."""
    table, count = frozen(table), len(table)
    order, lists = farthest_first(table), new_arena(count)
    done = 0
    with progress("hub cover", count, "points") as bar:
        while done < count:
            if is_full(lists):
                lists = compacted(lists)
            stop = min(count, done + 64)
            done = _assign_hubs(
                table, order, done, stop, options.stretch, options.faults + 1, lists
            )
            check_edges(lists.head["size"].sum() - done, options.max_edges, "raise --stretch")
            bar.update(done - bar.n)
    return Labels(*flattened(lists), order)


@kernel
def _assign_hubs(
    table: DistanceTable,
    order: Indices,
    first: int,
    stop: int,
    stretch: float,
    copies: int,
    lists: Arena,
) -> int:
    via = np.full(len(order), np.inf)
    for hub in range(first, stop):
        if not arena_fits(lists, 2 * lists.pool.used + 8 * len(order)):
            return hub
        own = order[hub]
        begin, end = arena_span(lists, own)
        via[:] = np.inf
        for i in range(begin, end):
            via[lists.key[i]] = lists.value[i]
        arena_append(lists, own, hub, 0.0)
        for later in order[hub + 1 :]:
            distance = table[own, later]
            if distance < np.inf and not _covered(lists, later, via, stretch * distance, copies):
                arena_append(lists, later, hub, distance)
    return stop


@helper
def _covered(lists: Arena, point: int, via: Weights, bound: float, copies: int) -> bool:
    begin, end = arena_span(lists, point)
    for i in range(begin, end):
        copies -= via[np.uint32(lists.key[i])] + lists.value[i] <= bound
        if copies == 0:
            return True
    return False
