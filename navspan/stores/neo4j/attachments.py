"""The arrays that no point or link holds, as the text of a build's last nodes.

Their digest is not under the seal, so that a release that does not know them reads the rest.
"""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
from xxhash import xxh3_128_hexdigest

from navspan.format import ATTACHED
from navspan.stores.facts import Metadata
from navspan.stores.neo4j.digest import digest
from navspan.stores.neo4j.lists import as_chunks, from_chunks
from navspan.stores.neo4j.records import RecordTable
from navspan.support.arrays import Array


def attachment_table(arrays: Mapping[str, Array], first: int) -> tuple[RecordTable, Metadata]:
    """Return the nodes, numbered from `first`, and their facts. Most spanners have neither."""
    attached = {name: arrays[name] for name in ATTACHED if name in arrays}
    texts = [base64.b64encode(chunk).decode() for chunk in as_chunks(attached)] if attached else []
    numbers = first + np.arange(len(texts))
    captions = [f"attachment {number}" for number in numbers.tolist()]
    table = RecordTable("attachments", {"number": numbers, "nav_name": captions, "text": texts})
    return table, {"attachments": len(texts), "attached": _digest(texts)} if texts else {}


def attached_arrays(values: list[Any], facts: Metadata) -> dict[str, Array]:
    """Return the arrays in these nodes' texts, or raise ValueError if they are not as saved."""
    texts = list(map(str, values))
    if _digest(texts) != facts.get("attached"):
        raise ValueError("the digest of the attachments does not match")
    return from_chunks(list(map(base64.b64decode, texts))) if texts else {}


def _digest(texts: list[str]) -> str | None:
    return digest([xxh3_128_hexdigest(text.encode()) for text in texts], []) if texts else None
