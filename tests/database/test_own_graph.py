"""Queries that return the user's own nodes and relationships."""

import neo4j
import pytest

from navspan import InputError, NavspanWarning, Points

pytestmark = pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
#: Each character of these would end a name, a text or a comment, or is a mark of the sources.
AWKWARD = "a`b'c\"\n// use: step\n<<key>> \\u0060 \\ é;  // if: own"


class Roads:
    """A graph of the user's, whose names stay the same so that Neo4j can reuse its plans."""

    def __init__(self, database, name):
        self.database, self.store, self.name = database, database.store, name
        self.label, self.type = "OwnJunction", "OWN_ROAD"

    def write(self, links, key="code"):
        """A link is its two keys and its properties. `n` numbers them."""
        keys = list(dict.fromkeys(end for link in links for end in link[:2]))
        self.database.run(
            "UNWIND $nodes AS own CREATE (n:$($label)) SET n = own WITH collect(n) AS nodes "
            "UNWIND $links AS link WITH nodes[link[0]] AS a, nodes[link[1]] AS b, link "
            "CREATE (a)-[r:$(coalesce(link[2].of, $type))]->(b) SET r = link[2]",
            nodes=[{key: each} for each in keys],
            links=[
                [keys.index(a), keys.index(b), own | {"n": n}]
                for n, (a, b, own) in enumerate(links)
            ],
            label=self.label,
            type=self.type,
        )

    def load(self, weight="km", **options):
        given = {"type": self.type, "id": "code", "label": self.label} | options
        metric = self.store.load_graph(weight=weight, **given)
        self.store.build(self.name, metric, layout="lists", replace=True)

    def route(self, source, target):
        (row,) = self.store.cypher("route", name=self.name, source=source, target=target, own=True)
        return row

    def links(self, source, target):
        return [link["properties"]["n"] for link in self.route(source, target)["relationships"]]


@pytest.fixture
def roads(database, name):
    made = Roads(database, name)
    yield made
    database.run("MATCH (n:$($label)) DETACH DELETE n", label=made.label)


def chain(keys):
    return [(a, b, {"km": 1}) for a, b in zip(keys, keys[1:], strict=False)]


@pytest.mark.parametrize("has_label", [True, False])
@pytest.mark.parametrize(
    "keys", [[3, -1, 2**62], ["3", "1", "2"], ["07", 7, "x", "9" * 25, "7.0", "1e1"]], ids=str
)
def test_a_route_gives_the_nodes_whatever_their_keys(roads, keys, has_label):
    roads.write(chain(keys))
    roads.load(label=roads.label if has_label else None)
    row = roads.route(keys[-1], keys[0])
    assert [node["properties"]["code"] for node in row["nodes"]] == keys[::-1]


def test_element_ids_need_no_key(roads):
    roads.write(chain("abc"))
    roads.load(id=None, label=None)
    ids = list(roads.store.open(roads.name).ids)
    row = roads.route(ids[0], ids[2])
    assert [node["element_id"] for node in row["nodes"]] == row["ids"]


def test_a_route_to_itself_has_one_node_and_no_relationship(roads):
    roads.write(chain("ab"))
    roads.load()
    row = roads.route("a", "a")
    assert (len(row["nodes"]), row["relationships"]) == (1, [])


def test_the_lightest_of_several_types_is_taken(roads):
    ferry = f"F{roads.name}"
    parallel = [("a", "b", {"km": "10"}), ("b", "a", {"km": "9", "of": ferry})]
    unread = [("a", "b", {"km": 1, "of": f"X{roads.name}"})]
    roads.write([*parallel, *unread, ("b", "c", {"km": 1})])
    roads.load(type=[roads.type, ferry])
    assert roads.links("a", "c") == [1, 3]


@pytest.mark.parametrize(
    ("weights", "options"),
    [
        (["10,5", "9,5", "12"], {}),
        (["1.000,5", "9,5", "12"], {"decimal": ","}),
        (["10,000", "9,000.5", "12000"], {"decimal": "."}),
        ([0, 3, 4], {"missing": 0}),
    ],
    ids=str,
)
def test_the_lightest_is_judged_as_the_weights_were_read(roads, weights, options):
    roads.write([("a", "b", {"km": weight}) for weight in weights])
    roads.load(**options)
    assert roads.links("a", "b") == [1]


