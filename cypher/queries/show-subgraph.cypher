// To look at: a saved subgraph.
// $name (text): the spanner
// $subgraph (text): the subgraph's name
// $limit (integer, default 300 in navspan only): the most edges
MATCH (:NavSpanner {name: $name})-[:NAV_SAVED]->(g:NavSubgraph {name: $subgraph})
MATCH (a)-[e:NAV_IN {subgraph: g.key}]->(b)
USING INDEX SEEK e:NAV_IN(subgraph)
WHERE g.kind <> 'set'
RETURN a, e, b
ORDER BY e.position
LIMIT toInteger($limit);
