// One cover tree, a row a vertex: its node's number, its parent's, and the point it stands at.
// $name (text): the spanner
// $tree (integer, default 0 in navspan only): the tree's number, as point-trees gives it
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (t:NavNode {build: s.build, number: s.points + s.vertices + $tree})-[:NAV_ROOT]->(root)
USING INDEX SEEK t:NavNode(build, number)
MATCH (root)<-[:NAV_PARENT {tree: $tree}]-*(v)
WITH v, [(v)-[r:NAV_PARENT {tree: $tree}]->(up) | [up.number, r.weight]][0] AS edge
RETURN v.number AS vertex, edge[0] AS parent, edge[1] AS weight,
  coalesce(v.id, [(v)-[:NAV_AT]->(p) | p.id][0]) AS id
ORDER BY vertex;
