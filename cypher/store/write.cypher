// One batch of records. $rows maps each column's name to a list; a column that is left out stores
// nothing. Every statement returns how many records it made.

// name: each_node
UNWIND range(0, size($rows.number) - 1) AS i

// name: each_link
UNWIND $rows.ends AS number
MATCH (n:NavNode {build: $build, number: number})
USING INDEX SEEK n:NavNode(build, number)
WITH n ORDER BY number
WITH collect(n) AS ends
WHERE size(ends) = size($rows.ends)
UNWIND range(0, size($rows.tail) - 1) AS i
WITH i, ends[$rows.tail[i]] AS a, ends[$rows.head[i]] AS b

// name: write_points
// use: each_node
WITH i, $rows.coordinates[i] AS c
CREATE (:NavNode:NavPoint {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i],
  id: $rows.id[i],
  // each: PROPERTY: $rows.PROPERTY[i],
  tops: $rows.tops[i], dists: $rows.dists[i], turn: $rows.turn[i], hub: $rows.hub[i],
  next: $rows.next[i],
  ups: $rows.ups[i], weights: $rows.weights[i], up_turn: $rows.up_turn[i],
  linked: $rows.linked[i], lengths: $rows.lengths[i], also: $rows.also[i],
  location: CASE
    WHEN c IS NULL OR any(x IN c WHERE isNaN(x)) THEN null
    WHEN $geographic THEN point({longitude: c[0], latitude: c[1]})
    WHEN size(c) = 2 THEN point({x: c[0], y: c[1]})
    WHEN size(c) = 3 THEN point({x: c[0], y: c[1], z: c[2]})
  END
})
RETURN count(*) AS count

// name: write_trees
// use: each_node
CREATE (:NavNode:NavTree {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i],
  tree: $rows.tree[i], size: $rows.size[i]
})
RETURN count(*) AS count

// name: write_vertices
// use: each_node
CREATE (:NavNode:NavVertex {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i],
  tree: $rows.tree[i], vertex: $rows.vertex[i],
  row: $rows.row[i], required: $rows.required[i], deputies: $rows.deputies[i]
})
RETURN count(*) AS count

// name: write_calls
// use: each_node
CREATE (:NavNode:NavCall {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i],
  tree: $rows.tree[i], hops: $rows.hops[i],
  level: $rows.level[i], base: $rows.base[i]
})
RETURN count(*) AS count

// name: write_parts
// use: each_node
CREATE (:NavNode:NavPart {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i],
  cut: $rows.cut[i]
})
RETURN count(*) AS count

// name: write_edges
// use: each_link
CREATE (a)-[:NAV_EDGE {weight: $rows.weight[i]}]->(b)
RETURN count(*) AS count

// name: write_backs
// use: each_link
CREATE (a)-[:NAV_BACK {weight: $rows.weight[i]}]->(b)
RETURN count(*) AS count

// name: write_links
// use: each_link
CREATE (a)-[:NAV_LINK {weight: $rows.weight[i], also: $rows.also[i]}]->(b)
RETURN count(*) AS count

// name: write_parents
// use: each_link
CREATE (a)-[:NAV_PARENT {tree: $rows.tree[i], weight: $rows.weight[i]}]->(b)
RETURN count(*) AS count

// name: write_roots
// use: each_link
CREATE (a)-[:NAV_ROOT]->(b)
RETURN count(*) AS count

// name: write_places
// use: each_link
CREATE (a)-[:NAV_AT]->(b)
RETURN count(*) AS count

// name: write_recursions
// use: each_link
CREATE (a)-[:NAV_RECURSION]->(b)
RETURN count(*) AS count

// name: write_subcalls
// use: each_link
CREATE (a)-[:NAV_SUBCALL]->(b)
RETURN count(*) AS count

// name: write_inners
// use: each_link
CREATE (a)-[:NAV_INNER]->(b)
RETURN count(*) AS count

// name: write_contractions
// use: each_link
CREATE (a)-[:NAV_CONTRACTED]->(b)
RETURN count(*) AS count

// name: write_subparts
// use: each_link
CREATE (a)-[:NAV_SUBPART]->(b)
RETURN count(*) AS count

// name: write_meanings
// use: each_link
CREATE (a)-[:NAV_STANDS_FOR]->(b)
RETURN count(*) AS count

// name: write_members
// use: each_link
CREATE (a)-[:NAV_IN {
  subgraph: $key, weight: $rows.weight[i], position: $rows.position[i],
  path: $rows.path[i], step: $rows.step[i]
}]->(b)
RETURN count(*) AS count

// name: write_pages
// use: each_link
CREATE (a)-[:NAV_IN {
  subgraph: $key, own: $rows.own[i], first: $rows.first[i], least: $rows.least[i],
  members: $rows.members[i], lengths: $rows.lengths[i]
}]->(b)
RETURN count(*) AS count

// name: write_attachments
// use: each_node
CREATE (:NavNode:NavAttachment {
  build: $build, number: $rows.number[i], nav_name: $rows.nav_name[i], text: $rows.text[i]
})
RETURN count(*) AS count

// name: write_chunks
// use: each_node
CREATE (:NavNode:NavChunk {build: $build, number: $rows.number[i], data: $rows.data[i]})
RETURN count(*) AS count
