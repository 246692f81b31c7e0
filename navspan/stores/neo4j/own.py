"""The Cypher by which a query finds the user's own nodes and relationships again.

It follows from how the spanner's data was read, and fills the gaps in cypher/store/own.cypher.
"""

import json
import re
import warnings
from collections.abc import Sequence
from typing import Any

from navspan.errors import InputError, NavspanWarning
from navspan.metrics.attributes import Attributes
from navspan.metrics.direction import Directions, RowWay, name_pattern
from navspan.metrics.weight_pairs import WeightPair, first_pair, pair_of
from navspan.stores.database import address_of
from navspan.stores.facts import Metadata
from navspan.stores.neo4j.connection import Client, Row
from navspan.stores.neo4j.sources import as_cell

#: What a property of directions may come to hold in a later update.
_USUAL_FLAGS = [True, False, 1, 0, -1, "yes", "no", "true", "false", "1", "0", "-1"]
_KINDS_OF_ROAD = "junction", "highway"
_NEW_LINE = "\n      "


def own_parts(connection: Client, facts: Metadata, with_links: bool) -> dict[str, str]:
    """Return the Cypher for each gap: those for nodes, and `with_links` those for relationships."""
    origin = json.loads(facts.get("origin") or "{}")
    if origin.get("reader") not in (["graph"] if with_links else ["graph", "points"]):
        options = "--type" if with_links else "--type or --label"
        raise InputError(
            f"--own needs a spanner that was read from your own graph with {options}, "
            f"and {facts['name']!r} was not"
        )
    read = origin["arguments"]
    if address_of(origin["location"]) != address_of(connection.uri):
        _warn(f"{facts['name']!r} was read from {origin['location']}; --own looks in this database")
    if read["id"] is not None and not read["label"]:
        _warn(
            f"{facts['name']!r} was read without --label, so each call scans for your nodes: "
            f"load it with one, and give that an index on {read['id']!r}"
        )
    parts = _node_parts(read) | {"origin": _same_reading(facts, read)}
    return parts | _link_parts(connection, facts, read) if with_links else parts


def _same_reading(facts: Metadata, read: Row) -> str:
    """Return a test that the spanner's data is still read in this way."""
    test = f"s.origin CONTAINS {_literal(json.dumps(read))}"
    if facts.get("directed") and "reading" in facts:
        # An update may come to find that each direction has a relationship of its own.
        arcs = '"rows": "arcs"'
        negation = "" if arcs in facts["reading"] else "NOT "
        test += f" AND {negation}s.reading CONTAINS {_literal(arcs)}"
    return test


def _warn(message: str) -> None:
    warnings.warn(message, NavspanWarning, stacklevel=5)


def _types(read: Row) -> list[str]:
    return [read["type"]] if isinstance(read["type"], str) else read["type"]


def _type_pattern(read: Row) -> str:
    return "|".join(map(_name, _types(read)))


def _key(read: Row, node: str) -> str:
    return f"elementId({node})" if read["id"] is None else f"{node}.{_name(read['id'])}"


def _node_parts(read: Row) -> dict[str, str]:
    """Return the Cypher for the gaps that find a `node` by one of the `ids`."""
    parts = {"key": _key(read, "node"), "keys": "ids", "label": "", "linked": ""}
    if read["id"] is not None:  # an id is text, and the key may be an integer
        parts["keys"] = "ids + [id IN ids | toIntegerOrNull(id)]"
    if read["label"]:
        parts["label"] = f":{_name(read['label'])}"
    elif read["id"] is not None:  # other nodes may have the same key
        parts["linked"] = f" AND EXISTS {{ (node)-[:{_type_pattern(read)}]-() }}"
    return parts


def _link_parts(connection: Client, facts: Metadata, read: Row) -> dict[str, str]:
    """Say what a relationship `r` weighs from the node `a`, and whether it is open from there."""
    reading = json.loads(facts.get("reading") or "{}")
    options = reading.get("guessed", {}) | read["options"]
    weight = None if read["weight"] == "none" else read["weight"]
    is_directed = bool(facts.get("directed"))
    values = _sample(connection, read, weight, options.get("direction"), is_directed)
    table = _as_table(values)
    pair = None
    if weight in values:
        option = None if is_directed else "--one-way keep"
        pair = first_pair(table, table.header.index(weight), option)[0]
    parts = {"types": _type_pattern(read), "along": _along(read, values), "is_open": ""}
    if pair is None or pair.back is None:
        parts["weight"] = _weight(weight, options) if weight else "1"
        parts["is_open"] = _not_missing(options)
    elif is_directed:
        parts["weight"] = _in_direction(table, pair, options)
    else:
        there, back = (_weight(table.header[i], options) for i in pair.columns)
        parts["weight"] = (
            f"head(COLLECT {{ UNWIND [{there}, {back}] AS x "
            "WITH x WHERE toFloatOrNull(x) >= 0 RETURN x ORDER BY toFloatOrNull(x) })"
        )
    if is_directed:
        tests = _tests_of_direction(values, pair, options)
        parts["is_open"] += "".join(f"{_NEW_LINE}AND {test}" for test in tests)
    return parts


