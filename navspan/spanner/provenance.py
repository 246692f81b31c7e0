"""What the stores know of a spanner. It is kept apart, since a Spanner never changes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary


@dataclass
class Provenance:
    """Where a spanner has been stored, and whether it is an update of another."""

    is_update: bool = False
    #: By store and name: the last build that it, or a spanner that it is an update of, had there.
    lineage: dict[tuple[str, str], str] = field(default_factory=dict)
    #: If it came from a store: a function that opens it again, and that function's arguments.
    reference: tuple[Callable[..., Any], tuple[Any, ...]] | None = None


_RECORDS: WeakKeyDictionary[object, Provenance] = WeakKeyDictionary()


def provenance_of(spanner: object) -> Provenance:
    """Return the record of a spanner, which starts empty and lasts as long as the spanner does."""
    return _RECORDS.setdefault(spanner, Provenance())
