"""The catalogue's rows for a reader: plain values, and the reason when there are none."""

from typing import Any

from neo4j.graph import Node, Relationship

from navspan.cypher import Query
from navspan.errors import InputError
from navspan.spanner.deep_trees import deep_tree_advice
from navspan.stores.base import Metadata

_MOST_STEPS = 4  # that the queries climb from each end of a path


def plain(value: Any) -> Any:
    """Return a node as its caption, a relationship as its type, and any other value as it is."""
    if isinstance(value, Node):
        return value.get("nav_name", value.get("id", value.get("number")))
    return value.type if isinstance(value, Relationship) else value


def check_answerable(query: Query, facts: Metadata, arguments: Metadata) -> None:
    """Refuse what the query itself would refuse, but in plainer words."""
    name = facts["name"]
    if arguments.get("k", 1) < 1:
        raise InputError(f"k must be at least 1, not {arguments['k']}")
    if query.needs_graph and "layout" in facts:
        raise InputError(
            f"{query.name} needs the layout graph, and {name!r} has lists: "
            "make a copy with `navspan copy --layout graph`"
        )
    beyond = facts["climb"] > _MOST_STEPS and not facts.get("flat")
    if beyond and query.name in ("distances", "table", "nearest"):
        raise InputError(f"Cypher cannot follow the paths of {name!r}: build it with --hops 4")
    if query.name == "route" and "longest" not in facts and (beyond or not facts.get("direct")):
        raise InputError(
            f"Cypher has no routes for {name!r}. A graph needs the hub cover, at stretch 1 or "
            "2 hops, saved by navspan 0.3 or later; `navspan path --expand` gives any route"
        )


def why_empty(query: str, facts: Metadata, arguments: Metadata) -> str | None:
    """Return the likely reason that a query gave no rows, if one is known."""
    if query in ("distances", "table", "nearest"):
        return "the source reaches none of them" if query == "nearest" else None
    if "source" in arguments:
        return _no_path(facts, arguments)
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


def _no_path(facts: Metadata, arguments: Metadata) -> str:
    dead = {*arguments.get("avoid", ())}
    if dead & {arguments["source"], arguments["target"]}:
        return "an end of the path is avoided"
    if len(dead) > facts["faults"]:
        return f"{len(dead)} points are avoided, and the spanner tolerates {facts['faults']}"
    if facts["climb"] > _MOST_STEPS:
        return "this spanner's paths may be beyond the query; `navspan path` finds them all"
    way = " in that direction" if facts.get("directed") else ""
    steiner = ", or one is a Steiner vertex" if facts["metric"] == "tree" else ""
    return f"the points are not connected{way}{steiner}"
