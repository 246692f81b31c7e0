"""What is said of a list of edges that does not quite make a graph, whatever it came from."""

from typing import SupportsIndex

import numpy as np

from navspan.support.arrays import Mask, Rows, Weights, pair_keys


def counted(count: SupportsIndex, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_way_arcs(u: Rows, v: Rows) -> Mask:
    tail, head = u.astype(np.int64), v.astype(np.int64)
    return ~np.isin(head << 32 | tail, tail << 32 | head)


def both_ways_notes(u: Rows, v: Rows, option: str) -> list[str]:
    """For arcs that are taken as edges."""
    alone = np.count_nonzero(one_way_arcs(u, v))
    return (
        [f"counted {counted(alone, 'one-way arc')} in both directions ({option})"] if alone else []
    )


def dropped_notes(u: Rows, v: Rows, lengths: Weights) -> list[str]:
    proper, notes = u != v, []
    if loops := np.count_nonzero(~proper):
        notes.append(f"ignored {counted(loops, 'loop')}")
    pairs, pair = np.unique(pair_keys(u[proper], v[proper]), return_inverse=True)
    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, pair, lengths[proper])
    if heavier := np.count_nonzero(lengths[proper] > least[pair] * (1 + 1e-12)):  # past rounding
        notes.append(f"dropped {counted(heavier, 'edge')} parallel to a lighter one")
    return notes
