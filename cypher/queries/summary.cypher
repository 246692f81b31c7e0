// Every spanner in the database, with its promise, its size and its saved subgraphs.
MATCH (s:NavSpanner)
RETURN s.name AS name, s.metric AS metric, s.points AS points, s.edges AS edges,
  s.stretch AS stretch, s.hops AS hops, s.faults AS faults, s.cover AS cover, s.trees AS trees,
  COLLECT { MATCH (s)-[:NAV_SAVED]->(g) RETURN g.name ORDER BY g.name } AS subgraphs
ORDER BY name;
