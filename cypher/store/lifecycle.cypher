// Beginning, publishing and clearing writes. Setting a property takes a node's lock, so each
// statement that decides something sets one first and reads afterwards.

// name: begin_write
MERGE (w:NavWrite {key: $key})
ON CREATE SET w += $owner, w.build = $build, w.dead = false, w.batch = 0, w.touched = timestamp()

// name: lock_write
MATCH (w:NavWrite {key: $key})
SET w.lock = true
REMOVE w.lock
RETURN w.key AS key

// name: hold_write
MATCH (w:NavWrite {key: $key})
SET w.touched = timestamp()
WITH w, w.batch AS done
WHERE NOT w.dead
SET w.batch = $batch
RETURN done

// name: abandon_write
// With $touched, only if the writer has not stirred since it was judged dead.
MATCH (w:NavWrite {key: $key})
SET w.lock = true
REMOVE w.lock
WITH w
WHERE w.dead OR $touched IS NULL OR w.touched = $touched
SET w.dead = true
RETURN w.key AS key

// name: end_write
MATCH (w:NavWrite {key: $key}) DELETE w

// name: list_writes
MATCH (w:NavWrite)
RETURN w.key AS key, w.build AS build, w.dead AS dead, w.touched AS touched,
  timestamp() - w.touched AS idle, w.machine AS machine, w.pid AS pid, w.started AS started

// name: claim_spanner
MERGE (s:NavSpanner {name: $name})
SET s.lock = true
RETURN true AS found

// name: lock_spanner
MATCH (s:NavSpanner {name: $name})
SET s.lock = true
RETURN true AS found

// name: locked_spanner
MATCH (s:NavSpanner {name: $name})
WHERE s.lock
REMOVE s.lock
RETURN s.build AS build

// name: retire_build
MATCH (s:NavSpanner {name: $name})
WHERE s.build IS NOT NULL
MERGE (w:NavWrite {key: s.build})
SET w.build = s.build, w.dead = true, w.touched = timestamp()
WITH s
OPTIONAL MATCH (g:NavSubgraph {build: s.build})
WITH s, g, g.name AS subgraph
DETACH DELETE g
RETURN s.build AS build, collect(subgraph) AS subgraphs

// name: publish_spanner
MATCH (s:NavSpanner {name: $name}) SET s = $facts

// name: delete_spanner
MATCH (s:NavSpanner {name: $name}) DETACH DELETE s

// name: retire_subgraph
MATCH (g:NavSubgraph {build: $build, name: $name})
CREATE (w:NavWrite {key: g.key, build: $build, dead: true, touched: timestamp()})
RETURN w.key AS key

// name: delete_subgraph
MATCH (g:NavSubgraph {build: $build, name: $name}) DETACH DELETE g

// name: publish_subgraph
// One of the same name keeps its node, so that a running query never finds it missing.
MATCH (s:NavSpanner {name: $name})
MERGE (s)-[:NAV_SAVED]->(g:NavSubgraph {name: $facts.name})
SET g = $facts, s.revision = coalesce(s.revision, 0) + 1

// name: running_readers
// A query counts whatever its status, since one that waits for a lock goes on reading afterwards.
// Only one that has been terminated reads no more.
SHOW TRANSACTIONS YIELD currentQuery AS text, currentQueryId AS id, status
WHERE text CONTAINS 'NavSpanner' AND NOT text CONTAINS 'SHOW TRANSACTIONS'
  AND NOT status STARTS WITH 'Terminated'
RETURN id

// name: count_numbers
MATCH (n:NavNode {build: $build})
USING INDEX SEEK n:NavNode(build, number)
WHERE n.number >= 0
RETURN coalesce(max(n.number) + 1, 0) AS count

// name: delete_links
MATCH (n:NavNode {build: $build})-[r]->()
USING INDEX SEEK n:NavNode(build, number)
WHERE $first <= n.number < $end
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS count

// name: weigh_nodes
MATCH (n:NavNode {build: $build})
USING INDEX SEEK n:NavNode(build, number)
WHERE $first <= n.number < $end
WITH n.number AS number, reduce(total = 0, key IN keys(n) | total + CASE
  WHEN key = 'data' THEN 131072
  WHEN key = 'tops' THEN size(n.tops) // for the three lists of its size, which are mostly packed
  WHEN key IN ['dists', 'next', 'build', 'number', 'hub', 'turn'] THEN 1
  WHEN n[key] IS :: LIST<ANY> THEN size(n[key])
  WHEN n[key] IS :: STRING THEN 1 + size(n[key]) / 8
  ELSE 1
END) AS values
ORDER BY number
RETURN collect(number) AS number, collect(values) AS values

// name: delete_nodes
MATCH (n:NavNode {build: $build})
USING INDEX SEEK n:NavNode(build, number)
WHERE $first <= n.number < $end
WITH n LIMIT $limit
DETACH DELETE n
RETURN count(*) AS count

// name: delete_subgraph_links
MATCH ()-[r:NAV_IN {subgraph: $key}]->()
USING INDEX SEEK r:NAV_IN(subgraph)
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS count
