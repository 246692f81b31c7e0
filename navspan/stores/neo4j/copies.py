"""Local copies of spanners that are in Neo4j, which make the second open instant."""

import os
import time
import warnings
from contextlib import suppress
from pathlib import Path

from xxhash import xxh3_128_hexdigest as checksum

from navspan.errors import NavspanError, NavspanWarning
from navspan.format import ATTACHED
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, unpack
from navspan.stores.bundle import read_packed, write_packed
from navspan.stores.facts import Damaged
from navspan.support.folders import cache_folder
from navspan.support.output import replacing

_DEFAULT_BYTES = 4 << 30
_PARTIAL_SECONDS = 3600  # after which a half-written file is a dead writer's


class LocalCopies:
    """The copies in the user's cache folder.

    Without a copy, opening is only slower, so no failure here is an error.

    A copy goes by its build, a random key that one save gave to its records in one database. So
    every address of that database leads to the same copy, and no other database does.
    """

    def __init__(self) -> None:
        self._folder = cache_folder() / "spanners"

    def find(self, build: str) -> Spanner | None:
        try:
            packed = read_packed(self._file(build))
        except Damaged as error:
            message = f"the local copy {error}; reading from Neo4j again"
            warnings.warn(message, NavspanWarning, stacklevel=2)
        except (NavspanError, OSError):
            pass
        else:
            if "attached" in packed.facts and packed.arrays.keys().isdisjoint(ATTACHED):
                return None  # an older release made this copy
            with suppress(OSError):
                os.utime(self._file(build))
            return unpack(packed)
        return None

    def keep(self, packed: Packed) -> None:
        with suppress(NavspanError, OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._file(packed.facts["build"])) as partial:
                write_packed(partial, packed)
            self._evict()

    def forget(self, build: str) -> None:
        with suppress(OSError):
            self._file(build).unlink()

    def _file(self, build: str) -> Path:
        return self._folder / f"{checksum(build.encode())}.navspan"

    def _evict(self) -> None:
        """Delete the copies that were used longest ago, down to NAVSPAN_CACHE_BYTES."""
        given = os.environ.get("NAVSPAN_CACHE_BYTES", "")
        room = int(given) if given.isdecimal() else _DEFAULT_BYTES
        files = [(path.stat(), path) for path in self._folder.iterdir()]
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            stale = path.suffix == ".partial" and time.time() - status.st_mtime > _PARTIAL_SECONDS
            if stale or (path.suffix == ".navspan" and status.st_size > room):
                path.unlink(missing_ok=True)
            elif path.suffix == ".navspan":
                room -= status.st_size
