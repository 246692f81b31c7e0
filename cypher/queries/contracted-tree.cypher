// The contracted tree of one call for k >= 3.
// A part is a cut vertex, with its point, or a component between the cuts, with its call.
// $name (text): the spanner
// $call (integer): the call's number, as recursion-tree gives it
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (c:NavNode {build: s.build, number: $call})-[:NAV_CONTRACTED]->()-[:NAV_SUBPART]->*(t)
USING INDEX SEEK c:NavNode(build, number)
OPTIONAL MATCH (t)-[:NAV_STANDS_FOR]->(x)
RETURN t.number AS part, [(up)-[:NAV_SUBPART]->(t) | up.number][0] AS parent, t.cut AS cut,
  coalesce(x.id, [(x)-[:NAV_AT]->(p) | p.id][0]) AS id,
  CASE WHEN NOT t.cut THEN x.number END AS call
ORDER BY part;
