// The user's own data. Labels, types and property names are parameters or quoted, so they stay text.

// name: their_points
MATCH (n:$($label))
WITH n, CASE WHEN $id IS NULL THEN elementId(n) ELSE n[$id] END AS id
RETURN elementId(n) AS element, id, [name IN $properties | n[name]] AS values
ORDER BY id

// name: their_links
// A row is a page of links, since the driver spends longer on a row than on its values.
MATCH (a)-[:$($type)]->()
WHERE all(label IN $labels WHERE label IN labels(a))
WITH collect(DISTINCT a) AS tails
UNWIND range(0, size(tails) - 1, 1000) AS first
CALL (tails, first) {
  UNWIND tails[first..first + 1000] AS a
  MATCH (a)-[r:$($type)]->(b)
  WHERE all(label IN $labels WHERE label IN labels(b))
  RETURN collect([
    [elementId(a), CASE WHEN $id IS NULL THEN elementId(a) ELSE a[$id] END, [x IN $properties | a[x]]],
    [elementId(b), CASE WHEN $id IS NULL THEN elementId(b) ELSE b[$id] END, [x IN $properties | b[x]]],
    [key IN keys(r) WHERE key =~ $wanted | [key, r[key]]]
  ]) AS page
}
RETURN page

// name: their_attachments
MATCH (s:NavSpanner {name: $name})
MATCH (n:NavNode {build: s.build})-[r]-()
USING INDEX SEEK n:NavNode(build, number)
WHERE 0 <= n.number < s.points AND NOT type(r) STARTS WITH 'NAV_'
RETURN type(r) AS type, count(DISTINCT r) AS count
