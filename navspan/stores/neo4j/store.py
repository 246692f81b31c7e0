"""The Neo4j store: spanners as graphs, with a local copy that makes the second open instant."""

import json
import logging
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, NavspanWarning, StoreError, expect
from navspan.metrics import Metric
from navspan.metrics.comparing import is_same
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, pack
from navspan.stores.base import Store
from navspan.stores.database import Columns, address_of
from navspan.stores.facts import Damaged, Metadata, check_format, outdated, taken
from navspan.stores.neo4j import sources, subgraphs
from navspan.stores.neo4j.answers import answer, short_text
from navspan.stores.neo4j.clearing import sweep
from navspan.stores.neo4j.connection import Client, Row, Transaction
from navspan.stores.neo4j.copies import LocalCopies
from navspan.stores.neo4j.digest import facts_digest
from navspan.stores.neo4j.fetching import fetch_nodes
from navspan.stores.neo4j.flattening import flattened
from navspan.stores.neo4j.reading import read_spanner
from navspan.stores.neo4j.sealing import sealed_tables
from navspan.stores.neo4j.writing import lock_spanner, writing
from navspan.stores.reference import refer
from navspan.stores.saved import Basis
from navspan.stores.sets import labelled_rows, set_of, surviving_rows

T = TypeVar("T")

_RECORDS_A_SECOND = 50_000
_MANY_RECORDS = 2_000_000  # beyond which a save says how long it will take
_PATIENCE_SECONDS = 60  # for which a read starts again while its spanner keeps changing


