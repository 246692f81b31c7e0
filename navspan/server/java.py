"""Neo4j as a process of the local Java."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from navspan.errors import StoreError
from navspan.server import process
from navspan.server.connection import HOST
from navspan.server.home import Home, Launch, write_private
from navspan.server.jars import jar_folder
from navspan.server.releases import RELEASES
from navspan.server.tools import Unavailable, diagnosis, output_of, succeeds

_FLAGS = [
    "-XX:+UseParallelGC",  # a bulk write wants throughput, not short pauses
    "-XX:+UnlockExperimentalVMOptions",
    "-XX:+TrustFinalNonStaticFields",
    "-Djava.net.preferIPv4Stack=true",
    "-Dio.netty.tryReflectionSetAccessible=true",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
]

_SETTINGS = {
    "server.default_listen_address": HOST,
    "server.bolt.enabled": "true",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    "server.memory.pagecache.size": "512m",
    # Recovery needs only the logs since the last checkpoint; the defaults keep gigabytes.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
}


@dataclass(frozen=True)
class Java:
    home: Home
    cache: Path

    def launch(self, version: str, port: int, heap: str) -> Launch:
        java = _find_java(version)
        jars = jar_folder(version, self.cache, self.home.log)
        jvm = [java, *_FLAGS, "-cp", str(jars / "*")]
        root = self.home.path / "neo4j"
        _configure(root, version, port)
        # Neo4j reads this file when it creates its users. Without it, the password is "neo4j".
        if not (root / "data" / "dbms" / "auth.ini").exists():
            self._set_password(jvm, root)
        command = [
            *(*jvm, f"-Xms{heap}", f"-Xmx{heap}", RELEASES[version].main_class),
            *(f"--home-dir={root}", f"--config-dir={root / 'conf'}", "--console-mode"),
        ]
        return Launch("java", version, port, *process.spawn(command, root, self.home.log))

    def is_running(self, launch: Launch) -> bool:
        return process.find(launch.pid, launch.created) is not None

    def stop(self, launch: Launch) -> None:
        process.end(launch.pid, launch.created)

    def _set_password(self, jvm: list[str], root: Path) -> None:
        arguments = root / "arguments"  # Java expands the file, so no process list shows it
        tool = "org.neo4j.cli.AdminTool dbms set-initial-password"
        write_private(arguments, f"{tool} {self.home.password()}")
        env = os.environ | {"NEO4J_HOME": str(root), "NEO4J_CONF": str(root / "conf")}
        try:
            if not succeeds([*jvm, f"@{arguments}"], self.home.log, env):
                raise StoreError(f"Neo4j could not set its password: {diagnosis(self.home.log)}")
        finally:
            arguments.unlink()


def _find_java(version: str) -> str:
    oldest = RELEASES[version].oldest_java
    need = f"Neo4j {version} needs Java {oldest} or later"
    java_home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=Path(java_home, "bin") if java_home else None)
    if java is None:
        place = f"in JAVA_HOME ({java_home})" if java_home else "on the PATH"
        raise Unavailable(f"{need}, and there is no java {place}")
    found = re.search(r'version "(?:1\.)?(\d+)', output_of(java, "-version") or "")
    if found is None:
        raise Unavailable(f"{need}, and {java} does not run")
    if int(found[1]) < oldest:
        raise Unavailable(f"{need}, but {java} is Java {found[1]}; set JAVA_HOME to a newer one")
    return os.path.abspath(java)


def _configure(root: Path, version: str, port: int) -> None:
    ports = {f"server.bolt.{kind}_address": f"{HOST}:{port}" for kind in ("listen", "advertised")}
    settings = _SETTINGS | RELEASES[version].settings | ports
    root.mkdir(mode=0o700, exist_ok=True)
    (root / "conf").mkdir(exist_ok=True)
    lines = (f"{key}={value}\n" for key, value in settings.items())
    (root / "conf" / "neo4j.conf").write_text("".join(lines))
