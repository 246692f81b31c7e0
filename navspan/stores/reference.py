"""An opened spanner pickles as a reference to its store, so workers map it and copy nothing."""

from functools import lru_cache

from navspan.spanner import Spanner
from navspan.stores.base import Metadata, outdated, place_of


def refer(
    spanner: Spanner,
    facts: Metadata,
    location: str,
    username: str | None = None,
    database: str | None = None,
) -> Spanner:
    """The password is left out: a worker has its own in NEO4J_PASSWORD."""
    spanner._reference = reopen, (location, username, database, facts["name"], facts["build"])
    spanner._lineage = {(place_of(location), facts["name"]): facts["build"]}
    return spanner


@lru_cache(maxsize=8)
def reopen(
    location: str, username: str | None, database: str | None, name: str, build: str
) -> Spanner:
    from navspan.stores import open_store

    with open_store(location, username=username, database=database) as store:
        spanner, facts = store._reopen(name, build)
    if facts["build"] != build:
        raise outdated(facts)
    return spanner
