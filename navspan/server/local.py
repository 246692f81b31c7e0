"""Starting, finding and stopping the server of one home."""

import logging
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path

from navspan.errors import InputError, StoreError
from navspan.server.compose import Compose, docker_answers
from navspan.server.connection import HOST, USERNAME, Connection, answers, free_port
from navspan.server.home import Home, Launch
from navspan.server.java import Java
from navspan.server.releases import DEFAULT_VERSION, RELEASES
from navspan.server.tools import diagnosis
from navspan.support.folders import cache_folder, data_folder

_BOLT_PORT = 7687
_START_SECONDS = 300  # recovery after a crash replays the transaction log first


@dataclass(frozen=True)
class Status:
    """A stopped server has no uri or pid, and a container no pid; a new home has nothing."""

    running: bool
    uri: str | None = None
    pid: int | None = None
    version: str | None = None
    engine: str | None = None


class LocalServer:
    """A Neo4j server on loopback, whose data and password last as long as its home.

    Args:
        home: the default is NAVSPAN_DB_HOME, or else a folder among the user's data.
        cache: where the jars are kept. The default is navspan's cache folder.

    Raises:
        Unavailable: from `start`, if the machine lacks what the engine needs.
        StoreError: if the server does not come up, or its home cannot be used.

    Cost: a start takes some seconds, and the first one also fetches Neo4j.

    >>> LocalServer("new home").status().running
    False
    """

    def __init__(self, home: Path | None = None, *, cache: Path | None = None) -> None:
        self.home = Home(Path(home or os.environ.get("NAVSPAN_DB_HOME") or data_folder() / "db"))
        self._engines: dict[str, Java | Compose] = {
            "java": Java(self.home, (cache or cache_folder()).resolve()),
            "docker": Compose(self.home),
        }

    def start(
        self,
        port: int | None = None,
        heap: str = "1g",
        *,
        version: str | None = None,
        engine: str | None = None,
    ) -> Connection:
        """Start the server unless it runs already, and return once it answers a query.

        Without a port it takes the home's last one, at first 7687, or any if that is taken; port
        0 means any. A home keeps the version and the engine ("docker" or "java") it began with.
        """
        self._check(port, heap, version, engine)
        with self.home.locked():
            last = self.home.last_launch()
            if last is None:
                self.home.create_password()
                version = version or DEFAULT_VERSION
                engine = engine or ("docker" if docker_answers() else "java")
            else:
                version = self._kept("version", last.version, version)
                engine = self._kept("engine", last.engine, engine)
                if connection := self._await(last):
                    return connection
            port = _choose_port(port, last.port if last else _BOLT_PORT)
            return self._launch(engine, version, port, heap)

    def status(self) -> Status:
        last = self.home.last_launch()
        if last is None:
            return Status(False)
        if not self._engines[last.engine].is_running(last):
            return Status(False, version=last.version, engine=last.engine)
        return Status(True, last.uri, last.pid, last.version, last.engine)

    def stop(self) -> bool:
        """Stop the server and keep its data. Returns whether it was running."""
        if not self.home.path.exists():
            return False
        with self.home.locked():
            last = self.home.last_launch()
            if last is None or not self._engines[last.engine].is_running(last):
                return False
            self._engines[last.engine].stop(last)
            return True

    def _check(self, port: int | None, heap: str, version: str | None, engine: str | None) -> None:
        if port is not None and not 0 <= port <= 65535:
            raise InputError(f"the port must be from 0 to 65535, not {port}")
        if not re.fullmatch(r"[1-9][0-9]*[mMgG]", heap):
            raise InputError(f"the heap must be a size such as 512m or 2g, not {heap!r}")
        if version is not None and version not in RELEASES:
            raise InputError(f"the version must be {' or '.join(RELEASES)}, not {version!r}")
        if engine is not None and engine not in self._engines:
            raise InputError(f"the engine must be {' or '.join(self._engines)}, not {engine!r}")

    def _kept(self, name: str, kept: str, asked: str | None) -> str:
        if asked not in (None, kept):
            raise InputError(f"{self.home.path} has {name} {kept}; use another home for {asked}")
        return kept

    def _launch(self, engine: str, version: str, port: int, heap: str) -> Connection:
        logging.getLogger("navspan").info("starting Neo4j %s on port %d", version, port)
        self.home.log.write_text("")  # so that an old error is never blamed for a new failure
        launch = self._engines[engine].launch(version, port, heap)
        connection = None
        try:
            self.home.record(launch)
            connection = self._await(launch)
        finally:
            if connection is None:
                self._engines[engine].stop(launch)
        if connection is None:
            raise StoreError(f"Neo4j exited while starting: {diagnosis(self.home.log)}")
        return connection

    def _await(self, launch: Launch) -> Connection | None:
        """The connection once the server answers, or None once it is gone."""
        connection = Connection(launch.uri, USERNAME, self.home.password())
        deadline = time.monotonic() + _START_SECONDS
        while self._engines[launch.engine].is_running(launch):
            if answers(connection):
                return connection
            if time.monotonic() > deadline:
                raise StoreError(f"Neo4j gave no answer in {_START_SECONDS} s; see {self.home.log}")
            time.sleep(0.1)
        return None


def saved_password(uri: str) -> str | None:
    """The password of the default home's server, if it is running and `uri` names it."""
    local = re.fullmatch(r"(?:bolt|neo4j)://(?:localhost|127\.0\.0\.1)(?::(\d+))?/?", uri, re.I)
    if local is None:
        return None
    server = LocalServer()
    named = f"bolt://{HOST}:{local[1] or _BOLT_PORT}"
    return server.home.password() if server.status().uri == named else None


def _choose_port(asked: int | None, usual: int) -> int:
    port = free_port(usual if asked is None else asked)
    if asked and port != asked:
        raise StoreError(f"port {asked} is taken or reserved; choose another with --port")
    return port
