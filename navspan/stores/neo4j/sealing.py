"""A build as it goes into Neo4j, by either route: its records, and the facts that seal them."""

import numpy as np
from xxhash import xxh3_128_hexdigest

from navspan.errors import InputError
from navspan.format import ARRAYS, format_of
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed
from navspan.stores.facts import Metadata
from navspan.stores.neo4j.attachments import attachment_table
from navspan.stores.neo4j.digest import digest, facts_digest, spanner_digest
from navspan.stores.neo4j.lists import as_chunks, point_lists
from navspan.stores.neo4j.records import RecordTable, point_table, tables

_LONGEST_ID = 4000  # bytes; an index key has about twice that


def sealed_tables(spanner: Spanner, packed: Packed, as_lists: bool = False) -> list[RecordTable]:
    """Return a spanner's records, and add the counts and checksums to `packed.facts`."""
    facts = packed.facts
    lists = point_lists(spanner, as_lists)
    if as_lists:
        records = _list_tables(spanner, packed, lists.facts)
    else:
        records = tables(spanner, packed.arrays)
        facts["digest"] = spanner_digest(spanner.ids, packed.arrays, spanner._index.arcs)
    points = records[0].columns
    points |= lists.columns
    longest = max([*points["id"], *points.get("alias", ())], key=lambda text: len(text.encode()))
    if len(longest.encode()) > _LONGEST_ID:
        raise InputError(f"the id {longest[:30]!r}... is over Neo4j's {_LONGEST_ID} bytes")
    nodes = sum(len(table) for table in records if table.is_nodes)
    attachments, attachment_facts = attachment_table(packed.arrays, nodes)
    records.append(attachments)
    facts.update(lists.facts, **attachment_facts, **_graph_facts(spanner, records))
    facts["seal"] = facts_digest(facts)
    return records


def _list_tables(spanner: Spanner, packed: Packed, lists: Metadata) -> list[RecordTable]:
    """Return the records of the layout "lists": the points, and any index beyond stars as bytes."""
    of_index = {name: array for name, array in packed.arrays.items() if name.startswith("index.")}
    chunks = [] if lists.get("stars") else as_chunks(of_index)
    packed.facts.update(layout="lists", format=max(packed.facts["format"], format_of({"layout"})))
    packed.facts["digest"] = layout_digest(packed, lists.get("lists"), chunks)
    numbers = len(spanner) + np.arange(len(chunks))
    return [
        point_table(spanner.metric, packed.arrays),
        RecordTable("chunks", {"number": numbers, "data": chunks}),
    ]


def layout_digest(packed: Packed, lists: str | None, chunks: list[bytes]) -> str:
    """Hash the layout "lists": the points, the digest of their lists, and the chunks."""
    names = [x.name for x in ARRAYS if x.on_point and len(packed.arrays.get(x.name, ()))]
    values = [list(map(str, packed.ids)), names, lists, list(map(xxh3_128_hexdigest, chunks))]
    return digest(values, (packed.arrays[name] for name in names))


def _graph_facts(spanner: Spanner, records: list[RecordTable]) -> Metadata:
    """Return what the NavSpanner node holds beyond `Spanner.info`."""
    facts: Metadata = {}
    if isinstance(spanner.ids, range):
        facts["ids"] = "rows"
    elif isinstance(spanner.ids[0], str):
        facts["ids"] = "text"
    else:
        facts["ids"] = "integers"
    if spanner.metric.aliases is not None:
        facts["aliased"] = True
    if not spanner.metric._hides_points:
        facts["direct"] = True
    return facts | {
        "climb": spanner._index.climb,
        "vertices": sum(len(table) for table in records if table.name == "vertices"),
        "nodes": sum(len(table) for table in records if table.is_nodes),
        "relationships": sum(len(table) for table in records if not table.is_nodes),
    }
