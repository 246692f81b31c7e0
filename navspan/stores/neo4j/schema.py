"""Indexes and constraints. One that does the same job under another name will do."""

import re
from contextlib import suppress

from navspan.cypher import statement, statement_names
from navspan.errors import StoreError
from navspan.stores.neo4j.connection import Client, Row


def schema_names() -> list[str]:
    return [name for name in statement_names() if name.startswith("nav_")]


def ensure_schema(connection: Client) -> None:
    """Create the indexes that are missing, and wait until all are online."""
    present = connection.read("indexes")
    for name in schema_names():
        index = _equivalent(name, present) or _created(connection, name)
        if index["state"] != "ONLINE":
            connection.read("await_index", name=index["name"])


def _created(connection: Client, name: str) -> Row:
    with suppress(StoreError):  # another process may be creating it
        connection.write(lambda run: run(name))
    index = _equivalent(name, connection.read("indexes"))
    if not index:
        connection.write(lambda run: run(name))  # this gives the real cause
        index = _equivalent(name, connection.read("indexes"))
    if not index:
        raise StoreError(f"cannot create the index {name}: another one has that name")
    return index


def _equivalent(name: str, indexes: list[Row]) -> Row | None:
    """Find an index that does the job of the one that the statement `name` creates."""
    text = statement(name)
    kind = "POINT" if "POINT INDEX" in text else "RANGE"
    wanted = kind, re.findall(r":(\w+)", text), re.findall(r"\.(\w+)", text)
    for index in indexes:
        has = index["type"], index["labelsOrTypes"], index["properties"]
        is_strict_enough = index["owningConstraint"] or "CONSTRAINT" not in text
        if has == wanted and is_strict_enough:
            return index
    return None
