// Whether a spanner has all its records and no others, a row a test.
// $name (text): the spanner
MATCH (s:NavSpanner {name: $name})
CALL (s) {
  MATCH (n:NavNode {build: s.build})
  USING INDEX SEEK n:NavNode(build, number)
  WHERE n.number >= 0
  RETURN count(n) AS nodes,
    count(CASE WHEN n:NavPoint THEN n.id END) AS points,
    count(CASE WHEN n:NavTree AND COUNT { (n)-[:NAV_ROOT]->() } = 1 THEN 1 END) AS trees,
    sum(COUNT { (n)-[:NAV_EDGE]->() }) AS edges,
    sum(COUNT {
      (n)-[r:NAV_EDGE]->(m)
      WHERE NOT coalesce(r.weight >= 0 AND m.build = s.build AND m <> n, false)
    }) AS unsound,
    sum(COUNT {
      (n)-[:NAV_EDGE|NAV_BACK|NAV_LINK|NAV_PARENT|NAV_ROOT|NAV_AT|NAV_RECURSION|NAV_SUBCALL
        |NAV_INNER|NAV_CONTRACTED|NAV_SUBPART|NAV_STANDS_FOR]->()
    }) AS relationships
}
CALL (s) {
  MATCH (s)-[:NAV_SAVED]->(g)
  RETURN sum(g.edges) AS promised, sum(COUNT {
    MATCH ()-[r:NAV_IN {subgraph: g.key}]->()
    USING INDEX SEEK r:NAV_IN(subgraph)
  }) AS saved
}
UNWIND [
  ['points', s.points, points], ['edges', s.edges, edges], ['unsound edges', 0, unsound],
  ['rooted trees', s.trees, trees], ['nodes', s.nodes, nodes],
  ['relationships', s.relationships, relationships], ['subgraph edges', promised, saved]
] AS row
WITH * WHERE s.layout IS NULL OR NOT row[0] IN ['edges', 'rooted trees']
RETURN row[0] AS test, row[1] AS expected, row[2] AS found, coalesce(row[1] = row[2], false) AS ok;
