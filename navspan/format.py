"""The stored format: every value that defines a spanner, in one table.

Both stores and pickles go by this table. A `name` and a `type` never change once they are released.
A `place` follows the code.

A value that a later format adds has a `default`, and is left out where it has that. So a spanner is
stored in the oldest format that has its values, and a release refuses only what it would misread.
"""

from collections.abc import Container, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from navspan import __version__
from navspan.errors import StoreError
from navspan.support.arrays import TEXT, frozen


class Stored(NamedTuple):
    name: str
    place: str  # the way to it from a Spanner, by attributes
    type: Any
    default: Any = None  # what its absence means; () is an empty array
    since: int = 1  # the first format that has it
    on_point: str = ""  # for an array with a row for each point: its property on a NavPoint


def _record(fields: str) -> np.dtype[Any]:
    return np.dtype([(field[:-3], "<" + field[-2:]) for field in fields.split()], align=True)


_ENTRY = _record("row:i8 call:i4 vertex:i4 part:i4 next:i4")
_CALL = _record("hops:i2 base:i2 columns:i4 part:i4 cut:i4")
_PART = _record("entry:i4 column:i4 call:i4")
_NODE = _record("level:i4 inlabel:i4 ascendant:i4 rung:i4 reach:i4 foot:i4 jumps:i4 parent:i4")

#: JSON values: in a file's header, and on the NavSpanner node.
FACTS = (
    Stored("geographic", "metric.geographic", bool),
    Stored("source", "metric.source", str, ""),
    Stored("origin", "metric.origin", str, ""),  # 0.1 neither writes nor needs it
    Stored("reading", "metric.reading", str, ""),  # nor does 0.2
    Stored("measured", "metric.measured", bool, False, since=2),
    Stored("directed", "metric.directed", bool, False, since=2),
    Stored("also", "metric._also_names", str, "", since=3),
    Stored("layout", "layout", str, "", since=3),  # only Neo4j has one
    Stored("rooted", "index.rooted", bool),
    Stored("shape", "index.shape", int, 0, since=3),
    Stored("stretch", "terms.stretch", float),
    Stored("hops", "terms.hops", int),
    Stored("faults", "terms.faults", int),
    Stored("cover", "terms.cover", str),
    Stored("seed", "terms.seed", int),
    Stored("edges", "terms.edges", int),
    Stored("max_degree", "terms.max_degree", int, 0),  # 0.1 neither writes nor needs it
    Stored("absent_relays", "terms.absent_relays", str, ""),  # nor does 0.2
    Stored("degree_cap", "terms.degree_cap", int, 0, since=2),
    Stored("fresh_density", "terms.fresh_density", float, 0.0, since=2),
)

