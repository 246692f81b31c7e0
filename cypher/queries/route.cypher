// Every vertex on the route between two ids of a graph, and its length. No row means no way.
// For points, places and measured links, the way is the path itself.
// $name (text): the spanner
// $source (text): the first point
// $target (text): the last point
// use: one_build
WITH s, [$source, $target] AS asked
// use: name_points
CALL (s, named) {
  // An entry is point * width + its slot in that point's lists, from 1. Each names the entry of the
  // same top at the next vertex, or 0 at the top.
  WITH * WHERE s.longest IS NOT NULL AND named[0] <> named[1]
  // use: flat_meetings
  WITH length, [slots % 4294967296, slots / 4294967296] AS slots
  ORDER BY length, slots[0] LIMIT 1
  UNWIND [0, 1] AS side
  WITH length, side, slots[side] AS slot, named[side] AS id
  // use: find_point
  WITH length, side, here.number * s.width + slot + 1 AS entry, s.width AS width, s.build AS build
  WITH length, side, reduce(walk = [entry, [], []], step IN range(0, s.longest) |
    CASE WHEN walk[0] = 0 THEN walk ELSE head(COLLECT {
      MATCH (p:NavNode {build: build, number: walk[0] / width})
      USING INDEX SEEK p:NavNode(build, number)
      RETURN [p.next[walk[0] % width - 1], walk[1] + p.id,
        walk[2] + p.dists[walk[0] % width - 1]]
    }) END) AS walk
  ORDER BY side
  WITH length, collect(walk[1]) AS halves, collect(walk[2]) AS to_top
  // Over links of weight zero, and in relaxed labels, the two halves may meet before their top.
  WITH length, halves, to_top,
    CASE WHEN s.loops OR s.relaxed THEN head([id IN halves[0] WHERE id IN halves[1]])
    ELSE last(halves[0]) END AS top
  WITH length, to_top, [half IN halves | CASE WHEN last(half) = top THEN half
    ELSE half[..head([i IN range(1, size(half)) WHERE half[i - 1] = top])] END] AS halves
  RETURN halves[0] + tail(reverse(halves[1])) AS ids,
    length - to_top[0][size(halves[0]) - 1] - to_top[1][size(halves[1]) - 1] AS length
  UNION ALL
  WITH * WHERE CASE WHEN named[0] = named[1] THEN true WHEN s.longest IS NOT NULL THEN false
    WHEN s.direct AND s.climb <= 4 THEN true
    ELSE date('navspan: Cypher has no routes for ' + s.name + '; see docs/cypher.md') IS NULL END
  WITH [] AS dead
  // use: best_path
  RETURN ids, length
  ORDER BY length, size(ids) LIMIT 1
}
RETURN ids, length;
