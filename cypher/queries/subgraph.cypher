// The edges of a saved subgraph, in order. For paths, `path` and `step` count from 0.
// $name (text): the spanner
// $subgraph (text): the subgraph's name
MATCH (:NavSpanner {name: $name})-[:NAV_SAVED]->(g:NavSubgraph {name: $subgraph})
MATCH (a)-[r:NAV_IN {subgraph: g.key}]->(b)
USING INDEX SEEK r:NAV_IN(subgraph)
WHERE g.kind <> 'set'
RETURN a.id AS source, b.id AS target, r.weight AS weight, r.path AS path, r.step AS step
ORDER BY r.position;
