"""Objects as each release pickled them, and routing bytes, in formats/N. Those files never change.

For a new format, run this file with its number, after released.py and with tests/ on PYTHONPATH.
"""

import base64
import gzip
import json
import operator
import pickle
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import inputs
import networkx
import numpy as np
from scipy.spatial.distance import cdist

import navspan

FORMATS = Path(__file__).with_name("formats")
U, V = [0, 1, 2, 5, 7], [3, 4, 6, 8, 7]


def plain(value):
    """As JSON gives it back."""
    return json.loads(json.dumps(value, default=lambda x: np.asarray(x).tolist()))


def released_info(spanner):
    """Without the key that the answers of format 1 lack, and that the edges give anyway."""
    return {key: value for key, value in spanner.info().items() if key != "max_degree"}


def since_format_2():
    pings, places = inputs.pings(20), inputs.points("globe", 30)
    capped = navspan.build(pings, faults=1, max_degree=16)
    return {
        "measured": capped,
        "directed": navspan.build(inputs.digraph(20, 1)),
        "support": navspan.build(navspan.Tree([-1, *range(9)], range(10), support=range(10))),
        "updated": navspan.build(inputs.pings(22), like=capped),
        "relays": navspan.build(places, relays=range(0, 30, 3)),
        "classes": navspan.build(inputs.points("uniform", 40), 3, 4, 1, "greedy"),
    }


def since_format_3():
    files = {
        "aliases": ("zip,city,lat,lon", *(f"{i}01,town {i},{i},{i * i % 17}" for i in range(12))),
        "zones": (
            *(
                "<NUMBER OF NODES> 12",
                "<NUMBER OF LINKS> 24",
                "<FIRST THRU NODE> 3",
                "<END OF METADATA>",
            ),
            "~ init_node term_node capacity length",
            *(f"{i % 12 + 1} {(i + i // 12 * 4 + 1) % 12 + 1} 9 {1 + i % 3} ;" for i in range(24)),
        ),
    }
    u, v, weight = inputs.graph("roads", 20).edges()
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in files.items():
            Path(folder, name).write_text("\n".join(lines))
        return {
            "aliases": navspan.build(navspan.load(Path(folder, "aliases"))),
            "zones": navspan.build(navspan.load(Path(folder, "zones"), one_way="keep")),
            "second weights": navspan.build(navspan.Graph(u, v, weight, also={"km": weight**2})),
            "bridged": navspan.build(inputs.graph("roads", 40), hops=3),
            "sided": navspan.build(inputs.pings(20), hops=3),
            "layered": navspan.build(inputs.digraph(30, 1), hops=4),
        }


def since_format_4():
    words = [f"{i * i:o}" for i in range(20)]
    vectors = inputs.points("uniform", 20).coordinates
    friends = navspan.Graph.from_networkx(networkx.barabasi_albert_graph(60, 4, seed=0))
    tree, line = inputs.tree("random", 20), navspan.Tree(np.arange(20) - 1, np.ones(20))
    return {
        "relaxed": navspan.build(friends, 3),
        "relaxed trees": navspan.build(friends, 3, 4),
        "other trees": navspan.build(tree, cover=[line, tree]),
        "texts": navspan.build(navspan.Items(words, "levenshtein", words), 1.5),
        "vectors": navspan.build(navspan.Items(vectors, "cosine"), hops=4),
        "function": navspan.build(navspan.Items(vectors, cdist)),
    }


def answers(thing):
    """Plain values that show all of any public object."""
    match thing:
        case navspan.Metric():
            rows = [row for row in range(9) if thing.required is None or thing.required[row]]
            found = navspan.build(thing, 1.25 if thing.kind == "items" else None).distances(
                rows, rows[::-1]
            )
            kept = (found <= 1.2501 * thing.distances(rows, rows[::-1])).all()
            own = thing.ids[3], thing.row(thing.ids[8]), thing.source, thing.coordinates
            return plain([thing.kind, *own, thing.distances(U, V), kept])
        case navspan.Spanner():
            return plain([released_info(thing), [*thing.ids], thing.edges(), thing.paths(U, V)])
        case navspan.Subgraph():
            ways = [way and way.ids for way in thing.paths()]
            return plain([thing.info(), thing.edges(), thing.lightness, ways])
        case navspan.RoutingScheme():
            ids = thing.spanner.ids
            tables = [thing.table(point).hex() + thing.label(point).hex() for point in ids]
            return plain([tables, thing.route(ids[0], ids[5]).ids])
        case navspan.MstVerifier():
            return plain([thing.heaviest(0, 5), thing.batch(U, V, [0.5] * 5)])
        case navspan.MstRepair():
            return plain([thing.replacement(0, 1), thing.raised(0, 1, 9).edges()])
        case navspan.TreeProduct() | navspan.MaxFlows():
            return plain(thing.batch(U[:4], V[:4]))
        case navspan.Path():
            return plain([thing.ids, thing.rows, thing.length])
        case navspan.CheckReport():
            return plain([thing.ok, thing.pairs, thing.worst_stretch])


