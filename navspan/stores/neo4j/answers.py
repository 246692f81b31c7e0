"""Running a query of the catalogue: plain values, plain refusals, and why there is no row."""

import warnings
from typing import TYPE_CHECKING, Any

from neo4j.graph import Node, Relationship

from navspan.cypher import Query, catalogue_query
from navspan.errors import InputError, NavspanWarning, UnknownName
from navspan.spanner.deep_trees import deep_tree_advice
from navspan.spanner.walks import ONLY_RELAYS
from navspan.stores.database import Columns
from navspan.stores.facts import Metadata, no_subgraph
from navspan.stores.neo4j.own import own_parts

if TYPE_CHECKING:
    from navspan.stores.neo4j.store import Neo4jStore

_MOST_STEPS = 4  # that the queries climb from each end of a path


def answer(
    store: "Neo4jStore", query: str, parameters: Metadata, own: bool = False, unknown: str = "error"
) -> Columns:
    """Run a query of the catalogue, and return the names of its columns and its rows."""
    found = catalogue_query(query)
    found.options(unknown, own)
    arguments = found.arguments(parameters)
    name = arguments.get("name")

    def read() -> Columns:
        text = found.text
        # `integrity` must also run on a spanner whose facts are damaged.
        if name is not None and (query != "integrity" or name not in store):
            facts = store._existing(name)
            check_answerable(found, facts, arguments)
            _check_named(store, facts, arguments, unknown)
            # If another kind replaces the spanner now, the text fails and `_steadily` starts again.
            text = short_text(store, query, facts, own, unknown)
        return store._connection.ask(text, arguments)

    columns, rows = store._steadily(name, read, subgraphs="NAV_SAVED" in found.text)
    if name and not rows:
        reason = why_empty(query, store._existing(name), arguments)
        if reason:
            warnings.warn(f"no rows: {reason}", NavspanWarning, stacklevel=4)
    if name and query == "recursion-tree" and len(rows) == 1:
        advice = deep_tree_advice(store._existing(name))
        if advice:
            warnings.warn(f"this tree has one call. {advice}", NavspanWarning, stacklevel=4)
    if arguments.get("avoid") and _hides_points(store, arguments["name"]):
        warnings.warn(ONLY_RELAYS, NavspanWarning, stacklevel=4)
    convert = _in_full if own else plain
    return columns, [[convert(value) for value in row] for row in rows]


def short_text(store: "Neo4jStore", query: str, facts: Metadata, own: bool, unknown: str) -> str:
    """Return the text of a query for a spanner with these facts."""
    parts = own_parts(store._connection, facts, with_links=query == "route") if own else None
    return catalogue_query(query).written(facts, unknown, parts)


def _hides_points(store: "Neo4jStore", name: str) -> bool:
    """Return whether an edge of this spanner may stand for a walk through other points."""
    kind = store._existing(name)["metric"]
    if kind == "matrix":
        return store.open(name).metric._hides_points
    return kind in ("graph", "tree")


def _check_named(store: "Neo4jStore", facts: Metadata, arguments: Metadata, unknown: str) -> None:
    """Raise if an id or a subgraph is unknown, for which Cypher might just give no rows."""
    ids = [arguments[key] for key in ("id", "source", "target") if key in arguments]
    if unknown == "error":
        for key in "avoid", "sources", "targets", "among":
            ids += arguments.get(key, [])
        for pair in arguments.get("pairs", []):
            ids += pair
    if ids:
        missing = store._connection.read("missing_points", name=facts["name"], ids=ids)
        if missing:
            raise UnknownName(f"no point has the id {missing[0]['id']!r}")
    if "set" in arguments:
        _check_set(store, facts, arguments["set"])
    wanted = arguments.get("subgraph")
    if wanted is not None and not store._has_subgraph(facts, wanted):
        raise no_subgraph(facts["name"], wanted)


