"""Tables and routes in plain Cypher on Delaware's roads, beside GDS's Dijkstra and APOC's."""

import os
import re
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import neo4j
import numpy as np
from servers import CACHE, throwaway_home

import navspan
from benchmarks.tools import random_pairs, real, report, timed, uniform
from navspan.cypher import catalogue_query
from navspan.server.jars import jar_folder, jar_folders
from navspan.server.releases import DEFAULT_VERSION

_GDS = "proc", "opengds-extension", "open-write-services", "open-model-catalog", "proc-sysinfo"
_ENDS = "MATCH (a:Junction {id: pair[0]}), (b:Junction {id: pair[1]})"
_DIJKSTRA = "CALL gds.shortestPath.dijkstra.stream('g', {sourceNode: a, %s, relationshipWeightProperty: 'km'})"  # noqa: E501
_TO_ONE, _TO_MANY = _DIJKSTRA % "targetNode: b", _DIJKSTRA % "targetNodes: many"
_MANY = "MATCH (b:Junction) WHERE b.id IN $targets WITH collect(b) AS many"
_ROADS = """
UNWIND range(1, size(way) - 1) AS i
CALL (way, i) { %s RETURN r ORDER BY r.km LIMIT 1 }
WITH collect(r) AS roads RETURN reduce(km = 0.0, r IN roads | km + r.km) AS length, roads"""
_BY_ID = "MATCH (:Junction {id: way[i - 1]})-[r:ROAD]-(b) WHERE b.id = way[i]"
_BY_NODE = "WITH way[i - 1] AS a, way[i] AS b MATCH (a)-[r:ROAD]-(b)"
PEERS = {
    "table": f"{_MANY} UNWIND $sources AS id MATCH (a:Junction {{id: id}}) {_TO_MANY} "
    "YIELD totalCost RETURN totalCost AS length",
    "distances": f"UNWIND $pairs AS pair {_ENDS} {_TO_ONE} YIELD totalCost "
    "RETURN totalCost AS length",
    "route": f"WITH [$source, $target] AS pair {_ENDS} {_TO_ONE} YIELD nodeIds "
    f"WITH gds.util.asNodes(nodeIds) AS way {_ROADS % _BY_NODE}",
    "nearest": f"{_MANY.replace('$targets', '$among')} MATCH (a:Junction {{id: $source}}) "
    f"{_TO_MANY} YIELD totalCost RETURN totalCost AS length ORDER BY length LIMIT $k",
}
APOC = (
    f"WITH [$source, $target] AS pair {_ENDS} CALL apoc.algo.dijkstra(a, b, 'ROAD', 'km') "
    "YIELD path, weight RETURN weight AS length, relationships(path) AS roads"
)


class Server(NamedTuple):
    store: Any
    run: Callable[..., list[neo4j.Record]]
    megabytes: Callable[[], float]


def _fetch_plugins(folder: Path, log: Path) -> None:
    """Each library once, and none that Neo4j has too. GDS is under the GPL: never ship it."""

    def library(jar: Path) -> str:
        return re.sub(r"-\d.*", "", jar.name)

    folder.mkdir(parents=True)
    seen = set(map(library, jar_folders(DEFAULT_VERSION, False, CACHE, log)[0].iterdir()))
    wanted = [("org.neo4j.gds", each, "2.13.9") for each in _GDS]
    wanted += [("org.neo4j.procedure", each, "5.26.19") for each in ("apoc-core", "apoc-common")]
    for group, artifact, version in wanted:
        jars = jar_folder(group, artifact, version, CACHE, log)
        for jar in jars.glob("*.jar" if "gds" in group else f"*.{artifact}-[0-9]*.jar"):
            if library(jar) not in seen:
                seen.add(library(jar))
                shutil.copy(jar, folder)


