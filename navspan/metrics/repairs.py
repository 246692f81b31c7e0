"""What is said of a list of edges that does not quite make a graph, whatever it came from."""

from typing import Self, SupportsIndex

import numpy as np

from navspan.graphs.dijkstra import sparse_matrix
from navspan.support.arrays import Edges, Indices, Mask, Rows, distinct_edges, pair_keys

_MOST_SOURCES = 50
_SAMPLED_DISTANCES = 1_000_000


class Doubt(str):
    """A note on a reading that may not be the user's. Its `options` would fix that reading."""

    options: dict[str, str | bool]

    def __new__(cls, text: str, /, **options: str | bool) -> Self:
        doubt = super().__new__(cls, text)
        doubt.options = options
        return doubt


def percent(share: float) -> str:
    """Format a share as a percentage, which is 0% only if the share is zero."""
    return f"{share:.0%}" if share >= 0.01 or not share else f"{100 * share:.1g}%"


def counted(count: SupportsIndex, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_way_arcs(u: Rows, v: Rows) -> Mask:
    """Mark the arcs from u to v for which there is none from v to u."""
    return ~np.isin(pair_keys(v, u, True), pair_keys(u, v, True))


def both_ways_notes(arcs: Edges, count: int, option: str) -> list[str]:
    """Say how taking these arcs for edges changes the distances from a sample of vertices.

    `count` is the number of vertices, and `option` is the one that would keep the directions.
    """
    from scipy.sparse.csgraph import dijkstra

    one_way, both = distinct_edges(*arcs, True), distinct_edges(*arcs)
    alone = np.count_nonzero(one_way_arcs(*arcs[:2]))
    if not alone and np.isclose(one_way[2].sum(), 2 * both[2].sum(), rtol=1e-12, atol=0):
        return []
    searches = max(2, min(_MOST_SOURCES, _SAMPLED_DISTANCES // count))
    sources = np.random.default_rng(0).permutation(count)[:searches]
    true = dijkstra(sparse_matrix(count, *one_way, True), indices=sources)
    found = dijkstra(sparse_matrix(count, *both), indices=sources)
    changed = np.count_nonzero(found * (1 + 1e-9) < true) / max(found.size - len(sources), 1)
    done = (
        f"counted {counted(alone, 'one-way arc')} in both directions"
        if alone
        else "gave both directions the lighter weight"
    )
    sample = counted(found.size - len(sources), "sampled distance")
    effect = f"which shortens {percent(changed) if changed else 'none'} of {sample}"
    return [Doubt(f"{done}, {effect} ({option} follows the arcs)", one_way="both")]


def dropped_notes(edges: Edges, row: Indices, directed: bool) -> list[str]:
    """Count the loops, and the edges that a lighter parallel one outdoes. A `row` counts once."""
    u, v, lengths = edges
    proper = u != v
    notes = []
    if loops := len(np.unique(row[~proper])):
        notes.append(f"ignored {counted(loops, 'loop')}")
    pairs, pair = np.unique(pair_keys(u[proper], v[proper], directed), return_inverse=True)
    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, pair, lengths[proper])
    is_heavier = lengths[proper] > least[pair] * (1 + 1e-12)  # past rounding
    if heavier := len(np.unique(row[proper][is_heavier])):
        notes.append(f"dropped {counted(heavier, 'edge')} parallel to a lighter one")
    return notes
