// How many points have each degree.
// $name (text): the spanner
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
MATCH (p:NavNode {build: s.build})
USING INDEX SEEK p:NavNode(build, number)
WHERE 0 <= p.number < s.points
RETURN COUNT { (p)-[:NAV_EDGE]-() } AS degree, count(*) AS points
ORDER BY degree;
