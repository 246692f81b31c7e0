"""The user's relationships as a tree, which hangs from the top of their hierarchy."""

import numpy as np
import pytest

import navspan
from navspan import InputError
from navspan.loaders.tables.hierarchy import leads_up

pytestmark = pytest.mark.filterwarnings("error::navspan.NavspanWarning")


@pytest.fixture
def staff(database, name):
    """Makes relationships such as REPORTS_TO="ab cb" between the nodes of one label."""

    def make(**types):
        for type, arrows in types.items():
            database.run(
                """UNWIND $arrows AS arrow
                MERGE (a:$($name) {k: left(arrow, 1)}) MERGE (b:$($name) {k: right(arrow, 1)})
                CREATE (a)-[:$($type)]->(b)""",
                name=name,
                type=type,
                arrows=arrows.split(),
            )

    yield make
    database.run("MATCH (n:$($name)) DETACH DELETE n", name=name)


def parents(tree):
    return {tree.ids[v]: tree.ids[up] for v, up in enumerate(tree.parent) if up >= 0}


@pytest.mark.parametrize("options", [{}, {"directed": True}], ids=str)
@pytest.mark.parametrize(
    "types",
    [
        {"REPORTS_TO": "ab cb bz"},
        {"REPORTS_TO": "ab cb bz zz"},
        {"MANAGES": "ba bc zb"},
        {"MANAGES": "ab cb bz"},
        {"REPORTS_TO": "ab cb", "HEADS": "zb"},
    ],
    ids=str,
)
def test_a_hierarchy_hangs_from_its_top(database, name, staff, types, options):
    staff(**types)
    tree = database.store.load_graph(list(types), id="k", label=name, kind="tree", **options)
    assert parents(tree) == {"a": "b", "c": "b", "b": "z"}


@pytest.mark.parametrize(
    ("up", "down"),
    [("REPORTS_TO", "MANAGES"), ("HAS_PARENT", "PARENT_OF"), ("partOf", "HAS_CHILD")],
)
def test_the_name_gives_the_direction_of_a_chain(up, down):
    chain = np.array([0, 1]), np.array([1, 2])
    assert leads_up(up, *chain)
    assert not leads_up(down, *chain)


def test_two_managers_of_one_team_are_no_tree(database, name, staff):
    staff(REPORTS_TO="ab ac bz cz")
    with pytest.raises(InputError, match="not a tree"):
        database.store.load_graph("REPORTS_TO", id="k", label=name, kind="tree")


def test_an_update_follows_a_new_top(database, name, staff, cli):
    staff(REPORTS_TO="ab bc")
    at = "--name", name, "--store", database.uri
    cli("load", "--type", "REPORTS_TO", "--label", name, "--id", "k", "--kind", "tree", *at)
    database.run("MATCH (:$($name) {k: 'b'})-[r]->() DELETE r", name=name)
    staff(REPORTS_TO="cb")
    assert database.store.has_changed(database.store.open(name))
    cli("load", "--update", *at)
    tree = database.store.open(name).metric
    assert isinstance(tree, navspan.Tree)
    assert parents(tree) == {"a": "b", "c": "b"}
