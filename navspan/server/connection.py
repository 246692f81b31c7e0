"""How to reach a server, and whether it answers."""

import socket
from dataclasses import dataclass, field

from navspan.errors import StoreError

HOST = "127.0.0.1"
USERNAME = "neo4j"


@dataclass(frozen=True)
class Connection:
    """The address and login of a running server, as `LocalServer.start` returns them.

    Args:
        uri: its Bolt address, for `open_store` or a driver.
        username: the user to log in as.
        password: that user's password, which the repr leaves out.

    >>> Connection("bolt://127.0.0.1:7687", "neo4j", "secret")
    Connection(uri='bolt://127.0.0.1:7687', username='neo4j')
    """

    uri: str
    username: str
    password: str = field(repr=False)


def answers(connection: Connection) -> bool:
    """Whether a query on the user database works. A refused password is an error."""
    from neo4j import GraphDatabase  # slow to import, and only a start needs it
    from neo4j.exceptions import AuthError, DriverError, Neo4jError

    auth = connection.username, connection.password
    try:
        with (
            GraphDatabase.driver(connection.uri, auth=auth, telemetry_disabled=True) as driver,
            driver.session(database="neo4j") as session,
        ):
            session.run("RETURN 1").consume()
    except AuthError:
        raise StoreError(f"Neo4j at {connection.uri} refuses the saved password") from None
    except (DriverError, Neo4jError):
        return False
    return True


def free_port(preferred: int = 0) -> int:
    """Return the preferred port if a server could listen on it now, else any that is free."""
    try:
        probe = socket.create_server((HOST, preferred))
    except OSError:
        probe = socket.create_server((HOST, 0))
    with probe:
        return probe.getsockname()[1]
