"""Theorems 1.3, 5.1 and 5.2: packets between routers that know only their own bytes."""

import json
import math
import struct
import zlib
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import inputs
import numpy as np
import pytest
from definition import SLACK, Promise, required_rows

import navspan
from navspan import InputError, NoPath, Router, RoutingScheme


class Network:
    """Cables with arbitrary port numbers, and a router at each node."""

    def __init__(self, spanner):
        u, v, _ = spanner.edges()
        node, neighbour = np.concatenate([u, v]), np.concatenate([v, u])
        port = np.random.default_rng(0).permutation(len(node))
        scheme, self.promise = RoutingScheme(spanner, (node, neighbour, port)), Promise(spanner)
        self.routers = [Router(scheme.table(point)) for point in spanner.ids]
        self.labels = [scheme.label(point) for point in spanner.ids]
        self.cables = [{} for _ in spanner.ids]
        for a, b, number in zip(node, neighbour, port.tolist(), strict=True):
            self.cables[a][number] = b
        self.rows, self.hops = required_rows(spanner.metric), spanner.hops

    def send(self, a, b, dead):
        visited, header = [a], None
        for _ in range(self.hops + 1):
            cables = self.cables[visited[-1]]
            down = {port for port, node in cables.items() if node in dead}
            port, header = self.routers[visited[-1]].decide(self.labels[b], header, down, dead)
            if port is None:
                return visited
            visited.append(cables[port])
        pytest.fail(f"the packet from {a} to {b} took too many hops")

    def worst_stretch(self, dead=()):
        pairs = np.array([*product(np.setdiff1d(self.rows, dead), repeat=2)])
        rows, length = np.full((len(pairs), self.hops + 1), -1), np.full(len(pairs), np.inf)
        for i, (a, b) in enumerate(pairs):
            try:
                visited = self.send(a, b, dead)
            except NoPath:
                continue
            assert not set(visited) & set(dead)
            rows[i, : len(visited)] = visited
            length[i] = self.promise.edge[visited[:-1], visited[1:]].sum()
        return self.promise.covers(*pairs.T, rows, length)


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        *((shape, {}) for shape in (*inputs.TREE_SHAPES, "steiner")),
        *((name, {"stretch": 2}) for name in ("duplicates", "globe", "matrix", "zeros")),
        *((name, {"cover": "robust", "stretch": 3}) for name in ("clustered", "matrix")),
        *((name, {"cover": "separator", "stretch": 1.5}) for name in inputs.GRAPH_SHAPES),
        *(
            (name, {"cover": "ramsey", "stretch": 4})
            for name in ("duplicates", "sparse", "steiner")
        ),
        ("uniform", {"cover": "ramsey", "trees": 2}),
    ],
    ids=str,
)
def test_every_packet_arrives(name, terms):
    for count in 2, 3, 45:
        spanner = navspan.build(inputs.metric(name, count), **terms)
        assert Network(spanner).worst_stretch() <= spanner.stretch * SLACK


@pytest.mark.parametrize("cover", ["hub", "robust"])
@pytest.mark.parametrize("name", ["clustered", "duplicates", "matrix"])
def test_every_packet_arrives_round_any_dead_nodes(name, cover):
    for faults, count in (1, 20), (2, 12):
        network = Network(navspan.build(inputs.metric(name, count), 4, 2, faults, cover))
        for dead in combinations(range(count), faults):
            assert network.worst_stretch(dead) <= 4 * SLACK


@pytest.mark.parametrize("hops", [3, 4, 5, 8])
@pytest.mark.parametrize(
    ("name", "terms"),
    [
        *((name, {}) for name in ("path", "steiner", "duplicates", "roads", "zeros", "pings")),
        ("uniform", {"cover": "greedy", "relays": range(0, 45, 2)}),
        ("clustered", {"cover": "robust", "stretch": 3}),
        ("roads", {"cover": "separator", "stretch": 1.5}),
        ("sparse", {"cover": "ramsey", "stretch": 4}),
    ],
    ids=str,
)
def test_every_packet_arrives_at_more_hops(name, terms, hops):
    spanner = navspan.build(inputs.metric(name, 45), hops=hops, **terms)
    assert Network(spanner).worst_stretch() <= spanner.stretch * SLACK


