"""One Neo4j for the whole guard, since a new server takes long to start and to plan its queries."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import neo4j
import pytest

from navspan.server import Connection, LocalServer, Unavailable


@contextmanager
def shared_server() -> Iterator[Callable[[], None]]:
    """Start a server, name it in NAVSPAN_TEST_NEO4J_URI, and yield a function that empties it.

    If the user has named a server, or Java cannot run one, nothing is started or emptied.
    """
    with tempfile.TemporaryDirectory(prefix="navspan-") as home:
        server = LocalServer(Path(home))
        login = None if os.environ.get("NAVSPAN_TEST_NEO4J_URI") else _started(server)
        if login is None:
            yield lambda: None
            return
        try:
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("NAVSPAN_TEST_NEO4J_URI", login.uri)
                patch.setenv("NAVSPAN_TEST_NEO4J_USERNAME", login.username)
                patch.setenv("NAVSPAN_TEST_NEO4J_PASSWORD", login.password)
                yield lambda: _empty(login)
        finally:
            server.stop()


def _started(server: LocalServer) -> Connection | None:
    version = os.environ.get("NAVSPAN_TEST_NEO4J_VERSION") or None
    try:
        return server.start(0, "512m", version=version, engine="java")
    except Unavailable:
        return None


def _empty(login: Connection) -> None:
    auth = login.username, login.password
    with (
        neo4j.GraphDatabase.driver(login.uri, auth=auth, telemetry_disabled=True) as driver,
        driver.session() as session,
    ):
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 200 ROWS").consume()
