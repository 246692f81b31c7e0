"""The methods of a store that need Neo4j. A folder has them too, and says so."""

from collections.abc import Sequence
from typing import Any

from navspan.errors import InputError
from navspan.metrics import Metric
from navspan.spanner import Spanner

Columns = tuple[list[str], list[list[Any]]]  # their names, and the rows


class DatabaseMethods:
    location: str

    def cypher(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        """The rows of the catalogue query of that name. It needs Neo4j, as the next three do."""
        columns, rows = self._cypher_table(query, parameters)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def load_points(
        self, label: str, properties: Sequence[str], id: str | None = None, **options: Any
    ) -> Metric:
        """The user's nodes of one label, placed by a POINT, a list, or several numbers.

        A point's id is its node's property `id`, or else its elementId. The `options` are those of
        a table with these columns.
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
        """The user's relationships of some types, which count both ways unless `directed`.

        Without `weight` each counts 1. `properties` hold the nodes' coordinates, as a POINT or as
        numbers, and the `options` are `one_way`, `lat` and `lon`.
        """
        raise self._needs_neo4j("--type")

    def load_query(
        self, query: str, parameters: dict[str, Any] | None = None, **options: Any
    ) -> Metric:
        """The rows of a read query, taken as a table in a file would be, with the same options."""
        raise self._needs_neo4j("--query")

    def has_changed(self, spanner: Spanner) -> bool:
        """Whether the `load_` call that gave the spanner its metric would now give another one."""
        raise self._needs_neo4j("comparing a spanner with its data")

    def load_again(self, spanner: Spanner) -> Metric:
        """Repeat the `load_` call that gave the spanner its metric."""
        raise self._needs_neo4j("reading a spanner's data again")

    def _cypher_table(self, query: str, parameters: dict[str, Any]) -> Columns:
        """Like `cypher`, but the columns have names even where there is no row."""
        raise self._needs_neo4j("Cypher")

    def _needs_neo4j(self, purpose: str) -> InputError:
        return InputError(f"{purpose} needs a Neo4j URI, and {self.location} is a folder")