@pytest.mark.parametrize("hops", [3, 4])
def test_packets_go_round_dead_nodes_that_the_source_knows_or_not(hops):
    network = Network(navspan.build(inputs.pings(24), 2, hops, 1))
    for dead in range(0, 24, 3):
        assert network.worst_stretch([dead]) <= 2 * SLACK
        for a, b in product(set(range(24)) - {dead}, repeat=2):
            header, taken = None, 0
            while a != b:
                down = {port for port, node in network.cables[a].items() if node == dead}
                port, header = network.routers[a].decide(network.labels[b], header, down)
                a, taken = network.cables[a][port], taken + 1
                assert a != dead and taken < 2 * hops


@pytest.mark.parametrize(("hops", "faults"), [(2, 1), (3, 0), (4, 1)])
def test_the_json_files_alone_deliver_every_packet(cli, tmp_path, hops, faults):
    metric = inputs.pings(50)
    navspan.open_store().build("net", metric, hops=hops, faults=faults, max_degree=34)
    cli("tables", "net", "--out", "nodes", "--json")
    nodes = {x["id"]: x for x in map(json.loads, map(Path.read_text, tmp_path.glob("*/*.json")))}
    for a, b in permutations(nodes, 2):
        bound, paths = 1.25 * SLACK * metric._table[int(a), int(b)], nodes[a]["paths"][b]
        for path in paths:
            assert (path[0], path[-1]) == (a, b) and len(path) <= hops + 1
            assert sum(nodes[x]["links"][y] for x, y in pairwise(path)) <= bound
        for dead in nodes.keys() - {a, b} if faults else ():
            assert any(dead not in path for path in paths)
        way = forwarded(nodes, a, b)
        assert sum(nodes[x]["links"][y] for x, y in pairwise(way)) <= bound
        for dead in way[1:-1] if faults else ():
            assert forwarded(nodes, a, b, {dead})[-1] == b


def forwarded(nodes, a, b, dead=()):
    """As a program of 0.2 does it: each node tries its neighbours in order."""
    way = [a]
    while way[-1] != b:
        way.append(next(x for x in nodes[way[-1]]["routes"][b] if x not in dead))
        assert len(way) < 40
    return way


@pytest.mark.parametrize(("hops", "faults", "relays"), [(3, 1, None), (4, 2, range(0, 60, 2))])
def test_a_packet_arrives_though_only_their_neighbours_know_of_the_dead(hops, faults, relays):
    spanner = navspan.build(
        inputs.points("uniform", 60), 1.25, hops, faults, "greedy", relays=relays
    )
    scheme, (tail, head, port) = (found := RoutingScheme(spanner)), found.ports()
    behind = dict(zip(zip(tail.tolist(), port.tolist(), strict=True), head.tolist(), strict=True))
    nodes = {str(x): scheme.next_hops(x) for x in range(60)}
    routers, most = [navspan.Router(scheme.table(x)) for x in range(60)], 0
    for a, b in list(permutations(range(60), 2))[::3]:
        label, dead = navspan.Router.decode(scheme.label(b)), set()
        for _ in range(faults + 1):
            way, header = [a], None
            while way[-1] != b:
                down = {p for (x, p), y in behind.items() if x == way[-1] and y in dead}
                out, header = routers[way[-1]].decide(label, header, down)
                way.append(behind[way[-1], out])
                most = max(most, (header or 0).bit_length())
                assert len(way) < 40
            assert spanner._may_relay[[x for x in way if x not in (a, b)]].all()
            assert forwarded(nodes, str(a), str(b), {*map(str, dead)})
            dead |= {*way[-2:-1]} - {a}
    assert scheme.header_bits / 2 < most <= scheme.header_bits


