"""From a file of pings to a network that is run from its JSON files alone."""

import csv
import json
from itertools import permutations
from pathlib import Path

import inputs
import numpy as np
import pytest

import navspan


def write_pings(count):
    table = inputs.pings(count)._links
    ids = [f"node {row}" for row in range(count)]
    with open("pings.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [["", *ids], *([x, *row] for x, row in zip(ids, table.tolist(), strict=True))]
        )


def forward(nodes, source, goal, dead):
    """The hops of a packet, each node taking the first neighbour on its list that is alive."""
    way = [source]
    while way[-1] != goal and len(way) < 9:
        way.append(next(hop for hop in nodes[way[-1]]["routes"][goal] if hop != dead))
    return way


def packets_arrive(cli, file, *options):
    with open(file, newline="", encoding="utf-8") as opened:
        header, *rows = csv.reader(opened)
    ping = {
        (row[0], b): float(x) for row in rows for b, x in zip(header[1:], row[1:], strict=True) if b
    }
    cli("load", file, "--name", "net", "--triangle", "keep", "--faults", 1, *options)
    cli.json("tables", "net", "--out", "nodes")
    nodes = {x["id"]: x for x in (json.loads(p.read_bytes()) for p in Path("nodes").glob("*.json"))}
    assert len(nodes) == len(rows)
    for a, b in permutations(nodes, 2):
        first = forward(nodes, a, b, None)
        for way in first, *(forward(nodes, a, b, dead) for dead in first[1:-1]):
            hops = list(zip(way, way[1:], strict=False))
            assert all(nodes[x]["links"][y] == ping[x, y] for x, y in hops)
            assert len(hops) <= 2 and sum(map(ping.get, hops)) <= 1.25 * ping[a, b] * (1 + 1e-9)
    return nodes


def test_packets_arrive_at_measured_pings_also_with_a_node_dead(cli):
    write_pings(60)
    Path("relays.txt").write_text("".join(f"node {row}\n" for row in range(40)))
    nodes = packets_arrive(cli, "pings.csv", "--relays", "relays.txt", "--max-degree", 30)
    assert max(len(node["links"]) for node in nodes.values()) <= 30
    relays = {x for n in nodes.values() for b, hops in n["routes"].items() for x in hops if x != b}
    assert relays <= {f"node {row}" for row in range(40)}


def test_packets_arrive_on_wonderproxy(cli, data):
    assert packets_arrive(cli, data("matrices/wonderproxy.csv"), "--max-degree", 55)


def test_an_update_lists_what_changed(cli, store, name):
    line = "load", "pings.csv", "--name", name, "--store", store.location
    write_pings(40)
    cli(*line, "--triangle", "keep", "--faults", 1, "--max-degree", 25)
    old = store.open(name)
    write_pings(41)
    assert "no/such" in cli.error(*line, "--update", "--changes", "no/such/changes.csv")
    assert store.info(name)["points"] == 40
    info = cli.json(*line, "--update", "--changes", "changes.csv")
    assert info.items() >= {"points": 41, "faults": 1, "degree_cap": 25, "measured": True}.items()
    with open("changes.csv", newline="") as file:
        added = [row for row in csv.DictReader(file) if row["change"] == "added"]
    assert len(added) == info["links_added"] == info["edges"] - old.edge_count > 0
    assert cli("check", name, "--store", store.location).stdout.startswith("OK")


def test_a_report_counts_what_the_paths_do():
    spanner = navspan.build(inputs.points("uniform", 40), hops=4)
    found, (u, v) = navspan.report(spanner), np.nonzero(~np.eye(40, dtype=bool))
    paths = [spanner.path(a, b) for a, b in zip(u, v, strict=True)]
    stretch = [path.length for path in paths] / spanner.metric.distances(u, v)
    top = found.busiest_relays[0]
    assert top["share"] == pytest.approx(np.mean([top["id"] in path.ids[1:-1] for path in paths]))
    assert (found.mean_stretch, found.worst_stretch) == pytest.approx(
        (stretch.mean(), stretch.max())
    )
    assert found.mean_hops == pytest.approx(np.mean([path.hops for path in paths]))
    assert (found.pairs, found.max_degree) == (780, spanner.info()["max_degree"])


def test_reports_side_by_side(cli):
    write_pings(40)
    assert "max degree" in cli("load", "pings.csv", "--triangle", "keep").stdout
    assert "busiest relay 1" in cli("report", "pings").stdout
    line = "report", "pings", "--stretch", "1.25,2", "--max-degree", "3,20"
    found = cli.json(*line, "--out", "loads.svg")
    assert ["refused" in column for column in found] == [True, False] * 2
    assert found[1]["edges"] > found[3]["edges"] and found[1]["max_degree"] <= 20
    assert "stretch 2, max_degree 20" in cli(*line).stdout + Path("loads.svg").read_text()
