"""Where spanners and their subgraphs are kept: a folder, or Neo4j."""

import os

from navspan.stores.base import Store
from navspan.stores.folder import FolderStore

__all__ = ["Store", "open_store"]


def open_store(
    location: str | os.PathLike[str] | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> Store:
    """Open the store at a Neo4j URI or in a folder. Use it in a `with` block, or close it.

    Args:
        location: the default is NEO4J_URI, or else the folder `.navspan`.
        username, password, database: for Neo4j. The defaults are NEO4J_USERNAME, NEO4J_PASSWORD
            and NEO4J_DATABASE.

    Returns:
        A Store.

    Raises:
        InputError: if the URI is malformed or holds credentials.
        StoreError: if the location is a file.

    Cost: none yet. It connects, or creates the folder, on first use.

    >>> open_store("empty").list()
    []
    """
    place = os.fspath(location or os.environ.get("NEO4J_URI") or ".navspan")
    if "://" not in place:
        return FolderStore(place)
    from navspan.stores.neo4j.connection import Client
    from navspan.stores.neo4j.store import Neo4jStore

    return Neo4jStore(Client(place, username, password, database))
