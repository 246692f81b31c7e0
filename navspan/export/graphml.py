"""GraphML, streamed: a tree of XML elements for millions of edges would not fit in memory."""

import math
import re
from typing import TextIO
from xml.sax.saxutils import escape, quoteattr

from navspan.errors import InputError
from navspan.export.table import each_edge
from navspan.metrics import Metric
from navspan.support.arrays import Array, Rows
from navspan.support.tokens import name_token

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graphml(
    file: TextIO, metric: Metric, u: Rows, v: Rows, columns: dict[str, Array]
) -> None:
    texts = list(map(str, metric.ids))
    axes = _axes(metric)
    names = [quoteattr(_checked(text)) for text in texts]
    labeled = any(name_token(text) != text for text in texts)  # for tools that show only labels
    file.write('<?xml version="1.0" encoding="utf-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for owner, keys in ("node", axes), ("edge", columns):
        for key in keys:
            kind = "long" if key in ("path", "step") else "double"
            file.write(f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n')
    if labeled:
        file.write('<key id="label" for="node" attr.name="label" attr.type="string"/>\n')
    file.write(f'<graph edgedefault="{"directed" if metric.directed else "undirected"}">\n')
    for row, name in enumerate(names):
        place = [] if metric.coordinates is None else metric.coordinates[row].tolist()
        label = f'<data key="label">{_text(texts[row])}</data>' if labeled else ""
        file.write(f"<node id={name}>{label}{_data(axes, place)}</node>\n")
    for a, b, *values in each_edge(u, v, columns):
        file.write(
            f"<edge source={names[a]} target={names[b]}>{_data([*columns], values)}</edge>\n"
        )
    file.write("</graph>\n</graphml>\n")


def _axes(metric: Metric) -> list[str]:
    """Return a name for each coordinate."""
    count = 0 if metric.coordinates is None else metric.coordinates.shape[1]
    if metric.geographic:
        return ["lon", "lat"]
    return list("xyz"[:count]) if count <= 3 else [f"x{axis + 1}" for axis in range(count)]


def _data(keys: list[str], values: list[float]) -> str:
    """Return a `data` element for each value that is not NaN."""
    pairs = zip(keys, values, strict=True)
    return "".join(f'<data key="{key}">{x!r}</data>' for key, x in pairs if not math.isnan(x))


def _checked(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"XML cannot hold the control character in the id {text!r}: export CSV")
    return text


def _text(text: str) -> str:
    return escape(text, {"\r": "&#13;"})