def _check_set(store: "Neo4jStore", facts: Metadata, name: str) -> None:
    sets = [own["name"] for own in store._subgraphs(facts) if own["kind"] == "set"]
    if name not in sets:
        known = ", ".join(map(repr, sorted(sets)[:10])) or "none"
        raise UnknownName(f"the spanner {facts['name']!r} has no set {name!r}; it has {known}")


def plain(value: Any) -> Any:
    """Return a node as its caption, a relationship as its type, and any other value as it is."""
    if isinstance(value, Node):
        return value.get("nav_name", value.get("id", value.get("number")))
    return value.type if isinstance(value, Relationship) else value


def _in_full(value: Any) -> Any:
    """Return the user's nodes and relationships as dicts, also within a list."""
    if isinstance(value, list):
        return [_in_full(each) for each in value]
    if not isinstance(value, Node | Relationship):
        return value
    kind = {"labels": sorted(value.labels)} if isinstance(value, Node) else {"type": value.type}
    return {"element_id": value.element_id, **kind, "properties": dict(value)}


def check_answerable(query: Query, facts: Metadata, arguments: Metadata) -> None:
    """Refuse what the query itself would refuse, but in plainer words."""
    name = facts["name"]
    if arguments.get("k", 1) < 1:
        raise InputError(f"k must be at least 1, not {arguments['k']}")
    if not arguments.get("reach", 0) >= 0:
        raise InputError(f"reach must be a length of at least 0, not {arguments['reach']}")
    if query.needs_graph and "layout" in facts:
        raise InputError(
            f"{query.name} needs the layout graph, and {name!r} has lists: "
            "make a copy with `navspan copy --layout graph`"
        )
    beyond = facts["climb"] > _MOST_STEPS and not facts.get("flat")
    if beyond and query.name in ("distances", "table", "nearest"):
        raise InputError(f"Cypher cannot follow the paths of {name!r}: build it with --hops 4")
    has_routes = "longest" in facts or facts["metric"] == "tree"
    if query.name == "route" and not has_routes and (beyond or not facts.get("direct")):
        raise InputError(
            f"Cypher has no routes for {name!r}. A graph needs the hub cover, at stretch 1 or "
            "2 hops, saved by navspan 0.3 or later; `navspan path --expand` gives any route"
        )


def why_empty(query: str, facts: Metadata, arguments: Metadata) -> str | None:
    """Return the likely reason that a query gave no rows, if one is known."""
    if "set" in arguments:
        return "no member of the set is within reach"
    if query in ("distances", "table", "nearest"):
        return "the source reaches none of them" if query == "nearest" else None
    if "source" in arguments:
        return _no_path(query, facts, arguments)
    if not 0 <= arguments.get("tree", 0) < max(facts["trees"], 1):
        return f"the trees are numbered from 0 to {facts['trees'] - 1}"
    if query == "contracted-tree":
        return _no_contracted_tree(facts)
    if query == "region":
        unit = "degrees" if facts["geographic"] else "x and y, which needs points in a plane"
        return f"no edge has both ends in that box, taken as {unit}"
    return "the point has no edge" if "id" in arguments else None


def _no_contracted_tree(facts: Metadata) -> str:
    if facts["hops"] < 3:
        reason = f"this spanner has {facts['hops']} hops"
    else:
        reason = "that is a base case or no call at all; recursion-tree lists the calls"
    advice = deep_tree_advice(facts)
    return f"{reason}. {advice}" if advice else reason


def _no_path(query: str, facts: Metadata, arguments: Metadata) -> str:
    dead = {*arguments.get("avoid", ())}
    if dead & {arguments["source"], arguments["target"]}:
        return "an end of the path is avoided"
    if len(dead) > facts["faults"]:
        return f"{len(dead)} points are avoided, and the spanner tolerates {facts['faults']}"
    if facts["climb"] > _MOST_STEPS and query != "route":
        return "this spanner's paths may be beyond the query; `navspan path` finds them all"
    way = " in that direction" if facts.get("directed") else ""
    steiner = ", or one is a Steiner vertex" if facts["metric"] == "tree" else ""
    return f"the points are not connected{way}{steiner}"
