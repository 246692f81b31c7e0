"""GraphML, streamed: a tree of XML elements for millions of edges would not fit in memory."""

import math
import re
from typing import TextIO
from xml.sax.saxutils import quoteattr

from navspan.errors import InputError
from navspan.export.table import each_edge
from navspan.metrics import Metric
from navspan.support.arrays import (
    Array,
    Rows,
)

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graphml(
    file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]
) -> None:
    names, axes = [_attribute(str(point)) for point in metric.ids], _axes(metric)
    file.write('<?xml version="1.0" encoding="utf-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for owner, keys in ("node", axes), ("edge", columns):
        for key in keys:
            kind = "long" if key in ("path", "step") else "double"
            file.write(f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n')
    file.write(f'<graph edgedefault="{"directed" if metric.directed else "undirected"}">\n')
    for row, name in enumerate(names):
        place = [] if metric.coordinates is None else metric.coordinates[row].tolist()
        file.write(f"<node id={name}>{_data(axes, place)}</node>\n")
    for a, b, *values in each_edge(u, v, columns):
        file.write(
            f"<edge source={names[a]} target={names[b]}>{_data([*columns], values)}</edge>\n"
        )
    file.write("</graph>\n</graphml>\n")


def _axes(metric: Metric) -> list[str]:
    count = 0 if metric.coordinates is None else metric.coordinates.shape[1]
    if metric.geographic:
        return ["lon", "lat"]
    return list("xyz"[:count]) if count <= 3 else [f"x{axis + 1}" for axis in range(count)]


def _data(keys: list[str], values: list[float]) -> str:
    pairs = zip(keys, values, strict=True)
    return "".join(f'<data key="{key}">{x!r}</data>' for key, x in pairs if not math.isnan(x))


def _attribute(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"XML cannot hold the control character in the id {text!r}: export CSV")
    return quoteattr(text)
