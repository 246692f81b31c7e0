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
    attached: bool = False  # for an array that Neo4j keeps as bytes, and older releases pass over


def _record(fields: str) -> np.dtype[Any]:
    """Return the record type of fields that are written as `name:type`, such as `row:i8`."""
    pairs = (field.split(":") for field in fields.split())
    return np.dtype([(name, "<" + kind) for name, kind in pairs], align=True)


_ENTRY = _record("row:i8 call:i4 vertex:i4 part:i4 next:i4")
_CALL = _record("hops:i2 base:i2 columns:i4 part:i4 cut:i4")
_PART = _record("entry:i4 column:i4 call:i4")
_NODE = _record("level:i4 inlabel:i4 ascendant:i4 rung:i4 reach:i4 foot:i4 jumps:i4 parent:i4")

#: JSON values: in a file's header, and on the NavSpanner node.
FACTS = (
    Stored("geographic", "metric.geographic", bool),
    Stored("source", "metric.source", str, ""),
    Stored("origin", "metric._origin", str, ""),  # 0.1 neither writes nor needs it
    Stored("reading", "metric._reading", str, ""),  # nor does 0.2
    Stored("read_at", "metric._read_at", str),  # nor does 0.3
    Stored("crs", "metric.crs", str),  # nor this
    Stored("measured", "metric.measured", bool, False, since=2),
    Stored("directed", "metric.directed", bool, False, since=2),
    Stored("also", "metric._also_names", str, "", since=3),
    Stored("distance", "metric._distance", str, since=4),  # only items have one
    Stored("weak_pair_count", "metric._weak_count", int, 0, since=4),
    Stored("layout", "layout", str, "", since=3),  # only Neo4j has one
    Stored("rooted", "_index.rooted", bool),
    Stored("shape", "_index.shape", int, 0, since=3),
    Stored("relaxed", "_index.relaxed", bool, False, since=4),
    Stored("stretch", "_terms.stretch", float),
    Stored("hops", "_terms.hops", int),
    Stored("faults", "_terms.faults", int),
    Stored("cover", "_terms.cover", str),
    Stored("seed", "_terms.seed", int),
    Stored("edges", "_terms.edges", int),
    Stored("max_degree", "_terms.max_degree", int, 0),  # 0.1 neither writes nor needs it
    Stored("absent_relays", "_terms.absent_relays", str, ""),  # nor does 0.2
    Stored("degree_cap", "_terms.degree_cap", int, 0, since=2),
    Stored("fresh_density", "_terms.fresh_density", float, 0.0, since=2),
    Stored("other_trees", "_terms.other_trees", bool, False, since=4),
    Stored("pairs_with_own_ways", "_terms.pairs_with_own_ways", int, 0, since=4),
)

