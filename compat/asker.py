"""Old query texts, run on spanners that the navspan of this process builds and saves.

Standard input has the `current` texts by name, and the `old` ones by release and name. Standard
output lists the wrong answers. A path or a length is checked against the definition. Any other
query must give the rows of its current text, which the tests check.
"""

import json
import os
import sys
import uuid
import warnings
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import neo4j
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

import navspan
from compat.corrections import CORRECTIONS

Row = dict[str, Any]

_SIDE = 7
_COUNT = _SIDE * _SIDE
_PAIRS = 12  # for each spanner
_SLACK = 1 + 1e-9
_IDS = [str(row) for row in range(0, _COUNT, 6)]
#: The parameters of the queries that are compared with their current text.
_EXAMPLES: Row = {"id": "3", "tree": 0, "subgraph": "way", "limit": 100_000, "avoid": [], "k": 2}
_EXAMPLES |= {"west": 0, "south": 0, "east": 0.6, "north": 0.6, "source": "1", "target": "40"}
_EXAMPLES |= {"sources": _IDS, "targets": _IDS, "among": _IDS, "pairs": list(pairwise(_IDS))}


class Case(NamedTuple):
    since: str  # the first release that could save it
    shape: str
    terms: Row
    layout: str | None = None


_CASES = [
    *(Case("0.1", "points", {"hops": hops}) for hops in (2, 3, 4, 6)),
    *(Case("0.1", "points", {"hops": hops, "faults": 1}) for hops in (2, 4)),
    *(Case("0.1", "grid", {"hops": hops}) for hops in (2, 3, 5)),
    *(Case("0.1", "tree", {"hops": hops}) for hops in (2, 3, 4, 6)),
    *(Case("0.2", "directed grid", {"hops": hops}) for hops in (2, 3, 4, 5, 6)),
    Case("0.2", "directed grid", {"hops": 4, "stretch": 1.3}),
    *(Case("0.2", "points", {"hops": hops, "cover": "greedy"}) for hops in (3, 4, 5)),
    Case("0.2", "points", {"hops": 4, "cover": "greedy", "faults": 1}),
    *(Case("0.3", "directed grid", {"hops": hops}, "lists") for hops in (2, 4, 6)),
    Case("0.3", "grid", {"hops": 3}, "lists"),
    Case("0.3", "points", {"faults": 1}, "lists"),
    Case("0.3", "tree", {"hops": 4}, "lists"),
]


def _metric(shape: str) -> tuple[Any, np.ndarray]:
    """An input whose ids are its rows, and its true distances."""
    rng, rows = np.random.default_rng(0), np.arange(_COUNT)
    if shape == "points":
        coordinates = rng.random((_COUNT, 2))
        return navspan.Points(coordinates), cdist(coordinates, coordinates)
    if shape == "tree":
        parent = np.maximum(rows - rng.integers(1, 4, _COUNT), 0)
        parent[0], weight = -1, rng.uniform(1, 3, _COUNT)
        links = csr_array((weight[1:], (rows[1:], parent[1:])), (_COUNT, _COUNT))
        return navspan.Tree(parent, weight), dijkstra(links, directed=False)
    grid, directed = rows.reshape(_SIDE, _SIDE), shape == "directed grid"
    u = np.append(grid[:, :-1], grid[:-1])
    v = np.append(grid[:, 1:], grid[1:])
    if directed:  # a third of the streets are one-way, and the others differ by direction
        back = rng.random(len(u)) < 2 / 3
        u, v = np.append(u, v[back]), np.append(v, u[back])
    weight = rng.uniform(1, 3, len(u))
    true = dijkstra(csr_array((weight, (u, v)), (_COUNT, _COUNT)), directed=directed)
    options = {"directed": True} if directed else {}
    return navspan.Graph(u, v, weight, range(_COUNT), **options), true


