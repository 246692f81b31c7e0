"""Neo4j as a container, through the packaged compose file."""

import hashlib
import os
from dataclasses import dataclass
from importlib import resources

from navspan.errors import StoreError
from navspan.server.connection import free_port
from navspan.server.home import Home, Launch
from navspan.server.releases import RELEASES
from navspan.server.tools import Unavailable, diagnosis, output_of, succeeds

_BROWSER_PORT = 7474


def docker_answers() -> bool:
    return bool(output_of("docker", "compose", "version") and output_of("docker", "info"))


@dataclass(frozen=True)
class Compose:
    home: Home

    def launch(self, version: str, port: int, heap: str) -> Launch:
        if not docker_answers():
            raise Unavailable("no Docker engine with the compose plugin answers")
        env = os.environ | {
            "NAVSPAN_DB_VERSION": version,
            "NAVSPAN_DB_PORT": str(port),
            "NAVSPAN_DB_BROWSER_PORT": str(free_port(_BROWSER_PORT)),
            "NAVSPAN_DB_HEAP": heap,
            "NAVSPAN_DB_PASSWORD": self.home.password(),
        }
        for key, value in RELEASES[version].settings.items():
            env["NEO4J_" + key.replace("_", "__").replace(".", "_")] = value
        with resources.as_file(resources.files("navspan.docker") / "compose.yaml") as file:
            self._compose("--file", str(file), "up", "--detach", env=env)
        return Launch("docker", version, port)

    def is_running(self, launch: Launch) -> bool:
        label = f"label=com.docker.compose.project={self._project}"
        return bool(output_of("docker", "ps", "--quiet", "--filter", label))

    def stop(self, launch: Launch) -> None:
        self._compose("stop")
        self._compose("logs", "--no-color", "--no-log-prefix")  # tells why a start failed

    @property
    def _project(self) -> str:
        """Names the container and the data volume, so that each home has its own."""
        return "navspan-" + hashlib.sha256(bytes(self.home.path)).hexdigest()[:12]

    def _compose(self, *arguments: str, env: dict[str, str] | None = None) -> None:
        command = ["docker", "compose", "--project-name", self._project, *arguments]
        if not succeeds(command, self.home.log, env):
            raise StoreError(f"docker compose failed: {diagnosis(self.home.log)}")
