"""The embedded store: one file for each spanner and subgraph, put in place by a rename.

Writers take turns under one lock, which the system frees if its holder dies. So whatever partial
file a writer finds is garbage. Readers need no lock: a mapped file outlives its name, and
where it would not, they read a copy.
"""

import hashlib
import os
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from navspan.applications.subgraph import Subgraph
from navspan.errors import StoreError
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, pack, unpack
from navspan.stores import bundle
from navspan.stores.base import Store
from navspan.stores.bundle import read_bundle, read_facts, read_packed, write_bundle, write_packed
from navspan.stores.facts import Metadata, checked_name, outdated, taken
from navspan.stores.reference import refer
from navspan.stores.saved import Basis
from navspan.stores.sets import SET
from navspan.support.output import begin_like, keep_access

_PATIENCE_SECONDS = 30
_STEM = r"[a-z0-9_-]*-[0-9a-f]{16}"  # what `_stem` makes of a name
_SPANNER_FILE = re.compile(rf"{_STEM}\.navspan")
#: The stem of the spanner, its build, and the stem of the subgraph.
_SUBGRAPH_FILE = re.compile(rf"({_STEM})\.([0-9a-f]{{32}})\.{_STEM}\.subgraph")


class FolderStore(Store):
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = self._spool = Path(folder).expanduser().absolute()
        self.location = str(self._folder)
        if os.path.exists(self._folder) and not os.path.isdir(self._folder):
            raise StoreError(f"{self.location} is a file, but a store is a folder or a Neo4j URI")

    def __contains__(self, name: str) -> bool:
        with self._guarded():
            return self._file(checked_name(name)).exists()

    @property
    def _place(self) -> str:
        return os.path.realpath(self.location)

    def _may_be(self, other: Store) -> bool:
        return other._place == self._place

    def _file(self, name: str) -> Path:
        return self._folder / f"{_stem(name)}.navspan"

    def _subgraph_file(self, facts: Metadata, name: str) -> Path:
        return self._folder / f"{_stem(facts['name'])}.{facts['build']}.{_stem(name)}.subgraph"

    def _files(self, pattern: re.Pattern[str]) -> list[Path]:
        with self._guarded():
            return [path for path in self._folder.glob("*") if pattern.fullmatch(path.name)]

    def _spanners(self) -> list[Metadata]:
        return _summaries(self._files(_SPANNER_FILE))

    def _facts(self, name: str) -> Metadata | None:
        with self._guarded(), suppress(FileNotFoundError):
            return read_facts(self._file(name))
        return None

    def _read(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        with self._guarded():
            try:
                packed = read_packed(self._file(name))
            except FileNotFoundError:
                raise self._unknown(name) from None
        return refer(unpack(packed), packed.facts, self), packed.facts

    def _packed(self, spanner: Spanner, layout: str | None) -> Packed:
        return pack(spanner, compact=True)

    def _write(
        self, spanner: Spanner, packed: Packed, replace: bool, basis: Basis | None
    ) -> list[str]:
        name = packed.facts["name"]
        with self._locked():
            self._check_free(name, replace)
            self._sweep("")  # so that a dead update's sets do not count as lost
            sets = basis.sets if basis else {}
            if basis:
                old = self._facts(name) or {}
                basis.check(name, old.get("build"), self._subgraphs(old) if old else [])
            for key, chosen in sets.items():  # no reader looks for these until the rename below
                self._put_subgraph(packed.facts, key, chosen)
            self._put(self._file(name), lambda partial: write_packed(partial, packed))
            return [key for key in self._sweep(name) if key not in sets]

    def _drop(self, name: str) -> list[str]:
        with self._locked():
            _patiently(lambda: self._file(name).unlink(missing_ok=True))
            return self._sweep(name)

    def _tidy(self) -> None:
        if (self._folder / "navspan.partial").exists() or self._files(_SUBGRAPH_FILE):
            with self._locked():  # which deletes the partial file
                self._sweep("")

    def _subgraphs(self, facts: Metadata) -> list[Metadata]:
        prefix = f"{_stem(facts['name'])}.{facts['build']}."
        return _summaries(p for p in self._files(_SUBGRAPH_FILE) if p.name.startswith(prefix))

    def _read_subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph | None:
        with self._guarded(), suppress(FileNotFoundError):
            own, arrays = read_bundle(self._subgraph_file(facts, name))
            edges = arrays["u"], arrays["v"], arrays["weight"]
            return Subgraph(
                spanner.metric,
                own["kind"],
                own["parameters"],
                edges,
                own["stretch"],
                arrays["paths"],
            )
        return None

    def _write_subgraph(
        self, spanner: Spanner, facts: Metadata, name: str, subgraph: Subgraph, replace: bool
    ) -> None:
        with self._locked():
            if (self._facts(facts["name"]) or {}).get("build") != facts["build"]:
                raise outdated(facts)
            if self._subgraph_file(facts, name).exists() and not replace:
                raise taken("subgraph", name)
            self._put_subgraph(facts, name, subgraph)

    def _put_subgraph(self, facts: Metadata, name: str, subgraph: Subgraph) -> None:
        u, v, weight = subgraph.edges()
        arrays = {"u": u, "v": v, "weight": weight, "paths": subgraph.path_index}
        own = {"name": name, **subgraph.info()}
        if subgraph.kind == SET:
            own["key"] = uuid.uuid4().hex
        path = self._subgraph_file(facts, name)
        self._put(path, lambda partial: write_bundle(partial, own, arrays))

    def _drop_subgraph(self, facts: Metadata, name: str) -> bool:
        with self._locked(), suppress(FileNotFoundError):
            _patiently(self._subgraph_file(facts, name).unlink)
            return True
        return False

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Turn an error of the file system into a StoreError."""
        try:
            yield
        except OSError as error:
            raise StoreError(f"cannot use the store {self.location}: {error.strerror}") from error

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Hold the writers' lock, and delete the partial file that a dead writer may have left."""
        from filelock import FileLock

        with self._guarded():
            self._folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self._folder / "navspan.lock"):
                (self._folder / "navspan.partial").unlink(missing_ok=True)
                yield

    def _put(self, path: Path, write: Callable[[Path], None]) -> None:
        """Have `write` fill a partial file, and rename that to `path`."""
        partial = self._folder / "navspan.partial"
        try:
            begin_like(partial, path)
            write(partial)
            keep_access(partial, path)
            _patiently(lambda: partial.replace(path))
        finally:
            partial.unlink(missing_ok=True)
        with suppress(OSError):  # not every system can sync a folder
            descriptor = os.open(self._folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def _sweep(self, name: str) -> list[str]:
        """Delete every subgraph whose build is gone, and return the names of this spanner's."""
        lost = []
        for path in self._files(_SUBGRAPH_FILE):
            stem, build = path.name.split(".")[:2]
            owner = self._folder / f"{stem}.navspan"
            if not owner.exists() or _summary(owner).get("build", build) != build:
                if stem == _stem(name):
                    lost.append(_summary(path)["name"])
                _patiently(path.unlink)
        return lost


def _patiently(change: Callable[[], object]) -> None:
    """Replace or delete a file. Windows refuses that while a reader copies it, so wait there."""
    if not bundle.MAPS_FILES:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with suppress(PermissionError):
                change()
                return
            time.sleep(0.05)
    change()


def _stem(name: str) -> str:
    """Return a file name that is safe on every system, and unique even where case is ignored."""
    readable = re.sub(r"[^a-z0-9_-]+", "_", name.lower())[:40]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:16]}"


def _summaries(paths: Iterable[Path]) -> list[Metadata]:
    """Return the summary of each file, but for those that have been deleted meanwhile."""
    found = []
    for path in paths:
        facts = _summary(path)
        if "error" not in facts or path.exists():
            found.append(facts)
    return found


def _summary(path: Path) -> Metadata:
    """Return a file's facts, or else the readable part of its name and the error."""
    try:
        return read_facts(path)
    except (StoreError, OSError) as error:
        stem = path.name.split(".")[-2]
        return {"name": stem.rpartition("-")[0], "error": str(error)}