#: A metric has only some of the first group. Stars leave out `depth`, which is their `weight`.
ARRAYS = (
    Stored("metric.coordinates", "metric.coordinates", "<f8", on_point="coordinates"),
    Stored("metric.required", "metric.required", "?", on_point="required"),
    Stored("metric.support", "metric.support", "<f8", since=2, on_point="support"),
    Stored("metric.aliases", "metric.aliases", TEXT, since=3, on_point="alias"),
    Stored("metric.zones", "metric.zones", "?", since=3, on_point="zone"),
    Stored("metric._item_texts", "metric._item_texts", TEXT, since=4, on_point="item_text"),
    Stored("metric._item_vectors", "metric._item_vectors", "<f8", since=4, on_point="item_vector"),
    Stored("metric._u", "metric._u", "<i4"),
    Stored("metric._v", "metric._v", "<i4"),
    Stored("metric._weight", "metric._weight", "<f8"),
    Stored("metric._also", "metric._also", "<f8", since=3),
    Stored("metric._own_ends", "metric._own_ends", "<i4", attached=True),
    Stored("metric._own_weights", "metric._own_weights", "<f8", attached=True),
    Stored("metric._own_start", "metric._own_start", "<i8", attached=True),
    Stored("metric._own_bends", "metric._own_bends", "<f8", attached=True),
    Stored("metric._own_names", "metric._own_names", "u1", attached=True),
    Stored("metric._links", "metric._links", "<f8", on_point="links"),
    Stored("metric._table", "metric._table", "<f8", on_point="distances"),
    Stored("metric.parent", "metric.parent", "<i4"),
    Stored("metric.weight", "metric.weight", "<f8"),
    #
    Stored("index.cover.forest.start", "_index.navigation.cover.forest.start", "<i8"),
    Stored("index.cover.forest.tree", "_index.navigation.cover.forest.tree", "<i4"),
    Stored("index.cover.forest.parent", "_index.navigation.cover.forest.parent", "<i4"),
    Stored("index.cover.forest.point", "_index.navigation.cover.forest.point", "<i4"),
    Stored("index.cover.forest.weight", "_index.navigation.cover.forest.weight", "<f8"),
    Stored("index.cover.forest.depth", "_index.navigation.cover.forest.depth", "<f8"),
    Stored("index.cover.forest.root", "_index.navigation.cover.forest.root", "<i4"),
    Stored("index.cover.home", "_index.navigation.cover.home", "<i4", (), on_point="home"),
    Stored(
        "index.cover.relay_class",
        "_index.navigation.cover.relay_class",
        "<i4",
        (),
        2,
        on_point="relay",
    ),
    Stored("index.cover.deputies", "_index.navigation.cover.deputies", "<i4"),
    #
    Stored("index.deep", "_index.navigation.deep", "?"),
    Stored("index.navigator.entry", "_index.navigation.navigator.entry", _ENTRY),
    Stored("index.navigator.base_parent", "_index.navigation.navigator.base_parent", "<i4"),
    Stored("index.navigator.call", "_index.navigation.navigator.call", _CALL),
    Stored("index.navigator.recursion.node", "_index.navigation.navigator.recursion.node", _NODE),
    Stored("index.navigator.recursion.exit", "_index.navigation.navigator.recursion.exit", "<i4"),
    Stored(
        "index.navigator.recursion.ladder", "_index.navigation.navigator.recursion.ladder", "<i4"
    ),
    Stored("index.navigator.recursion.jump", "_index.navigation.navigator.recursion.jump", "<i4"),
    Stored("index.navigator.part", "_index.navigation.navigator.part", _PART),
    Stored("index.navigator.contracted.node", "_index.navigation.navigator.contracted.node", _NODE),
    Stored("index.navigator.contracted.exit", "_index.navigation.navigator.contracted.exit", "<i4"),
    Stored(
        "index.navigator.contracted.ladder", "_index.navigation.navigator.contracted.ladder", "<i4"
    ),
    Stored("index.navigator.contracted.jump", "_index.navigation.navigator.contracted.jump", "<i4"),
    Stored("index.shortcuts.tail", "_index.navigation.shortcuts.tail", "<i4"),
    Stored("index.shortcuts.head", "_index.navigation.shortcuts.head", "<i4"),
    Stored("index.slot_weight", "_index.navigation.shortcut_weight", "<f8"),
)

#: In a folder, these stand for the whole index of a cover of stars that any point may relay in.
#: Points and places leave out the distances.
STARS = (
    Stored("stars.start", "_index.lists.start", "<i8", since=2),
    Stored("stars.hub", "_index.lists.hub", "<i4", (), since=2),
    Stored("stars.distance", "_index.lists.distance", "<f8", (), since=2),
    Stored("stars.centre", "_index.lists.centre", "<i4", (), since=2),
)
ATTACHED = tuple(stored.name for stored in ARRAYS if stored.attached)
_ALL = (*FACTS, *ARRAYS, *STARS)

#: The newest format that this release reads and writes.
FORMAT = max(stored.since for stored in _ALL)


def format_of(names: Container[str]) -> int:
    """Return the oldest format that has all of these values."""
    return max(stored.since for stored in _ALL if stored.name in names)


def refuse_newer(found: int, what: str) -> None:
    if found > FORMAT:
        raise StoreError(
            f"{what} has format {found}, newer than format {FORMAT} of navspan {__version__}: "
            "upgrade navspan"
        )


def values_of(owner: object, table: tuple[Stored, ...], prefix: str = "") -> dict[str, Any]:
    """Return, by stored name, what is to be stored of the object whose place is `prefix`."""
    found = {}
    for stored, place in _under(table, prefix):
        value = owner
        for attribute in place.split("."):
            value = getattr(value, attribute, None)
        if value is not None and not (stored.since > 1 and _is_default(stored, value)):
            found[stored.name] = _typed(stored, value)
    return found


def places_of(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return, by place under `prefix`, these stored values and the defaults of absent ones."""
    return {
        place: _typed(stored, value)
        for stored, place in _under(_ALL, prefix)
        if (value := values.get(stored.name, stored.default)) is not None
    }


def _under(table: tuple[Stored, ...], prefix: str) -> Iterator[tuple[Stored, str]]:
    """Yield each value whose place starts with `prefix`, and the rest of that place."""
    return ((x, x.place.removeprefix(prefix)) for x in table if x.place.startswith(prefix))


def _is_default(stored: Stored, value: Any) -> bool:
    return not value.size if isinstance(value, np.ndarray) else value == stored.default


def _typed(stored: Stored, value: Any) -> Any:
    return stored.type(value) if isinstance(stored.type, type) else frozen(value, stored.type)
