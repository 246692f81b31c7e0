"""The Neo4j versions that navspan can start, and how they differ."""

from dataclasses import dataclass

DEFAULT_VERSION = "5.26.30"


@dataclass(frozen=True)
class Release:
    oldest_java: int
    base: str  # an image whose packages have that Java
    main_class: str
    # Neo4j refuses to start on a key that it does not know, so these cannot be shared.
    settings: dict[str, str]


# With the stock quiet period, every stop idles for ten seconds.
RELEASES = {
    DEFAULT_VERSION: Release(
        17,
        "debian:bookworm-slim",
        "org.neo4j.server.CommunityEntryPoint",
        {"internal.dbms.bolt.netty_server_shutdown_quiet_period": "0"},
    ),
    "2026.08.1": Release(
        21,
        "debian:trixie-slim",
        "org.neo4j.server.Neo4jCommunity",
        {
            "db.query.default_language": "CYPHER_25",
            "dbms.fleet_manager.enabled": "false",
            "server.fleet_discovery.enabled": "false",
            "internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s",
        },
    ),
}
