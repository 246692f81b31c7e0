"""Neo4j in a container. Docker and Podman take the same commands."""

import hashlib
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from navspan.errors import StoreError
from navspan.server.connection import HOST, USERNAME
from navspan.server.home import Home, Launch
from navspan.server.settings import IMPORT_HEAP, as_variables, plugin_settings, settings_of
from navspan.server.tools import Unavailable, diagnosis, output_of, succeeds

PROGRAMS = ("docker", "podman")
_GRACE_SECONDS = "60"


def engine_answers(program: str) -> bool:
    return output_of(program, "info") is not None


def has_image(program: str, image: str) -> bool:
    return output_of(program, "image", "inspect", image) is not None


def need_engine(program: str) -> None:
    if not engine_answers(program):
        raise Unavailable(f"no {program.title()} engine answers")


def shares_network(program: str) -> bool:
    """Return whether containers are to use the host's network, which needs no firewall rule.

    Only Podman on Linux does, since the other engines may be in a virtual machine.
    """
    return program == "podman" and sys.platform == "linux"


@dataclass(frozen=True)
class Container:
    home: Home
    program: str

    @property
    def name(self) -> str:
        """Each home has its own container and volume."""
        return "navspan-" + hashlib.sha256(bytes(self.home.path)).hexdigest()[:12]

    def launch(self, launch: Launch, heap: str) -> Launch:
        image = self._image(launch)
        if shares_network(self.program):
            settings = settings_of(launch)
            options = ["--network=host"]
        else:
            settings = settings_of(launch, "0.0.0.0")
            ports = filter(None, (launch.port, launch.browser_port))
            options = [f"--publish={HOST}:{port}:{port}" for port in ports]
        settings |= {f"server.memory.heap.{end}_size": heap for end in ("initial", "max")}
        if plugins := plugin_settings(self.home.plugins, "/plugins"):
            settings |= plugins
            options.append(f"--volume={self.home.plugins}:/plugins:z")
        variables = as_variables(settings) | {"NEO4J_AUTH": f"{USERNAME}/{self.home.password()}"}
        self._remove_stopped()
        naming = [f"--name={self.name}", f"--label={self._label}"]
        self._run(["--detach", *naming, *options, *image], variables)
        return launch

    def is_running(self, launch: Launch) -> bool:
        return bool(self._containers())

    def stop(self, launch: Launch) -> None:
        for container in self._containers("--all"):
            self._command("stop", "-t", _GRACE_SECONDS, container)
            self._command("logs", container)  # tells why a start failed

    def has_data(self) -> bool:
        return output_of(self.program, "volume", "inspect", self._volume) is not None

    def administer(self, launch: Launch, folder: Path, arguments: Sequence[str]) -> None:
        """Run neo4j-admin on the home's data. `{files}` in an argument stands for the folder."""
        for path in folder, *folder.iterdir():  # the image's own user must read them
            path.chmod(0o755 if path.is_dir() else 0o644)
        options = [
            "--rm",
            f"--label={self._label}",
            "--network=none",
            f"--volume={folder}:/import:ro,z",
            *self._image(launch),
        ]
        given = [argument.replace("{files}", "/import") for argument in arguments]
        self._run([*options, "neo4j-admin", *given], {"HEAP_SIZE": IMPORT_HEAP})

    def erase(self) -> None:
        for container in self._containers("--all"):
            output_of(self.program, "rm", "--force", container)
        if self.has_data():
            self._command("volume", "rm", "--force", self._volume)

    @property
    def _volume(self) -> str:
        return f"{self.name}_data"  # as Compose named it

    @property
    def _label(self) -> str:
        """The label of this home's containers. navspan 0.1 used Compose, so it is Compose's."""
        return f"com.docker.compose.project={self.name}"

    def _image(self, launch: Launch) -> list[str]:
        """Return the arguments that name the image. Only the official one is ever pulled."""
        need_engine(self.program)
        if launch.image is None:
            return [f"neo4j:{launch.version}"]
        if not has_image(self.program, launch.image):
            cure = "pull it, or build it with `navspan db image`"
            raise Unavailable(f"{self.program} has no image {launch.image!r}: {cure}")
        return ["--pull=never", launch.image]

    def _containers(self, *options: str) -> list[str]:
        found = output_of(self.program, "ps", "--quiet", f"--filter=label={self._label}", *options)
        return (found or "").split()

    def _remove_stopped(self) -> None:
        for container in self._containers("--all"):
            self._command("rm", container)

    def _run(self, arguments: list[str], variables: dict[str, str]) -> None:
        """Run a container. Variables pass by the environment, so no process list shows them."""
        passed = [f"--env={name}" for name in variables]
        self._command("run", f"--volume={self._volume}:/data", *passed, *arguments, **variables)

    def _command(self, *arguments: str, **variables: str) -> None:
        if not succeeds([self.program, *arguments], self.home.log, os.environ | variables):
            raise StoreError(f"{self.program} {arguments[0]} failed: {diagnosis(self.home.log)}")
