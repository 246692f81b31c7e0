"""How the navspan that this process imports reads some files. It uses what every release has.

Standard input maps each file to the ids to ask for, or to null for some of the file's own.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

import navspan
from navspan.loaders import read_pairs

_ASKED = 15


def reading(path: Path, ids: list[Any] | None) -> dict[str, Any]:
    if path.name.startswith("pairs"):
        u, v, _ = read_pairs(path, navspan.Points(range(100)))
        return {"ids": [], "answer": [u.tolist(), v.tolist()]}
    metric = navspan.load(path)
    ids = ids or list(metric.ids[:: -(-len(metric) // _ASKED)])
    try:
        rows = metric.rows(ids)
    except navspan.InputError as error:  # it is read, but with other ids
        return {"ids": ids, "answer": [len(metric), str(error)]}
    if metric.kind in ("graph", "tree"):
        table = dijkstra(metric.to_scipy(), indices=rows)[:, rows]
    else:
        table = metric.distances(np.repeat(rows, len(rows)), np.tile(rows, len(rows)))
    return {"ids": ids, "answer": [len(metric), *(f"{x:.9g}" for x in table.ravel())]}


def outcome(path: str, ids: list[Any] | None) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", navspan.NavspanWarning)
        try:
            found = reading(Path(path), ids)
        except navspan.InputError as error:
            return {"answer": None, "said": str(error)}
    return found | {"said": "; ".join(str(warning.message) for warning in caught)}


if __name__ == "__main__":
    json.dump({path: outcome(path, ids) for path, ids in json.load(sys.stdin).items()}, sys.stdout)
