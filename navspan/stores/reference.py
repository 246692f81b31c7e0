"""An opened spanner pickles as a reference to its store, so workers map it and copy nothing."""

from functools import lru_cache

from navspan.spanner import Spanner
from navspan.spanner.provenance import provenance_of
from navspan.stores.base import Store
from navspan.stores.facts import Metadata, outdated


def refer(
    spanner: Spanner,
    facts: Metadata,
    store: Store,
    username: str | None = None,
    database: str | None = None,
) -> Spanner:
    """Record which stored build a spanner was opened from, and return the spanner.

    The password is left out: a worker has its own in NEO4J_PASSWORD.
    """
    name, build = facts["name"], facts["build"]
    provenance = provenance_of(spanner)
    provenance.reference = reopen, (store.location, username, database, name, build)
    provenance.lineage = {(store._place, name): build}
    return spanner


@lru_cache(maxsize=8)
def reopen(
    location: str, username: str | None, database: str | None, name: str, build: str
) -> Spanner:
    """Open exactly this build again, or raise StoreError. Pickles call this function by name."""
    from navspan.stores import open_store

    with open_store(location, username=username, database=database) as store:
        spanner, facts = store._reopen(name, build)
    if facts["build"] != build:
        raise outdated(facts)
    return spanner
