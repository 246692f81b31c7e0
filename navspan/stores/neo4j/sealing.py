"""A build as it goes into Neo4j, by either route: its records, and the facts that seal them."""

from navspan.errors import InputError
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed
from navspan.stores.base import Metadata
from navspan.stores.neo4j.digest import facts_digest, spanner_digest
from navspan.stores.neo4j.records import Table, tables

_LONGEST_ID = 4000  # bytes; an index key has about twice that


def sealed_tables(spanner: Spanner, packed: Packed) -> list[Table]:
    """The records. `packed.facts` becomes the properties of the NavSpanner node."""
    records = tables(spanner, packed.arrays)
    points = records[0].columns
    longest = max([*points["id"], *points.get("alias", ())], key=lambda text: len(text.encode()))
    if len(longest.encode()) > _LONGEST_ID:
        raise InputError(f"the id {longest[:30]!r}... is over Neo4j's {_LONGEST_ID} bytes")
    packed.facts.update(_graph_facts(spanner, packed, records))
    packed.facts["seal"] = facts_digest(packed.facts)
    return records


def _graph_facts(spanner: Spanner, packed: Packed, records: list[Table]) -> Metadata:
    """What the NavSpanner node holds beyond `Spanner.info`."""
    ids = spanner.ids
    given = "text" if isinstance(ids[0], str) else "integers"
    return {
        "ids": "rows" if isinstance(ids, range) else given,
        **({} if spanner.metric.aliases is None else {"aliased": True}),
        "climb": spanner.index.climb,
        "vertices": sum(len(table) for table in records if table.name == "vertices"),
        "nodes": sum(len(table) for table in records if table.is_nodes),
        "relationships": sum(len(table) for table in records if not table.is_nodes),
        "digest": spanner_digest(ids, packed.arrays, spanner.index.arcs),
    }
