"""The methods of a store for what is saved beside a spanner: subgraphs, and sets among them."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from navspan.applications.subgraph import Subgraph, weights_on
from navspan.errors import InputError, NavspanWarning
from navspan.metrics import Metric
from navspan.metrics.ids import Id
from navspan.spanner import Spanner
from navspan.stores.database import DatabaseMethods
from navspan.stores.facts import (
    Metadata,
    check_basis,
    checked_name,
    no_subgraph,
    sets_changed,
    shown,
    taken,
)
from navspan.stores.sets import SET, check_choice, set_of, surviving_rows, why_no_sets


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


class SubgraphMethods(DatabaseMethods, ABC):
    """The base of `Store` that holds those methods."""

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

    def subgraphs(self, name: str) -> list[Metadata]:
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
        return [shown(facts) for facts in found]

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

    def _subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph:
        found = self._read_subgraph(spanner, facts, checked_name(name))
        if found is None:
            raise no_subgraph(facts["name"], name)
        return found._routed_by(spanner)

    def _check_subgraph_free(self, name: str, subgraph: str) -> None:
        if self._has_subgraph(self._existing(name), subgraph):
            raise taken("subgraph", subgraph)

    def _has_subgraph(self, facts: Metadata, name: str) -> bool:
        return any(found["name"] == name for found in self._subgraphs(facts))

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

    def _members_now(self, metric: Metric, before: Subgraph, name: str) -> list[int]:
        """Return the rows of a set's members after an update to this metric."""
        if "label" in before.parameters:
            message = f"the set {name!r} keeps its members, since only Neo4j can read its label"
            warnings.warn(message, NavspanWarning, stacklevel=4)
        return surviving_rows(metric, before, name)

    def _refresh_sets(self, spanner: Spanner, facts: Metadata, basis: Basis) -> None:
        """Write the sets whose members have changed, though their spanner has not."""

    def _labelled_set(self, metric: Metric, label: str, id: str | None, direction: str) -> Subgraph:
        raise self._needs_neo4j("--label")

    @abstractmethod
    def _subgraphs(self, facts: Metadata) -> list[Metadata]:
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

    @abstractmethod
    def _open(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        """Return a spanner and its facts, or raise UnknownName."""

    @abstractmethod
    def _existing(self, name: str) -> Metadata:
        """Return a spanner's facts, or raise UnknownName."""


def _set_keys(subgraphs: list[Metadata]) -> dict[str, str | None]:
    """Return, by name, a key that is new at each save of a set."""
    return {own["name"]: own.get("key") for own in subgraphs if own.get("kind") == SET}


def _is_subgraph_of(subgraph: Subgraph, spanner: Spanner) -> bool:
    """Return whether the spanner has the same points, and each edge with the same weight."""
    if len(subgraph.metric) != len(spanner) or list(subgraph.metric.ids) != list(spanner.ids):
        return False
    u, v, weight = subgraph.edges()
    return np.allclose(weights_on(spanner, u, v, subgraph.expanded), weight, rtol=1e-9, atol=0)
