"""Fixtures that give tests a store of either kind, and plain Cypher beside it."""

import shutil
import uuid
import warnings

import neo4j
import pytest

import navspan


class Database:
    """A server that may hold other data: a test sees only what was added since it began."""

    def __init__(self, login, cache):
        self.uri, self._cache, self._auth = login.uri, cache, (login.username, login.password)
        self._connect()
        self._builds = self._all_builds()

    def _connect(self):
        self.driver = neo4j.GraphDatabase.driver(self.uri, auth=self._auth, telemetry_disabled=True)
        self.store = navspan.open_store(self.uri)

    def reconnect(self):
        self.store.close()
        self.driver.close()
        self._connect()

    def run(self, query, /, **parameters):
        with self.driver.session(notifications_min_severity="OFF") as session:
            return session.run(query, parameters).data()

    def value(self, query, /, **parameters):
        return next(iter(self.run(query, **parameters)[0].values()))

    def _all_builds(self):
        query = "MATCH (n:NavNode|NavWrite|NavSubgraph|NavSpanner) RETURN collect(DISTINCT n.build)"
        return set(self.value(query))

    def builds(self):
        """Those that have left any record at all."""
        return self._all_builds() - self._builds

    def empty_cache(self):
        shutil.rmtree(self._cache, ignore_errors=True)

    def close(self, prefix):
        with warnings.catch_warnings(action="ignore"):
            for each in self.store.list():
                if each["name"].startswith(prefix):
                    self.store.drop(each["name"])
        self.store.close()
        self.driver.close()


def connect(login, tmp_path, monkeypatch):
    monkeypatch.setenv("NAVSPAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NEO4J_USERNAME", login.username)
    monkeypatch.setenv("NEO4J_PASSWORD", login.password)
    return Database(login, tmp_path / "cache")


@pytest.fixture
def database(neo4j_server, name, tmp_path, monkeypatch):
    connected = connect(neo4j_server, tmp_path, monkeypatch)
    yield connected
    connected.close(name)


@pytest.fixture(params=["folder", pytest.param("neo4j", marks=pytest.mark.neo4j)])
def store(request, tmp_path):
    if request.param == "neo4j":
        return request.getfixturevalue("database").store
    return navspan.open_store(tmp_path / "store")


@pytest.fixture(params=["graph", "lists"])
def layout(request):
    return request.param


@pytest.fixture
def name():
    """For a spanner. Those whose names start with it are dropped after the test."""
    return f"test-{uuid.uuid4().hex[:12]}"
