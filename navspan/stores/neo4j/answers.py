"""The catalogue's rows for a reader: plain values, and the reason when there are none."""

from typing import Any

from neo4j.graph import Node, Relationship

from navspan.stores.base import Metadata


def plain(value: Any) -> Any:
    """A node is its caption, and a relationship its type."""
    if isinstance(value, Node):
        return value.get("nav_name", value.get("id", value.get("number")))
    return value.type if isinstance(value, Relationship) else value


def why_empty(query: str, facts: Metadata, arguments: Metadata) -> str | None:
    if "source" in arguments:
        return _no_path(facts, arguments)
    if not 0 <= arguments.get("tree", 0) < max(facts["trees"], 1):
        return f"the trees are numbered from 0 to {facts['trees'] - 1}"
    if query == "contracted-tree":
        if facts["hops"] < 3:
            return "contracted trees are for 3 hops or more"
        return "that is a base case or no call at all; recursion-tree lists the calls"
    if query == "region":
        unit = "degrees" if facts["geographic"] else "x and y, which needs points in a plane"
        return f"no edge has both ends in that box, taken as {unit}"
    return "the point has no edge" if "id" in arguments else None


def _no_path(facts: Metadata, arguments: Metadata) -> str:
    dead = {*arguments["avoid"]}
    if dead & {arguments["source"], arguments["target"]}:
        return "an end of the path is avoided"
    if len(dead) > facts["faults"]:
        return f"{len(dead)} points are avoided, and the spanner tolerates {facts['faults']}"
    if facts["climb"] > 4:
        return "this spanner's paths may be beyond the query; `navspan path` finds them all"
    way = " in that direction" if facts.get("directed") else ""
    steiner = ", or one is a Steiner vertex" if facts["metric"] == "tree" else ""
    return f"the points are not connected{way}{steiner}"
