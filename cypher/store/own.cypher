// The parts that return the user's own nodes and relationships. Each <<name>> is filled in last, by
// stores/neo4j/own.py, so that no text of the user's is ever taken for a mark.

// name: own_nodes
// The node of each of `ids`, as `nodes`. One lookup finds them all, so there is at most one scan.
CALL (ids) {
  CALL (ids) {
    UNWIND range(0, size(ids) - 1) AS i
    RETURN ids[i] AS id, i, null AS node
    UNION ALL
    WITH <<keys>> AS keys
    MATCH (node<<label>>) WHERE <<key>> IN keys<<linked>>
    RETURN toString(<<key>>) AS id, null AS i, node
  }
  WITH id, collect(i) AS places, collect(node) AS found
  UNWIND places AS i
  WITH i, CASE WHEN size(found) = 1 THEN found[0]
    ELSE date('navspan: your graph has changed: not exactly one node has the id ' + id) END AS node
  ORDER BY i
  RETURN collect(node) AS nodes
}

// name: own_route
// use: own_nodes
CALL (ids, nodes) {
  UNWIND range(1, size(nodes) - 1) AS i
  WITH i, nodes[i - 1] AS a, nodes[i] AS b, ids[i - 1] + ' to ' + ids[i] AS step
  WITH i, step, COLLECT {
    MATCH (a)-[r:<<types>>]-(b)
    WITH r, <<along>> AS along
    WITH r, along, <<weight>> AS weight
    WHERE weight IS NOT NULL AND coalesce(toFloatOrNull(weight), 0) >= 0<<is_open>>
    RETURN r ORDER BY toFloatOrNull(weight), weight, along DESC
  } AS open
  WITH i, CASE WHEN size(open) > 0 THEN open[0]
    ELSE date('navspan: your graph has changed: nothing leads from ' + step) END AS r
  ORDER BY i
  RETURN collect(r) AS relationships
}
RETURN ids, length, nodes, relationships;

// name: own_targets
// It follows a subquery that gives each `target` and its `length`, in order.
WITH collect(target) AS ids, collect(length) AS lengths
// use: own_nodes
UNWIND range(0, size(ids) - 1) AS i
RETURN ids[i] AS target, lengths[i] AS length, nodes[i] AS node;

// name: their_keys
CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey AS key

// name: their_values
// A property of directions has few values, so these are all of them.
UNWIND $keys AS key
RETURN key, COLLECT {
  UNWIND $types AS type
  MATCH ()-[r:$(type)]->() WHERE r[key] IS NOT NULL
  RETURN DISTINCT r[key] LIMIT 100
} AS values
