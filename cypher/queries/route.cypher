// Every vertex on the route between two ids, and its length. No row means no way.
// $name (text): the spanner
// $source (text): the first point
// $target (text): the last point
// use: one_build
WITH s, [$source, $target] AS asked
// use: name_points
UNWIND named AS id
// use: find_point
WITH s, named, collect(here) AS ends WHERE size(ends) = 2
CALL (s, named, ends) {
  WITH * WHERE ends[0] = ends[1]
  RETURN [named[0]] AS ids, 0.0 AS length
  UNION ALL
  // when: s.longest IS NOT NULL
  // Find the best hub in both lists. An entry is point * width + its place in the list, from 1.
  UNWIND [0, 1] AS side
  WITH side, ends[side] AS here WHERE ends[0] <> ends[1]
  // use: list_entries
  WITH tops[i] AS top, sum(dists[i]) AS length, collect(here.number * s.width + i + 1) AS entries
  WHERE size(entries) = 2
  WITH length, entries ORDER BY length, entries[0] LIMIT 1
  // From each end, follow `next` to the same hub's entry at the next vertex. It is 0 at the hub.
  WITH length, [entry IN entries |
    reduce(walk = {entry: entry, ids: [], left: []}, step IN range(0, s.longest) |
      CASE WHEN walk.entry = 0 THEN walk ELSE head(COLLECT {
        MATCH (p:NavNode {build: s.build, number: walk.entry / s.width})
        USING INDEX SEEK p:NavNode(build, number)
        WITH p, walk.entry % s.width - 1 AS i
        RETURN {entry: p.next[i], ids: walk.ids + p.id, left: walk.left + p.dists[i]}
      }) END)] AS walks
  // Over links of weight zero, and in relaxed labels, the two walks may meet before the hub.
  WITH length, walks[0] AS up, walks[1] AS down
  WITH *, CASE WHEN s.loops OR s.relaxed THEN head([id IN up.ids WHERE id IN down.ids])
    ELSE last(up.ids) END AS meeting
  WITH *, head([i IN range(0, size(up.ids) - 1) WHERE up.ids[i] = meeting]) AS i,
    head([j IN range(0, size(down.ids) - 1) WHERE down.ids[j] = meeting]) AS j
  RETURN up.ids[..i] + reverse(down.ids[..j + 1]) AS ids,
    length - up.left[i] - down.left[j] AS length
  UNION ALL
  // when: s.longest IS NULL AND s.metric = 'tree'
  // Climb from both ends to the root, and leave out what the two climbs share.
  UNWIND ends AS here
  WITH here WHERE ends[0] <> ends[1]
  // use: to_root
  WITH collect(reverse(ids)) AS lines, collect(reverse(weights)) AS weights
  WITH lines[0] AS up, lines[1] AS down, weights WHERE up[0] = down[0]
  WITH *, size([i IN range(0, size(up) - 1) WHERE up[i] = down[i]]) - 1 AS fork
  RETURN reverse(up[fork..]) + down[fork + 1..] AS ids,
    reduce(total = 0.0, x IN weights[0][fork..] + weights[1][fork..] | total + x) AS length
  UNION ALL
  // when: s.longest IS NULL AND s.metric <> 'tree'
  // For points, places and measured links, the way is the path itself.
  WITH * WHERE CASE WHEN ends[0] = ends[1] OR s.longest IS NOT NULL OR s.metric = 'tree' THEN false
    WHEN s.direct AND s.climb <= 4 THEN true
    ELSE date('navspan: Cypher has no routes for ' + s.name + '; see docs/cypher.md') IS NULL END
  WITH [] AS dead
  // use: best_path
  RETURN ids, length
  ORDER BY length, size(ids) LIMIT 1
}
RETURN ids, length;  // unless: own
// use: own_route  // if: own
