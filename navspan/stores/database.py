"""The methods of a store that need Neo4j. A folder has them too, and says so."""

import warnings
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from navspan.cypher import catalogue_query
from navspan.errors import InputError, NavspanError, NavspanWarning
from navspan.metrics import Metric
from navspan.spanner import Spanner

Columns = tuple[list[str], list[list[Any]]]  # their names, and the rows

_BOLT_PORT = 7687


def address_of(uri: str) -> str:
    """Return `host:port` for a Neo4j URI, the same for all the usual spellings of it."""
    parts = urlsplit(uri)
    host = "127.0.0.1" if parts.hostname == "localhost" else parts.hostname
    return f"{host}:{parts.port or _BOLT_PORT}"


class DatabaseMethods:
    location: str

    def cypher(
        self, query: str, /, *, own: bool = False, unknown: str = "error", **parameters: Any
    ) -> list[dict[str, Any]]:
        """Run a query of the catalogue. It needs a Neo4j store.

        Args:
            query: the query's name, such as "path" or "top-hubs".
            own: also give your own nodes and relationships, each as a dict. It is for `route`,
                `nearest`, `nearest-in` and `within`, on a spanner of your own graph.
            unknown: with "null", an unknown id has the length None in `distances` and `table`,
                and is left out of `among` in `nearest`.
            parameters: those that the query declares. `name` is the spanner.

        Returns:
            A dict for each row. Ids are text. If there is no row, a warning may give the reason.

        Raises:
            UnknownName: if there is no such query, spanner or id.
            InputError: if a parameter is wrong, or the query does not suit this spanner.

        >>> info = store.build("line", Points([0, 1, 2]))
        >>> store.cypher("distances", name="line", pairs=[(0, 2)])[0]["length"]
        2.0
        >>> store.drop("line")
        """
        columns, rows = self._cypher_table(query, parameters, own=own, unknown=unknown)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def cypher_text(
        self, query: str, name: str | None = None, *, own: bool = False, unknown: str = "error"
    ) -> str:
        """Return the text of a query of the catalogue, for your own driver.

        Args:
            query: the query's name.
            name: a spanner. The text then has only what that kind of spanner needs, and fails on
                another kind. Without a name it serves all kinds. So it does, with a warning, if
                the spanner cannot be read from Neo4j.
            own, unknown: as for `cypher`. `own` needs a name.

        Returns:
            Cypher that takes the query's parameters, `$name` among them.

        Raises:
            UnknownName: if there is no such query.
            InputError: if `own` or `unknown` does not suit the query or the spanner.

        >>> "$source" in open_store("any").cypher_text("route")
        True
        """
        found = catalogue_query(query)
        found.options(unknown, own)  # which raises before any fallback could
        if own and name is None:
            raise InputError("--own needs the spanner's name: --param name=...")
        if name is not None and "name" in found.parameters:
            try:
                return self._short_text(query, name, own, unknown)
            except NavspanError as error:
                if own:
                    raise
                message = f"this is the general text, which serves every spanner: {error}"
                warnings.warn(message, NavspanWarning, stacklevel=2)
        return found.written(unknown=unknown)

    def load_points(
        self, label: str, properties: Sequence[str], id: str | None = None, **options: Any
    ) -> Metric:
        """Read your own nodes of one label as points. It needs a Neo4j store.

        Args:
            label: the label of the nodes.
            properties: those that hold the coordinates: a POINT, a list, or several numbers.
                For an edit distance, the one that holds the text.
            id: the property that names a node. The default is its elementId.
            options: those of `load` for a table with these columns, such as `distance`.

        Returns:
            A Metric of points or places, or with a `distance` of items.

        Raises:
            InputError: if no node has the label, or one lacks its id or coordinates.

        >>> list(store.load_points("City", ["location"], id="name").ids)
        ['mill', 'quay']
        """
        raise self._needs_neo4j("--label")

    def load_graph(
        self,
        type: str | Sequence[str],
        weight: str | None = None,
        id: str | None = None,
        label: str | None = None,
        *,
        properties: Sequence[str] = (),
        directed: bool = False,
        **options: Any,
    ) -> Metric:
        """Read your own relationships as a graph. It needs a Neo4j store.

        Args:
            type: the type of the relationships, or several types.
            weight: the property that holds a relationship's length. Without one, each counts 1.
            id: the property that names a node. The default is its elementId.
            label: keep to the nodes with this label, those without a relationship included.
            properties: those that hold the nodes' coordinates, as a POINT or as numbers.
            directed: whether a relationship leads only in its own direction.
            options: those of `load` for a table of edges, such as `one_way`, `lat` and `lon`.

        Returns:
            The Metric of the graph's shortest paths.

        Raises:
            InputError: if no relationship has the type, or one lacks its weight.

        >>> roads = store.load_graph("ROAD", weight="km", id="name")
        >>> build(roads).path("mill", "quay").length
        5.0
        """
        raise self._needs_neo4j("--type")

    def load_query(
        self, query: str, parameters: dict[str, Any] | None = None, **options: Any
    ) -> Metric:
        """Read the rows of your own Cypher query as a table. It needs a Neo4j store.

        Args:
            query: the text of a query that only reads.
            parameters: the values of its parameters.
            options: those of `load` for a table.

        Returns:
            The Metric that a file with these rows would give.

        Raises:
            InputError: if the query would write, or returns no rows.

        >>> len(store.load_query("MATCH (c:City) RETURN c.name AS id, c.location AS location"))
        2
        """
        raise self._needs_neo4j("--query")

    def has_changed(self, spanner: Spanner) -> bool:
        """Tell whether the data that a spanner was built from has changed. It needs a Neo4j store.

        Args:
            spanner: one whose metric came from `load_points`, `load_graph` or `load_query`.

        Returns:
            True if the same call would now give another metric, or none.

        Raises:
            InputError: if the spanner has no record of such a call.

        >>> spanner = build(store.load_graph("ROAD", weight="km", id="name"))
        >>> store.has_changed(spanner)
        False
        """
        raise self._needs_neo4j("comparing a spanner with its data")

    def load_again(self, spanner: Spanner) -> Metric:
        """Repeat the call that read a spanner's data. It needs a Neo4j store.

        Args:
            spanner: one whose metric came from `load_points`, `load_graph` or `load_query`.

        Returns:
            The Metric of the data as it is now.

        Raises:
            InputError: if the spanner has no record of such a call.

        >>> spanner = build(store.load_graph("ROAD", weight="km", id="name"))
        >>> len(store.load_again(spanner))
        2
        """
        raise self._needs_neo4j("reading a spanner's data again")

    def _cypher_table(self, query: str, parameters: dict[str, Any], **form: Any) -> Columns:
        """Run a query of the catalogue, and return the names of its columns and its rows."""
        raise self._needs_neo4j("Cypher")

    def _short_text(self, query: str, name: str, own: bool, unknown: str) -> str:
        """Return the text of a query for the kind of this spanner."""
        raise self._needs_neo4j("Cypher")

    def _needs_neo4j(self, purpose: str) -> InputError:
        return InputError(f"{purpose} needs a Neo4j URI, and {self.location} is a folder")
