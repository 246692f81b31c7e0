// The cover trees that a point stands in, with the root and size of each.
// $name (text): the spanner
// $id (text): the point
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
WITH s, [$id] AS asked
// use: name_points
MATCH (p:NavPoint {build: s.build, id: named[0]})
USING INDEX SEEK p:NavPoint(build, id)
CALL (p) {
  MATCH (p)-[r:NAV_PARENT]->() RETURN r.tree AS tree
  UNION
  MATCH (p)<-[:NAV_ROOT|NAV_AT]-(n) RETURN n.tree AS tree
}
MATCH (t:NavNode {build: s.build, number: s.points + s.vertices + tree})-[:NAV_ROOT]->(root)
USING INDEX SEEK t:NavNode(build, number)
RETURN tree, coalesce(root.id, [(root)-[:NAV_AT]->(q) | q.id][0]) AS root, t.size AS size,
  coalesce(p.home = tree, false) AS home
ORDER BY tree;
