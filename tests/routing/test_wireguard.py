"""The files of `tables --wireguard`, judged from their text alone."""

import json
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from meshes import Mesh, key_of, sections, write_hosts, write_rows
from scipy.spatial.distance import cdist

import navspan

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
TABLES = "tables", "mesh", "--out", "out", "--wireguard", "hosts.csv"
HEADER = "name", "address", "endpoint", "public_key"


def pings(count, seed=0):
    rng = np.random.default_rng(seed)
    at = rng.uniform(0, 100, (count, 2))
    noise = np.triu(rng.uniform(1, 1.6, (count, count)), 1)
    return (cdist(at, at) + 1) * (noise + noise.T)


def save(table, ids, **terms):
    spanner = navspan.build(navspan.Matrix(table, ids, triangle="keep"), **terms)
    navspan.open_store(".navspan").save("mesh", spanner, replace=True)
    write_hosts(ids)


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


@pytest.mark.parametrize("hops", [2, 3, 4, 5, 6])
@pytest.mark.parametrize(
    ("terms", "dead"),
    [
        ({}, []),
        ({"max_degree": 18}, []),
        ({"relays": [f"n{i}" for i in range(0, 30, 2)]}, []),
        ({"faults": 1}, ["n3"]),
        ({"faults": 1, "max_degree": 26, "relays": [f"n{i}" for i in range(22)]}, ["n3"]),
    ],
    ids=["plain", "cap", "relays", "dead", "all"],
)
def test_every_pair_is_walked_within_the_promise(cli, hops, terms, dead):
    table, ids = pings(30, hops), [f"n{i}" for i in range(30)]
    save(table, ids, stretch=1.4, hops=hops, **terms)
    cli(*TABLES, *(word for node in dead for word in ("--avoid", node)))
    mesh, live = Mesh("out", ids), [node for node in ids if node not in dead]
    assert sorted(mesh.peer) == sorted(live)
    assert max(map(mesh.degree, live)) <= terms.get("max_degree", len(ids))
    for source, target in permutations(live, 2):
        way = mesh.walk(source, target)
        rows = list(map(ids.index, way))
        assert len(way) - 1 <= hops
        assert set(way[1:-1]) <= set(terms.get("relays", ids))
        assert sum(table[step] for step in pairwise(rows)) <= 1.4000001 * table[rows[0], rows[-1]]


def test_replace_names_the_nodes_whose_files_change(cli):
    ids = [f"n{i}" for i in range(30)]
    save(pings(30), ids, stretch=1.4, hops=3, faults=1)
    assert cli.json(*TABLES)["deploy"] == ids
    before = contents()
    assert "--replace" in cli.error(*TABLES)
    assert cli.json(*TABLES, "--replace")["deploy"] == []
    assert contents() == before

    hosts = Path("hosts.csv")
    hosts.write_text(hosts.read_text().replace("node7.example", "moved.example"))
    peers = {*Mesh("out", ids).peer["n7"].values()}
    assert set(cli.json(*TABLES, "--replace")["deploy"]) == peers

    before = contents()
    told = cli.json(*TABLES, "--replace", "--avoid", "n3")
    after = contents()
    assert told["retire"] == ["n3"]
    assert before.keys() - after.keys() == {"n3.conf"}
    assert told["deploy"] == [
        x for x in ids if x != "n3" and before[f"{x}.conf"] != after[f"{x}.conf"]
    ]


def test_replace_keeps_the_last_plans_next_hops(cli):
    ids, table = [f"n{i}" for i in range(30)], pings(30)
    save(table, ids, stretch=1.4, hops=3)
    cli(*TABLES)
    store = navspan.open_store(".navspan")
    turned = navspan.Matrix(table[::-1, ::-1], ids[::-1], triangle="keep")
    store.build("mesh", turned, replace=True, stretch=1.4, hops=3, like=store.open("mesh"))
    assert cli.json(*TABLES, "--replace")["deploy"] == []


def test_replace_loses_nothing_of_the_users(cli):
    save(pings(4), "abcd", faults=1)
    cli(*TABLES)
    Path("out/notes.txt").write_text("mine")
    with open("out/a.conf", "a") as file:
        file.write("MTU = 1280\n")
    before = contents()
    assert "a.conf is not as navspan wrote it" in cli.error(*TABLES, "--replace", "--avoid", "d")
    assert contents() == before
    Path("out/a.conf").unlink()
    cli(*TABLES, "--replace", "--avoid", "d")
    assert contents().keys() == {"a.conf", "b.conf", "c.conf", "plan.json", "notes.txt"}


