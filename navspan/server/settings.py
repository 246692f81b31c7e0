"""How every engine configures Neo4j: quiet, on loopback, and with small logs."""

from pathlib import Path

from navspan.server.connection import HOST
from navspan.server.home import Launch
from navspan.server.releases import RELEASES

JAVA_FLAGS = [
    "-XX:+UseParallelGC",  # a bulk write wants throughput, not short pauses
    "-XX:+UnlockExperimentalVMOptions",
    "-XX:+TrustFinalNonStaticFields",
    "-Djava.net.preferIPv4Stack=true",
    "-Dio.netty.tryReflectionSetAccessible=true",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
]
IMPORT_HEAP = "2g"

SHARED = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    # Recovery needs only the logs since the last checkpoint; the defaults keep gigabytes.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "db.tx_log.rotation.size": "64MiB",
    "db.checkpoint.interval.time": "30s",
}

# Even with telemetry off, Browser's page calls outside hosts. Only this policy stops it.
_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "font-src 'self' data:; base-uri 'none'; object-src 'none'; frame-ancestors 'none'; "
    "connect-src 'self' ws://{bolt}"
)


def settings_of(launch: Launch, interface: str = HOST) -> dict[str, str]:
    """Return Neo4j's settings. `interface` is loopback, except in a container's own network."""
    found = SHARED | RELEASES[launch.version].settings
    found |= {
        "server.default_listen_address": interface,
        "server.https.enabled": "false",
        "dbms.security.auth_enabled": "true",
        "server.memory.pagecache.size": "512m",
    }
    for connector, port in ("bolt", launch.port), ("http", launch.browser_port):
        found[f"server.{connector}.enabled"] = str(port is not None).lower()
        if port is not None:
            found[f"server.{connector}.listen_address"] = f"{interface}:{port}"
            found[f"server.{connector}.advertised_address"] = f"{HOST}:{port}"
    if launch.browser_port is not None:
        policy = _POLICY.format(bolt=f"{HOST}:{launch.port}")
        found |= {
            "server.http_enabled_modules": "BROWSER",
            "dbms.security.http_static_content_security_policy_header": policy,
            "browser.remote_content_hostname_whitelist": HOST,
            # Otherwise Browser adds every relationship among the nodes that a query returns.
            "browser.post_connect_cmd": "config autoComplete: false",
        }
    return found


def plugin_settings(folder: Path, seen_as: str) -> dict[str, str]:
    """Return the settings for a folder of plugins, which the server sees at `seen_as`."""
    if not any(folder.glob("*.jar")):
        return {}
    return {
        "server.directories.plugins": seen_as,
        "dbms.security.procedures.unrestricted": "apoc.*,gds.*",
    }


def as_variables(settings: dict[str, str]) -> dict[str, str]:
    """Return settings as the environment variables that Neo4j's image reads."""
    return {"NEO4J_" + key.replace("_", "__").replace(".", "_"): x for key, x in settings.items()}
