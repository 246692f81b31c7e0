"""Formats that navspan does not read, so that it can say what a file is and what to do with it."""

import re

from navspan.loaders.context import LoadContext

_AS_TABLE = "save it as CSV"
_AS_GEOJSON = "convert it to GeoJSON"
_AS_GRAPHML = "convert it to GraphML"
_FROM_PBF = f"make XML of it with `osmium cat -o map.osm`, and {_AS_GRAPHML} with OSMnx"
_BINARY = {
    b"\xd0\xcf\x11\xe0": ("an old Excel workbook", f"{_AS_TABLE} or .xlsx"),
    b"\xfd7zXZ": ("packed with xz", "unpack it"),
    b"BZh91AY": ("packed with bzip2", "unpack it"),
    b"\x28\xb5\x2f\xfd": ("packed with Zstandard", "unpack it"),
    b"7z\xbc\xaf": ("a 7-Zip archive", "unpack it"),
    b"ARROW1": ("an Arrow file", f"{_AS_TABLE}, or pass its data frame to navspan.load"),
    b"\x89HDF": ("an HDF5 file", f"{_AS_TABLE} or .npy"),
    b"MATLAB ": ("a MATLAB file", f"{_AS_TABLE} or Matrix Market"),
    b"X\n\0\0": ("an R data file", _AS_TABLE),
    b"%PDF": ("a PDF document", "give the table itself"),
    b"\x80\x04\x95": ("a Python pickle", _AS_TABLE),
    b"\x80\x05\x95": ("a Python pickle", _AS_TABLE),
    b"SQLite format 3": ("an SQLite database", f"{_AS_TABLE} or as a GeoPackage"),
    b"\0\0\0\x0d\x0a\x09OSM": ("an OpenStreetMap extract", _FROM_PBF),
    b"\0\0\0\x0e\x0a\x09OSM": ("an OpenStreetMap extract", _FROM_PBF),
    b"NAVSPAN\0": ("a stored spanner", "name its folder with --store"),
}
_XML = r"(<[?!][^>]*>\s*)*<"
_TEXT = {
    _XML + r"osm\b": ("OpenStreetMap XML, and not GraphML", f"{_AS_GRAPHML} with OSMnx"),
    _XML + r"kml\b": ("KML, and not GraphML", _AS_GEOJSON),
    _XML + r"gpx\b": ("GPX, and not GraphML", _AS_GEOJSON),
    _XML + r"gexf\b": ("GEXF, and not GraphML", _AS_GRAPHML),
    _XML + r"(phyloxml|nex:nexml|nexml)\b": ("a tree in XML", "convert it to Newick"),
    _XML + r"html\b": ("a web page", "download the file itself"),
    r"(%.*\n)*\*(network|vertices)\b": ("a Pajek network", _AS_GRAPHML),
    r"(strict +)?(di)?graph( +[^\s{]+)? *\{": ("a Graphviz file", _AS_GRAPHML),
    r">.*\n[a-z*-]{8,}\s": ("FASTA sequences", "give their distances or their tree"),
    r"\d+ +\d+\s+\S+ +[acgtun-]{10}": ("a PHYLIP alignment", "give its distances or its tree"),
    r"version https://git-lfs": ("a Git LFS pointer", "download the file itself"),
}


def refuse_binary(data: bytes, context: LoadContext) -> None:
    for magic, (what, advice) in _BINARY.items():
        if data.startswith(magic):
            raise context.error(f"this is {what}, which navspan does not read: {advice}")


def refuse_text(text: str, context: LoadContext) -> None:
    for sign, (what, advice) in _TEXT.items():
        if re.match(sign, text[:4096].lstrip(), re.IGNORECASE):
            raise context.error(f"this is {what}, which navspan does not read: {advice}")
