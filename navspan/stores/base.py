"""What both stores promise. Every change leaves the old state or the new one, never a mixture.

A *build* is one save of a spanner, named by a random key. Its *facts* are the small values that
are stored with it, such as its name, its build and its promise.
"""

import builtins
import json
import uuid
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from navspan.applications.subgraph import Subgraph, weights_on
from navspan.errors import InputError, NavspanWarning, StoreError, UnknownName, expect
from navspan.format import refuse_newer
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.spanner import Spanner, build
from navspan.spanner.packing import Packed
from navspan.spanner.provenance import provenance_of
from navspan.stores.database import DatabaseMethods
from navspan.stores.sameness import is_unchanged
from navspan.stores.sets import SET, check_choice, set_of, surviving_rows, why_no_sets

Metadata = dict[str, Any]

_LONGEST_NAME = 200
#: The facts that users see of a spanner or a subgraph, in this order.
_SHOWN = [
    "name", "metric", "kind", "parameters", "points", "edges", "weight", "stretch", "hops",
    "faults", "max_degree", "degree_cap", "relays", "measured", "directed", "cover", "seed",
    "trees", "overlap", "source", "also", "layout", "build", "format", "nodes", "relationships",
    "distance", "read_at", "weak_pair_count", "crs", "error",
]  # fmt: skip


