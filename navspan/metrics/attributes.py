"""The named attributes of edges, as text, whether they are a file's columns or a graph's data."""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

COMMON_WEIGHT = ("weight", "length", "distance", "dist", "cost", "w", "km", "latency")
WEIGHT = (
    *COMMON_WEIGHT,
    *("len", "rtt", "ping", "metres", "meters", "kilometres", "kilometers", "miles", "feet"),
    *("laenge", "lange", "distanz"),
)
DURATION = (
    *("duration", "time", "traveltime", "seconds", "secs", "minutes", "mins", "hours", "delay"),
    *("dauer", "fahrzeit", "duree"),
)
#: The attributes in which exports of OpenStreetMap pack the tags that have no column.
TAGS = ("tags", "other_tags", "all_tags")


class Attributes(NamedTuple):
    """A table of text with a row for each edge. A cell is empty where an edge has no value."""

    header: Sequence[str]
    column: Callable[[int], Sequence[str]]
    rows: int


@lru_cache(maxsize=4096)
def words(name: str, brackets: bool = False) -> tuple[str, ...]:
    """Split a name into words without case or accents.

    A variable such as the `n.` of `n.lat` is dropped. So is a unit in brackets, unless `brackets`.
    """
    bare = re.sub(r"^\w{1,2}\.(?=[^\W\d])", "", name.strip())
    if not brackets:
        bare = re.sub(r"[(\[].*", "", bare)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", bare)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def key(name: str) -> str:
    """Return one spelling for all names that have the same words."""
    return "".join(words(re.sub(r"^\w+\.(?=[^\W\d])", "", name.strip())))


def as_text(value: object) -> str:
    """Return a value as the cell that a file would have for it."""
    if value is None:
        return ""
    if isinstance(value, Mapping):
        return json.dumps({str(name): each for name, each in value.items()}, default=str)
    return str(value)


def with_tags(attributes: Attributes, wanted: Sequence[str]) -> Attributes:
    """Add a column for each of the `wanted` tags that some cell of packed tags holds.

    The new columns come first, so that a real column of the same name overrules them.
    """
    names: list[str] = []
    found: list[list[str]] = []
    packed = [i for i, name in enumerate(attributes.header) if key(name) in map(key, TAGS)]
    for column in packed:
        cells = attributes.column(column)
        for tag in wanted:
            values = _tag_values(cells, tag)
            # On a street of OpenStreetMap, the lack of this tag says that it is two-way.
            if any(values) or (
                tag == "oneway" and _are_of_streets(attributes.header[column], cells)
            ):
                names.append(f"{attributes.header[column]}.{tag}")
                found.append(values)

    def column_of(i: int) -> Sequence[str]:
        return found[i] if i < len(found) else attributes.column(i - len(found))

    return Attributes([*names, *attributes.header], column_of, attributes.rows)


def _are_of_streets(name: str, cells: Sequence[str]) -> bool:
    """Whether these are OpenStreetMap's tags, as a column that is merely called tags may not be."""
    return key(name) != "tags" or any(_tag_values(cells, "highway"))


def _tag_values(cells: Sequence[str], tag: str) -> list[str]:
    """Read one tag from cells of JSON, of PostgreSQL's hstore, of Python's dicts or of a=b,c=d."""
    name = rf"""(?:^|[{{(,;])\s*["']?{tag}["']?"""
    value = r"""["']?([^"',;})]*)"""
    pattern = re.compile(rf"""{name}(?:\s*=>?|(?<=["'])\s*[:,])\s*{value}""")
    matches = (pattern.search(cell) if tag in cell else None for cell in cells)
    return [match[1].strip() if match else "" for match in matches]
