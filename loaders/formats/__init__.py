"""The registry of file formats. Each has a module here, which is imported when a file needs it."""

import re
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from navspan.loaders.context import LoadContext
    from navspan.metrics import Metric

GEOPACKAGE_START = b"SQLite format 3\0"
SHAPEFILE_START = b"\0\0\x27\x0a"
_ZIPPED_SHAPEFILE = rb"PK\x03\x04.*PK\x01\x02.{42}[^\0]{1,255}\.(?i:shp)"  # by the archive's list


class Format(NamedTuple):
    reader: str  # module:function under navspan.loaders, which takes the content and the context
    sign: str | bytes = ""  # a pattern for the start of a text, or of a binary file
    suffixes: tuple[str, ...] = ()  # these decide where no sign does
    has_edges: bool = False  # such a file can serve as a list of pairs
    has_layers: bool = False  # its reader gives named data frames, and not a metric

    def read(self, content: Any, context: "LoadContext") -> "Metric":
        if self.has_layers:
            from navspan.loaders.formats import layers

            return layers.read(self.parse(content, context), context)
        return self.parse(content, context)

    def parse(self, content: Any, context: "LoadContext") -> Any:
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
    "nexus": Format("formats.nexus:read", r"\A(\[([^][]|\[[^][]*\])*+\]\s*)*+#NEXUS"),
    "newick": Format(
        "formats.newick:read", r"\A(\d[\d \t]*\r?\n\s*)?(\[[^]]*\]\s*)*+\(", (".nwk",)
    ),
    "phylip": Format(
        "formats.phylip:read",
        r"\A\d+[ \t]*\r?\n(?= *[^\s,;]*[a-z])[^\n,;]{1,200}?"
        r"([ \t]0(\.0*)?(e[-+]0+)?\s|\n.*[ \t][\d.])"
        r"|\A\d+\s*\n\s*\d+\s*\n *\d+[ \t]+[\d.e+-]+\s*\n *\d+([ \t]+[\d.e+-]+){2}\s*$",
        (".phy", ".phylip"),
    ),
    "npy": Format("formats.npy:read", b"\x93NUMPY"),
    "gpkg": Format("formats.layers:geopackage", GEOPACKAGE_START + b".{52}GP", has_layers=True),
    "shapefile": Format(
        "formats.layers:shapefile", SHAPEFILE_START + b"|" + _ZIPPED_SHAPEFILE, has_layers=True
    ),
    "parquet": Format("formats.layers:parquet", b"PAR1\x15", has_layers=True),
    "xlsx": Format("formats.xlsx:read", b"PK\x03\x04"),
}


def read_metric(context: "LoadContext", data: bytes | None = None) -> "Metric":
    """Read the context's file, or its `data` if the caller has that already."""
    format, content = opened(context, data)
    return format.read(content, context)


def opened(context: "LoadContext", data: bytes | None = None) -> tuple[Format, Any]:
    """Return the file's format, and its bytes or its text."""
    from navspan.loaders import files, foreign

    content: Any = files.read_bytes(context) if data is None else data
    name = context.option("format") or binary_format(content)
    if name is None or isinstance(FORMATS[name].sign, str):
        content = files.decode(content, context)
    if name is None and context.wants_texts:  # which may begin as any format does
        name = "table"
    if name is None:
        foreign.refuse_text(content, context)
        name = _recognised(content, files.suffix(context))
    context.guess(format=name)
    return FORMATS[name], content


def binary_format(data: bytes) -> str | None:
    """Name the binary format whose sign the data has, if there is one."""
    signs = ((name, x.sign) for name, x in FORMATS.items() if isinstance(x.sign, bytes))
    return next((name for name, sign in signs if re.match(sign, data, re.DOTALL)), None)


def _recognised(text: str, suffix: str) -> str:
    """Name the format of a text: by its start, or else by its suffix. The default is a table."""
    start = text[: 1 << 16].lstrip()
    for name, format in FORMATS.items():
        if not format.sign or isinstance(format.sign, bytes):
            continue
        if name == "newick" and suffix in (".csv", ".tsv"):  # a cell may begin with a bracket
            continue
        if re.search(format.sign, start, re.MULTILINE | re.IGNORECASE):
            return name
    return next((name for name, x in FORMATS.items() if suffix in x.suffixes), "table")