def _objects():
    """Each metric is pickled twice, since use leaves its caches in it."""
    shapes = "uniform", "globe", "roads", "matrix", "steiner"
    found = {f"fresh {shape}": inputs.metric(shape, 20) for shape in shapes}
    for shape in shapes:
        metric = found[f"used {shape}"] = inputs.metric(shape, 20)
        navspan.minimum_spanning_tree(navspan.build(metric))
        for _ in range(10):
            answers(metric)
    places, tree = navspan.build(inputs.hostile(), faults=1), inputs.tree("random", 20)
    line = navspan.Tree(np.arange(10) - 1, np.ones(10))
    return (
        found
        | since_format_2()
        | since_format_3()
        | since_format_4()
        | {
            "pings": inputs.pings(20),
            "items": navspan.Items(inputs.points("uniform", 20).coordinates, "cityblock"),
            "built places": places,
            "built tree": navspan.build(tree, hops=4),
            "built graph": navspan.build(inputs.metric("roads", 20), hops=4),
            "built robust": navspan.build(
                inputs.metric("uniform", 10), 3, faults=1, cover="robust"
            ),
            "path": places.path("7", "NA"),
            "report": navspan.check(places),
            "mst": navspan.minimum_spanning_tree(places),
            "ways": navspan.Subgraph.from_paths(places, places.paths(U, V)),
            "hub routing": navspan.RoutingScheme(places),
            "tree routing": navspan.RoutingScheme(navspan.build(tree)),
            "compiled product": navspan.TreeProduct(tree, tree.weight, "max", 3),
            "product": navspan.TreeProduct(tree, list("abcdefghijklmnopqrst"), operator.add),
            "verifier": navspan.MstVerifier(tree),
            "repair": navspan.MstRepair(line, [0, 2], [5, 9], [3, 4]),
            "flows": navspan.MaxFlows(*inputs.graph("roads", 12).edges()),
        }
    )


def _entry(data, thing):
    return {"pickle": base64.b64encode(data).decode(), "answers": answers(thing)}


def _stored(format):
    """Protocol 0 is text, so the store's folder can be made a relative one."""
    with tempfile.TemporaryDirectory() as folder:
        store = navspan.open_store(shutil.copytree(format / "store", Path(folder, "store")))
        spanner = store.open("places")
        return _entry(pickle.dumps(spanner, 0).replace(store.location.encode(), b"store"), spanner)


def _routing(spanner):
    """Every node's bytes, a pickled router, and each node's decision for each label."""
    scheme = navspan.RoutingScheme(spanner)
    tables, labels = ([part(x) for x in spanner.ids] for part in (scheme.table, scheme.label))
    return {
        "tables": [table.hex() for table in tables],
        "labels": [label.hex() for label in labels],
        "router": base64.b64encode(pickle.dumps(navspan.Router(tables[0]))).decode(),
        "decisions": [[navspan.Router(x).decide(label) for label in labels] for x in tables],
    }


def _write(format):
    pickles = {name: _entry(pickle.dumps(thing), thing) for name, thing in _objects().items()}
    routing = {
        "hubs": _routing(navspan.build(inputs.hostile(), faults=1)),
        "tree": _routing(navspan.build(inputs.tree("random", 20))),
        "climbs": _routing(navspan.build(inputs.pings(12), hops=4)),
        "ramsey": _routing(navspan.build(inputs.matrix(12), 3, cover="ramsey")),
    }
    for stem, value in ("pickles", pickles | {"stored": _stored(format)}), ("routing", routing):
        (format / f"{stem}.json.gz").write_bytes(gzip.compress(json.dumps(value).encode(), mtime=0))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _write(FORMATS / sys.argv[1])
