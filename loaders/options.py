"""What a caller may say about a file.

An option is a field of `Options`, of which the command line makes a flag. An editor cannot see
such fields behind `**options`, so each also has a line in `LoadKeywords` and in the docstring of
`load`. A test holds the three together.
"""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike, fspath
from typing import Any, Literal, Self, TypedDict

from navspan.errors import InputError
from navspan.loaders.formats import FORMATS


def _option(summary: str, *choices: str, type: type = str) -> Any:
    """Declare a field of `Options`, with its help text and the values that it takes."""
    metadata: dict[str, Any] = {"help": summary, "type": type}
    if choices:
        metadata["choices"] = choices
    return field(default=False if type is bool else None, metadata=metadata)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flags(options: Mapping[str, Any]) -> str:
    """Write options as the flags of a command, quoted for a shell."""
    words = []
    for name, value in options.items():
        words.append(flag(name))
        if value is not True:
            words.append(str(value))
    return shlex.join(words)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of one load. Each that is left out is worked out from the file.

    A column is given by its name, or as text by its number from 1.
    """

    format: str | None = _option("The file's format.", *FORMATS)
    kind: str | None = _option(
        "What a table or an array holds; 'tree' also suits any graph without cycles.",
        "points",
        "places",
        "edges",
        "matrix",
        "tree",
    )
    id: str | None = _option("The column of ids, or 'none' to number the rows from 0.")
    alias: str | None = _option("A column of other names that find the points too, or 'none'.")
    lat: str | None = _option("The column of latitudes.")
    lon: str | None = _option("The column of longitudes.")
    axis_order: str | None = _option("The order in a column of both degrees.", "lat-lon", "lon-lat")
    signed: bool = _option("Take degrees as they are, whatever names a hemisphere.", type=bool)
    columns: str | None = _option("The columns of coordinates, with commas; or that of the texts.")
    distance: str | None = _option(
        "Read vectors or texts as items under this distance, such as cosine or levenshtein."
    )
    source: str | None = _option("The column of the edges' first ends.")
    target: str | None = _option("The column of the edges' second ends.")
    weight: str | None = _option("The column of edge lengths, or 'none' to use no column.")
    also: str | None = _option("A column of a second weight, or 'none'; repeatable.")
    link_id: str | None = _option("The column of the links' own names, or 'none' to keep none.")
    nodes: str | None = _option("A table of a graph's vertices and their coordinates.")
    encoding: str | None = _option("The text encoding, such as cp1252.")
    delimiter: str | None = _option("What separates cells: one character, 'tab' or 'space'.")
    decimal: str | None = _option("The decimal mark; the other may group thousands.", ".", ",")
    header: str | None = _option("Whether a table's first row names its columns.", "yes", "no")
    skip_bad_rows: bool = _option("Leave out corrupt rows, and count them.", type=bool)
    one_way: str | None = _option(
        "What an arc without a way back does (default: counts in both directions).",
        "both",
        "keep",
        "drop",
        "error",
    )
    direction: str | None = _option("The column that says which edges are one-way, or 'none'.")
    rows: str | None = _option(
        "Whether a row is one direction of a two-way street, or stands for both.", "arcs", "edges"
    )
    join: str | None = _option(
        "Join lines across gaps of up to so many metres, or units of a plane."
    )
    repeats: str | None = _option(
        "What several measurements of one pair give (default: median).",
        "median",
        "mean",
        "min",
        "max",
    )
    asymmetric: str | None = _option(
        "What two differing entries of a matrix give (default: mean).",
        "mean",
        "min",
        "max",
        "error",
    )
    triangle: str | None = _option(
        "What to do where a matrix breaks the triangle inequality (default: repair).",
        "repair",
        "keep",
        "error",
    )
    missing: str | None = _option("The entry or weight that means no link, such as 0, or 'none'.")
    without: str | None = _option("The id of a matrix's point to leave out, or 'none'; repeatable.")
    sheet: str | None = _option(
        "A workbook's sheet or a file's layer, by name or by its number from 1."
    )
    tree: str | None = _option("One of a file's trees, by name or by its number from 1.")
    tips_only: bool = _option("Make a Newick tree's inner vertices Steiner vertices.", type=bool)
    strict: bool = _option("Refuse a file whose reading is in doubt, and weak pairs.", type=bool)
    max_points: int | None = _option("Raise the limit on the number of points.", type=int)
    max_bytes: int | None = _option("Raise the limit on a file's unpacked size.", type=int)

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is None:
                continue
            wanted, choices = option.metadata["type"], option.metadata.get("choices")
            if choices and value not in choices:
                listed = ", ".join(map(repr, choices))
                raise InputError(f"{flag(option.name)} must be one of {listed}, not {value!r}")
            if type(value) is not wanted or (wanted is int and value < 1):
                what = {str: "text", int: "a positive integer", bool: "True or False"}[wanted]
                raise InputError(f"{flag(option.name)} must be {what}, not {value!r}")

    @classmethod
    def named(cls, values: Mapping[str, Any]) -> Self:
        """Make options from keywords, where an unknown name is an InputError."""
        known = [option.name for option in fields(cls)]
        plain: dict[str, Any] = {}
        for name, value in values.items():
            if name not in known:
                raise InputError(f"there is no option {name!r}; there are {', '.join(known)}")
            plain[name] = _as_flag(name, value)
        return cls(**plain)

    def given(self) -> dict[str, Any]:
        """Return the options that are set."""
        return {name: x for name, x in vars(self).items() if x is not None and x is not False}


class LoadKeywords(TypedDict, total=False):
    """The fields of `Options` as keyword arguments, with the Python values that each accepts."""

    format: str | None
    kind: Literal["points", "places", "edges", "matrix", "tree"] | None
    id: str | None
    alias: str | None
    lat: str | None
    lon: str | None
    axis_order: Literal["lat-lon", "lon-lat"] | None
    signed: bool
    columns: str | list[str] | tuple[str, ...] | None
    distance: str | None
    source: str | None
    target: str | None
    weight: str | None
    also: str | list[str] | tuple[str, ...] | None
    link_id: str | None
    nodes: str | PathLike[str] | Any | None
    encoding: str | None
    delimiter: str | None
    decimal: Literal[".", ","] | None
    header: Literal["yes", "no"] | bool | None
    skip_bad_rows: bool
    one_way: Literal["both", "keep", "drop", "error"] | None
    direction: str | None
    rows: Literal["arcs", "edges"] | None
    join: str | float | None
    repeats: Literal["median", "mean", "min", "max"] | None
    asymmetric: Literal["mean", "min", "max", "error"] | None
    triangle: Literal["repair", "keep", "error"] | None
    missing: str | float | None
    without: str | int | list[str] | tuple[str, ...] | None
    sheet: str | int | None
    tree: str | int | None
    tips_only: bool
    strict: bool
    max_points: int | None
    max_bytes: int | None


def _as_flag(name: str, value: Any) -> Any:
    """Convert a natural Python value to the text that the command line would give."""
    if name == "header" and isinstance(value, bool):
        return "yes" if value else "no"
    if name in ("columns", "also", "without") and isinstance(value, list | tuple):
        return ",".join(map(str, value))
    if name in ("missing", "sheet", "tree", "join", "without") and isinstance(value, int | float):
        return str(value)
    return fspath(value) if isinstance(value, PathLike) else value
