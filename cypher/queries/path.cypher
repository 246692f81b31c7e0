// A path between two ids within the spanner's hops and stretch, also round dead points.
// No row means no path. `promised` is false if more points are avoided than the spanner tolerates,
// or for k > 4 on any cover but a hub cover of points, a matrix or a graph.
// $name (text): the spanner
// $source (text): the first point
// $target (text): the last point
// $avoid (list, default []): ids that must not be relays; the links behind a hop may still pass them
//
// Edges point toward hubs, and a point has few that lead out. Each promised path climbs from both
// ends, at most s.climb steps, to where they meet. `way` is [length, ids], so min() keeps the
// shortest way to each point for each number of hops. In a directed graph, the target's side climbs
// against the edges.
MATCH (s:NavSpanner {name: $name})
WITH s, COLLECT { UNWIND $avoid AS id RETURN DISTINCT toString(id) } AS dead
UNWIND [0, 1] AS side
MATCH (here:NavPoint {build: s.build, id: toString([$source, $target][side])})
WHERE NOT here.id IN dead AND coalesce(here.required, true)
WITH s, dead, side, here, 0 AS hops, [0.0, [here.id]] AS way

CALL (s, dead, side, here, hops, way) {
  RETURN here AS there, hops AS taken, way AS walk
  UNION ALL
  WITH here, way WHERE s.climb > 0 AND (side = 0 OR s.directed IS NULL)
  MATCH (here)-[e:NAV_EDGE|NAV_BACK]->(q) WHERE NOT q.id IN dead
  RETURN q AS there, 1 AS taken, [way[0] + e.weight, way[1] + q.id] AS walk
  UNION ALL
  WITH here, way WHERE side = 1 AND s.directed
  MATCH (here)<-[e:NAV_EDGE]-(q) WHERE NOT q.id IN dead
  RETURN q AS there, 1 AS taken, [way[0] + e.weight, way[1] + q.id] AS walk
}
WITH s, dead, side, there AS here, taken AS hops, min(walk) AS way

CALL (s, dead, here, hops, way) {
  RETURN here AS there, hops AS taken, way AS walk
  UNION ALL
  WITH here, way WHERE hops = 1 AND s.climb > 1 AND coalesce(here.relay, 0) >= 0
  MATCH (here)-[e:NAV_EDGE|NAV_BACK]->(q) WHERE NOT q.id IN dead
  RETURN q AS there, 2 AS taken, [way[0] + e.weight, way[1] + q.id] AS walk
}
WITH s, dead, side, there AS here, taken AS hops, min(walk) AS way

CALL (s, dead, here, hops, way) {
  RETURN here AS there, hops AS taken, way AS walk
  UNION ALL
  WITH here, way WHERE hops = 2 AND s.climb > 2 AND coalesce(here.relay, 0) >= 0
  MATCH (here)-[e:NAV_EDGE|NAV_BACK]->(q) WHERE NOT q.id IN dead
  RETURN q AS there, 3 AS taken, [way[0] + e.weight, way[1] + q.id] AS walk
}
WITH s, dead, side, there AS here, taken AS hops, min(walk) AS way

CALL (s, dead, here, hops, way) {
  RETURN here AS there, hops AS taken, way AS walk
  UNION ALL
  WITH here, way WHERE hops = 3 AND s.climb > 3 AND coalesce(here.relay, 0) >= 0
  MATCH (here)-[e:NAV_EDGE|NAV_BACK]->(q) WHERE NOT q.id IN dead
  RETURN q AS there, 4 AS taken, [way[0] + e.weight, way[1] + q.id] AS walk
}
WITH s, dead, side, there AS here, taken AS hops, min(walk) AS way

WITH s, dead, here, collect(CASE side WHEN 0 THEN way END) AS ups,
  collect(CASE side WHEN 1 THEN way END) AS downs
UNWIND ups AS up
UNWIND downs AS down
WITH * WHERE coalesce(here.relay, 0) >= 0 OR size(up[1]) = 1 OR size(down[1]) = 1
WITH s, dead, up[1] + tail(reverse(down[1])) AS ids, up[0] + down[0] AS length
WHERE size(ids) <= s.hops + 1
RETURN ids, length, size(ids) - 1 AS hops, s.climb <= 4 AND size(dead) <= s.faults AS promised
ORDER BY length, hops
LIMIT 1;
