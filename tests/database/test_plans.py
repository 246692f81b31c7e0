"""Queries seek their records in an index, whatever Neo4j's statistics say of the data.

While the statistics take an index for empty, all plans through it cost the same, and each start of
a server breaks that tie in its own way. Only a hint decides it.
"""

import re

import inputs
import pytest
from databases import connect
from servers import best_engine, throwaway_server

import navspan
from navspan.cypher import catalogue, statement, statement_names

EXAMPLES = {"name": "big", "id": "0", "source": "0", "target": "1", "call": 0, "subgraph": "way"}
EXAMPLES |= {"set": "some", "reach": 1e5}
EXAMPLES |= {"west": 0, "south": 0, "east": 9, "north": 9}
EXAMPLES |= {"sources": ["0"], "targets": ["1"], "among": ["1"], "pairs": [["0", "1"]]}
BATCH = {"build": "", "key": "", "name": "", "first": 0, "end": 1000, "limit": 10, "ids": ["0"]}
BATCH |= {"rows": {"ends": [0, 1], "tail": [0], "head": [1]}, "geographic": True}
LOOKUP = re.compile(r"(\w*:(?:NavNode|NavPoint|NAV_IN)) \{(?:build|subgraph)")
STATEMENTS = {name: statement(name) for name in statement_names() if LOOKUP.search(statement(name))}
#: Fragments, and a statement that has to read all of a spanner.
NO_BATCH = {"page", "each_link", "count_numbers", "name_points", "find_point", "step", "climbs"}
NO_BATCH |= {"known_point", "tops", "best_path", "table_cells", "to_root", "pair_length"}
NO_BATCH |= {"name_aliases", "point_if_known", "null_if_unknown"}

NO_BATCH |= {"hub_pages", "name_members"}


@pytest.fixture(scope="module")
def server():
    """No other test's spanners are in its statistics."""
    with throwaway_server(best_engine()) as started:
        yield started


@pytest.fixture
def database(server, tmp_path, monkeypatch):
    database = connect(server.start(), tmp_path, monkeypatch)
    spanner = navspan.build(inputs.points("globe", 150))
    database.store.save("big", spanner)
    database.store.save_subgraph("big", "way", spanner.paths([0], [1]))
    database.store.save_set("big", "some", range(9))
    yield database
    database.run("MATCH (n) DETACH DELETE n")
    database.close("big")


@pytest.fixture(params=[False, True], ids=["current", "stale"])
def stale(request, database):
    """After a first save, Neo4j counts the records but still takes the indexes for empty.

    Its next sample ends that at any moment, so the indexes are emptied to hold the state.
    """
    if request.param:
        database.run("MATCH (n) REMOVE n.build, n.name, n.location")
        database.run("MATCH ()-[r:NAV_IN]->() REMOVE r.subgraph")
    database.run("CALL db.prepareForReplanning()")
    return request.param


def operators(plan):
    yield f"{plan['operatorType']}: {plan['args'].get('Details', '')}"
    for child in plan.get("children", ()):
        yield from operators(child)


def explained(database, text, parameters):
    with database.driver.session() as session:
        return session.run(f"EXPLAIN {text}", parameters).consume()


def scans(summary, stale):
    """A seek that only asks for a property to be present also reads a whole spanner.

    The nodes that name spanners and subgraphs are too few to need a hint, so a tie may scan them.
    """
    found = [x for x in operators(summary.plan) if re.match(r"\w*(Scan|Seek.*IS NOT NULL)", x)]
    return [x for x in found if not (stale and re.search(":(NavSpanner|NavSubgraph)", x))]


def example(query):
    return query.arguments({key: x for key, x in EXAMPLES.items() if key in query.parameters})


def test_each_lookup_of_records_names_its_index():
    assert {"read_arcs", "delete_links", "write_edges", "read_members"} <= STATEMENTS.keys()
    for name, text in (STATEMENTS | {x.name: x.text for x in catalogue().values()}).items():
        assert LOOKUP.findall(text) == re.findall(r"USING INDEX SEEK (\w+:\w+)", text), name


def test_the_catalogue_scans_nothing_and_uses_nothing_deprecated(database, stale):
    for name, query in catalogue().items():
        summary = explained(database, query.text, example(query))
        assert "DEPRECATION" not in [s.raw_classification for s in summary.gql_status_objects], name
        assert name == "summary" or scans(summary, stale) == [], name


def test_the_store_scans_nothing_for_a_batch(database, stale):
    for name in sorted(STATEMENTS.keys() - NO_BATCH):
        assert scans(explained(database, STATEMENTS[name], BATCH), stale) == [], name


def test_a_spanner_answers_without_its_indexes(database):
    def answers():
        database.empty_cache()
        rows = [database.run(query.text, **example(query)) for query in catalogue().values()]
        return rows, database.store.open("big").path(0, 30).ids

    before = answers()
    for index in database.run("SHOW INDEXES YIELD name, owningConstraint AS owner"):
        if index["name"].startswith("nav_") and not index["owner"]:
            database.run(f"DROP INDEX {index['name']}")
    assert answers() == before
