// The parts that the queries for paths and lengths share. They serve both layouts.
// parts.py explains the comments `when`, `if` and `unless`.

// name: guard
// It opens a short text, with the tests that were assumed when the other parts were left out.
WHERE CASE WHEN s IS NULL THEN date('navspan: there is no spanner ' + $name) IS NULL
  WHEN <<assumed>> THEN true
  ELSE date('navspan: ' + $name + ' is of another kind now: print this query again') IS NULL END

// name: guarded_node
// It opens the short text of a query that does not use one_build.
OPTIONAL MATCH (s:NavSpanner {name: $name})
WITH s
// use: guard

// name: one_build
// The node changes in an update, so its properties are read once.
MATCH (spanner:NavSpanner {name: $name})  // unless: short
OPTIONAL MATCH (spanner:NavSpanner {name: $name})  // if: short
WITH properties(spanner) AS s
// use: guard  // if: short

// name: known_point
// Cypher cannot raise an error of its own, so a text that is no date carries the message. The planner
// may reorder filters, so each such CASE holds every condition under which it must not raise.
OPTIONAL MATCH (here:NavPoint {build: s.build, id: id})
USING INDEX SEEK here:NavPoint(build, id)
WITH * WHERE CASE WHEN here IS NOT NULL THEN true
  ELSE date('navspan: no point has the id ' + coalesce(id, 'null')) IS NULL END

// name: point_if_known
MATCH (here:NavPoint {build: s.build, id: id})
USING INDEX SEEK here:NavPoint(build, id)

// name: find_point
// use: known_point  // unless: nulls
// use: point_if_known  // if: nulls
WITH * WHERE coalesce(here.required, true)  // if: s.metric = 'tree'

// name: needs_graph
WITH s WHERE CASE WHEN s.layout IS NULL THEN true
  ELSE date('navspan: this query needs the layout graph, and ' + s.name + ' has lists') IS NULL END

// name: each_place
// Each place `i` in `tops` of one side: 0 leaves the point and 1 arrives, from `turn` on if it is set.
UNWIND range(CASE side WHEN 0 THEN 0 ELSE coalesce(turn, 0) END,
  coalesce(CASE side WHEN 0 THEN turn END, size(tops), 0) - 1) AS i

// name: list_entries
WITH *, here.turn AS turn, here.tops AS tops, here.dists AS dists
// use: each_place

// name: step
// One more link up, for the ways that have `level` so far. `way` is [length, ids], so min() keeps
// the shortest way to each point for each number of hops.
CALL (s, dead, side, here, hops, way, level) {
  RETURN here AS there, hops AS taken, way AS walk
  UNION ALL
  WITH * WHERE hops = level AND level < s.climb
    AND (level = 0 OR coalesce(here.relay, 0) >= 0 AND NOT coalesce(here.zone, false))
  CALL (s, side, here) {
    // when: s.layout IS NULL AND s.directed IS NULL
    MATCH (here)-[e:NAV_EDGE|NAV_BACK]->(q)
    RETURN q, e.weight AS weight
    UNION ALL
    // when: s.layout IS NULL AND s.directed IS NOT NULL
    MATCH (here)-[e:NAV_PARENT]->(q) WHERE 2 * e.tree / s.trees = side
    RETURN q, e.weight AS weight
    UNION ALL
    // when: s.layout IS NOT NULL
    WITH CASE WHEN s.stars THEN [here.tops, here.dists, here.turn]
      ELSE [here.ups, here.weights, here.up_turn] END AS lists
    WITH lists[0] AS tops, lists[1] AS dists, lists[2] AS turn
    // use: each_place
    MATCH (q:NavNode {build: s.build, number: tops[i]})
    USING INDEX SEEK q:NavNode(build, number)
    RETURN q, dists[i] AS weight
  }
  WITH * WHERE NOT q.id IN dead AND q <> here
  RETURN q AS there, hops + 1 AS taken, [way[0] + weight, way[1] + q.id] AS walk
}
WITH s, dead, key, side, level + 1 AS level, there AS here, taken AS hops, min(walk) AS way

// name: climbs
// Edges point toward hubs, and a point has few that lead out. Each promised path climbs from both
// ends, at most s.climb steps, to a top where they meet. A top that may not relay must be an end,
// so a way to it counts as all the hops.
WITH s, dead, key, side, here, 0 AS level, 0 AS hops, [0.0, [here.id]] AS way
// use: step
// use: step
// use: step  // if: s.hops > 2
// use: step  // if: s.hops > 3
WITH s, dead, key, side, here, way, CASE
  WHEN hops = 0 OR coalesce(here.relay, 0) >= 0 AND NOT coalesce(here.zone, false) THEN hops
  ELSE s.hops END AS hops

