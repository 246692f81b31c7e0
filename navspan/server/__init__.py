"""A Neo4j Community server on this machine, for users and for tests."""

from navspan.server.connection import Connection
from navspan.server.local import LocalServer, Status, saved_password
from navspan.server.tools import Unavailable

__all__ = ["Connection", "LocalServer", "Status", "Unavailable", "saved_password"]
