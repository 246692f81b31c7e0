"""Saved subgraphs: a NavSubgraph node, and NAV_IN relationships between the spanner's points."""

import json
import uuid
from typing import Any

import numpy as np

from navspan.applications.subgraph import Subgraph
from navspan.spanner import Spanner
from navspan.stores.facts import Damaged, Metadata, outdated, sets_changed, taken
from navspan.stores.neo4j.clearing import tidy
from navspan.stores.neo4j.connection import Client, Transaction
from navspan.stores.neo4j.digest import digest
from navspan.stores.neo4j.pages import pages_of, source_side
from navspan.stores.neo4j.reading import GARBLED
from navspan.stores.neo4j.records import RecordTable, links
from navspan.stores.neo4j.writing import lock_spanner, writing
from navspan.stores.sets import SET

_PAGE = 100_000


def list_subgraphs(connection: Client, facts: Metadata) -> list[Metadata]:
    return [_decoded(own) for own in connection.facts("subgraphs", build=facts["build"])]


def records_of(
    spanner: Spanner, facts: Metadata, name: str, subgraph: Subgraph
) -> tuple[Metadata, RecordTable]:
    """Return the properties of a subgraph's node, and its relationships."""
    build = facts["build"]
    key = build + uuid.uuid4().hex
    own = {"name": name, "key": key, "build": build, **subgraph.info(), "digest": _digest(subgraph)}
    own |= {
        "parameters": json.dumps(subgraph.parameters),
        "starts": subgraph.path_index[:, 1].tolist(),  # the first point of each path
    }
    if subgraph.kind == SET:
        table = pages_of(spanner, facts, subgraph)
        # `integrity`, in every release, expects as many NAV_IN as the node has `edges`.
        return own | {"side": source_side(spanner, subgraph), "edges": len(table)}, table
    u, v, weight = subgraph.edges()
    position = np.arange(len(u))
    return own, links("members", u, v, weight=weight, position=position, **subgraph.steps())


def write_subgraph(
    connection: Client,
    spanner: Spanner,
    facts: Metadata,
    name: str,
    subgraph: Subgraph,
    replace: bool,
    basis: str | None = None,
) -> None:
    """Store a subgraph. `basis` is the key of the only one that it may replace, if there is one."""
    own, table = records_of(spanner, facts, name, subgraph)
    key, build = own["key"], own["build"]

    def switch(run: Transaction) -> None:
        if lock_spanner(run, facts["name"]).get("build") != build:
            raise outdated(facts)
        old = run("retire_subgraph", build=build, name=name)
        if old and not replace:
            raise taken("subgraph", name)
        if basis and old != [{"key": basis}]:
            raise sets_changed(facts["name"])
        run("publish_subgraph", name=facts["name"], facts=own)

    with writing(connection, key, build) as writer:
        writer.write([table], key=key)
        writer.publish(lambda run: bool(run("find_subgraph", key=key)), switch)


def read_subgraph(
    connection: Client, spanner: Spanner, facts: Metadata, name: str
) -> Subgraph | None:
    found = [own for own in list_subgraphs(connection, facts) if own["name"] == name]
    if not found:
        return None
    try:
        subgraph = _assembled(connection, spanner, found[0])
        if _digest(subgraph) == found[0]["digest"]:
            return subgraph
    except GARBLED:
        pass
    raise Damaged(
        f"the subgraph {name!r} in {connection.uri}", "its edges are not as they were saved"
    )


def drop_subgraph(connection: Client, facts: Metadata, name: str) -> bool:
    dropped = []

    def work(run: Transaction) -> None:
        if lock_spanner(run, facts["name"]).get("build") == facts["build"]:
            dropped.extend(run("retire_subgraph", build=facts["build"], name=name))
            run("delete_subgraph", build=facts["build"], name=name)

    connection.write(work)
    tidy(connection)
    return bool(dropped)


def _assembled(connection: Client, spanner: Spanner, own: Metadata) -> Subgraph:
    """Read the edges and paths of the subgraph whose node has the properties `own`."""
    columns: dict[str, list[Any]] = {"tail": [], "head": [], "weight": [], "path": []}
    for first in range(0, own["edges"], _PAGE):
        page = connection.read("read_members", key=own["key"], first=first, end=first + _PAGE)[0]
        for name, column in columns.items():
            column += page[name]
    u, v, path = (np.array(columns[name], np.int32) for name in ("tail", "head", "path"))
    starts = connection.read("find_subgraph", key=own["key"])[0]["starts"]
    # The minimum keeps a damaged path number from asking for a huge array.
    hops = np.bincount(np.minimum(path, len(starts)), minlength=len(starts))
    paths = np.column_stack([hops, starts]).astype(np.int32)
    edges = u, v, np.array(columns["weight"], np.float64)
    return Subgraph(spanner.metric, own["kind"], own["parameters"], edges, own["stretch"], paths)


def _decoded(own: Metadata) -> Metadata:
    """Return the properties of a NavSubgraph node, with its parameters parsed."""
    if own["kind"] == SET:  # whose relationships are pages
        own = own | {"edges": 0}
    try:
        return {"stretch": None, **own, "parameters": json.loads(own["parameters"])}
    except GARBLED:
        return {**own, "error": "its parameters are damaged"}


def _digest(subgraph: Subgraph) -> str:
    described = [subgraph.kind, subgraph.parameters, subgraph.stretch]
    return digest(described, [*subgraph.edges(), subgraph.path_index])
