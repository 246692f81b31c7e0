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
    """The state of a local server. A field that does not apply is None.

    Args:
        running: whether it is running.
        uri: its Bolt address, while it runs.
        pid: its process, while it runs on Java.
        version: the version of Neo4j, once the home has been started.
        engine: "docker", "podman" or "java", once the home has been started.
        browser: the URL of Neo4j Browser, while that is served.
        container: the name of its container, while it runs in one.

    >>> LocalServer("new home").status().uri is None
    True
    """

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
        home: the folder for its password, log and data. The default is NAVSPAN_DB_HOME, or else
            a folder among the user's data.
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
        """Start the server unless it is running, and wait until it answers a query.

        A home keeps the version and the engine that it began with, and its image until it is
        given another.

        Args:
            port: the Bolt port, where 0 means any. The default is the home's last one, at first
                7687, or any if that is taken.
            heap: the size of Java's heap, such as "512m" or "2g".
            version: the version of Neo4j.
            engine: "docker", "podman" or "java". The default is Docker if it answers, else Java.
            image: a container image to use in place of the official one.
            browser: whether to serve Neo4j Browser too.

        Returns:
            The Connection, with its `uri`, `username` and `password`.

        Raises:
            InputError: if an argument is malformed, or differs from what the home keeps.
            Unavailable: if the machine lacks what the engine needs.
            StoreError: if the port is taken, or the server does not come up.

        >>> server = LocalServer("new home")
        >>> login = server.start(heap="2g", browser=True)  # doctest: +SKIP
        >>> store = open_store(login.uri, password=login.password)  # doctest: +SKIP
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

    def _start_filled(
        self,
        export: Callable[[Path], Sequence[str]],
        finish: Callable[[Connection], None],
        port: int | None,
        heap: str,
        **options: Any,
    ) -> Connection:
        """Import data into an empty home, and start it. A failure leaves the home empty.

        `export` writes files into a new folder, and returns neo4j-admin's arguments for them.
        `finish` then completes the running database.
        """
        browser = options.pop("browser", False)
        work = self.home.importing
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
                connection = self._launch(plan, heap)
                finish(connection)
            except BaseException:
                self._undo_import()
                raise
            shutil.rmtree(work)
            return connection

    def _undo_import(self) -> None:
        """Erase an unfinished import. The home had no data before it, so all of its data goes."""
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
        engines = [self._engines[name] for name in {"java", plan.engine}]
        if self.home.last_launch() or any(each.has_data() for each in engines):
            cure = "name a new --home, or add to this one with `navspan copy`"
            raise InputError(f"{self.home.path} has a database already: {cure}")
        return plan

    def _build_image(self, tag: str, engine: str, base: str | None, version: str | None) -> None:
        self._check(None, "1g", version, engine)
        build_image(engine, tag, base, version or DEFAULT_VERSION, self._cache)

    def status(self) -> Status:
        """Tell whether the server is running, and where.

        Returns:
            A Status.

        >>> LocalServer("new home").status().running
        False
        """
        last = self.home.last_launch()
        if last is None:
            return Status(False)
        engine = self._engines[last.engine]
        if not engine.is_running(last):
            return Status(False, version=last.version, engine=last.engine)
        container = engine.name if isinstance(engine, Container) else None
        return Status(True, last.uri, last.pid, last.version, last.engine, last.browser, container)

    def stop(self) -> bool:
        """Stop the server, and keep its data.

        Returns:
            Whether it was running.

        >>> LocalServer("new home").stop()
        False
        """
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
        """Return the settings of the next launch, still with the ports of the last one."""
        if last is None:
            engine = engine or ("docker" if engine_answers("docker") else "java")
            usual = os.environ.get("NAVSPAN_DB_IMAGE") or None
            last = Launch(engine, version or DEFAULT_VERSION, _BOLT_PORT, image=usual)
        self._check_kept("version", last.version, version)
        self._check_kept("engine", last.engine, engine)
        if last.engine != "java":
            return replace(last, image=image or last.image)
        if image:
            raise InputError("an image needs --engine docker or podman")
        return replace(last, image=None)

    def _check_kept(self, name: str, kept: str, asked: str | None) -> None:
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
        """Wait for the server, and return its connection, or None if it is not running."""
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
    """Look up the password of the default home's server. Neo4j stores do that by themselves.

    Args:
        uri: the address that the password is wanted for.

    Returns:
        The password, or None unless that server is running at this address.

    >>> saved_password("bolt://example.org:7687") is None
    True
    """
    local = re.fullmatch(r"(?:bolt|neo4j)://(?:localhost|127\.0\.0\.1)(?::(\d+))?/?", uri, re.I)
    if local is None:
        return None
    server = LocalServer()
    named = f"bolt://{HOST}:{local[1] or _BOLT_PORT}"
    return server.home.password() if server.status().uri == named else None


def _with_ports(plan: Launch, asked: int | None, browser: bool) -> Launch:
    """Return the plan with free ports. `asked` is the user's Bolt port, and 0 means any."""
    port = free_port(plan.port if asked is None else asked)
    if asked and port != asked:
        raise StoreError(f"port {asked} is taken or reserved; choose another with --port")
    if not browser:
        browser_port = None
    elif asked == 0 or port == _BROWSER_PORT:
        browser_port = free_port()
    else:
        browser_port = free_port(plan.browser_port or _BROWSER_PORT)
    return replace(plan, port=port, browser_port=browser_port)
