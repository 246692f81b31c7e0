"""Spanners as each released format stored them, in formats/N. Those files never change.

For a new format, run this file with tests/ on PYTHONPATH. It writes the folder store, the Neo4j
graph as JSON, and the answers that both must give from then on.
"""

import gzip
import json
from pathlib import Path

import inputs
import numpy as np
from pickles import released_info, since_format_4
from servers import throwaway_server

import navspan
from navspan.format import FORMAT

FORMATS = Path(__file__).with_name("formats")
AS_LISTS = "vectors", "relaxed trees"


def answers(store, name):
    """Plain values that show all of a stored spanner."""
    spanner = store.open(name, verify=True)
    rows = spanner.metric._required_rows()
    paths, lengths = spanner.paths(rows, np.roll(rows, 7))
    subgraphs = {
        each["name"]: store.open_subgraph(name, each["name"]) for each in store.subgraphs(name)
    }
    return {
        "info": released_info(spanner),
        "ids": list(spanner.ids),
        "edges": [column.tolist() for column in spanner.edges()],
        "paths": [paths.tolist(), lengths.tolist()],
        "subgraphs": {
            key: [each.info(), [column.tolist() for column in each.edges()]]
            for key, each in subgraphs.items()
        },
    }


def _fill(store):
    """One spanner with subgraphs, and one for each thing that the newest format adds."""
    spanners = {"places": navspan.build(inputs.hostile(), faults=1), **since_format_4()}
    for name, spanner in spanners.items():
        store.save(name, spanner)
    store.save_subgraph("places", "mst", navspan.minimum_spanning_tree(spanners["places"]))
    store.save_subgraph("places", "ways", spanners["places"].paths([0, 1, 2], [5, 1, 9]))
    return list(spanners)


def _graph(driver):
    """`location` is left out: JSON has no points, and it only repeats the coordinates."""
    nodes = driver.execute_query("MATCH (n) RETURN n").records
    links = driver.execute_query("MATCH ()-[r]->() RETURN r").records
    place = {node.element_id: i for i, (node,) in enumerate(nodes)}
    return {
        "nodes": [
            [sorted(node.labels), {key: node[key] for key in node if key != "location"}]
            for (node,) in nodes
        ],
        "links": [[*(place[end.element_id] for end in r.nodes), r.type, dict(r)] for (r,) in links],
    }


def _write(folder):
    folder.mkdir(parents=True)
    files = navspan.open_store(folder / "store")
    names = _fill(files)
    (folder / "store" / "navspan.lock").unlink(missing_ok=True)
    with throwaway_server() as server:
        login = server.start()
        with navspan.open_store(login.uri, password=login.password) as store:
            for name in names:
                files.copy(name, store, layout="lists" if name in AS_LISTS else None)
            graph = _graph(store._connection._driver)
    for stem, value in ("neo4j", graph), ("answers", {x: answers(files, x) for x in names}):
        (folder / f"{stem}.json.gz").write_bytes(
            gzip.compress(json.dumps(value, default=list).encode(), mtime=0)
        )


if __name__ == "__main__":
    _write(FORMATS / str(FORMAT))
