"""The user's relationships are read as the rows of a file are."""

import pytest

import navspan
from navspan import InputError, NavspanWarning

BOTH, ONE, INF = "km: 1, oneway: false", "km: 5, oneway: true", float("inf")


@pytest.fixture
def roads(database, name):
    """Makes relationships such as ab="km: 1", and returns a function that loads them."""

    def make(**links):
        nodes = [f"({x}:Stop {{test: $name, k: '{x}'}})" for x in sorted(set("".join(links)))]
        arrows = [f"({a})-[:$($name) {{{said}}}]->({b})" for (a, b), said in links.items()]
        database.run("CREATE " + ", ".join(nodes + arrows), name=name)
        return lambda **options: database.store.load_graph(name, "km", "k", **options)

    yield make
    database.run("MATCH (n:Stop {test: $name}) DETACH DELETE n", name=name)


def far(graph, a, b):
    return graph.distances([graph.row(a)], [graph.row(b)])[0]


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.parametrize(
    ("links", "pair", "length"),
    [
        ({"ba": BOTH, "ad": BOTH, "da": BOTH, "ac": ONE, "cb": ONE}, "ab", 10),
        ({"ab": "km: 1", "bc": ONE}, "ba", INF),
        ({"ab": "km: 1", "bc": ONE, "de": "km: 1", "ed": "km: 1"}, "ba", INF),
        ({"ab": BOTH, "bc": ONE}, "ba", 1),
        ({"ab": "km: 5, cost_s: -2, reverse_cost_s: 3"}, "ab", INF),
        ({"ab": "km: 1, oneway: [true, true]", "bc": BOTH}, "ba", INF),
        ({"ab": f"{ONE}, from: 'b', to: 'a'"}, "ba", 5),
        ({"ab": "km: '2.5'", "bc": "km: '3'"}, "ac", 5.5),
        ({"ab": "km: '2 km'", "bc": "km: '500 m'", "cd": "km: '1 km'"}, "ac", 2.5),
        ({"ab": "km: duration('PT2M')", "bc": "km: duration('P1DT0.5S')"}, "ac", 86_520.5),
    ],
    ids=str,
)
def test_directions_and_weights(roads, links, pair, length):
    assert far(roads(**links)(directed=True), *pair) == length


@pytest.mark.parametrize("bad", ["", "km: -1", "km: 'far'", "km: true", "km: duration('P1M')"])
def test_a_bad_weight_is_named_by_its_ends_or_skipped(roads, bad):
    load = roads(ab="km: 2", bc="km: 3", ac=bad)
    with pytest.raises(InputError, match="from 'a' to 'c'.*--skip-bad-rows"):
        load()
    with pytest.warns(NavspanWarning, match="skipped 1 bad row.*from 'a' to 'c'"):
        assert far(load(skip_bad_rows=True), "a", "c") == 5


def test_a_query_may_return_durations(database):
    query = "RETURN 'a' AS source, 'b' AS target, duration('PT2M') AS duration"
    assert far(database.store.load_query(query), "a", "b") == 120


def test_check_sees_a_deleted_direction_and_an_update_closes_it(roads, database, name, cli):
    roads(ab=BOTH, ba=BOTH)
    here = "--store", database.uri
    cli(
        "load",
        "--name",
        name,
        "--type",
        name,
        "--weight",
        "km",
        "--id",
        "k",
        "--one-way",
        "keep",
        "--skip-bad-rows",
        *here,
    )
    database.run("MATCH ({k: 'a'})-[r:$($name)]->() DELETE r", name=name)
    assert "STALE" in cli("check", name, *here, code=1).stdout
    cli("load", "--name", name, "--update", *here)
    with pytest.raises(navspan.NoPath):
        database.store.open(name).path("a", "b")
    assert cli.json("check", name, *here)["data_changed"] is False