@contextmanager
def _server(heap: str, plugins: bool) -> Iterator[Server]:
    with throwaway_home("java") as server, tempfile.TemporaryDirectory() as cache:
        home = server.home
        if plugins:
            _fetch_plugins(home.plugins, Path(cache, "log"))
        login, os.environ["NAVSPAN_CACHE"] = server.start(0, heap, engine="java"), cache
        auth = login.username, login.password
        with (
            navspan.open_store(login.uri, password=login.password) as store,
            neo4j.GraphDatabase.driver(login.uri, auth=auth, telemetry_disabled=True) as driver,
            driver.session(notifications_min_severity="OFF", fetch_size=-1) as session,
        ):

            def megabytes() -> float:
                """After a checkpoint. Files grow 32 MB at a time, so empty pages do not count."""
                begun = _checkpoints(home.path, "started")
                while _checkpoints(home.path, "completed") <= begun:
                    session.run("MERGE (n:Tick) SET n.at = timestamp()").consume()
                    time.sleep(1)
                files = (home.path / "neo4j/data/databases/neo4j").rglob("*")
                return sum(_used_bytes(file) for file in files if file.is_file()) / 1e6

            yield Server(store, lambda text, **given: list(session.run(text, given)), megabytes)


def _checkpoints(home: Path, state: str) -> int:
    """Those of the database `system` write none of the data."""
    log = (home / "neo4j/logs/debug.log").read_text()
    return len(re.findall(rf"\[neo4j/\w+\].*checkpoint {state}", log))


def _used_bytes(path: Path) -> int:
    with path.open("rb") as file:
        return sum(len(page) for page in iter(partial(file.read, 8192), b"") if page.strip(b"\0"))


def _write_roads(server: Server, graph: navspan.Graph) -> None:
    server.run("CREATE CONSTRAINT FOR (n:Junction) REQUIRE n.id IS UNIQUE")
    server.run("UNWIND range(0, $n - 1) AS i CREATE (:Junction {id: toString(i)})", n=len(graph))
    server.run(
        "UNWIND $rows AS row MATCH (a:Junction {id: toString(row[0])}), "
        "(b:Junction {id: toString(row[1])}) CREATE (a)-[:ROAD {km: row[2]}]->(b)",
        rows=list(zip(*(column.tolist() for column in graph.edges()), strict=True)),
    )


def _questions(spanner: navspan.Spanner) -> dict[str, list[dict[str, Any]]]:
    """Among the vertices of the main network, since GDS gives no row for a pair without a way."""
    reach = spanner.table([spanner.ids[0]], spanner.ids)[0]
    main = np.array(spanner.ids)[np.isfinite(reach)]
    a, b = main[random_pairs(len(main), 5000)].tolist()
    some = [slice(first, first + 50) for first in range(0, 1500, 50)]
    return {
        "table": [{"sources": list({*a[each]}), "targets": list({*b[each]})} for each in some],
        "distances": [{"pairs": list(zip(a[i::5], b[i::5], strict=True))} for i in range(5)],
        "route": [{"source": x, "target": y} for x, y in zip(a[:200], b, strict=False)],
        "nearest": [{"source": x, "among": list({*b[:100]}), "k": 3} for x in a[:200]],
    }


def _median(server: Server, text: str, asked: list[dict[str, Any]], rounds: int) -> Any:
    """The median ms of the last round, which Java has compiled for, and its sorted lengths."""
    for _ in range(rounds):
        runs = [timed(partial(server.run, text, **given)) for given in asked]
    lengths = [sorted(row["length"] for row in rows) for _, rows in runs]
    return 1e3 * statistics.median(seconds for seconds, _ in runs), lengths


def _races(server: Server, spanner: navspan.Spanner) -> None:
    server.run(
        "CALL gds.graph.project('g', 'Junction', "
        "{ROAD: {orientation: 'UNDIRECTED', properties: 'km'}})"
    )
    for query, asked in _questions(spanner).items():
        text, few = catalogue_query(query).text.rstrip("; \n"), 2 if len(asked) < 50 else None
        if query == "route":
            text = f"CALL () {{ {text} }} WITH ids AS way {_ROADS % _BY_ID}"
        theirs, expected = _median(server, PEERS[query], asked[:few], 1 if few else 3)
        figures = [f"GDS {theirs:,.1f} ms"]
        for name in "graph", "lists":
            ours, found = _median(server, text, [{"name": name} | each for each in asked], 3)
            assert all(map(np.allclose, found, expected))
            figures.append(f"{name} {ours:,.1f} ms, {theirs / ours:.1f} times as fast")
        if query == "route":
            apoc, found = _median(server, APOC, asked[:30], 2)
            assert all(map(np.allclose, found, expected))
            figures.append(f"APOC {apoc:,.1f} ms")
        report(f"`{query}`", "; ".join(figures))


