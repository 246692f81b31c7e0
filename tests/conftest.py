"""Fixtures that every test file shares."""

import os
from collections.abc import Callable
from pathlib import Path

import pytest

pytest.register_assert_rewrite("definition")
pytest_plugins = ["servers", "databases", "commands"]


@pytest.fixture(scope="session")
def data() -> Callable[[str], Path]:
    """The path of a real file under NAVSPAN_DATA. Without the file, the test is skipped."""

    def locate(name: str) -> Path:
        path = Path(os.environ.get("NAVSPAN_DATA", ""), name)
        if not os.environ.get("NAVSPAN_DATA") or not path.exists():
            pytest.skip(f"NAVSPAN_DATA does not hold {name}")
        return path

    return locate


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_user(tmp_path_factory):
    """No test finds the user's own server, store or cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("NAVSPAN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("NAVSPAN_DB_HOME", str(tmp_path_factory.mktemp("db")))
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """What a test needs shows in its fixtures, so only `slow` is marked by hand."""
    for item in items:
        needs = set(item.fixturenames)
        if needs & {"neo4j_server", "own_server", "mortal_server", "server", "engine"}:
            item.add_marker("neo4j")
        if "data" in needs:
            item.add_marker("data")


@pytest.fixture
def small_blocks(monkeypatch):
    """A few hundred points are built in tasks, and assembled in several ranges."""
    monkeypatch.setattr("navspan.covers.hub.blocks.BLOCK_POINTS", 200)
    monkeypatch.setattr("navspan.covers.hub.assembly._SHIFT", 7)
