// Reading a build back in pages of whole columns. collect() skips nulls, so an optional property
// comes for every node or for none, and a missing one shows as damage.

// name: page
MATCH (n:NavNode {build: $build})
USING INDEX SEEK n:NavNode(build, number)
WHERE $first <= n.number < $end

// name: spanners
MATCH (s:NavSpanner) RETURN properties(s) AS facts

// name: find_spanner
MATCH (s:NavSpanner {name: $name}) RETURN properties(s) AS facts

// name: versions
// A build is deleted only once no spanner names it, and a subgraph once its key is gone. `revision`
// counts the saved subgraphs, so that one that came and went also shows.
MATCH (s:NavSpanner) WHERE $name IS NULL OR s.name = $name
RETURN s.name AS name, s.build AS build, CASE WHEN $subgraphs THEN
  [s.revision, COLLECT { MATCH (s)-[:NAV_SAVED]->(g) RETURN g.key ORDER BY g.key }]
END AS subgraphs
ORDER BY name

// name: read_points
// use: page
WITH n ORDER BY n.number
RETURN
  // each: collect(n.PROPERTY) AS PROPERTY,
  collect(n.id) AS id

// name: read_lists
// use: page
WITH n ORDER BY n.number
RETURN collect(coalesce(n.tops, [])) AS tops, collect(coalesce(n.dists, [])) AS dists,
  collect(coalesce(n.next, [])) AS next,
  collect(coalesce(n.ups, [])) AS ups, collect(coalesce(n.weights, [])) AS weights,
  collect(coalesce(n.linked, [])) AS linked, collect(coalesce(n.lengths, [])) AS lengths,
  collect(coalesce(n.also, [])) AS also,
  collect(n.turn) AS turn, collect(n.up_turn) AS up_turn, collect(n.hub) AS hub

// name: read_chunks
// use: page
WITH n ORDER BY n.number
RETURN collect(n.data) AS data

// name: read_attachments
// use: page
WITH n ORDER BY n.number
RETURN collect(n.text) AS text

// name: read_vertices
// use: page
WITH n ORDER BY n.number
RETURN collect(n.vertex) AS vertex, collect(n.row) AS row, collect(n.required) AS required,
  collect(n.deputies) AS deputies

// name: read_arcs
// use: page
MATCH (n)-[r:NAV_EDGE|NAV_BACK]->(m)
RETURN collect(n.number) AS tail, collect(m.number) AS head, collect(r.weight) AS weight

// name: read_links
// use: page
MATCH (n)-[r:NAV_LINK]->(m)
RETURN collect(n.number) AS tail, collect(m.number) AS head, collect(r.weight) AS weight,
  collect(r.also) AS also

// name: read_parents
// use: page
MATCH (n)-[r:NAV_PARENT]->(m)
RETURN collect(n.number) AS tail, collect(m.number) AS head, collect(r.tree) AS tree,
  collect(r.weight) AS weight

// name: read_roots
// use: page
MATCH (n)-[:NAV_ROOT]->(m)
RETURN collect(m.number) AS tail, collect(-1) AS head, collect(n.tree) AS tree,
  collect(0.0) AS weight

// name: subgraphs
MATCH (g:NavSubgraph {build: $build})
RETURN g {.name, .key, .kind, .parameters, .edges, .weight, .stretch, .digest} AS facts

// name: find_subgraph
MATCH (g:NavSubgraph {key: $key}) RETURN g.starts AS starts

// name: read_members
MATCH (a)-[r:NAV_IN {subgraph: $key}]->(b)
USING INDEX SEEK r:NAV_IN(subgraph)
WHERE $first <= r.position < $end
WITH a, r, b ORDER BY r.position
RETURN collect(a.number) AS tail, collect(b.number) AS head, collect(r.weight) AS weight,
  collect(r.path) AS path

// name: name_aliases
// `named` has the id of each of `asked`, which may be an integer or an alias.
WITH *, [each IN asked | coalesce(CASE WHEN s.aliased THEN head(COLLECT {
  MATCH (other:NavPoint {build: s.build, alias: toStringOrNull(each)})
  USING INDEX SEEK other:NavPoint(build, alias)
  WHERE other.alias <> ''
  RETURN other.id
}) END, toStringOrNull(each))] AS named

// name: name_points
// use: name_aliases  // if: s.aliased IS NOT NULL
WITH *, [each IN asked | toStringOrNull(each)] AS named  // unless: s.aliased IS NOT NULL

// name: missing_points
MATCH (s:NavSpanner {name: $name})
WITH s, $ids AS asked
// use: name_points
UNWIND named AS id
WITH id WHERE NOT EXISTS {
  MATCH (p:NavPoint {build: s.build, id: id})
  USING INDEX SEEK p:NavPoint(build, id)
}
RETURN id
