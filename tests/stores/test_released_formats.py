"""What any release stored must open, whole, for ever."""

import base64
import gzip
import json
import pickle
import shutil

import pickles
import pytest
from definition import keeps_promise
from released import FORMATS, answers

import navspan
from navspan.format import FORMAT

pytestmark = pytest.mark.parametrize("format", range(1, FORMAT + 1))

RESTORE = """
UNWIND $nodes AS node
CREATE (n:$(node[0])) SET n = node[1]
WITH collect(n) AS nodes
UNWIND $links AS link
WITH link, nodes[link[0]] AS a, nodes[link[1]] AS b
CREATE (a)-[r:$(link[2])]->(b) SET r = link[3]"""


def read(format, stem):
    return json.loads(gzip.decompress((FORMATS / str(format) / f"{stem}.json.gz").read_bytes()))


def is_sound(spanner):
    """The definition knows no items, and a stored function is not there to be asked."""
    if spanner.metric.kind == "items":
        return spanner.metric.distance == "function" or navspan.check(spanner).ok
    return keeps_promise(spanner)


def test_the_folder_store(format, tmp_path):
    store = navspan.open_store(shutil.copytree(FORMATS / str(format) / "store", tmp_path / "s"))
    for name, expected in read(format, "answers").items():
        assert answers(store, name) == expected
        assert is_sound(store.open(name))


def test_the_neo4j_store(format, database, name):
    graph = read(format, "neo4j")
    for labels, properties in graph["nodes"]:
        if labels == ["NavSpanner"]:
            properties["name"] = name + properties["name"]
        if "NavChunk" in labels:
            properties["data"] = bytes(properties["data"])
    database.run(RESTORE, **graph)
    for key, expected in read(format, "answers").items():
        assert answers(database.store, name + key) == expected
        assert is_sound(database.store.open(name + key))


def test_the_pickles(format, tmp_path, monkeypatch):
    shutil.copytree(FORMATS / str(format) / "store", tmp_path / "store")
    monkeypatch.chdir(tmp_path)
    for name, entry in read(format, "pickles").items():
        thing = pickle.loads(base64.b64decode(entry["pickle"]))
        assert pickles.answers(thing) == entry["answers"], name
        assert pickles.answers(pickle.loads(pickle.dumps(thing))) == entry["answers"], name


def test_the_routing_bytes(format):
    for scheme in read(format, "routing").values():
        routers = [navspan.Router(bytes.fromhex(table)) for table in scheme["tables"]]
        routers.append(pickle.loads(base64.b64decode(scheme["router"])))
        labels = list(map(bytes.fromhex, scheme["labels"]))
        decisions = [[list(router.decide(label)) for label in labels] for router in routers]
        assert decisions == [*scheme["decisions"], scheme["decisions"][0]]