#: A metric has only some of the first group. Stars leave out `depth`, which is their `weight`.
ARRAYS = (
    Stored("metric.coordinates", "metric.coordinates", "<f8", on_point="coordinates"),
    Stored("metric.required", "metric.required", "?", on_point="required"),
    Stored("metric.support", "metric.support", "<f8", since=2, on_point="support"),
    Stored("metric.aliases", "metric.aliases", TEXT, since=3, on_point="alias"),
    Stored("metric.zones", "metric.zones", "?", since=3, on_point="zone"),
    Stored("metric._u", "metric._u", "<i4"),
    Stored("metric._v", "metric._v", "<i4"),
    Stored("metric._weight", "metric._weight", "<f8"),
    Stored("metric._also", "metric._also", "<f8", since=3),
    Stored("metric._links", "metric.links", "<f8", on_point="links"),
    Stored("metric._table", "metric.table", "<f8", on_point="distances"),
    Stored("metric.parent", "metric.parent", "<i4"),
    Stored("metric.weight", "metric.weight", "<f8"),
    #
    Stored("index.cover.forest.start", "index.navigation.cover.forest.start", "<i8"),
    Stored("index.cover.forest.tree", "index.navigation.cover.forest.tree", "<i4"),
    Stored("index.cover.forest.parent", "index.navigation.cover.forest.parent", "<i4"),
    Stored("index.cover.forest.point", "index.navigation.cover.forest.point", "<i4"),
    Stored("index.cover.forest.weight", "index.navigation.cover.forest.weight", "<f8"),
    Stored("index.cover.forest.depth", "index.navigation.cover.forest.depth", "<f8"),
    Stored("index.cover.forest.root", "index.navigation.cover.forest.root", "<i4"),
    Stored("index.cover.home", "index.navigation.cover.home", "<i4", (), on_point="home"),
    Stored(
        "index.cover.relay_class",
        "index.navigation.cover.relay_class",
        "<i4",
        (),
        2,
        on_point="relay",
    ),
    Stored("index.cover.deputies", "index.navigation.cover.deputies", "<i4"),
    #
    Stored("index.deep", "index.navigation.deep", "?"),
    Stored("index.navigator.entry", "index.navigation.navigator.entry", _ENTRY),
    Stored("index.navigator.base_parent", "index.navigation.navigator.base_parent", "<i4"),
    Stored("index.navigator.call", "index.navigation.navigator.call", _CALL),
    Stored("index.navigator.recursion.node", "index.navigation.navigator.recursion.node", _NODE),
    Stored("index.navigator.recursion.exit", "index.navigation.navigator.recursion.exit", "<i4"),
    Stored(
        "index.navigator.recursion.ladder", "index.navigation.navigator.recursion.ladder", "<i4"
    ),
    Stored("index.navigator.recursion.jump", "index.navigation.navigator.recursion.jump", "<i4"),
    Stored("index.navigator.part", "index.navigation.navigator.part", _PART),
    Stored("index.navigator.contracted.node", "index.navigation.navigator.contracted.node", _NODE),
    Stored("index.navigator.contracted.exit", "index.navigation.navigator.contracted.exit", "<i4"),
    Stored(
        "index.navigator.contracted.ladder", "index.navigation.navigator.contracted.ladder", "<i4"
    ),
    Stored("index.navigator.contracted.jump", "index.navigation.navigator.contracted.jump", "<i4"),
    Stored("index.shortcuts.tail", "index.navigation.shortcuts.tail", "<i4"),
    Stored("index.shortcuts.head", "index.navigation.shortcuts.head", "<i4"),
    Stored("index.slot_weight", "index.navigation.shortcut_weight", "<f8"),
)

#: In a folder, these stand for the whole index of a cover of stars that any point may relay in.
#: Points and places leave out the distances.
STARS = (
    Stored("stars.start", "index.lists.start", "<i8", since=2),
    Stored("stars.hub", "index.lists.hub", "<i4", (), since=2),
    Stored("stars.distance", "index.lists.distance", "<f8", (), since=2),
    Stored("stars.centre", "index.lists.centre", "<i4", (), since=2),
)
_ALL = (*FACTS, *ARRAYS, *STARS)

#: The newest format that this release reads and writes.
FORMAT = max(stored.since for stored in _ALL)


def format_of(names: Container[str]) -> int:
    """The oldest format that has all of these values."""
    return max(stored.since for stored in _ALL if stored.name in names)


def refuse_newer(found: int, what: str) -> None:
    if found > FORMAT:
        raise StoreError(
            f"{what} has format {found}, newer than format {FORMAT} of navspan {__version__}: "
            "upgrade navspan"
        )


def values_of(owner: object, table: tuple[Stored, ...], prefix: str = "") -> dict[str, Any]:
    """By stored name, what is to be stored of the object whose place is `prefix`."""
    found = {}
    for stored, place in _under(table, prefix):
        value = owner
        for attribute in place.split("."):
            value = getattr(value, attribute, None)
        if value is not None and not (stored.since > 1 and _is_default(stored, value)):
            found[stored.name] = _typed(stored, value)
    return found


def places_of(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """By place under `prefix`, these stored values and the defaults of those that are absent."""
    return {
        place: _typed(stored, value)
        for stored, place in _under(_ALL, prefix)
        if (value := values.get(stored.name, stored.default)) is not None
    }


def _under(table: tuple[Stored, ...], prefix: str) -> Iterator[tuple[Stored, str]]:
    return ((x, x.place.removeprefix(prefix)) for x in table if x.place.startswith(prefix))


def _is_default(stored: Stored, value: Any) -> bool:
    return not value.size if isinstance(value, np.ndarray) else value == stored.default


def _typed(stored: Stored, value: Any) -> Any:
    return stored.type(value) if isinstance(stored.type, type) else frozen(value, stored.type)
