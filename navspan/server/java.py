"""Neo4j as a process of the local Java."""

import json
import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from navspan.errors import StoreError
from navspan.server import process
from navspan.server.home import Home, Launch, write_private
from navspan.server.jars import jar_folders
from navspan.server.releases import RELEASES
from navspan.server.settings import IMPORT_HEAP, JAVA_FLAGS, plugin_settings, settings_of
from navspan.server.tools import Unavailable, diagnosis, output_of, succeeds

_ADMIN = "org.neo4j.cli.AdminTool"


@dataclass(frozen=True)
class Java:
    home: Home
    cache: Path

    def launch(self, launch: Launch, heap: str) -> Launch:
        jvm = self._prepare(launch)
        root = self._root
        # Neo4j reads this file when it creates its users. Without it, the password is "neo4j".
        if not (root / "data" / "dbms" / "auth.ini").exists():
            self._set_password(jvm)
        command = [*jvm, f"-Xms{heap}", f"-Xmx{heap}", RELEASES[launch.version].main_class]
        command += [f"--home-dir={root}", f"--config-dir={root / 'conf'}", "--console-mode"]
        pid, created = process.spawn(command, root, self.home.log)
        return replace(launch, pid=pid, created=created)

    def is_running(self, launch: Launch) -> bool:
        return process.find(launch.pid, launch.created) is not None

    def stop(self, launch: Launch) -> None:
        process.end(launch.pid, launch.created)

    def has_data(self) -> bool:
        return (self._root / "data").exists()

    def administer(self, launch: Launch, folder: Path, arguments: Sequence[str]) -> None:
        """Run neo4j-admin on the home's data. `{files}` in an argument stands for the folder."""
        command = [*self._prepare(launch), f"-Xmx{IMPORT_HEAP}", _ADMIN]
        self._admin([*command, *(each.replace("{files}", ".") for each in arguments)], folder)

    def erase(self) -> None:
        """Delete all of the server's files but its logs and plugins."""
        # An admin tool whose starter was killed may still be at work.
        with suppress(OSError, ValueError):
            process.end(*json.loads(self._admin_file.read_bytes()))
        for path in self._root.glob("*"):
            if path.name not in ("logs", "plugins"):
                shutil.rmtree(path, ignore_errors=True)

    @property
    def _admin_file(self) -> Path:
        return self._root / "admin.json"

    @property
    def _root(self) -> Path:
        return self.home.path / "neo4j"

    def _prepare(self, launch: Launch) -> list[str]:
        """Write the configuration, and return the start of a command line."""
        java = _find_java(launch.version)
        browser = launch.browser_port is not None
        folders = jar_folders(launch.version, browser, self.cache, self.home.log)
        self._root.mkdir(mode=0o700, exist_ok=True)
        (self._root / "conf").mkdir(exist_ok=True)
        self.home.plugins.mkdir(exist_ok=True)
        folders.append(self.home.plugins)  # some plugins fail unless they are on the class path too
        settings = settings_of(launch) | plugin_settings(self.home.plugins, "plugins")
        lines = (f"{key}={value}\n" for key, value in settings.items())
        (self._root / "conf" / "neo4j.conf").write_text("".join(lines))
        return [java, *JAVA_FLAGS, "-cp", os.pathsep.join(str(jars / "*") for jars in folders)]

    def _set_password(self, jvm: list[str]) -> None:
        arguments = self._root / "arguments"  # Java expands the file, so no process list shows it
        write_private(arguments, f"{_ADMIN} dbms set-initial-password {self.home.password()}")
        try:
            self._admin([*jvm, f"@{arguments}"], self._root)
        finally:
            arguments.unlink()

    def _admin(self, command: list[str], folder: Path) -> None:
        """Run the admin tool in a folder, and note its process so that `erase` can end it."""
        env = os.environ | {"NEO4J_HOME": str(self._root), "NEO4J_CONF": str(self._root / "conf")}

        def note(pid: int) -> None:
            self._admin_file.write_text(json.dumps(process.identity(pid)))

        if not succeeds(command, self.home.log, env, folder, note):
            raise StoreError(f"Neo4j's admin tool failed: {diagnosis(self.home.log)}")


def _find_java(version: str) -> str:
    oldest = RELEASES[version].oldest_java
    need = f"Neo4j {version} needs Java {oldest} or later"
    java_home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=Path(java_home, "bin") if java_home else None)
    if java is None:
        place = f"in JAVA_HOME ({java_home})" if java_home else "on the PATH"
        raise Unavailable(f"{need}, and there is no java {place}")
    found = re.search(r'version "(?:1\.)?(\d+)', output_of(java, "-version", errors=True) or "")
    if found is None:
        raise Unavailable(f"{need}, and {java} does not run")
    if int(found[1]) < oldest:
        raise Unavailable(f"{need}, but {java} is Java {found[1]}; set JAVA_HOME to a newer one")
    return os.path.abspath(java)