def test_the_edited_file_of_a_dead_node_is_not_deleted(cli):
    save(pings(4), "abcd")
    cli(*TABLES)
    Path("out/d.conf").write_text("mine")
    assert "d.conf is not as navspan wrote it" in cli.error(*TABLES, "--replace", "--avoid", "d")
    assert Path("out/d.conf").read_text() == "mine"


def test_a_folder_without_a_plan_is_left_alone(cli):
    save(pings(3), "abc")
    Path("out").mkdir()
    Path("out/a.conf").write_text("mine")
    assert "not empty" in cli.error(*TABLES, "--replace")
    Path("out/plan.json").write_text("[]")
    assert "no plan that navspan wrote" in cli.error(*TABLES, "--replace")
    assert contents() == {"a.conf": b"mine", "plan.json": b"[]"}


def test_any_id_gets_a_file_of_its_own_and_adds_no_line(cli):
    ids = ["London", "london", "../up", "a/b", "a_b", "CON", "São Paulo", "東京", "-rf", "x" * 300]
    ids += ["x\nPostUp = reboot", "y\u2028[Peer]", "plan.json", "Paris"]
    save(pings(len(ids)), ids, hops=3)
    cli(*TABLES)
    files = [own["file"] for own in json.loads(contents()["plan.json"])["nodes"].values()]
    assert len({file.casefold() for file in files}) == len(ids)
    assert contents().keys() == {*files, "plan.json"}
    assert files[-1] == "Paris.conf"
    assert all(file.isascii() and len(file) < 100 and file[0] not in ".-" for file in files)
    assert not any("reboot" in str(sections(Path("out", file))) for file in files)
    mesh = Mesh("out", ids)
    assert all(len(mesh.walk(a, b)) <= 4 for a, b in permutations(ids, 2))


@pytest.mark.parametrize(
    ("column", "cell", "fault"),
    [
        (0, "b", "line 2 has the same name"),
        (0, "z", "the hosts lack 'a'"),
        (1, "10.0.0.1\nPostUp = reboot", "is no IP address"),
        (1, "fd00::1%x", "is no IP address"),
        (1, "", "is no IP address"),
        (1, "10.0.0.0/24", "that of a network"),
        (1, "10.0.0.2/24", "line 2 has the same address"),
        (1, "fd00::1", "must both have IPv4"),
        (2, "a.example:1\nPostUp = reboot", "is not HOST:PORT"),
        (2, "a.example:70000", "is not HOST:PORT"),
        (2, "fd00::1", "is not HOST:PORT"),
        (2, "", "neither has an endpoint"),
        (3, key_of("b"), "line 2 has the same public key"),
        (3, key_of("a") + "\nPostUp = reboot", "not the 44 characters"),
        (3, key_of("a")[:40], "not the 44 characters"),
    ],
)
def test_a_bad_cell_is_refused(cli, column, cell, fault):
    save(pings(2), "ab")
    a, b = ["a", "10.0.0.1", "a.example", key_of("a")], ["b", "10.0.0.2", "", key_of("b")]
    a[column] = cell
    write_rows("hosts.csv", [HEADER, a, b])
    assert fault in cli.error(*TABLES)
    assert not Path("out").exists()


def test_private_keys_are_refused_and_not_shown(cli):
    save(pings(2), "ab")
    rows = [(x, f"10.0.0.{i}", x, key_of(x), key_of(i)) for i, x in enumerate("ab", 1)]
    write_rows("hosts.csv", [(*HEADER, "PrivateKey"), *rows])
    error = cli.error(*TABLES)
    assert "private keys" in error
    assert key_of(1) not in error


def test_hosts_as_operators_write_them(cli):
    save(pings(2), "ab")
    Path("hosts.csv").write_text(
        "Public Key;Host;Site;Endpoint;IP address\n"
        f"{key_of('a')};a;x;[FD00::A]:4000;10.0.0.1/24, fd77::1/64\n"
        f"{key_of('b')};b;y;;10.0.0.2 fd77::2\n"
        "none;spare;z;;\n"
    )
    cli(*TABLES)
    (_, interface), (_, peer) = sections(Path("out/b.conf"))
    assert dict(interface).keys() == {"Address", "PostUp"}
    assert dict(peer) == {
        "PublicKey": key_of("a"),
        "Endpoint": "[fd00::a]:4000",
        "PersistentKeepalive": "25",
        "AllowedIPs": "10.0.0.1/32, fd77::1/128",
    }
    assert ("ListenPort", "4000") in sections(Path("out/a.conf"))[0][1]


def test_options_that_need_wireguard(cli):
    save(pings(2), "ab")
    assert "need --wireguard" in cli.error("tables", "mesh", "--out", "out", "--avoid", "a")
    assert "no meaning" in cli.error(*TABLES, "--ports", "ports.csv")
