"""The named relays of an earlier spanner, among the points of an update."""

import json

import numpy as np

from navspan.metrics import Metric
from navspan.spanner.spanner import Spanner
from navspan.support.arrays import Rows


def surviving_relays(old: Spanner, metric: Metric, row: Rows) -> tuple[Rows | None, str]:
    """Their new rows, and the `absent_relays` of the update. A relay that returns is one again."""
    is_zoned = metric.kind == "graph"  # its zones do not relay, but no relays are named
    if is_zoned or (old.relays is None and not old._terms.absent_relays):
        return None, ""
    present = {str(point): i for i, point in enumerate(metric.ids)}
    before = json.loads(old._terms.absent_relays or "[]")
    left = [str(old.ids[i]) for i in np.flatnonzero(old._may_relay & (row < 0)).tolist()]
    returned = np.array([present[point] for point in before if point in present], np.int32)
    absent = [point for point in before if point not in present] + left
    return np.append(row[old._may_relay & (row >= 0)], returned), json.dumps(absent)
