"""Checksums over what the graph records, so that a damaged graph is never answered from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xxhash

from navspan.format import ARRAYS, FACTS
from navspan.graphs.dijkstra import Adjacency
from navspan.metrics.ids import Id
from navspan.stores.facts import canonical
from navspan.support.arrays import TEXT, Array

#: The facts of format 1 that the seal covers.
_PROMISED = [
    "build", "metric", "points", "edges", "stretch", "hops", "faults", "cover", "seed", "trees",
    "geographic", "rooted", "ids", "climb", "overlap", "vertices", "digest",
]  # fmt: skip
FOREST = [f"index.cover.forest.{key}" for key in ("start", "tree", "parent", "point", "weight")]
_COVER = [*FOREST, "index.cover.home", "index.cover.deputies"]


def digest(values: Any, arrays: Iterable[Any]) -> str:
    """Hash some JSON values and some arrays.

    It does not depend on the width of the integers, the sign of a zero or the bits of a NaN.
    """
    state = xxhash.xxh3_128(canonical(values))
    for array in arrays:
        if getattr(array, "dtype", None) == TEXT:
            state.update(canonical(array.tolist()))
            continue
        # Adding 0.0 turns -0.0 into 0.0.
        plain = np.nan_to_num(np.asarray(array, "<f8") + 0.0, copy=False, nan=-1e308)
        state.update(canonical(plain.size))
        state.update(np.ascontiguousarray(plain).reshape(-1).data)
    return state.hexdigest()


def facts_digest(facts: Mapping[str, Any]) -> str:
    """Return the seal: a hash of the facts that answers depend on."""
    added = [[x.name, facts[x.name]] for x in FACTS if x.since > 1 and x.name in facts]
    return digest([facts.get(key) for key in _PROMISED] + added, [])


def spanner_digest(ids: Sequence[Id], arrays: Mapping[str, Array], arcs: Adjacency) -> str:
    """Hash the metric, the cover and the edges. The rest of the index follows from those."""
    named = {}
    for stored in ARRAYS:
        is_of_points = stored.on_point or (
            stored.name.startswith("metric.") and not stored.attached
        )
        if is_of_points and stored.name in arrays and stored.name not in _COVER:
            named[stored.name.removeprefix("metric.")] = arrays[stored.name]
    ordered: list[Any] = [named[key] for key in sorted(named)]
    ordered += [arrays.get(key, ()) for key in _COVER]
    ordered += [arcs.start, arcs.target, arcs.weight]
    return digest([list(map(str, ids)), sorted(named)], ordered)