@pytest.mark.parametrize(
    ("there", "back", "options", "taken"),
    [
        ({}, {}, {}, 0),
        ({}, {}, {"rows": "edges"}, 1),
        ({"oneway": True}, {"oneway": True}, {}, 0),
        ({"oneway": "yes"}, {"oneway": "no"}, {}, 1),
        ({"oneway": "yes"}, {"oneway": "no"}, {"rows": "arcs"}, 0),
        ({"oneway": "no"}, {"oneway": "no"}, {}, 0),
        ({"oneway": 1}, {"oneway": -1}, {}, 1),
        ({"way": "FT"}, {"way": "TF"}, {"direction": "way"}, 1),
        ({"oneway": 1}, {"oneway": -1}, {"direction": "none"}, 0),
        ({}, {"junction": "roundabout"}, {"rows": "edges"}, 0),
        ({"reverse_km": 5}, {"reverse_km": -1}, {}, 0),
        ({"reverse_km": 5}, {"reverse_km": 6}, {}, 0),
        ({"reverse_km": 5}, {"reverse_km": 4}, {}, 1),
        ({"from": "a", "to": "b"}, {"from": "a", "to": "b"}, {}, 1),
    ],
    ids=str,
)
def test_a_lighter_relationship_counts_only_where_it_is_open(roads, there, back, options, taken):
    roads.write([("a", "b", {"km": 5} | there), ("b", "a", {"km": 2} | back)])
    roads.load(directed=True, **options)
    row = roads.route("a", "b")
    assert [link["properties"]["n"] for link in row["relationships"]] == [taken]
    assert (row["length"] < 5) == (taken == 1)


@pytest.mark.parametrize(
    "change", ["(:$($label) {code: 'b'})-[x]->({code: 'c'})", "(x:$($label) {code: 'b'})"]
)
def test_a_step_that_is_gone_is_an_error(roads, change):
    roads.write(chain("abcd") + chain("dcba"))
    roads.load(directed=True)
    roads.database.run(f"MATCH {change} DETACH DELETE x", label=roads.label)
    with pytest.raises(InputError, match="your graph has changed"):
        roads.route("a", "d")


def test_names_stay_text(roads):
    roads.label += AWKWARD
    roads.type += AWKWARD
    roads.write([("a", "b", {"w" + AWKWARD: 2}), ("b", "a", {"w" + AWKWARD: 1})], key=AWKWARD)
    roads.load("w" + AWKWARD, id=AWKWARD)
    assert roads.links("a", "b") == [1]


def test_a_hierarchy_gives_its_relationships(roads):
    roads.write([("b", "a", {}), ("c", "a", {}), ("d", "c", {})])
    roads.load(None, kind="tree")
    assert roads.links("d", "b") == [2, 1, 0]


def test_the_nearest_come_with_their_nodes(roads):
    roads.write(chain([4, 3, 2, 1]))
    roads.load()
    roads.store.save_set(roads.name, "odd", [1, 3])
    for query, given in [
        ("nearest", {"among": [1, 3], "k": 2}),
        ("nearest-in", {"set": "odd", "k": 2}),
        ("within", {"set": "odd", "reach": 9}),
    ]:
        rows = roads.store.cypher(query, name=roads.name, source=4, own=True, **given)
        found = [(x["target"], x["length"], x["node"]["properties"]["code"]) for x in rows]
        assert found == [("3", 1, 3), ("1", 3, 1)]


def test_the_nodes_are_sought_in_the_users_index(roads):
    roads.write(chain(range(50)))
    roads.load()
    roads.database.run(f"CREATE INDEX `{roads.name}` FOR (n:`{roads.label}`) ON n.code")
    roads.database.run("CALL db.awaitIndexes()")
    text = roads.store.cypher_text("route", roads.name, own=True)
    plan = str(roads.store._connection.plan(text, {"name": "", "source": "", "target": ""}))
    roads.database.run(f"DROP INDEX `{roads.name}`")
    assert "(code) WHERE code IN" in plan


def test_a_scan_is_announced(roads):
    roads.write(chain("ab"))
    roads.load(label=None)
    with pytest.warns(NavspanWarning, match="each call scans"):
        roads.store.cypher_text("route", roads.name, own=True)


def test_the_text_fails_once_the_spanner_is_of_other_data(roads):
    roads.write(chain("ab"))
    roads.load()
    text = roads.store.cypher_text("route", roads.name, own=True)
    roads.load(None)
    with pytest.raises(neo4j.exceptions.ClientError, match="of another kind"):
        roads.database.run(text, name=roads.name, source="a", target="b")


def test_another_spanner_is_refused(database, name):
    database.store.build(name, Points([0, 1]))
    with pytest.raises(InputError, match="read from your own graph"):
        database.store.cypher_text("route", name, own=True)