// name: tops
// `named` has the ids of some ends. Those from `arriving` on are the last points of their paths.
// Each end, by its `key`, gets a row for each top, and a row without a length for the top -1.
CALL (s, named, arriving) {
  // when: s.flat IS NOT NULL
  UNWIND range(0, size(named) - 1) AS key
  WITH key, named[key] AS id, CASE WHEN key < arriving THEN 0 ELSE 1 END AS side
  // use: find_point
  // use: list_entries
  RETURN key, tops[i] AS top, dists[i] AS length, 0 AS hops
  UNION ALL
  // when: s.flat IS NULL
  WITH * WHERE CASE WHEN s.flat THEN false WHEN s.climb <= 4 THEN true
    ELSE date('navspan: the paths of ' + s.name + ' have too many hops for Cypher') IS NULL END
  UNWIND range(0, size(named) - 1) AS key
  WITH key, named[key] AS id, CASE WHEN key < arriving THEN 0 ELSE 1 END AS side, [] AS dead
  // use: find_point
  // use: climbs
  RETURN key, here.number AS top, way[0] AS length, hops
  UNION ALL
  UNWIND range(0, size(named) - 1) AS key
  RETURN key, -1 AS top, null AS length, 0 AS hops
}

// name: best_path
// The `ids` and `length` of each path from named[0] to named[1].
UNWIND [0, 1] AS side
WITH s, dead, side, side AS key, named[side] AS id WHERE NOT id IN dead
// use: find_point
// use: climbs
WITH s, dead, here, collect(CASE side WHEN 0 THEN [way[0], way[1], hops] END) AS ups,
  collect(CASE side WHEN 1 THEN [way[0], way[1], hops] END) AS downs
UNWIND ups AS up
UNWIND downs AS down
WITH * WHERE up[2] + down[2] <= s.hops
WITH s, dead, up[1] + tail(reverse(down[1])) AS ids, up[0] + down[0] AS length

// name: null_if_unknown
// An unknown id has no path to itself either.
WITH named, a, b, CASE WHEN named[a] <> named[b] OR EXISTS {
  WITH named[a] AS id
  // use: point_if_known
} THEN length END AS length

// name: table_cells
// The least `length` from each first end `a` to each last end `b`, by their keys.
CALL (s, named, arriving) {
  // use: tops
  WITH top, collect(CASE WHEN key < arriving THEN [key, length, hops] END) AS ups,
    collect(CASE WHEN key >= arriving THEN [key, length, hops] END) AS downs
  WITH ups, downs, s.hops AS most
  UNWIND ups AS up
  WITH downs, up[0] AS a, up[1] AS way, most - up[2] AS left
  UNWIND downs AS down
  WITH * WHERE down[2] <= left
  RETURN a, down[0] AS b, min(way + down[1]) AS least
}
WITH s, named, a, b, CASE WHEN named[a] = named[b] THEN 0.0 ELSE least END AS length
// use: null_if_unknown  // if: nulls

// name: to_root
// The `ids` from `here` up to its root in the input tree, and the `weights` of the links between.
// Without toFloat(), Neo4j 5.26 infers a wrong type for them.
CALL (s, here) {
  // when: s.layout IS NULL
  MATCH line = (here)-[:NAV_LINK*0..]->(root) WHERE NOT (root)-[:NAV_LINK]->()
  RETURN [p IN nodes(line) | p.id] AS ids, [e IN relationships(line) | toFloat(e.weight)] AS weights
  UNION ALL
  // when: s.layout IS NOT NULL
  // reduce() cannot stop early, so it climbs in rounds of 200 links and skips those after the root.
  WITH reduce(line = [here], round IN range(0, s.points / 200) |
    CASE WHEN last(line).linked[0] IS NULL THEN line
    ELSE [p IN line + tail(reduce(part = [last(line)], step IN range(1, 200) |
      CASE WHEN last(part).linked[0] IS NULL THEN part ELSE part + head(COLLECT {
        MATCH (parent:NavNode {build: s.build, number: last(part).linked[0]})
        USING INDEX SEEK parent:NavNode(build, number)
        RETURN parent
      }) END)) | p] END) AS line
  RETURN [p IN line | p.id] AS ids, [p IN line[..-1] | toFloat(p.lengths[0])] AS weights
}

// name: pair_length
// The `length` from named[0] to named[1].
CALL (s, named) {
  CALL (s, named) {
    // when: s.flat IS NOT NULL
    UNWIND [0, 1] AS side
    WITH side, named[side] AS id
    // use: find_point
    // use: list_entries
    WITH tops[i] AS top, count(*) AS ends, sum(dists[i]) AS length WHERE ends = 2
    RETURN length
    UNION ALL
    // when: s.flat IS NULL
    WITH 1 AS arriving
    // use: table_cells
    RETURN length
  }
  RETURN min(length) AS least
}
WITH s, named, 0 AS a, 1 AS b, CASE WHEN named[0] = named[1] THEN 0.0 ELSE least END AS length
// use: null_if_unknown  // if: nulls