def router() -> None:
    with _server("2g", plugins=True) as server:
        store, times = server.store, {}
        _write_roads(server, real("graphs/DE.gr.gz"))
        spanner, size = navspan.build(store.load_graph("ROAD", "km", "id")), server.megabytes()
        for name in "lists", "graph":
            times[name] = timed(partial(store.save, name, spanner, layout=name))[0]
            size, before = server.megabytes(), size
            report(f"saving DE as {name}", f"{times[name]:.1f} s, {size - before:.0f} MB")
        _races(server, spanner)
        server.run("MATCH (:Junction {id: '7'})-[r:ROAD]-() WITH r LIMIT 1 SET r.km = r.km * 2")

        def update(name: str) -> None:
            old = store.open(name)
            new = navspan.build(store.load_again(old), like=old)
            store.save(name, new, replace=True, layout=name)

        works = {
            "an update after one changed weight": update,
            "a drop": store.drop,
            # The first save of all also made the indexes, and Java had yet to compile its code.
            "a later save": lambda name: store.save(name, spanner, layout=name),
        }
        for what, work in works.items():
            lists, graph = (timed(partial(work, name))[0] for name in ("lists", "graph"))
            report(what, f"lists {lists:.1f} s; graph {graph:.1f} s; {graph / lists:.1f} times")


def short() -> None:
    """The short `route` beside the general one: the first call, which plans it, and later ones."""
    with _server("2g", plugins=False) as server:
        store = server.store
        _write_roads(server, real("graphs/DE.gr.gz"))
        spanner = navspan.build(store.load_graph("ROAD", "km", "id", "Junction"))
        store.save("roads", spanner, layout="lists")
        asked = [{"name": "roads"} | each for each in _questions(spanner)["route"]]
        texts = {
            "general": store.cypher_text("route"),
            "short": store.cypher_text("route", "roads"),
            "short, with --own": store.cypher_text("route", "roads", own=True),
        }
        firsts: dict[str, list[float]] = {form: [] for form in texts}
        for _ in range(4):
            for form, text in texts.items():
                server.run("CALL db.clearQueryCaches()")
                firsts[form].append(timed(partial(server.run, text, **asked[0]))[0])
        # The first round warms up the planner itself.
        first = {form: statistics.median(seconds[1:]) for form, seconds in firsts.items()}
        expected = [spanner.distances_between(x["source"], x["target"]) for x in asked]
        for form, text in texts.items():
            later, found = _median(server, text, asked, 3)
            assert np.allclose(found, expected)
            lines, share = len(text.splitlines()), first[form] / first["general"]
            figure = f"first call {first[form]:.2f} s, {share:.2f} of the general one's"
            report(f"`route`, {form}", f"{lines} lines; {figure}; later ones {later:.1f} ms")


def lists() -> None:
    """Large spanners on a 1 GB heap."""
    for name, metric in ("NY", real("graphs/NY.gr.gz")), ("a million points", uniform(10**6)):
        spanner = navspan.build(metric)
        ends = np.array(spanner.ids)[random_pairs(len(spanner), 50)].tolist()
        with _server("1g", plugins=False) as server:
            save = timed(partial(server.store.save, "big", spanner, layout="lists"))[0]
            shutil.rmtree(os.environ["NAVSPAN_CACHE"])
            cold, opened = timed(partial(server.store.open, "big"))
            given = {"name": "big", "sources": ends[0], "targets": ends[1]}
            table, found = _median(server, catalogue_query("table").text, [given], 10)
            assert np.allclose(found[0], np.sort(opened.table(*ends).ravel()))
            figure = f"save {save:.0f} s, {server.megabytes():,.0f} MB; cold open {cold:.0f} s"
        report(f"{name} as lists", f"{figure}; a 50 by 50 table in Cypher {table:.0f} ms")