def test_route_is_the_path_that_the_packet_takes():
    spanner = navspan.build(inputs.points("uniform", 200), faults=1)
    scheme = RoutingScheme(spanner)
    for goal in range(1, 200):
        first = scheme.route(0, goal)
        second = scheme.route(0, goal, avoid=first.ids[1:-1])
        assert first.length == pytest.approx(spanner.path(0, goal).length)
        assert second.length <= 1.25 * spanner.metric.distances(0, goal)[0]
        assert set(first.ids) & set(second.ids) == {0, goal}


@pytest.mark.parametrize("shape", ["path", "random"])
@pytest.mark.slow
def test_tree_labels_and_tables_have_log_squared_bits(shape):
    for count in 10**3, 10**4, 10**5:
        scheme = RoutingScheme(navspan.build(inputs.tree(shape, count)))
        sizes, log = scheme.sizes(500), math.log2(count)
        assert max(sizes["max_label_bits"], sizes["max_table_bits"]) <= 1.5 * log**2 + 200
        assert scheme.header_bits <= log + 1


def test_a_ramsey_label_names_one_tree_only():
    spanner = navspan.build(inputs.points("uniform", 400), 3, cover="ramsey")
    sizes = RoutingScheme(spanner).sizes()
    assert sizes["max_label_bits"] <= 1.5 * math.log2(400) ** 2 + 200 < sizes["mean_table_bits"] / 5


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


@pytest.mark.parametrize("name", ["uniform", "random"])
def test_truncated_flipped_and_foreign_bytes_are_refused(name):
    scheme, other = (RoutingScheme(navspan.build(inputs.metric(name, 30, s))) for s in (0, 1))
    table, label = scheme.table(3), scheme.label(4)
    for cut in range(len(table)):
        flipped = table[:cut] + bytes([table[cut] ^ 4]) + table[cut + 1 :]
        for bad in table[:cut], flipped:
            with pytest.raises(InputError, match="routing table"):
                Router(bad)
    for bad, message in (
        (b"\x89PNG\r\n" * 9, "not a navspan routing label"),
        (table, "expected a routing label, but this is a table"),
        (other.label(4), "another network"),
        (label[:3] + b"\x02" + label[4:], "has version 2"),
        (sealed(label[:13]), "middle of a field"),
    ):
        with pytest.raises(InputError, match=message):
            Router(table).decide(bad)


def test_the_bytes_are_those_of_the_manual():
    scheme = RoutingScheme(navspan.build(navspan.Points([0, 1.5])))
    row = max((0, 1), key=lambda point: len(scheme.table(point)))  # the one that is not the hub
    table = scheme.table(row)
    fields = [(row, 2), (0b010, 3), (1 - row, 2), (1 + 1, 2)]
    fields += [(int.from_bytes(struct.pack("<d", 1.5), "little"), 64)]
    payload = int("".join(f"{value:0{width}b}" for value, width in fields[::-1]), 2)
    assert table == sealed(
        b"NSR\x01T\x00" + table[6:10] + b"\x02\x02" + payload.to_bytes(10, "little")
    )


def test_unfit_spanners_and_ports_are_named():
    with pytest.raises(InputError, match="above 2 hops needs --cover greedy"):
        RoutingScheme(navspan.build(inputs.points("uniform", 9), 3, 3, 1, "robust"))
    spanner = navspan.build(navspan.Tree([-1, 0, 0], [0, 1, 1], "abc"))
    with pytest.raises(InputError, match="needs one port, unlike 'c' to 'a'"):
        RoutingScheme(spanner, ([0, 0, 1], [1, 2, 0], [1, 2, 1]))
    with pytest.raises(InputError, match="'a' has the port 1 twice"):
        RoutingScheme(spanner, ([0, 0, 1, 2], [1, 2, 0, 0], [1, 1, 1, 1]))


def test_a_decoded_label_is_not_read_again(monkeypatch):
    scheme = navspan.RoutingScheme(navspan.build(inputs.tree("random", 80)))
    routers = [navspan.Router(scheme.table(row)) for row in range(80)]
    expected = [router.decide(bytearray(scheme.label(7))) for router in routers]
    label = navspan.Router.decode(scheme.label(7))
    for name in "decode", "_address":
        monkeypatch.delattr(f"navspan.routing.router.{name}")
    assert [router.decide(label) for router in routers] == expected