class Basis(NamedTuple):
    """What an update was made from, and may alone replace."""

    build: str
    keys: dict[str, str | None]  # of that build's sets, by name
    sets: dict[str, Subgraph]  # the same sets, on the points of the update

    def check(self, name: str, build: str | None, subgraphs: list[Metadata]) -> None:
        """Raise unless the stored build, which has these subgraphs, is still this one."""
        check_basis(name, self.build, build)
        if _set_keys(subgraphs) != self.keys:
            raise sets_changed(name)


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
        return [_shown(facts) for facts in sorted(self._spanners(), key=itemgetter("name"))]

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
        return _shown(self._existing(name))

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
                return _shown(facts) | {"unchanged": True}
            basis = self._basis(old, facts, kept)
        packed = self._packed(kept, layout)
        packed.facts.update(name=name, build=uuid.uuid4().hex)
        lost = self._write(kept, packed, replace, basis)
        provenance.lineage[here] = packed.facts["build"]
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

    def _basis(self, old: Spanner, facts: Metadata, new: Spanner) -> Basis:
        """Read the sets of a stored spanner, and make them again on the points of its update."""
        keys = _set_keys(self._subgraphs(facts))
        if keys and (reason := why_no_sets(new)):
            listed = ", ".join(map(repr, sorted(keys)))
            raise InputError(f"this update cannot keep the sets {listed}; drop them, or: {reason}")
        sets = {}
        for name in keys:
            before = self._read_subgraph(old, facts, name)
            if before is None:
                raise sets_changed(facts["name"])
            rows = self._members_now(new.metric, before, name)
            sets[name] = set_of(new.metric, rows, before.parameters)
        return Basis(facts["build"], keys, sets)

    def _members_now(self, metric: Metric, before: Subgraph, name: str) -> builtins.list[int]:
        """Return the rows of a set's members after an update to this metric."""
        if "label" in before.parameters:
            message = f"the set {name!r} keeps its members, since only Neo4j can read its label"
            warnings.warn(message, NavspanWarning, stacklevel=4)
        return surviving_rows(metric, before, name)

    def _refresh_sets(self, spanner: Spanner, facts: Metadata, basis: Basis) -> None:
        """Write the sets whose members have changed, though their spanner has not."""

    def _labelled_set(self, metric: Metric, label: str, id: str | None, direction: str) -> Subgraph:
        raise self._needs_neo4j("--label")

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

    def save_subgraph(
        self, name: str, subgraph: str, result: Any, replace: bool = False
    ) -> Metadata:
        """Store a subgraph, or some paths, beside the spanner that they were computed on.

        Args:
            name: the spanner.
            subgraph: the name to store it under.
            result: a Subgraph, a Path, a list of Paths, or the result of `Spanner.paths`.
            replace: whether a subgraph of that name may be replaced.

        Returns:
            A dict of its `name` and of what `Subgraph.info` gives.

        Raises:
            UnknownName: if there is no such spanner.
            InputError: if the name is taken, or the result is of another spanner.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.save_subgraph("line", "way", store.open("line").path(0, 2))["weight"]
        2.0
        """
        spanner, facts = self._open(name, verify=False)
        if not isinstance(result, Subgraph):
            result = Subgraph.from_paths(spanner, result)
        if not _is_subgraph_of(result, spanner):
            raise InputError(f"this subgraph was not computed on the spanner {name!r}")
        if not replace:
            self._check_subgraph_free(name, subgraph)
        self._write_subgraph(spanner, facts, checked_name(subgraph), result, replace)
        return {"name": subgraph, **result.info()}

    def save_set(
        self,
        name: str,
        set: str,
        ids: Iterable[Id] | None = None,
        replace: bool = False,
        *,
        label: str | None = None,
        id: str | None = None,
        direction: str = "to",
    ) -> Metadata:
        """Store some points under a name, for the Cypher queries `nearest-in` and `within`.

        A set is a subgraph of the kind "set". It follows its spanner through an update.

        Args:
            name: the spanner.
            set: the name to store it under.
            ids: the members. Of equally near ones, the queries give the earlier first.
            replace: whether a subgraph of that name may be replaced.
            label: in place of ids, on Neo4j: your nodes with this label, read at each update.
            id: the property that names those nodes. The default is the one that `load_graph` or
                `load_points` was given for the spanner's data.
            direction: "to" for the paths to the members, or "from" for those from them.

        Returns:
            A dict as `save_subgraph` gives. Its `parameters` have the number of `members`.

        Raises:
            UnknownName: if there is no such spanner, or no point has one of the ids.
            InputError: if the name is taken, no point has the label, or the spanner cannot have
                sets.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2], ids="abc"))
        >>> info = store.save_set("line", "ends", ["c", "a"])
        >>> store.open_subgraph("line", "ends").members
        ['c', 'a']
        """
        check_choice(ids, label, id, direction)
        spanner, facts = self._open(name, verify=False)
        if reason := why_no_sets(spanner):
            raise InputError(f"{name!r} cannot have sets: {reason}")
        if not replace:
            self._check_subgraph_free(name, set)
        metric = spanner.metric
        if label is None:
            chosen = set_of(metric, metric._rows_of(ids).tolist(), {"direction": direction})
        else:
            chosen = self._labelled_set(metric, label, id, direction)
        self._write_subgraph(spanner, facts, checked_name(set), chosen, replace)
        return {"name": set, **chosen.info()}

    def subgraphs(self, name: str) -> builtins.list[Metadata]:
        """Describe the saved subgraphs of a spanner.

        Args:
            name: the spanner.

        Returns:
            For each, in the order of their names, a dict of its `name`, `kind`, `parameters`,
            `edges`, `weight` and `stretch`.

        Raises:
            UnknownName: if there is no such spanner.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> info = store.save_subgraph("line", "mst", minimum_spanning_tree(store.open("line")))
        >>> [info["name"] for info in store.subgraphs("line")]
        ['mst']
        """
        found = sorted(self._subgraphs(self._existing(name)), key=itemgetter("name"))
        return [_shown(facts) for facts in found]

    def open_subgraph(self, name: str, subgraph: str) -> Subgraph:
        """Read a saved subgraph.

        Args:
            name: the spanner.
            subgraph: the name of its subgraph.

        Returns:
            The Subgraph, on the points of its spanner.

        Raises:
            UnknownName: if there is no such spanner or subgraph.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> info = store.save_subgraph("line", "mst", minimum_spanning_tree(store.open("line")))
        >>> store.open_subgraph("line", "mst").weight
        2.0
        """
        spanner, facts = self._open(name, verify=False)
        return self._subgraph(spanner, facts, subgraph)

    def drop_subgraph(self, name: str, subgraph: str) -> None:
        """Delete a saved subgraph.

        Args:
            name: the spanner.
            subgraph: the name of its subgraph.

        Raises:
            UnknownName: if there is no such spanner or subgraph.

        >>> store = open_store("spanners")
        >>> info = store.build("line", Points([0, 1, 2]))
        >>> info = store.save_subgraph("line", "mst", minimum_spanning_tree(store.open("line")))
        >>> store.drop_subgraph("line", "mst")
        >>> store.subgraphs("line")
        []
        """
        if not self._drop_subgraph(self._existing(name), checked_name(subgraph)):
            raise no_subgraph(name, subgraph)

    def _holds(self, name: str, build: str) -> bool:
        return any(facts["name"] == name and facts.get("build") == build for facts in self.list())

    def _open(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        if name not in self:
            raise self._unknown(name)
        return self._read(name, verify)

    def _reopen(self, name: str, build: str) -> tuple[Spanner, Metadata]:
        """Open a spanner for a pickle that refers to this build. The caller checks the build."""
        return self._open(name, verify=False)

    def _subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph:
        found = self._read_subgraph(spanner, facts, checked_name(name))
        if found is None:
            raise no_subgraph(facts["name"], name)
        return found._routed_by(spanner)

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

    @abstractmethod
    def _subgraphs(self, facts: Metadata) -> builtins.list[Metadata]:
        """Return the facts of each subgraph of the build that `facts` names."""

    @abstractmethod
    def _read_subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph | None:
        """Return a subgraph, or None if there is none of that name."""

    @abstractmethod
    def _write_subgraph(
        self, spanner: Spanner, facts: Metadata, name: str, subgraph: Subgraph, replace: bool
    ) -> None:
        """Store a subgraph, or fail if the spanner is no longer the build that `facts` names."""

    @abstractmethod
    def _drop_subgraph(self, facts: Metadata, name: str) -> bool:
        """Delete a subgraph, and return whether there was one."""


class Damaged(StoreError):
    """What was read is not what was saved."""

    def __init__(self, what: str, cause: str = "") -> None:
        super().__init__(f"{what} is damaged: {cause}" if cause else what)


def check_format(found: object, what: str) -> None:
    """Raise unless `found` is a format version that this release can read."""
    if not isinstance(found, int) or found < 1:
        raise Damaged(what, "it has no format version")
    refuse_newer(found, what)


def taken(what: str, name: str) -> InputError:
    return InputError(f"the {what} {name!r} exists: choose another name, or pass --replace")


def check_basis(name: str, basis: str, current: str | None) -> None:
    """Raise unless the stored build is still `basis`, the one that an update was built from."""
    if current != basis:
        raise StoreError(
            f"the spanner {name!r} was {'replaced' if current else 'dropped'} while this update of "
            "it was built, so nothing was changed: run the update again"
        )


def sets_changed(name: str) -> StoreError:
    return StoreError(
        f"a set of {name!r} was saved or dropped during this update, and stays so: "
        "run the update again"
    )


def _set_keys(subgraphs: list[Metadata]) -> dict[str, str | None]:
    """Return, by name, a key that is new at each save of a set."""
    return {own["name"]: own.get("key") for own in subgraphs if own.get("kind") == SET}


def outdated(facts: Mapping[str, Any]) -> StoreError:
    return StoreError(f"the spanner {facts['name']!r} has been replaced or dropped meanwhile")


def canonical(value: Any) -> bytes:
    """Return JSON whose bytes depend on the value alone, for a checksum."""
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()


def checked_name(name: str) -> str:
    if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(f"a name must be 1 to {_LONGEST_NAME} printable characters, not {name!r}")
    return name


def _is_subgraph_of(subgraph: Subgraph, spanner: Spanner) -> bool:
    """Return whether the spanner has the same points, and each edge with the same weight."""
    if len(subgraph.metric) != len(spanner) or list(subgraph.metric.ids) != list(spanner.ids):
        return False
    u, v, weight = subgraph.edges()
    return np.allclose(weights_on(spanner, u, v, subgraph.expanded), weight, rtol=1e-9, atol=0)


def _shown(facts: Metadata) -> Metadata:
    """Return the facts that users see."""
    shown = {key: facts[key] for key in _SHOWN if key in facts}
    if "also" in shown:  # the names of the second weights, which are stored as JSON
        shown["also"] = json.loads(shown["also"])
    return shown


def no_subgraph(name: str, subgraph: str) -> UnknownName:
    return UnknownName(f"the spanner {name!r} has no subgraph {subgraph!r}")


def _tell_lost(name: str, verb: str, subgraphs: list[str]) -> None:
    if subgraphs:
        listed = ", ".join(map(repr, sorted(subgraphs)))
        message = f"{verb} {name!r} also dropped its saved subgraphs: {listed}"
        warnings.warn(message, NavspanWarning, stacklevel=3)
