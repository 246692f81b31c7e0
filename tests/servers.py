"""Fixtures that give tests a real Neo4j."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psutil
import pytest

from navspan.server import Connection, LocalServer, Unavailable
from navspan.server.container import PROGRAMS, has_image
from navspan.server.releases import DEFAULT_VERSION
from navspan.support.folders import cache_folder

CACHE = cache_folder()  # read before any test points NAVSPAN_CACHE at an empty folder
VERSION = os.environ.get("NAVSPAN_TEST_NEO4J_VERSION") or None
HEAP = "512m"
IMAGE = os.environ.get("NAVSPAN_DB_IMAGE") or None
_used: set[str] = set()


@cache
def best_engine() -> str:
    """A container engine that has the image already, since no test pulls one; or else Java."""
    image = IMAGE or f"neo4j:{VERSION or DEFAULT_VERSION}"
    found = (program for program in reversed(PROGRAMS) if has_image(program, image))
    return os.environ.get("NAVSPAN_TEST_ENGINE") or next(found, "java")


@contextmanager
def throwaway_home(engine: str) -> Iterator[LocalServer]:
    """A server that is yet to be started, and that leaves no container or volume behind."""
    with tempfile.TemporaryDirectory(prefix="navspan-") as folder:
        server = LocalServer(Path(folder, "the server's home"), cache=CACHE)
        try:
            yield server
        except Unavailable as error:
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"NOT TESTED AGAINST NEO4J: {error}")
        finally:
            if (found := server.status()).running:
                place = f"the container {found.container} of {IMAGE or 'the official image'}"
                _used.add(f"{found.version} on {engine}{f', in {place}' * bool(found.container)}")
            server.stop()
            server._engines[engine].erase()


@contextmanager
def throwaway_server(engine: str = "java", browser: bool = False) -> Iterator[LocalServer]:
    with throwaway_home(engine) as server:
        server.start(0, HEAP, version=VERSION, engine=engine, browser=browser)
        yield server


def kill(server: LocalServer) -> None:
    found = server.status()
    if found.container:
        subprocess.run([found.engine, "kill", found.container], check=True, capture_output=True)
        subprocess.run([found.engine, "wait", found.container], capture_output=True)
    else:
        psutil.Process(found.pid).kill()


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish(session):
    getattr(session.config, "workeroutput", {})["servers"] = sorted(_used)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    _used.update(getattr(node, "workeroutput", {}).get("servers", ()))


def pytest_terminal_summary(terminalreporter):
    for each in sorted(_used):
        terminalreporter.write_line(f"Tested against Neo4j {each}")


@pytest.fixture(scope="session")
def neo4j_server() -> Iterator[Connection]:
    """The server that NAVSPAN_TEST_NEO4J_URI names, else a throwaway one."""
    if uri := os.environ.get("NAVSPAN_TEST_NEO4J_URI"):
        username = os.environ.get("NAVSPAN_TEST_NEO4J_USERNAME", "neo4j")
        yield Connection(uri, username, os.environ.get("NAVSPAN_TEST_NEO4J_PASSWORD", ""))
    else:
        with throwaway_server(best_engine()) as server:
            yield server.start()


@pytest.fixture(params=["java", "container"])
def engine(request) -> str:
    if request.param == "container" and best_engine() == "java":
        pytest.skip("no container engine has the image; see docs/server.md")
    return best_engine() if request.param == "container" else "java"


@pytest.fixture
def mortal_server() -> Iterator[LocalServer]:
    """A started server to `kill`, in a container if that can be had."""
    with throwaway_server(best_engine()) as server:
        yield server


@pytest.fixture
def own_server() -> Iterator[LocalServer]:
    """A started server on Java, which the test may stop and start again."""
    with throwaway_server() as server:
        yield server
