"""What both stores promise. Every change leaves the old state or the new one, never a mixture."""

import builtins
import uuid
import warnings
from abc import abstractmethod
from operator import itemgetter
from pathlib import Path
from typing import Any, Self

from navspan.errors import InputError, NavspanWarning, UnknownName, expect
from navspan.metrics import Metric
from navspan.spanner import Spanner, build
from navspan.spanner.packing import Packed
from navspan.spanner.provenance import provenance_of
from navspan.stores.facts import (
    Damaged,
    Metadata,
    check_basis,
    checked_name,
    outdated,
    shown,
    taken,
)
from navspan.stores.sameness import is_unchanged
from navspan.stores.saved import Basis, SubgraphMethods


class Store(SubgraphMethods):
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
    _spool: Path | None = None  # where a large build may keep its results
    _has_layouts = False  # whether there is a choice of how to store a spanner

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Store at {self.location}>"

    def __contains__(self, name: str) -> bool:
        return checked_name(name) in self._names()

    def close(self) -> None:
        """Release the connection, if there is one. Spanners that were opened stay usable.

        >>> store = open_store("spanners")
        >>> store.close()
        """

    def list(self) -> builtins.list[Metadata]:
        """Describe every spanner in the store, without opening any.

        Returns:
            The `info` of each spanner, in the order of their names. One that cannot be read has
            only a `name` and an `error`.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> [info["name"] for info in store.list()]
        ['line']
        """
        return [shown(facts) for facts in sorted(self._spanners(), key=itemgetter("name"))]

    def info(self, name: str) -> Metadata:
        """Describe a spanner without opening it.

        Args:
            name: the spanner.

        Returns:
            A dict of its promise and size, with keys such as `points`, `edges`, `stretch`, `hops`
            and `cover`. Its `build` is a key that is new at each save.

        Raises:
            UnknownName: if there is no such spanner.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.info("line")["points"]
        3
        """
        return shown(self._existing(name))

    def save(
        self, name: str, spanner: Spanner, replace: bool = False, *, layout: str | None = None
    ) -> Metadata:
        """Store a spanner under a name.

        Args:
            name: 1 to 200 printable characters.
            spanner: what `build` or `open` gave.
            replace: whether a spanner of that name may be replaced, which drops its subgraphs.
                An update, built `like` the stored spanner, keeps the sets among them.
            layout: on Neo4j, "graph" or "lists". An update keeps the layout that it finds, and
                otherwise the default is "graph".

        Returns:
            The `info` of the stored spanner. An update with the same data, terms and layout leaves
            the stored build and its subgraphs, and adds the key `unchanged`.

        Raises:
            InputError: if the name is taken, a folder is given a layout, or an update cannot have
                the stored sets.
            StoreError: if this is an update, and the stored spanner or its sets have changed
                meanwhile. Nothing is changed then.

        >>> store = open_store("spanners")
        >>> store.save("line", build(Points([0, 1, 2])))["points"]
        3
        """
        expect(spanner, Spanner)
        self._check_free(name, replace)
        self._check_layout(layout)
        provenance = provenance_of(spanner)
        if layout is None and replace and provenance.is_update:
            layout = self._layout_of(self._facts(name) or {})
        kept = self._as_kept(spanner, layout)
        here = self._place, name
        basis = None
        if replace and provenance.is_update and here in provenance.lineage:
            facts = self._facts(name) or {}
            check_basis(name, provenance.lineage[here], facts.get("build"))
            old, _ = self._reopened(facts)
            same_layout = facts.get("layout", "graph") == (layout or "graph")
            if same_layout and is_unchanged(old, kept):
                self._refresh_sets(old, facts, self._basis(old, facts, old))
                self._tidy()  # the last update may have been killed after its swap
                return shown(facts) | {"unchanged": True}
            basis = self._basis(old, facts, kept)
        packed = self._packed(kept, layout)
        packed.facts.update(name=name, build=uuid.uuid4().hex)
        lost = self._write(kept, packed, replace, basis)
        provenance.lineage[here] = packed.facts["build"]
        _tell_lost(name, "replacing", lost)
        return shown(packed.facts)

    def build(
        self,
        name: str,
        metric: Metric,
        replace: bool = False,
        *,
        layout: str | None = None,
        **terms: Any,
    ) -> Metadata:
        """Build a spanner and store it. A large build streams its results into a folder store.

        Args:
            name: the name to store it under.
            metric: the points and their distances.
            replace, layout: as for `save`.
            terms: further arguments of `navspan.build`, such as `stretch` and `hops`.

        Returns:
            The `info` of the stored spanner.

        Raises:
            InputError: if the name is taken. That is checked before the build starts.

        >>> store = open_store("spanners")
        >>> store.build("line", Points([0, 1, 2]), stretch=1.5)["stretch"]
        1.5
        """
        self._check_free(name, replace)  # before the long work
        self._check_layout(layout)
        spanner = build(metric, **{"spool": self._spool, **terms})
        return self.save(name, spanner, replace, layout=layout)

    def _reopened(self, facts: Metadata) -> tuple[Spanner, Metadata]:
        """Open the build that these facts name, or fail if it is no longer the stored one."""
        spanner, now = self._open(facts["name"], verify=False)
        if now["build"] != facts["build"]:
            raise outdated(facts)
        return spanner, now

    def _check_layout(self, layout: str | None) -> None:
        if layout is not None and not self._has_layouts:
            raise self._needs_neo4j("--layout")

    def _as_kept(self, spanner: Spanner, layout: str | None) -> Spanner:
        """Return the spanner that is stored for this one. It has at least the same edges."""
        return spanner

    def _layout_of(self, facts: Metadata) -> str | None:
        """Return the layout that an update of a stored spanner has to ask for."""
        return None

    def open(self, name: str, *, verify: bool = False) -> Spanner:
        """Read a spanner, and check it against its checksum.

        Args:
            name: the spanner.
            verify: on Neo4j, read and check the database's records even if there is a local copy.

        Returns:
            The Spanner, which stays usable after the store is closed.

        Raises:
            UnknownName: if there is no such spanner.
            StoreError: if it is damaged, or of a newer format.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.open("line").path(0, 2).length
        2.0
        """
        return self._open(name, verify)[0]

    def drop(self, name: str) -> None:
        """Delete a spanner with its subgraphs. A warning names those.

        Args:
            name: the spanner.

        Raises:
            UnknownName: if there is no such spanner.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.drop("line")
        >>> "line" in store
        False
        """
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
        """Copy a spanner and its subgraphs into a store.

        Args:
            name: the spanner.
            to: the store to copy into, which may be this one.
            new_name: the name of the copy. The default is `name`.
            replace: whether a spanner of that name may be replaced.
            layout: if `to` is Neo4j, "graph" or "lists". The default is that of the original.

        Returns:
            The `info` of the copy.

        Raises:
            UnknownName: if there is no such spanner.
            InputError: if the name is taken, or the copy would replace its own original.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.copy("line", open_store("backup"), "old line")["name"]
        'old line'
        """
        spanner, facts = self._open(name, verify=False)
        if replace and self._may_be(to) and to._holds(new_name or name, facts["build"]):
            raise InputError(f"cannot copy the spanner {name!r} onto itself")
        names = [found["name"] for found in self._subgraphs(facts)]
        subgraphs = {key: self._subgraph(spanner, facts, key) for key in names}
        if not layout and to._has_layouts:
            layout = facts.get("layout")
        info = to.save(new_name or name, spanner, replace, layout=layout or None)
        if subgraphs:
            kept, stored = to._reopened(info)
            for key, subgraph in subgraphs.items():
                to._write_subgraph(kept, stored, key, subgraph, replace=True)
        return info

    def _holds(self, name: str, build: str) -> bool:
        return any(facts["name"] == name and facts.get("build") == build for facts in self.list())

    def _open(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        if name not in self:
            raise self._unknown(name)
        return self._read(name, verify)

    def _reopen(self, name: str, build: str) -> tuple[Spanner, Metadata]:
        """Open a spanner for a pickle that refers to this build. The caller checks the build."""
        return self._open(name, verify=False)

    def _existing(self, name: str) -> Metadata:
        """Return a spanner's facts, or raise UnknownName."""
        facts = self._facts(checked_name(name))
        if facts is None:
            raise self._unknown(name)
        return facts

    def _check_free(self, name: str, replace: bool) -> None:
        """Raise unless this name may be written.

        A damaged spanner may be overwritten, but not one that a newer release wrote.
        """
        if name in self and not replace:
            raise taken("spanner", name)
        try:
            self._facts(name)
        except Damaged:
            return

    def _unknown(self, name: str) -> UnknownName:
        known = ", ".join(map(repr, sorted(self._names())[:10])) or "none"
        return UnknownName(f"there is no spanner {name!r} in {self.location}; it has {known}")

    def _names(self) -> builtins.list[str]:
        return [facts["name"] for facts in self._spanners()]

    @property
    @abstractmethod
    def _place(self) -> str:
        """The store's address, as one text for all the usual spellings of it."""

    @abstractmethod
    def _may_be(self, other: "Store") -> bool:
        """Return whether the other store could be this one, perhaps by another address."""

    @abstractmethod
    def _spanners(self) -> builtins.list[Metadata]:
        """Return the facts of each spanner, or its name and an error if it cannot be read."""

    @abstractmethod
    def _facts(self, name: str) -> Metadata | None:
        """Return a spanner's facts, or None if there is none of that name."""

    @abstractmethod
    def _read(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        """Return a spanner and its facts."""

    @abstractmethod
    def _packed(self, spanner: Spanner, layout: str | None) -> Packed:
        """Return the facts and arrays that this store keeps of a spanner."""

    @abstractmethod
    def _write(
        self, spanner: Spanner, packed: Packed, replace: bool, basis: Basis | None
    ) -> builtins.list[str]:
        """Store a spanner, and return the names of the subgraphs that went with a replaced one.

        An update has a `basis`, whose sets appear in the same step as the spanner.
        """

    @abstractmethod
    def _drop(self, name: str) -> builtins.list[str]:
        """Delete a spanner, and return the names of the subgraphs that went with it."""

    @abstractmethod
    def _tidy(self) -> None:
        """Clear what dead writers have left."""


def _tell_lost(name: str, verb: str, subgraphs: list[str]) -> None:
    if subgraphs:
        listed = ", ".join(map(repr, sorted(subgraphs)))
        message = f"{verb} {name!r} also dropped its saved subgraphs: {listed}"
        warnings.warn(message, NavspanWarning, stacklevel=3)