class Neo4jStore(Store):
    _has_layouts = True

    def __init__(self, connection: Client) -> None:
        self._connection = connection
        self.location = connection.uri
        self._copies = LocalCopies()

    def close(self) -> None:
        self._connection.close()

    @property
    def _place(self) -> str:
        return address_of(self.location)

    def _may_be(self, other: Store) -> bool:
        return isinstance(other, Neo4jStore)  # no address tells that two servers differ

    def load_points(
        self, label: str, properties: Sequence[str], id: str | None = None, **options: Any
    ) -> Metric:
        return self._load("points", label=label, properties=properties, id=id, options=options)

    def load_graph(
        self,
        type: str | Sequence[str],
        weight: str | None = None,
        id: str | None = None,
        label: str | None = None,
        *,
        properties: Sequence[str] = (),
        directed: bool = False,
        **options: Any,
    ) -> Metric:
        if directed:
            options["one_way"] = "keep"
        given = {"type": type, "weight": weight, "id": id, "label": label, "properties": properties}
        return self._load("graph", **given, options=options)

    def load_query(self, query: str, parameters: Row | None = None, **options: Any) -> Metric:
        return self._load("query", query=query, parameters=parameters or {}, options=options)

    def _load(self, reader: str, **arguments: Any) -> Metric:
        """Read a metric from the user's data, and note in it how to read that again."""
        metric = sources.read(self._connection, reader, **arguments)
        with suppress(TypeError):  # a parameter that JSON cannot hold
            origin = {"location": self.location, "reader": reader, "arguments": arguments}
            metric._origin = json.dumps(origin)
        return metric

    def has_changed(self, spanner: Spanner) -> bool:
        expect(spanner, Spanner)
        _origin_of(spanner)  # its InputError must not pass for a change
        try:
            with warnings.catch_warnings(action="ignore"):
                now = self.load_again(spanner)
        except InputError:  # the data could be read when the spanner was built
            return True
        return not is_same(spanner.metric, now)

    def load_again(self, spanner: Spanner) -> Metric:
        origin = _origin_of(spanner)
        again = {} if origin["reader"] == "points" else {"earlier": spanner.metric}
        metric = sources.read(self._connection, origin["reader"], **origin["arguments"], **again)
        metric._origin = json.dumps(origin | {"location": self.location})
        return metric

    def _cypher_table(self, query: str, parameters: Row, **form: Any) -> Columns:
        return answer(self, query, parameters, **form)

    def _short_text(self, query: str, name: str, own: bool, unknown: str) -> str:
        return short_text(self, query, self._existing(name), own, unknown)

    def subgraphs(self, name: str) -> list[Metadata]:
        return self._steadily(name, partial(super().subgraphs, name), subgraphs=True)

    def open_subgraph(self, name: str, subgraph: str) -> Subgraph:
        return self._steadily(name, partial(super().open_subgraph, name, subgraph), subgraphs=True)

    def _steadily(self, name: str | None, read: Callable[[], T], *, subgraphs: bool = False) -> T:
        """Repeat `read` until it has seen one state of the spanner, or of all if `name` is None.

        Neo4j shows a query whatever is committed while it runs, so one that overlaps a change can
        see half of a build. It counts only if the versions before and after it are the same.
        """
        versions = partial(self._versions, name, subgraphs)
        after = versions()
        deadline = None  # the first read does not count toward it
        while deadline is None or time.monotonic() < deadline:
            before = after
            try:
                result = read()
            except (Damaged, InputError):
                after = versions()
                if after == before:
                    raise
            else:
                after = versions()
                if after == before:
                    return result
            deadline = deadline or time.monotonic() + _PATIENCE_SECONDS
        raise outdated({"name": name})

    def _versions(self, name: str | None, subgraphs: bool) -> list[Row]:
        """Return rows that change whenever the spanner does, or with `subgraphs` one of those.

        A missing spanner is an error. If it gave no rows, a build could come and go unseen between
        two such answers.
        """
        while True:
            found = self._connection.read("versions", name=name, subgraphs=subgraphs)
            if found or name is None:
                return found
            self._existing(name)  # which raises, unless it has just been saved

    def _spanners(self) -> list[Metadata]:
        found = []
        for facts in self._connection.facts("spanners"):
            name = str(facts.get("name"))
            try:
                found.append(self._verified(facts))
            except StoreError:
                try:  # it may have been read during a commit
                    if again := self._facts(name):
                        found.append(again)
                except StoreError as error:
                    found.append({"name": name, "error": str(error)})
        return found

    def _facts(self, name: str) -> Metadata | None:
        """Return a spanner's facts, or None if there is none of that name.

        A node that is read during a commit can show parts of two builds. So it counts as damaged
        only if two reads in a row show the same damage.
        """
        seen = None
        while found := self._connection.facts("find_spanner", name=name):
            try:
                return self._verified(found[0])
            except Damaged:
                if repr(found) == seen:
                    raise
            seen = repr(found)
            time.sleep(0.1)
        return None

    def _verified(self, facts: Metadata) -> Metadata:
        """Return the facts if they match their checksum, the `seal`, or else raise Damaged."""
        what = f"the spanner {facts.get('name')!r} in {self.location}"
        check_format(facts.get("format"), what)
        with suppress(TypeError):
            if facts.get("seal") == facts_digest(facts):
                return facts
        raise Damaged(what, "its NavSpanner node is not as it was saved")

    def _read(self, name: str, verify: bool) -> tuple[Spanner, Metadata]:
        facts = self._existing(name)
        if not verify and (spanner := self._copies.find(facts["build"])):
            return self._referring(spanner, facts)
        return self._steadily(name, lambda: self._from_graph(self._existing(name), verify))

    def _reopen(self, name: str, build: str) -> tuple[Spanner, Metadata]:
        if spanner := self._copies.find(build):
            return self._referring(spanner, {"name": name, "build": build})
        return super()._reopen(name, build)

    def _referring(self, spanner: Spanner, facts: Metadata) -> tuple[Spanner, Metadata]:
        """Return the spanner, now pickling as a reference to this store, and its facts."""
        client = self._connection
        return refer(spanner, facts, self, client.username, client.database), facts

    def _from_graph(self, facts: Metadata, verify: bool) -> tuple[Spanner, Metadata]:
        """Read a spanner from the database, and keep a local copy of it."""
        if verify:
            self._check_counts(facts["name"])
        spanner = read_spanner(self._connection, facts, verify)
        self._copies.keep(pack(spanner, compact="layout" in facts)._replace(facts=facts))
        return self._referring(spanner, facts)

    def _check_counts(self, name: str) -> None:
        for row in self.cypher("integrity", name=name):
            if not row["ok"]:
                cause = f"it has {row['found']} {row['test']}, not {row['expected']}"
                raise Damaged(f"the spanner {name!r} in {self.location}", cause)

    def _as_kept(self, spanner: Spanner, layout: str | None) -> Spanner:
        return flattened(spanner) if layout is None else spanner

    def _layout_of(self, facts: Metadata) -> str | None:
        # A directed spanner keeps trees deeper than stars only if a layout was named.
        is_deep = facts.get("directed") and facts.get("shape")
        return facts.get("layout", "graph" if is_deep else None)

    def _packed(self, spanner: Spanner, layout: str | None) -> Packed:
        if layout not in (None, "graph", "lists"):
            raise InputError(f"the layout must be 'graph' or 'lists', not {layout!r}")
        if layout != "lists":
            _tell_of_size(spanner)
            return pack(spanner)
        packed = pack(spanner, compact=True)
        packed.facts["layout"] = layout
        return packed

    def _write(
        self, spanner: Spanner, packed: Packed, replace: bool, basis: Basis | None
    ) -> list[str]:
        facts = packed.facts
        records = sealed_tables(spanner, packed, as_lists="layout" in facts)
        name, build = facts["name"], facts["build"]
        sets: list[Metadata] = []  # the properties of their nodes

        def is_done(run: Transaction) -> bool:
            return lock_spanner(run, name, create=True)["build"] == build

        def switch(run: Transaction) -> list[str]:
            if basis:
                current = lock_spanner(run, name)["build"]
                found = run("subgraphs", build=current)
                basis.check(name, current, [row["facts"] for row in found])
            for own in sets:  # which takes them out of the old build
                run("publish_subgraph", name=name, facts=own)
            old = run("retire_build", name=name)
            if old and not replace:
                raise taken("spanner", name)
            run("publish_spanner", name=name, facts=facts)
            for row in old:
                self._copies.forget(row["build"])
            return old[0]["subgraphs"] if old else []

        with writing(self._connection, key=build, build=build) as writer:
            writer.write(records, geographic=facts["geographic"])
            for key, chosen in basis.sets.items() if basis else ():
                own, pages = subgraphs.records_of(spanner, facts, key, chosen)
                writer.write([pages], key=own["key"])
                sets.append(own)
            attached = self._attached(name)
            lost = writer.publish(is_done, switch)
        self._copies.keep(packed)
        _tell_detached(name, attached)
        return lost or []

    def _drop(self, name: str) -> list[str]:
        lost: list[str] = []
        found = self._connection.facts("find_spanner", name=name)
        build = found[0].get("build") if found else None

        def work(run: Transaction) -> None:
            if lock_spanner(run, name) == {"build": build}:  # a retry must spare a newer build
                retired = run("retire_build", name=name)
                lost[:] = [key for row in retired for key in row["subgraphs"]]
                run("delete_spanner", name=name)

        attached = self._attached(name)
        self._connection.write(work)
        self._copies.forget(str(build))
        _tell_detached(name, attached)
        try:
            self._tidy()
        except StoreError as error:
            left = f"{name!r} is gone, but not all its records are; drop it again to clear them"
            raise StoreError(f"{left}: {error}") from error
        return lost

    def _tidy(self) -> None:
        sweep(self._connection)

    def _attached(self, name: str) -> list[Row]:
        """Count the user's own relationships at this spanner's points, by type."""
        return self._connection.read("their_attachments", name=name)

    def _subgraphs(self, facts: Metadata) -> list[Metadata]:
        return subgraphs.list_subgraphs(self._connection, facts)

    def _read_subgraph(self, spanner: Spanner, facts: Metadata, name: str) -> Subgraph | None:
        return subgraphs.read_subgraph(self._connection, spanner, facts, name)

    def _write_subgraph(
        self, spanner: Spanner, facts: Metadata, name: str, subgraph: Subgraph, replace: bool
    ) -> None:
        subgraphs.write_subgraph(self._connection, spanner, facts, name, subgraph, replace)

    def _labelled_set(self, metric: Metric, label: str, id: str | None, direction: str) -> Subgraph:
        if id is None:
            arguments = json.loads(metric._origin or "{}").get("arguments", {})
            if "id" not in arguments:
                raise InputError(f"name the property that holds the ids of {label!r}, with --id")
            id = arguments["id"]
        rows = self._labelled(metric, label, id)
        if not rows:
            raise InputError(f"no node with the label {label!r} is a point of this spanner")
        return set_of(metric, rows, {"direction": direction, "label": label, "id": id})

    def _labelled(self, metric: Metric, label: str, id: str | None) -> list[int]:
        """Return the rows of the points whose nodes have a label."""
        nodes = fetch_nodes(self._connection, label, id, [])
        ids = [node.id if isinstance(node.id, str | int) else node.element for node in nodes]
        return labelled_rows(metric, ids, label)

    def _members_now(self, metric: Metric, before: Subgraph, name: str) -> list[int]:
        surviving = surviving_rows(metric, before, name)  # which tells of those that left
        label = before.parameters.get("label")
        if label is None:
            return surviving
        rows = self._labelled(metric, label, before.parameters["id"])
        if not rows:
            message = f"the set {name!r} is empty, since no point has the label {label!r}"
            warnings.warn(message, NavspanWarning, stacklevel=4)
        return rows

    def _refresh_sets(self, spanner: Spanner, facts: Metadata, basis: Basis) -> None:
        for name, now in basis.sets.items():
            before = self._read_subgraph(spanner, facts, name)
            if before is not None and before.members != now.members:
                key = basis.keys[name]
                subgraphs.write_subgraph(self._connection, spanner, facts, name, now, True, key)
                count = f"{len(now.members):,}"
                logging.getLogger("navspan").info("The set %r now has %s members", name, count)

    def _drop_subgraph(self, facts: Metadata, name: str) -> bool:
        return subgraphs.drop_subgraph(self._connection, facts, name)


def _origin_of(spanner: Spanner) -> Row:
    """Return how the spanner's metric was read from Neo4j: location, reader and arguments."""
    if not spanner.metric._origin:
        raise InputError("this spanner does not record a read of Neo4j that could be repeated")
    return json.loads(spanner.metric._origin)


def _tell_of_size(spanner: Spanner) -> None:
    records = spanner.edge_count + spanner._index.sizes[1]
    if records > _MANY_RECORDS:
        logging.getLogger("navspan").info(
            "Writing about %s million relationships, in about %s min; --layout lists needs none",
            f"{records / 1e6:,.0f}",
            f"{max(1, records / _RECORDS_A_SECOND / 60):,.0f}",
        )


def _tell_detached(name: str, attached: list[Row]) -> None:
    if attached:
        listed = ", ".join(f"{row['count']:,} of type {row['type']!r}" for row in attached)
        message = f"the old points of {name!r} took your relationships to them along: {listed}"
        warnings.warn(message, NavspanWarning, stacklevel=4)
