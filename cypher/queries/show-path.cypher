// To look at: the path that the query `path` finds, with its relays.
CALL () {
// use: path
}
MATCH (s:NavSpanner {name: $name})
CALL (s) {
  // use: needs_graph
  RETURN 1 AS whole
}
UNWIND range(1, hops) AS hop
MATCH (a:NavPoint {build: s.build, id: ids[hop - 1]})
USING INDEX SEEK a:NavPoint(build, id)
MATCH (b:NavPoint {build: s.build, id: ids[hop]})
USING INDEX SEEK b:NavPoint(build, id)
WITH s, hop, a, b
MATCH (a)-[e:NAV_EDGE]-(b)
WHERE s.directed IS NULL OR startNode(e) = a
RETURN a, e, b
ORDER BY hop;
