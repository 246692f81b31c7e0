"""The folder that holds one server's password, log and record of its last launch."""

import json
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from navspan.errors import StoreError
from navspan.server.connection import HOST


@dataclass(frozen=True)
class Launch:
    """One start of a server. On Java, `pid` and `created` together identify its process."""

    engine: str
    version: str
    port: int
    pid: int | None = None
    created: float | None = None
    image: str | None = None  # None is the official one
    browser_port: int | None = None

    @property
    def uri(self) -> str:
        return f"bolt://{HOST}:{self.port}"

    @property
    def browser(self) -> str | None:
        return f"http://{HOST}:{self.browser_port}/browser/" if self.browser_port else None


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        self.password_file = self.path / "password"
        self.launch_file = self.path / "server.json"
        self.log = self.path / "server.log"
        self.plugins = self.path / "neo4j" / "plugins"
        #: While this folder of an import's files exists, the database is not whole.
        self.importing = self.path / "importing"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the home, and keep every other start and stop out of it."""
        from filelock import FileLock  # imports asyncio, which a reader should not wait for

        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.path / "server.lock"):
                yield
        except OSError as error:
            raise StoreError(f"cannot run a server in {self.path}: {error}") from error

    def last_launch(self) -> Launch | None:
        try:
            return Launch(**json.loads(self.launch_file.read_bytes()))
        except FileNotFoundError:
            return None
        except (OSError, TypeError, ValueError) as error:
            raise StoreError(f"cannot read {self.launch_file}: {error}") from error

    def record(self, launch: Launch) -> None:
        known = {key: value for key, value in asdict(launch).items() if value is not None}
        write_private(self.launch_file, json.dumps(known))

    def create_password(self) -> None:
        if not self.password_file.exists():
            write_private(self.password_file, secrets.token_hex(16))

    def password(self) -> str:
        try:
            return self.password_file.read_text().strip()
        except OSError as error:
            raise StoreError(f"cannot read {self.password_file}: {error.strerror}") from error


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, with one that only its owner could ever read."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    with open(descriptor, "w") as file:
        file.write(text)
        file.flush()
        os.fsync(descriptor)
    os.replace(draft, path)
