"""The Neo4j store. The graph is the record: docs/cypher.md gives its schema."""
