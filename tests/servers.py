"""Fixtures that give tests a real Neo4j."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

from navspan.server import Connection, LocalServer, Unavailable
from navspan.support.folders import cache_folder

CACHE = cache_folder()  # read before any test points NAVSPAN_CACHE at an empty folder
VERSION = os.environ.get("NAVSPAN_TEST_NEO4J_VERSION") or None
HEAP = "512m"


@contextmanager
def throwaway_server() -> Iterator[LocalServer]:
    """A started server on Java, where it has a pid to kill and leaves no volume behind."""
    with tempfile.TemporaryDirectory(prefix="navspan-") as folder:
        server = LocalServer(Path(folder, "the server's home"), cache=CACHE)
        try:
            server.start(0, HEAP, version=VERSION, engine="java")
        except Unavailable as error:
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"NOT TESTED AGAINST NEO4J: {error}")
        try:
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="session")
def neo4j_server() -> Iterator[Connection]:
    """The server that NAVSPAN_TEST_NEO4J_URI names, else a throwaway one."""
    if uri := os.environ.get("NAVSPAN_TEST_NEO4J_URI"):
        username = os.environ.get("NAVSPAN_TEST_NEO4J_USERNAME", "neo4j")
        yield Connection(uri, username, os.environ.get("NAVSPAN_TEST_NEO4J_PASSWORD", ""))
    else:
        with throwaway_server() as server:
            yield server.start()


@pytest.fixture
def own_server() -> Iterator[LocalServer]:
    """A started server that the test may stop or kill, and start again."""
    with throwaway_server() as server:
        yield server
