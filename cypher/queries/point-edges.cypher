// The edges of one point, shortest first.
// $name (text): the spanner
// $id (text): the point
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
WITH s, [$id] AS asked
// use: name_points
MATCH (p:NavPoint {build: s.build, id: named[0]})-[e:NAV_EDGE]-(q)
USING INDEX SEEK p:NavPoint(build, id)
RETURN q.id AS id, e.weight AS weight
ORDER BY weight, id;
