"""The Neo4j store on a throwaway server with a 512 MB heap, beside a bare driver loop."""

import os
import shutil
import statistics
import tempfile

import neo4j
from servers import throwaway_home, throwaway_server

import navspan
from benchmarks.tools import random_pairs, real, report, timed
from navspan.cypher import catalogue_query
from navspan.stores.neo4j.bulk import fill

_BARE_NODES = "UNWIND $rows AS row CREATE (:Bare {key: row})"
_BARE_LINKS = """
UNWIND $rows AS row MATCH (a:Bare {key: row[0]}) MATCH (b:Bare {key: row[1]})
CREATE (a)-[:BARE {weight: row[2]}]->(b)"""


def neo4j_store() -> None:
    with throwaway_server() as server, tempfile.TemporaryDirectory() as cache:
        login = server.start()
        os.environ["NAVSPAN_CACHE"] = cache
        with navspan.open_store(login.uri, password=login.password) as store:
            store.save("warm-up", navspan.build(real("points/pr2392.tsp")))
            for name in "geo/airports.csv", "points/usa13509.tsp":
                spanner = navspan.build(real(name))
                rate = _life_cycle(store, name, spanner, cache)
        with neo4j.GraphDatabase.driver(login.uri, auth=(login.username, login.password)) as driver:
            bare = _bare_rate(driver, spanner)
        figure = f"{rate:,.0f} records/s; a bare loop {bare:,.0f}; {rate / bare:.0%} of its rate"
        report("writing usa13509", figure)


def _life_cycle(store: navspan.Store, name: str, spanner: navspan.Spanner, cache: str) -> float:
    write, info = timed(lambda: store.save(name, spanner))
    shutil.rmtree(cache)
    cold, warm = (timed(lambda: store.open(name))[0] for _ in range(2))
    if spanner.metric.geographic:
        _cypher_paths(store, name, spanner)
    drop, _ = timed(lambda: store.drop(name))
    records = f"{info['nodes']:,} nodes and {info['relationships']:,} relationships"
    opening = f"cold open {cold:.1f} s, warm open {warm:.2f} s"
    report(name, f"{records}; write {write:.1f} s, {opening}, drop {drop:.1f} s")
    return (info["nodes"] + info["relationships"]) / write


def _cypher_paths(store: navspan.Store, name: str, spanner: navspan.Spanner) -> None:
    text, driver = catalogue_query("path").text, store._connection._driver
    pairs = [(spanner.ids[u], spanner.ids[v]) for u, v in random_pairs(len(spanner), 1000).T]
    cypher, python = [], [timed(lambda pair=pair: spanner.path(*pair))[0] for pair in pairs]
    with driver.session() as session:
        for a, b in pairs:
            arguments = {"name": name, "source": a, "target": b, "avoid": []}
            seconds, row = timed(lambda arguments=arguments: session.run(text, arguments).single())
            assert row["hops"] <= 2 and row["length"] <= spanner.path(a, b).length * (1 + 1e-12)
            cypher.append(seconds)
    medians = statistics.median(cypher) * 1e3, statistics.median(python) * 1e6
    report(
        "a path on airports, median of 1,000", "Cypher {:.1f} ms; Python {:.1f} µs".format(*medians)
    )


def _bare_rate(driver: neo4j.Driver, spanner: navspan.Spanner) -> float:
    """The spanner's own points and edges, in batches of the store's size."""
    driver.execute_query("CREATE INDEX bare FOR (n:Bare) ON (n.key)")
    driver.execute_query("CALL db.awaitIndex('bare')")
    links = list(zip(*(column.tolist() for column in spanner.edges()), strict=True))
    seconds = 0.0
    for query, rows in (_BARE_NODES, list(range(len(spanner)))), (_BARE_LINKS, links):
        for first in range(0, len(rows), 20_000):
            batch = rows[first : first + 20_000]
            seconds += timed(lambda q=query, b=batch: driver.execute_query(q, rows=b))[0]
    return (len(spanner) + len(links)) / seconds


def bulk() -> None:
    """Both routes start from a new home and a spanner in a folder, and end with its indexes."""
    with tempfile.TemporaryDirectory() as place, navspan.open_store(place) as folder:
        records = folder.save("chip", navspan.build(real("points/pla85900.tsp.gz")))["edges"]
        os.environ["NAVSPAN_CACHE"] = place
        with throwaway_home("java") as server:
            fast, login = timed(lambda: fill(server, folder, "chip", 0, "1g", engine="java"))
            with navspan.open_store(login.uri, password=login.password) as store:
                assert navspan.check(store.open("chip", verify=True), 100_000).ok
        with throwaway_home("java") as server:
            start, login = timed(lambda: server.start(0, "1g", engine="java"))
            with navspan.open_store(login.uri, password=login.password) as store:
                slow, _ = timed(lambda: folder.copy("chip", store))
    figure = f"{fast:.0f} s with the start; a start {start:.0f} s and a save {slow:.0f} s"
    report(f"pla85900 in bulk, {records:,} edges", f"{figure}; {(start + slow) / fast:.1f} times")
