"""Which format a file has, and which module reads it."""

import re
from collections.abc import Callable

from navspan.loaders import (
    cedge,
    dimacs,
    files,
    geojson,
    gml,
    graphml,
    mtx,
    newick,
    npy,
    tabular,
    tntp,
    tsplib,
)
from navspan.loaders.reading import Reading
from navspan.metrics import Metric

TEXT_READERS: dict[str, Callable[[str, Reading], Metric]] = {
    "table": tabular.read,
    "tsplib": tsplib.read,
    "geojson": geojson.read,
    "dimacs": dimacs.read,
    "mtx": mtx.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "tntp": tntp.read,
    "cnode": cedge.read_nodes,
    "cedge": cedge.read,
    "newick": newick.read,
}

# The first that matches the start of the text decides.
_SIGNS = {
    "mtx": r"\A%%MatrixMarket",
    "tntp": r"^<(NUMBER OF \w+|END OF METADATA)>",
    "graphml": r"\A<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "geojson": r'\A(\[\s*)?\{\s*["}]',
    "tsplib": r"^ *((NODE_COORD|EDGE_WEIGHT)_SECTION|(EDGE_WEIGHT_TYPE|DIMENSION) *:)",
    "gml": r"^[ \t]*graph\s*\[",
    "dimacs": r"^p +(sp|edge|max|min) +\d|\A(c\b.*\s+)*+(a([ \t]+[-\d.]+){3}(\s+|\Z)){2}",
    "newick": r"\A(#NEXUS|(\[[^]]*\]\s*)*+\()",
}
_SUFFIXES = {".cnode": "cnode", ".cedge": "cedge", ".gr": "dimacs", ".nwk": "newick"}


def read_metric(reading: Reading) -> Metric:
    data, name = files.read_bytes(reading), reading.option("format")
    if name == "npy" or (name is None and data.startswith(npy.MAGIC)):
        return npy.read(data, reading)
    text = files.decode(data, reading)
    del data  # a large file should not be held twice
    return TEXT_READERS[name or recognised(text, files.suffix(reading))](text, reading)


def recognised(text: str, suffix: str) -> str:
    start = text[: 1 << 16].lstrip()
    for name, sign in _SIGNS.items():
        loose = name == "newick" and suffix in (".csv", ".tsv")  # a cell may begin with a bracket
        if not loose and re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return name
    return _SUFFIXES.get(suffix, "table")