def _sample(
    connection: Client, read: Row, weight: str | None, direction: str | None, is_directed: bool
) -> dict[str, list[Any]]:
    """Return some values of each property that may decide a relationship's weight or direction."""
    keys = sorted(row["key"] for row in connection.read("their_keys"))
    wanted = [key for key in keys if is_directed and re.fullmatch(name_pattern(), key, re.I)]
    wanted += [key for key in keys if is_directed and key.casefold() == str(direction).casefold()]
    if weight in keys:
        wanted += [keys[i] for i in pair_of(keys, keys.index(weight)).columns]
    rows = connection.read("their_values", types=_types(read), keys=sorted(set(wanted)))
    return {row["key"]: row["values"] for row in rows if row["values"]}


def _as_table(values: dict[str, list[Any]]) -> Attributes:
    """Make a column of each property's values, so that the loaders' rules can judge them."""
    rows = max(map(len, values.values()), default=0)
    columns = [[*map(as_cell, each), *[""] * (rows - len(each))] for each in values.values()]
    return Attributes(list(values), columns.__getitem__, rows)


def _along(read: Row, values: dict[str, list[Any]]) -> str:
    """Return whether a step from `a` goes the way of the street that `r` stands for."""
    if not {"from", "to"} <= values.keys():
        return "startNode(r) = a"
    # As in `turned_rows`, these two properties overrule the arrow.
    ends = f"[toString({_key(read, 'endNode(r)')}), toString({_key(read, 'startNode(r)')})]"
    is_turned = f"[toStringOrNull(r.from), toStringOrNull(r.to)] = {ends}"
    return f"(startNode(r) = a) XOR coalesce({is_turned}, false)"


def _weight(key: str, options: Row) -> str:
    """Return a property of `r`. If it is a numeral, it is spelled as `toFloatOrNull` needs it."""
    value = f"r.{_name(key)}"
    if options.get("decimal") is None:
        return value
    thousands = "." if options["decimal"] == "," else ","
    numeral = f"replace(replace(toString({value}), '{thousands}', ''), ',', '.')"
    return f"CASE WHEN {value} IS :: STRING THEN {numeral} ELSE {value} END"


def _not_missing(options: Row) -> str:
    """Return a test that the `weight` is not the number that --missing gave, if it gave one."""
    if options.get("missing") in (None, "none"):
        return ""
    mark = f"toFloatOrNull({_literal(options['missing'])})"
    return f"{_NEW_LINE}AND coalesce(toFloatOrNull(weight) <> {mark}, true)"


def _in_direction(table: Attributes, pair: WeightPair, options: Row) -> str:
    """Return that one of a pair of weights which counts for a step from `a`."""
    there, back = (_weight(table.header[i], options) for i in pair.columns)
    return f"CASE WHEN along THEN {there} ELSE {back} END"


def _tests_of_direction(
    values: dict[str, list[Any]], pair: WeightPair | None, options: Row
) -> list[str]:
    """Return the tests that `r` is open, by the rule of metrics/direction.py and listing.py."""
    table, named = _as_table(values), options.get("direction")
    chosen = None
    if named is not None:
        chosen = [i for i, key in enumerate(values) if key.casefold() == named.casefold()]
    directions = Directions(table, pair, chosen=chosen)
    has_both_weights = pair is not None and pair.back is not None
    two_way = "true" if has_both_weights or options.get("rows") != "arcs" else "along"
    unsaid = two_way if directions.costs or options.get("rows") == "edges" else "along"
    is_open = {
        RowWay.FORWARD: "along",
        RowWay.BACKWARD: "NOT along",
        RowWay.CLOSED: "false",
        RowWay.TWO_WAY: two_way,
        RowWay.BOTH: "true",
    }
    # A later flag overrules an earlier one, and each of them what the kind of road implies.
    flags = [flag.name for flag in reversed(directions.flags) if flag.name in values]
    kinds = [key for key in values if key.casefold() in _KINDS_OF_ROAD and chosen != []]
    cases = []
    for key in flags + kinds:
        ways = _ways(key, values[key], is_flag=key in flags)
        for way, test in is_open.items():
            if meaning := [value for value, found in ways if found == way]:
                cases.append(f"WHEN r.{_name(key)} IN {_literal(meaning)} THEN {test}")
    by_flags = f"{_NEW_LINE}  ".join(["CASE", *cases, f"ELSE {unsaid} END"]) if cases else unsaid
    costs = [_in_direction(table, each, options) for each in directions.costs]
    return [by_flags, *(f"coalesce(toFloatOrNull({cost}) >= 0, true)" for cost in costs)]


def _ways(key: str, values: list[Any], is_flag: bool) -> list[tuple[Any, int]]:
    """Return each value of one property with the `RowWay` that it gives by itself."""

    def read(some: list[Any], chosen: Sequence[int] | None) -> list[tuple[Any, int]]:
        ways = Directions(_as_table({key: some}), None, chosen=chosen).way
        return list(zip(some, ways.tolist(), strict=True))

    if not is_flag:
        return read(values, None)
    usual = [x for x in _USUAL_FLAGS if repr(x) not in map(repr, values)]
    return read(values, [0]) + read(usual, [0])


def _name(text: str) -> str:
    """Quote a label, a type or a property's name. Cypher reads \\uXXXX even within backticks."""
    return "`" + _escaped(text.replace("`", "``"), also="\\") + "`"


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    return "'" + _escaped(re.sub(r"([\\'])", r"\\\1", str(value))) + "'"


def _escaped(text: str, also: str = "") -> str:
    """Spell out control characters and those of `also`, so that the text stays on one line."""
    return "".join(f"\\u{ord(x):04X}" if x < " " or x in also else x for x in text)
