"""Fetching the user's own nodes, relationships and query rows, with the driver's raw values."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from navspan.cypher import statement
from navspan.stores.database import Columns
from navspan.stores.neo4j.connection import Connection, Row


class Node(NamedTuple):
    element: str  # its elementId
    id: Any  # the value of the property that names it, or else its elementId
    values: list[Any]  # one for each property asked for, None where the node lacks it


class Relationship(NamedTuple):
    type: str
    tail: Node
    head: Node
    properties: Row  # those wanted that it has


class Network(NamedTuple):
    nodes: list[Node]  # each once, in no set order
    relationships: list[Relationship]  # type by type, in the order of the types asked for


def fetch_nodes(
    connection: Connection, label: str, id: str | None, properties: Sequence[str]
) -> list[Node]:
    """Fetch the nodes with a label, in the order of their ids."""
    parameters = {"label": label, "id": id, "properties": list(properties)}
    return [Node(*row) for row in _ask(connection, "their_points", parameters)[1]]


def fetch_network(
    connection: Connection,
    types: Sequence[str],
    label: str | None,
    id: str | None,
    properties: Sequence[str],
    wanted: str,
) -> Network:
    """Fetch the relationships of some types, and the nodes at their ends.

    With a `label`, both ends must have it, and nodes that no relationship touches come too.
    `properties` are those of the nodes. A relationship brings the properties whose whole names
    match the regular expression `wanted`.
    """
    parameters = {"id": id, "labels": [label] if label else [], "properties": list(properties)}
    relationships = [
        Relationship(type, Node(*tail), Node(*head), dict(pairs))
        for type in types
        for [page] in _ask(
            connection, "their_links", parameters | {"type": type, "wanted": wanted}
        )[1]
        for tail, head, pairs in page
    ]
    nodes = {end.element: end for each in relationships for end in (each.tail, each.head)}
    if label:
        nodes |= {node.element: node for node in fetch_nodes(connection, label, id, properties)}
    return Network(list(nodes.values()), relationships)


def fetch_rows(connection: Connection, query: str, parameters: Row) -> Columns:
    """Fetch the columns and rows of the user's own query, which may only read."""
    return connection.ask(query, parameters)


def _ask(connection: Connection, name: str, parameters: Row) -> Columns:
    """A label or type that is a parameter scans the whole database, so it is quoted if it can be.

    Cypher reads escapes such as \\u0060 even between backticks, so a backslash stays a parameter.
    """

    def quoted(dynamic: re.Match[str]) -> str:
        text = str(parameters[dynamic[1]])
        is_safe = text and text.isprintable() and "\\" not in text
        return f"`{text.replace('`', '``')}`" if is_safe else dynamic[0]

    return connection.ask(re.sub(r"\$\(\$(\w+)\)", quoted, statement(name)), parameters)
