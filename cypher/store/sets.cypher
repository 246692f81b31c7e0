// The parts that the queries of a saved set share. navspan/stores/neo4j/pages.py describes a page.

// name: find_set
// The key starts with the set's build, so one read of it gives both, even during an update.
OPTIONAL MATCH (:NavSpanner {name: $name})-[:NAV_SAVED]->(g:NavSubgraph {name: $set})
WITH s, g.key AS key, g.side AS side, g.kind AS kind
WHERE CASE WHEN side IS NOT NULL THEN true
  WHEN kind = 'set' THEN date('navspan: an older release copied the set ' + $set + ': save it again') IS NULL
  ELSE date('navspan: ' + $name + ' has no set ' + coalesce($set, 'null')) IS NULL END
WITH s {.*, build: left(key, 32)} AS s, key, side, [$source] AS asked

// name: source_hubs
// Each `hub` of the source, `up` away from it. The source is also a hub of its `own`.
CALL (s, here, side) {
  RETURN here.number AS hub, 0.0 AS up, true AS own
  UNION ALL
  // when: s.flat IS NOT NULL
  // use: list_entries
  RETURN tops[i] AS hub, dists[i] AS up, false AS own
  UNION ALL
  // when: s.flat IS NULL
  UNWIND [[here.number, 0.0]]
    + [(here)-[e:NAV_EDGE|NAV_BACK]->(q) | [q.number, e.weight]]
    + [i IN range(0, coalesce(size(here.ups), 0) - 1) | [here.ups[i], here.weights[i]]] AS edge
  RETURN edge[0] AS hub, edge[1] AS up, false AS own
}

// name: hub_pages
// The subquery keeps Neo4j from starting at the index of NAV_IN, which would read all the pages.
CALL (s, hub) {
  MATCH (n:NavNode {build: s.build, number: hub})-[page:NAV_IN]->()
  USING INDEX SEEK n:NavNode(build, number)
  RETURN page
}

// name: name_members
MATCH (p:NavNode {build: build, number: member % 4294967296})
USING INDEX SEEK p:NavNode(build, number)
