// The points with the most edges.
// $name (text): the spanner
// $limit (integer, default 10 in navspan only): how many
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (p:NavNode {build: s.build})
USING INDEX SEEK p:NavNode(build, number)
WHERE 0 <= p.number < s.points
RETURN p.id AS id, COUNT { (p)-[:NAV_EDGE]-() } AS degree
ORDER BY degree DESC, id
LIMIT toInteger($limit);
