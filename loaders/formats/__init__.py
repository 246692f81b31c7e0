"""The registry of file formats. Each has a module here, which is imported when a file needs it."""

import re
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from navspan.loaders.context import LoadContext
    from navspan.metrics import Metric


class Format(NamedTuple):
    reader: str  # module:function under navspan.loaders, which takes the content and the context
    sign: str | bytes = ""  # a pattern for the start of a text, or a binary file's first bytes
    suffixes: tuple[str, ...] = ()  # these decide where no sign does
    has_edges: bool = False  # such a file can serve as a list of pairs

    def read(self, content: Any, context: "LoadContext") -> "Metric":
        module, function = self.reader.split(":")
        if isinstance(content, str) and not module.startswith("tables"):
            content = content.replace("\r\n", "\n")
        return getattr(import_module(f"navspan.loaders.{module}"), function)(content, context)


#: The first sign that matches decides.
FORMATS = {
    "table": Format("tables.kinds:read"),
    "mtx": Format("formats.mtx:read", r"\A%%MatrixMarket", has_edges=True),
    "tntp": Format("formats.tntp:read", r"^<(NUMBER OF \w+|END OF METADATA)>", has_edges=True),
    "graphml": Format(
        "formats.graphml:read", r"\A<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)", has_edges=True
    ),
    "networkx": Format(
        "formats.edgelist:read", r"\A(#.*\n)*+[^\n{\"]+[ \t,;]\{('|\})", has_edges=True
    ),
    "geojson": Format("formats.geojson:read", r'\A(\[\s*)?\{\s*["}]'),
    "tsplib": Format(
        "formats.tsplib:read",
        r"^ *((NODE_COORD|EDGE_WEIGHT)_SECTION|(EDGE_WEIGHT_TYPE|DIMENSION) *:)",
    ),
    "gml": Format("formats.gml:read", r"^[ \t]*graph\s*\[", has_edges=True),
    "dimacs": Format(
        "formats.dimacs:read",
        r"^p +(sp|edge|max|min) +\d|\A(c\b.*\s+)*+(a([ \t]+[-\d.]+){3}(\s+|\Z)){2}",
        (".gr",),
        has_edges=True,
    ),
    "cnode": Format("formats.cedge:read_nodes", suffixes=(".cnode",)),
    "cedge": Format("formats.cedge:read", suffixes=(".cedge",), has_edges=True),
    "nexus": Format("formats.nexus:read", r"\A#NEXUS"),
    "newick": Format(
        "formats.newick:read", r"\A(\d[\d \t]*\r?\n\s*)?(\[[^]]*\]\s*)*+\(", (".nwk",)
    ),
    "phylip": Format(
        "formats.phylip:read",
        r"\A\d+[ \t]*\r?\n(?=[^\s,;]*[a-z])[^\n,;]{1,200}?"
        r"([ \t]0(\.0*)?(e[-+]0+)?\s|\n.*[ \t][\d.])",
        (".phy", ".phylip"),
    ),
    "npy": Format("formats.npy:read", b"\x93NUMPY"),
    "xlsx": Format("formats.xlsx:read", b"PK\x03\x04"),
}


def read_metric(context: "LoadContext") -> "Metric":
    from navspan.loaders import files, foreign

    data, name = files.read_bytes(context), context.option("format")
    for key, format in FORMATS.items():
        if isinstance(format.sign, bytes) and (
            name == key or (name is None and data.startswith(format.sign))
        ):
            return format.read(data, context)
    text = files.decode(data, context)
    del data  # a large file should not be held twice
    if name is None:
        foreign.refuse_text(text, context)
    format = FORMATS[name] if name else recognised(text, files.suffix(context))
    return format.read(text, context)


def recognised(text: str, suffix: str) -> Format:
    start = text[: 1 << 16].lstrip()
    for name, format in FORMATS.items():
        loose = name == "newick" and suffix in (".csv", ".tsv")  # a cell may begin with a bracket
        sign = format.sign if isinstance(format.sign, str) and not loose else ""
        if sign and re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return format
    return next((each for each in FORMATS.values() if suffix in each.suffixes), FORMATS["table"])
