// Each statement named nav_* creates the index or constraint of its own name.

// name: nav_spanner_name
CREATE CONSTRAINT nav_spanner_name IF NOT EXISTS FOR (s:NavSpanner) REQUIRE s.name IS UNIQUE

// name: nav_write_key
CREATE CONSTRAINT nav_write_key IF NOT EXISTS FOR (w:NavWrite) REQUIRE w.key IS UNIQUE

// name: nav_node_number
CREATE INDEX nav_node_number IF NOT EXISTS FOR (n:NavNode) ON (n.build, n.number)

// name: nav_point_id
CREATE INDEX nav_point_id IF NOT EXISTS FOR (p:NavPoint) ON (p.build, p.id)

// name: nav_point_alias
CREATE INDEX nav_point_alias IF NOT EXISTS FOR (p:NavPoint) ON (p.build, p.alias)

// name: nav_point_location
CREATE POINT INDEX nav_point_location IF NOT EXISTS FOR (p:NavPoint) ON (p.location)

// name: nav_subgraph_member
CREATE INDEX nav_subgraph_member IF NOT EXISTS FOR ()-[r:NAV_IN]-() ON (r.subgraph)

// name: indexes
SHOW INDEXES YIELD name, state, type, labelsOrTypes, properties, owningConstraint

// name: await_index
CALL db.awaitIndex($name, 600)
