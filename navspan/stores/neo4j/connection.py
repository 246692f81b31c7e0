"""The one way to the server: every statement runs here, and every failure becomes one line."""

import os
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from navspan.cypher import statement
from navspan.errors import InputError, StoreError
from navspan.server import saved_password
from navspan.stores.database import Columns

T = TypeVar("T")
Row = dict[str, Any]

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
_RETRY_SECONDS = 15.0
_FIRST_RETRY_SECONDS = 0.2
_BOOKMARK_SECONDS = 60.0  # for which one is trusted without any word from the server
_VANISHED = re.compile(r"Unable to load|has been deleted|not in use", re.IGNORECASE)


class TooLarge(StoreError):
    """The server had too little memory for a transaction."""


class Transaction:
    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def __call__(self, key: str, /, **parameters: Any) -> list[Row]:
        """Run the statement of that name in cypher/store."""
        keys, rows = self.table(statement(key), parameters)
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def table(self, text: str, parameters: Row) -> Columns:
        result = self._inner.run(text, parameters)
        return list(result.keys()), [list(record) for record in result]

    def explain(self, text: str, parameters: Row) -> neo4j.ResultSummary:
        return self._inner.run(f"EXPLAIN {text}", parameters).consume()


class Client:
    """Runs transactions on one database, with retries. It connects on first use."""

    def __init__(
        self, uri: str, username: str | None, password: str | None, database: str | None
    ) -> None:
        env = os.environ.get
        self.uri = _checked(uri)
        self.username = username or env("NEO4J_USERNAME") or env("NEO4J_USER") or "neo4j"
        self.database = database or env("NEO4J_DATABASE") or None
        password = password or env("NEO4J_PASSWORD") or saved_password(uri)
        self._has_password = bool(password)
        self._reached = False
        self._trusted_until = 0.0  # when the bookmarks have to be renewed
        with self._translated():
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=(self.username, password) if password else None,
                connection_timeout=10,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )

    def close(self) -> None:
        self._driver.close()

    def read(self, key: str, /, **parameters: Any) -> list[Row]:
        """Run the statement of that name in cypher/store, and return its rows."""
        return self._transact(lambda run: run(key, **parameters), "READ")

    def facts(self, key: str, /, **parameters: Any) -> list[Row]:
        """Return the column `facts` of a read, without the nulls of nodes just deleted."""
        return [row["facts"] for row in self.read(key, **parameters) if row["facts"]]

    def write(self, work: Callable[[Transaction], T], *, can_shrink: bool = False) -> T:
        """Run one transaction. `work` must be safe to repeat after a commit of unknown outcome.

        If the caller can shrink it, a lack of memory is TooLarge at once, and is not tried again.
        """
        return self._transact(work, "WRITE", can_shrink=can_shrink)

    def ask(self, text: str, parameters: Row) -> Columns:
        """Run a query that may only read, and return its columns and rows."""

        def work(run: Transaction) -> Columns:
            # Read mode is only a routing hint, so the plan is checked and nothing is committed.
            if run.explain(text, parameters).query_type != "r":
                raise InputError("the query would change the database: it may only read")
            return run.table(text, parameters)

        return self._transact(work, "READ", commit=False)

    def plan(self, text: str, parameters: Row) -> Row:
        """Return the server's plan for a query, without running the query."""
        return self._transact(lambda run: run.explain(text, parameters).plan or {}, "READ")

    def last_commit(self) -> frozenset[str]:
        """Return bookmarks that stay the same until something is committed to the database.

        Later transactions wait until that commit, and each one before it, can be seen in full.
        """
        self._transact(lambda run: run.table("RETURN 1", {}), self._mode_of_newest)
        return frozenset(self._driver.execute_query_bookmark_manager.get_bookmarks())

    @property
    def _mode_of_newest(self) -> str:
        """The access mode that leads to a server with every commit: in a cluster, the writer."""
        return "WRITE" if self.uri.startswith("neo4j") else "READ"

    def _transact(
        self,
        work: Callable[[Transaction], T],
        mode: str,
        commit: bool = True,
        can_shrink: bool = False,
    ) -> T:
        """Run `work` in a transaction, and try again for a while after a transient failure.

        The driver's own retries miss a lost commit and a vanished node, and resend too much.
        """
        delay = _FIRST_RETRY_SECONDS
        deadline = None  # counted from the first failure
        with self._translated():
            if not self._reached:  # fails at once, where a transaction would retry
                self._greet()
            while True:
                try:
                    return self._attempt(work, mode, commit)
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    _raise_interrupt_behind(error)
                    if isinstance(error, exceptions.DriverError) or _is_about(error, "Bookmark"):
                        self._trusted_until = 0.0
                    deadline = deadline or time.monotonic() + _RETRY_SECONDS
                    final = not _is_transient(error) or (can_shrink and _is_about(error, "Memory"))
                    if final or time.monotonic() > deadline:
                        raise
                time.sleep(delay * random.uniform(0.8, 1.2))
                delay *= 2

    def _greet(self) -> None:
        """Check that the server answers, and that it is recent enough.

        This asks the database that will be used, since the user may have no right to any other.
        """
        try:
            with self._driver.session(
                database=self.database, default_access_mode="READ"
            ) as session:
                agent = session.run("RETURN 1").consume().server.agent
        except exceptions.ConfigurationError as error:
            if "notification" not in str(error).lower():
                raise
            agent = "Neo4j/5.6 or older"  # later ones can filter notifications
        except exceptions.TransientError:  # it is there, and a transaction will wait for it
            return
        check_version(agent, self.uri)
        self._reached = True

    def _attempt(self, work: Callable[[Transaction], T], mode: str, commit: bool) -> T:
        """Run `work` once. Bookmarks are shared, so on a cluster a read sees earlier writes."""
        bookmarks = self._driver.execute_query_bookmark_manager
        if time.monotonic() > self._trusted_until:
            self._renew(bookmarks)
        with (
            self._driver.session(
                database=self.database,
                default_access_mode=mode,
                bookmark_manager=bookmarks,
                fetch_size=20_000,
            ) as session,
            session.begin_transaction() as inner,
        ):
            result = work(Transaction(inner))
            if not commit:
                inner.rollback()
        self._trusted_until = time.monotonic() + _BOOKMARK_SECONDS
        return result

    def _renew(self, bookmarks: Any) -> None:
        """Replace the bookmarks by the present one of the writer, which has all they stood for.

        After a restore from a backup, a server would wait in vain to reach the old ones.
        """
        if old := bookmarks.get_bookmarks():
            mode = self._mode_of_newest
            with self._driver.session(database=self.database, default_access_mode=mode) as session:
                session.run("RETURN 1").consume()
                bookmarks.update_bookmarks(old, session.last_bookmarks().raw_values)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        """Turn the driver's errors into navspan's, each of one line."""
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
            if refusal := re.search(r'^"navspan: (.*)"$', error.message or "", re.MULTILINE):
                raise InputError(refusal[1]) from None  # one of our queries raised it
            kind = TooLarge if _is_about(error, "Memory") else StoreError
            raise kind(f"Neo4j at {self.uri} answered: {_line(error.message)}") from error
        except (exceptions.DriverError, OSError) as error:
            _raise_interrupt_behind(error)
            verb = "lost" if self._reached else "cannot reach"
            hint = "" if self._reached else "; `navspan db start` runs a local one"
            self._reached = False
            raise StoreError(f"{verb} Neo4j at {self.uri}: {_first_cause(error)}{hint}") from error


