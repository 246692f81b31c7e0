// The user's own data. Labels, types and property names are parameters or quoted, so they stay text.
// Nothing here sorts or collects the data, so the rows stream and the server's heap holds none.

// name: now
RETURN toString(datetime({timezone: 'UTC'})) AS now

// name: their_points
MATCH (n:$($label))
RETURN elementId(n) AS element, CASE WHEN $id IS NULL THEN elementId(n) ELSE n[$id] END AS id,
  [name IN $properties | n[name]] AS values

// name: their_links
// The wanted names are found once, since a match costs more than all the rest of a row.
WITH COLLECT {
  CALL db.propertyKeys() YIELD propertyKey WHERE propertyKey =~ $wanted RETURN propertyKey
} AS wanted
MATCH (a)-[r:$($type)]->(b)
WHERE all(label IN $labels WHERE label IN labels(a) AND label IN labels(b))
RETURN
  elementId(a) AS tail, CASE WHEN $id IS NULL THEN elementId(a) ELSE a[$id] END AS tail_id,
  [name IN $properties | a[name]] AS tail_values,
  elementId(b) AS head, CASE WHEN $id IS NULL THEN elementId(b) ELSE b[$id] END AS head_id,
  [name IN $properties | b[name]] AS head_values,
  [name IN keys(r) WHERE name IN wanted | [name, r[name]]] AS pairs

// name: their_attachments
MATCH (s:NavSpanner {name: $name})
MATCH (n:NavNode {build: s.build})-[r]-()
USING INDEX SEEK n:NavNode(build, number)
WHERE 0 <= n.number < s.points AND NOT type(r) STARTS WITH 'NAV_'
RETURN type(r) AS type, count(DISTINCT r) AS count
