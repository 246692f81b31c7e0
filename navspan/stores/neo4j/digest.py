"""Checksums over what the graph records, so that a damaged graph is never answered from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xxhash

from navspan.format import ARRAYS, FACTS
from navspan.graphs.dijkstra import Adjacency
from navspan.metrics.ids import Id
from navspan.stores.base import canonical
from navspan.support.arrays import TEXT, Array

_PROMISED = (
    *("build", "metric", "points", "edges", "stretch", "hops", "faults", "cover", "seed"),
    *("trees", "geographic", "rooted", "ids", "climb", "overlap", "vertices"),
)
FOREST = [f"index.cover.forest.{key}" for key in ("start", "tree", "parent", "point", "weight")]
_COVER = [*FOREST, "index.cover.home", "index.cover.deputies"]


def digest(values: Any, arrays: Iterable[Any]) -> str:
    """It does not depend on the width of the integers, the sign of a zero or the bits of a NaN."""
    state = xxhash.xxh3_128(canonical(values))
    for array in arrays:
        if getattr(array, "dtype", None) == TEXT:
            state.update(canonical(array.tolist()))
            continue
        plain = np.nan_to_num(np.asarray(array, "<f8") + 0.0, copy=False, nan=-1e308)
        state.update(canonical(plain.size))
        state.update(np.ascontiguousarray(plain).reshape(-1).data)
    return state.hexdigest()


def facts_digest(facts: Mapping[str, Any]) -> str:
    added = [[x.name, facts[x.name]] for x in FACTS if x.since > 1 and x.name in facts]
    return digest([*(facts.get(key) for key in (*_PROMISED, "digest")), *added], [])


def spanner_digest(ids: Sequence[Id], arrays: Mapping[str, Array], arcs: Adjacency) -> str:
    """Over the metric, the cover and the edges. The rest of the index follows from those."""
    named = {
        x.name.removeprefix("metric."): arrays[x.name]
        for x in ARRAYS
        if x.name in arrays and x.name not in _COVER and (x.on_point or x.name[:7] == "metric.")
    }
    ordered = [*(named[key] for key in sorted(named)), *(arrays.get(key, ()) for key in _COVER)]
    return digest([list(map(str, ids)), sorted(named)], [*ordered, *arcs[:3]])
