"""What both stores promise. Every change leaves the old state or the new one, never a mixture."""

import builtins
import json
import os
import uuid
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from operator import itemgetter
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

import numpy as np

from navspan.applications.subgraph import Subgraph, weights_on
from navspan.errors import InputError, NavspanWarning, StoreError, UnknownName, expect
from navspan.format import refuse_newer
from navspan.metrics import Metric
from navspan.spanner import Spanner, build
from navspan.spanner.packing import Packed
from navspan.stores.database import DatabaseMethods

Metadata = dict[str, Any]

_LONGEST_NAME = 200
_SHOWN = (
    *("name", "metric", "kind", "parameters", "points", "edges", "weight", "stretch", "hops"),
    *("faults", "max_degree", "degree_cap", "relays", "measured", "directed", "cover", "seed"),
    *(
        "trees",
        "overlap",
        "source",
        "also",
        "layout",
        "build",
        "format",
        "nodes",
        "relationships",
        "error",
    ),
)


class Store(DatabaseMethods, ABC):
    """Spanners by name, each with named subgraphs. Get one from `navspan.open_store`.

    Every change leaves the old state or the new one, and never a mixture.

    Raises:
        UnknownName: for a spanner or subgraph that is not there.
        InputError: for a name that is taken, or a method that needs Neo4j on a folder.
        StoreError: if the store is out of reach, damaged, or of a newer format.

    Cost: `list` and `info` read no arrays. Saving and opening are linear in the spanner.

    >>> with open_store("spanners") as store:
    ...     info = store.save("line", build(Points([0, 1, 2])))
    ...     store.open("line").path(0, 2).length
    2.0
    """

    location: str
    _spool: Path | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Store at {self.location}>"

    def __contains__(self, name: str) -> bool:
        return checked_name(name) in self._names()

    def close(self) -> None:
        """Release the connection. Spanners that were opened stay usable."""

    def list(self) -> builtins.list[Metadata]:
        """`info` for each spanner, by name. One that cannot be read has an `error` instead."""
        return [_shown(facts) for facts in sorted(self._spanners(), key=itemgetter("name"))]

    def info(self, name: str) -> Metadata:
        """A spanner's promise and size, without opening it."""
        return _shown(self._existing(name))

    def save(
        self, name: str, spanner: Spanner, replace: bool = False, *, layout: str | None = None
    ) -> Metadata:
        """Store the spanner, and return its `info`. Replacing one drops its subgraphs.

        An update, built `like` a stored spanner, replaces only that very build. If another has
        taken its place meanwhile, this raises StoreError and changes nothing. On Neo4j, the
        `layout` is "graph" or "lists". An update keeps it, and otherwise the default is "graph".
        """
        expect(spanner, Spanner)
        self._check_free(name, replace)
        self._check_layout(layout)
        if layout is None and replace and spanner._is_update:
            layout = self._layout_of(self._facts(name) or {})
        kept = self._as_kept(spanner, layout)
        packed = self._packed(kept, layout)
        packed.facts.update(name=name, build=uuid.uuid4().hex)
        here = place_of(self.location), name
        basis = spanner._lineage.get(here) if replace and spanner._is_update else None
        lost = self._write(kept, packed, replace, basis)
        spanner._lineage = {**spanner._lineage, here: packed.facts["build"]}
        _tell_lost(name, "replacing", lost)
        return _shown(packed.facts)

    def build(
        self,
        name: str,
        metric: Metric,
        replace: bool = False,
        *,
        layout: str | None = None,
        **terms: Any,
    ) -> Metadata:
        """`navspan.build` with these `terms`, and `save`. A large build streams into a folder."""
        self._check_free(name, replace)  # before the long work
        self._check_layout(layout)
        spanner = build(metric, **{"spool": self._spool, **terms})
        return self.save(name, spanner, replace, layout=layout)

    def _check_layout(self, layout: str | None) -> None:
        if layout is not None and "://" not in self.location:
            raise self._needs_neo4j("--layout")

    def _as_kept(self, spanner: Spanner, layout: str | None) -> Spanner:
        """Return the spanner that is stored for this one. It has at least the same edges."""
        return spanner

    def _layout_of(self, facts: Metadata) -> str | None:
        """Return the layout that an update of a stored spanner has to ask for."""
        return None

    def open(self, name: str, *, verify: bool = False) -> Spanner:
        """The spanner, checked against its checksum. `verify` also bypasses any local copy."""
        return self._open(name, verify)[0]

    def drop(self, name: str) -> None:
        """Delete a spanner with its subgraphs."""
        if name not in self:
            self._tidy()  # its first save may have been killed
            raise self._unknown(name)
        self._check_free(name, replace=True)
        _tell_lost(name, "dropping", self._drop(name))

    def copy(
        self,
        name: str,
        to: "Store",
        new_name: str | None = None,
        replace: bool = False,
        *,
        layout: str | None = None,
    ) -> Metadata:
        """Copy a spanner and its subgraphs into a store, and return the copy's `info`."""
        spanner, facts = self._open(name, False)
        if replace and self._is_held_by(to, {**facts, "name": new_name or name}):
            raise InputError(f"cannot copy the spanner {name!r} onto itself")
        names = [found["name"] for found in self._subgraphs(facts)]
        subgraphs = {key: self._subgraph(spanner, facts, key) for key in names}
        kept = facts.get("layout") if "://" in to.location else None
        info = to.save(new_name or name, spanner, replace, layout=layout or kept)
        for key, subgraph in subgraphs.items():
            to._write_subgraph(info, key, subgraph, True)
        return info

    def save_subgraph(
        self, name: str, subgraph: str, result: Any, replace: bool = False
    ) -> Metadata:
        """Keep a Subgraph, or anything that `Subgraph.from_paths` takes, beside its spanner."""
        spanner, facts = self._open(name, False)
        if not isinstance(result, Subgraph):
            result = Subgraph.from_paths(spanner, result)
        u, v, weight = result.edges()
        same_points = len(result.metric) == len(spanner) and [*result.metric.ids] == [*spanner.ids]
        if not same_points or not np.allclose(
            weights_on(spanner, u, v, result.expanded), weight, 1e-9, 0
        ):
            raise InputError(f"this subgraph was not computed on the spanner {name!r}")
        if not replace:
            self._check_subgraph_free(name, subgraph)
        self._write_subgraph(facts, checked_name(subgraph), result, replace)
        return {"name": subgraph, **result.info()}

    def subgraphs(self, name: str) -> builtins.list[Metadata]:
        """The name, kind, parameters, size and weight of each subgraph of a spanner."""
        found = sorted(self._subgraphs(self._existing(name)), key=itemgetter("name"))
        return [_shown(facts) for facts in found]

    def open_subgraph(self, name: str, subgraph: str) -> Subgraph:
        return self._subgraph(*self._open(name, False), subgraph)

    def drop_subgraph(self, name: str, subgraph: str) -> None:
        if not self._drop_subgraph(self._existing(name), checked_name(subgraph)):
            raise no_subgraph(name, subgraph)

    def _is_held_by(self, other: "Store", facts: Metadata) -> bool:
        """Whether this is the other store by another address, with that very spanner."""
        places = {
            "" if "://" in x.location else os.path.realpath(x.location) for x in (self, other)
        }
        wanted = facts["name"], facts["build"]
        return len(places) == 1 and any((x["name"], x.get("build")) == wanted for x in other.list())

    def _open(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        if name not in self:
            raise self._unknown(name)
        return self._read(name, verify)

    def _reopen(self, name: str, build: str) -> tuple[Spanner, Metadata]:
        """Like `_open`, where only that build is of use."""
        return self._open(name, False)

    def _subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph:
        found = self._read_subgraph(spanner, facts, checked_name(name))
        if found is None:
            raise no_subgraph(facts["name"], name)
        return found._routed_by(spanner)

    def _existing(self, name: str) -> Metadata:
        facts = self._facts(checked_name(name))
        if facts is None:
            raise self._unknown(name)
        return facts

    def _check_free(self, name: str, replace: bool) -> None:
        """A damaged spanner may be overwritten, but not one that a newer release wrote."""
        if name in self and not replace:
            raise taken("spanner", name)
        try:
            self._facts(name)
        except Damaged:
            return

    def _check_subgraph_free(self, name: str, subgraph: str) -> None:
        if self._has_subgraph(self._existing(name), subgraph):
            raise taken("subgraph", subgraph)

    def _has_subgraph(self, facts: Metadata, name: str) -> bool:
        return any(found["name"] == name for found in self._subgraphs(facts))

    def _unknown(self, name: str) -> UnknownName:
        known = ", ".join(map(repr, sorted(self._names())[:10])) or "none"
        return UnknownName(f"there is no spanner {name!r} in {self.location}; it has {known}")

    def _names(self) -> builtins.list[str]:
        return [facts["name"] for facts in self._spanners()]

    @abstractmethod
    def _spanners(self) -> builtins.list[Metadata]:
        """The facts of each, or its name and an error."""

    @abstractmethod
    def _facts(self, name: str) -> Metadata | None: ...

    @abstractmethod
    def _read(self, name: str, verify: bool) -> tuple[Spanner, Metadata]: ...

    @abstractmethod
    def _packed(self, spanner: Spanner, layout: str | None) -> Packed: ...

    @abstractmethod
    def _write(
        self, spanner: Spanner, packed: Packed, replace: bool, basis: str | None
    ) -> builtins.list[str]:
        """Return the names of the subgraphs that went with a replaced spanner.

        `basis` is the only build that may be replaced, if there is one.
        """

    @abstractmethod
    def _drop(self, name: str) -> builtins.list[str]:
        """Return the names of the subgraphs that went with it."""

    @abstractmethod
    def _tidy(self) -> None:
        """Clear what dead writers have left."""

    @abstractmethod
    def _subgraphs(self, facts: Metadata) -> builtins.list[Metadata]: ...

    @abstractmethod
    def _read_subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph | None: ...

    @abstractmethod
    def _write_subgraph(
        self, facts: Metadata, name: str, subgraph: Subgraph, replace: bool
    ) -> None:
        """Fail unless the spanner is still the build that `facts` names."""

    @abstractmethod
    def _drop_subgraph(self, facts: Metadata, name: str) -> bool: ...


class Damaged(StoreError):
    def __init__(self, what: str, cause: str = "") -> None:
        super().__init__(f"{what} is damaged: {cause}" if cause else what)


def check_format(found: object, what: str) -> None:
    if not isinstance(found, int) or found < 1:
        raise Damaged(what, "it has no format version")
    refuse_newer(found, what)


def taken(what: str, name: str) -> InputError:
    return InputError(f"the {what} {name!r} exists: choose another name, or pass --replace")


def place_of(location: str) -> str:
    """The same text for the usual spellings of one store's address."""
    if "://" not in location:
        return os.path.realpath(location)
    address = urlsplit(location)
    host = {"localhost": "127.0.0.1"}.get(address.hostname or "", address.hostname)
    return f"{host}:{address.port or 7687}"


def check_basis(name: str, basis: str, current: str | None) -> None:
    if current != basis:
        raise StoreError(
            f"the spanner {name!r} was {'replaced' if current else 'dropped'} while this update of "
            "it was built, so nothing was changed: run the update again"
        )


def outdated(facts: Mapping[str, Any]) -> StoreError:
    return StoreError(f"the spanner {facts['name']!r} has been replaced or dropped meanwhile")


def canonical(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()


def checked_name(name: str) -> str:
    if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(f"a name must be 1 to {_LONGEST_NAME} printable characters, not {name!r}")
    return name


def _shown(facts: Metadata) -> Metadata:
    shown = {key: facts[key] for key in _SHOWN if key in facts}
    return shown | ({"also": json.loads(shown["also"])} if "also" in shown else {})


def no_subgraph(name: str, subgraph: str) -> UnknownName:
    return UnknownName(f"the spanner {name!r} has no subgraph {subgraph!r}")


def _tell_lost(name: str, verb: str, subgraphs: list[str]) -> None:
    if subgraphs:
        listed = ", ".join(map(repr, sorted(subgraphs)))
        message = f"{verb} {name!r} also dropped its saved subgraphs: {listed}"
        warnings.warn(message, NavspanWarning, stacklevel=3)
