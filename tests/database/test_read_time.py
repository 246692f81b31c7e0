"""A spanner of the user's own data says when that was read."""

import navspan

NOW = "RETURN datetime() AS time"
READ_AT = "MATCH (s:NavSpanner {name: $name}) RETURN datetime(s.read_at) AS time"
QUERY = "UNWIND [0, 1, $far] AS x RETURN toString(x) AS id, x, 0 AS y"


def test_the_time_is_that_of_the_read_and_not_of_the_save(database, name, layout):
    [before] = database.run(NOW)
    metric = database.store.load_query(QUERY, {"far": 5})
    [after] = database.run(NOW)
    database.store.build(name, metric, layout=layout)
    [read] = database.run(READ_AT, name=name)
    assert before["time"] <= read["time"] <= after["time"]


def test_a_copy_keeps_the_time(database, name, tmp_path):
    info = database.store.build(name, database.store.load_query(QUERY, {"far": 5}))
    database.store.open(name, verify=True)
    assert database.store.copy(name, navspan.open_store(tmp_path))["read_at"] == info["read_at"]


def test_data_that_was_not_read_from_neo4j_has_no_time(database, name):
    database.store.build(name, navspan.Points([0, 1, 2]))
    assert database.run(READ_AT, name=name) == [{"time": None}]
