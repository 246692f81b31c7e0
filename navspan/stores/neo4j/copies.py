"""Local copies of spanners that are in Neo4j, which make the second open instant."""

import warnings
from contextlib import suppress
from pathlib import Path

from xxhash import xxh3_128_hexdigest as checksum

from navspan.errors import NavspanError, NavspanWarning
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, unpack
from navspan.stores.base import Damaged
from navspan.stores.bundle import read_facts, read_packed, write_packed
from navspan.support.folders import cache_folder
from navspan.support.output import replacing


class LocalCopies:
    """Without a copy, opening is only slower, so no failure here is an error."""

    def __init__(self, database: str) -> None:
        self._database, self._folder = database, cache_folder() / "spanners"

    def find(self, name: str, build: str) -> Spanner | None:
        try:
            if read_facts(self._file(name)).get("build") == build:
                packed = read_packed(self._file(name))
                return unpack(packed) if packed.facts["build"] == build else None
        except Damaged as error:
            message = f"the local copy {error}; reading from Neo4j again"
            warnings.warn(message, NavspanWarning, stacklevel=2)
        except (NavspanError, OSError):
            pass
        return None

    def keep(self, packed: Packed) -> None:
        with suppress(NavspanError, OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._file(packed.facts["name"])) as partial:
                write_packed(partial, packed)

    def forget(self, name: str) -> None:
        with suppress(OSError):
            self._file(name).unlink()

    def _file(self, name: str) -> Path:
        """One copy a name, so that a new build takes the place of the old one."""
        return self._folder / f"{checksum(f'{self._database} {name}'.encode())}.navspan"
