"""Checksums over what the graph records, so that a damaged graph is never answered from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xxhash

from navspan.metrics.ids import Id
from navspan.stores.base import canonical
from navspan.support.arrays import Array

_PROMISED = (
    *("build", "metric", "points", "edges", "stretch", "hops", "faults", "cover", "seed"),
    *("trees", "geographic", "rooted", "ids", "climb", "overlap", "vertices"),
)


def digest(values: Any, arrays: Iterable[Array]) -> str:
    """It does not depend on the width of the integers, the sign of a zero or the bits of a NaN."""
    state = xxhash.xxh3_128(canonical(values))
    for array in arrays:
        plain = np.nan_to_num(np.asarray(array, "<f8") + 0.0, copy=False, nan=-1e308)
        state.update(canonical(plain.size))
        state.update(np.ascontiguousarray(plain).reshape(-1).data)
    return state.hexdigest()


def facts_digest(facts: Mapping[str, Any]) -> str:
    return digest([facts.get(key) for key in (*_PROMISED, "digest")], [])


def spanner_digest(
    ids: Sequence[Id], metric: Mapping[str, Array], cover: Iterable[Array], arcs: Iterable[Array]
) -> str:
    own = [metric[name] for name in sorted(metric)]
    return digest([list(map(str, ids)), sorted(metric)], [*own, *cover, *arcs])