def check_version(agent: str, uri: str) -> None:
    found = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if found and (int(found[1]), int(found[2])) < (5, 26):
        raise StoreError(f"the server at {uri} is {agent}, and navspan needs Neo4j 5.26 or later")


def _is_about(error: Exception, subject: str) -> bool:
    return isinstance(error, exceptions.Neo4jError) and subject in (error.code or "")


def _is_transient(error: exceptions.Neo4jError | exceptions.DriverError) -> bool:
    """Return whether another attempt may succeed.

    A record that another transaction deletes under this one is simply absent the next time.
    """
    if isinstance(error, exceptions.DriverError):
        return error.is_retryable() or isinstance(error, exceptions.IncompleteCommit)
    vanished = _is_about(error, "EntityNotFound") or bool(_VANISHED.search(error.message or ""))
    return error.is_retryable() or vanished or _is_about(error, "Bookmark")


def _raise_interrupt_behind(error: BaseException | None) -> None:
    """Raise the KeyboardInterrupt that led to this error, if there is one.

    Ctrl-C can cut a message in half, and the error that follows must not hide it.
    """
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
    """Return the innermost message, since the driver's outer errors do not name the cause."""
    inner = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__
    if inner is None:
        return _line(error)
    return _first_cause(inner) or _line(error)


def _line(message: object) -> str:
    return str(message).strip().partition("\n")[0].rstrip(":")
