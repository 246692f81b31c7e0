"""Starting, finding and stopping the server of one home."""

import logging
import os
import re
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from navspan.errors import InputError, StoreError
from navspan.server.connection import HOST, USERNAME, Connection, answers, free_port
from navspan.server.container import PROGRAMS, Container, engine_answers
from navspan.server.home import Home, Launch
from navspan.server.image import build_image
from navspan.server.java import Java
from navspan.server.releases import DEFAULT_VERSION, RELEASES
from navspan.server.tools import diagnosis
from navspan.support.folders import cache_folder, data_folder

_BOLT_PORT, _BROWSER_PORT = 7687, 7474
_START_SECONDS = 300  # recovery after a crash replays the transaction log first


@dataclass(frozen=True)
class Status:
    """A stopped server has no uri or pid, and a container no pid; a new home has nothing."""

    running: bool
    uri: str | None = None
    pid: int | None = None
    version: str | None = None
    engine: str | None = None
    browser: str | None = None
    container: str | None = None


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
        self._cache = (cache or cache_folder()).resolve()
        self._engines: dict[str, Java | Container] = {
            "java": Java(self.home, self._cache),
            **{program: Container(self.home, program) for program in PROGRAMS},
        }

    def start(
        self,
        port: int | None = None,
        heap: str = "1g",
        *,
        version: str | None = None,
        engine: str | None = None,
        image: str | None = None,
        browser: bool = False,
    ) -> Connection:
        """Start the server unless it runs already, and return once it answers a query.

        Without a port it takes the home's last one, at first 7687, or any if that is taken; port
        0 means any. A home keeps the version and the engine ("docker", "podman" or "java") that it
        began with, and its image until it is given another. `browser` also serves Neo4j Browser.
        """
        self._check(port, heap, version, engine)
        with self.home.locked():
            if self.home.importing.exists():
                raise StoreError(
                    f"an import into {self.home.path} was cut off: run `navspan db import` again"
                )
            last = self.home.last_launch()
            plan = self._plan(last, version, engine, image)
            if last and (connection := self._await(last)):
                if browser and not last.browser:
                    raise InputError("the server is running without Browser: stop it first")
                return connection
            return self._launch(_with_ports(plan, port, browser), heap)

    def start_filled(
        self,
        export: Callable[[Path], Sequence[str]],
        finish: Callable[[Connection], None],
        port: int | None,
        heap: str,
        **options: Any,
    ) -> Connection:
        """Like `start` for a home without data. It ends up whole, or as empty as it was.

        `export` writes files into a new folder, and returns neo4j-admin's arguments for them.
        `finish` then completes the running database.
        """
        browser, work = options.pop("browser", False), self.home.importing
        with self.home.locked():
            self._undo_import()
            plan = self._plan_for_empty(port, heap, **options)
            try:
                work.mkdir(0o700)
                (work / "engine").write_text(plan.engine)
                arguments = export(work / "files")
                plan = _with_ports(plan, port, browser)
                self._engines[plan.engine].administer(plan, work / "files", arguments)
                shutil.rmtree(work / "files")
                finish(connection := self._launch(plan, heap))
            except BaseException:
                self._undo_import()
                raise
            shutil.rmtree(work)
            return connection

    def _undo_import(self) -> None:
        """The home had no data before an import began, so all that it has is from that."""
        if not self.home.importing.exists():
            return
        if last := self.home.last_launch():
            self._engines[last.engine].stop(last)
        with suppress(FileNotFoundError, KeyError):
            self._engines[(self.home.importing / "engine").read_text()].erase()
        self.home.launch_file.unlink(missing_ok=True)
        shutil.rmtree(self.home.importing)

    def _plan_for_empty(
        self,
        port: int | None,
        heap: str,
        version: str | None = None,
        engine: str | None = None,
        image: str | None = None,
    ) -> Launch:
        self._check(port, heap, version, engine)
        plan = self._plan(None, version, engine, image)
        if self.home.last_launch() or any(
            self._engines[x].has_data() for x in {"java", plan.engine}
        ):
            cure = "name a new --home, or add to this one with `navspan copy`"
            raise InputError(f"{self.home.path} has a database already: {cure}")
        return plan

    def build_image(self, tag: str, engine: str, base: str | None, version: str | None) -> None:
        self._check(None, "1g", version, engine)
        build_image(engine, tag, base, version or DEFAULT_VERSION, self._cache)

    def status(self) -> Status:
        last = self.home.last_launch()
        if last is None:
            return Status(False)
        engine = self._engines[last.engine]
        if not engine.is_running(last):
            return Status(False, version=last.version, engine=last.engine)
        container = engine.name if isinstance(engine, Container) else None
        return Status(True, last.uri, last.pid, last.version, last.engine, last.browser, container)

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

    def _plan(
        self, last: Launch | None, version: str | None, engine: str | None, image: str | None
    ) -> Launch:
        """The next launch, with the ports of the last one."""
        if last is None:
            engine = engine or ("docker" if engine_answers("docker") else "java")
            usual = os.environ.get("NAVSPAN_DB_IMAGE") or None
            last = Launch(engine, version or DEFAULT_VERSION, _BOLT_PORT, image=usual)
        self._keep("version", last.version, version)
        self._keep("engine", last.engine, engine)
        if image and last.engine == "java":
            raise InputError("an image needs --engine docker or podman")
        return replace(last, image=None if last.engine == "java" else image or last.image)

    def _keep(self, name: str, kept: str, asked: str | None) -> None:
        if asked not in (None, kept):
            raise InputError(f"{self.home.path} has {name} {kept}; use another home for {asked}")

    def _launch(self, plan: Launch, heap: str) -> Connection:
        logging.getLogger("navspan").info("starting Neo4j %s on port %d", plan.version, plan.port)
        self.home.log.write_text("")  # so that an old error is never blamed for a new failure
        self.home.create_password()
        launch = self._engines[plan.engine].launch(plan, heap)
        connection = None
        try:
            self.home.record(launch)
            connection = self._await(launch)
        finally:
            if connection is None:
                self._engines[plan.engine].stop(launch)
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


def _with_ports(plan: Launch, asked: int | None, browser: bool) -> Launch:
    port = free_port(plan.port if asked is None else asked)
    if asked and port != asked:
        raise StoreError(f"port {asked} is taken or reserved; choose another with --port")
    usual = 0 if asked == 0 or port == _BROWSER_PORT else plan.browser_port or _BROWSER_PORT
    return replace(plan, port=port, browser_port=free_port(usual) if browser else None)
