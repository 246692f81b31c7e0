"""How the navspan that this process imports reads some files. It uses what every release has.

Standard input maps each file to the lists of ids to ask for, where null stands for some of the
file's own. Standard output maps it to an outcome for each list.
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


def readings(path: Path, asked: list[list[Any] | None]) -> list[dict[str, Any]]:
    if path.name.startswith("pairs"):
        u, v, _ = read_pairs(path, navspan.Points(range(100)))
        return [{"ids": [], "answer": [u.tolist(), v.tolist()]} for _ in asked]
    metric = navspan.load(path)
    return [distances(metric, ids) for ids in asked]


def distances(metric: Any, ids: list[Any] | None) -> dict[str, Any]:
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


def outcomes(path: str, asked: list[list[Any] | None]) -> list[dict[str, Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", navspan.NavspanWarning)
        try:
            found = readings(Path(path), asked)
        except navspan.InputError as error:
            return [{"answer": None, "said": str(error)} for _ in asked]
    said = "; ".join(str(warning.message) for warning in caught)
    return [each | {"said": said} for each in found]


if __name__ == "__main__":
    json.dump({path: outcomes(path, x) for path, x in json.load(sys.stdin).items()}, sys.stdout)
