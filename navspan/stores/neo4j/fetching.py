"""Fetching the user's own nodes, relationships and query rows, with the driver's raw values.

Neo4j has no snapshots: a query sees what is committed while it runs, so it can miss or repeat what
a writer moves. Every fetch therefore makes sure that its rows belong to one state of the data.
"""

import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from navspan.cypher import statement
from navspan.errors import NavspanWarning, StoreError
from navspan.stores.database import Columns
from navspan.stores.neo4j.connection import Client, Row

_MOST_READS = 5
#: In a plan: a function of chance or of the clock, whose value a second run would not repeat.
_VARYING = re.compile(
    r"\b(rand|randomUUID|timestamp|(local)?(date|time|datetime)(\.\w+)?)\(\)", re.IGNORECASE
)


class Node(NamedTuple):
    element: str  # its elementId
    id: Any  # the value of the property that names it, or else its elementId
    values: list[Any]  # one for each property asked for, None where the node lacks it


class Relationship(NamedTuple):
    type: str
    tail: Node
    head: Node
    properties: Row  # those wanted that it has


class FetchedGraph(NamedTuple):
    nodes: list[Node]  # each once, in no set order
    relationships: list[Relationship]  # type by type, in the order of the types asked for


def fetch_nodes(
    connection: Client, label: str, id: str | None, properties: Sequence[str]
) -> list[Node]:
    """Fetch the nodes with a label, in the order of their ids."""
    parameters = {"label": label, "id": id, "properties": list(properties)}
    [(_, rows)] = _of_one_state(connection, lambda: [_ask(connection, "their_points", parameters)])
    return sorted((Node(*row) for row in rows), key=_id_order)


def fetch_network(
    connection: Client,
    types: Sequence[str],
    label: str | None,
    id: str | None,
    properties: Sequence[str],
    wanted: str,
) -> FetchedGraph:
    """Fetch the relationships of some types, and the nodes at their ends.

    With a `label`, both ends must have it, and nodes that no relationship touches come too.
    `properties` are those of the nodes. A relationship brings the properties whose whole names
    match the regular expression `wanted`.
    """
    parameters = {"label": label, "labels": [label] if label else [], "wanted": wanted}
    shared: Row = parameters | {"id": id, "properties": list(properties)}

    def read() -> list[Columns]:
        points = _ask(connection, "their_points", shared) if label else ([], [])
        return [points, *(_ask(connection, "their_links", shared | {"type": x}) for x in types)]

    (_, points), *links = _of_one_state(connection, read)
    nodes = {row[0]: Node(*row) for row in points}

    def node(element: str, id: Any, values: list[Any]) -> Node:
        if element not in nodes:
            nodes[element] = Node(element, id, values)
        return nodes[element]

    # A row has the three fields of its tail, those of its head, and its properties.
    relationships = [
        Relationship(type, node(*row[:3]), node(*row[3:6]), dict(row[6]))
        for type, (_, rows) in zip(types, links, strict=True)
        for row in rows
    ]
    return FetchedGraph(list(nodes.values()), relationships)


def fetch_rows(connection: Client, query: str, parameters: Row) -> Columns:
    """Fetch the columns and rows of the user's own query, which may only read.

    A query that is not repeatable runs once, with a warning if anything was committed meanwhile.
    """
    if _is_repeatable(connection.plan(query, parameters)):
        return _of_one_state(connection, lambda: [connection.ask(query, parameters)])[0]
    before = connection.last_commit()
    table = connection.ask(query, parameters)
    if connection.last_commit() != before:
        message = (
            "the database changed while the query ran, so its rows may mix two states; it was not "
            "run again, since it calls a procedure, reads a file, or uses chance or the clock"
        )
        warnings.warn(message, NavspanWarning, stacklevel=2)
    return table


def _of_one_state(connection: Client, read: Callable[[], list[Columns]]) -> list[Columns]:
    """Read until nothing is committed during a read, or until two reads in a row agree.

    Two that agree give the state between them, unless a change was made and undone meanwhile.
    So commits to other data cost a second read and no more.
    """
    before = connection.last_commit()
    earlier = None  # the fingerprints of the last read
    for _ in range(_MOST_READS):
        tables = read()
        after = connection.last_commit()
        if after == before:
            return tables
        fingerprints = [_fingerprint(rows) for _, rows in tables]
        if fingerprints == earlier:
            return tables
        before, earlier = after, fingerprints
        del tables  # so that memory holds one read at a time
    raise StoreError(
        f"the data in {connection.uri} changed while it was read, {_MOST_READS} times in a row: "
        "try again when it is not being written to"
    )


def _fingerprint(rows: list[list[Any]]) -> int:
    """Hash the rows whatever their order. As text, a NaN equals itself."""
    return sum(hash(repr(row)) for row in rows)


def _is_repeatable(plan: Row) -> bool:
    """Whether a second run would do nothing new, and give the same rows of the same data.

    A procedure that only reads the database may still write elsewhere.
    """
    if plan.get("operatorType", "").startswith(("ProcedureCall", "LoadCSV")):
        return False
    if _VARYING.search(plan.get("args", {}).get("Details", "")):
        return False
    return all(map(_is_repeatable, plan.get("children", ())))


def _id_order(node: Node) -> tuple[int, Any]:
    """Return a sort key: text before numbers, as in Cypher, and last what cannot be an id."""
    if isinstance(node.id, str):
        return 0, node.id
    return (1, node.id) if isinstance(node.id, int) else (2, 0)


def _ask(connection: Client, name: str, parameters: Row) -> Columns:
    """Run a statement, with its label or type quoted in the text where that is safe.

    As a parameter, a label or type scans the whole database. But Cypher reads escapes such as
    \\u0060 even between backticks, so one with a backslash stays a parameter.
    """

    def quoted(dynamic: re.Match[str]) -> str:
        text = str(parameters[dynamic[1]])
        is_safe = text and text.isprintable() and "\\" not in text
        return f"`{text.replace('`', '``')}`" if is_safe else dynamic[0]

    return connection.ask(re.sub(r"\$\(\$(\w+)\)", quoted, statement(name)), parameters)
