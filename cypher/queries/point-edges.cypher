// The edges of one point, shortest first.
// $name (text): the spanner
// $id (text): the point
MATCH (s:NavSpanner {name: $name})
MATCH (:NavPoint {build: s.build, id: $id})-[e:NAV_EDGE]-(q)
RETURN q.id AS id, e.weight AS weight
ORDER BY weight, id;
