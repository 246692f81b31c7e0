"""The one way to the server: every statement runs here, and every failure becomes one line."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from navspan.cypher import statement
from navspan.errors import InputError, StoreError
from navspan.server import saved_password

T = TypeVar("T")
Row = dict[str, Any]

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
_RETRY_SECONDS = 15.0
_FIRST_RETRY_SECONDS = 0.2
_COMMIT_ATTEMPTS = 4


class Transaction:
    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def __call__(self, key: str, /, **parameters: Any) -> list[Row]:
        """Run the statement of that name in cypher/store."""
        result = self._inner.run(statement(key), parameters)
        keys = result.keys()
        return [dict(zip(keys, record, strict=True)) for record in result]


class Connection:
    """It connects on first use."""

    def __init__(
        self, uri: str, username: str | None, password: str | None, database: str | None
    ) -> None:
        self.uri, env = _checked(uri), os.environ.get
        self.username = username or env("NEO4J_USERNAME") or env("NEO4J_USER") or "neo4j"
        self.database = database or env("NEO4J_DATABASE") or None
        password = password or env("NEO4J_PASSWORD") or saved_password(uri)
        self._has_password, self._reached = bool(password), False
        with self._translated():
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=(self.username, password) if password else None,
                connection_timeout=10,
                max_transaction_retry_time=_RETRY_SECONDS,
                initial_retry_delay=_FIRST_RETRY_SECONDS,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )

    def close(self) -> None:
        self._driver.close()

    def read(self, key: str, /, **parameters: Any) -> list[Row]:
        return self._transact(neo4j.Session.execute_read, lambda run: run(key, **parameters))

    def facts(self, key: str, /, **parameters: Any) -> list[Row]:
        """The column `facts` of a read, without the nulls of nodes that were just deleted."""
        return [row["facts"] for row in self.read(key, **parameters) if row["facts"]]

    def write(self, work: Callable[[Transaction], T]) -> T:
        """Run one transaction. `work` must be safe to repeat after a commit of unknown outcome."""
        return self._transact(neo4j.Session.execute_write, work)

    def _transact(self, execute: Callable[..., Any], work: Callable[[Transaction], T]) -> T:
        """The driver retries every passing failure but a lost commit, so that is done here."""
        attempts = 1
        while True:
            with self._session() as session:
                try:
                    return execute(session, lambda inner: work(Transaction(inner)))
                except exceptions.IncompleteCommit:
                    if (attempts := attempts + 1) > _COMMIT_ATTEMPTS:
                        raise

    def ask(self, text: str, parameters: Row) -> tuple[list[str], list[list[Any]]]:
        """The columns and rows of any query that only reads."""
        # Read mode is only a routing hint, so the plan is checked and nothing is committed.
        with self._session(default_access_mode="READ") as session:
            inner = session.begin_transaction()
            try:
                if inner.run(f"EXPLAIN {text}", parameters).consume().query_type != "r":
                    raise InputError("the query would change the database: it may only read")
                result = inner.run(text, parameters)
                return list(result.keys()), [list(record) for record in result]
            finally:
                inner.close()

    @contextmanager
    def _session(self, **settings: Any) -> Iterator[neo4j.Session]:
        """All sessions share bookmarks, so on a cluster each read sees the writes before it."""
        with self._translated():
            if not self._reached:  # fails at once, where a transaction would retry
                self._driver.verify_connectivity()
                self._reached = True
            with self._driver.session(
                database=self.database,
                bookmark_manager=self._driver.execute_query_bookmark_manager,
                fetch_size=20_000,
                **settings,
            ) as session:
                yield session

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except exceptions.AuthError:
            given = "the password of" if self._has_password else "a login without a password as"
            raise StoreError(
                f"Neo4j at {self.uri} refused {given} {self.username!r}: "
                "set NEO4J_USERNAME and NEO4J_PASSWORD"
            ) from None
        except exceptions.Neo4jError as error:
            _raise_interrupt_behind(error)
            failure = StoreError(f"Neo4j at {self.uri} answered: {_line(error.message)}")
            raise failure from error
        except (exceptions.DriverError, OSError) as error:
            _raise_interrupt_behind(error)
            verb = "lost" if self._reached else "cannot reach"
            hint = "" if self._reached else "; `navspan db start` runs a local one"
            self._reached = False
            raise StoreError(f"{verb} Neo4j at {self.uri}: {_first_cause(error)}{hint}") from error


def _raise_interrupt_behind(error: BaseException | None) -> None:
    """Ctrl-C can cut a message in half, and the error that follows must not hide it."""
    while error is not None:
        if isinstance(error, KeyboardInterrupt):
            raise error from None
        error = error.__context__


def _checked(uri: str) -> str:
    if "@" in uri:  # not repeated, since it holds a password
        raise InputError("a URI must not hold credentials: set NEO4J_USERNAME and NEO4J_PASSWORD")
    try:
        parts = urlsplit(uri)
        valid = parts.scheme in SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InputError(f"{uri!r} is not SCHEME://HOST:PORT with one of {', '.join(SCHEMES)}")
    return uri


def _first_cause(error: BaseException) -> str:
    """The driver wraps a refused connection or certificate in errors that do not name it."""
    inner = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__
    return (inner and _first_cause(inner)) or _line(error)


def _line(message: object) -> str:
    return str(message).strip().partition("\n")[0].rstrip(":")
