// To look at: a point with its nearest neighbours in the spanner.
// $name (text): the spanner
// $id (text): the point
// $limit (integer, default 50 in navspan only): the most neighbours
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
WITH s, [$id] AS asked
// use: name_points
MATCH (a:NavPoint {build: s.build, id: named[0]})-[e:NAV_EDGE]-(b)
USING INDEX SEEK a:NavPoint(build, id)
RETURN a, e, b
ORDER BY e.weight, b.id
LIMIT toInteger($limit);