class Saved:
    """One case in the database."""

    def __init__(self, store: Any, session: neo4j.Session, name: str, case: Case) -> None:
        self._session, self.name, self._case = session, name, case
        metric, self._true = _metric(case.shape)
        options = {"layout": case.layout} if case.layout else {}
        store.save(name, navspan.build(metric, **case.terms), **options)
        self._spanner = store.open(name)
        store.save_subgraph(name, "way", self._spanner.paths([0], [_COUNT - 1]))
        u, v, weight = (column.tolist() for column in self._spanner.edges())
        self._edges = dict(zip(zip(u, v, strict=True), weight, strict=True))
        if case.shape != "directed grid":
            self._edges |= dict(zip(zip(v, u, strict=True), weight, strict=True))
        call = """
            MATCH (s:NavSpanner {name: $name})
            OPTIONAL MATCH (c:NavCall {build: s.build})-[:NAV_CONTRACTED]->()
            RETURN coalesce(min(c.number), 0) AS call"""
        self._examples = _EXAMPLES | self._run(call, {})[0]

    def _run(self, text: str, parameters: Row) -> list[Row]:
        return self._session.run(text, parameters | {"name": self.name}).data()

    def fault(self, query: str, text: str, current: str | None) -> str | None:
        """What is wrong with the answers of an old text, if anything is."""
        try:
            if query in ("path", "show-path"):
                return next(self._wrong_paths(query, text), None)
            return self._difference(text, current) if current else None
        except neo4j.exceptions.ClientError as error:
            return f"it fails: {error.message}"

    def _difference(self, text: str, current: str) -> str | None:
        try:
            expected = self._run(current, self._examples)
        except neo4j.exceptions.ClientError:  # the query is not for this kind of spanner
            return None
        found = self._run(text, self._examples)
        columns = list(found[0]) if found else []

        def values(rows: list[Row]) -> list[str]:
            cells = ([row.get(key) for key in columns] for row in rows)
            return sorted(json.dumps(each, sort_keys=True, default=str) for each in cells)

        return None if values(found) == values(expected) else "its rows are not today's"

    def _wrong_paths(self, query: str, text: str) -> Iterator[str]:
        if query == "show-path" and self._case.layout:
            return
        rng = np.random.default_rng(1)
        for _ in range(_PAIRS if query == "path" else 3):
            source, target = rng.choice(_COUNT, 2, replace=False).tolist()
            relays = [x for x in self._spanner.paths([source], [target])[0][0].tolist() if x >= 0]
            avoid = relays[1:-1][: self._spanner.faults]
            given = {"source": str(source), "target": str(target), "avoid": list(map(str, avoid))}
            rows = self._run(text, given)
            if query == "show-path" and rows:
                ids = [rows[0]["a"]["id"], *(row["b"]["id"] for row in rows)]
                rows = [{"ids": ids, "promised": not self._is_beyond_cypher}]
            if not self._is_right(rows, source, target, avoid):
                yield f"from {source} to {target} it gives {rows}"

    @property
    def _is_beyond_cypher(self) -> bool:
        """No text promises the paths of a tree above 4 hops."""
        return self._case.shape == "tree" and self._spanner.hops > 4

    def _is_right(self, rows: list[Row], source: int, target: int, avoid: list[int]) -> bool:
        true = self._true[source, target]
        if not rows:
            return true == np.inf or self._is_beyond_cypher
        ids = list(map(int, rows[0]["ids"]))
        length = sum(self._edges.get(hop, np.nan) for hop in pairwise(ids))
        is_path = (ids[0], ids[-1]) == (source, target) and not set(ids) & set(avoid)
        if not is_path or not np.isclose(length, rows[0].get("length", length)):
            return False
        if not rows[0]["promised"]:
            return self._is_beyond_cypher
        is_short = true / _SLACK <= length <= true * self._spanner.stretch * _SLACK
        return is_short and len(ids) - 1 <= self._spanner.hops


def _version(release: str) -> list[int]:
    return list(map(int, release.split(".")))


def _texts_for(case: Case, old: dict[str, dict[str, str]]) -> list[tuple[str, str, str]]:
    """The release, name and text of each old query whose release could save the case."""
    return [
        (release, query, text)
        for release, texts in old.items()
        if _version(release) >= _version(case.since)
        for query, text in texts.items()
    ]


def _was_refused(release: str, query: str, case: Case) -> bool:
    return any(release in x.releases and x.refusal == (query, case.shape) for x in CORRECTIONS)


def _breaches(current: dict[str, str], old: dict[str, dict[str, str]]) -> Iterator[str]:
    uri, name = os.environ["NAVSPAN_TEST_NEO4J_URI"], f"compat-{uuid.uuid4().hex}"
    username = os.environ.get("NAVSPAN_TEST_NEO4J_USERNAME", "neo4j")
    password = os.environ.get("NAVSPAN_TEST_NEO4J_PASSWORD", "")
    os.environ.update(NEO4J_USERNAME=username, NEO4J_PASSWORD=password)
    auth = username, password
    with (
        navspan.open_store(uri) as store,
        neo4j.GraphDatabase.driver(uri, auth=auth, telemetry_disabled=True) as driver,
        driver.session(notifications_min_severity="OFF") as session,
    ):
        # All are saved first, since Neo4j plans each text anew whenever the database has grown.
        cases = [case for case in _CASES if _texts_for(case, old)]
        saved = [Saved(store, session, f"{name}-{i}", case) for i, case in enumerate(cases)]
        for case, spanner in zip(cases, saved, strict=True):
            where = f"{case.shape} with {case.terms} as {case.layout or 'graph'}"
            for release, query, text in _texts_for(case, old):
                fault = spanner.fault(query, text, current.get(query))
                if _was_refused(release, query, case):
                    fault = None if "navspan: " in (fault or "") else "it is no longer refused"
                if fault:
                    yield f"the query {query} of {release} is wrong on {where}: {fault}"
        for spanner in saved:
            store.drop(spanner.name)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(list(_breaches(**json.load(sys.stdin)))))
