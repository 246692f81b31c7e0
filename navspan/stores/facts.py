"""What both stores record of a spanner or a subgraph, and the errors where that is not as expected.

A *build* is one save of a spanner, named by a random key. Its *facts* are the small values that
are stored with it, such as its name, its build and its promise.
"""

import json
from collections.abc import Mapping
from typing import Any

from navspan.errors import InputError, StoreError, UnknownName
from navspan.format import refuse_newer

Metadata = dict[str, Any]

_LONGEST_NAME = 200
#: The facts that users see of a spanner or a subgraph, in this order.
_SHOWN = [
    "name", "metric", "kind", "parameters", "points", "edges", "weight", "stretch", "hops",
    "faults", "max_degree", "degree_cap", "relays", "measured", "directed", "cover", "seed",
    "trees", "overlap", "source", "also", "layout", "build", "format", "nodes", "relationships",
    "distance", "read_at", "weak_pair_count", "crs", "error",
]  # fmt: skip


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


def outdated(facts: Mapping[str, Any]) -> StoreError:
    return StoreError(f"the spanner {facts['name']!r} has been replaced or dropped meanwhile")


def no_subgraph(name: str, subgraph: str) -> UnknownName:
    return UnknownName(f"the spanner {name!r} has no subgraph {subgraph!r}")


def canonical(value: Any) -> bytes:
    """Return JSON whose bytes depend on the value alone, for a checksum."""
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()


def checked_name(name: str) -> str:
    if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(f"a name must be 1 to {_LONGEST_NAME} printable characters, not {name!r}")
    return name


def shown(facts: Metadata) -> Metadata:
    """Return the facts that users see."""
    seen = {key: facts[key] for key in _SHOWN if key in facts}
    if "also" in seen:  # the names of the second weights, which are stored as JSON
        seen["also"] = json.loads(seen["also"])
    return seen
