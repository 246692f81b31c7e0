# Neo4j Community on loopback, for `docker compose up` by hand; see docs/server.md.
services:
  neo4j:
    image: neo4j:${NAVSPAN_DB_VERSION:-5.26.30}
    ports:
      - "127.0.0.1:${NAVSPAN_DB_PORT:-7687}:7687"
      - "127.0.0.1:${NAVSPAN_DB_BROWSER_PORT:-7474}:7474"
    environment:
      NEO4J_AUTH: neo4j/${NAVSPAN_DB_PASSWORD:?choose a password of 8 or more characters}
      NEO4J_server_bolt_advertised__address: 127.0.0.1:${NAVSPAN_DB_PORT:-7687}
      NEO4J_server_memory_heap_initial__size: ${NAVSPAN_DB_HEAP:-1g}
      NEO4J_server_memory_heap_max__size: ${NAVSPAN_DB_HEAP:-1g}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_db_tx__log_preallocate: "false"
      NEO4J_db_tx__log_rotation_retention__policy: "keep_none"
      NEO4J_db_tx__log_rotation_size: "64MiB"
      NEO4J_db_checkpoint_interval_time: "30s"
      # Neo4j 5 rejects these keys. Without a value here, each is passed on only if it is set.
      NEO4J_db_query_default__language:
      NEO4J_dbms_fleet__manager_enabled:
      NEO4J_server_fleet__discovery_enabled:
    volumes:
      - data:/data
    stop_grace_period: 60s

volumes:
  data:
