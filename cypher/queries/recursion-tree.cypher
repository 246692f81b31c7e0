// The recursion tree of one cover tree, and those for k - 2, k - 4, ... that hang from its calls.
// `inner` lists a call's cut vertices, or the vertices of a base case.
// $name (text): the spanner
// $tree (integer, default 0 in navspan only): the tree's number, as point-trees gives it
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (t:NavNode {build: s.build, number: s.points + s.vertices + $tree})
USING INDEX SEEK t:NavNode(build, number)
MATCH (t:NavTree)-[:NAV_RECURSION|NAV_SUBCALL]->+(c)
RETURN c.number AS call, [(up)-[:NAV_SUBCALL]->(c) | up.number][0] AS parent,
  [(up:NavCall)-[:NAV_RECURSION]->(c) | up.number][0] AS cuts_of,
  c.hops AS hops, c.level AS level, c.base AS base,
  COLLECT {
    MATCH (c)-[:NAV_INNER]->(v)
    RETURN coalesce(v.id, [(v)-[:NAV_AT]->(p) | p.id][0]) AS id ORDER BY id
  } AS inner
ORDER BY call;
